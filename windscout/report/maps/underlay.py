"""The map beneath a layout: the wind's mean speed, the water's depth or the ground's elevation."""

import base64
import io
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LightSource, LinearSegmentedColormap, Normalize
from matplotlib.image import imsave
from matplotlib.lines import Line2D

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.report.maps.frame import Frame
from windscout.report.maps.ground import Legend

_PIXELS = 160_000
_CONTOUR = "#8a6d4b"
_RELIEF = 0.45  # the share of its light that a slope loses, if it faces away from the north-west
# In the order of preference. The colours are pale and cool, so that the turbines' warm ones stand out.
_KINDS = {
    "mean_speed_ms": ("Mean wind speed", "m/s", ["#fbfdf3", "#ddf1e0", "#b5e0e0", "#9cc4e8", "#a5a3db"]),
    "depth_m": ("Water depth", "m", ["#f2f9fd", "#d0e7f5", "#a6cfea", "#7db3dc", "#5c94c9"]),
    "elevation_m": ("Elevation", "m", ["#a9d3ab", "#d6e6b8", "#eee3bd", "#d2b594", "#a58c7d"]),
}


@dataclass(frozen=True, eq=False)
class Underlay:
    """One quantity on pixels that fill a frame."""

    key: str  # as in `Terrain.values_at`
    frame: Frame
    values: Floats  # (rows, columns), from the north-west; NaN where there are no data

    @property
    def title(self) -> str:
        return _KINDS[self.key][0]

    @property
    def unit(self) -> str:
        return _KINDS[self.key][1]

    @property
    def colours(self) -> list[str]:
        return _KINDS[self.key][2]

    @property
    def scale(self) -> ScalarMappable:
        low, high = np.nanmin(self.values), np.nanmax(self.values)
        ramp = LinearSegmentedColormap.from_list(self.key, self.colours).with_extremes(bad="white")
        return ScalarMappable(Normalize(low, max(high, low + 0.1)), ramp)

    @property
    def span(self) -> list[str]:
        """The values at the two ends of the scale."""
        low, high = self.scale.get_clim()
        return [f"{value:z,.{0 if high - low >= 10 else 1}f}".replace("-", "−") for value in (low, high)]

    def paint(self) -> Floats:
        """Return the pixels' colours (rows, columns, 3). Hills are shaded."""
        colours = self.scale.to_rgba(np.ma.masked_invalid(self.values))[..., :3]
        if self.key == "elevation_m":
            cell_m = self.frame.size_m[0] / self.values.shape[1]
            down, east = np.gradient(self.values, cell_m)
            sun = LightSource().direction
            light = (sun[2] - east * sun[0] + down * sun[1]) / np.sqrt(1 + east**2 + down**2) / sun[2]
            colours = colours * (1 + _RELIEF * np.nan_to_num(light - 1))[..., None]
        return colours.clip(0, 1)

    def data_url(self) -> str:
        """Return the picture for the page."""
        buffer = io.BytesIO()
        imsave(buffer, self.paint(), format="jpeg", pil_kwargs={"quality": 85})
        return f"data:image/jpeg;base64,{base64.b64encode(buffer.getvalue()).decode()}"


def underlays_of(farm: Farm, frame: Frame) -> list[Underlay]:
    """Return each map that the farm has, the one that says most about a layout first."""
    columns, rows = (frame.size_m * np.sqrt(_PIXELS / frame.size_m.prod())).round().astype(int)
    east_m = frame.low_m[0] + (np.arange(columns) + 0.5) * frame.size_m[0] / columns
    north_m = frame.high_m[1] - (np.arange(rows) + 0.5) * frame.size_m[1] / rows
    pixels_m = np.stack(np.meshgrid(east_m, north_m), axis=-1)
    values = farm.site.terrain.values_at(pixels_m)
    known = [key for key in _KINDS if key in values and np.isfinite(values[key]).any()]
    return [Underlay(key, frame, values[key]) for key in known]


def draw_underlays(axes: Axes, underlays: list[Underlay]) -> Legend:
    """Draw the first map in colours, and a second one as contour lines."""
    if not underlays:
        return {}
    (west_m, south_m), (east_m, north_m) = underlays[0].frame.low_m, underlays[0].frame.high_m
    extent_m = (west_m, east_m, south_m, north_m)
    axes.imshow(underlays[0].paint(), extent=extent_m, interpolation="bilinear", zorder=0)
    if len(underlays) == 1:
        return {}
    second = underlays[1]
    lines = axes.contour(
        second.values, 8, extent=extent_m, origin="upper", colors=_CONTOUR, linewidths=0.4, zorder=0.5
    )
    axes.clabel(lines, fontsize=5.5, fmt="%g")
    return {f"{second.title} ({second.unit})": Line2D([], [], color=_CONTOUR, linewidth=0.6)}
