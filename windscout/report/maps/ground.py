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

from windscout.farm.area import Shapes, polygons_of
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.report.maps.frame import Frame
from windscout.report.style import INK, MUTED

Legend = dict[str, Artist]

_LAND = "#eef4ec"
_SETBACK = "#d9dde2"
_EXCLUDED = "#a9b1bb"
_VEIL = "#5d687452"  # a setback through which a map shows
_UNFIT: dict[str, Any] = {
    "facecolor": "none",
    "edgecolor": "#4a5561",
    "hatch": "//////",
    "hatch_linewidth": 0.35,
    "lw": 0.3,
}


def draw_ground(axes: Axes, farm: Farm, layout: Layout, frame: Frame, is_clear: bool = False) -> Legend:
    """Draw the site, with a layout's setbacks. Where it `is_clear`, a map beneath shows through it."""
    site, allowed = farm.site, allowed_area(farm, layout)
    legend: Legend = {"Site": Patch(facecolor="none" if is_clear else _LAND, edgecolor=INK, linewidth=0.9)}
    if has_setbacks(farm):
        colour = _VEIL if is_clear else _SETBACK
        fill(axes, [site.outline.shape], [allowed] if is_clear else [], facecolor=colour, linewidth=0)
        legend["Setback"] = Patch(facecolor=colour)
    if not is_clear:
        fill(axes, [allowed], facecolor=_LAND, linewidth=0)
    if len(unfit := excluded_parts(farm, frame, by_terrain=True)):
        fill(axes, list(unfit), **_UNFIT)
        legend[describe_unfit(farm)] = Patch(**_UNFIT)
    if len(shown := excluded_parts(farm, frame, by_terrain=False)):
        _draw_exclusions(axes, list(shown))
        legend["Exclusion"] = Patch(facecolor=_EXCLUDED, edgecolor=MUTED, linewidth=0.5)
    draw_boundary(axes, farm)
    return legend


def allowed_area(farm: Farm, layout: Layout) -> shapely.Geometry:
    """Return where the main type may stand, or else the smallest type of a layout that has none of it."""
    main = farm.catalogue.main
    if any(turbine.name == main.name for turbine in layout.turbines):
        return farm.site.allowed(main).shape
    return farm.site.allowed(min(layout.turbines, key=lambda each: each.rotor_diameter_m, default=main)).shape


def has_setbacks(farm: Farm) -> bool:
    if farm.site.cabling:  # turbines keep their spacing from a substation
        return True
    setbacks = [farm.site.setback, *(each.setback for each in farm.site.exclusions if not each.rule)]
    return any(setback.of(farm.catalogue.main) for setback in setbacks)


def excluded_parts(farm: Farm, frame: Frame, by_terrain: bool) -> Shapes:
    """Return the areas, lines and points in a frame that the user excludes, or else a raster does."""
    barred = [
        shape for each in farm.site.exclusions if bool(each.rule) == by_terrain for shape in each.shapes
    ]
    parts = shapely.get_parts(shapely.get_parts(barred)) if barred else np.zeros(0, object)
    return parts[shapely.intersects(shapely.box(*frame.low_m, *frame.high_m), parts)]


def describe_unfit(farm: Farm) -> str:
    rules = dict.fromkeys(each.rule for each in farm.site.exclusions if each.rule)
    return f"Excluded by {' or '.join(rules).replace('_', ' ')}"


def marker_key(shape: Any, face: str, edge: str, size_pt: float = 6.5, width_pt: float = 0.7) -> Line2D:
    return Line2D([], [], linestyle="", marker=shape, ms=size_pt, mfc=face, mec=edge, mew=width_pt)


def draw_boundary(axes: Axes, farm: Farm, color: str = INK, width_pt: float = 0.9) -> Legend:
    fill(axes, [farm.site.outline.shape], facecolor="none", edgecolor=color, linewidth=width_pt, zorder=2)
    return {"Boundary": Line2D([], [], color=color, linewidth=width_pt)}


def _draw_exclusions(axes: Axes, shapes: Sequence[shapely.Geometry]) -> None:
    fill(axes, shapes, facecolor=_EXCLUDED, edgecolor=MUTED, linewidth=0.5)
    lines = [shapely.get_coordinates(shape) for shape in shapes if isinstance(shape, shapely.LineString)]
    axes.add_collection(LineCollection(lines, colors=MUTED, linewidths=1.0, zorder=1), autolim=False)
    points_m = shapely.get_coordinates([shape for shape in shapes if isinstance(shape, shapely.Point)])
    axes.scatter(points_m[:, 0], points_m[:, 1], s=7, marker="s", color=MUTED, linewidths=0)


def fill(
    axes: Axes, shapes: Sequence[shapely.Geometry], less: Sequence[shapely.Geometry] = (), **style: Any
) -> None:
    if polygons := polygons_of(shapes):
        # Holes stay empty only if they wind against their shells.
        holes = shapely.orient_polygons(polygons_of(less), exterior_cw=True) if less else []
        rings = shapely.get_rings([*shapely.orient_polygons(polygons), *holes])
        counts = shapely.get_num_coordinates(rings)
        codes = np.full(counts.sum(), Path.LINETO)
        codes[counts.cumsum() - counts], codes[counts.cumsum() - 1] = Path.MOVETO, Path.CLOSEPOLY
        axes.add_artist(PathPatch(Path(shapely.get_coordinates(rings), codes), joinstyle="round", **style))
