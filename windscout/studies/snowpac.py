"""SNOWPAC's noisy benchmarks (Menhorn 2024, chapter 16), with SCOUT-Nd and COBYLA beside it."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import numpy as np
from scipy import optimize

from windscout.farm.arrays import Floats
from windscout.optim import scout, snowpac
from windscout.progress import Listener
from windscout.report.charts.benchmark_figures import profiles_figure
from windscout.report.charts.curves import Curve
from windscout.studies.benchmarks.profiles import data_profile
from windscout.studies.hock_schittkowski import CASES, FORMS, PROBLEMS, Case
from windscout.studies.parallel import watched_map
from windscout.studies.report import Report, Table, saver

SEEDS = 10
ALPHA = 50
TOLERANCES = (1e-2, 1e-3)
_PUBLISHED_CAP = 250  # evaluations
_PUBLISHED_SHARE = 0.85
_SCOUT_SAMPLES = 8


class _EndError(BaseException):
    """Ends a solver from inside its function, past any handler of ordinary failures."""


class _Trial:
    """One run's noise and budget, and when the solver's answer first met each tolerance."""

    def __init__(self, case: Case, seed: int) -> None:
        self.case, self.start = case, np.array(case.problem.start, float)
        self.rng = np.random.default_rng([seed, CASES.index(case)])
        self.budget, self.spent = ALPHA * (len(self.start) + 1), 0
        self.solved_at = np.full(len(TOLERANCES), np.inf)
        self._last: snowpac.Estimate | None = None
        self._last_x = self.start

    def at(self, x: Floats, afresh: bool = False) -> snowpac.Estimate:
        """Measure objective and constraints at x. Unless `afresh`, a repeated x costs no evaluation."""
        if afresh or self._last is None or (x != self._last_x).any():
            if self.spent == self.budget:
                raise _EndError
            self.spent, self._last, self._last_x = self.spent + 1, self.case.measured(x, self.rng), x.copy()
        return self._last

    def answer(self, x: Floats) -> None:
        met = self.case.miss(x) <= np.array(TOLERANCES)
        self.solved_at[met] = np.minimum(self.solved_at[met], self.spent)
        if np.isfinite(self.solved_at).all():
            raise _EndError


def _snowpac(trial: _Trial) -> None:
    snowpac.minimize(
        lambda x: tuple(part[0] for part in trial.at(x, afresh=True)),
        trial.start,
        constraints={"type": "ineq", "fun": lambda x: tuple(part[1:] for part in -trial.at(x))},
        callback=trial.answer,
        seed=trial.rng,
    )


def _scout(trial: _Trial) -> None:
    steps = trial.budget // (_SCOUT_SAMPLES + 1)
    options = scout.Options(steps=steps, samples=_SCOUT_SAMPLES, record_path=False)
    optimizer = scout.Optimizer(trial.start, seed=trial.rng, options=options)
    while not optimizer.done:
        values = np.array([trial.at(x, afresh=True).value for x in optimizer.ask()[0].x])
        optimizer.tell([values[:, 0]], [values[:, 1:]])
        trial.answer(optimizer.mu)


def _cobyla(trial: _Trial) -> None:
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


_SOLVERS: dict[str, Callable[[_Trial], None]] = {"snowpac": _snowpac, "scout": _scout, "cobyla": _cobyla}
_TITLES = {"snowpac": "SNOWPAC", "scout": "SCOUT-Nd", "cobyla": "COBYLA"}


def solve(job: tuple[str, Case, int]) -> Floats:
    """Return the evaluations after which each tolerance was first met; infinite where it never was."""
    solver, case, seed = job
    trial = _Trial(case, seed)
    with suppress(_EndError):
        _SOLVERS[solver](trial)
    return trial.solved_at


def run(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    save = saver(out, "snowpac-profiles.png")
    seeds = seeds or SEEDS
    jobs = [(solver, case, seed) for solver in _SOLVERS for case in CASES for seed in range(seeds)]
    found = np.reshape(watched_map(solve, jobs, workers, progress), (len(_SOLVERS), -1, len(TOLERANCES)))
    cases = [case for case in CASES for _ in range(seeds)]
    sizes, alphas = np.array([len(case.problem.start) + 1 for case in cases]), np.geomspace(1, ALPHA, 200)
    record = {
        "seeds": seeds,
        "runs": len(cases),
        "published_solved": _PUBLISHED_SHARE,
        "methods": {name: _method_record(cases, spent) for name, spent in zip(_SOLVERS, found, strict=True)},
    }
    profiles = {
        f"Within {tolerance:g}": {
            title: Curve(alphas, 100 * data_profile(spent[:, t] / sizes, alphas))
            for title, spent in zip(_TITLES.values(), found, strict=True)
        }
        for t, tolerance in enumerate(TOLERANCES)
    }
    files = save(record, profiles_figure(profiles, "evaluations"))
    note = (
        f"Published: SNOWPAC solves over {_PUBLISHED_SHARE:.0%} to 0.01 within {ALPHA} (n + 1) evaluations, "
        f"and more than COBYLA in every form. Here: {len(cases)} runs a method, from the collection's "
        "starts. CVaR's threshold is the samples' quantile, where the source makes it one more variable."
    )
    return Report(record, _tables(record["methods"]), (note,), files)


def _method_record(cases: list[Case], spent: Floats) -> dict[str, Any]:
    def shares(which: Any, cap: float = np.inf) -> dict[str, float]:
        solved = np.isfinite(spent) & (spent <= cap)
        return {f"{tolerance:g}": float(solved[which, t].mean()) for t, tolerance in enumerate(TOLERANCES)}

    return {
        "solved": shares(slice(None)),
        "solved_within_250": shares(slice(None), _PUBLISHED_CAP),
        "forms": {form: shares([case.form == form for case in cases]) for form in FORMS},
        "problems": {str(p.number): shares([case.problem == p for case in cases]) for p in PROBLEMS},
    }


def _tables(methods: Any) -> tuple[Table, ...]:
    def row(label: str, *keys: str) -> tuple[str, ...]:
        cells = [reduce(getitem, keys, method) for method in methods.values()]
        return (label, *(" / ".join(f"{share:.0%}" for share in cell.values()) for cell in cells))

    rows = (
        row(f"all, in {ALPHA} (n + 1) evaluations", "solved"),
        row(f"all, in at most {_PUBLISHED_CAP}", "solved_within_250"),
        *(row(form, "forms", form) for form in FORMS),
        *(row(f"problem {p.number}", "problems", str(p.number)) for p in PROBLEMS),
    )
    return (Table("Runs solved to 0.01 / 0.001", ("runs", *_TITLES.values()), rows),)
