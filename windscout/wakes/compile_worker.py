"""The process that `precompile.py` starts. It reads names of kernels, and answers each with an empty line."""

import gc
import os
import sys
from importlib import import_module
from queue import SimpleQueue
from threading import Thread


def main() -> None:
    gc.disable()  # the process is short-lived, and keeps most of what it makes
    answers, sys.stdout = sys.stdout, sys.stderr  # so that nothing else is taken for an answer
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
