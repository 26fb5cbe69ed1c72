"""A search's snapshot under the keys of a checkpoint, and back."""

from dataclasses import fields
from typing import Any

import numpy as np

from windscout.farm.farm import Farm
from windscout.formats.run.checkpoint_keys import (
    NO_PARENT,
    StoredPopulation,
    StoredPortfolio,
    StoredSearch,
    StoredTask,
    StoredVariant,
)
from windscout.search.core.outcome import Outcome
from windscout.search.local.descent import Descent
from windscout.search.method_runs import MethodState
from windscout.search.patterns.regular import STAGES, Regular
from windscout.search.population.evolution import Evolution
from windscout.search.population.population import Population
from windscout.search.population.tasks import Candidate, Member, Task
from windscout.search.run import Snapshot
from windscout.search.sizing.lineups import Lineups
from windscout.search.sizing.portfolio import Portfolio
from windscout.search.sizing.stages import Resize, Within
from windscout.search.sizing.variant import Variant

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
        if isinstance(state.population, Portfolio):
            keys["portfolio"] = _portfolio_keys(state.population)
        elif state.population:
            keys |= _either_keys(state.population)
    plain = StoredSearch.model_validate(keys).model_dump()
    for outcome in filter(None, [plain["slsqp"], plain["ours"]]):
        if len(rows := outcome["history"]) > _MOST_ROWS:
            outcome["history"] = [rows[row] for row in np.linspace(0, len(rows) - 1, _MOST_ROWS).astype(int)]
    return plain


def from_plain(plain: dict[str, Any], farm: Farm) -> Snapshot:
    """Return the snapshot. Raises ValueError or KeyError on what `to_plain` did not make for this farm."""
    turbines: int | None = farm.count
    if farm.placement.sizing:
        turbines = None if (lineups := Lineups(farm)).has_choice else lineups.most_turbines
    stored = StoredSearch.model_validate(plain, context=turbines)
    population = _portfolio_of(stored.portfolio, Lineups(farm)) if stored.portfolio else _either_of(stored)
    baseline = Outcome(**dict(stored.slsqp)) if stored.slsqp else None
    descent = Descent(**dict(stored.descent)) if stored.descent else None
    method = MethodState(Outcome(**dict(stored.ours)), descent, population) if stored.ours else None
    return Snapshot(stored.seconds, stored.evaluations, baseline, method)


def _either_keys(population: Population) -> dict[str, Any]:
    if not isinstance(population, Regular):
        return {"evolution": _population_keys(population)}
    method = population.only_stage.name if population.only_stage else "auto"
    return {
        "regular": _population_keys(population)
        | {"method": method, "free": _population_keys(population.free)}
    }


def _either_of(stored: StoredSearch | StoredVariant) -> Population | None:
    if stored.regular:
        values = _population_values(stored.regular)
        values["free"] = Evolution(**_population_values(stored.regular.free))
        return Regular(only_stage=STAGES.get(values.pop("method")), **values)
    return Evolution(**_population_values(stored.evolution)) if stored.evolution else None


def _portfolio_keys(portfolio: Portfolio) -> dict[str, Any]:
    return vars(portfolio) | {
        "variants": [vars(variant) | _either_keys(variant.population) for variant in portfolio.variants],
        "tried": sorted(portfolio.tried),
        "misses": list(portfolio.misses.items()),
        "resizes": [task for task in portfolio.pending if isinstance(task, Resize)],
        "withins": [task for task in portfolio.pending if isinstance(task, Within)],
    }


def _portfolio_of(stored: StoredPortfolio, lineups: Lineups) -> Portfolio:
    variants = []
    for each in stored.variants:
        # The kernels trust the shapes of their arrays, and each lineup has its own.
        checked = StoredVariant.model_validate(each.model_dump(), context=lineups.check(each.lineup))
        if (population := _either_of(checked)) is None:
            raise ValueError("a variant has no population")
        variants.append(Variant(each.lineup, population, each.worth, each.is_legal, each.doubt))
    if any(len(task.start_m) != lineups.check(task.lineup) for task in stored.resizes):
        raise ValueError("a layout does not fit its lineup")
    queues = {variant.lineup: dict(enumerate(variant.population.pending)) for variant in variants}
    pending: list[Resize | Within] = [Resize(**dict(task)) for task in stored.resizes]
    for task in stored.withins:
        queue = queues[task.lineup]
        pending.append(Within(**dict(task), task=queue.pop(min(queue))))
    values: dict[str, Any] = {key: value for key, value in stored if key not in ("resizes", "withins")}
    pending.sort(key=lambda task: task.number)
    values |= {"variants": variants, "misses": dict(stored.misses), "pending": pending}
    values["tried"] = set(stored.tried)
    return Portfolio(**values)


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
