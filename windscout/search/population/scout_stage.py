"""The stage `mf-scout`, which follows the user's own model and goal where annealing knows only the table."""

from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.legality.repair import repair
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.cooling import log_uniform
from windscout.search.population.annealing_stages import LONGEST_S
from windscout.search.population.scout_gradient import HIGH_PAIRS, LOW_PAIRS, TwoLevelGradient
from windscout.search.population.tasks import Candidate, Plan, Stage, Turn

_FEWEST_STEPS, _MOST_STEPS = 20, 150
_FINE_SIGMA, _LAST_SIGMA = 0.05, 0.018  # in rotor diameters
_WIDE_SIGMAS = 0.08, 0.3  # in mean spacings, for the longest descent
_RATE = 0.25  # a turbine's step, in sigmas
_MOMENTUM = 0.5, 0.9  # Adam's, of the mean and the mean square
_STEPS_PER_SCORE = 10
_OWN_S = 0.002  # of a step, beside the two levels


@dataclass(frozen=True, eq=False)
class Descend:
    start_m: Floats
    steps: int
    sigma_m: float  # at the first step


def least_scout_cost_s(context: SearchContext) -> float:
    return _FEWEST_STEPS * _step_cost_s(context)


def _step_cost_s(context: SearchContext) -> float:
    objective = context.objective
    low_s = 2 * LOW_PAIRS * (2 * objective.farm.count * context.pace.trial_s + objective.surrogate.call_s)
    return (2 * HIGH_PAIRS + 1 / _STEPS_PER_SCORE) * context.model_cost_s + low_s + _OWN_S


def _plan(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Descend]:
    allowed_s = min(turn.planned_s / 4, LONGEST_S)
    steps = int(np.clip(allowed_s / _step_cost_s(context), _FEWEST_STEPS, _MOST_STEPS))
    objective = context.objective
    sigma_m = _FINE_SIGMA * objective.farm.catalogue.main.rotor_diameter_m
    if objective.surrogate.is_partial:  # the table does not know the goal, whose optimum may be far off
        sigma_m = log_uniform(*_WIDE_SIGMAS, rng) * objective.mean_spacing_m * steps / _MOST_STEPS
    return Plan(Descend(turn.member.xy_m, steps, sigma_m), steps * _step_cost_s(context), turn.member)


def _descend(context: SearchContext, task: Descend, rng: np.random.Generator) -> Candidate:
    """Take Adam's steps between legal layouts while sigma shrinks. Return the best that was scored."""
    objective, mu_m, movable = context.objective, task.start_m, context.movable
    rotor_m = objective.farm.catalogue.main.rotor_diameter_m
    first_m, last_m = task.sigma_m, _LAST_SIGMA * rotor_m
    built_at_m, gradient = mu_m, TwoLevelGradient(context, mu_m)
    best = Candidate(mu_m, context.score(mu_m))
    mean, square = np.zeros((2, len(movable), 2))
    for step in range(1, task.steps + 1):
        if context.abort.is_set():
            break
        if np.abs(mu_m - built_at_m).max() > rotor_m / 2:  # other turbines now stand in line
            built_at_m, gradient = mu_m, TwoLevelGradient(context, mu_m)
        sigma_m = first_m * (last_m / first_m) ** ((step - 1) / task.steps)
        slope = gradient.estimate(mu_m, sigma_m, rng) / sigma_m
        mean += (1 - _MOMENTUM[0]) * (slope - mean)
        square += (1 - _MOMENTUM[1]) * ((slope**2).mean(axis=1, keepdims=True) - square)
        # A turbine whose slope is slight beside the others' takes a shorter step.
        size = np.sqrt((square + 0.3 * np.median(square)) / (1 - _MOMENTUM[1] ** step)) + 1e-300
        wanted_m = np.array(mu_m)
        wanted_m[movable] -= _RATE * sigma_m * mean / (1 - _MOMENTUM[0] ** step) / size
        legal_m = repair(wanted_m, objective.rules, relocate=False)
        mu_m = mu_m if legal_m is None else legal_m
        if (task.steps - step) % _STEPS_PER_SCORE == 0 and (score := context.score(mu_m)) < best.score:
            best = Candidate(mu_m, score)
    return best


MF_SCOUT = Stage("mf-scout", Descend, _plan, _descend)
