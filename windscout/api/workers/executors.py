"""Where the work runs."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from threadpoolctl import threadpool_limits

from windscout.search.annealing.context import SearchContext
from windscout.search.population.performing import run_task
from windscout.search.population.tasks import Candidate, Task
from windscout.wakes.energy import SERIAL, Executor
from windscout.wakes.floris import floris_in_threads

_CGROUP = Path("/sys/fs/cgroup")


def usable_cores(cgroup: Path = _CGROUP) -> int:
    """The cores that this process may use, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = map(int, " ".join((cgroup / name).read_text() for name in files).split())
        except (OSError, ValueError):  # no such file, or "max"
            continue
        if quota > 0:
            cores = min(cores, math.ceil(quota / period))
    return cores


@contextmanager
def threads(workers: int) -> Iterator[Executor]:
    """An executor on so many threads."""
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

    def __init__(self, context: SearchContext, count: int) -> None:
        self.context = context
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="windscout")

    def submit(self, task: Task) -> Future[Candidate | None]:
        return self._pool.submit(run_task, self.context, task)

    def result(self, ticket: Future[Candidate | None], timeout_s: float) -> Candidate | None:
        return ticket.result(timeout_s)

    def abandon(self) -> None:
        self.context.abort.set()
        self._pool.shutdown(wait=False, cancel_futures=True)
