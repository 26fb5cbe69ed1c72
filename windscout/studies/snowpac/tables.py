"""The study's record as tables."""

from collections.abc import Mapping
from functools import reduce
from operator import getitem
from typing import Any

from windscout.studies import bayesian
from windscout.studies.report import Table
from windscout.studies.snowpac import integers
from windscout.studies.snowpac.trials import ALPHA, PEER_CAP, PUBLISHED_CAP

METHODS = {
    "snowpac_published": "SNOWPAC, published",
    "snowpac": "SNOWPAC, ours",
    "scout": "SCOUT-Nd",
    "scout_split": "SCOUT-Nd, N/10",
    "cobyla": "COBYLA",
}
KERNELS = {
    "snowpac_published": "squared exponential",
    "chosen": "chosen",
    "quadratic": "squared exponential, quadratic trend",
    "quadratic_chosen": "chosen, quadratic trend",
    "analytic": "squared exponential, analytic smoothing",
    "cobyla": "COBYLA",
}
PROCESSES = {"snowpac_published": "exact", "fitc": "FITC", "dtc": "DTC", "sor": "SoR"}
PEERS = {name: METHODS[name] for name in ("snowpac_published", "snowpac")} | {"bayesian": bayesian.TITLE}


def tables(record: Mapping[str, Any]) -> tuple[Table, ...]:
    kernels = record["kernels"]
    return (
        _methods(record["methods"]),
        _kernels(kernels),
        _choices({KERNELS[name]: row["chosen"] for name, row in kernels.items() if row["chosen"]}),
        _processes(record["processes"]),
        _integers(record["integers"]),
        *([_peers(record["bayesian"])] if record["bayesian"] else []),
    )


def _percent(shares: Mapping[str, float]) -> str:
    return " / ".join(f"{share:.0%}" for share in shares.values())


def _row(columns: Mapping[str, Any], label: str, *keys: str) -> tuple[str, ...]:
    return (label, *(_percent(reduce(getitem, keys, column)) for column in columns.values()))


def _methods(methods: Mapping[str, Any]) -> Table:
    rows = (
        _row(methods, f"published forms, in {ALPHA} (n + 1) evaluations", "published_forms"),
        _row(methods, f"the same, in at most {PUBLISHED_CAP}", "published_forms_within_250"),
        _row(methods, f"with CVaR's threshold from the samples, in {ALPHA} (n + 1)", "solved"),
        _row(methods, f"the same, in at most {PUBLISHED_CAP}", "solved_within_250"),
        *(_row(methods, form, "forms", form) for form in methods["snowpac"]["forms"]),
        *(
            _row(methods, f"problem {number}", "problems", number)
            for number in methods["snowpac"]["problems"]
        ),
    )
    return Table("Runs solved to 0.01 / 0.001", ("runs", *METHODS.values()), rows)


def _kernels(kernels: Mapping[str, Any]) -> Table:
    shown = [number for number in ("29", "100", "285") if number in kernels["chosen"]["errors"]]
    rows = tuple(
        (KERNELS[name], _percent(row["solved"]), *(f"{row['errors'][number]:.1e}" for number in shown))
        for name, row in kernels.items()
    )
    header = ("kernel", "solved to 0.01 / 0.001 / 0.0005", *(f"error on {number}" for number in shown))
    return Table("Kernels, on the means, with the published settings", header, rows)


def _choices(counts: Mapping[str, Mapping[str, int]]) -> Table:
    names = dict.fromkeys(name for column in counts.values() for name in column)
    rows = tuple(
        (name, *(f"{column.get(name, 0) / sum(column.values()):.0%}" for column in counts.values()))
        for name in names
    )
    return Table("Share of the choices", ("kernel", *counts), rows)


def _processes(processes: Mapping[str, Any]) -> Table:
    rows = tuple(
        (PROCESSES[name], _percent(row["solved"]), f"{row['error']:.1e}", f"{row['violation']:.1e}")
        for name, row in processes.items()
    )
    header = ("process", "solved to 0.01 / 0.001 / 0.0005", "median error", "mean violation")
    return Table("Approximate processes, with the published settings", header, rows)


def _integers(solvers: Mapping[str, Any]) -> Table:
    rows = tuple(
        _row(solvers, f"{group}, in {alpha} (n + 1)", group, key)
        for group in integers.GROUPS
        for alpha, key in ((5, "solved_by_alpha_5"), (integers.ALPHA, "solved"))
    )
    titles = (integers.SOLVERS[name][0] for name in solvers)
    return Table("Integer variables: runs solved to 0.1 / 0.01", ("runs", *titles), rows)


def _peers(solvers: Mapping[str, Any]) -> Table:
    rows = tuple(_row(solvers, number, number) for number in solvers["bayesian"])
    return Table(
        f"Means solved to 0.01 / 0.001 in {PEER_CAP} evaluations", ("problem", *PEERS.values()), rows
    )
