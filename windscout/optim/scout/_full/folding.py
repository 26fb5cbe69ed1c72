"""Folds all of space into the bounds, so that the distribution need not know them.

A bound is a mirror with a rounded edge, which makes an optimum on it a smooth one (as in Hansen's pycma).
"""

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._space import Space

_EDGE = 0.002  # of the scale or the bounds' width, whichever is less
_FAR = 1e40  # scales; a bound beyond this is never met


class Folding:
    """Maps y to x. The d free variables of y are in units of their scale, and measured from the start."""

    def __init__(self, space: Space) -> None:
        self._space, self._free = space, np.flatnonzero(space.free)
        self.d = self._free.size
        with np.errstate(over="ignore"):
            limits = (np.array((space.lower, space.upper)) - space.start) / space.scale
        lower, upper = np.clip(limits[:, self._free], -_FAR, _FAR)
        self.width = upper - lower
        self._edge = _EDGE * np.minimum(self.width, 1.0)
        self._low, self._high = lower - self._edge, upper + self._edge  # the mirrors
        self.start = self.unfold(space.start)

    def unfold(self, x: Floats) -> Floats:
        """Return the y between the mirrors that folds to the point x."""
        low, high, edge = self._low, self._high, self._edge
        y = ((x - self._space.start) / self._space.scale)[self._free]
        above, below = np.maximum(y - low - edge, 0.0), np.maximum(high - edge - y, 0.0)
        y = np.where(above < edge, low + 2 * np.sqrt(edge * above), y)
        return np.where(below < edge, high - 2 * np.sqrt(edge * below), y)

    def fold(self, y: Floats) -> Floats:
        """Return the points x within the bounds, (s, all variables), of (s, d) points y."""
        low, high, edge, space = self._low, self._high, self._edge, self._space
        if ((y < low + 2 * edge) | (y > high - 2 * edge)).any():
            period = 2 * (high - low)
            y = np.where(y < low, low + (low - y) % period, y)
            y = np.where(y > high, high - (y - high) % period, y)
            y = np.where(y < low, 2 * low - y, y)
            y = np.where(y < low + 2 * edge, low + edge + (y - low) ** 2 / (4 * edge), y)
            y = np.where(y > high - 2 * edge, high - edge - (high - y) ** 2 / (4 * edge), y)
        return space.clip(space.start + self.to_lengths(y))

    def to_lengths(self, y: Floats) -> Floats:
        """Return (..., d) lengths in the units of x, with 0 for the fixed variables."""
        lengths = np.zeros((*y.shape[:-1], self._space.start.size))
        lengths[..., self._free] = y
        return lengths * self._space.scale

    def draw_start(self, rng: np.random.Generator) -> Floats:
        """Return a restart's y: uniform in bounds that are about as wide as the scale, else the start."""
        return np.where(self.width < 2, self._low + (self._high - self._low) * rng.random(self.d), self.start)
