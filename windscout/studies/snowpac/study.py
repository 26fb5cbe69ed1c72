"""`reproduce snowpac`: the comparison of chapter 16, and the extensions of chapter 17."""

from pathlib import Path
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.progress import Listener
from windscout.report.charts.benchmark_figures import profiles_figure
from windscout.report.charts.curves import Curve
from windscout.studies import bayesian
from windscout.studies.benchmarks.profiles import data_profile
from windscout.studies.parallel import watched_map
from windscout.studies.report import Report, saver
from windscout.studies.snowpac import integers, records, tables, trials
from windscout.studies.snowpac.hock_schittkowski import CASES, FORMS, THRESHOLD_CASES
from windscout.studies.snowpac.trials import ALPHA, PUBLISHED_CAP, Job

SEEDS = 2
_INTEGER_RUNS = 5  # for each seed
_PUBLISHED_SHARE = 0.85
_SAMPLES = 1000  # the one sample size of the runs that are dear
_PEER_PROBLEMS = (29, 43, 100, 227, 228)
_ALPHAS = np.geomspace(1, ALPHA, 200)


def plan(seeds: int, with_peer: bool) -> list[Job]:
    """Return every run on the Hock–Schittkowski problems. Tables that share a run get it once."""
    dear = [case for case in CASES if case.samples == _SAMPLES]
    means = [case for case in dear if case.form == FORMS[0]]
    sparse = [case for case in dear if records.is_sparse_case(case)]
    runs = [(name, case, True) for name in tables.KERNELS for case in means]
    runs += [(name, case, True) for name in tables.PROCESSES for case in sparse]
    if with_peer:
        runs += [("bayesian", case, False) for case in means if case.problem.number in _PEER_PROBLEMS]
    cases = CASES + THRESHOLD_CASES
    return [Job(name, case, seed) for name in tables.METHODS for case in cases for seed in range(seeds)] + [
        Job(name, case, seed, whole)
        for name, case, whole in dict.fromkeys(runs)
        for seed in range(_halve(seeds))
    ]


def _halve(seeds: int) -> int:
    """Return the seeds of the runs that are dear."""
    return max(seeds // 2, 1)


def run(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    save = saver(out, "snowpac-profiles.png", *(f"snowpac-integers-{t:g}.png" for t in integers.TOLERANCES))
    seeds = seeds or SEEDS
    jobs = plan(seeds, bayesian.is_installed())
    outcomes = dict(zip(jobs, watched_map(trials.solve, jobs, workers, progress), strict=True))
    alphas = _run_integers(_INTEGER_RUNS * seeds, workers, progress)
    record: dict[str, Any] = {
        "seeds": seeds,
        "runs": len(CASES) * seeds,
        "published_solved": _PUBLISHED_SHARE,
        "methods": {name: records.of_method(outcomes, name) for name in tables.METHODS},
        "kernels": {name: records.of_kernel(outcomes, name) for name in tables.KERNELS},
        "processes": {name: records.of_process(outcomes, name) for name in tables.PROCESSES},
        "bayesian": records.of_peer(outcomes, list(tables.PEERS)),
        "integers": {name: records.of_integers(groups) for name, groups in alphas.items()},
    }
    profiles = {
        f"Within {tolerance:g}": {
            title: _profile(records.published_alphas(outcomes, name)[:, t])
            for name, title in tables.METHODS.items()
        }
        for t, tolerance in enumerate(trials.TOLERANCES[:2])
    }
    panels = [profiles, *(_integer_profiles(alphas, t) for t in range(len(integers.TOLERANCES)))]
    files = save(record, *(profiles_figure(each, "evaluations") for each in panels))
    notes = [
        f"Published: SNOWPAC solves over {_PUBLISHED_SHARE:.0%} of the published forms to 0.01 within "
        f"{ALPHA} (n + 1) evaluations, and more than COBYLA in every form. Here: {seeds} seeds, from the "
        "collection's starts. A run is solved once its answer was within the tolerance by exact measures.",
        f"With the published settings a run ends after {PUBLISHED_CAP} evaluations, as in the source.",
        f"Kernels and processes: published settings, N = {_SAMPLES:,}, {PUBLISHED_CAP} evaluations, "
        f"{_halve(seeds)} seed(s). Integers: {_INTEGER_RUNS * seeds} runs a problem.",
    ]
    if not record["bayesian"]:
        notes.append(bayesian.ABSENT)
    return Report(record, tables.tables(record), tuple(notes), files)


def _run_integers(runs: int, workers: int, progress: Listener) -> dict[str, dict[str, Floats]]:
    """Return the α (runs, tolerances) at which each solver solved each group's runs."""
    problems = range(len(integers.PROBLEMS))
    jobs = [
        integers.Job(name, p, seed) for name in integers.SOLVERS for p in problems for seed in range(runs)
    ]
    found = watched_map(integers.solve, jobs, workers, progress, "Running the integer problems")
    groups = np.repeat([problem.group for problem in integers.PROBLEMS], runs)
    return {
        name: {group: alphas[groups == group] for group in integers.GROUPS}
        for name, alphas in zip(
            integers.SOLVERS, np.split(np.array(found), len(integers.SOLVERS)), strict=True
        )
    }


def _integer_profiles(alphas: dict[str, dict[str, Floats]], t: int) -> dict[str, dict[str, Curve]]:
    return {
        f"{group.capitalize()}, within {integers.TOLERANCES[t]:g}": {
            integers.SOLVERS[name][0]: _profile(groups[group][:, t]) for name, groups in alphas.items()
        }
        for group in integers.GROUPS
    }


def _profile(first_alphas: Floats) -> Curve:
    return Curve(_ALPHAS, 100 * data_profile(first_alphas, _ALPHAS))
