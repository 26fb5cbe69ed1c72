"""Turbines on a map: markers coloured by wake loss, the room that each needs, and names."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from scipy.spatial import KDTree

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.report.maps.ground import Legend, marker_key
from windscout.report.maps.kinds import draw_changes, draw_types, type_letters
from windscout.report.maps.names import draw_names
from windscout.report.maps.sheet import Sheet
from windscout.report.style import INK, MUTED
from windscout.report.view import Panel

SPACING = "Minimum spacing"  # in the legend
_PLAIN = "#f08a3c"
_CIRCLE = "#7f9c86"
_LINE = "#7b4fa3"
_MOVE = "#3b7dbf"


@dataclass(frozen=True)
class Markers:
    """The size and colours that the turbines of all panels share."""

    size_pt: float
    loss: ScalarMappable | None
    letters: dict[str, str]  # by the name of a type

    @classmethod
    def of(cls, panels: Sequence[Panel], sheet: Sheet) -> "Markers":
        gap_m = min(usual_gap_m(panel.layout) for panel in panels)
        size_pt = float(np.clip(0.5 * gap_m * sheet.inches_per_m * 72, 3, 9))
        return cls(size_pt, loss_scale(panels), type_letters(panels))


def loss_scale(panels: Sequence[Panel]) -> ScalarMappable | None:
    known = [panel.wake_loss_percent for panel in panels if panel.wake_loss_percent is not None]
    losses = np.concatenate([[], *known])
    losses = losses[np.isfinite(losses)]
    if not len(losses):
        return None
    low = np.floor(losses.min() + 0.01)  # a hair below zero is rounding
    return ScalarMappable(Normalize(low, max(np.ceil(losses.max()), low + 1)), "YlOrRd")


def draw_turbines(axes: Axes, sheet: Sheet, farm: Farm, panel: Panel, markers: Markers) -> Legend:
    layout = panel.layout
    colours = np.array([_PLAIN] * len(layout))
    if markers.loss is not None and panel.wake_loss_percent is not None:
        colours = markers.loss.to_rgba(panel.wake_loss_percent)
    locked = np.array([name in farm.placement.locked for name in layout.names], dtype=bool)
    pinned = np.array([name in farm.placement.pinned for name in layout.names], dtype=bool)
    kinds = (
        ("Turbine", ~locked & ~pinned, "o", 1),
        ("Locked turbine", locked, "s", 0.9),
        ("Pinned turbine", pinned, "D", 0.8),
    )
    legend: Legend = {}
    for label, which, shape, scale in kinds:
        if which.any():
            size_pt = markers.size_pt * scale
            x_m, y_m = layout.xy_m[which].T
            dots = axes.scatter(x_m, y_m, s=size_pt**2, c=colours[which], marker=shape, zorder=4)
            dots.set(edgecolor=INK, linewidth=min(0.7, size_pt / 12))
            legend[label] = marker_key(shape, _PLAIN, INK)
    legend |= draw_types(axes, panel, markers.letters, colours, markers.size_pt)
    legend |= draw_changes(axes, sheet, panel, markers.size_pt)
    for layer in panel.layers:
        lines = LineCollection(list(layer.lines_m), colors=_LINE, linewidths=0.7, zorder=3)
        axes.add_collection(lines, autolim=False)
        legend[layer.label] = Line2D([], [], color=_LINE, linewidth=0.9)
    legend |= draw_neighbors(axes, sheet, farm, markers.size_pt)
    legend |= _draw_spacing(axes, farm, layout, markers.size_pt)
    legend |= _draw_max_move(axes, farm)
    draw_names(axes, sheet, farm, layout, markers.size_pt)
    return legend


def draw_neighbors(axes: Axes, sheet: Sheet, farm: Farm, size_pt: float) -> Legend:
    if not len(farm.neighbors):
        return {}
    x_m, y_m = farm.neighbors.xy_m.T
    axes.scatter(x_m, y_m, s=(0.85 * size_pt) ** 2, marker="^", color=MUTED, linewidths=0, zorder=3)
    beyond = (~sheet.frame.holds(farm.neighbors.xy_m)).sum()
    label = f"Neighbour ({beyond} off the map)" if beyond else "Neighbour"
    return {label: marker_key("^", MUTED, "none")}


def _draw_spacing(axes: Axes, farm: Farm, layout: Layout, size_pt: float) -> Legend:
    spacing = farm.site.spacing
    radii_m = np.reshape([spacing.radii_m(turbine) for turbine in layout.turbines], (-1, 2))
    _draw_ellipses(axes, layout, radii_m, 90 - spacing.direction_deg, _CIRCLE, min(0.6, size_pt / 14))
    label = SPACING
    if len(sizes_m := np.unique(radii_m, axis=0)) == 1:
        label += ", " + " × ".join(dict.fromkeys(f"{radius_m:,.0f}" for radius_m in sizes_m[0])) + " m"
    return {label: marker_key("o", "none", _CIRCLE, 10)}


def _draw_max_move(axes: Axes, farm: Farm) -> Legend:
    if farm.placement.max_move is None or farm.initial is None:
        return {}
    radii_m = np.array([[farm.placement.max_move.of(turbine)] * 2 for turbine in farm.initial.turbines])
    radii_m[[name in farm.placement.staying for name in farm.initial.names]] = 0
    _draw_ellipses(axes, farm.initial, radii_m, 0, _MOVE, 0.5)
    return {"Permitted move": marker_key("o", "none", _MOVE, 8)}


def _draw_ellipses(
    axes: Axes, layout: Layout, radii_m: Floats, angle_deg: float, color: str, width_pt: float
) -> None:
    ellipses = EllipseCollection(
        2 * radii_m[:, 0],
        2 * radii_m[:, 1],
        np.full(len(layout), angle_deg),
        units="xy",
        offsets=layout.xy_m,
        offset_transform=axes.transData,
        facecolors="none",
        edgecolors=color,
        linewidths=width_pt,
        zorder=2.5,
    )
    axes.add_collection(ellipses, autolim=False)


def usual_gap_m(layout: Layout) -> float:
    if len(layout) < 2:
        return np.inf
    return float(np.median(KDTree(layout.xy_m).query(layout.xy_m, k=2)[0][:, 1]))
