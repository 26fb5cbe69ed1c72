"""Shortest paths for cables, on the visibility graph of the corners that they may have to go round."""

from dataclasses import dataclass
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from windscout.economics.cables.reach import SLACK_M, open_ground
from windscout.economics.kernels.sight import see_corners, see_lines
from windscout.farm.area import Area
from windscout.farm.arrays import Bools, Floats, Ints
from windscout.farm.cables import Cabling

_MOST_CORNERS = 4000  # beyond which cables follow a simpler outline, up to twice `_COARSENINGS_M` further out
_COARSENINGS_M = (0.25, 1.0, 4.0, 16.0)
_ROWS = 128  # of a table over all corners, at one time

_known: WeakKeyDictionary[Cabling, "Passages | None"] = WeakKeyDictionary()
_lock = Lock()


def passages_of(cabling: Cabling) -> "Passages | None":
    """Return the ways round a cabling's obstacles, which are worked out once. None means that it has none."""
    with _lock:
        if cabling not in _known:
            ground = open_ground(cabling)
            _known[cabling] = None if ground is None else Passages.over(ground)
        return _known[cabling]


@dataclass(frozen=True, eq=False)
class Passages:
    ground: Area  # widened by `SLACK_M`
    walls_m: Floats  # its edges, as the kernels take them
    corners: Floats  # (corners, 6): the place, and the directions of the edges before and after it
    graph_m: sparse.csr_array  # (corners, corners): the lengths of the lines that a taut cable may take
    slack_m: float  # how far a node on open ground may lie behind the outline of the corners

    @classmethod
    def over(cls, ground: Area) -> "Passages":
        widened = Area(ground.shape.buffer(SLACK_M, quad_segs=4))
        walls_m = _index_walls(widened.edges_m)
        corners, slack_m = _find_corners(ground.shape.simplify(SLACK_M / 100)), 2 * SLACK_M
        for by_m in _COARSENINGS_M:
            if len(corners) <= _MOST_CORNERS:
                break
            simpler = _find_corners(ground.shape.buffer(-by_m, join_style="mitre").simplify(0.9 * by_m))
            if len(simpler) < 0.8 * len(corners):
                corners, slack_m = simpler, 2 * by_m
        rows = [sparse.csr_array((0, len(corners)))]
        for first in range(0, len(corners), _ROWS):
            later = _see(walls_m, corners[first : first + _ROWS], corners[first:], SLACK_M)
            rows.append(sparse.hstack([sparse.csr_array((later.shape[0], first)), later], format="csr"))
        upper = sparse.triu(sparse.vstack(rows, format="csr"), 1)
        return cls(widened, walls_m, corners, sparse.csr_array(upper + upper.T), slack_m)

    def are_clear(self, starts_m: Floats, ends_m: Floats) -> Bools:
        """Say of straight lines that start on open ground whether they stay on it."""
        clear = np.zeros(len(starts_m), bool)
        see_lines(self.walls_m, starts_m, ends_m, clear)
        return clear

    def find_detours(self, xy_m: Floats, pairs: Ints, most_ratio: float = np.inf) -> list[Floats | None]:
        """Return the bends of the shortest path for each pair of nodes that cannot see each other.

        There is None where no path is found; the search may end at `most_ratio` times the straight distance.
        It spreads from the second of each pair, so that should be the one that many pairs share.
        """
        detours: list[Floats | None] = [None] * len(pairs)
        count = len(self.corners)
        if not count or not len(pairs):
            return detours
        nodes, ends = np.unique(pairs, return_inverse=True)
        targets, sources = ends.reshape(-1, 2).T
        viewers = np.pad(xy_m[nodes], ((0, 0), (0, 4)))
        parts = np.split(viewers, range(_ROWS, len(viewers), _ROWS))
        sight = sparse.vstack(
            [_see(self.walls_m, v, self.corners, self.slack_m) for v in parts], format="csr"
        )
        graph_m = sparse.vstack([self.graph_m, sight], format="csr")  # no line leads into a node
        graph_m.resize(count + len(nodes), count + len(nodes))
        straight_m = np.linalg.norm(xy_m[pairs[:, 0]] - xy_m[pairs[:, 1]], axis=1)
        distinct = np.unique(sources)
        for batch in np.split(distinct, range(_ROWS, len(distinct), _ROWS)):
            which = np.flatnonzero(np.isin(sources, batch))
            limit_m = most_ratio * straight_m[which].max()
            reach_m, before = dijkstra(
                graph_m, indices=count + batch, return_predecessors=True, limit=limit_m
            )
            for number, row in zip(which, np.searchsorted(batch, sources[which]), strict=True):
                seen = slice(*sight.indptr[targets[number] : targets[number] + 2])
                total_m = reach_m[row, sight.indices[seen]] + sight.data[seen]
                if np.isfinite(total_m).any():
                    way = [sight.indices[seen][total_m.argmin()]]
                    while before[row, way[-1]] < count:
                        way.append(before[row, way[-1]])
                    detours[number] = self.corners[way, :2]
        return detours


def _see(walls_m: Floats, viewers: Floats, corners: Floats, slack_m: float) -> sparse.csr_array:
    """Return the distances (viewers, corners) along lines of sight. A corner at the viewer is left out."""
    seen = np.zeros((len(viewers), len(corners)), bool)
    see_corners(walls_m, viewers, corners, slack_m, seen)
    i, j = np.argwhere(seen).T.astype(np.int32)
    length_m = np.linalg.norm(viewers[i, :2] - corners[j, :2], axis=1)
    apart = length_m > 0
    return sparse.csr_array((length_m[apart], (i[apart], j[apart])), shape=seen.shape)


def _find_corners(ground: shapely.Geometry) -> Floats:
    """Return the vertices at which an obstacle juts into the ground."""
    corners = [np.zeros((0, 6))]
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(ground)))
    for ring in shapely.remove_repeated_points(rings):
        xy_m = shapely.get_coordinates(ring)
        after = np.diff(xy_m, axis=0)
        after /= np.linalg.norm(after, axis=1, keepdims=True)
        before = np.roll(after, 1, axis=0)
        turns_right = before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0]
        corners.append(np.hstack([xy_m[:-1], before, after])[turns_right])
    return np.concatenate(corners)


def _index_walls(edges_m: Floats) -> Floats:
    """Return edges (edges, 2, 2) under a binary tree of boxes, as `is_clear` describes it."""
    leaves = 1 << len(edges_m).bit_length()
    walls_m = np.full((2 * leaves, 4), np.nan)
    if len(edges_m):
        # A k-d tree orders its points so that each half, quarter and so on lies close together.
        order = KDTree(edges_m.mean(axis=1), leafsize=1).indices
        walls_m[leaves + np.arange(len(order)) * leaves // len(order)] = edges_m[order].reshape(-1, 4)
    starts_m, ends_m = walls_m[leaves:, :2], walls_m[leaves:, 2:]
    low_m, high_m = np.minimum(starts_m, ends_m), np.maximum(starts_m, ends_m)
    while leaves := leaves // 2:
        low_m, high_m = np.fmin(low_m[::2], low_m[1::2]), np.fmax(high_m[::2], high_m[1::2])
        walls_m[leaves : 2 * leaves] = np.hstack([(high_m + low_m) / 2, (high_m - low_m) / 2 + SLACK_M])
    return walls_m
