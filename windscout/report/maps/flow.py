"""The wakes of one wind condition: which condition, where to sample, and the picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, PowerNorm
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.report.maps.frame import Frame
from windscout.report.maps.ground import Legend, draw_boundary
from windscout.report.maps.sheet import Sheet
from windscout.report.style import INK, MUTED
from windscout.report.view import Panel

_BELOW_RATED = 0.9  # of rated power; above it blades pitch and the wakes fade
_COLUMNS = 1500  # along the wind, about one for each pixel
_NEIGHBOR = "#c2571a"
FIELD_POINTS = 60_000  # at which the flow of a small farm is computed
COLOURS = LinearSegmentedColormap.from_list(
    "deficit", ["white", *colormaps["Blues"](np.linspace(0.13, 1, 8))]
)


@dataclass(frozen=True)
class Inflow:
    """The wind of a wake picture."""

    direction_deg: float  # as the user and the rose give it
    grid_direction_deg: float
    speed_ms: float

    @classmethod
    def of(cls, farm: Farm, direction_deg: float | None, speed_ms: float | None) -> "Inflow":
        """Fill in what is not given: the direction that carries most energy, and a speed below rated."""
        conditions, turbine, north_deg = farm.wind.conditions, farm.catalogue.main, farm.wind.north_deg
        power_w = np.interp(conditions.speed_ms, turbine.speed_ms, turbine.power_w, left=0, right=0)
        energy = conditions.weight * power_w
        if direction_deg is None:
            weight = energy if energy.any() else conditions.weight
            direction_deg = _heaviest(conditions.direction_deg, weight) - north_deg
        if speed_ms is None:
            top_ms = turbine.speed_ms[np.argmax(turbine.power_w >= _BELOW_RATED * turbine.rated_power_w)]
            energy = np.where(conditions.speed_ms < top_ms, energy, 0)
            half_ms = turbine.speed_ms[np.argmax(turbine.power_w >= turbine.rated_power_w / 2)]
            speed_ms = _heaviest(conditions.speed_ms, energy) if energy.any() else float(half_ms)
            if farm.wind.rose.fitted_from:  # its speeds are windscout's own, and odd to read
                speed_ms = float(round(speed_ms))
        return cls(round(direction_deg, 9) % 360, (direction_deg + north_deg) % 360, speed_ms)

    @property
    def downwind(self) -> Floats:
        """(2,): the unit vector, east and north, along which the wind blows."""
        angle = np.radians(self.grid_direction_deg)
        return -np.array([np.sin(angle), np.cos(angle)])

    @property
    def axes(self) -> Floats:
        """(2, 2): the unit vectors downwind and to its left, as rows."""
        east, north = self.downwind
        return np.array([[east, north], [-north, east]])

    def __str__(self) -> str:
        return f"Wind from {self.direction_deg:.4g}° at {self.speed_ms:.3g} m/s"


@dataclass(frozen=True, eq=False)
class Field:
    """Velocity deficits on a grid that is aligned with the wind and centred on the frame."""

    deficit_percent: Floats  # (across, along)
    half_size_m: Floats  # (2,), along and across, to the outer cells' edges
    model: str  # the name of the wake model that gave them


def sample(farm: Farm, panel: Panel, inflow: Inflow, frame: Frame) -> Field:
    from windscout.wakes.fields import deficit, name_field_model  # here: other figures need no wake code

    layout = panel.layout
    cell_m = _cell_m(farm, len(layout) + len(farm.neighbors), frame)
    steps = np.ceil(np.abs(inflow.axes) @ frame.size_m / 2 / cell_m).astype(int) + 1
    along_m, across_m = (
        np.arange(-count, count + 1) * size for count, size in zip(steps, cell_m, strict=True)
    )
    grid_m = np.stack(np.meshgrid(along_m, across_m), axis=-1).reshape(-1, 2)
    local_m = np.vstack([grid_m, _about_rotors(farm, layout, inflow, frame, across_m)])  # (p, 2)
    points_m = frame.centre_m + local_m @ inflow.axes
    shown = frame.holds(points_m, margin_m=float(np.hypot(*cell_m)))
    share = np.zeros(len(points_m))
    share[shown] = deficit(
        farm, layout, inflow.grid_direction_deg, inflow.speed_ms, points_m[shown], panel.yaw_deg
    )
    fine_m = np.linspace(along_m[0], along_m[-1], _COLUMNS)
    order = np.lexsort(local_m.T)
    rows = np.split(order, np.searchsorted(local_m[order, 1], across_m[1:]))
    table = np.array([np.interp(fine_m, local_m[row, 0], share[row]) for row in rows])
    half_size_m = np.array([along_m[-1] + (fine_m[1] - fine_m[0]) / 2, across_m[-1] + cell_m[1] / 2])
    model = (
        name_field_model(farm, layout, int(shown.sum())) if panel.yaw_deg is None else farm.wake.model.name
    )
    return Field(100 * np.clip(table, 0, 1), half_size_m, model)


def _about_rotors(farm: Farm, layout: Layout, inflow: Inflow, frame: Frame, across_m: Floats) -> Floats:
    """(p, 2): points on the grid's rows just before and behind each rotor, so that its wake starts there."""
    towers_m = (np.vstack([layout.xy_m, farm.neighbors.xy_m]) - frame.centre_m) @ inflow.axes.T
    diameter_m = np.array([turbine.rotor_diameter_m for turbine in layout.turbines + farm.neighbors.turbines])
    row, tower = np.nonzero(np.abs(across_m[:, None] - towers_m[:, 1]) < diameter_m)
    return np.vstack([np.column_stack([towers_m[tower, 0] + side_m, across_m[row]]) for side_m in (-1, 1)])


