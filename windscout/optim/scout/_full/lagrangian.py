"""Joins objective and constraints into one merit, by an augmented Lagrangian that has no units of its own.

Each constraint is measured by its spread over the samples, and its penalty by the spread of the Lagrangian.
"""

import math

import numpy as np

from windscout.optim._checks import Floats

_MARGIN = 0.5  # mu aims this many spreads inside a constraint; under noise a spread is at least the noise
_STIFFEST = 5.0
_RATE = 0.6  # of the multipliers
_STRONGEST = 1e3  # a multiplier's greatest pull, over that of the objective
_FARTHEST = 1e20  # in spreads


def measure_spread(values: Floats) -> Floats:
    """Return each column's standard deviation, judged from its quartiles where these differ."""
    ordered, quarter = np.sort(values, axis=0), len(values) // 4
    inner = (ordered[-1 - quarter] - ordered[quarter]) / 1.35
    return np.where(inner > 0, inner, (ordered[-1] - ordered[0]) / 4)


class Lagrangian:
    def __init__(self, m: int, d: int) -> None:
        self.multipliers = np.zeros(m)
        self._d = d
        self._spreads = np.full(m, np.nan)
        self._unit = 1.0  # the penalty's curvature, per spread of a constraint squared

    def adapt(self, values: Floats) -> None:
        """Learn from a step's (s, 1 + m) values, none of which failed."""
        if not self.multipliers.size:
            return
        constraints = values[:, 1:]
        spreads, centres = measure_spread(values), np.median(constraints, axis=0)
        known = np.where(np.isnan(self._spreads), np.where(centres == 0, 1.0, np.abs(centres)), self._spreads)
        blended = np.where(np.isnan(self._spreads), spreads[1:], np.sqrt(known) * np.sqrt(spreads[1:]))
        self._spreads = np.where(spreads[1:] > 0, blended, known)
        unit = float(measure_spread(values[:, 0] + constraints @ self.multipliers)) / math.sqrt(self._d)
        # A stiff penalty makes a narrow valley, and few samples learn its shape slowly.
        self._unit = min(0.55 * math.sqrt(len(values)), _STIFFEST) * unit or self._unit
        excess = np.clip(centres / self._spreads + _MARGIN, -2.0, 2.0)
        pulls = self.multipliers * self._spreads + _RATE * unit * excess
        self.multipliers = np.clip(pulls, 0.0, _STRONGEST * spreads[0]) / self._spreads

    def merits(self, values: Floats) -> Floats:
        """Return the (s,) merits of (s, 1 + m) values. Less is better, and a failure is infinite."""
        merits = values[:, 0]
        if self.multipliers.size:
            pulls = self.multipliers * self._spreads
            excess = np.clip(values[:, 1:] / self._spreads + _MARGIN, -pulls / self._unit, _FARTHEST)
            merits = merits + (excess * (pulls + self._unit / 2 * excess)).sum(axis=1)
        return np.where(np.isnan(merits), np.inf, merits)


def calibrate(low: Floats, top: Floats) -> Floats:
    """Shift and stretch each column of a lower level's values, to match the top level's on their samples."""
    shared = min(len(low), len(top))
    sound = ~np.isnan(low[:shared, 0] + top[:shared, 0])
    if sound.sum() < 2:
        return low
    own, theirs = low[:shared][sound], top[:shared][sound]
    deviation = own.std(axis=0)
    slope = np.divide(theirs.std(axis=0), deviation, out=np.ones_like(deviation), where=deviation > 0)
    return theirs.mean(axis=0) + slope * (low - own.mean(axis=0))
