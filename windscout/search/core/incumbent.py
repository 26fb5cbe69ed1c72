"""The best legal layout that a method has found, and how it got there."""

from collections.abc import Callable
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.legality.repair import repair
from windscout.search.core.budget import Budget
from windscout.search.core.objective import Objective
from windscout.search.core.outcome import Outcome

_FEWEST_CHECKS = 12  # where the budget holds fewer whole evaluations, layouts are compared on a sample
_CHECK_SHARE = 0.04  # of the work, for scoring a search under way


class Incumbent:
    """Repairs the layouts that it is offered, scores all on the same conditions, and keeps the best."""

    def __init__(
        self,
        method: str,
        objective: Objective,
        budget: Budget,
        report: Callable[[float], None],
        sample: tuple[Ints, Conditions] | None = None,
    ) -> None:
        self.method, self.objective, self.budget, self._report = method, objective, budget, report
        affordable = budget.as_evaluations(budget.limit, objective.evaluation_s) / _FEWEST_CHECKS
        count = int(len(objective.sampler.conditions) * min(affordable, 1) if budget.timed else 1e12)
        self._sample = sample or objective.sampler.thinned(max(count, 8))
        self._cost = objective.evaluations(len(self._sample[1]))
        self.xy_m = objective.start_m
        self.loss = self._start_loss = self._score(self.xy_m)
        if objective.all_limits or objective.modes:
            self._start_loss = objective.start_loss(*self._sample)
        self.history: list[dict[str, Any]] = [
            {"method": method, **budget.columns(), "best_gain_percent": 0.0, "stage": "start"}
        ]

    @property
    def gain_percent(self) -> float:
        """The gain over the legal start."""
        return self.objective.gain_percent(self.loss, self._start_loss)

    @property
    def is_due(self) -> bool:
        """Whether enough work has been done since the last offer to pay for another."""
        waited = self.budget.evaluations - self._scored_at
        return (
            waited * _CHECK_SHARE >= self._cost
            and self.budget.spent - self._spent_at >= self.budget.limit / 100
        )

    def offer(self, xy_m: Floats) -> float:
        """Repair a layout and keep it if it is the best. Return its loss, or infinity if repair fails."""
        legal_m = repair(xy_m, self.objective.rules)
        if legal_m is None:
            self._scored_at, self._spent_at = self.budget.evaluations, self.budget.spent
            return np.inf
        loss = self._score(legal_m)
        if loss < self.loss:
            self.xy_m, self.loss = legal_m, loss
        return loss

    def log(self, **step: Any) -> dict[str, Any]:
        """Add a row to the history, and return it."""
        row = {"method": self.method, **self.budget.columns(), "best_gain_percent": self.gain_percent}
        self.history.append(row | step)
        self._report(self.gain_percent)
        return self.history[-1]

    def outcome(self) -> Outcome:
        return Outcome(self.xy_m, self.budget.seconds, self.budget.evaluations, self.history)

    def _score(self, xy_m: Floats) -> float:
        loss = self.objective.score(xy_m, *self._sample)
        self.budget.spend(self._cost)
        self._scored_at, self._spent_at = self.budget.evaluations, self.budget.spent
        return loss