def deficit_scale(fields: Sequence[Field]) -> ScalarMappable:
    """One scale for all fields, stretched at the low end, where far wakes lie."""
    top = max(np.nanmax(field.deficit_percent, initial=0) for field in fields)
    return ScalarMappable(PowerNorm(0.7, 0, np.clip(10 * np.ceil(top / 10), 10, 100)), COLOURS)


def draw_field(axes: Axes, field: Field, inflow: Inflow, frame: Frame, scale: ScalarMappable) -> None:
    along_m, across_m = field.half_size_m
    east, north = inflow.downwind
    to_map = Affine2D().rotate(np.arctan2(north, east)).translate(*frame.centre_m)
    axes.imshow(
        field.deficit_percent,
        cmap=scale.cmap,
        norm=cast(Normalize, scale.norm),
        origin="lower",
        extent=(-along_m, along_m, -across_m, across_m),
        transform=to_map + axes.transData,
        interpolation="bilinear",
    )


def draw_rotors(axes: Axes, sheet: Sheet, farm: Farm, panel: Panel, inflow: Inflow) -> Legend:
    """Each rotor to scale and at its angle to the wind, with the boundary for bearings."""
    legend = draw_boundary(axes, farm, MUTED, 0.6)
    width_pt = float(np.clip(farm.catalogue.main.rotor_diameter_m * sheet.inches_per_m * 72 / 4, 0.7, 1.8))
    own_deg = 0.0 if panel.yaw_deg is None else panel.yaw_deg
    kinds = ("Rotor", panel.layout, own_deg, INK), ("Neighbour's rotor", farm.neighbors, 0.0, _NEIGHBOR)
    for label, turbines, yaw_deg, colour in kinds:
        if sheet.frame.holds(turbines.xy_m).any():
            radius_m = np.array([turbine.rotor_diameter_m / 2 for turbine in turbines.turbines])
            blade = radius_m * complex(*inflow.axes[1]) * np.exp(1j * np.radians(yaw_deg))
            blade_m = np.column_stack([blade.real, blade.imag])
            ends_m = np.stack([turbines.xy_m - blade_m, turbines.xy_m + blade_m], axis=1)
            rotors = LineCollection(list(ends_m), colors=colour, linewidths=width_pt, zorder=4)
            axes.add_collection(rotors, autolim=False)
            legend[label] = Line2D([], [], color=colour, linewidth=1.8)
    return legend


def _cell_m(farm: Farm, count: int, frame: Frame) -> Floats:
    """Return a cell's size along and across the wind. A field's cost goes with points × turbines."""
    count = max(count, 1)
    points = FIELD_POINTS * max(min(1, 20 / count), min(0.25, 217 / count))
    side_m = np.sqrt(frame.size_m.prod() / points)
    # Wakes are long and thin: where square cells would miss them, give up length for width.
    stretch = np.clip(side_m / (farm.catalogue.main.rotor_diameter_m / 10), 1, 2.2)
    return side_m * np.array([stretch, 1 / stretch])


def _heaviest(values: Floats, weight: Floats) -> float:
    """Return the value whose weights sum highest."""
    distinct, which = np.unique(values, return_inverse=True)
    return float(distinct[np.bincount(which, weight).argmax()])
