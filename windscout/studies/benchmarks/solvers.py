"""Each solver on one noisy test problem, from the same start and with the same budget.

Cost counts high-fidelity evaluations. A step is `problem.samples` of them: one step of SCOUT-Nd, one
generation of CMA-ES, or the mean at one point for SLSQP and COBYLA.
"""

import warnings
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import optimize

from windscout.farm.arrays import Floats
from windscout.optim import scout, snowpac
from windscout.optim.scout._options import choose_covariance
from windscout.studies.benchmarks.problems import COSTS, NOISE, Problem

_FIRST_RADIUS = 0.3  # of the domain, as SCOUT-Nd's first sigma
_LAST_RADIUS = 1e-3  # below this, COBYLA's model is all noise
_DIFFERENCE_STEP = 0.02  # SciPy's 1.5e-8 would differentiate the noise
_SNOWPAC_STEPS = 200
_CMA_PENALTY = 20.0  # at 5, its mean often ends outside the constraint


@dataclass(frozen=True)
class Trace:
    """The solver's answer as it went on. The first entry is the start, and the last the final answer."""

    cost: Floats
    gap: Floats


class Trial:
    """A problem as one run sees it: its start, its noise, and a record of cost and answers."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.seed = problem, seed
        self.rng = np.random.default_rng([seed, zlib.crc32(problem.label.encode())])
        self.start = problem.start(self.rng)
        self.cost = 0.0
        self.answers = [(0.0, self.start)]

    def values(self, x: Floats, level: int = -1, mean_of: int = 1) -> Floats:
        """Return noisy values at points (s, d). The noise is independent: a shared seed would cancel it."""
        self.cost += len(x) * mean_of * COSTS[level]
        return self._noisy(self.problem.levels[level](x), mean_of)

    def constraints(self, x: Floats, mean_of: int = 1) -> Floats:
        """Return the noisy constraints (s, m). They come with the values, at no further cost."""
        if self.problem.constraints is None:
            return np.empty((len(x), 0))
        return self._noisy(self.problem.constraints(x), mean_of)

    def evaluate(self, batches: list[tuple[int, Floats]]) -> list[Floats]:
        """Return the noisy values and constraints (s, 1 + m) of each level's points (s, d).

        Each sample has noise of its own, and keeps it at every level.
        """
        tables, drawn = [], dict[bytes, Floats]()
        for level, x in batches:
            self.cost += len(x) * COSTS[level]
            values = self.problem.levels[level](x)[:, None]
            if self.problem.constraints is not None:
                values = np.hstack((values, self.problem.constraints(x)))
            noise = NOISE * self.rng.standard_normal(values.shape[::-1]).T
            if len(batches) > 1:
                noise = np.array(
                    [drawn.setdefault(p.tobytes(), own) for p, own in zip(x, noise, strict=True)]
                )
            tables.append(values + noise)
        return tables

    def answer(self, x: Floats) -> None:
        self.answers.append((self.cost, np.array(x)))

    def trace(self) -> Trace:
        costs, points = zip(*self.answers, strict=True)
        return Trace(np.array(costs), self.problem.gaps(np.array(points)))

    def _noisy(self, values: Floats, mean_of: int) -> Floats:
        return values + NOISE / np.sqrt(mean_of) * self.rng.standard_normal(values.shape)


def follow(trial: Trial, optimizer: scout.Optimizer, levels: int) -> None:
    """Run SCOUT-Nd to its end on the problem's top `levels` fidelities."""
    while not optimizer.done:
        step = optimizer.step
        tables = trial.evaluate([(batch.level - levels, batch.x) for batch in optimizer.ask()])
        optimizer.tell([table[:, 0] for table in tables], [table[:, 1:] for table in tables])
        if optimizer.step > step:
            trial.answer(optimizer.mu)
    trial.answer(optimizer.result().x)


def _scout(trial: Trial, steps: int, levels: int) -> None:
    """Run SCOUT-Nd with the rule and the settings that `scout.minimize` takes by default."""
    covariance = choose_covariance(scout.Options(), trial.problem.d)
    options = scout.Options(covariance=covariance, steps=steps, record_path=False)
    bounds, costs = [trial.problem.domain], COSTS[-levels:]
    follow(trial, scout.Optimizer(trial.start, bounds, costs=costs, seed=trial.seed, options=options), levels)


def _margin(problem: Problem) -> float:
    """Return how far inside a constraint the other solvers aim. On its edge, half their answers break it."""
    return 3 * NOISE / problem.samples**0.5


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
    error = 2 * NOISE / problem.samples**0.5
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


def _cma(trial: Trial, steps: int) -> None:
    """Run CMA-ES with a step's samples as its population, which serves it better than their mean."""
    import cma

    low, high = trial.problem.domain
    options = {
        "popsize": trial.problem.samples,
        "maxiter": steps,
        "bounds": [low, high],
        "tolfunhist": NOISE,  # it ends when its best values differ only by noise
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
    "scout": ("SCOUT-Nd", partial(_scout, levels=1)),
    "mf-scout": ("MF-SCOUT-Nd", partial(_scout, levels=2)),
    "snowpac": ("SNOWPAC", _snowpac),
    "slsqp": ("SLSQP", _slsqp),
    "cobyla": ("COBYLA", _cobyla),
    "cma-es": ("CMA-ES", _cma),
}
TITLES = {name: title for name, (title, _) in _SOLVERS.items()}


def installed() -> list[str]:
    return [name for name in _SOLVERS if name != "cma-es" or find_spec("cma")]


def solve(solver: str, problem: Problem, seed: int, steps: int) -> Trace:
    trial = Trial(problem, seed)
    _, run = _SOLVERS[solver]
    run(trial, steps)
    return trial.trace()
