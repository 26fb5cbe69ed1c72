"""The process that `precompile.py` starts.

It reads the names of kernels. It answers with a dot for each function that it compiles, and ends the line
when the kernel is in the cache.
"""

import gc
import os
import sys
from importlib import import_module
from queue import SimpleQueue
from threading import Thread
from typing import Any, TextIO

from numba.core import event


class _Dots(event.Listener):
    def __init__(self, answers: TextIO) -> None:
        self._answers = answers

    def on_start(self, _: Any) -> None:
        pass

    def on_end(self, _: Any) -> None:
        print(".", end="", file=self._answers, flush=True)


def main() -> None:
    gc.disable()  # the process is short-lived, and keeps most of what it makes
    answers, sys.stdout = sys.stdout, sys.stderr  # so that nothing else is taken for an answer
    event.register("numba:compile", _Dots(answers))
    names: SimpleQueue[str] = SimpleQueue()
    # On Windows, a library that looks at standard input while it loads would hang on a blocked read of it.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    Thread(target=_listen, args=(pipe, names), daemon=True).start()
    while True:
        module, _, function = names.get().rpartition(".")
        getattr(import_module(module), function).load()
        print(file=answers, flush=True)


def _listen(pipe: int, names: SimpleQueue[str]) -> None:
    """End the process at once when its input closes, which it does even if the parent is killed."""
    with open(pipe, encoding="utf-8") as lines:
        for line in lines:
            names.put(line.strip())
    os._exit(0)


if __name__ == "__main__":
    main()
