"""Every point of a run, with its raw and its smoothed values. Variables are in units of their scale."""

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._problem import Level
from windscout.optim._space import Space
from windscout.optim._uncertain import estimates

_REPEATS = 5  # at the start, of functions that are noisy but give no error
_CAUTION = 1.5  # on their deviation, since too low a one would shrink the region for nothing
_ROUNDING = 1e-12  # whole numbers often lie right on a constraint, where this much is no violation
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
        self.raw = self.smooth = np.zeros((0, 2, 0))  # (points, value and error, 1 + m)
        self.units = self._unstated = np.zeros(0)
        self.equalities = np.zeros(0, bool)

    def measure_in(self, space: Space) -> None:
        """Set the scale of the variables, before the first point is added."""
        self._space = space
        self.box = ((np.array([space.lower, space.upper]) - space.start) / space.scale)[:, space.free]
        self.unit = (space.whole / space.scale)[space.free]  # (d,): the length of 1 for an integer, else 0

    @property
    def left(self) -> int:
        """The evaluations that remain."""
        return self._budget - self.evaluations

    def x(self, u: Floats) -> Floats:
        return self._space.round(self._space.move(self._space.start, u))

    def answer(self, x: Floats) -> Floats | None:
        """Evaluate x. Return values and errors (2, 1 + m) in the caller's units, or None on failure."""
        if self.left <= 0:
            raise SpentError
        self.evaluations += 1
        answer = estimates(self._level, self._space.round(x), int(self._rng.integers(2**31)))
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
        """Evaluate a point; return its number, or None where that fails. No exact value is asked twice."""
        u = np.clip(u, *self.box)
        if (whole := self.unit > 0).any():
            u[whole] = np.round(u[whole] / self.unit[whole]) * self.unit[whole]
            known = np.flatnonzero((self.u == u).all(axis=1))
            if known.size and not self.raw[:, 1].any():
                return int(known[0])
        answer = self.answer(self.x(u))
        if answer is None:
            return None
        if whole.any():
            answer[0, 1:][np.abs(answer[0, 1:]) < _ROUNDING] = 0
        if not len(self.u):
            self.raw = self.smooth = np.zeros((0, *answer.shape))
            self.units = np.ones(answer.shape[1])
            self._unstated = self._noise(u, answer)
        answer[1] = np.where(np.isnan(answer[1]), self._unstated, answer[1])
        self.u = np.vstack([self.u, u])
        self.raw = np.vstack([self.raw, [answer / self.units]])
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
        self.raw, self.smooth, self.units = self.raw / units, self.smooth / units, self.units * units
