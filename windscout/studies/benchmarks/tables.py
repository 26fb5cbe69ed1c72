"""The benchmarks' record as tables and notes."""

from typing import Any

import numpy as np

from windscout.studies.benchmarks.solvers import TITLES
from windscout.studies.report import Table

_PEERS = ("slsqp", "cobyla", "cma-es")


def tables(record: dict[str, Any]) -> tuple[Table, ...]:
    methods = {TITLES[name]: method for name, method in record["methods"].items()}
    return (
        _ends(methods),
        _profiles(methods),
        _problems(methods),
        _ablations(record["ablations"]),
        _variances(record["gradient_variance"]),
    )


def notes(record: dict[str, Any]) -> tuple[str, ...]:
    methods = record["methods"]
    lines = [
        f"Every value has noise of standard deviation {record['noise']:g}. A gap is the noise-free value "
        f"above the minimum. Seeds: {record['seeds']}. "
        f"Budget: {record['steps']:,} steps of 32 to 256 evaluations; SNOWPAC stops at 200."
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


def _ends(methods: dict[str, Any]) -> Table:
    rows = tuple(
        (
            title,
            *(f"{count} of {m['runs']} ({count / m['runs']:.0%})" for count in m["ended_within"].values()),
            str(m["infeasible"]),
            f"{m['median_steps']:,.0f}",
        )
        for title, m in methods.items()
    )
    within = (f"within {eps}" for eps in methods["SCOUT-Nd"]["ended_within"])
    return Table("Where the runs ended", ("method", *within, "not feasible", "median cost (steps)"), rows)


def _profiles(methods: dict[str, Any]) -> Table:
    header = ("method", "within", *(f"α = {alpha}" for alpha in methods["SCOUT-Nd"]["profile"]["alpha"]))
    rows = tuple(
        (title, eps, *(f"{share:.0%}" for share in method["profile"][eps]))
        for eps in methods["SCOUT-Nd"]["ended_within"]
        for title, method in methods.items()
    )
    return Table("Runs that came near the minimum in α (d + 1) steps", header, rows)


def _problems(methods: dict[str, Any]) -> Table:
    rows = tuple(
        (label, *(_median_gap(method["gaps"][label]) for method in methods.values()))
        for label in methods["SCOUT-Nd"]["gaps"]
    )
    return Table("Median gap at the end", ("problem", *methods), rows)


def _median_gap(gaps: list[float | None]) -> str:
    median = np.median([np.inf if gap is None else gap for gap in gaps])
    return f"{median:.2g}" if np.isfinite(median) else "not feasible"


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


def _variances(variances: dict[str, Any]) -> Table:
    rows = tuple((name, *(f"{v:.3g}" for v in row)) for name, row in variances["estimators"].items())
    return Table("Variance of the gradient", ("with", *(f"d = {d}" for d in variances["d"])), rows)
