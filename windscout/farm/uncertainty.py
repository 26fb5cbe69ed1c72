"""How far the energy of a built farm may lie from the estimate."""

import math
from dataclasses import dataclass
from statistics import NormalDist


@dataclass(frozen=True)
class Uncertainty:
    """Independent standard deviations. Only the first is of the wind speed; the others are of the energy."""

    wind_speed_percent: float = 0.0
    interannual_percent: float = 0.0  # of one year about the long-term mean
    energy_percent: float = 0.0

    def total_percent(self, sensitivity: float, years: int) -> float:
        """Return the σ of the mean energy over some years. `sensitivity` is d ln(energy) / d ln(speed)."""
        return math.hypot(
            sensitivity * self.wind_speed_percent,
            self.interannual_percent / math.sqrt(years),
            self.energy_percent,
        )


def exceeded_mwh(mean_mwh: float, sigma_percent: float, probability: float) -> float:
    """Return the energy that a normal distribution exceeds with this probability: P90 for 0.9."""
    return max(mean_mwh * (1 - NormalDist().inv_cdf(probability) * sigma_percent / 100), 0.0)
