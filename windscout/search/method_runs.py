"""The ways in which a method runs: SLSQP, SCOUT-Nd's descents, and the tasks of one population or of many."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.layout import Layout
from windscout.legality.naming import match_places
from windscout.search.annealing.context import SearchContext
from windscout.search.core.budget import Budget
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options
from windscout.search.core.outcome import Outcome
from windscout.search.local.descent import Descent
from windscout.search.local.published_slsqp import PublishedSlsqp
from windscout.search.local.scout import ScoutSearch
from windscout.search.local.slsqp import FEWEST_CONDITIONS, Slsqp, conditions_for
from windscout.search.patterns.builder import builder_of
from windscout.search.patterns.regular import FIRST_NUMBER, Regular
from windscout.search.population.dispatch import Workers, evolve
from windscout.search.population.evolution import Evolution
from windscout.search.population.model_stages import CHECK
from windscout.search.population.population import Population
from windscout.search.population.stall import has_stalled, is_level
from windscout.search.population.tasks import Candidate, Stage, Work
from windscout.search.sizing.contexts import Contexts
from windscout.search.sizing.lineups import Row
from windscout.search.sizing.portfolio import Portfolio

P = TypeVar("P", bound=Population | Portfolio)


@dataclass(frozen=True, eq=False)
class MethodState:
    """All that it takes to go on with a method."""

    outcome: Outcome
    descent: Descent | None = None  # what is left of the one that SCOUT-Nd has under way
    population: Population | Portfolio | None = None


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
            conditions = self._conditions or conditions_for(objective, budget.limit, budget.timed)
            Slsqp(self._best, conditions or FEWEST_CONDITIONS, options).run()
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


def start_auto(setup: Setup) -> MethodRun:
    assert setup.workers is not None
    return PortfolioRun(setup) if isinstance(setup.workers.context, Contexts) else PopulationRun(setup)


class _TaskRun(ABC, Generic[P]):
    """A search that runs as tasks, and keeps a history of its improvements."""

    _planner: P

    def __init__(self, setup: Setup) -> None:
        assert setup.workers is not None
        self._setup, self._workers, self._context = setup, setup.workers, setup.workers.context
        self._history = list(setup.earlier.outcome.history) if setup.earlier else []

    def advance(self) -> Outcome:
        if not self._history:
            self._note(stage="start")
        evolve(self._workers, self._planner, self._setup.budget, self._log, self._has_stalled)
        self._note(stage="end")
        stages = self._planner.stages(self._context)
        return self._complete(replace(self.state().outcome, stages=stages, has_stalled=self._has_stalled()))

    def state(self) -> MethodState:
        best, budget = self._planner.best, self._setup.budget
        outcome = Outcome(best.xy_m, budget.seconds, budget.evaluations, self._history, best.lattice)
        return MethodState(outcome, population=self._planner)

    @abstractmethod
    def _complete(self, outcome: Outcome) -> Outcome:
        """Add the other layouts that the search has kept."""

    @abstractmethod
    def _has_stalled(self) -> bool: ...

    def _log(self, task: Work | None, improved: bool) -> None:
        if task and (improved or task.name == CHECK.name):
            self._note(stage=task.name, step=task.number % FIRST_NUMBER)
        self._setup.report(self._planner.gain_percent(self._context))

    def _note(self, **step: Any) -> None:
        row = {"method": self._setup.name, **self._setup.budget.columns()}
        self._history.append(row | {"best_gain_percent": self._planner.gain_percent(self._context)} | step)


class PopulationRun(_TaskRun[Population]):
    """The global search, for a free layout or for the farm's pattern."""

    def __init__(self, setup: Setup, only_stage: Stage[Any] | None = None) -> None:
        super().__init__(setup)
        if setup.earlier and isinstance(setup.earlier.population, Population):
            self._planner = setup.earlier.population
            self._planner.rescore_if_stale(self._context)
        elif setup.objective.farm.placement.pattern:
            self._planner = Regular.first(self._context, setup.seed, only_stage)
        else:
            self._planner = Evolution.first(self._context, setup.seed)
        if not self._context.ranks_by_model and self._planner.start_loss is None:
            # No gain has been measured yet, but a checkpoint of windscout 0.1 may hold the pair table's.
            self._history = [row | {"best_gain_percent": 0.0} for row in self._history]

    def _complete(self, outcome: Outcome) -> Outcome:
        # Only routed cables can change the order of the members.
        objective = self._context.objective if self._context.objective.farm.site.cabling else None
        outcome = _with_others(outcome, self._planner, objective)
        best, *others = (
            replace(each, xy_m=_match_names(self._context, each.xy_m))
            for each in (outcome, *outcome.runners_up)
        )
        return replace(best, runners_up=tuple(others))

    def _has_stalled(self) -> bool:
        return self._setup.may_end_early and has_stalled(self._context, self._planner, self._history)


class PortfolioRun(_TaskRun[Portfolio]):
    """The global search, where it also chooses the number and the types of the turbines."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        contexts, farm = self._context, setup.objective.farm
        if setup.earlier and isinstance(setup.earlier.population, Portfolio):
            self._planner = setup.earlier.population
            self._planner.rescore_if_stale(contexts)
            return
        lineup, xy_m = contexts.lineups.lineup_of(Layout(farm.names, farm.turbines, setup.objective.start_m))
        lattice = list(builder_of(farm).first.lattice) if farm.placement.pattern else None
        start = Candidate(xy_m, contexts[lineup].score(xy_m), lattice)
        self._planner = Portfolio.first(contexts, setup.seed, lineup, start)

    def _complete(self, outcome: Outcome) -> Outcome:
        lineups, by_row = self._context.lineups, dict[Row, Outcome]()
        for variant in self._planner.variants:
            best = variant.population.best
            found = Outcome(best.xy_m, lattice=best.lattice, lineup=variant.lineup)
            has_runners_up = not by_row and lineups.farm.site.cabling
            objective = self._context[variant.lineup].objective if has_runners_up else None
            row = lineups.row_of(lineups.counts_of(variant.lineup))
            by_row.setdefault(row, _with_others(found, variant.population, objective))
        variants = tuple(by_row.values())
        skipped = self._planner.list_skipped(lineups)
        return replace(outcome, lineup=variants[0].lineup, variants=variants, skipped=skipped)

    def _has_stalled(self) -> bool:
        if not self._setup.may_end_early or not self._planner.is_mature(self._context):
            return False
        return is_level(self._history, self._planner.spent)


def _with_others(outcome: Outcome, population: Population, objective: Objective | None) -> Outcome:
    """Add the free layout beside a regular one, and with an objective the other members that are legal."""
    if isinstance(population, Regular):
        outcome = replace(outcome, free_m=population.free.best.xy_m)
    runners_up = [
        replace(outcome, xy_m=member.xy_m, lattice=member.lattice)
        for member in population.members
        if objective
        and member.score > population.best.score
        and not objective.is_score_of_breach(member.score)
    ]
    return replace(outcome, runners_up=tuple(runners_up))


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
