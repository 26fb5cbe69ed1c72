"""Lets long work pause while the user waits for an answer."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Lock

_LINGER_S = 0.1  # after an answer, since a drag asks for the next at once
_LOOK_S = 0.01


class Priority:
    """Counts the answers that are under way."""

    def __init__(self) -> None:
        self._lock, self._count, self._until = Lock(), 0, 0.0

    @contextmanager
    def taken(self) -> Iterator[None]:
        """Have patient work pause during the block."""
        with self._lock:
            self._count += 1
        try:
            yield
        finally:
            with self._lock:
                self._count -= 1
                self._until = time.monotonic() + _LINGER_S

    @property
    def is_taken(self) -> bool:
        return self._count > 0 or time.monotonic() < self._until


class PatientStop(Event):
    """Stands for a stop. Long work looks at its stop often, and is held here while the priority is taken."""

    def __init__(self, stop: Event, priority: Priority) -> None:
        super().__init__()
        self._stop, self._priority = stop, priority

    def is_set(self) -> bool:
        while self._priority.is_taken:  # even after a stop, since to wind up takes time too
            time.sleep(_LOOK_S)
        return self._stop.is_set()
