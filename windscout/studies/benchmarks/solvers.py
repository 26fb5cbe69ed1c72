"""Each solver on one noisy test problem, from the same start and with the same budget.

Cost counts high-fidelity evaluations. A step is `problem.samples` of them: one step of SCOUT-Nd, one
generation of CMA-ES, or the mean at one point for the other solvers.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import optimize

from windscout.farm.arrays import Floats
from windscout.optim import scout, snowpac
from windscout.optim.scout._options import choose_covariance
from windscout.studies import bayesian
from windscout.studies.benchmarks.problems import COSTS, Problem
from windscout.studies.benchmarks.trial import Trace, Trial, follow

NATURAL_BELOW = 0.1  # the ‖σ²‖ at which natural gradients begin; the paper gives none
_LEAST_MARGIN = 1e-3  # an answer on the edge of an exact constraint breaks it by rounding
_FIRST_RADIUS = 0.3  # of the domain, as SCOUT-Nd's first sigma
_LAST_RADIUS = 1e-3  # below this, COBYLA's model is all noise
_DIFFERENCE_STEP = 0.02  # SciPy's 1.5e-8 would differentiate the noise
_SNOWPAC_STEPS = 200
_CMA_PENALTY = 20.0  # at 5, its mean often ends outside the constraint


def _scout(trial: Trial, steps: int, levels: int) -> None:
    """Run SCOUT-Nd with the rule and the settings that `scout.minimize` takes by default."""
    covariance = choose_covariance(scout.Options(), trial.problem.d)
    options = scout.Options(covariance=covariance, steps=steps, record_path=False)
    bounds, costs = [trial.problem.domain], COSTS[-levels:]
    follow(trial, scout.Optimizer(trial.start, bounds, costs=costs, seed=trial.seed, options=options), levels)


def _published_scout(trial: Trial, steps: int, levels: int, natural_below: float | None) -> None:
    """Run SCOUT-Nd as published, with the rate and the first σ in the problem's own units."""
    samples = trial.problem.samples_per_level[:levels]
    options = scout.Options.paper(
        steps=steps, samples=samples, natural_below=natural_below, record_path=False
    )
    bounds, costs = [trial.problem.domain], COSTS[-levels:]
    optimizer = scout.Optimizer(trial.start, bounds, costs=costs, scale=1, seed=trial.seed, options=options)
    follow(trial, optimizer, levels)


def _margin(problem: Problem) -> float:
    """Return how far inside a constraint the other solvers aim. On its edge, half their answers break it."""
    return max(3 * problem.constraint_noise / problem.samples**0.5, _LEAST_MARGIN)


class _SpentError(Exception):
    """Ends a SciPy solver in mid-iteration, at the budget."""


class _Means:
    """The problem for SciPy's solvers: each value is a mean over one step's samples."""

    def __init__(self, trial: Trial, steps: int) -> None:
        self._trial, self._count = trial, trial.problem.samples
        self._budget = steps * self._count

    def value(self, x: Floats) -> Floats:
        if self._trial.cost + len(x) * self._count > self._budget:
            raise _SpentError
        return self._trial.values(x, mean_of=self._count)

    def room(self, x: Floats) -> Floats:
        return -self._trial.constraints(x, self._count) - _margin(self._trial.problem)

    def minimize(self, method: str, start: Floats, jac: bool, options: dict[str, Any]) -> None:
        problem = self._trial.problem
        constraint = {
            "type": "ineq",
            "fun": lambda x: self.room(x[None])[0],
            "jac": partial(_slope, self.room),
        }
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            result = optimize.minimize(
                lambda x: self.value(x[None])[0],
                start,
                method=method,
                jac=partial(_slope, self.value) if jac else None,
                bounds=[problem.domain] * problem.d,
                constraints=[constraint] if problem.constraints else [],
                callback=self._trial.answer,
                options=options,
            )
        self._trial.answer(result.x)


def _slope(function: Callable[[Floats], Floats], x: Floats) -> Floats:
    """Return the function's slope at x, by central differences."""
    shifts = _DIFFERENCE_STEP * np.eye(len(x))
    return (function(x + shifts) - function(x - shifts)).T / (2 * _DIFFERENCE_STEP)


def _slsqp(trial: Trial, steps: int) -> None:
    """Run SLSQP again and again from its last point, since noise spoils its Hessian and stops it early."""
    means = _Means(trial, steps)
    with suppress(_SpentError):
        while True:
            means.minimize("SLSQP", trial.answers[-1][1], jac=True, options={"maxiter": steps})


