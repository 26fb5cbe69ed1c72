"""Every point of a run, with its raw and its smoothed values. Variables and functions are of order 1."""

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._problem import Level
from windscout.optim._space import Space
from windscout.optim._uncertain import estimates
from windscout.optim.snowpac._smoothing import LENGTHS, Process

_REPEATS = 5  # at the start, of functions that are noisy but give no error
_CAUTION = 1.5  # on their deviation, since too low a one would shrink the region for nothing
_REACH = 3.0  # radii, within which points are smoothed together
_FEWEST_SMOOTHED = 120
_HUGE = 1e100


class SpentError(Exception):
    """No evaluation is left."""


class Points:
    """The evaluated points. Column 0 is the objective; the others are constraints, feasible where <= 0."""

    def __init__(self, level: Level, space: Space, budget: int, rng: np.random.Generator) -> None:
        self._level, self._budget, self._rng = level, budget, rng
        self.measure_in(space)
        self.u = np.zeros((0, space.free.sum()))
        self.evaluations = self.failures = 0
        self.first_error: Exception | None = None
        self._raw = self.smooth = np.zeros((0, 2, 0))  # (points, value and error, 1 + m)
        self.units = self._unstated = self._lengths = np.zeros(0)
        self.equalities = np.zeros(0, bool)

    def measure_in(self, space: Space) -> None:
        """Set the scale of the variables, before the first point is added."""
        self._space = space
        self.box = ((np.array([space.lower, space.upper]) - space.start) / space.scale)[:, space.free]

    def x(self, u: Floats) -> Floats:
        return self._space.move(self._space.start, u)

    def answer(self, x: Floats) -> Floats | None:
        """Evaluate x. Return values and errors (2, 1 + m) in the caller's units, or None on failure."""
        if self.evaluations >= self._budget:
            raise SpentError
        self.evaluations += 1
        answer = estimates(self._level, x, int(self._rng.integers(2**31)))
        if isinstance(answer, Exception):
            self.first_error = self.first_error or answer
        elif self.equalities.size not in (0, answer[0].size):
            raise ValueError("The constraints must give the same number of values at every point.")
        else:
            self.equalities = answer[2]
            if np.isfinite(answer[0]).all():
                return np.clip(answer[:2], -_HUGE, _HUGE)
        self.failures += 1
        return None

    def add(self, u: Floats) -> int | None:
        """Evaluate a point; returns its number, or None where that fails."""
        u = np.clip(u, *self.box)
        answer = self.answer(self.x(u))
        if answer is None:
            return None
        if not len(self.u):
            self._raw = self.smooth = np.zeros((0, *answer.shape))
            self.units, self._lengths = np.ones((2, answer.shape[1]))
            self._unstated = self._noise(u, answer)
        answer[1] = np.where(np.isnan(answer[1]), self._unstated, answer[1])
        self.u = np.vstack([self.u, u])
        self._raw = np.vstack([self._raw, [answer / self.units]])
        self.smooth = np.vstack([self.smooth, [answer / self.units]])
        return len(self.u) - 1

    def _noise(self, u: Floats, first: Floats) -> Floats:
        """Estimate unstated errors by repeating the first point. One equal repeat means no noise."""
        unstated, seen = np.isnan(first[1]), [first[0]]
        for repeat in range(min(_REPEATS, self._budget // 4)):
            if not unstated.any() or (repeat and not np.ptp(seen, axis=0)[unstated].any()):
                break
            if (again := self.answer(self.x(u))) is not None:
                seen.append(again[0])
        return 2 * _CAUTION * np.std(np.subtract(seen, seen[0]), axis=0, ddof=min(len(seen) - 1, 1))

    def rescale(self, units: Floats) -> None:
        """Measure the functions in these multiples of their present units."""
        self._raw, self.smooth, self.units = self._raw / units, self.smooth / units, self.units * units

    def resmooth(self, centre: int, needed: list[int], radius: float, mixing: str, refit: bool) -> None:
        """Smooth the needed points, together with those near the centre."""
        noisy = np.flatnonzero(self._raw[:, 1].any(axis=0))
        if mixing == "none" or not noisy.size:
            return
        y = (self.u - self.u[centre]) / radius
        distance = np.linalg.norm(y, axis=1)
        distance[needed] = 0
        most = max(_FEWEST_SMOOTHED, 3 * len(needed) // 2)
        near = np.argsort(distance, kind="stable")[: min(most, (distance <= _REACH).sum())]
        process = Process(y[near])
        for column in noisy:
            values, errors = self._raw[near, :, column].T
            if errors.any():
                fit = process.smoothed(values, errors, LENGTHS if refit else [self._lengths[column]], mixing)
                self.smooth[near, 0, column], self.smooth[near, 1, column], self._lengths[column] = fit
