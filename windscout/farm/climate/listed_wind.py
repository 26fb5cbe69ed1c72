"""A climate that is given as conditions, which a rose cannot always hold."""

from dataclasses import dataclass, field, replace

import numpy as np

from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind import Conditions, Wind

_MOST_DIRECTIONS, _MOST_SPEEDS = 720, 200
_SECTOR_DEG, _BIN_MS = 5.0, 0.25


@dataclass(frozen=True, eq=False)
class ListedWind(Wind):
    """A wind whose own bins are listed conditions, such as a series, or several turbulences at one speed."""

    listed: Conditions = field(kw_only=True)  # from the rose's north

    def with_turbulence_times(self, factor: float) -> Wind:
        listed = replace(self.listed, turbulence=factor * self.listed.turbulence)
        return replace(self, rose=super().with_turbulence_times(factor).rose, listed=listed)

    def conditions_at(self, step_deg: float | None) -> Conditions:
        if step_deg is not None:
            return super().conditions_at(step_deg)
        return replace(self.listed, direction_deg=(self.listed.direction_deg + self.north_deg) % 360)


def rose_of(conditions: Conditions) -> Rose:
    """Sum conditions into a rose, with the mean turbulence of each cell. Scattered values are binned."""
    direction_deg, speed_ms, weight = conditions.direction_deg % 360, conditions.speed_ms, conditions.weight
    if len(np.unique(direction_deg)) > _MOST_DIRECTIONS:
        direction_deg = np.floor(direction_deg / _SECTOR_DEG + 0.5) * _SECTOR_DEG % 360
    if len(np.unique(speed_ms)) > _MOST_SPEEDS:
        speed_ms = np.round(speed_ms / _BIN_MS) * _BIN_MS
    directions, d = np.unique(direction_deg, return_inverse=True)
    speeds, s = np.unique(speed_ms, return_inverse=True)
    frequency, weighted = np.zeros((2, len(directions), len(speeds)))
    np.add.at(frequency, (d, s), weight)
    np.add.at(weighted, (d, s), weight * conditions.turbulence)
    mean = np.full_like(frequency, weighted.sum() / weight.sum())
    turbulence = np.divide(weighted, frequency, out=mean, where=frequency > 0).round(12)
    return Rose(directions, speeds, frequency / weight.sum(), turbulence)
