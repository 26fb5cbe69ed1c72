"""A farm's power from every direction."""

from collections.abc import Sequence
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
    free_w: Floats  # (layouts,), without wakes


def sweep_directions(layouts: Sequence[tuple[Estimator, Floats]], speed_ms: float) -> Sweep:
    """Compute the power of layouts in a uniform wind, at the turbulence that is usual for it.

    Each layout (n, 2) comes with the estimator of its own turbines.
    """
    farm = layouts[-1][0].farm
    wind = farm.wind.conditions
    gap_ms = np.abs(wind.speed_ms - speed_ms)
    turbulence = np.average(wind.turbulence, weights=np.where(gap_ms < gap_ms.min() + 0.5, wind.weight, 0))
    direction_deg = (np.arange(360, dtype=np.float64) + farm.wind.north_deg) % 360
    circle = Conditions(direction_deg, np.full(360, speed_ms), np.full(360, turbulence), np.ones(360))
    power_w, free_w = [], []
    for own, xy_m in layouts:
        energy = replace(own, farm=own.farm.with_wind(grid=None)).energy
        power_w.append(energy.by_condition_mwh(xy_m[None], circle)[0] / MWH_PER_W)
        free_w.append(energy.no_wake_mwh(circle.take(slice(1))).sum() / MWH_PER_W)
    return Sweep(speed_ms, energy.model.name, np.array(power_w), np.array(free_w))
