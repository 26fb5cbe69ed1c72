"""One layout search: SLSQP for comparison, then the chosen method, each on its share of the budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from windscout.search.annealing.context import SearchContext
from windscout.search.core.budget import Budget
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options
from windscout.search.core.outcome import Outcome, SearchResult
from windscout.search.kernels.weigh import weigh
from windscout.search.local.slsqp import STEPS, conditions_for
from windscout.search.method_runs import MethodRun, MethodState, Setup, SlsqpRun
from windscout.search.methods import SLSQP, Method
from windscout.search.patterns import stages
from windscout.search.patterns.regular import Regular
from windscout.search.population.dispatch import Workers
from windscout.search.population.evolution import SCHEDULE, Evolution
from windscout.search.sizing.contexts import Contexts

_BASELINE_SHARE = 1 / 3


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A search at one moment."""

    seconds: float = 0.0
    evaluations: float = 0.0
    baseline: Outcome | None = None
    method: MethodState | None = None  # None until the comparison with SLSQP has ended

    @property
    def has_old_schedule(self) -> bool:
        """Whether an earlier release began this search, whose tasks a new run would not repeat."""
        population = self.method.population if self.method else None
        free = population.free if isinstance(population, Regular) else population
        return isinstance(free, Evolution) and free.schedule != SCHEDULE


def has_freedom(objective: Objective) -> bool:
    """Return whether any move could change the loss."""
    farm, surrogate = objective.farm, objective.surrogate
    has_own_goal = objective.all_limits or surrogate.tells_turbines_apart or surrogate.capital
    place_matters = farm.count > 1 or len(farm.neighbors) or farm.wind.grid or has_own_goal
    return bool(objective.rules.movable.any() and place_matters)


def warm_up(context: SearchContext | Contexts) -> None:
    """Compile or load the kernels that a search's tasks need."""
    if isinstance(context, SearchContext):
        stages.warm_up(context)
        return
    weigh.load()
    for counts in filter(any, context.lineups.targets[:2]):
        if first := context.find(context.spreader.change(*context.lineups.given, counts)[0]):
            stages.warm_up(first)


@dataclass
class Search:
    """Improves the objective's legal start. The result is legal, and by the search's own measure no worse."""

    objective: Objective
    method: Method
    options: Options
    seed: int
    budget: Budget
    with_baseline: bool
    workers: Workers | None  # for a method that runs as tasks
    report: Callable[[float | None], None]  # the best gain in percent; None while SLSQP runs to compare
    earlier: Snapshot = field(default_factory=Snapshot)  # of a run that this one resumes
    may_end_early: bool = False  # once more time has stopped paying

    def __post_init__(self) -> None:
        self._baseline = self.earlier.baseline
        self._baseline_run: MethodRun | None = None
        self._method_run: MethodRun | None = None
        self._notes: list[str] = []

    def snapshot(self) -> Snapshot:
        """Return all that it takes to go on from here. Ask within `report`, or after `run`."""
        baseline = self._baseline_run.state().outcome if self._baseline_run else self._baseline
        method = self._method_run.state() if self._method_run else self.earlier.method
        return Snapshot(self.budget.seconds, self.budget.evaluations, baseline, method)

    def run(self) -> SearchResult:
        best = Outcome(self.objective.start_m)
        can_move = has_freedom(self.objective)
        if not can_move and not (self.workers and isinstance(self.workers.context, Contexts)):
            why = "one turbine has no wakes" if self.objective.rules.movable.any() else "all are locked"
            note = f"There is nothing to optimize: {why}."
            if self.objective.modes and self.objective.modes.has_choice:
                note = "No turbine may move, so only the modes were chosen."
            return SearchResult(best, None, 0.0, 0, (note,))
        if self.with_baseline and can_move and self.method is not SLSQP and self.earlier.method is None:
            self._run_baseline()
        if not self.budget.stop.is_set() or self.earlier.method:
            best = self._run_method()
        evaluations = round(self.budget.evaluations)
        if self.method.runs_as_tasks:  # the budget under which the same tasks would run
            evaluations = math.ceil(best.evaluations / self._method_share - 1e-9)
        baseline = best if self.method is SLSQP else self._baseline
        return SearchResult(best, baseline, self.budget.seconds, evaluations, tuple(self._notes))

    @property
    def _method_share(self) -> float:
        return 1 - _BASELINE_SHARE if self.with_baseline else 1.0

    def _run_baseline(self) -> None:
        limit = _BASELINE_SHARE * self.budget.limit
        conditions = conditions_for(self.objective, limit, self.budget.timed)
        if not conditions:
            why = f"{STEPS} of its steps do not fit a third of the budget, or in memory"
            self._notes.append(f"SLSQP was skipped: {why}.")
            return
        earlier = MethodState(self._baseline) if self._baseline else None
        budget = self._part(limit, earlier)
        setup = Setup(
            SLSQP.name,
            self.objective.keeping_modes(),
            Options(),
            self.seed,
            budget,
            lambda _: self.report(None),
            None,
            earlier,
        )
        self._baseline_run = SlsqpRun(setup, conditions)
        self._baseline = self._baseline_run.advance()
        self._baseline_run = None

    def _run_method(self) -> Outcome:
        method, earlier = self.method, self.earlier.method
        if method.runs_as_tasks and self.options != Options():
            owners = "scout, mf-scout and slsqp"
            self._notes.append(f"search.options are not used: they belong to {owners}, not to {method.name}.")
        limit = self.budget.left
        if method.runs_as_tasks and not self.budget.timed:
            # A fixed share, so that the layout does not depend on what SLSQP used.
            limit = math.floor(self.budget.limit * self._method_share + 1e-9)
        elif earlier:
            limit += earlier.outcome.seconds if self.budget.timed else earlier.outcome.evaluations
        budget = self._part(limit, earlier)
        self._method_run = method.start(
            Setup(
                method.name,
                self.objective,
                self.options,
                self.seed,
                budget,
                self.report,
                self.workers,
                earlier,
                self.may_end_early,
            )
        )
        return self._method_run.advance()

    def _part(self, limit: float, earlier: MethodState | None) -> Budget:
        if earlier is None:
            return self.budget.part(limit)
        return self.budget.part(limit, earlier.outcome.seconds, earlier.outcome.evaluations)
