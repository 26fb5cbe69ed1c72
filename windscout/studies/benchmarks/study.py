"""The benchmarks of Agrawal et al. (2023, 2024): noisy problems, data profiles and ablations."""

import operator
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from windscout.progress import Listener, Progress
from windscout.report.charts import benchmark_figures
from windscout.studies.benchmarks import ablations
from windscout.studies.benchmarks.ablations import ABLATIONS, REACHED_GAPS, Ablation, Variant
from windscout.studies.benchmarks.comparisons import OF_2023, OF_2024, Runs
from windscout.studies.benchmarks.descents import gap_by_cost, gap_by_step
from windscout.studies.benchmarks.problems import NOISE
from windscout.studies.benchmarks.tables import notes, tables
from windscout.studies.benchmarks.trial import Trace
from windscout.studies.parallel import watched_map
from windscout.studies.report import Report, saver

SEEDS = 5
_FIGURES = (
    *("profiles", "descents", "2023-profile", "2023-descent"),
    *("ablations", "samples-by-step", "samples-by-cost", "variance"),
)
_COST, _GAP = "Cost (high-fidelity evaluations)", "Gap to the minimum"

_Jobs = Mapping[tuple[Any, Any], list[Callable[[], Trace]]]  # a run per seed, under two keys
_Ablated = Mapping[str, Mapping[str, list[Trace]]]  # by the ablation's title, then by the variant's name


def run(out: Path, seeds: int | None, workers: int, progress: Listener) -> Report:
    """Run every solver and ablation with seeds 0, 1, ..., and draw the figures into `out`."""
    seeds = SEEDS if seeds is None else seeds
    save = saver(out, *(f"benchmarks-{name}.png" for name in _FIGURES))
    parts = OF_2024.jobs(seeds), OF_2023.jobs(seeds), _ablation_jobs(seeds)
    solved, solved_2023, ablated = _run_all(parts, workers, progress)
    progress(Progress("Drawing the figures"))
    variances = ablations.gradient_variances()
    record = {
        "study": "benchmarks",
        "seeds": seeds,
        "steps": OF_2024.steps,
        "noise": NOISE,
        "methods": OF_2024.record(solved),
        "study_2023": {"steps": OF_2023.steps, "methods": OF_2023.record(solved_2023)},
        "ablations": [_ablation_record(ablation, ablated[ablation.title]) for ablation in ABLATIONS],
        "gradient_variance": {"d": list(ablations.DIMENSIONS), "estimators": variances},
    }
    figures = (
        *_comparison_figures(solved, solved_2023),
        *_ablation_figures(ablated),
        benchmark_figures.variance_figure(ablations.DIMENSIONS, variances),
    )
    return Report(record, tables(record), notes(record), save(record, *figures))


def _ablation_jobs(seeds: int) -> _Jobs:
    return {
        (ablation.title, variant.name): [
            partial(ablations.ablate, ablation.problem, variant, seed, ablations.STEPS)
            for seed in range(seeds)
        ]
        for ablation in ABLATIONS
        for variant in ablation.variants
    }


def _run_all(parts: tuple[_Jobs, ...], workers: int, progress: Listener) -> list[dict[Any, Any]]:
    """Run all jobs in one pool, and return each part's traces by its first key, then by its second."""
    jobs = [job for part in parts for case in part.values() for job in case]
    traces = iter(watched_map(operator.call, jobs, workers, progress))
    results: list[dict[Any, Any]] = [{} for _ in parts]
    for part, result in zip(parts, results, strict=True):
        for (outer, inner), case in part.items():
            result.setdefault(outer, {})[inner] = [next(traces) for _ in case]
    return results


def _comparison_figures(solved: Mapping[str, Runs], solved_2023: Mapping[str, Runs]) -> list[Figure]:
    return [
        benchmark_figures.profiles_figure(OF_2024.profiles(solved), "steps"),
        benchmark_figures.descents_figure(OF_2024.descents(solved), _COST),
        benchmark_figures.profiles_figure(OF_2023.profiles(solved_2023), "high-fidelity calls"),
        benchmark_figures.descents_figure(OF_2023.descents(solved_2023), "High-fidelity calls"),
    ]


def _ablation_figures(ablated: _Ablated) -> list[Figure]:
    def draw(of_sizes: bool, curve: Callable[..., Any], x_label: str, log_x: bool = False) -> Figure:
        titles = [ablation.title for ablation in ABLATIONS if ablation.is_of_sample_sizes == of_sizes]
        panels = {title: {name: curve(runs) for name, runs in ablated[title].items()} for title in titles}
        heading = "Median and range over the seeds"
        return benchmark_figures.ablations_figure(panels, heading, x_label, _GAP, log_x)

    return [
        draw(False, gap_by_cost, _COST),
        draw(True, gap_by_step, "Steps"),
        draw(True, partial(gap_by_cost, log=True), _COST, log_x=True),
    ]


def _ablation_record(ablation: Ablation, traces: Mapping[str, list[Trace]]) -> dict[str, Any]:
    variants = {v.key or v.name: _variant_record(ablation, v, traces[v.name]) for v in ablation.variants}
    return {"part": ablation.part, "problem": ablation.problem.label, "variants": variants}


def _variant_record(ablation: Ablation, variant: Variant, runs: list[Trace]) -> dict[str, Any]:
    """Summarize one variant's runs. What it took to reach a gap is None for a run that never did."""
    record: dict[str, Any] = {
        "label": variant.name,
        "gaps": [float(trace.gap[-1]) for trace in runs],
        "costs": [float(trace.cost[-1]) for trace in runs],
    }
    if ablation.is_of_sample_sizes:
        steps = [Trace(np.arange(len(trace.gap), dtype=float), trace.gap) for trace in runs]
        record["costs_to_reach"], record["steps_to_reach"] = _reaching(runs), _reaching(steps)
        record["capped_shares"] = [trace.capped_share for trace in runs]
    return record


def _reaching(runs: list[Trace]) -> dict[str, list[float | None]]:
    costs = {gap: [trace.cost_to_reach(gap) for trace in runs] for gap in REACHED_GAPS}
    return {f"{gap:g}": [cost if cost < np.inf else None for cost in row] for gap, row in costs.items()}
