"""An ordered map over processes, for independent runs whose time goes into Python."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection, wait
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config

from windscout.progress import Listener, Progress

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
# Nothing is ever sent. The workers see this pipe close when their parent dies, even of SIGKILL.
_READER, _WRITER = multiprocessing.Pipe(duplex=False)


def ordered_map(function: Callable[[_Item], _Answer], items: list[_Item], workers: int) -> Iterator[_Answer]:
    """Yield the function's answers in the items' order. An error or Ctrl-C ends the work under way."""
    # After Ctrl-C a process of joblib's frees the pool's locks, and would warn of each.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    count = max(min(workers, len(items)), 1)
    with parallel_config("loky", inner_max_num_threads=1, initializer=_follow_parent, initargs=(_READER,)):
        # Without max_nbytes, large arrays would arrive read-only.
        parallel = Parallel(count, return_as="generator", batch_size=1, max_nbytes=None)
    try:
        yield from parallel(delayed(function)(item) for item in items)
    except BrokenProcessPool as error:
        raise OSError("A worker process was killed, perhaps for want of memory") from error


def watched_map(
    function: Callable[[_Item], _Answer],
    items: list[_Item],
    workers: int,
    progress: Listener,
    title: str = "Running the study",
) -> list[_Answer]:
    """Return all the answers of `ordered_map`, and report progress as they arrive."""
    answers = []
    progress(Progress(title, 0.0))
    for answer in ordered_map(function, items, workers):
        answers.append(answer)
        progress(Progress(title, len(answers) / len(items)))
    return answers


def _follow_parent(reader: Connection) -> None:
    """Make a worker leave Ctrl-C to its parent, and exit when the parent dies, which joblib does not."""

    def watch() -> None:
        wait([reader])
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
