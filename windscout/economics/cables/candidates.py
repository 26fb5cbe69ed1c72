"""The links that the router chooses from, and which of them cross."""

from collections import defaultdict

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import Delaunay, KDTree

from windscout.economics.cables.passages import Passages
from windscout.economics.cables.paths import NUDGE_M, Paths, jitter_m
from windscout.economics.kernels.crossings import find_crossings
from windscout.farm.arrays import Floats, Ints

TOWER_M = 5.0  # a straight cable that would come closer to a tower or a substation steps aside
_ASIDE_M, _LANE_M = 10.0, 2.0  # it passes one tower at the first, and keeps the second more for each further


def pair_neighbors(xy_m: Floats, nearest: int) -> Ints:
    """Pair each turbine with its nearest, and with its Delaunay neighbours, which join clusters."""
    count = len(xy_m)
    if count <= nearest + 1:
        return np.transpose(np.triu_indices(count, 1))
    others = KDTree(xy_m).query(xy_m, nearest + 1)[1]
    pairs = np.column_stack([np.repeat(np.arange(count), nearest + 1), others.ravel()])
    triangles = Delaunay(xy_m - xy_m[0] + jitter_m(count), qhull_options="QJ").simplices
    return np.concatenate([pairs, triangles[:, :2], triangles[:, 1:], triangles[:, ::2]])


def add_bypasses(paths: Paths, passages: Passages | None) -> tuple[Paths, list[int]]:
    """Add a path on either side of the nodes that a straight one runs through, where there is room.

    Also return the numbers of those straight paths.
    """
    xy_m = paths.xy_m
    straight = np.flatnonzero(np.diff(paths.first) == 2)
    ends_m = xy_m[paths.ends[straight]]
    line, node = shapely.STRtree(shapely.points(xy_m)).query(shapely.linestrings(ends_m), "dwithin", TOWER_M)
    is_between = np.linalg.norm(ends_m[line] - xy_m[node, None], axis=2).min(axis=1) > _ASIDE_M
    passed = defaultdict(list)
    for number, tower in zip(straight[line[is_between]], node[is_between], strict=True):
        passed[number].append(tower)
    numbers, bends_m = list(range(len(paths.ends))), list(paths.bends_m)
    for number, towers in passed.items():
        for way_m in _step_aside(xy_m[paths.ends[number]], xy_m[towers]):
            if passages is None or passages.are_clear(way_m[:-1], way_m[1:]).all():
                numbers.append(number)
                bends_m.append(way_m[1:-1])
    return Paths(xy_m, paths.ends[numbers], bends_m), list(passed)


def _step_aside(ends_m: Floats, towers_m: Floats) -> list[Floats]:
    """Return the paths to the left and right of a row of towers. A longer row is passed further out."""
    start_m, end_m = ends_m
    ahead = (end_m - start_m) / np.linalg.norm(end_m - start_m)
    along_m = (towers_m - start_m) @ ahead
    beside_m = start_m + np.outer(sorted({along_m.min(), along_m.max()}), ahead)
    left_m = np.array([-ahead[1], ahead[0]]) * (_ASIDE_M + _LANE_M * (len(towers_m) - 1))
    return [np.vstack([start_m, beside_m + shift_m, end_m]) for shift_m in (left_m, -left_m)]


def tabulate_crossings(paths: Paths) -> sparse.csr_array:
    """Return which of some nudged paths cross, as a symmetric table with sorted rows."""
    points_m, first = paths.points_m - paths.xy_m[0], paths.first
    low_m, high_m = np.minimum.reduceat(points_m, first[:-1]), np.maximum.reduceat(points_m, first[:-1])
    order = np.argsort(low_m[:, 0], kind="stable")
    boxes_m = np.hstack([low_m - NUDGE_M, high_m + NUDGE_M])[order]
    pairs, count = np.zeros((0, 2), np.int64), 100 * len(order)
    while count > len(pairs):
        pairs = np.empty((count, 2), np.int64)
        count = find_crossings(points_m, first, order, boxes_m, pairs)
    both_ways = np.concatenate([pairs[:count], pairs[:count, ::-1]])
    table = sparse.csr_array((np.ones(2 * count, bool), tuple(both_ways.T)), shape=(len(order),) * 2)
    table.sort_indices()
    return table
