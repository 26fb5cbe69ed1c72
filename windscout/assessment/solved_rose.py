"""The power that a check found in every condition, from which that in a turned or scaled wind follows."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions

_WIDEST_STEP_MS = 2.0  # between speeds that are interpolated
_FEWEST_SPEEDS = 8


@dataclass(frozen=True, eq=False)
class SolvedRose:
    """What k layouts would make in a year of each direction and speed, at one turbulence."""

    conditions: Conditions
    direction_deg: Floats  # (d,)
    speed_ms: Floats  # (s,)
    yearly_mwh: Floats  # (k, d, s)

    @classmethod
    def of(cls, conditions: Conditions, by_condition_mwh: Floats) -> "SolvedRose | None":
        """Tabulate energies (k, c), if the conditions hold each of many close speeds in each direction."""
        direction_deg, row = np.unique(conditions.direction_deg, return_inverse=True)
        speed_ms, column = np.unique(conditions.speed_ms, return_inverse=True)
        is_full = len(conditions) == len(direction_deg) * len(speed_ms) and conditions.weight.all()
        is_fine = len(speed_ms) >= _FEWEST_SPEEDS and np.diff(speed_ms).max() <= _WIDEST_STEP_MS
        if not (is_full and is_fine) or np.ptp(conditions.turbulence) > 1e-9:
            return None
        yearly_mwh = np.zeros((len(by_condition_mwh), len(direction_deg), len(speed_ms)))
        yearly_mwh[:, row, column] = by_condition_mwh / conditions.weight
        return cls(conditions, direction_deg, speed_ms, yearly_mwh)

    def only(self, layouts: list[int]) -> "SolvedRose":
        return replace(self, yearly_mwh=self.yearly_mwh[layouts])

    def shifted_mwh(self, turn_deg: float, speed_factor: float) -> tuple[Conditions, Floats] | None:
        """Return the conditions whose scaled speed is in the table, and the energy (k,) in them.

        Returns None where the turn leads to directions that were not solved.
        """
        scaled_ms = self.conditions.speed_ms * speed_factor
        is_inside = (scaled_ms >= self.speed_ms[0]) & (scaled_ms <= self.speed_ms[-1])
        inside = self.conditions.take(np.flatnonzero(is_inside))
        off_deg = np.abs((self.direction_deg[:, None] + turn_deg - self.direction_deg + 180) % 360 - 180)
        if off_deg.min(axis=1).max() > 1e-6:
            return None
        row = off_deg.argmin(axis=1)[np.searchsorted(self.direction_deg, inside.direction_deg)]
        scaled_mwh = PchipInterpolator(self.speed_ms, self.yearly_mwh, axis=2)(self.speed_ms * speed_factor)
        return inside, scaled_mwh[:, row, np.searchsorted(self.speed_ms, inside.speed_ms)] @ inside.weight
