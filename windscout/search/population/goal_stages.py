"""The stages that anneal on the goal and the limits themselves, where the pair table knows only a part.

The table proposes a legal move of one turbine, and the whole loss accepts it or not.
"""

import math

import numpy as np

from windscout.farm.arrays import Floats
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.cooling import log_uniform
from windscout.search.annealing.moves import anneal
from windscout.search.kernels.anneal import Cooling
from windscout.search.population.annealing_stages import Melt, repair_and_score, scoring_cost_s
from windscout.search.population.tasks import Candidate, Plan, Stage, Turn

_OVERHEAD_S = 2e-4  # of a move, in Python
_SHORTEST_S, _LONGEST_S = 0.02, 3.0  # of a task
_RIGID = 1e10  # a stiffness at which the spacing does not give way
_ACCEPTED = 0.25  # the share of moves that their length is tuned for
_JUMPS = 0.15  # the share of moves that may go anywhere


def _plan(context: SearchContext, turn: Turn, most_sweeps: int) -> tuple[Melt, float]:
    n = len(context.movable)
    move_s = _OVERHEAD_S + context.objective.surrogate.call_s + 2 * n * context.pace.trial_s
    allowed_s = min(max(turn.planned_s / 4, _SHORTEST_S), _LONGEST_S)
    sweeps = int(np.clip(allowed_s / (n * move_s), 1, most_sweeps))
    return Melt(turn.member.xy_m, sweeps), sweeps * n * move_s + scoring_cost_s(context)


def _plan_walk(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Melt]:
    return Plan(*_plan(context, turn, 400), turn.member)


def _walk(context: SearchContext, melt: Melt, rng: np.random.Generator) -> Candidate | None:
    """Anneal a member, the hotter the more sweeps there are to cool it again."""
    heat = log_uniform(0.004, 0.1, rng) * min(melt.sweeps / 100, 1)
    return repair_and_score(context, anneal_on_goal(context, melt.start_m, melt.sweeps, heat, rng))


def anneal_on_goal(
    context: SearchContext, xy_m: Floats, sweeps: int, heat: float, rng: np.random.Generator
) -> Floats:
    """Cool from a temperature, in units of what a turbine's place is worth, and return the last layout."""
    objective = context.objective
    unit = 1 + objective.surrogate.move_mwh / context.unit_mwh  # in the table's units
    share_per_unit = context.unit_mwh / objective.no_wake_mwh
    loss, step = context.table_score(xy_m), 0.03
    for sweep in range(sweeps):
        temperature = unit * heat * (1 - (sweep + 0.9) / sweeps) ** 2
        for i in rng.permutation(context.movable):
            if context.abort.is_set():
                return xy_m
            is_jump = rng.random() < _JUMPS
            # The table screens at a higher temperature, since a move may give up energy to save more cost.
            screen = (temperature + 0.02 * unit * step) * log_uniform(1, 100, rng)
            cooling = Cooling(1, (screen, screen), (_RIGID, _RIGID), step / 4, 0.7 * is_jump)
            moved_m = anneal(context, xy_m, np.array([i]), cooling, rng)
            if np.abs(moved_m[i] - xy_m[i]).max() < 1e-3:
                continue
            moved_loss = context.table_score(moved_m)
            is_accepted = moved_loss < loss - temperature * share_per_unit * math.log(1 - rng.random())
            if is_accepted:
                xy_m, loss = moved_m, moved_loss
            if not is_jump:
                step = min(max(step * (1 + 0.05 * (is_accepted - _ACCEPTED)), 1e-3), 1.0)
    return xy_m


WALK = Stage("walk", Melt, _plan_walk, _walk)
