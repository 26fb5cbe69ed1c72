"""The stages that use the user's wake model alone: a polish where it is quick, a check where it is slow."""

from dataclasses import dataclass, replace

import numpy as np

from windscout.farm.arrays import Floats
from windscout.search.annealing.context import SearchContext
from windscout.search.core.budget import Budget
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.options import Options
from windscout.search.local.slsqp import Slsqp, step_seconds
from windscout.search.population.tasks import Candidate, Plan, Stage, Turn

_POLISH_STEPS = 40


@dataclass(frozen=True, eq=False)
class Review:
    start_m: Floats


def polish_cost_s(context: SearchContext) -> float:
    return _POLISH_STEPS * step_seconds(context.objective, len(context.sample[1]))


def _plan_polish(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Review]:
    return Plan(Review(turn.member.xy_m), polish_cost_s(context), turn.member)


def _polish(context: SearchContext, review: Review, rng: np.random.Generator) -> Candidate:
    """Take some small steps of SLSQP."""
    objective = replace(context.objective.keeping_modes(review.start_m), start_m=review.start_m)
    best = Incumbent(
        "polish", objective, Budget(np.inf, False, context.abort), lambda _: None, context.sample
    )
    Slsqp(best, len(context.sample[1]), Options(maxiter=_POLISH_STEPS), fine=True).run()
    return Candidate(best.xy_m, context.score(best.xy_m) if objective.modes else best.loss)


def _plan_check(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Review]:
    return Plan(Review(turn.member.xy_m), context.model_cost_s, turn.member)


def _check(context: SearchContext, review: Review, rng: np.random.Generator) -> Candidate:
    """Measure the loss of a layout that the pair table ranks first, so that its gain can be shown."""
    is_start = np.array_equal(review.start_m, context.objective.start_m)
    return Candidate(review.start_m, context.start_loss() if is_start else context.model_loss(review.start_m))


POLISH = Stage("polish", Review, _plan_polish, _polish)
CHECK = Stage("check", Review, _plan_check, _check)
