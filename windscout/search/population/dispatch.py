"""Keeps workers busy with a population's tasks, and takes their results in order."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from windscout.search.core.budget import Budget
from windscout.search.population.tasks import Candidate, Work

_GLANCE_S = 0.05  # between looks at the budget, while a task runs


class Workers(Protocol):
    """Runs the tasks of one search, on this machine or on others."""

    context: Any  # that the tasks run in; its `abort` ends them

    def submit(self, task: Work) -> Any:
        """Start a task, and return a ticket for `result`."""

    def result(self, ticket: Any, timeout_s: float) -> Candidate | None:
        """Return what a task found. Raises TimeoutError while it is still under way."""

    def abandon(self) -> None:
        """Drop the tasks whose results were not taken."""


class Planner(Protocol):
    """Plans tasks and takes their results: a population, or a portfolio of them."""

    spent: int

    @property
    def pending(self) -> Sequence[Work]: ...

    @property
    def best(self) -> Candidate: ...

    def top_up(self, context: Any, /) -> None: ...

    def finish_first(self, context: Any, found: Candidate | None, /) -> None: ...


def evolve(
    workers: Workers,
    population: Planner,
    budget: Budget,
    log: Callable[[Work | None, bool], None],
    is_done: Callable[[], bool] = lambda: False,
) -> None:
    """Go on until the budget ends, or `is_done`.

    `log` hears of each finished task and whether it improved the answer.
    """
    tickets: dict[int, Any] = {}
    most = np.inf if budget.timed else budget.limit
    try:
        while not (budget.is_over or is_done()):
            population.top_up(workers.context)
            work = population.spent
            for task in population.pending:
                work += task.work
                if task.number not in tickets and work <= most:
                    tickets[task.number] = workers.submit(task)
            if not population.pending or population.pending[0].number not in tickets:
                return
            task, before = population.pending[0], population.best
            try:
                found = workers.result(tickets[task.number], _GLANCE_S)
            except TimeoutError:
                log(None, False)
                continue
            del tickets[task.number]
            population.finish_first(workers.context, found)
            budget.spend(task.work)
            log(task, population.best is not before)
    finally:
        workers.abandon()
