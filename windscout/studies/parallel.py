"""An ordered map over processes, for independent runs whose time goes into Python."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import TypeVar

from windscout.progress import Listener, Progress

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "PYTHONWARNINGS": "ignore:resource_tracker",  # which frees the pool's locks after Ctrl-C, noisily
}


def ordered_map(
    function: Callable[[_Item], _Answer], items: Iterable[_Item], workers: int
) -> Iterator[_Answer]:
    """The function's answers, in the items' order. Function and items must pickle.

    The processes end as soon as the caller stops reading or dies, even of SIGKILL.
    """
    items = list(items)
    if min(workers, len(items)) <= 1:
        yield from map(function, items)
        return
    context = multiprocessing.get_context("spawn")  # forking is not safe beside threads
    watched, held = context.Pipe(duplex=False)
    with _inherited():
        pool = ProcessPoolExecutor(min(workers, len(items)), context, _serve_while_open, (watched,))
    try:
        with _inherited():
            futures = [pool.submit(function, item) for item in items]
        for future in futures:
            yield future.result()
    except BrokenProcessPool as error:
        raise OSError("A worker process was killed, perhaps for want of memory") from error
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)
        watched.close()


def watched_map(
    function: Callable[[_Item], _Answer], items: list[_Item], workers: int, progress: Listener
) -> list[_Answer]:
    """All the answers of `ordered_map`, with word of its progress."""
    answers = []
    progress(Progress("Running the study", 0.0))
    for answer in ordered_map(function, items, workers):
        answers.append(answer)
        progress(Progress("Running the study", len(answers) / len(items)))
    return answers


@contextmanager
def _inherited() -> Iterator[None]:
    """What new processes start with: one thread each, and deaf to Ctrl-C, which is the parent's to handle."""
    added = {name: value for name, value in _ENVIRONMENT.items() if name not in os.environ}
    os.environ.update(added)
    mask = getattr(signal, "pthread_sigmask", None)  # Windows has none
    before = mask(signal.SIG_BLOCK, {signal.SIGINT}) if mask else ()
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]
        if mask:
            mask(signal.SIG_SETMASK, before)


def _serve_while_open(watched: Connection) -> None:
    def watch() -> None:
        try:
            watched.poll(None)  # nothing is ever sent: it returns when the other end closes
        finally:
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
