"""A map of noise or of flicker: bands of colour, and a line at each limit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.lines import Line2D

from windscout.farm.arrays import Floats
from windscout.report.gauges import Gauge
from windscout.report.maps.ground import Legend
from windscout.report.style import BROKEN
from windscout.wakes.resource import Raster

_LEAST_EXCESS = 5.0  # dB or hours; with less, a limit's line would be a speck that looks like a breach's ring
_DASHES: tuple[Any, ...] = ("solid", "dashed", "dotted", "dashdot")


@dataclass(frozen=True)
class Bands:
    """A scale of colours in steps. All below the first edge is white."""

    edges: tuple[float, ...]
    ramp: str  # one of matplotlib's colour maps

    @cached_property
    def scale(self) -> ScalarMappable:
        colours = ["white", *colormaps[self.ramp](np.linspace(0.1, 0.7, len(self.edges)))]
        return ScalarMappable(BoundaryNorm(self.edges, len(colours), extend="both"), ListedColormap(colours))


def draw_levels(axes: Axes, raster: Raster, values: Floats, bands: Bands, gauge: Gauge) -> Legend:
    """Draw values (rows, columns) in bands, with a line at each limit that they reach."""
    x_m, y_m = np.moveaxis(raster.nodes_m, -1, 0)
    scale = bands.scale
    axes.contourf(x_m, y_m, values, bands.edges, cmap=scale.cmap, norm=scale.norm, extend="both", zorder=0)
    legend: Legend = {}
    reached = [limit for limit in gauge.usual_limits if values.min() < limit < values.max() - _LEAST_EXCESS]
    for limit, dashes in zip(reached, _DASHES, strict=False):
        axes.contour(x_m, y_m, values, [limit], colors=BROKEN, linewidths=1.0, linestyles=dashes, zorder=2.2)
        legend[f"{limit:g} {gauge.unit} {gauge.period}"] = Line2D(
            [], [], color=BROKEN, lw=1.0, linestyle=dashes
        )
    return legend
