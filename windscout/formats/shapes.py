"""Lists of vertices as valid polygons, and rings as parts and holes."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.formats.reading import Place


def polygon(xy_m: Floats, place_of: Callable[[int], Place]) -> shapely.Polygon:
    """A ring, open or closed and in either sense. `place_of` gives the place of a vertex."""
    if len(np.unique(xy_m, axis=0)) < 3 or shapely.LineString(xy_m).convex_hull.area == 0:
        raise place_of(0).error(
            "the outline encloses no area", "Give three or more corners that are not in line."
        )
    ring = shapely.remove_repeated_points(shapely.Polygon(xy_m))
    if ring.is_valid:
        return shapely.normalize(ring)
    x_m, y_m = map(float, re.findall(r"-?\d[\d.e+-]*", shapely.is_valid_reason(ring))[-2:])
    nearest = int(np.linalg.norm(xy_m - (x_m, y_m), axis=1).argmin())
    raise place_of(nearest).error(
        f"the outline crosses or touches itself at ({x_m:.10g}, {y_m:.10g})",
        "List the corners in order, once round the edge.",
    )


def nested(rings: Sequence[shapely.Polygon]) -> shapely.Geometry:
    """One area: a ring inside another is a hole, a ring inside a hole an island. Others are joined."""
    distinct = np.array(list({ring.wkb: ring for ring in rings}.values()))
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
