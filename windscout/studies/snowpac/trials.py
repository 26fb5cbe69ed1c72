"""Each solver on one noisy Hock–Schittkowski case, from the same start and with the same budget."""

import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import optimize

from windscout.farm.arrays import Floats
from windscout.optim import scout, snowpac
from windscout.studies import bayesian
from windscout.studies.snowpac.hock_schittkowski import BETA, CASES, THRESHOLD_CASES, Case, ThresholdCase

ALPHA = 50
TOLERANCES = (1e-2, 1e-3, 5e-4)
PUBLISHED_CAP = 250  # evaluations
PEER_CAP = 100  # evaluations of Bayesian optimization, whose work is cubic in them
_SPLIT = 10  # SCOUT-Nd averages over its points, so it may spread an evaluation's samples over so many
_SLOPE_STEP = 0.5


@dataclass(frozen=True)
class Job:
    """A run of α (n + 1) evaluations that ends once within 0.001, or a `whole` one of the published 250."""

    solver: str
    case: Case
    seed: int
    whole: bool = False


class Outcome(NamedTuple):
    solved_at: Floats  # the evaluations after which each tolerance was first met; infinite if never
    error: float  # of the last answer's objective, relative
    violation: float  # of its worst constraint
    kernels: Counter[str]  # how often each was chosen


class _EndError(BaseException):
    """Ends a solver from inside its function, past any handler of ordinary failures."""


class Trial:
    """One run's noise and budget, and when the solver's answer first met each tolerance."""

    def __init__(self, job: Job) -> None:
        self.case, self.start, self._whole = job.case, np.array(job.case.problem.start, float), job.whole
        self.rng = np.random.default_rng([job.seed, (CASES + THRESHOLD_CASES).index(job.case)])
        self.spent, self.kernels = 0.0, Counter[str]()
        self._origin: Floats | float = 0.0
        self._unit: Floats | float = 1.0
        if isinstance(job.case, ThresholdCase):
            self._add_threshold()
        self.budget = PUBLISHED_CAP if job.whole else ALPHA * (len(self.start) + 1)
        if job.solver == "snowpac_published":  # the source stops here, and the work of its process is cubic
            self.budget = min(self.budget, PUBLISHED_CAP)
        self.solved_at, self.misses = np.full(len(TOLERANCES), np.inf), (np.inf, np.inf)
        self._last: snowpac.Estimate | None = None
        self._last_x = self.start

    def _add_threshold(self) -> None:
        """Add t, from the samples' quantile and in units of the objective's slope. That costs n + 1."""
        n = len(self.start)
        places = self.start + _SLOPE_STEP * np.eye(n + 1, n, -1)
        first, *others = (self.case.sample(x, self.rng)[:, 0] for x in places)
        slope = np.linalg.norm(np.mean(others, axis=1) - first.mean()) / _SLOPE_STEP
        self._origin = np.append(np.zeros(n), snowpac.quantile(first, BETA).value)
        self._unit, self.start, self.spent = np.append(np.ones(n), slope), np.append(self.start, 0), n + 1

    def measure(self, x: Floats, split: int = 1) -> snowpac.Estimate:
        """Measure objective and constraints at x, from one in `split` of an evaluation's samples."""
        if self.spent + 1 / split > self.budget + 1e-6:
            raise _EndError
        self.spent += 1 / split
        case = replace(self.case, samples=self.case.samples // split)
        self._last, self._last_x = case.measured(self._origin + self._unit * x, self.rng), x.copy()
        return self._last

    def at(self, x: Floats) -> snowpac.Estimate:
        """Return the last measurement if it was at x, and otherwise a new one."""
        return self.measure(x) if self._last is None or (x != self._last_x).any() else self._last

    def answer(self, x: Floats) -> None:
        self.misses = self.case.misses(self._origin + self._unit * x)
        met = max(self.misses) <= np.array(TOLERANCES)
        self.solved_at[met] = np.minimum(self.solved_at[met], self.spent)
        if met[1] and not self._whole:
            raise _EndError


def _snowpac(trial: Trial, options: snowpac.Options) -> None:
    result = snowpac.minimize(
        lambda x: tuple(part[0] for part in trial.measure(x)),
        trial.start,
        constraints={"type": "ineq", "fun": lambda x: tuple(part[1:] for part in -trial.at(x))},
        callback=trial.answer,
        scale=1 if options.rules == "published" else None,
        seed=trial.rng,
        options=options,
        evaluations=int(trial.budget - trial.spent),
    )
    trial.kernels.update(name for names in result.kernels.values() for name in names if name)


def _scout(trial: Trial, split: int) -> None:
    """Run SCOUT-Nd with the rule and the settings that `scout.minimize` takes under this budget."""
    options = scout.Options(covariance="full", maxfev=split * trial.budget, record_path=False)
    optimizer = scout.Optimizer(trial.start, seed=trial.rng, options=options)
    while not optimizer.done:
        values = np.array([trial.measure(x, split).value for x in optimizer.ask()[0].x])
        optimizer.tell([values[:, 0]], [values[:, 1:]])
        trial.answer(optimizer.mu)


def _cobyla(trial: Trial) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = optimize.minimize(
            lambda x: trial.at(x).value[0],
            trial.start,
            method="COBYLA",
            constraints={"type": "ineq", "fun": lambda x: -trial.at(x).value[1:]},
            callback=trial.answer,
            options={"maxiter": trial.budget, "rhobeg": 1.0, "tol": 1e-3},
        )
    trial.answer(result.x)


def _bayesian(trial: Trial) -> None:
    def evaluate(x: Floats) -> tuple[Floats, Floats]:
        values, errors = trial.measure(x)
        return values, errors / 2

    seed = int(trial.rng.integers(2**31))
    bayesian.minimize(evaluate, trial.start, seed=seed, evaluations=PEER_CAP, callback=trial.answer)


_PAPER = snowpac.Options.paper
_SETTINGS = {
    "snowpac": snowpac.Options(),
    "snowpac_published": _PAPER(),
    "analytic": _PAPER(smoothing="analytic"),
    "chosen": _PAPER(kernel="auto"),
    "quadratic": _PAPER(trend="quadratic"),
    "quadratic_chosen": _PAPER(trend="quadratic", kernel="auto"),
    **{method: _PAPER(approximation=method) for method in ("fitc", "dtc", "sor")},
}
_SOLVERS: dict[str, Callable[[Trial], None]] = {
    **{name: partial(_snowpac, options=options) for name, options in _SETTINGS.items()},
    "scout": partial(_scout, split=1),
    "scout_split": partial(_scout, split=_SPLIT),
    "cobyla": _cobyla,
    "bayesian": _bayesian,
}


def solve(job: Job) -> Outcome:
    trial = Trial(job)
    with suppress(_EndError):
        _SOLVERS[job.solver](trial)
    return Outcome(trial.solved_at, *trial.misses, trial.kernels)
