"""A site's shapes as lines with few enough vertices for a page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from windscout.farm.area import Shapes, polygons_of
from windscout.report.maps.frame import Frame

_FINEST = 1 / 8000  # of the map's size: detail below this is dropped
_MOST_VERTICES = 40_000  # of one layer, about half a megabyte
_FEWEST_EACH = 10  # vertices that each line may keep, however many lines there are
_MOST_PATCHES = 3000  # of land that a raster excludes


def rings_of(shapes: Sequence[shapely.Geometry]) -> Any:
    """Return rings whose holes wind against their shells, which keeps them empty where areas overlap."""
    polygons = polygons_of(shapes) if shapes else []
    return shapely.get_rings(shapely.orient_polygons(polygons)) if polygons else np.zeros(0, object)


def keep_largest(rings: Shapes) -> Shapes:
    """Leave out the smallest of very many rings, as a rough raster gives. A hole goes before its shell."""
    return rings[np.argsort(-shapely.area(shapely.envelope(rings)), kind="stable")[:_MOST_PATCHES]]


def simplify(lines: Any, frame: Frame, finest: float = _FINEST) -> Any:
    """Return the lines of one layer, with as much detail as a page can hold."""
    tolerance_m = finest * frame.size_m.max()
    most = max(_MOST_VERTICES, _FEWEST_EACH * len(lines))
    while True:
        simple = shapely.simplify(lines, tolerance_m)
        is_coarse = tolerance_m >= 32 * _FINEST * frame.size_m.max()
        if is_coarse or shapely.get_num_coordinates(simple).sum() <= most:
            return simple
        tolerance_m *= 2
