"""The three ways in which a method runs: SLSQP, SCOUT-Nd's descents, and a population's tasks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.legality.naming import match_places
from windscout.search.annealing.context import SearchContext
from windscout.search.core.budget import Budget
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options
from windscout.search.core.outcome import Outcome
from windscout.search.local.published_slsqp import PublishedSlsqp
from windscout.search.local.scout import Descent, ScoutSearch
from windscout.search.local.slsqp import Slsqp, conditions_for
from windscout.search.patterns.regular import FIRST_NUMBER, Regular
from windscout.search.population.dispatch import Workers, evolve
from windscout.search.population.evolution import Evolution
from windscout.search.population.model_stages import CHECK
from windscout.search.population.population import Population
from windscout.search.population.stall import has_stalled
from windscout.search.population.tasks import Stage, Task


@dataclass(frozen=True, eq=False)
class MethodState:
    """All that it takes to go on with a method."""

    outcome: Outcome
    descent: Descent | None = None  # what is left of the one that SCOUT-Nd has under way
    population: Population | None = None


@dataclass(frozen=True, eq=False)
class Setup:
    """What a method is given."""

    name: str
    objective: Objective
    options: Options
    seed: int
    budget: Budget  # its own part, with what it had spent before a resume
    report: Callable[[float], None]  # hears the best gain in percent, at every step
    workers: Workers | None = None
    earlier: MethodState | None = None
    may_end_early: bool = False  # once more time has stopped paying


class MethodRun(Protocol):
    def advance(self) -> Outcome:
        """Search until the budget ends or nothing more is gained, and return the best legal layout."""

    def state(self) -> MethodState: ...


class SlsqpRun:
    """SLSQP, on as many conditions as are given, or else as its budget affords."""

    def __init__(self, setup: Setup, conditions: int | None = None) -> None:
        self._setup, self._conditions, self._best = setup, conditions, _incumbent(setup)

    def advance(self) -> Outcome:
        objective, options, budget = self._setup.objective, self._setup.options, self._setup.budget
        if not conditions_for(objective, math.inf, budget.timed):
            cause = f"SLSQP's matrices for {objective.farm.count} turbines would take more than 1 GB"
            raise InputError(objective.farm.origin.path, cause=cause, remedy="Use --method auto.")
        if options.paper:
            PublishedSlsqp(self._best, options, self._setup.seed).run()
        else:
            conditions = self._conditions or conditions_for(objective, budget.limit, budget.timed) or 12
            Slsqp(self._best, conditions, options).run()
        return self._best.outcome().with_stages_of_history()

    def state(self) -> MethodState:
        return MethodState(self._best.outcome())


class ScoutRun:
    """SCOUT-Nd, or MF-SCOUT-Nd."""

    def __init__(self, setup: Setup, multi_fidelity: bool = False) -> None:
        self._best = _incumbent(setup)
        self._unfinished = setup.earlier.descent if setup.earlier else None
        seed = setup.seed + len(self._best.history) - 1  # a resumed run must not draw the same again
        self._search = ScoutSearch(self._best, multi_fidelity, setup.options, seed)

    def advance(self) -> Outcome:
        self._search.run(self._unfinished)
        return self._best.outcome().with_stages_of_history()

    def state(self) -> MethodState:
        return MethodState(self._best.outcome(), descent=self._search.remainder())


class PopulationRun:
    """The global search, for a free layout or for the farm's pattern."""

    def __init__(self, setup: Setup, only_stage: Stage[Any] | None = None) -> None:
        assert setup.workers is not None
        self._setup, self._workers, self._context = setup, setup.workers, setup.workers.context
        self._history = list(setup.earlier.outcome.history) if setup.earlier else []
        if setup.earlier and setup.earlier.population:
            self._population = setup.earlier.population
            self._population.rescore_if_stale(self._context)
        elif setup.objective.farm.placement.pattern:
            self._population = Regular.first(self._context, setup.seed, only_stage)
        else:
            self._population = Evolution.first(self._context, setup.seed)
        if not self._context.ranks_by_model and self._population.start_loss is None:
            # No gain has been measured yet, but a checkpoint of windscout 0.1 may hold the pair table's.
            self._history = [row | {"best_gain_percent": 0.0} for row in self._history]

    def advance(self) -> Outcome:
        if not self._history:
            self._note(stage="start")
        evolve(self._workers, self._population, self._setup.budget, self._log, self._has_stalled)
        self._note(stage="end")
        outcome = self.state().outcome
        stages = self._population.stages(self._context)
        xy_m = _match_names(self._context, outcome.xy_m)
        return replace(outcome, xy_m=xy_m, stages=stages, has_stalled=self._has_stalled())

    def state(self) -> MethodState:
        best, budget = self._population.best, self._setup.budget
        outcome = Outcome(best.xy_m, budget.seconds, budget.evaluations, self._history, best.lattice)
        return MethodState(outcome, population=self._population)

    def _has_stalled(self) -> bool:
        return self._setup.may_end_early and has_stalled(self._context, self._population.spent, self._history)

    def _log(self, task: Task | None, improved: bool) -> None:
        if task and (improved or task.stage is CHECK):
            self._note(stage=task.stage.name, step=task.number % FIRST_NUMBER)
        self._setup.report(self._population.gain_percent(self._context))

    def _note(self, **step: Any) -> None:
        row = {"method": self._setup.name, **self._setup.budget.columns()}
        self._history.append(row | {"best_gain_percent": self._population.gain_percent(self._context)} | step)


def _incumbent(setup: Setup) -> Incumbent:
    best = Incumbent(setup.name, setup.objective, setup.budget, setup.report)
    if setup.earlier:
        best.offer(setup.earlier.outcome.xy_m)
        best.history = list(setup.earlier.outcome.history)
    return best


def _match_names(context: SearchContext, xy_m: Floats) -> Floats:
    """Deal the places out among like turbines, so that as many names as can keep their place."""
    farm, started_m = context.objective.farm, context.objective.start_m
    if farm.placement.pattern and farm.initial:
        started_m = farm.initial.xy_m
    dealt_m = np.array(xy_m)
    for group in context.interchangeable:
        places = match_places(started_m[group], xy_m[group])[1]
        dealt_m[group] = xy_m[group[places]]
    return dealt_m
