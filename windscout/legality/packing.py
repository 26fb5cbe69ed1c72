"""Finds places on an empty site: a regular grid where one fits, else as tight a packing as it can."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely
from scipy.spatial import KDTree

from windscout.farm.area import Area
from windscout.farm.arrays import Floats, Ints
from windscout.legality.rounding import to_multiples
from windscout.legality.rules import TOLERANCE_M

_MOST_POINTS = 250_000  # of one lattice
_MOST_TRADED = 15_000  # candidates; on a larger site, trading would take minutes to add a turbine
_TRADES = 6000
_OVERLAPS = (0.04, 0.02, 0.04, 0.06, 0.04, 0.08)  # of the spacing, in one try after another
_SHIFTS = (0.05, 0.3, 0.55, 0.8)  # of a step
_SLACK = 1e-9  # keeps a lattice that spans the site exactly on its inside


@dataclass(frozen=True, eq=False)
class ScaledArea:
    """An area, stretched so that the spacing ellipse is a circle of radius 1."""

    area: Area
    taken: Floats  # (turbines that stay, 2)
    origin_m: Floats
    to_metres: Floats  # (2, 2)
    tolerance: float

    @classmethod
    def of(cls, area: Area, radii_m: Floats, axes: Floats, taken_m: Floats) -> "ScaledArea":
        to_metres = radii_m[:, None] * axes
        origin_m, inverse = area.bounds_m.mean(axis=0), np.linalg.inv(to_metres)
        shape = shapely.transform(area.shape, lambda xy_m: (xy_m - origin_m) @ inverse)
        tolerance = TOLERANCE_M / 10 / radii_m.max()
        return cls(Area(shape), (taken_m - origin_m) @ inverse, origin_m, to_metres, tolerance)

    def free(self, points: Floats) -> Floats:
        """Return those of the points that keep their distance from the turbines that stay."""
        if len(self.taken) and len(points):
            return points[KDTree(self.taken).query(points)[0] >= 1]
        return points


def pack(scaled: ScaledArea, count: int) -> Floats:
    """Return at most `count` legal places (places, 2), in metres."""
    best = np.zeros((0, 2))
    for points in _attempts(scaled, count):
        best = max(best, points, key=len)
        if len(best) >= count:
            break
    keep = np.linspace(0, len(best) - 1, min(count, len(best))).round().astype(int)
    return best[keep] @ scaled.to_metres + scaled.origin_m


def pack_nodes(scaled: ScaledArea, area: Area, step_m: float, count: int) -> Floats:
    """Return at most `count` legal places (places, 2), in metres that are multiples of a step."""
    stride_m = step_m * np.ceil(np.sqrt(np.ptp(area.bounds_m, axis=0).prod() / _MOST_POINTS) / step_m)
    low_m, high_m = to_multiples(area.bounds_m, step_m)
    axes_m = (np.arange(low, high + stride_m / 2, stride_m) for low, high in zip(low_m, high_m, strict=True))
    nodes_m = to_multiples(np.stack(np.meshgrid(*axes_m), axis=-1).reshape(-1, 2), step_m)
    nodes = scaled.free((nodes_m[area.holds(nodes_m)] - scaled.origin_m) @ np.linalg.inv(scaled.to_metres))
    points = _take_greedily(nodes, count, scaled.tolerance)
    if len(points) < min(count, len(nodes)) and len(nodes) <= _MOST_TRADED:
        traded = _trade_places(nodes, count, 1 - scaled.tolerance, np.random.default_rng(0))
        points = max(points, traded, key=len)
    return to_multiples(points @ scaled.to_metres + scaled.origin_m, step_m)


def crowded_packings(scaled: ScaledArea, count: int) -> Iterator[Floats]:
    """Yield sets of `count` places (count, 2), in metres, that fall a few percent short of the spacing.

    Places on a raster seldom hit a tight packing exactly, but one that nearly does can be pushed apart.
    """
    shape, rng = scaled.area.shape, np.random.default_rng(0)
    if 42 * shape.area + 12 * shape.length > _MOST_TRADED:
        return
    edge = shapely.get_coordinates(shapely.segmentize(shapely.simplify(shape.boundary, 0.005), 1 / 12))
    inner = _lattice(scaled, shapely.get_coordinates(shape.convex_hull), 0, 1 / 6, staggered=True)
    candidates = np.vstack([scaled.free(np.unique(edge, axis=0)), inner])
    for overlap in _OVERLAPS if count <= len(candidates) <= _MOST_TRADED else ():
        points = _trade_places(candidates, count, 1 - overlap, rng)
        if len(points) == count:
            yield points @ scaled.to_metres + scaled.origin_m


def _attempts(scaled: ScaledArea, count: int) -> Iterator[Floats]:
    """Yield sets of legal points: ever denser grids, then hexagonal lattices, then greedy packings."""
    shape = scaled.area.shape
    corners = shapely.get_coordinates(shapely.oriented_envelope(shape))
    principal = float(np.arctan2(*(corners[1] - corners[0])[::-1]))
    hull = shapely.get_coordinates(shape.convex_hull)
    extent = float(np.linalg.norm(np.ptp(hull, axis=0)))
    spacings = np.geomspace(max(extent, 1), 1, 2 + int(40 * np.log(max(extent, 1))))
    for spacing in spacings:
        yield _lattice(scaled, hull, principal, spacing, staggered=False)
        if 0.5 * count <= shape.area / spacing**2 <= 2 * count:
            # On a ragged site, a grid that spans its box loses its outer rows.
            for angle, x, y in product((principal, principal + np.pi / 4), _SHIFTS, _SHIFTS):
                yield _lattice(scaled, hull, angle, spacing, staggered=False, shift=(x, y))
    for angle in principal + np.radians(np.arange(0, 180, 7.5)):
        yield _lattice(scaled, hull, angle, 1, staggered=True)
    edge = shapely.segmentize(shape.boundary, max(1 / 64, shape.length / _MOST_POINTS))
    inner = _lattice(scaled, hull, principal, max(1 / 6, extent / np.sqrt(_MOST_POINTS / 2)), staggered=True)
    candidates = np.vstack([scaled.free(shapely.get_coordinates(edge)), inner])
    yield _take_greedily(candidates, count, scaled.tolerance)  # round the edge first
    for angle in principal + np.radians([1, 91, 181, 271, 46, 136]):
        order = np.argsort(candidates @ [np.cos(angle), np.sin(angle)])
        yield _take_greedily(candidates[order], count, scaled.tolerance)


def _lattice(
    scaled: ScaledArea,
    hull: Floats,
    angle: float,
    spacing: float,
    staggered: bool,
    shift: tuple[float, float] | None = None,
) -> Floats:
    """Return the free points of a lattice, at least `spacing` apart. Unshifted, it spans the area."""
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    low, high = (hull @ turn.T).min(axis=0), (hull @ turn.T).max(axis=0)
    steps = spacing * (np.array([0.5, np.sqrt(3) / 2]) if staggered else np.ones(2))
    counts = ((high - low + scaled.tolerance) / steps).astype(int) + 1
    if counts.prod(dtype=float) > 4 * _MOST_POINTS:
        return np.zeros((0, 2))
    i, j = (index.ravel() for index in np.meshgrid(np.arange(counts[0]), np.arange(counts[1])))
    index = np.column_stack([i, j])[(i + j) % 2 == 0] if staggered else np.column_stack([i, j])
    if shift:
        points = (low + (index + shift) * steps) @ turn
    else:
        share = (index - (counts - 1) / 2) / np.maximum(counts - 1, 1)
        points = ((low + high) / 2 + share * (high - low) * (1 - _SLACK)) @ turn
    return scaled.free(points[scaled.area.holds(points)])


def _take_greedily(candidates: Floats, count: int, tolerance: float) -> Floats:
    """Go through the candidates in order, and take each that keeps its distance from those taken."""
    tree, barred = KDTree(candidates), np.zeros(len(candidates), bool)
    chosen: list[int] = []
    for i in range(len(candidates)):
        if not barred[i] and len(chosen) < count:
            chosen.append(i)
            barred[tree.query_ball_point(candidates[i], 1 - tolerance)] = True
    return candidates[chosen]


def _trade_places(candidates: Floats, count: int, spacing: float, rng: np.random.Generator) -> Floats:
    """Return up to `count` candidates that keep a spacing, by a tabu search.

    A free candidate is taken at once. Else one that a single chosen point bars takes that point's place.
    """
    tree = KDTree(candidates)
    chosen: dict[int, Ints] = {}  # each with the candidates that it bars, itself among them
    barred_by, tabu_until = np.zeros((2, len(candidates)), int)
    best: list[int] = []
    for trade in range(_TRADES):
        rank = np.where(tabu_until <= trade, barred_by, len(candidates))
        rank[list(chosen)] = len(candidates)
        # Now and then any candidate is forced in, which shakes the packing out of a dead end.
        options = np.flatnonzero(rank == rank.min() if trade % 200 else rank < len(candidates))
        if len(best) >= count or rank.min() == len(candidates):
            break
        new = int(options[rng.integers(len(options))])
        near = np.array(tree.query_ball_point(candidates[new], spacing))
        for old in chosen.keys() & set(near.tolist()):
            barred_by[chosen.pop(old)] -= 1
            tabu_until[old] = trade + 10
        chosen[new] = near
        barred_by[near] += 1
        if len(chosen) > len(best):
            best = list(chosen)
    return candidates[best]
