"""The benchmarks' record as tables and notes."""

from typing import Any

import numpy as np

from windscout.studies import bayesian
from windscout.studies.benchmarks.ablations import MOST_SAMPLES, REACHED_GAPS
from windscout.studies.benchmarks.solvers import TITLES
from windscout.studies.report import Table

_PEERS = ("slsqp", "cobyla", "cma-es")
_BAYESIAN_RUNS = (
    f"{bayesian.TITLE} stops at {bayesian.MOST_EVALUATIONS} steps, since its work is cubic. Its shares are "
    "of the first seed alone: compare it in that column."
)
_OURS = TITLES["scout"]


def tables(record: dict[str, Any]) -> tuple[Table, ...]:
    methods, of_2023 = (
        {TITLES[name]: method for name, method in part["methods"].items()}
        for part in (record, record["study_2023"])
    )
    return (
        _ends("Where the runs ended", methods),
        _profiles("Runs that came near the minimum in α (d + 1) steps", methods),
        _problems(methods),
        _ends("The 2023 study: where the runs ended", of_2023),
        _profiles("The 2023 study: runs that came near in α (d + 1) high-fidelity calls", of_2023),
        _ablations([ablation for ablation in record["ablations"] if not _is_of_sample_sizes(ablation)]),
        *map(_sample_sizes, filter(_is_of_sample_sizes, record["ablations"])),
        _variances(record["gradient_variance"]),
    )


def notes(record: dict[str, Any]) -> tuple[str, ...]:
    methods = record["methods"]
    lines = [
        f"Every value has noise of standard deviation {record['noise']:g}. A gap is the noise-free value "
        f"above the minimum. Seeds: {record['seeds']}. "
        f"Budget: {record['steps']:,} steps of 32 to 256 evaluations; SNOWPAC stops at 200.",
        "Rows marked published have the paper's settings. The others have ours: it gives none for rivals.",
        _BAYESIAN_RUNS if "bayesian" in methods else bayesian.ABSENT,
    ]
    for eps, by_scout in methods["scout"]["ended_within"].items():
        lines += [
            f"{TITLES[name]} ends within {eps} more often than SCOUT-Nd: {by_peer} runs against {by_scout}."
            for name in _PEERS
            if name in methods and (by_peer := methods[name]["ended_within"][eps]) > by_scout
        ]
    if "cma-es" not in methods:
        lines.append("CMA-ES was left out: cma is not installed. The extra windscout[peers] has it.")
    return tuple(lines)


def _ends(heading: str, methods: dict[str, Any]) -> Table:
    rows = tuple(
        (
            title,
            *(f"{count} of {m['runs']} ({count / m['runs']:.0%})" for count in m["ended_within"].values()),
            f"{m['first_seed_within']['0.1']} of {len(m['gaps'])}",
            str(m["infeasible"]),
            f"{m['median_steps']:,.0f}",
        )
        for title, m in methods.items()
    )
    within = (f"within {eps}" for eps in methods[_OURS]["ended_within"])
    header = ("method", *within, "first seed, within 0.1", "not feasible", "median cost (steps)")
    return Table(heading, header, rows)


def _profiles(heading: str, methods: dict[str, Any]) -> Table:
    header = ("method", "within", *(f"α = {alpha}" for alpha in methods[_OURS]["profile"]["alpha"]))
    rows = tuple(
        (title, eps, *(f"{share:.0%}" for share in method["profile"][eps]))
        for eps in methods[_OURS]["ended_within"]
        for title, method in methods.items()
    )
    return Table(heading, header, rows)


def _problems(methods: dict[str, Any]) -> Table:
    rows = tuple(
        (label, *(_median_gap(method["gaps"][label]) for method in methods.values()))
        for label in methods[_OURS]["gaps"]
    )
    return Table("Median gap at the end", ("problem", *methods), rows)


def _median(values: list[float | None], form: str, otherwise: str) -> str:
    """Return the median as text. None counts as more than any number."""
    median = np.median([np.inf if value is None else value for value in values])
    return format(median, form) if np.isfinite(median) else otherwise


def _median_gap(gaps: list[float | None]) -> str:
    return _median(gaps, ".2g", "not feasible")


def _ablations(ablations: list[dict[str, Any]]) -> Table:
    rows = tuple(
        (
            f"{ablation['part']}: {ablation['problem']}" if i == 0 else "",
            name,
            _median_gap(runs["gaps"]),
            f"{min(runs['gaps']):.2g} to {max(runs['gaps']):.2g}",
            f"{np.median(runs['costs']):,.0f}",
        )
        for ablation in ablations
        for i, (name, runs) in enumerate(ablation["variants"].items())
    )
    header = ("part", "variant", "median gap", "range", "median cost")
    return Table("Ablations of the published method", header, rows)


def _is_of_sample_sizes(ablation: dict[str, Any]) -> bool:
    return all("capped_shares" in runs for runs in ablation["variants"].values())


def _sample_sizes(ablation: dict[str, Any]) -> Table:
    rows = tuple(
        (
            runs["label"],
            _median_gap(runs["gaps"]),
            f"{np.median(runs['costs']):,.0f}",
            *(_median(row, ",.0f", "never") for row in runs["costs_to_reach"].values()),
            *(_median(row, ",.0f", "never") for row in runs["steps_to_reach"].values()),
            _median(runs["capped_shares"], ".0%", "–"),
        )
        for runs in ablation["variants"].values()
    )
    reaching = (f"{unit} to {gap:g}" for unit in ("cost", "steps") for gap in REACHED_GAPS)
    header = ("samples", "last gap", "whole cost", *reaching, f"steps at the cap of {MOST_SAMPLES}")
    return Table(f"{ablation['part']}: {ablation['problem']}, medians", header, rows)


def _variances(variances: dict[str, Any]) -> Table:
    rows = tuple((name, *(f"{v:.3g}" for v in row)) for name, row in variances["estimators"].items())
    return Table("Variance of the gradient", ("with", *(f"d = {d}" for d in variances["d"])), rows)
