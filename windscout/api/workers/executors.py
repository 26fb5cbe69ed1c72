"""Where the work runs."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

import joblib
from threadpoolctl import threadpool_limits

from windscout.search.annealing.context import SearchContext
from windscout.search.population.tasks import Candidate, Work
from windscout.search.sizing.contexts import Contexts
from windscout.wakes.energy import SERIAL, Executor
from windscout.wakes.floris import floris_in_threads


def usable_cores() -> int:
    """Count the cores that this process may use, within a container's quota."""
    return int(joblib.cpu_count())


@contextmanager
def threads(workers: int) -> Iterator[Executor]:
    """Give an executor with this many threads."""
    # BLAS's own threads would spin against ours, and its sums would depend on their number.
    with threadpool_limits(1, user_api="blas"), floris_in_threads():
        if workers == 1:
            yield SERIAL
            return
        pool = ThreadPoolExecutor(workers, thread_name_prefix="windscout")
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)


class ThreadWorkers:
    """The global search's tasks on this machine. Its kernels release the interpreter lock."""

    def __init__(self, context: SearchContext | Contexts, count: int) -> None:
        self.context = context
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="windscout")

    def submit(self, task: Work) -> Future[Candidate | None]:
        return self._pool.submit(task.run, self.context)

    def result(self, ticket: Future[Candidate | None], timeout_s: float) -> Candidate | None:
        return ticket.result(timeout_s)

    def abandon(self) -> None:
        self.context.abort.set()
        self._pool.shutdown(wait=False, cancel_futures=True)
