"""The points of a run, each with the average of its samples so far."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._uncertain import is_pair, split_objective

_HUGE = 1e150  # values are capped here, so that their sums and squares stay finite


@dataclass
class _Average:
    samples: list[float] = field(default_factory=list)
    calls: int = 0
    stated: tuple[float, float] | None = None  # the mean and standard error, where the function gives them


class Averages:
    """The points tried. `sample(x, k)` gives the k-th sample at x, or (average, error) of all so far."""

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
        """Take one more sample at a point, which may be new."""
        if (number := self.find(x)) is None:
            number, self.x = len(self.x), np.vstack([self.x, x])
            self._averages.append(_Average())
        average = self._averages[number]
        self.evaluations, average.calls = self.evaluations + 1, average.calls + 1
        try:
            answer = self._sample(x, average.calls - 1)
        except Exception as error:
            self.first_error, answer = self.first_error or error, np.nan
        (value,), (error_of_value,) = split_objective(answer)
        capped = float(min(max(value, -_HUGE), _HUGE))
        if not np.isfinite(value):
            self.failures += 1
        elif is_pair(answer):
            average.stated = capped, float(error_of_value) / 2
        else:
            average.samples.append(capped)

    def means(self) -> tuple[Floats, Floats]:
        """Return each point's mean, which is NaN where every sample failed, and its standard error."""
        noise = self._pooled_noise() if self._noise is None else self._noise
        y, sigma = np.full(len(self.x), np.nan), np.zeros(len(self.x))
        for i, average in enumerate(self._averages):
            if average.stated:
                y[i], sigma[i] = average.stated
            elif count := len(average.samples):
                y[i], sigma[i] = sum(average.samples) / count, noise / count**0.5
        return y, sigma

    def _pooled_noise(self) -> float:
        """Estimate one deviation for all points, since that of two or three samples is often near 0."""
        squares, freedom = 0.0, 0
        for average in self._averages:
            if len(average.samples) > 1:
                shifted = np.subtract(average.samples, average.samples[0])  # against cancellation
                squares += shifted @ shifted - shifted.sum() ** 2 / len(shifted)
                freedom += len(shifted) - 1
        return float(squares / max(freedom, 1)) ** 0.5
