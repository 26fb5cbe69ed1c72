"""A farm's power from every direction."""

from dataclasses import dataclass, replace

import numpy as np

from windscout.assessment.estimates import Estimator
from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.wakes.energy import MWH_PER_W


@dataclass(frozen=True, eq=False)
class Sweep:
    """Farm power at one speed, from each whole degree of the rose."""

    speed_ms: float
    model: str
    power_w: Floats  # (layouts, 360)
    free_w: float  # without wakes


def sweep_directions(own: Estimator, xy_m: Floats, speed_ms: float) -> Sweep:
    """Compute the power of layouts (k, n, 2) in a uniform wind, at the turbulence that is usual for it."""
    wind = own.farm.wind.conditions
    gap_ms = np.abs(wind.speed_ms - speed_ms)
    turbulence = np.average(wind.turbulence, weights=np.where(gap_ms < gap_ms.min() + 0.5, wind.weight, 0))
    direction_deg = (np.arange(360, dtype=np.float64) + own.farm.wind.north_deg) % 360
    circle = Conditions(direction_deg, np.full(360, speed_ms), np.full(360, turbulence), np.ones(360))
    energy = replace(own, farm=own.farm.with_wind(grid=None)).energy
    free_w = float(energy.no_wake_mwh(circle.take(slice(1))).sum()) / MWH_PER_W
    return Sweep(speed_ms, energy.model.name, energy.by_condition_mwh(xy_m, circle) / MWH_PER_W, free_w)
