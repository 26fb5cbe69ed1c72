"""Decides from the samples' merits when a descent has nothing more to gain."""

import math

import numpy as np

from windscout.optim._checks import Floats

_ROUNDING = 1e-12  # of a merit's size
_FLAT_STEPS = 8
_HOPELESS = 100  # spreads above the best of the earlier descents


class Convergence:
    def __init__(self, d: int, samples: int) -> None:
        self.window = math.ceil(15 + 40 * d / samples)  # steps
        self._centres: list[float] = []
        self._spreads: list[float] = []
        self._counts: list[int] = []
        self._flat_steps = 0

    def add(self, merits: Floats) -> None:
        """Note a step's finite merits."""
        ordered, quarter = np.sort(merits), len(merits) // 4
        centre = float(ordered[len(ordered) // 2])
        self._counts.append(len(merits))
        self._centres.append(centre)
        self._spreads.append(float(ordered[-1 - quarter] - ordered[quarter]))
        flat = len(ordered) > 1 and ordered[-1 - quarter] - ordered[0] <= _ROUNDING * abs(centre)
        self._flat_steps = self._flat_steps + 1 if flat else 0

    @property
    def is_flat(self) -> bool:
        """Whether the samples have long differed by no more than rounding."""
        return self._flat_steps >= _FLAT_STEPS

    @property
    def is_in_noise(self) -> bool:
        """Whether the last window of steps has the merits of the one before it, in centre and in spread."""
        n = self.window
        if len(self._centres) < 2 * n or len(self._centres) % 3:
            return False
        rows = np.array((self._centres[-2 * n :], self._spreads[-2 * n :])).reshape(2, 2, n)
        (centre_before, centre), (spread_before, spread) = np.median(rows, axis=2)
        chance = 2 / math.sqrt(sum(self._counts[-n:]))  # about how much two windows of pure noise differ
        ratio = 1 + max(0.25, 1.5 * chance)
        return (
            abs(centre - centre_before) < max(0.1, chance) * spread
            and 1 / ratio < spread_before / spread < ratio
        )

    def is_hopeless(self, to_beat: float) -> bool:
        """Whether the descent has settled so far above a value that it will not reach it."""
        n = self.window // 2
        if len(self._centres) < n:
            return False
        centres = self._centres[-n:]
        movement = max(max(centres) - min(centres), *self._spreads[-n:])
        return centres[-1] - to_beat > _HOPELESS * movement
