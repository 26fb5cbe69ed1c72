"""The tasks of a search for a regular layout. Each is a pure function of the workshop and its description."""

from dataclasses import replace

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.pattern import Lattice
from windscout.search.annealing.context import SearchContext
from windscout.search.kernels import lattice, rows
from windscout.search.kernels.anneal import Cooling
from windscout.search.kernels.lattice import EAST, LANE, Plan
from windscout.search.patterns.builder import MOST_CROWD, PatternBuilder, PatternLayout
from windscout.search.population.tasks import Task, log_uniform

STARTS_PER_SWEEP = 2
_COLD = 2e-4  # of a turbine's wake loss


def climbed(
    context: SearchContext,
    q: Floats,
    taken: Ints,
    sweeps: int,
    heat: float,
    rng: np.random.Generator,
    plan: Plan | None = None,
) -> float:
    """Anneal a lattice and the points taken, in place; returns the loss on the table."""
    builder = _builder(context)
    local_m, cooling = builder.local(context.objective.start_m), _cooling(context, sweeps, heat)
    return float(
        lattice.climb(
            context.table,
            builder.site,
            plan or builder.plan,
            q,
            taken,
            local_m,
            cooling,
            rng,
            context.abort.flag,
        )
    )


def _builder(context: SearchContext) -> PatternBuilder:
    assert context.builder is not None
    return context.builder


def _cooling(context: SearchContext, sweeps: int, heat: float) -> Cooling:
    temperatures = (context.unit_mwh * heat, context.unit_mwh * min(_COLD, heat))
    return Cooling(sweeps, temperatures, (1.0, 1.0), context.objective.mean_spacing_m, 0.2)


def _grid(context: SearchContext, task: Task, rng: np.random.Generator) -> PatternLayout | None:
    """The best of some new lattices, annealed. They are of one sort, since the table misranks unlike ones."""
    builder, count = _builder(context), STARTS_PER_SWEEP * task.sweeps
    crowd = 1 + (MOST_CROWD - 1 + 2 / np.sqrt(builder.shapes.count)) * rng.random() ** 2
    if builder.given is not None and task.size:
        lattices = builder.given[None].copy()
    elif rng.random() < 0.5:
        lattices = builder.shapes.along_edges(rng, 1 + count // 8, crowd)
    else:
        lattices = builder.shapes.random(rng, count, crowd)
    starts = [
        (q, builder.some_points(q, rng)) for q in lattices[builder.shrunk(lattices) >= builder.shapes.count]
    ]
    if not starts:
        return None
    q, taken = min(starts, key=lambda start: climbed(context, start[0], start[1], 0, 1.0, rng))
    climbed(context, q, taken, task.sweeps, log_uniform(0.005, 0.06, rng), rng)
    return builder.on_points(q, taken)


def _regrid(context: SearchContext, task: Task, rng: np.random.Generator) -> PatternLayout | None:
    builder, parent = _builder(context), Lattice(*task.lattice or ())
    q, taken = builder.q_of(parent), parent.indices(task.xy_m[builder.plan.movers]).round().astype(np.int64)
    climbed(context, q, taken, task.sweeps, log_uniform(0.001, 0.08, rng), rng)
    return builder.on_points(q, taken)


def _rows(context: SearchContext, task: Task, rng: np.random.Generator) -> PatternLayout | None:
    """New rows, or those of a new lattice, with the turbines annealed along them."""
    builder = _builder(context)
    if task.size or rng.random() < 0.25:
        start = _grid(context, replace(task, sweeps=1 + task.sweeps // 8), rng)
        return start and _slid(context, builder.q_of(start.lattice), start.xy_m, task.sweeps, 0.03, rng)
    spread_m = context.objective.origin_m + rng.random(task.xy_m.shape) * builder.site.size_m
    xy_m = np.where(builder.rules.movable[:, None], spread_m, task.xy_m)
    return _slid(context, builder.shapes.rows(rng, tightest=False), xy_m, task.sweeps, 0.12, rng)


def _reseat(context: SearchContext, task: Task, rng: np.random.Generator) -> PatternLayout | None:
    """A parent's rows, as they are or turned, spread and shifted a little."""
    builder = _builder(context)
    q, size = builder.q_of(Lattice(*task.lattice or ())), log_uniform(0.001, 0.03, rng)
    q[EAST:] = task.xy_m[rng.choice(builder.plan.movers)] - context.objective.origin_m
    q += rng.normal(0, size, 6) * (rng.random(6) < 0.25) * [1, 0, 1, 0, *builder.site.size_m]
    q[: LANE + 1] = q[: LANE + 1].clip(builder.plan.low[: LANE + 1], builder.plan.high[: LANE + 1])
    return _slid(context, q, task.xy_m, task.sweeps, log_uniform(0.003, 0.08, rng), rng)


def _slid(
    context: SearchContext, q: Floats, xy_m: Floats, sweeps: int, heat: float, rng: np.random.Generator
) -> PatternLayout | None:
    builder = _builder(context)
    local_m = builder.local(xy_m)
    if builder.seated(q, local_m) < builder.shapes.count:
        return None
    rows.slide(
        context.table,
        builder.site,
        builder.plan,
        q,
        local_m,
        _cooling(context, sweeps, heat),
        rng,
        context.abort.flag,
    )
    return builder.draft(q, local_m)


def warm_up(context: SearchContext) -> None:
    """Compile or load the kernels."""
    builder, rng = _builder(context), np.random.default_rng(0)
    q = builder.q_of(builder.first.lattice)
    climbed(context, q.copy(), np.zeros((builder.shapes.count, 2), np.int64), 0, 1.0, rng)
    builder.shrunk(np.zeros((0, 6)))
    if builder.pattern.kind == "rows":
        _slid(context, q, builder.first.xy_m, 0, 1.0, rng)


MOVES = {"grid": _grid, "regrid": _regrid, "rows": _rows, "reseat": _reseat}
