"""The stages of a search for a regular layout."""

from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.pattern import Lattice
from windscout.search.annealing import moves
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.cooling import log_uniform
from windscout.search.kernels import lattice, rows
from windscout.search.kernels.anneal import Cooling
from windscout.search.kernels.lattice import EAST, LANE, SHAPES
from windscout.search.patterns.builder import MOST_CROWD, PatternBuilder, PatternLayout, builder_of
from windscout.search.population.tasks import Candidate, Plan, Stage, Turn

_STARTS_PER_SWEEP = 2
_COLD = 2e-4  # of a turbine's wake loss
_LONGEST_S = 4.0
_SHAPE_S, _START_S = 2e-4, 2e-4  # beside the readings of the pair table


@dataclass(frozen=True, eq=False)
class NewPattern:
    start_m: Floats  # where the locked turbines stand
    sweeps: int
    from_initial: bool  # take the lattice that the initial layout nearly follows, if there is one


@dataclass(frozen=True, eq=False)
class Variation:
    start_m: Floats
    sweeps: int
    lattice: list[float]


def builder_in(context: SearchContext) -> PatternBuilder:
    return builder_of(context.objective.farm)


def score_pattern(context: SearchContext, layout: PatternLayout | None) -> Candidate | None:
    if layout is None:
        return None
    return Candidate(layout.xy_m, context.score(layout.xy_m), list(layout.lattice))


def sweep_cost_s(context: SearchContext) -> float:
    n = len(context.movable)
    if builder_in(context).pattern.kind == "rows":
        return n * context.pace.move_s
    return n * context.pace.move_s + (SHAPES * n * context.pace.trial_s + _SHAPE_S)


def size_task(context: SearchContext, turn: Turn, each_s: float, fewest: int, most: int) -> tuple[int, float]:
    """Return how many rounds of `each_s` seconds a task gets, and its seconds with the scoring."""
    rounds = int(np.clip(min(max(turn.planned_s / 6, 0.02), _LONGEST_S) / each_s, fewest, most))
    scoring_s = (
        context.model_cost_s if context.ranks_by_model else len(context.movable) * context.pace.trial_s
    )
    return rounds, rounds * each_s + scoring_s


def climb(
    context: SearchContext,
    q: Floats,
    taken: Ints,
    sweeps: int,
    heat: float,
    rng: np.random.Generator,
    plan: lattice.Plan | None = None,
) -> float:
    """Anneal a lattice and the points taken, in place. Return the loss on the pair table."""
    builder, table, abort = builder_in(context), context.table, context.abort.flag
    local_m, cooling = builder.local(context.objective.start_m), _cooling(context, sweeps, heat)
    plan = plan or builder.plan
    return float(lattice.climb(table, builder.site, plan, q, taken, local_m, cooling, rng, abort))


def warm_up(context: SearchContext) -> None:
    """Compile or load the kernels that the farm's search needs."""
    moves.warm_up(context)
    if context.objective.farm.placement.pattern is None:
        return
    builder, rng = builder_in(context), np.random.default_rng(0)
    q = builder.q_of(builder.first.lattice)
    climb(context, q.copy(), np.zeros((builder.shapes.count, 2), np.int64), 0, 1.0, rng)
    builder.shrink(np.zeros((0, 6)))
    if builder.pattern.kind == "rows":
        _slide(context, q, builder.first.xy_m, 0, 1.0, rng)


def _cooling(context: SearchContext, sweeps: int, heat: float) -> Cooling:
    temperatures = (context.unit_mwh * heat, context.unit_mwh * min(_COLD, heat))
    return Cooling(sweeps, temperatures, (1.0, 1.0), context.objective.mean_spacing_m, 0.2)


