"""The routings of cables that the page is waiting for."""

from threading import Event, Lock
from typing import Any

from windscout.api.editing.answers import Answers
from windscout.api.editing.conflict import ConflictError
from windscout.api.editing.draft import Draft


class Routings:
    """A routing takes seconds, so one that nobody will look at is stopped."""

    def __init__(self, answers: Answers) -> None:
        self._answers, self._lock = answers, Lock()
        self._running: dict[Event, Draft] = {}

    def route(self, draft: Draft) -> dict[str, Any]:
        stop = Event()
        with self._lock:
            self._running[stop] = draft
        try:
            answer = self._answers.routed(draft, stop)
        finally:
            with self._lock:
                del self._running[stop]
        if stop.is_set() and answer["estimated"]:
            raise ConflictError("A newer layout has taken this one's place.", superseded=True)
        return answer

    def stop_all_but(self, *wanted: Draft) -> None:
        with self._lock:
            for stop, draft in self._running.items():
                if draft not in wanted:
                    stop.set()
