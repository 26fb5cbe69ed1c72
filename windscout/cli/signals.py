"""Ctrl-C and SIGTERM."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn, Self

from windscout.cli.streams import Streams

_ECHO_S = 0.05  # wrappers such as `timeout` deliver one signal twice
_SHOW_CURSOR = b"\x1b[?25h\n"


class Signals:
    """A signal ends the process at once, except that the first one in a search asks it to stop."""

    def __init__(self, streams: Streams) -> None:
        self.exit_code = 0
        self._streams = streams
        self._stop: threading.Event | None = None
        self._tidy: Callable[[], None] | None = None
        self._first_at_s = 0.0
        self._previous: dict[signal.Signals, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self._previous[number] = signal.signal(number, self._receive)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    @contextmanager
    def stoppable(self, tidy: Callable[[], None]) -> Iterator[threading.Event]:
        """Give the event that the first signal sets. `tidy` runs if a second one ends the process."""
        self._stop, self._tidy = threading.Event(), tidy
        try:
            yield self._stop
        finally:
            self._stop = self._tidy = None

    def _receive(self, number: int, _frame: object) -> None:
        if self.exit_code and time.monotonic() - self._first_at_s < _ECHO_S:
            return
        first, self.exit_code, self._first_at_s = not self.exit_code, 128 + number, time.monotonic()
        if first and self._stop is not None:
            self._stop.set()
        else:
            self._quit()

    def _quit(self) -> NoReturn:
        # An exception would not do: compilers' callbacks swallow it, and thread pools wait for their work.
        try:
            if multiprocessing := sys.modules.get("multiprocessing"):
                with suppress(AttributeError):  # it may be half imported
                    for child in multiprocessing.active_children():
                        child.terminate()
            if self._tidy is not None:
                self._tidy()
            self._streams.answer_error("Interrupted.")
            if os.isatty(2):
                os.write(2, _SHOW_CURSOR)
        finally:
            os._exit(self.exit_code)