def _new_lattice(
    context: SearchContext, sweeps: int, from_initial: bool, rng: np.random.Generator
) -> PatternLayout | None:
    """Anneal the best of some new lattices. They are of one sort, since the table misranks unlike ones."""
    builder, count = builder_in(context), _STARTS_PER_SWEEP * sweeps
    crowd = 1 + (MOST_CROWD - 1 + 2 / np.sqrt(builder.shapes.count)) * rng.random() ** 2
    if builder.given is not None and from_initial:
        lattices = builder.given[None].copy()
    elif rng.random() < 0.5:
        lattices = builder.shapes.along_edges(rng, 1 + count // 8, crowd)
    else:
        lattices = builder.shapes.random(rng, count, crowd)
    holds_all = builder.shrink(lattices) >= builder.shapes.count
    starts = [(q, builder.some_points(q, rng)) for q in lattices[holds_all]]
    if not starts:
        return None
    q, taken = min(starts, key=lambda start: climb(context, start[0], start[1], 0, 1.0, rng))
    climb(context, q, taken, sweeps, log_uniform(0.005, 0.06, rng), rng)
    return builder.on_points(q, taken)


def _slide(
    context: SearchContext, q: Floats, xy_m: Floats, sweeps: int, heat: float, rng: np.random.Generator
) -> Candidate | None:
    """Seat the turbines on some rows, and anneal them along these."""
    builder, cooling = builder_in(context), _cooling(context, sweeps, heat)
    local_m = builder.local(xy_m)
    if builder.seat(q, local_m) < builder.shapes.count:
        return None
    rows.slide(context.table, builder.site, builder.plan, q, local_m, cooling, rng, context.abort.flag)
    return score_pattern(context, builder.layout_of(q, local_m))


def _plan_grid(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[NewPattern]:
    starts_s = _STARTS_PER_SWEEP * (len(context.movable) * context.pace.trial_s / 2 + _START_S)
    sweeps, seconds = size_task(context, turn, sweep_cost_s(context) + starts_s, 2, 40)
    return Plan(NewPattern(turn.member.xy_m, sweeps, from_initial=turn.planned == 0), seconds)


def _grid(context: SearchContext, task: NewPattern, rng: np.random.Generator) -> Candidate | None:
    return score_pattern(context, _new_lattice(context, task.sweeps, task.from_initial, rng))


def _plan_variation(context: SearchContext, turn: Turn, most_sweeps: int) -> Plan[Variation]:
    assert turn.member.lattice is not None
    sweeps, seconds = size_task(context, turn, sweep_cost_s(context), 2, most_sweeps)
    return Plan(Variation(turn.member.xy_m, sweeps, turn.member.lattice), seconds, turn.member)


def _plan_regrid(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Variation]:
    return _plan_variation(context, turn, 200)


def _regrid(context: SearchContext, task: Variation, rng: np.random.Generator) -> Candidate | None:
    """Anneal a member's lattice, and which of its points are taken."""
    builder, parent = builder_in(context), Lattice(*task.lattice)
    q, taken = (
        builder.q_of(parent),
        parent.indices(task.start_m[builder.plan.movers]).round().astype(np.int64),
    )
    climb(context, q, taken, task.sweeps, log_uniform(0.001, 0.08, rng), rng)
    return score_pattern(context, builder.on_points(q, taken))


def _plan_rows(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[NewPattern]:
    sweeps, seconds = size_task(context, turn, sweep_cost_s(context), 2, 200)
    return Plan(NewPattern(turn.member.xy_m, sweeps, from_initial=turn.planned == 0), seconds)


def _rows(context: SearchContext, task: NewPattern, rng: np.random.Generator) -> Candidate | None:
    """Anneal the turbines along new rows, or along those of a new lattice."""
    builder = builder_in(context)
    if task.from_initial or rng.random() < 0.25:
        start = _new_lattice(context, 1 + task.sweeps // 8, task.from_initial, rng)
        if start is None:
            return None
        return _slide(context, builder.q_of(start.lattice), start.xy_m, task.sweeps, 0.03, rng)
    spread_m = context.objective.origin_m + rng.random(task.start_m.shape) * builder.site.size_m
    xy_m = np.where(builder.rules.movable[:, None], spread_m, task.start_m)
    return _slide(context, builder.shapes.rows(rng, tightest=False), xy_m, task.sweeps, 0.12, rng)


def _plan_reseat(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Variation]:
    return _plan_variation(context, turn, 300)


def _reseat(context: SearchContext, task: Variation, rng: np.random.Generator) -> Candidate | None:
    """Anneal the turbines along a member's rows, as they are or turned, spread and shifted a little."""
    builder = builder_in(context)
    q, size = builder.q_of(Lattice(*task.lattice)), log_uniform(0.001, 0.03, rng)
    q[EAST:] = task.start_m[rng.choice(builder.plan.movers)] - context.objective.origin_m
    change, is_changed = rng.normal(0, size, 6), rng.random(6) < 0.25
    q += np.where(is_changed, change, 0) * [1, 0, 1, 0, *builder.site.size_m]
    q[: LANE + 1] = q[: LANE + 1].clip(builder.plan.low[: LANE + 1], builder.plan.high[: LANE + 1])
    return _slide(context, q, task.start_m, task.sweeps, log_uniform(0.003, 0.08, rng), rng)


def refit(
    context: SearchContext, xy_m: Floats, like: list[float] | None, sweeps: int, rng: np.random.Generator
) -> Candidate | None:
    """Fit the turbines to the lattice that another number of them followed, or else to the first one."""
    builder, found = builder_in(context), None
    if like is not None:
        q, heat = builder.q_of(Lattice(*like)), log_uniform(0.003, 0.06, rng)
        if builder.pattern.kind == "rows":
            found = _slide(context, q, xy_m, sweeps, heat, rng)
        elif builder.shrink(q[None])[0] >= builder.shapes.count:
            taken = builder.some_points(q, rng)
            climb(context, q, taken, sweeps // 3, heat, rng)
            found = score_pattern(context, builder.on_points(q, taken))
    return found or score_pattern(context, builder.first)


GRID = Stage("grid", NewPattern, _plan_grid, _grid)
REGRID = Stage("regrid", Variation, _plan_regrid, _regrid)
ROWS = Stage("rows", NewPattern, _plan_rows, _rows)
RESEAT = Stage("reseat", Variation, _plan_reseat, _reseat)
