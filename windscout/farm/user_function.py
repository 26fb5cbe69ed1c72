"""A function of the user's, called so that its failures cannot end a search."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from hashlib import blake2b
from threading import Event, Lock
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError


@dataclass(eq=False)
class Caller:
    """What the functions of one run share, so that they are called one at a time, and never after it."""

    stop: Event = field(default_factory=Event)  # is set when a function is interrupted
    lock: Lock = field(default_factory=Lock)
    is_closed: bool = False

    def close(self) -> None:
        with self.lock:
            self.is_closed = True


@dataclass(eq=False)
class UserFunction:
    """Gives the function copies, checks what it returns, and counts its calls and failures."""

    name: str  # the argument of `optimize`
    function: Callable[[Floats], Any]
    caller: Caller
    size: int | None = None  # how many numbers it returns; None leaves that to the first call
    is_by_place: bool = False  # it returns a number for each place instead
    allowed_infinities: tuple[float, ...] = ()
    calls: int = 0
    seconds: float = 0.0
    failures: int = 0
    first_failure: str = ""
    _kept: dict[bytes, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not callable(self.function):
            cause = f"{self.name} is of type {type(self.function).__name__}, not a function"
            raise InputError(cause=cause, remedy="Give a function of the places, an array (n, 2).")

    def require(self, xy_m: Floats) -> Floats:
        """Return and keep the values at the start. Raises InputError, naming the function, if it fails."""
        try:
            with self.caller.lock:
                if (key := _key(xy_m)) not in self._kept:
                    self._kept[key] = self._call(xy_m, allows_gaps=False)
        except Exception as error:
            cause = f"{self.name} failed on the starting layout: {_describe(error)}"
            raise InputError(cause=cause, remedy="It must work there. See docs/custom.md.") from error
        return self._kept[key]

    def ask(self, xy_m: Floats, keep: bool = False) -> Floats | None:
        """Return the values, or None if the function fails. Values that were kept cost no second call."""
        key = _key(xy_m)
        with self.caller.lock:
            if key in self._kept or self.caller.is_closed:
                return self._kept.get(key)
            try:
                values = self._call(xy_m, allows_gaps=self.is_by_place)
            except KeyboardInterrupt:
                self.caller.stop.set()
                return None
            except Exception as error:
                self._count_failure(_describe(error))
                return None
            if keep:
                self._kept[key] = values
        return values

    def recall(self, xy_m: Floats) -> Floats | None:
        """Return the values that were kept for these places, without a call."""
        return self._kept.get(_key(xy_m))

    def list_warnings(self) -> list[str]:
        if not self.failures:
            return []
        share = f"{self.failures:,} of its {self.calls:,} calls"
        return [f"{self.name} failed in {share}, which were passed over. The first: {self.first_failure}."]

    def _count_failure(self, description: str) -> None:
        self.failures, self.first_failure = self.failures + 1, self.first_failure or description

    def _call(self, xy_m: Floats, allows_gaps: bool) -> Floats:
        """Call the function. With `allows_gaps`, a NaN forbids only its own place."""
        self.calls, began = self.calls + 1, time.perf_counter()
        try:
            returned = self.function(np.array(xy_m))
        finally:
            self.seconds += time.perf_counter() - began
        if returned is None or np.asarray(returned).dtype == bool:
            raise _BadValueError(f"it returned {'None' if returned is None else 'booleans'}, not numbers")
        values = np.array(returned, dtype=np.float64).ravel()
        size = len(xy_m) if self.is_by_place else self.size
        if size is not None and len(values) != size:
            raise _BadValueError(f"it returned {len(values)} numbers, not {size}")
        if allows_gaps and np.isnan(values).any():
            self._count_failure("it returned NaN")
            values[np.isnan(values)] = np.inf
        if not np.isfinite(values).all():
            bad = values[~np.isfinite(values) & ~np.isin(values, self.allowed_infinities)]
            if len(bad):
                raise _BadValueError(f"it returned {'NaN' if np.isnan(bad[0]) else bad[0]}")
        self.size = len(values)
        return values


class _BadValueError(ValueError):
    pass


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, _BadValueError) else f"it raised {error!r}"


def _key(xy_m: Floats) -> bytes:
    return blake2b((xy_m + 0.0).tobytes(), digest_size=16).digest()  # adding 0 turns −0 into 0
