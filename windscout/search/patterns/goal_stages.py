"""The stage that anneals a regular layout on goal and limits, where the pair table knows only a part."""

import math

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.pattern import Lattice
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.cooling import log_uniform
from windscout.search.kernels.lattice import EAST, LANE, STEP
from windscout.search.patterns.builder import PatternBuilder, PatternLayout
from windscout.search.patterns.stages import Variation, builder_in, score_pattern, size_task
from windscout.search.population.tasks import Candidate, Plan, Stage, Turn

_MOVES = 20  # of a sweep
_OVERHEAD_S = 7e-4  # of a move, in Python


def _plan_reshape(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Variation]:
    assert turn.member.lattice is not None
    move_s = _OVERHEAD_S + context.objective.surrogate.call_s + len(context.movable) * context.pace.trial_s
    sweeps, seconds = size_task(context, turn, _MOVES * move_s, 3, 200)
    return Plan(Variation(turn.member.xy_m, sweeps, turn.member.lattice), seconds, turn.member)


def _reshape(context: SearchContext, task: Variation, rng: np.random.Generator) -> Candidate | None:
    """Change a member's lattice, or the place of one turbine on it, and let the whole loss decide."""
    builder, objective = builder_in(context), context.objective
    layout = PatternLayout(task.start_m, Lattice(*task.lattice))
    q, taken = builder.q_of(layout.lattice), layout.lattice.indices(task.start_m[builder.plan.movers])
    is_grid = builder.pattern.kind == "grid"
    taken = np.where([is_grid, True], taken.round(), taken)
    heat_mwh = log_uniform(0.001, 0.03, rng) * (context.unit_mwh + objective.surrogate.move_mwh)
    loss = context.table_score(layout.xy_m)
    for sweep in range(task.sweeps):
        temperature = heat_mwh / objective.no_wake_mwh * (1 - (sweep + 1) / task.sweeps) ** 2
        # Only a limit that is broken can ask for a finer lattice than the site does.
        is_held = is_grid and not objective.breaks_limits(
            objective.simulate(layout.xy_m[None], *context.sample)
        )
        densest = min(builder.plan.densest, q[STEP] + q[LANE]) if is_held else -np.inf
        for _ in range(_MOVES):
            if context.abort.is_set():
                return None
            new_q, new_taken = _propose(builder, q, taken, rng)
            if new_q[STEP] + new_q[LANE] < densest or not (moved := builder.on_points(new_q, new_taken)):
                continue
            moved_loss = context.table_score(moved.xy_m)
            if moved_loss < loss - temperature * math.log(1 - rng.random()):
                q, taken, layout, loss = new_q, new_taken, moved, moved_loss
    return score_pattern(context, layout)


def _propose(
    builder: PatternBuilder, q: Floats, taken: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return another lattice (6,), or other indices (movers, 2) on it. Along free rows they are not whole."""
    q, taken = q.copy(), taken.copy()
    one, other = rng.integers(len(taken), size=2)
    size = log_uniform(0.002, 0.3, rng)
    if rng.random() < 0.5:  # about one turbine, which stays
        q[EAST:] += taken[one] @ builder.lattice_of(q).steps_m
        q += rng.normal(0, size, 6) * (rng.random(6) < 0.4) * [1, 1, 1, 1, *builder.site.size_m / 2]
        q[:EAST] = q[:EAST].clip(builder.plan.low, builder.plan.high)
        return q, taken - taken[one]
    if builder.pattern.kind == "rows" and rng.random() < 0.5:
        taken[one, 0] += rng.normal(0, 3 * size)
    else:
        taken[one] = taken[other] + rng.integers(-2, 3, size=2)
    return q, taken


RESHAPE = Stage("reshape", Variation, _plan_reshape, _reshape)
