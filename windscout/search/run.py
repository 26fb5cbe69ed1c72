"""One layout search: SLSQP for comparison, then the chosen method, each on its share of the budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from windscout.farm.errors import InputError
from windscout.farm.farm import EVOLVING
from windscout.search.core.budget import Budget
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options
from windscout.search.core.outcome import Outcome, SearchResult, Snapshot
from windscout.search.local.published_slsqp import PublishedSlsqp
from windscout.search.local.scout import ScoutSearch
from windscout.search.local.slsqp import STEPS, Slsqp, conditions_for
from windscout.search.patterns.regular import FIRST_NUMBER, Regular
from windscout.search.population.dispatch import Workers, evolve, near_their_homes
from windscout.search.population.evolution import Evolution
from windscout.search.population.tasks import Task

_BASELINE_SHARE = 1 / 3


def has_freedom(objective: Objective) -> bool:
    """Whether any move could change the energy."""
    farm = objective.farm
    return bool(objective.rules.movable.any() and (farm.count > 1 or len(farm.neighbors) or farm.wind.grid))


@dataclass
class Search:
    """Improves the objective's legal start. The result is legal, and by the search's own measure no worse."""

    objective: Objective
    method: str
    options: Options
    seed: int
    budget: Budget
    baseline: bool
    workers: Workers | None  # for `auto`
    report: Callable[[float | None], None]  # our best gain in percent; None while SLSQP runs to compare
    earlier: Snapshot = field(default_factory=Snapshot)  # of a run that this one resumes

    def __post_init__(self) -> None:
        self._now: Callable[[], Snapshot] = lambda: self.earlier
        self._notes: list[str] = []

    def snapshot(self) -> Snapshot:
        """All that it takes to go on from here. Ask within `report`, or after `run`."""
        return replace(self._now(), seconds=self.budget.seconds, evaluations=self.budget.evaluations)

    def run(self) -> SearchResult:
        if not has_freedom(self.objective):
            why = "one turbine has no wakes" if self.objective.rules.movable.any() else "all are locked"
            return SearchResult(
                Outcome(self.objective.start_m), None, 0.0, 0, (f"There is nothing to optimize: {why}.",)
            )
        slsqp = self.earlier.slsqp
        if self.baseline and self.method != "slsqp" and self.earlier.ours is None:
            slsqp = self._compare()
        if self.budget.stop.is_set() and self.earlier.ours is None:
            ours = Outcome(self.objective.start_m)
        else:
            ours = self._auto(slsqp) if self.method in EVOLVING else self._single(slsqp)
        evaluations = self.budget.evaluations
        if self.method in EVOLVING:  # the budget under which the same tasks would run
            evaluations = math.ceil(ours.evaluations / self._our_share - 1e-9)
        rival = ours if self.method == "slsqp" else slsqp
        regular = self._now().regular
        free = Outcome(regular.free.best.xy_m) if regular else None
        return SearchResult(ours, rival, self.budget.seconds, round(evaluations), tuple(self._notes), free)

    @property
    def _our_share(self) -> float:
        return 1 - _BASELINE_SHARE if self.baseline else 1.0

    def _compare(self) -> Outcome | None:
        amount = _BASELINE_SHARE * self.budget.limit
        conditions = conditions_for(self.objective, amount, self.budget.timed)
        if not conditions:
            self._notes.append(
                f"SLSQP was skipped: {STEPS} of its steps do not fit a third of the budget, or in memory."
            )
            return None
        rival = self._incumbent("slsqp", amount, self.earlier.slsqp, lambda _: self.report(None))
        self._now = lambda: Snapshot(slsqp=rival.outcome())
        Slsqp(rival, conditions, Options()).run()
        outcome = rival.outcome()
        self._now = lambda: Snapshot(slsqp=outcome)
        return outcome

    def _single(self, slsqp: Outcome | None) -> Outcome:
        objective, earlier = self.objective, self.earlier.ours
        best = self._incumbent(self.method, self._all_that_is_left(), earlier, self.report)
        self._now = lambda: Snapshot(slsqp=slsqp, ours=best.outcome())
        if self.method != "slsqp":
            scouting = ScoutSearch(
                best, self.method == "mf-scout", self.options, self.seed + len(best.history) - 1
            )
            self._now = lambda: Snapshot(slsqp=slsqp, ours=best.outcome(), descent=scouting.remainder())
            scouting.run(self.earlier.descent)
        elif not conditions_for(objective, math.inf, self.budget.timed):
            cause = f"SLSQP's matrices for {objective.farm.count} turbines would take more than 1 GB"
            raise InputError(objective.farm.origin.path, cause=cause, remedy="Use --method auto.")
        elif self.options.paper:
            PublishedSlsqp(best, self.options, self.seed).run()
        else:
            Slsqp(
                best, conditions_for(objective, best.budget.limit, self.budget.timed) or 12, self.options
            ).run()
        return best.outcome()

    def _auto(self, slsqp: Outcome | None) -> Outcome:
        assert self.workers is not None
        if self.options != Options():
            self._notes.append(
                "search.options are not used: they belong to scout, mf-scout and slsqp, not to "
                f"{self.method}."
            )
        context, earlier = self.workers.context, self.earlier.ours or Outcome(self.objective.start_m)
        evolution: Evolution | Regular
        if context.builder is None:
            evolution = self.earlier.evolution or Evolution.first(context, self.seed)
        else:
            evolution = self.earlier.regular or Regular.first(context, self.seed, self.method)
        # A fixed share of the evaluations, so that our layout does not depend on what SLSQP used.
        limit = (
            self._all_that_is_left()
            if self.budget.timed
            else math.floor(self.budget.limit * self._our_share + 1e-9)
        )
        budget, history = self.budget.part(limit, earlier.seconds, earlier.evaluations), list(earlier.history)

        def note(**step: Any) -> None:
            history.append(
                {
                    "method": self.method,
                    **budget.columns(),
                    "best_gain_percent": evolution.gain_percent,
                    **step,
                }
            )

        def log(task: Task | None, improved: bool) -> None:
            if task and (improved or task.stage == "check"):
                note(stage=task.stage, step=task.number % FIRST_NUMBER)
            self.report(evolution.gain_percent)

        def outcome() -> Outcome:
            return Outcome(
                evolution.best.xy_m, budget.seconds, budget.evaluations, history, evolution.best.lattice
            )

        state: dict[str, Any] = {"regular" if context.builder else "evolution": evolution}
        self._now = lambda: Snapshot(slsqp=slsqp, ours=outcome(), **state)
        if not history:
            note(stage="start")
        evolve(self.workers, evolution, budget, log)
        note(stage="end")
        return replace(outcome(), xy_m=near_their_homes(context, evolution.best.xy_m))

    def _all_that_is_left(self) -> float:
        """The limit of our method, with what it spent before a resume."""
        earlier = self.earlier.ours or Outcome(self.objective.start_m)
        return self.budget.left + (earlier.seconds if self.budget.timed else earlier.evaluations)

    def _incumbent(
        self, method: str, limit: float, earlier: Outcome | None, report: Callable[[float], None]
    ) -> Incumbent:
        before = earlier or Outcome(self.objective.start_m)
        best = Incumbent(
            method, self.objective, self.budget.part(limit, before.seconds, before.evaluations), report
        )
        if earlier:
            best.offer(earlier.xy_m)
            best.history = list(earlier.history)
        return best
