"""Build shapes from vertices, check that they are valid, and combine rings into areas with holes."""

import re
from collections.abc import Sequence

import numpy as np
import shapely

from windscout.farm.area import polygons_of
from windscout.farm.arrays import Floats
from windscout.formats.files.reading import Reading
from windscout.formats.files.wording import listed
from windscout.formats.gis.drawings import Drawing
from windscout.formats.gis.features import Shapes

_SLIVER_M2 = 1.0
_THINNEST_M = 0.001
_FLAT_SHARE = 1e-11  # of the squared perimeter: an area that is rounding alone


def drawn_line(xy: Floats) -> shapely.Geometry | None:
    if not len(xy):
        return None
    return shapely.LineString(xy) if len(xy) > 1 else shapely.Point(xy[0])


def drawn_polygon(rings: Sequence[Floats]) -> shapely.Polygon | None:
    """Build a polygon from an outline and its holes, open or closed. It is not checked, and may be flat."""
    if not len(rings[0]):
        return None
    # Shapely needs four vertices, so a shorter ring repeats its last.
    filled = [np.pad(ring, ((0, max(4 - len(ring), 0)), (0, 0)), "edge") for ring in rings if len(ring)]
    return shapely.Polygon(filled[0], filled[1:])


def valid_shapes(drawing: Drawing, xy_m: Floats, reading: Reading, mend: bool = False) -> Shapes:
    """Return the shapes at `xy_m`, refusing invalid ones. `mend` repairs a GIS file's crossing outlines."""
    shapes = shapely.set_coordinates(drawing.shapes.copy(), xy_m)
    is_area = shapely.get_dimensions(shapes) == 2
    is_flat = is_area & (shapely.area(shapely.convex_hull(shapes)) <= _THINNEST_M**2)
    hulls = shapely.convex_hull(drawing.shapes)  # a flat outline in degrees is bent in metres
    is_flat |= is_area & (shapely.area(hulls) <= _FLAT_SHARE * shapely.length(hulls) ** 2)
    mended = []
    for i in np.flatnonzero(is_flat | ~shapely.is_valid(shapes)).tolist():
        whole = _mend(shapes[i]) if is_area[i] and not is_flat[i] else shapely.make_valid(shapes[i])
        # A ring that only touches itself, or has a spike, is valid in some GIS and has one meaning.
        is_clear = not is_area[i] or (not is_flat[i] and abs(whole.area - shapes[i].area) < _SLIVER_M2)
        if is_area[i] and not (drawing.label_of and (mend or is_clear)):
            _refuse(drawing, i, shapes[i], is_flat[i])
        if drawing.label_of and is_area[i] and mend:
            mended.append(drawing.label_of(i))
        shapes[i] = whole
    if mended:
        text = f"outlines that cross or touch themselves exclude all that they enclose: {listed(mended)}"
        reading.warn(drawing.place, text)
    return shapes


def _mend(polygon: shapely.Polygon) -> shapely.Geometry:
    return shapely.MultiPolygon(polygons_of([shapely.make_valid(polygon, method="structure")]))


def _refuse(drawing: Drawing, i: int, polygon: shapely.Polygon, is_flat: bool) -> None:
    whose = f"the outline of {drawing.label_of(i)}" if drawing.label_of else "the outline"
    if is_flat:
        raise drawing.place_of(i, 0).error(
            f"{whose} encloses no area", "Give three or more corners that are not in line."
        )
    at_m = np.array(re.findall(r"-?\d[\d.e+-]*", shapely.is_valid_reason(polygon))[-2:], dtype=float)
    xy_m, as_drawn = shapely.get_coordinates(polygon), shapely.get_coordinates(drawing.shapes[i])
    nearest = int(np.linalg.norm(xy_m - at_m, axis=1).argmin())
    is_moved = not np.array_equal(xy_m, as_drawn)
    x, y = as_drawn[nearest] if is_moved else at_m
    raise drawing.place_of(i, nearest).error(
        f"{whose} crosses or touches itself {'near' if is_moved else 'at'} ({x:.10g}, {y:.10g})",
        "List the corners in order, once round the edge.",
    )


def nest_rings(rings: Sequence[shapely.Polygon]) -> shapely.Geometry:
    """Join rings into one area. A ring inside another is a hole, and a ring inside a hole is an island."""
    tidy = shapely.normalize(shapely.remove_repeated_points(rings))
    distinct = np.array(list({ring.wkb: ring for ring in tidy}.values()))
    if len(distinct) == 1:
        return distinct[0]
    inner, outer = shapely.STRtree(distinct).query(distinct, "within")
    larger = ~shapely.equals(distinct[inner], distinct[outer])
    inner, outer = inner[larger], outer[larger]
    depth = np.zeros(len(distinct), dtype=int)
    for i in np.argsort(-shapely.area(distinct)):
        depth[i] = depth[outer[inner == i]].max(initial=-1) + 1
    area = shapely.Polygon()
    for level in range(depth.max() + 1):
        layer = shapely.union_all(distinct[depth == level])
        area = area.difference(layer) if level % 2 else area.union(layer)
    return area
