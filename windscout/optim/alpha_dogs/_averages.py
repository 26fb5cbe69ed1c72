"""The points of a run, each with the average of its samples so far."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._uncertain import is_pair, split_objective


@dataclass
class _Average:
    samples: list[float] = field(default_factory=list)
    calls: int = 0
    stated: tuple[float, float] | None = None  # the mean and standard error, where the function gives them


class Averages:
    """`sample(x, number)` gives that sample of a point, or (average, error) over all its samples to it."""

    def __init__(self, sample: Callable[[Floats, int], Any], d: int, noise: float | None) -> None:
        self._sample, self._noise = sample, noise
        self.x = np.zeros((0, d))  # in the unit box
        self._averages: list[_Average] = []
        self.evaluations = self.failures = 0
        self.first_error: Exception | None = None

    @property
    def counts(self) -> Floats:
        return np.array([average.calls for average in self._averages], float)

    @property
    def knows_noise(self) -> bool:
        return self._noise is not None or any(average.stated for average in self._averages)

    def find(self, x: Floats) -> int | None:
        same = np.flatnonzero((self.x == x).all(axis=1))
        return int(same[0]) if same.size else None

    def take(self, x: Floats) -> None:
        """One more sample at a point, which may be new."""
        if (number := self.find(x)) is None:
            number, self.x = len(self.x), np.vstack([self.x, x])
            self._averages.append(_Average())
        average = self._averages[number]
        self.evaluations, average.calls = self.evaluations + 1, average.calls + 1
        try:
            answer = self._sample(x, average.calls - 1)
        except Exception as error:
            self.first_error, answer = self.first_error or error, np.nan
        value, error_of_value = split_objective(answer)
        if not np.isfinite(value[0]):
            self.failures += 1
        elif is_pair(answer):
            average.stated = float(value[0]), float(error_of_value[0]) / 2
        else:
            average.samples.append(float(value[0]))

    def means(self) -> tuple[Floats, Floats]:
        """(points,) twice: y, which is NaN where every sample failed, and its standard error."""
        noise = self._pooled_noise() if self._noise is None else self._noise
        rows = [
            average.stated or ((sum(seen) / len(seen), noise / len(seen) ** 0.5) if seen else (np.nan, 0.0))
            for average in self._averages
            for seen in [average.samples]
        ]
        return np.array(rows)[:, 0], np.array(rows)[:, 1]

    def _pooled_noise(self) -> float:
        """One deviation for all points: that of two or three samples alone would often be near 0."""
        several = [
            np.subtract(each.samples, each.samples[0]) for each in self._averages if len(each.samples) > 1
        ]
        freedom = sum(len(seen) - 1 for seen in several)
        return (
            float(sum(seen @ seen - seen.sum() ** 2 / len(seen) for seen in several) / max(freedom, 1)) ** 0.5
        )
