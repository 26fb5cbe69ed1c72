"""The site on a map: boundary, holes, exclusions and setbacks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from windscout.farm.area import polygons_of
from windscout.farm.farm import Farm
from windscout.report.maps.frame import Frame
from windscout.report.style import INK, MUTED

Legend = dict[str, Artist]

_LAND = "#eef4ec"
_SETBACK = "#d9dde2"
_EXCLUDED = "#a9b1bb"


def draw_ground(axes: Axes, farm: Farm, frame: Frame) -> Legend:
    site = farm.site
    legend: Legend = {"Site": Patch(facecolor=_LAND, edgecolor=INK, linewidth=0.9)}
    barred = [shape for exclusion in site.exclusions for shape in exclusion.shapes]
    shapes = shapely.get_parts(shapely.get_parts(barred)) if barred else np.zeros(0, object)
    window = shapely.box(*frame.low_m, *frame.high_m)
    shown = list(shapes[shapely.intersects(window, shapes)])
    setbacks = [site.setback, *(exclusion.setback for exclusion in site.exclusions)]
    if any(setback.of(farm.catalogue.main) for setback in setbacks):
        _fill(axes, [site.outline.shape], facecolor=_SETBACK, linewidth=0)
        legend["Setback"] = Patch(facecolor=_SETBACK)
    _fill(axes, [site.allowed(farm.catalogue.main).shape], facecolor=_LAND, linewidth=0)
    if shown:
        _draw_exclusions(axes, shown)
        legend["Exclusion"] = Patch(facecolor=_EXCLUDED, edgecolor=MUTED, linewidth=0.5)
    draw_boundary(axes, farm)
    return legend


def draw_boundary(axes: Axes, farm: Farm, color: str = INK, width_pt: float = 0.9) -> Legend:
    _fill(axes, [farm.site.outline.shape], facecolor="none", edgecolor=color, linewidth=width_pt, zorder=2)
    return {"Boundary": Line2D([], [], color=color, linewidth=width_pt)}


def _draw_exclusions(axes: Axes, shapes: Sequence[shapely.Geometry]) -> None:
    _fill(axes, shapes, facecolor=_EXCLUDED, edgecolor=MUTED, linewidth=0.5)
    lines = [shapely.get_coordinates(shape) for shape in shapes if isinstance(shape, shapely.LineString)]
    axes.add_collection(LineCollection(lines, colors=MUTED, linewidths=1.0, zorder=1), autolim=False)
    points_m = shapely.get_coordinates([shape for shape in shapes if isinstance(shape, shapely.Point)])
    axes.scatter(points_m[:, 0], points_m[:, 1], s=7, marker="s", color=MUTED, linewidths=0)


def _fill(axes: Axes, shapes: Sequence[shapely.Geometry], **style: Any) -> None:
    if polygons := polygons_of(shapes):
        # Holes stay empty only if they wind against their shells.
        rings = shapely.get_rings(shapely.orient_polygons(polygons))
        counts = shapely.get_num_coordinates(rings)
        codes = np.full(counts.sum(), Path.LINETO)
        codes[counts.cumsum() - counts], codes[counts.cumsum() - 1] = Path.MOVETO, Path.CLOSEPOLY
        axes.add_artist(PathPatch(Path(shapely.get_coordinates(rings), codes), joinstyle="round", **style))
