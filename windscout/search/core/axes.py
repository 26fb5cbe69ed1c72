"""Draws of the wind that never hold both a direction and its opposite."""

import numpy as np

from windscout.farm.arrays import Ints
from windscout.farm.climate.wind import Conditions
from windscout.wakes.sampling import WindSampler


class AxisSampler:
    """Draws axes, and then one end of each. An axis is a condition together with the opposite one.

    Two turbines in line lose about as much whichever of them is upwind, so one end tells nearly all that
    both do, at half the cost. Where it does not, as beside a neighbour, the draw is noisier but unbiased.
    """

    def __init__(self, sampler: WindSampler) -> None:
        self._conditions = conditions = sampler.conditions
        self._importance = sampler.importance
        blowing = np.flatnonzero(self._importance > 0)
        axis_deg = np.round(conditions.direction_deg, 6) % 180
        keys = np.column_stack([axis_deg.round(6), conditions.speed_ms])[blowing]
        axis = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        self._share = np.bincount(axis, self._importance[blowing])  # (axes,)
        self._ends = self._share.cumsum()
        self._order = blowing[np.argsort(axis, kind="stable")]  # the conditions, axis by axis
        self._cumulative = self._importance[self._order].cumsum()

    def __len__(self) -> int:
        return len(self._share)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Ints, Conditions]:
        """Draw at most `count` conditions, whose weighted sums are unbiased for those of the whole rose."""
        if count >= len(self._conditions):
            return np.arange(len(self._conditions)), self._conditions
        if count >= len(self):
            axes, stands_for = np.arange(len(self)), self._share.astype(float)
        else:
            marks = (np.arange(count) + rng.random()) / count
            drawn = np.minimum(np.searchsorted(self._ends, marks, side="right"), len(self) - 1)
            axes, times = np.unique(drawn, return_counts=True)
            stands_for = times / count
        marks = self._ends[axes] - self._share[axes] * rng.random(len(axes))
        which = self._order[np.minimum(np.searchsorted(self._cumulative, marks), len(self._order) - 1)]
        weight = self._conditions.weight[which] * stands_for / self._importance[which]
        by_direction = np.argsort(which)
        return which[by_direction], self._conditions.take(which[by_direction], weight[by_direction])
