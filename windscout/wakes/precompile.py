"""Compiles kernels into the cache in other processes, since numba's compiler can use only one core in each.

The processes are plain interpreters. Unlike those of `multiprocessing`, they do not import the user's script.
"""

import os
import subprocess
import sys
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from typing import Self

from windscout.progress import COMPILING, Listener, Progress
from windscout.wakes import kernel_cache
from windscout.wakes.jit import Kernel

_WORKER = "windscout.wakes.compile_worker"
_GLANCE_S = 0.05
_FUNCTIONS = 80  # that a large kernel compiles, with numba's own; it only scales the progress shown


class Precompilation:
    """Compiles the kernels that are not ready, from when it is entered. Leaving it ends its processes.

    The kernels are taken from both ends of their list. Neighbours thus go to one process, where they share
    the work on common helpers. Put the slowest at the ends, so that all processes finish at about one time.
    The `later` kernels follow them, and are not waited for.
    """

    def __init__(self, kernels: Iterable[Kernel], cores: int, later: Iterable[Kernel] = ()) -> None:
        self._kernels = list(dict.fromkeys(kernels))
        self.missing = [kernel for kernel in self._kernels if not kernel.is_ready]
        others = [
            kernel for kernel in dict.fromkeys(later) if not (kernel in self._kernels or kernel.is_ready)
        ]
        self._cores, self._waiting, self._later = cores, deque(self.missing), deque(others)
        self._functions_done = dict.fromkeys([*self.missing, *others], 0)
        self._workers: list[tuple[subprocess.Popen[bytes], Thread]] = []

    def __enter__(self) -> Self:
        count = min(self._cores, len(self._waiting) + len(self._later))
        if count and (root := kernel_cache.writable_root()) and _is_plain_python():
            with suppress(OSError):  # then `wait` compiles in this process
                for number in range(count):
                    process = _start_worker(root)
                    feeder = Thread(target=self._feed, args=(process, number % 2 == 0), daemon=True)
                    feeder.start()
                    self._workers.append((process, feeder))
        return self

    def __exit__(self, *_: object) -> None:
        self._waiting.clear()
        self._later.clear()
        for process, _feeder in self._workers:
            process.kill()  # numba renames each file into place, so none is left half written
        for process, feeder in self._workers:
            feeder.join()
            with suppress(OSError), process:  # which closes its pipes and waits for it
                pass

    def wait(self, listener: Listener, stop: Event | None = None) -> None:
        """Return once all kernels are ready. After a stop, only the first of the list is waited for."""

        def awaited() -> list[Kernel]:
            wanted = self._kernels[:1] if stop and stop.is_set() else self.missing
            return [kernel for kernel in wanted if not kernel.is_ready]

        while kernels := awaited():
            done = sum(map(self._share_done, self.missing))
            listener(Progress(COMPILING, done / len(self.missing)))
            if busy := [feeder for _, feeder in self._workers if feeder.is_alive()]:
                busy[0].join(_GLANCE_S)
            else:  # no process could start, or one failed. A fault of the kernel's own is now raised here
                kernels[0].load()

    def _share_done(self, kernel: Kernel) -> float:
        return 1.0 if kernel.is_ready else min(self._functions_done[kernel] / _FUNCTIONS, 0.9)

    def _take(self, from_front: bool) -> Kernel:
        """Return the next kernel to compile. Raises IndexError if none is left."""
        try:
            return self._waiting.popleft() if from_front else self._waiting.pop()
        except IndexError:
            return self._later.popleft()

    def _feed(self, process: subprocess.Popen[bytes], from_front: bool) -> None:
        """Give a process one kernel after another, until none is left or the process has ended."""
        assert process.stdin and process.stdout
        with suppress(IndexError, OSError), process.stdin:
            while True:
                kernel = self._take(from_front)
                process.stdin.write(f"{kernel.name}\n".encode())
                while (answer := process.stdout.read(1)) != b"\n":
                    if not answer:
                        return
                    self._functions_done[kernel] += 1


def _is_plain_python() -> bool:
    """Return False where `sys.executable` is a program that embeds Python, such as a GIS."""
    return not getattr(sys, "frozen", False) and Path(sys.executable or "").name.lower().startswith("python")


def _start_worker(root: Path) -> subprocess.Popen[bytes]:
    """Start a process that sees the same modules and cache, and that a terminal's Ctrl-C does not reach."""
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    settings = {"PYTHONPATH": path, "NUMBA_CACHE_DIR": str(root.parent), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", _WORKER],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | settings,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),  # on Windows, a console of its own
    )
