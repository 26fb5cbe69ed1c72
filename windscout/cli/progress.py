"""Progress on standard error: a bar on a terminal, a line now and then in a log."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.table import Column
from rich.text import Text

from windscout.cli.console import console, say, text
from windscout.progress import COMPILING, Listener, Progress

_LINE_EVERY_S = 10.0
_STOPPING = "Stopping, and saving the best legal layout. Ctrl-C again quits at once."


@contextmanager
def show_progress(stop: threading.Event | None = None) -> Iterator[Listener]:
    """Give the callback that shows each step, and say so when `stop` is set."""
    terminal = console(stderr=True)
    if not terminal.is_terminal or terminal.is_dumb_terminal:
        with _watching(stop, lambda: say(_STOPPING, stderr=True)):
            yield Lines()
        return
    columns = (
        bars.SpinnerColumn("line"),
        bars.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True)),
        bars.BarColumn(bar_width=24),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[gain]}", style="bold", markup=False),
    )
    with (
        bars.Progress(*columns, console=terminal, transient=True, refresh_per_second=5) as bar,
        _watching(stop, lambda: terminal.print(Text(_STOPPING))),
    ):
        yield _Bar(bar)


class Lines:
    """One line when a phase begins, and one every so often while it lasts."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._phase: str | None = None
        self._said_at_s = -math.inf

    def __call__(self, step: Progress) -> None:
        now_s = self._clock()
        if step.phase == self._phase and now_s - self._said_at_s < _LINE_EVERY_S:
            return
        is_announced = step.phase == self._phase == COMPILING
        self._phase, self._said_at_s = step.phase, now_s
        if is_announced:  # said again, it would read as if the compilation had begun anew
            say(f"  {step.fraction or 0:.0%} done", stderr=True)
            return
        detail = ", ".join(filter(None, [f"{step.fraction:.0%}" if step.fraction else "", _gain(step)]))
        say(f"{step.phase}: {detail}" if detail else step.phase, stderr=True)


class _Bar:
    def __init__(self, bar: bars.Progress) -> None:
        self._bar = bar
        self._task = bar.add_task("Starting", total=None, gain="")
        self._kind = ("Starting", True)
        self._gain = ""

    def __call__(self, step: Progress) -> None:
        self._gain = _gain(step) or self._gain
        if (kind := (step.phase, step.fraction is None)) != self._kind:
            # A task cannot go back to an unknown total, so each phase gets its own.
            self._bar.remove_task(self._task)
            total = None if step.fraction is None else 1
            self._task = self._bar.add_task(text(step.phase).plain, total=total, gain=self._gain)
            self._kind = kind
        self._bar.update(self._task, completed=step.fraction, gain=self._gain)


@contextmanager
def _watching(stop: threading.Event | None, announce: Callable[[], None]) -> Iterator[None]:
    """Announce a stop from a thread: a signal handler may not print, and the next step may be far off."""
    done = threading.Event()

    def watch() -> None:
        while stop is not None and not done.wait(0.1):
            # The pause outlasts the time in which a repeated signal counts as the same one.
            if stop.is_set() and not done.wait(0.1):
                announce()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


def _gain(step: Progress) -> str:
    return "" if step.gain_percent is None else f"best gain {step.gain_percent:+z.2f}%"
