"""The links that the router chooses from: their paths, and which of them cross."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import Delaunay, KDTree

from windscout.economics.cables.passages import Passages
from windscout.economics.kernels.crossings import find_crossings
from windscout.farm.arrays import Floats, Ints

TOWER_M = 5.0  # a straight cable that would come closer to a tower or a substation steps aside
_ASIDE_M, _LANE_M = 10.0, 2.0  # it passes one tower at the first, and keeps the second more for each further
_NUDGE_M = 0.003  # by which a node on an edge counts as standing off it
_JITTER_M = 0.0002
STRAIGHT = np.zeros((0, 2))


def pair_neighbors(xy_m: Floats, nearest: int) -> Ints:
    """Return pairs of each turbine with its nearest, and with its Delaunay neighbours, which join clusters."""
    count = len(xy_m)
    if count <= nearest + 1:
        return np.transpose(np.triu_indices(count, 1))
    others = KDTree(xy_m).query(xy_m, nearest + 1)[1]
    pairs = np.column_stack([np.repeat(np.arange(count), nearest + 1), others.ravel()])
    triangles = Delaunay(xy_m - xy_m[0] + _jitter_m(count), qhull_options="QJ").simplices
    return np.concatenate([pairs, triangles[:, :2], triangles[:, 1:], triangles[:, ::2]])


def find_bends(
    passages: Passages | None, xy_m: Floats, pairs: Ints, most_ratio: float = np.inf
) -> list[Floats | None]:
    """Return the bends (bends, 2) of the shortest path between each pair of nodes, or None without one."""
    bends: list[Floats | None] = [STRAIGHT] * len(pairs)
    if passages is None:
        return bends
    is_open = passages.ground.holds(xy_m)[pairs].all(axis=1)
    for number in np.flatnonzero(~is_open):
        bends[number] = None
    blocked = np.flatnonzero(is_open & ~passages.are_clear(xy_m[pairs[:, 0]], xy_m[pairs[:, 1]]))
    for number, detour in zip(blocked, passages.find_detours(xy_m, pairs[blocked], most_ratio), strict=True):
        bends[number] = detour
    return bends


@dataclass(frozen=True, eq=False)
class Paths:
    """Paths between pairs of nodes. A pair may have several."""

    xy_m: Floats  # (nodes, 2)
    ends: Ints  # (paths, 2)
    bends_m: list[Floats]  # of each path, from its first end to its second

    def path_m(self, number: int) -> Floats:
        return self.points_m[self.first[number] : self.first[number + 1]]

    @cached_property
    def first(self) -> Ints:
        """Where each path starts in `points_m`, and where the last one stops."""
        return np.cumsum([0] + [len(bends) + 2 for bends in self.bends_m])

    @cached_property
    def points_m(self) -> Floats:
        points_m, is_bend = np.zeros((self.first[-1], 2)), np.ones(self.first[-1], bool)
        for at, nodes in ((self.first[:-1], self.ends[:, 0]), (self.first[1:] - 1, self.ends[:, 1])):
            points_m[at], is_bend[at] = self.xy_m[nodes], False
        points_m[is_bend] = np.concatenate([STRAIGHT, *filter(len, self.bends_m)])
        return points_m

    @cached_property
    def length_m(self) -> Floats:
        legs_m = np.linalg.norm(np.diff(self.points_m, axis=0), axis=1)
        legs_m[self.first[1:-1] - 1] = 0
        return np.add.reduceat(legs_m, self.first[:-1])


def avoid_towers(paths: Paths, passages: Passages | None) -> Paths:
    """Replace each straight path through other nodes by one on either side of them, where there is room."""
    xy_m = paths.xy_m
    straight = np.flatnonzero(np.diff(paths.first) == 2)
    lines = shapely.linestrings(xy_m[paths.ends[straight]])
    line, node = shapely.STRtree(shapely.points(xy_m)).query(lines, "dwithin", TOWER_M)
    is_between = (
        np.linalg.norm(xy_m[paths.ends[straight[line]]] - xy_m[node, None], axis=2).min(axis=1) > _ASIDE_M
    )
    passed = defaultdict(list)
    for number, tower in zip(straight[line[is_between]], node[is_between], strict=True):
        passed[number].append(tower)
    numbers, bends_m = list(range(len(paths.ends))), list(paths.bends_m)
    for number, towers in passed.items():
        ways = _step_aside(*xy_m[paths.ends[number]], xy_m[towers])
        if passages:
            ways = [way for way in ways if passages.are_clear(way[:-1], way[1:]).all()]
        if ways:
            bends_m[number] = ways[0][1:-1]
        if len(ways) == 2:
            numbers.append(number)
            bends_m.append(ways[1][1:-1])
    return Paths(xy_m, paths.ends[numbers], bends_m)


def _step_aside(start_m: Floats, end_m: Floats, towers_m: Floats) -> list[Floats]:
    """Return the paths to the left and right of a row of towers. A longer row is passed further out."""
    ahead = (end_m - start_m) / np.linalg.norm(end_m - start_m)
    along_m = (towers_m - start_m) @ ahead
    beside_m = start_m + np.outer(sorted({along_m.min(), along_m.max()}), ahead)
    left_m = np.array([-ahead[1], ahead[0]]) * (_ASIDE_M + _LANE_M * (len(towers_m) - 1))
    return [np.vstack([start_m, beside_m + shift_m, end_m]) for shift_m in (left_m, -left_m)]


def tabulate_crossings(paths: Paths, passages: Passages | None) -> sparse.csr_array:
    """Return which paths cross, as a symmetric table with sorted rows.

    A path through a node has to pass it on one side. Where the node stands on an edge, that is the outer one.
    """
    xy_m = paths.xy_m + _jitter_m(len(paths.xy_m))
    if passages:
        edge_m, inwards = passages.ground.nearest_edge(paths.xy_m)
        is_on_edge = np.linalg.norm(edge_m - paths.xy_m, axis=1) < _NUDGE_M
        xy_m[is_on_edge] += _NUDGE_M * inwards[is_on_edge]
    points_m, first = paths.points_m.copy(), paths.first
    points_m[first[:-1]], points_m[first[1:] - 1] = xy_m[paths.ends.T]
    low_m, high_m = np.minimum.reduceat(points_m, first[:-1]), np.maximum.reduceat(points_m, first[:-1])
    order = np.argsort(low_m[:, 0], kind="stable")
    boxes_m = np.hstack([low_m - _NUDGE_M, high_m + _NUDGE_M])[order]
    pairs, count = np.zeros((0, 2), np.int64), 100 * len(order)
    while count > len(pairs):
        pairs = np.empty((count, 2), np.int64)
        count = find_crossings(points_m, first, order, boxes_m, pairs)
    both_ways = np.concatenate([pairs[:count], pairs[:count, ::-1]])
    table = sparse.csr_array((np.ones(2 * count, bool), tuple(both_ways.T)), shape=(len(order),) * 2)
    table.sort_indices()
    return table


def _jitter_m(count: int) -> Floats:
    """Return fixed small shifts (count, 2), after which no three nodes are in a line."""
    return np.random.default_rng(0).uniform(-_JITTER_M, _JITTER_M, (count, 2))