def _cobyla(trial: Trial, steps: int) -> None:
    low, high = trial.problem.domain
    options = {"maxiter": steps, "rhobeg": _FIRST_RADIUS * (high - low), "tol": _LAST_RADIUS}
    with suppress(_SpentError), warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*Invalid MAXFUN")  # a budget below its first simplex
        _Means(trial, steps).minimize("COBYLA", trial.start, jac=False, options=options)


def _snowpac(trial: Trial, steps: int) -> None:
    """Run SNOWPAC for few steps: it is made for expensive functions, and its work grows steeply with d."""
    means, problem = _Means(trial, steps), trial.problem
    error = 2 * problem.noise / problem.samples**0.5
    constraint = {"type": "ineq", "fun": lambda x: (means.room(x[None])[0], error)}
    result = snowpac.minimize(
        lambda x: (means.value(x[None])[0], error),
        trial.start,
        bounds=[problem.domain],
        constraints=[constraint] if problem.constraints else [],
        callback=trial.answer,
        seed=trial.seed,
        evaluations=min(steps, _SNOWPAC_STEPS),
    )
    trial.answer(result.x)


def _bayesian(trial: Trial, steps: int) -> None:
    means, problem = _Means(trial, steps), trial.problem

    def evaluate(x: Floats) -> tuple[Floats, Floats]:
        values = np.append(means.value(x[None]), -means.room(x[None]))
        return values, trial.deviations(len(values) - 1) / problem.samples**0.5

    bayesian.minimize(
        evaluate, trial.start, problem.domain, seed=trial.seed, evaluations=steps, callback=trial.answer
    )


def _cma(trial: Trial, steps: int) -> None:
    """Run CMA-ES with a step's samples as its population, which serves it better than their mean."""
    import cma

    low, high = trial.problem.domain
    options = {
        "popsize": trial.problem.samples,
        "maxiter": steps,
        "bounds": [low, high],
        "tolfunhist": trial.problem.noise,  # it ends when its best values differ only by noise
        "randn": lambda *shape: trial.rng.standard_normal(shape),
        "seed": np.nan,  # leaves NumPy's global state alone
        "verbose": -9,
        "signals_filename": "",
    }
    strategy = cma.CMAEvolutionStrategy(trial.start, _FIRST_RADIUS * (high - low), options)
    while not strategy.stop():
        points = strategy.ask()
        x = np.array(points)
        broken = np.maximum(trial.constraints(x) + _margin(trial.problem), 0).sum(axis=1)
        strategy.tell(points, (trial.values(x) + _CMA_PENALTY * broken).tolist())
        trial.answer(strategy.result.xfavorite)


_SOLVERS: dict[str, tuple[str, Callable[[Trial, int], None]]] = {
    "scout": ("SCOUT-Nd, ours", partial(_scout, levels=1)),
    "mf-scout": ("MF-SCOUT-Nd, ours", partial(_scout, levels=2)),
    "scout-published": (
        "SCOUT-Nd, published",
        partial(_published_scout, levels=1, natural_below=NATURAL_BELOW),
    ),
    "mf-scout-published": (
        "MF-SCOUT-Nd, published",
        partial(_published_scout, levels=2, natural_below=NATURAL_BELOW),
    ),
    "scout-2023": ("SCOUT-Nd, published", partial(_published_scout, levels=1, natural_below=None)),
    "mf-scout-2023": ("MF-SCOUT-Nd, published", partial(_published_scout, levels=2, natural_below=None)),
    "snowpac": ("SNOWPAC", _snowpac),
    "slsqp": ("SLSQP", _slsqp),
    "cobyla": ("COBYLA", _cobyla),
    "cma-es": ("CMA-ES", _cma),
    "bayesian": (bayesian.TITLE, _bayesian),
}
TITLES = {name: title for name, (title, _) in _SOLVERS.items()}


def is_installed(solver: str) -> bool:
    if solver == "bayesian":
        return bayesian.is_installed()
    return solver != "cma-es" or find_spec("cma") is not None


def solve(solver: str, problem: Problem, seed: int, steps: int) -> Trace:
    trial = Trial(problem, seed)
    _, run = _SOLVERS[solver]
    run(trial, steps)
    return trial.trace()
