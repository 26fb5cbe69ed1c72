"""Remembers what was measured on the last few layouts."""

from collections.abc import Callable, Hashable, Iterable
from threading import Lock
from typing import Generic, TypeVar

from windscout.farm.layout import Layout

T = TypeVar("T")

_KEPT = 32


class Recent(Generic[T]):
    """Values by layout. `traits_of` gives, for each turbine, what a value depends on besides its place."""

    def __init__(self, traits_of: Callable[[Layout], Iterable[Hashable]]) -> None:
        self._traits_of, self._lock = traits_of, Lock()
        self._known: dict[tuple[Hashable, ...], tuple[Layout, T]] = {}

    def get(self, layout: Layout) -> T | None:
        known = self._known.get(self._key(layout))
        return known[1] if known else None

    def put(self, layout: Layout, value: T) -> None:
        key = self._key(layout)
        with self._lock:
            kept = [item for item in self._known.items() if item[0] != key][1 - _KEPT :]
            self._known = dict([*kept, (key, (layout, value))])

    def nearest(self, layout: Layout) -> tuple[Layout, T] | None:
        """Return the latest of the layouts that differ least from this one, with its value."""
        own, known = set(self._key(layout)), self._known
        key = min(reversed(known), key=lambda key: len(own.symmetric_difference(key)), default=None)
        return None if key is None else known[key]

    def _key(self, layout: Layout) -> tuple[Hashable, ...]:
        places = map(tuple, layout.xy_m.tolist())
        return tuple(zip(places, self._traits_of(layout), strict=True))
