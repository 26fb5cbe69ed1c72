"""`--method auto`: keeps workers busy with the evolution's tasks, and takes their results in order."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Protocol

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windscout.farm.arrays import Floats
from windscout.search.annealing.context import SearchContext
from windscout.search.core.budget import Budget
from windscout.search.patterns.regular import Regular
from windscout.search.population.evolution import Evolution
from windscout.search.population.tasks import Candidate, Task

_GLANCE_S = 0.05  # between looks at the budget, while a task runs


class Workers(Protocol):
    """Runs the tasks of one workshop, on this machine or on others."""

    context: SearchContext

    def submit(self, task: Task) -> Any:
        """Start a task; returns a ticket for `result`."""

    def result(self, ticket: Any, timeout_s: float) -> Candidate | None:
        """Raises TimeoutError while the task is still under way."""

    def abandon(self) -> None:
        """Drop the tasks whose results were not taken."""


def evolve(
    workers: Workers, evolution: Evolution | Regular, budget: Budget, log: Callable[[Task | None, bool], None]
) -> None:
    """Go on until the budget ends. `log` hears of each finished task and whether it improved the answer."""
    context = workers.context
    tickets: dict[int, Future[Candidate | None]] = {}
    most = np.inf if budget.timed else budget.limit
    try:
        while not budget.is_over:
            evolution.top_up(context)
            for task, total in zip(
                evolution.pending, np.cumsum([t.work for t in evolution.pending]), strict=True
            ):
                if task.number not in tickets and evolution.spent + total <= most:
                    tickets[task.number] = workers.submit(task)
            task, before = evolution.pending[0], evolution.best
            if task.number not in tickets:
                return
            try:
                found = workers.result(tickets[task.number], _GLANCE_S)
            except TimeoutError:
                log(None, False)
                continue
            del tickets[task.number]
            evolution.absorb(context, found)
            budget.spend(task.work)
            log(task, evolution.best is not before)
    finally:
        workers.abandon()


def near_their_homes(context: SearchContext, xy_m: Floats) -> Floats:
    """The same places, dealt out among like turbines so that each name stays near where it started."""
    initial = context.objective.farm.initial
    homes_m = initial.xy_m if initial and context.builder else context.objective.start_m
    dealt_m, kinds = np.array(xy_m), context.table.kind[context.unrestricted]
    for group in (context.unrestricted[kinds == kind] for kind in np.unique(kinds)):
        places = linear_sum_assignment(cdist(homes_m[group], xy_m[group], "sqeuclidean"))[1]
        dealt_m[group] = xy_m[group[places]]
    return dealt_m
