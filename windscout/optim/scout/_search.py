"""What the diagonal and the full rule share: the problem, the record, the budget and the count of steps."""

from abc import ABC, abstractmethod

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._result import Point, Stop
from windscout.optim._space import Space
from windscout.optim.scout._batches import Batch
from windscout.optim.scout._options import Options
from windscout.optim.scout._record import Record

PATIENCE = 20  # steps in a row without a value, before the run gives up


class Search(ABC):
    """One run of a rule. The record may already hold evaluations, such as those that probed the scale."""

    def __init__(self, space: Space, record: Record, rng: np.random.Generator, options: Options) -> None:
        self.record = record
        self.step = 0
        self.stop = Stop.UNFINISHED
        self.m: int | None = None  # the first tell gives the number of constraints
        self.batches: list[Batch] = []  # those that wait for their values
        self._space, self._rng, self._options = space, rng, options

    @property
    @abstractmethod
    def mu(self) -> Floats:
        """The centre of the samples, (d,)."""

    @property
    @abstractmethod
    def sigma(self) -> Floats:
        """The standard deviation of the samples, (d,), in the units of x."""

    @abstractmethod
    def draw(self) -> list[Batch]:
        """Return the next batches."""

    @abstractmethod
    def learn(self, values: dict[int, Floats]) -> None:
        """Take each level's (s, 1 + m) values of the batches, with a row of NaN where a point failed."""

    def answer(self) -> Point:
        return self.record.answer(self.mu)

    def finalists(self) -> list[Point]:
        """Return the ends of the descents, of which the answer is one."""
        return []

    def challenger(self) -> Point | None:
        """Return a sample that may be better than the answer, unless its value was luck."""
        return None

    def ask(self) -> list[Batch]:
        if not self.batches:
            self.batches = self.draw()
        return self.batches

    def tell(self, values: dict[int, Floats]) -> None:
        if self.m is None:
            self.m = values[max(values)].shape[1] - 1
            self.record.fit_tolerance(values[max(values)][:, 1:])
        for level, table in values.items():
            self.record.take(level, table)
        self.learn(values)
        self.batches = []
        self.stop_if_spent()

    def stop_if_spent(self) -> None:
        """End the run if `maxfev` does not cover the next batches."""
        if self.stop is Stop.UNFINISHED and self._options.maxfev is not None:
            cost = sum(len(batch.x) * self.record.relative_costs[batch.level] for batch in self.ask())
            if cost > self.record.left - self.record.reserve(self.m):
                self.stop, self.batches = Stop.EVALUATIONS, []
