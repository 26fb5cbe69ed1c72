"""Lattices to start from: at random, along a site's edges, or through a given layout. Each is a `q`."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Floats
from windscout.search.kernels.lattice import BEARING, LANE, SKEW, STEP

_LONG_EDGES = 8
_HEXAGON_ASPECT = np.log(2 / np.sqrt(3))
_ON_LATTICE = 0.1  # of a cell


@dataclass(frozen=True, eq=False)
class Shapes:
    """Draws within the limits of the four shape parameters. Points are complex: east + i · north."""

    low: Floats  # (4,)
    high: Floats
    hull: Floats  # (corners,) complex
    area_m2: float
    count: int

    @property
    def log_cell(self) -> float:
        """The logarithm of the cell that each turbine would have if none stood on the edge."""
        return float(np.log(self.area_m2 / self.count))

    @property
    def edge_share(self) -> float:
        """How much larger a cell may be because turbines do stand on the edge."""
        return float(1 + 2.5 / np.sqrt(self.count))

    @cached_property
    def _edges(self) -> Floats:
        runs = np.roll(self.hull, -1) - self.hull
        return runs[np.argsort(-np.abs(runs), kind="stable")[:_LONG_EDGES]]

    def sized(self, log_cell: Floats, aspect: Floats) -> tuple[Floats, Floats]:
        """Return the logarithms of both spacings. Where a limit holds one, the other makes up the cell."""
        lane = np.clip((log_cell - aspect) / 2, self.low[LANE], self.high[LANE])
        step = np.clip(log_cell - lane, self.low[STEP], self.high[STEP])
        return step, np.clip(log_cell - step, self.low[LANE], self.high[LANE])

    def _bearings(self, rng: np.random.Generator, count: int) -> Floats:
        """Draw bearings, half of them along a long edge, where the limits allow."""
        low = self.low[BEARING] if np.isfinite(self.low[BEARING]) else 0.0
        anywhere = rng.uniform(low, min(self.high[BEARING], low + np.pi), count)
        along = (np.pi / 2 - np.angle(rng.choice(self._edges, count)) - low) % np.pi + low
        return np.where((rng.random(count) < 0.5) & (along <= self.high[BEARING]), along, anywhere)

    def random(self, rng: np.random.Generator, count: int, crowd: float) -> Floats:
        """Draw lattices (count, 6) with about `crowd` points for each turbine. Hexagons pack tightest."""
        is_hexagon = rng.random(count) < 0.2
        aspect = np.where(is_hexagon, _HEXAGON_ASPECT, rng.normal(0, 0.5, count))
        skew = np.where(is_hexagon, rng.choice([-1, 1], count) * np.pi / 6, rng.uniform(-0.6, 0.6, count))
        skew = np.where(
            (skew < self.low[SKEW]) | (skew > self.high[SKEW]),
            rng.uniform(self.low[SKEW], self.high[SKEW], count),
            skew,
        )
        step, lane = self.sized(np.full(count, self.log_cell + np.log(self.edge_share / crowd)), aspect)
        origin = rng.choice(self.hull, count)
        origin += (
            (rng.random(count) < 0.7) * np.exp(np.maximum(step, lane)) * (rng.random((count, 2)) @ [1, 1j])
        )
        return np.column_stack([self._bearings(rng, count), step, lane, skew, origin.real, origin.imag])

    def tight(self, rng: np.random.Generator, count: int, spacing_m: float) -> Floats:
        """Draw square and hexagonal lattices (count, 6) at the very spacing, each through a corner."""
        is_hexagon, origin = rng.random(count) < 0.5, rng.choice(self.hull, count)
        step = np.full(count, np.log(spacing_m))
        shape = np.column_stack(
            [self._bearings(rng, count), step, step - is_hexagon * _HEXAGON_ASPECT, is_hexagon * np.pi / 6]
        )
        return np.column_stack([shape.clip(self.low, self.high), origin.real, origin.imag])

    def along_edges(self, rng: np.random.Generator, count: int, crowd: float) -> Floats:
        """Draw lattices (count, 6) that divide a parallelogram of two long edges into whole cells."""
        found = self.random(rng, count, crowd)
        for q in found:
            u, v = rng.choice(self._edges, 2)
            if abs(np.sin(np.angle(v / u))) < 0.5:
                v = 1j * u
            places = np.linalg.solve([[u.real, v.real], [u.imag, v.imag]], [self.hull.real, self.hull.imag])
            corner, (u, v) = places.min(axis=1) @ [u, v], np.ptp(places, axis=1) * [u, v]
            points = crowd * self.count * abs((u.conjugate() * v).imag) / self.area_m2
            along = max(round(np.sqrt(points * abs(u / v)) * np.exp(rng.normal(0, 0.35))), 2)
            stagger = rng.choice([0, 0, 0.5, rng.random()])
            across = max(int(np.ceil(points / (along - bool(stagger) / 2) - 1e-3)), 2)
            a = u / (along - 1)
            q[:] = self.nearest(corner, a, v / (across - 1) + stagger * a)[0]
        return found

    def rows(self, rng: np.random.Generator, tightest: bool) -> Floats:
        """Draw rows (6,) that divide the site into whole lanes, as nearly as the limits allow."""
        bearing = self._bearings(rng, 1)[0]
        right = np.exp(-1j * bearing)
        across_m = (self.hull * right.conjugate()).real
        log_lane = self.low[LANE]
        if not tightest:
            log_lane = max(log_lane, self.log_cell / 2) + rng.uniform(-0.1, 0.4)
        lane_m, sides_m = np.exp(log_lane), np.array([across_m.min(), across_m.max()])
        from_side_m = np.abs(across_m - sides_m[:, None])  # (2, corners)
        is_on_side = from_side_m < lane_m / 20
        # A side that is a corner holds one turbine at most, so a row may do better further in.
        further_in_m = rng.uniform(0, min(lane_m, np.ptp(sides_m)) / 2.5, 2)
        inset_m = np.where(is_on_side.sum(axis=1) < 2, further_in_m, (from_side_m * is_on_side).max(axis=1))
        first_m, last_m = sides_m + inset_m * [1, -1]
        width_m = max(last_m - first_m, 1.0)
        lanes = max(np.floor(width_m / lane_m), 1)
        lane = np.clip(np.log(width_m / lanes), self.low[LANE], self.high[LANE])
        origin = right * rng.choice([first_m, last_m])
        return np.array([bearing, self.low[STEP], lane, 0, origin.real, origin.imag])

    def nearest(self, origin: complex, a: complex, b: complex) -> tuple[Floats, float]:
        """Return the form of a lattice that comes nearest to the limits, held to them, and its distance."""
        ways, middle = [], np.pi / 2
        if np.isfinite(self.low[BEARING]):
            middle = (self.low[BEARING] + self.high[BEARING]) / 2
        for along, other in ((a, b), (b, a), (a + b, a), (a - b, a)):
            ratio = other / along * (-1 if (other / along).imag > 0 else 1)  # to the right of the rows
            bearing = np.pi / 2 - np.angle(along)
            bearing += np.pi * round((middle - bearing) / np.pi)
            for shift in round(ratio.real) + np.array([0, -1, 1]):
                skew = np.arctan((ratio.real - shift) / -ratio.imag)
                ways.append([bearing, np.log(abs(along)), np.log(abs(along) * -ratio.imag), skew])
        held = np.clip(ways, self.low, self.high)
        off = np.abs(held - ways).sum(axis=1)
        return np.append(held[off.argmin()], [origin.real, origin.imag]), float(off.min())

    def through(self, xy_m: Floats) -> Floats | None:
        """Return the lattice (6,) on which a layout nearly stands, if there is one within the limits."""
        points = xy_m @ [1, 1j]
        points = points[np.argsort(np.abs(points - points.mean()), kind="stable")]
        offsets = sorted((p - o for p, o in itertools.combinations(points[:12], 2)), key=abs)
        b = next((b for b in offsets if offsets[0] and abs(np.sin(np.angle(b / offsets[0]))) > 0.3), None)
        if b is None:
            return None
        origin, a = points[0], offsets[0]
        # The fit goes outward, since each round sharpens it for the next.
        for some in (points[:12], points[: max(12, len(points) // 4)], points):
            basis = np.array([[a.real, b.real], [a.imag, b.imag]])
            indices = np.linalg.solve(basis, [(some - origin).real, (some - origin).imag]).T
            terms = np.column_stack([np.ones(len(some)), indices.round()])
            if np.abs(indices - terms[:, 1:]).max() > _ON_LATTICE or np.linalg.matrix_rank(terms) < 3:
                return None
            origin, a, b = np.linalg.lstsq(terms, some)[0]
        q, off = self.nearest(origin, a, b)
        return q if off < 0.01 else None
