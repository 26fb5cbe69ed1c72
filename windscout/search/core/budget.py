"""What a search may spend: seconds, or evaluations of one layout on the whole rose."""

import time
from threading import Event


class Budget:
    """A limit on seconds or on evaluations. Under the second kind the clock decides nothing."""

    def __init__(
        self, limit: float, timed: bool, stop: Event, seconds: float = 0.0, evaluations: float = 0.0
    ) -> None:
        """`seconds` and `evaluations` are what was spent before a resume."""
        self.limit, self.timed, self.stop = limit, timed, stop
        self.evaluations = evaluations
        self._parent: Budget | None = None
        self._began = time.monotonic() - seconds

    def part(self, limit: float, seconds: float = 0.0, evaluations: float = 0.0) -> "Budget":
        """Return a budget within this one: what the part spends, the whole has spent."""
        part = Budget(limit, self.timed, self.stop, seconds, evaluations)
        part._parent = self
        return part

    def columns(self) -> dict[str, float]:
        """Return what has been spent, for a history. Without a time limit it holds no clock's reading."""
        return ({"seconds": self.seconds} if self.timed else {}) | {"evaluations": self.evaluations}

    def spend(self, evaluations: float) -> None:
        self.evaluations += evaluations
        if self._parent is not None:
            self._parent.spend(evaluations)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def spent(self) -> float:
        """What has been spent, in the unit of the limit."""
        return self.seconds if self.timed else self.evaluations

    @property
    def left(self) -> float:
        return max(self.limit - self.spent, 0.0)

    @property
    def is_over(self) -> bool:
        return self.stop.is_set() or self.left <= 0

    def as_evaluations(self, amount: float, evaluation_s: float) -> float:
        """Convert an amount of this budget to evaluations, where one takes `evaluation_s`."""
        return amount / evaluation_s if self.timed else amount
