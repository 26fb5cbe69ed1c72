"""The columns that a descent of SCOUT-Nd adds to history.csv."""

from typing import Any

import numpy as np

from windscout.search.core.objective import Objective


def describe_steps(rows: list[dict[str, Any]], history: Any, objective: Objective) -> None:
    """Add to each step's row what the optimizer saw in it."""
    for step, row in enumerate(rows):
        row["objective"], row["augmented_objective"] = history["objective"][step], history["augmented"][step]
        row["spacing_constraint"], row["boundary_constraint"] = history["constraints"][step]
        row["spacing_penalty"], row["boundary_penalty"] = history["penalties"][step]
        row["samples"] = int(history["samples"][step].sum())
    if "mu" in history:
        _describe_path(rows, history, objective)


def _describe_path(rows: list[dict[str, Any]], history: Any, objective: Objective) -> None:
    """Add each coordinate's mean and standard deviation. Turbines are numbered as in the layout, from 1."""
    names = [f"{axis}{turbine + 1}_m" for turbine in np.flatnonzero(objective.rules.movable) for axis in "xy"]
    columns = [f"{kind}_{name}" for kind in ("mu", "sigma") for name in names]
    mu_m = history["mu"] + np.resize(objective.origin_m, len(names))
    for row, values in zip(rows, np.hstack([mu_m, history["sigma"]]).tolist(), strict=False):
        row.update(zip(columns, values, strict=True))
