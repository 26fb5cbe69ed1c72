"""A farm's rules, packed for the annealing kernel."""

from functools import lru_cache

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from windscout.farm.area import Area
from windscout.farm.arrays import Floats
from windscout.legality.rules import Rules
from windscout.search.kernels.site import LEAF, SiteArrays
from windscout.wakes.kernels.lanes import WIDTH

_CELLS = 90_000  # of the raster


def pack_site(rules: Rules) -> SiteArrays:
    """Pack the rules. Coordinates are from the south-west corner of `rules.bounds_m`."""
    origin_m, size_m = rules.bounds_m[0], np.ptp(rules.bounds_m, axis=0)
    cell_m = float(max(np.sqrt(size_m.prod() / _CELLS), size_m.max() / 4000))
    # An area that is empty holds locked turbines only, so any other can stand in for it.
    areas = [next(a for a in (area, *rules.areas) if not a.is_empty) for area in rules.areas]
    leaves = 2 ** int(np.ceil(np.log2(max(max(len(area.edges_m) for area in areas) / LEAF, 1))))
    edges = np.array([_edges(area, origin_m, leaves * LEAF) for area in areas])
    radii_m = np.resize(rules.radii_m, (-(-len(rules.radii_m) // WIDTH), WIDTH, 2))
    return SiteArrays(
        rules.area_of,
        np.array(
            [_signed_distance_m(area, tuple(origin_m), tuple(size_m), cell_m) for area in areas], np.float32
        ),
        cell_m,
        size_m,
        edges,
        np.array([_boxes(table) for table in edges]),
        np.ascontiguousarray(radii_m.transpose(0, 2, 1), np.float32),
        rules.axes[0].copy(),
        rules.initial_m - origin_m,
        rules.max_move_m,
    )


@lru_cache(maxsize=8)  # every lineup of a farm asks for the same
def _signed_distance_m(
    area: Area, origin_m: tuple[float, ...], size_m: tuple[float, ...], cell_m: float
) -> Floats:
    columns, rows = np.divide(size_m, cell_m).astype(int) + 1
    centres = np.stack(np.meshgrid(np.arange(columns), np.arange(rows)), axis=-1) + 0.5
    inside = area.holds(centres * cell_m + origin_m)
    marks = shapely.get_coordinates(shapely.segmentize(area.shape.boundary, cell_m / 2))
    column, row = np.clip((marks - origin_m) / cell_m, 0, [columns - 1, rows - 1]).astype(int).T
    clear = np.ones((rows, columns), bool)
    clear[row, column] = False
    cells = distance_transform_edt(clear)
    return np.where(inside, cells - 1.5, -cells - 1.5) * cell_m  # an edge may clip a cell beside a marked one


def _edges(area: Area, origin_m: Floats, count: int) -> Floats:
    """Return the edges (count, 8), with near ones together. The last is repeated to fill up."""
    start, end = area.edges_m[:, 0], area.edges_m[:, 1]
    normal = (end - start)[:, ::-1] * [-1, 1] / np.linalg.norm(end - start, axis=1, keepdims=True)
    lasts = np.flatnonzero(np.append((start[1:] != end[:-1]).any(axis=1), True))  # of each ring
    following = np.arange(len(start)) + 1
    following[lasts] = np.append(0, lasts[:-1] + 1)
    at_end = normal + normal[following]
    table = np.hstack([start - origin_m, end - start, at_end[following.argsort()], at_end])
    rows = np.minimum(np.arange(count), len(table) - 1)
    middles, groups = np.ascontiguousarray((table[:, :2] + table[:, 2:4] / 2).T), 1
    while count // groups > LEAF:  # halve each group along its longer side
        grouped = middles.take(rows, axis=1).reshape(2, groups, -1)
        keys = grouped[np.ptp(grouped, axis=2).argmax(axis=0), np.arange(groups)]
        order = keys.argsort(axis=1, kind="stable") + np.arange(groups)[:, None] * keys.shape[1]
        rows, groups = rows[order.ravel()], 2 * groups
    return table[rows]


def _boxes(edges: Floats) -> Floats:
    ends = np.stack([edges[:, :2], edges[:, :2] + edges[:, 2:4]], axis=1).reshape(-1, 2 * LEAF, 2)
    levels = [np.hstack([ends.min(axis=1), ends.max(axis=1)])]
    while len(levels[0]) > 1:
        left, right = levels[0][::2], levels[0][1::2]
        levels.insert(0, np.hstack([np.minimum(left, right)[:, :2], np.maximum(left, right)[:, 2:]]))
    return np.vstack([np.zeros(4), *levels])
