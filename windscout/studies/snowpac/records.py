"""Sums the runs up, as study.json holds them."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.studies.snowpac import integers
from windscout.studies.snowpac.hock_schittkowski import FORMS, THRESHOLD_FORM, Case
from windscout.studies.snowpac.trials import PEER_CAP, PUBLISHED_CAP, TOLERANCES, Job, Outcome

Outcomes = Mapping[Job, Outcome]


def is_sparse_case(case: Case) -> bool:
    """Return whether §17.2 runs its approximations on this case."""
    return case.form in FORMS[:2] and case.problem.number != 285


def _select(outcomes: Outcomes, solver: str, whole: bool = False) -> Outcomes:
    return {job: found for job, found in outcomes.items() if (job.solver, job.whole) == (solver, whole)}


def _where(runs: Outcomes, keep: Callable[[Case], bool]) -> Outcomes:
    return {job: found for job, found in runs.items() if keep(job.case)}


def _grouped(runs: Outcomes, label: Callable[[Case], object]) -> Mapping[str, Outcomes]:
    groups: dict[str, dict[Job, Outcome]] = {}
    for job, found in runs.items():
        groups.setdefault(str(label(job.case)), {})[job] = found
    return groups


def _by_problem(runs: Outcomes) -> Mapping[str, Outcomes]:
    return _grouped(runs, lambda case: case.problem.number)


def _shares(runs: Outcomes, cap: float = np.inf) -> dict[str, float]:
    """Return the share solved to each tolerance. Only a whole run goes on to the last."""
    spent = np.array([found.solved_at for found in runs.values()])
    tolerances = TOLERANCES if all(job.whole for job in runs) else TOLERANCES[:2]
    solved = (np.isfinite(spent) & (spent <= cap)).mean(axis=0)
    return {f"{tolerance:g}": float(solved[t]) for t, tolerance in enumerate(tolerances)}


def _median_error(runs: Outcomes) -> float:
    return float(np.median([found.error for found in runs.values()]))


def _published_forms(runs: Outcomes) -> Outcomes:
    return _where(runs, lambda case: case.form != FORMS[2])


def published_alphas(outcomes: Outcomes, solver: str) -> Floats:
    """Return the α (runs, tolerances) at which the runs of the published forms were solved."""
    runs = _published_forms(_select(outcomes, solver))
    sizes = [len(job.case.problem.start) + 1 + (job.case.form == THRESHOLD_FORM) for job in runs]
    return np.array([found.solved_at / size for found, size in zip(runs.values(), sizes, strict=True)])


def of_method(outcomes: Outcomes, solver: str) -> dict[str, Any]:
    runs = _select(outcomes, solver)
    from_samples, published = _where(runs, lambda case: case.form in FORMS), _published_forms(runs)
    return {
        "solved": _shares(from_samples),
        "solved_within_250": _shares(from_samples, PUBLISHED_CAP),
        "published_forms": _shares(published),
        "published_forms_within_250": _shares(published, PUBLISHED_CAP),
        "forms": {form: _shares(group) for form, group in _grouped(runs, lambda case: case.form).items()},
        "problems": {number: _shares(group) for number, group in _by_problem(from_samples).items()},
    }


def of_kernel(outcomes: Outcomes, solver: str) -> dict[str, Any]:
    runs = _where(_select(outcomes, solver, whole=True), lambda case: case.form == FORMS[0])
    return {
        "solved": _shares(runs),
        "errors": {number: _median_error(group) for number, group in _by_problem(runs).items()},
        "chosen": dict(sum((found.kernels for found in runs.values()), Counter[str]()).most_common()),
    }


def of_process(outcomes: Outcomes, solver: str) -> dict[str, Any]:
    runs = _where(_select(outcomes, solver, whole=True), is_sparse_case)
    violation = float(np.mean([found.violation for found in runs.values()]))
    return {"solved": _shares(runs), "error": _median_error(runs), "violation": violation}


def of_peer(outcomes: Outcomes, solvers: Sequence[str]) -> dict[str, Any]:
    """Return each solver's shares on the runs that Bayesian optimization made, within its budget."""
    ran = _select(outcomes, "bayesian")
    runs = {name: {job: outcomes[replace(job, solver=name)] for job in ran} for name in solvers if ran}
    return {
        solver: {number: _shares(group, PEER_CAP) for number, group in _by_problem(own).items()}
        for solver, own in runs.items()
    }


def of_integers(alphas: Mapping[str, Floats]) -> dict[str, Any]:
    def at_each_tolerance(shares: Floats) -> dict[str, float]:
        return {f"{tolerance:g}": float(shares[t]) for t, tolerance in enumerate(integers.TOLERANCES)}

    return {
        group: {
            "solved": at_each_tolerance(np.isfinite(found).mean(axis=0)),
            "solved_by_alpha_5": at_each_tolerance((found <= 5).mean(axis=0)),
        }
        for group, found in alphas.items()
    }
