"""Cables, substations and the areas that are closed to cables, on a map."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from windscout.assessment.networks import CABLE
from windscout.economics.cables.fault import name_link
from windscout.farm.area import polygons_of
from windscout.farm.cables import CableType, Cabling, Link
from windscout.report.maps.frame import Frame
from windscout.report.maps.ground import Legend, fill, marker_key
from windscout.report.style import BROKEN, INK, one_line
from windscout.report.view import Panel

OF_SUBSTATIONS = "cables.substations"  # the source of a fault at one, which names its feeders' turbines
_COLOURS = ("#00875a", "#8e2fa8", "#1f2933", "#0b62b0", "#8a5a00")  # none is one of the turbines'
_THINNEST_PT, _STEP_PT, _THICKEST_PT = 0.95, 0.8, 3.4
_QUIET, _DASHES = "#7a4a12", (0, (4, 2))  # unlike a boundary
_BOLT = Path([(0.35, 1), (-0.6, -0.15), (-0.1, -0.15), (-0.35, -1), (0.6, 0.15), (0.1, 0.15), (0.35, 1)])
_CLOSED: dict[str, Any] = {
    "facecolor": "none",
    "edgecolor": "#9c3d00",
    "hatch": "xxxx",
    "hatch_linewidth": 0.3,
    "lw": 0.6,
}


class CableLook(NamedTuple):
    label: str
    colour: str
    width_pt: float


def cable_looks(panels: Sequence[Panel]) -> dict[CableType, CableLook]:
    """Return a look for each type that is laid in any panel."""
    return looks_of(dict.fromkeys(k.cable for panel in panels if panel.network for k in panel.network.links))


def looks_of(laid: Collection[CableType]) -> dict[CableType, CableLook]:
    """Return a look for each of some types. The more it carries, the wider it is."""
    step_pt = min(_STEP_PT, (_THICKEST_PT - _THINNEST_PT) / max(len(laid) - 1, 1))
    return {
        cable: CableLook(
            f"Cable {one_line(cable.name, 24)}, {cable.capacity_mw:.4g} MW",
            _COLOURS[rank % len(_COLOURS)],
            _THINNEST_PT + rank * step_pt,
        )
        for rank, cable in enumerate(sorted(laid, key=lambda cable: cable.capacity_mw))
    }


def faulty_links(panel: Panel) -> list[Link]:
    """Return the cables that a fault names, and the feeders of a substation that is over a limit."""
    faults = [breach for breach in panel.breaches if breach.rule == CABLE]
    if panel.network is None or not faults:
        return []
    heads = {name for fault in faults if fault.source == OF_SUBSTATIONS for name in fault.turbines}
    # A fault's turbines do not tell which of the cables between them it means.
    words = "".join(f"{fault} " for fault in faults)
    return [link for link in panel.network.links if link.start in heads or f"{name_link(link)} " in words]


def closed_parts(cabling: Cabling | None, frame: Frame) -> list[shapely.Polygon]:
    """Return the areas in a frame that are closed to cables, joined where they overlap."""
    if cabling is None or not cabling.closed:
        return []
    box = shapely.box(*frame.low_m, *frame.high_m)
    parts = np.array(polygons_of([area.shape for _, area in cabling.closed]), dtype=object)
    return polygons_of([shapely.union_all(parts[shapely.intersects(box, parts)])])


def draw_network(axes: Axes, panel: Panel, looks: dict[CableType, CableLook], turbine_pt: float) -> Legend:
    """Draw a panel's cables by their types, with their faults. They thin as the turbines' markers shrink."""
    if panel.network is None:
        return {}
    legend: Legend = {}
    scale = min(1.0, 0.3 + turbine_pt / 9)
    for cable, look in looks.items():
        links = [link for link in panel.network.links if link.cable == cable]
        _draw_links(axes, links, "white", scale * (look.width_pt + 0.8), 3.1)  # sets it off from a raster
        _draw_links(axes, links, look.colour, scale * look.width_pt, 3.3)
        legend[look.label] = Line2D([], [], color=look.colour, linewidth=scale * look.width_pt)
    if faulty := faulty_links(panel):
        _draw_links(axes, faulty, BROKEN, scale * 6, 3.2, linestyle=(0, (0.5, 0.5)), capstyle="butt")
        legend["Cable at fault"] = Line2D([], [], color=BROKEN, linewidth=4, linestyle=(0, (0.5, 0.5)))
    return legend


def draw_plain_network(axes: Axes, frame: Frame, panel: Panel) -> Legend:
    """Draw cables thin and alike, with their substations, on a map that is about something else."""
    if panel.network is None:
        return {}
    _draw_links(axes, panel.network.links, _QUIET, 0.55, 2.9, linestyle=_DASHES, capstyle="butt")
    legend: Legend = {"Cable": Line2D([], [], color=_QUIET, linewidth=0.7, linestyle=_DASHES)}
    return legend | draw_substations(axes, frame, panel.network.cabling, 8)


def draw_substations(axes: Axes, frame: Frame, cabling: Cabling | None, size_pt: float) -> Legend:
    if cabling is None:
        return {}
    x_m, y_m = cabling.substations_m.T
    axes.scatter(x_m, y_m, s=size_pt**2, marker="h", color=INK, edgecolor="white", linewidth=0.6, zorder=4.2)
    axes.scatter(x_m, y_m, s=(0.6 * size_pt) ** 2, marker=_BOLT, color="white", linewidth=0, zorder=4.3)
    beyond = (~frame.holds(cabling.substations_m)).sum()
    return {f"Substation ({beyond} off the map)" if beyond else "Substation": marker_key("h", INK, "none", 8)}


def draw_closed(axes: Axes, frame: Frame, cabling: Cabling | None) -> Legend:
    if not (parts := closed_parts(cabling, frame)):
        return {}
    fill(axes, parts, zorder=1.5, **_CLOSED)
    return {"Closed to cables": Patch(**_CLOSED)}


def _draw_links(
    axes: Axes, links: Sequence[Link], colour: str, width_pt: float, zorder: float, **style: Any
) -> None:
    paths_m, style = [link.path_m for link in links], {"capstyle": "round", "joinstyle": "round"} | style
    lines = LineCollection(paths_m, colors=colour, linewidths=width_pt, zorder=zorder, **style)
    axes.add_collection(lines, autolim=False)
