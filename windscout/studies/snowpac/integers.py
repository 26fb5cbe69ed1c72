"""SNOWPAC beside differential evolution on the mixed-integer problems of §17.3."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from windscout.farm.arrays import Floats
from windscout.optim import snowpac
from windscout.studies.benchmarks import problems

ALPHA = 50
TOLERANCES = (0.1, 0.01)
GROUPS = ("spheres", "others", "noisy spheres")
_BOUND = 7
_SAMPLES = 100  # of U(−1, 1), in a noisy value


def _de_jong(x: Floats) -> Floats:
    return x**2 @ np.arange(1, x.shape[1] + 1)


def _griewank(x: Floats) -> Floats:
    return (x**2).sum(axis=1) / 4000 - np.cos(x / np.sqrt(np.arange(1, x.shape[1] + 1))).prod(axis=1) + 1


@dataclass(frozen=True)
class Problem:
    """A function of points (s, d) with its minimum 0 at 0. The first variables are the integers."""

    group: str
    function: Callable[[Floats], Floats]
    d: int
    integers: int


_SPHERE = partial(problems.sphere, low=False)
PROBLEMS = (
    *(Problem(GROUPS[0], _SPHERE, d, d // 2) for d in (2, 4, 6, 8, 10)),
    Problem(GROUPS[1], partial(problems.ackley, low=False), 8, 3),
    Problem(GROUPS[1], _de_jong, 5, 3),
    Problem(GROUPS[1], partial(problems.bohachevsky_1, low=False), 2, 1),
    Problem(GROUPS[1], partial(problems.bohachevsky_2, low=False), 2, 1),
    Problem(GROUPS[1], _griewank, 10, 5),
    *(Problem(GROUPS[2], _SPHERE, d, d // 2) for d in (2, 4, 6, 8, 10)),
)


@dataclass(frozen=True)
class Job:
    solver: str
    problem: int  # its place in PROBLEMS
    seed: int


class _EndError(BaseException):
    """Ends a solver from inside its function, past any handler of ordinary failures."""


class _Trial:
    """One run from a random whole point. Every solver's answer is the point of the least value seen."""

    def __init__(self, job: Job) -> None:
        self.problem, self.rng = PROBLEMS[job.problem], np.random.default_rng([job.seed, job.problem])
        d = self.problem.d
        self.start = self.rng.integers(-_BOUND, _BOUND + 1, d).astype(float)
        self.space: dict[str, Any] = {
            "bounds": [(-_BOUND, _BOUND)] * d,
            "integrality": np.arange(d) < self.problem.integers,
        }
        self.solved_at, self._spent, self._least = np.full(len(TOLERANCES), np.inf), 0, np.inf

    def measure(self, x: Floats) -> snowpac.Estimate:
        if self._spent == ALPHA * (self.problem.d + 1) or np.isfinite(self.solved_at).all():
            raise _EndError
        self._spent += 1
        exact = float(self.problem.function(x[None])[0])
        seen = snowpac.Estimate(exact, 0.0)
        if self.problem.group == GROUPS[2]:
            seen = snowpac.mean(exact + self.rng.uniform(-1, 1, _SAMPLES))
        if seen.value < self._least:
            self._least, met = seen.value, exact <= np.array(TOLERANCES)
            self.solved_at[met] = np.minimum(self.solved_at[met], self._spent)
        return seen


def _snowpac(trial: _Trial, options: snowpac.Options) -> None:
    snowpac.minimize(trial.measure, trial.start, seed=trial.rng, options=options, **trial.space)


def _evolution(trial: _Trial, popsize: int) -> None:
    differential_evolution(
        lambda x: trial.measure(x).value,
        x0=trial.start,
        popsize=popsize,
        tol=0,
        polish=False,
        rng=trial.rng,
        **trial.space,
    )


# A radius of 1 is the width of the bounds, so the first box covers the domain.
SOLVERS: dict[str, tuple[str, Callable[[_Trial], None]]] = {
    "snowpac_published": ("SNOWPAC, published", partial(_snowpac, options=snowpac.Options.paper())),
    "snowpac": ("SNOWPAC, ours", partial(_snowpac, options=snowpac.Options(radius=1.0))),
    "evolution": ("Evolution, 15 n", partial(_evolution, popsize=15)),
    "evolution_small": ("Evolution, 3 n", partial(_evolution, popsize=3)),
}


def solve(job: Job) -> Floats:
    """Return the α at which each tolerance was first met; infinite where it never was."""
    trial = _Trial(job)
    with suppress(_EndError):
        SOLVERS[job.solver][1](trial)
    return trial.solved_at / (trial.problem.d + 1)
