"""The stage `mf-scout`, which follows the user's own model and goal where annealing knows only the table."""

import numpy as np

from windscout.farm.arrays import Floats
from windscout.legality.repair import repair
from windscout.search.annealing.context import SearchContext
from windscout.search.population.annealing_stages import LONGEST_S, Melt
from windscout.search.population.scout_gradient import HIGH_PAIRS, LOW_PAIRS, TwoLevelGradient
from windscout.search.population.tasks import Candidate, Plan, Stage, Turn

_FEWEST_STEPS, _MOST_STEPS = 20, 150
_FIRST_SIGMA, _LEAST_SIGMA = 0.05, 0.015  # in rotor diameters
_MOST_SIGMA = 0.3  # in mean spacings
_RATE = 0.25  # a turbine's step, in sigmas
_MOMENTUM = 0.5, 0.9  # Adam's, of the mean and the mean square
_STRETCH = 0.8  # how quickly sigma follows the steps' success
_SETTLING = 0.25  # the last share of the steps, in which sigma only shrinks
_STEPS_PER_SCORE = 10
_OWN_S = 0.002  # of a step, beside the two levels


def least_scout_cost_s(context: SearchContext) -> float:
    return _FEWEST_STEPS * _step_cost_s(context)


def _step_cost_s(context: SearchContext) -> float:
    objective = context.objective
    low_s = 2 * LOW_PAIRS * (2 * objective.farm.count * context.trial_cost_s + objective.surrogate.call_s)
    return (2 * HIGH_PAIRS + 1 / _STEPS_PER_SCORE) * context.model_cost_s + low_s + _OWN_S


def _plan(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Melt]:
    allowed_s = min(turn.planned_s / 8, LONGEST_S)
    steps = int(np.clip(allowed_s / _step_cost_s(context), _FEWEST_STEPS, _MOST_STEPS))
    return Plan(Melt(turn.member.xy_m, steps), steps * _step_cost_s(context), turn.member)


def _descend(context: SearchContext, task: Melt, rng: np.random.Generator) -> Candidate:
    """Take `task.sweeps` steps of Adam, each ending on a legal layout. Return the best that was scored."""
    objective, mu_m, movable = context.objective, task.start_m, context.movable
    rotor_m = objective.farm.catalogue.main.rotor_diameter_m
    sigma_m, built_at_m, gradient = _FIRST_SIGMA * rotor_m, mu_m, TwoLevelGradient(context, mu_m)
    best = Candidate(mu_m, context.score(mu_m))
    mean, square, moved_m = np.zeros((3, len(movable), 2))
    for step in range(1, task.sweeps + 1):
        if context.abort.is_set():
            break
        if np.abs(mu_m - built_at_m).max() > rotor_m / 2:  # other turbines now stand in line
            built_at_m, gradient = mu_m, TwoLevelGradient(context, mu_m)
        slope = gradient.estimate(mu_m, sigma_m, rng) / sigma_m
        # Sigma grows while the last step still leads downhill, and shrinks once steps overshoot.
        growth = _STRETCH * _cosine(-slope, moved_m)
        if step > (1 - _SETTLING) * task.sweeps:
            growth = min(growth, 0) - 0.7 / (_SETTLING * task.sweeps)
        sigma_m = min(
            max(sigma_m * np.exp(growth), _LEAST_SIGMA * rotor_m), _MOST_SIGMA * objective.mean_spacing_m
        )
        mean += (1 - _MOMENTUM[0]) * (slope - mean)
        square += (1 - _MOMENTUM[1]) * ((slope**2).mean(axis=1, keepdims=True) - square)
        # A turbine whose slope is slight beside the others' takes a shorter step.
        size = np.sqrt((square + 0.3 * np.median(square)) / (1 - _MOMENTUM[1] ** step)) + 1e-300
        wanted_m = np.array(mu_m)
        wanted_m[movable] -= _RATE * sigma_m * mean / (1 - _MOMENTUM[0] ** step) / size
        legal_m = repair(wanted_m, objective.rules, relocate=False)
        if legal_m is None:
            sigma_m /= 2
            continue
        moved_m, mu_m = (legal_m - mu_m)[movable], legal_m
        if (task.sweeps - step) % _STEPS_PER_SCORE == 0 and (score := context.score(mu_m)) < best.score:
            best = Candidate(mu_m, score)
    return best


def _cosine(one: Floats, other: Floats) -> float:
    return float((one * other).sum() / max(np.linalg.norm(one) * np.linalg.norm(other), 1e-300))


MF_SCOUT = Stage("mf-scout", Melt, _plan, _descend)
