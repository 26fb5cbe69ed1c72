"""The paths of candidate links."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windscout.economics.cables.passages import Passages
from windscout.farm.arrays import Floats, Ints

NUDGE_M = 0.003  # by which a node on an edge counts as standing off it
_JITTER_M = 0.0002
_ANGLES = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_PROBES_M = 0.01 * np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])  # feel for open ground round a node
_STRAIGHT = np.zeros((0, 2))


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
        points_m[is_bend] = np.concatenate([_STRAIGHT, *filter(len, self.bends_m)])
        return points_m

    @cached_property
    def length_m(self) -> Floats:
        legs_m = np.linalg.norm(np.diff(self.points_m, axis=0), axis=1)
        legs_m[self.first[1:-1] - 1] = 0
        return np.add.reduceat(legs_m, self.first[:-1])

    def nudged(self, passages: Passages | None) -> "Paths":
        """Return the paths with their nodes moved by a hair, so that a node is passed on one side.

        Where a node stands on the edge of an obstacle, paths along that edge pass between the two.
        """
        xy_m = self.xy_m + jitter_m(len(self.xy_m))
        if passages:
            outwards = passages.ground.holds(self.xy_m[:, None] + _PROBES_M) @ _PROBES_M
            size_m = np.linalg.norm(outwards, axis=1, keepdims=True)
            xy_m += NUDGE_M * outwards / size_m.clip(NUDGE_M)
        return replace(self, xy_m=xy_m)


def jitter_m(count: int) -> Floats:
    """Return fixed small shifts (count, 2), after which no three nodes are in a line."""
    return np.random.default_rng(0).uniform(-_JITTER_M, _JITTER_M, (count, 2))


def find_bends(
    passages: Passages | None, xy_m: Floats, pairs: Ints, most_ratio: float = np.inf
) -> list[Floats | None]:
    """Return the bends (bends, 2) of the shortest path between each pair of nodes, or None without one."""
    bends: list[Floats | None] = [_STRAIGHT] * len(pairs)
    if passages is None:
        return bends
    is_open = passages.ground.holds(xy_m)[pairs].all(axis=1)
    for number in np.flatnonzero(~is_open):
        bends[number] = None
    blocked = np.flatnonzero(is_open & ~passages.are_clear(xy_m[pairs[:, 0]], xy_m[pairs[:, 1]]))
    for number, detour in zip(blocked, passages.find_detours(xy_m, pairs[blocked], most_ratio), strict=True):
        bends[number] = detour
    return bends
