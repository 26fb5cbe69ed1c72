"""A search's snapshot under the keys of a checkpoint, and back."""

from dataclasses import fields
from typing import Any

import numpy as np

from windscout.formats.run.checkpoint_keys import NO_PARENT, StoredPopulation, StoredSearch, StoredTask
from windscout.search.core.outcome import Outcome
from windscout.search.local.scout import Descent
from windscout.search.method_runs import MethodState
from windscout.search.patterns.regular import STAGES, Regular
from windscout.search.population.evolution import Evolution
from windscout.search.population.population import Population
from windscout.search.population.tasks import Candidate, Member, Task
from windscout.search.run import Snapshot

_MOST_ROWS = 1000  # of a history; SCOUT-Nd writes hundreds a second
# The stored key of each parameter of a stage, where it has another name.
_TASK_KEYS = {
    "start_m": "xy_m",
    "start_score": "score",
    "samples": "sweeps",
    "steps": "sweeps",
    "quenches": "sweeps",
    **dict.fromkeys(("turbines", "lattices", "from_initial", "near_parent"), "size"),
}


def to_plain(snapshot: Snapshot) -> dict[str, Any]:
    keys: dict[str, Any] = dict.fromkeys(StoredSearch.model_fields)
    keys |= {"seconds": snapshot.seconds, "evaluations": snapshot.evaluations, "slsqp": snapshot.baseline}
    if state := snapshot.method:
        keys |= {"ours": state.outcome, "descent": state.descent}
        if isinstance(regular := state.population, Regular):
            method = regular.only_stage.name if regular.only_stage else "auto"
            keys["regular"] = _population_keys(regular) | {"method": method}
            keys["regular"]["free"] = _population_keys(regular.free)
        elif state.population:
            keys["evolution"] = _population_keys(state.population)
    plain = StoredSearch.model_validate(keys).model_dump()
    for outcome in filter(None, [plain["slsqp"], plain["ours"]]):
        if len(rows := outcome["history"]) > _MOST_ROWS:
            outcome["history"] = [rows[row] for row in np.linspace(0, len(rows) - 1, _MOST_ROWS).astype(int)]
    return plain


def from_plain(plain: dict[str, Any], turbines: int) -> Snapshot:
    """Return the snapshot. Raises ValueError or KeyError on what `to_plain` did not make for this farm."""
    stored = StoredSearch.model_validate(plain, context=turbines)
    population: Population | None = None
    if stored.regular:
        values = _population_values(stored.regular)
        values["free"] = Evolution(**_population_values(stored.regular.free))
        population = Regular(only_stage=STAGES.get(values.pop("method")), **values)
    elif stored.evolution:
        population = Evolution(**_population_values(stored.evolution))
    baseline = Outcome(**dict(stored.slsqp)) if stored.slsqp else None
    descent = Descent(**dict(stored.descent)) if stored.descent else None
    method = MethodState(Outcome(**dict(stored.ours)), descent, population) if stored.ours else None
    return Snapshot(stored.seconds, stored.evaluations, baseline, method)


def _population_keys(population: Population) -> dict[str, Any]:
    return vars(population) | {"pending": [_task_keys(task) for task in population.pending]}


def _population_values(stored: StoredPopulation) -> dict[str, Any]:
    return dict(stored) | {
        "members": [Member(**dict(member)) for member in stored.members],
        "best": Candidate(**dict(stored.best)),
        "pending": [_task_of(task) for task in stored.pending],
    }


def _task_keys(task: Task) -> dict[str, Any]:
    keys = {_TASK_KEYS.get(name, name): value for name, value in vars(task.parameters).items()}
    keys["member"] = NO_PARENT if task.parent is None else task.parent
    return keys | {"number": task.number, "stage": task.stage.name, "seed": task.seed, "work": task.work}


def _task_of(stored: StoredTask) -> Task:
    stage = STAGES[stored.stage]
    values = [getattr(stored, _TASK_KEYS.get(field.name, field.name)) for field in fields(stage.parameters)]
    parent = None if stored.member == NO_PARENT else stored.member
    return Task(stored.number, stage, stored.seed, stored.work, stage.parameters(*values), parent)
