"""A farm's pattern on its site: the limits for the kernels, and a first legal layout that follows it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import shapely

from windscout.farm.area import Area
from windscout.farm.arrays import Floats, Ints
from windscout.farm.errors import NoLegalLayoutError
from windscout.farm.farm import Farm
from windscout.farm.pattern import WIDEST_SKEW_DEG, Lattice, Pattern
from windscout.legality.repair import is_settled, rounded
from windscout.legality.rounding import nearest_nodes
from windscout.legality.rules import Rules
from windscout.search.annealing.site_arrays import pack_site
from windscout.search.kernels import lattice, rows
from windscout.search.kernels.lattice import EAST, LANE, STEP, Plan
from windscout.search.kernels.site import SiteArrays
from windscout.search.patterns.shapes import Shapes
from windscout.wakes.kernels.lanes import WIDTH
from windscout.wakes.kernels.pairs import AWAY_M

# A very fine lattice, or very close rows, would hold any layout, and give no lanes worth the name.
MOST_CROWD = 1.3  # cells of the site for each turbine, unless the limits or a tight site ask for more
_LEAST_LANE = 0.9  # of the side of each turbine's share of the site, unless the user gives a least width
_MARGIN_M = 0.01  # on the spacing, where the kernels judge it in float32
_ROUNDING_STEPS = 0.71  # of `layout.round_to`: the furthest that a place is from its nearest node
_SKEW_DEG = 45
_BATCH, _BATCHES = 300, 12
_MOST_ROUNDED = 40  # lattices of a batch; under too coarse a step thousands fit, and none can be rounded
SHRINKS = 60


@dataclass(frozen=True, eq=False)
class PatternLayout:
    """A legal layout, and the lattice that it follows."""

    xy_m: Floats  # (n, 2)
    lattice: Lattice


@dataclass(frozen=True, eq=False)
class PatternBuilder:
    """Makes legal layouts that follow a pattern. Its lattices `q` are in the kernels' form."""

    pattern: Pattern
    rules: Rules
    site: SiteArrays
    plan: Plan
    shapes: Shapes
    given: Floats | None  # the lattice that the initial layout nearly follows

    def local(self, xy_m: Floats) -> Floats:
        return self.rules.with_neighbors(xy_m) - self.rules.bounds_m[0]

    def lattice_of(self, q: Floats) -> Lattice:
        angles, lengths = np.degrees(q[[0, 3]]).tolist(), np.exp(q[[STEP, LANE]]).tolist()
        return Lattice(
            angles[0], lengths[0], lengths[1], angles[1], *(q[EAST:] + self.rules.bounds_m[0]).tolist()
        )

    def q_of(self, given: Lattice) -> Floats:
        shape = [np.radians(given.direction_deg), *np.log(given[1:3]), np.radians(given.skew_deg)]
        return np.append(np.clip(shape, self.plan.low, self.plan.high), given[-2:] - self.rules.bounds_m[0])

    def shrink(self, lattices: Floats, tries: int = SHRINKS) -> Ints:
        """Shrink lattices (k, 6) in place until they hold the turbines. Return the points that each has."""
        return lattice.shrink(
            self.site, self.plan, lattices, tries, np.empty((self.plan.capacity, 2), np.int64)
        )

    def some_points(self, q: Floats, rng: np.random.Generator) -> Ints:
        """Draw the i and j of a point for each mover, outer ones first. The lattice must hold them."""
        points = np.empty((self.plan.capacity, 2), np.int64)
        points = points[: lattice.shrink(self.site, self.plan, q[None].copy(), 1, points)[0]]
        out_m = np.linalg.norm((points - points.mean(axis=0)) @ self.lattice_of(q).steps_m, axis=1)
        return points[np.argsort(-out_m * rng.random(len(points)), kind="stable")[: len(self.plan.movers)]]

    def on_points(self, q: Floats, taken: Ints | Floats) -> PatternLayout | None:
        local_m = self.local(self.rules.initial_m)
        local_m[self.plan.movers] = q[EAST:] + taken @ self.lattice_of(q).steps_m
        return self.layout_of(q, local_m)

    def layout_of(self, q: Floats, local_m: Floats) -> PatternLayout | None:
        """Return what the kernels made as a layout, or None where the exact check finds fault with it.

        A turbine that is rounded to `layout.round_to` stays within that step of its place in the pattern.
        """
        exact_m, step_m = local_m[: len(self.rules)] + self.rules.bounds_m[0], self.rules.round_to_m
        xy_m = nearest_nodes(exact_m, self.rules) if step_m else rounded(exact_m, self.rules)
        if step_m and np.linalg.norm(xy_m - exact_m, axis=1).max() > step_m:
            return None
        return PatternLayout(xy_m, self.lattice_of(q)) if is_settled(xy_m, self.rules) else None

    def seat(self, q: Floats, local_m: Floats) -> int:
        """Move turbines onto the rows in place. Return how many found a seat."""
        return int(rows.seat(self.site, self.plan, q, local_m))

    @cached_property
    def first(self) -> PatternLayout:
        """The widest layout that a short search finds. Raises NoLegalLayoutError if none holds all."""
        rng, wanted, most = np.random.default_rng(0), len(self.plan.movers), 0
        if self.given is not None:
            taken = self.lattice_of(self.given).indices(self.rules.initial_m[self.plan.movers]).round()
            if layout := self.on_points(self.given, taken.astype(np.int64)):
                return layout
        for batch in range(_BATCHES):
            count = max(_BATCH * (1 + batch) * 100 // (wanted + 100), 30)
            lattices = np.vstack(
                [self.shapes.along_edges(rng, count // 6, 1), self.shapes.random(rng, count, 1)]
            )
            if batch:
                lattices = np.vstack([lattices, self.shapes.tight(rng, count // 6, self.plan.radii_m.min())])
            counts = self.shrink(lattices)
            most, cells = max(most, counts.max()), lattices[:, STEP] + lattices[:, LANE]
            fitting = lattices[[k for k in np.argsort(-cells, kind="stable") if counts[k] >= wanted]]
            for q in fitting[:_MOST_ROUNDED] if self.rules.round_to_m else fitting:
                if layout := self.on_points(q, self.some_points(q, rng)):
                    return layout
            if self.pattern.kind != "rows":
                continue
            for _ in range(8):
                q, local_m = self.shapes.rows(rng, tightest=True), self.local(self.rules.initial_m)
                local_m[self.plan.movers] = self.site.size_m * rng.integers(2, size=2)  # packed from a corner
                most = max(most, seats := self.seat(q, local_m))
                if seats == wanted and (layout := self.layout_of(q, local_m)):
                    return layout
        raise _no_room(self.pattern, int(most), self.rules)


@lru_cache(maxsize=40)  # a search of number and types has a farm for each lineup
def builder_of(farm: Farm) -> PatternBuilder:
    """Return the builder of a farm's pattern. It leaves room for rounding, unless then nothing fits."""
    if step_m := farm.placement.round_to_m:
        with suppress(NoLegalLayoutError):
            if (roomy := _make_builder(farm, _ROUNDING_STEPS * step_m)).first:
                return roomy
    return _make_builder(farm, 0.0)


def _make_builder(farm: Farm, leeway_m: float) -> PatternBuilder:
    """Make a builder whose layouts stay legal if each turbine moves by up to `leeway_m`."""
    assert farm.placement.pattern is not None
    rules = Rules.of(farm)
    movers = np.flatnonzero(rules.movable)
    shape = shapely.intersection_all([rules.areas[number].shape for number in set(rules.area_of[movers])])
    area = Area(shape.buffer(-leeway_m, join_style="mitre") if leeway_m else shape)
    if area.is_empty:
        raise _no_room(farm.placement.pattern, 0, rules)
    widened_m = rules.widened(2 * leeway_m).radii_m
    radii_m, origin_m = widened_m[movers].max(axis=0), rules.bounds_m[0]
    widened_m[movers] = radii_m
    alike = replace(
        rules,
        areas=(*rules.areas, area),
        area_of=np.full(len(rules), len(rules.areas)),
        radii_m=widened_m + _MARGIN_M,
    )
    hull = (shapely.get_coordinates(area.shape.convex_hull)[:-1] - origin_m) @ [1, 1j]
    mean_spacing_m, span_m = np.sqrt(area.shape.area / len(movers)), 2 * np.abs(hull).max()
    low, high = _limits(farm.placement.pattern, radii_m, mean_spacing_m, span_m, leeway_m)
    shapes = Shapes(low, high, hull, area.shape.area, len(movers))
    fixed_m = np.full((-(-len(widened_m) // WIDTH) * WIDTH, 2), AWAY_M)
    fixed_m[: len(widened_m)] = rules.with_neighbors(rules.initial_m) - origin_m
    fixed_m[movers] = AWAY_M
    plan = Plan(
        low,
        high,
        shapes.log_cell - np.log(MOST_CROWD),
        np.ascontiguousarray(fixed_m.reshape(-1, WIDTH, 2).transpose(0, 2, 1), np.float32),
        movers,
        radii_m,
        int(min(1.2 * (area.shape.area / radii_m.prod() + area.shape.length / radii_m.min()), 200_000))
        + len(movers),
    )
    given = shapes.through(farm.initial.xy_m[movers] - origin_m) if farm.initial else None
    return PatternBuilder(farm.placement.pattern, rules, pack_site(alike), plan, shapes, given)


def _limits(
    pattern: Pattern, radii_m: Floats, mean_spacing_m: float, span_m: float, leeway_m: float
) -> tuple[Floats, Floats]:
    """Return the lowest and highest shape parameters (4,). A usual limit gives way to the user's."""
    least_lane_m = _LEAST_LANE * mean_spacing_m if pattern.kind == "rows" else radii_m.min() / 2
    usual = [(-np.inf, np.inf), (radii_m.min(), span_m), (least_lane_m, span_m), (-_SKEW_DEG, _SKEW_DEG)]
    spans = pattern.direction_deg, pattern.turbine_spacing_m, pattern.row_spacing_m, pattern.skew_deg
    limits = np.array(spans, float)
    limits[1:3, 0] = np.minimum(limits[1:3, 0] + 2 * leeway_m, limits[1:3, 1])  # least widths hold as rounded
    for row, ((low, high), (usual_low, usual_high)) in enumerate(zip(spans, usual, strict=True)):
        if not np.isfinite(low):
            limits[row, 0] = min(usual_low, high)
        if not np.isfinite(high):
            limits[row, 1] = max(usual_high, low)
    limits[3] = limits[3].clip(-WIDEST_SKEW_DEG, WIDEST_SKEW_DEG)
    limits[[0, 3]], limits[1:3] = np.radians(limits[[0, 3]]), np.log(limits[1:3].clip(1))
    return limits[:, 0].copy(), limits[:, 1].copy()


def _no_room(pattern: Pattern, held: int, rules: Rules) -> NoLegalLayoutError:
    locked, what = int((~rules.movable).sum()), "lattice" if pattern.kind == "grid" else "rows"
    beside = f", beside {locked} locked" if locked else ""
    holds_all, held = held + locked >= len(rules), min(held, len(rules) - locked - 1)
    remedy = (
        f"The densest {what} found held {held}{beside}. Ask for fewer "
        "turbines, loosen layout.pattern, or give a smaller site.spacing or a larger site."
    )
    if holds_all and rules.round_to_m:
        remedy = (
            f"They fit the pattern, but not on multiples of {rules.round_to_m:g} m. Give a smaller "
            "layout.round_to, ask for fewer turbines, or loosen layout.pattern."
        )
    return NoLegalLayoutError(held + locked, len(rules), remedy)
