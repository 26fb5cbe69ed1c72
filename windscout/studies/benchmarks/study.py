"""The benchmarks of Agrawal et al. (2024): thirty noisy problems, data profiles and ablations."""

import operator
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from windscout.progress import Listener, Progress
from windscout.report.charts import benchmark_figures
from windscout.report.charts.curves import Curve
from windscout.studies.benchmarks import ablations, solvers
from windscout.studies.benchmarks.ablations import ABLATIONS, Ablation
from windscout.studies.benchmarks.problems import NOISE, PROBLEMS, Problem
from windscout.studies.benchmarks.profiles import data_profile, first_alpha
from windscout.studies.benchmarks.solvers import TITLES, Trace
from windscout.studies.benchmarks.tables import notes, tables
from windscout.studies.parallel import watched_map
from windscout.studies.report import Report, saver

SEEDS = 5
STEPS = 1000
TOLERANCES = (0.1, 0.01)
_TABLED_ALPHAS = (1, 10, 30, 100, 300)

Runs = list[tuple[Problem, list[Trace]]]  # a trace per seed


def run(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    """Run every solver and ablation with seeds 0, 1, ..., and draw the figures into `out`."""
    seeds = SEEDS if seeds is None else seeds
    save = saver(out, *(f"benchmarks-{name}.png" for name in ("profiles", "ablations", "variance")))
    solved, ablated = _run_all(seeds, workers, progress)
    progress(Progress("Drawing the figures"))
    variances = ablations.gradient_variances()
    record = {
        "study": "benchmarks",
        "seeds": seeds,
        "steps": STEPS,
        "noise": NOISE,
        "methods": {name: _method_record(runs) for name, runs in solved.items()},
        "ablations": [_ablation_record(ablation, traces) for ablation, traces in ablated],
        "gradient_variance": {"d": list(ablations.DIMENSIONS), "estimators": variances},
    }
    profiles = {
        f"Within {eps:g} of the minimum": {TITLES[name]: _profile(runs, eps) for name, runs in solved.items()}
        for eps in TOLERANCES
    }
    descents = {
        f"{ablation.part}: {ablation.problem.label}": {name: _descent(runs) for name, runs in traces.items()}
        for ablation, traces in ablated
    }
    axis_labels = "Cost (high-fidelity evaluations)", "Gap to the minimum"
    figures = (
        benchmark_figures.profiles_figure(profiles, "steps"),
        benchmark_figures.ablations_figure(descents, "Median and range over the seeds", *axis_labels),
        benchmark_figures.variance_figure(ablations.DIMENSIONS, variances),
    )
    return Report(record, tables(record), notes(record), save(record, *figures))


def _run_all(
    seeds: int, workers: int, progress: Listener
) -> tuple[dict[str, Runs], list[tuple[Ablation, dict[str, list[Trace]]]]]:
    installed = solvers.installed()
    cases = [partial(solvers.solve, s, p, steps=STEPS) for s in installed for p in PROBLEMS]
    cases += [
        partial(ablations.ablate, ablation.problem, variant, steps=ablations.STEPS)
        for ablation in ABLATIONS
        for variant in ablation.variants
    ]
    jobs = [partial(case, seed) for case in cases for seed in range(seeds)]
    traces = watched_map(operator.call, jobs, workers, progress)
    per_case = (traces[i : i + seeds] for i in range(0, len(traces), seeds))
    solved = {solver: [(problem, next(per_case)) for problem in PROBLEMS] for solver in installed}
    return solved, [(a, {variant.name: next(per_case) for variant in a.variants}) for a in ABLATIONS]


def _first_alphas(runs: Runs, tolerance: float) -> list[float]:
    return [first_alpha(problem, trace, tolerance) for problem, traces in runs for trace in traces]


def _profile(runs: Runs, tolerance: float) -> Curve:
    alphas = np.geomspace(0.1, STEPS / 2.5, 400)  # to beyond the longest run, at d = 2
    return Curve(alphas, 100 * data_profile(_first_alphas(runs, tolerance), alphas))


def _descent(traces: Sequence[Trace]) -> Curve:
    costs = np.linspace(0, max(trace.cost[-1] for trace in traces), 200)
    gaps = ablations.gaps_at(traces, costs)
    return Curve(costs, np.median(gaps, axis=0), (gaps.min(axis=0), gaps.max(axis=0)))


def _method_record(runs: Runs) -> dict[str, Any]:
    """Summarize one solver's runs. A gap of None is an answer that is not feasible."""
    ends = np.array([[trace.gap[-1] for trace in traces] for _, traces in runs])
    shares = {eps: data_profile(_first_alphas(runs, eps), np.array(_TABLED_ALPHAS)) for eps in TOLERANCES}
    return {
        "runs": ends.size,
        "ended_within": {f"{eps:g}": int((ends <= eps).sum()) for eps in TOLERANCES},
        "infeasible": int(np.isinf(ends).sum()),
        "median_steps": float(np.median([t.cost[-1] / p.samples for p, traces in runs for t in traces])),
        "profile": {"alpha": list(_TABLED_ALPHAS)}
        | {f"{eps:g}": row.tolist() for eps, row in shares.items()},
        "gaps": {
            problem.label: [float(gap) if np.isfinite(gap) else None for gap in row]
            for (problem, _), row in zip(runs, ends, strict=True)
        },
    }


def _ablation_record(ablation: Ablation, traces: dict[str, list[Trace]]) -> dict[str, Any]:
    variants = {
        name: {"gaps": [float(t.gap[-1]) for t in runs], "costs": [float(t.cost[-1]) for t in runs]}
        for name, runs in traces.items()
    }
    return {"part": ablation.part, "problem": ablation.problem.label, "variants": variants}
