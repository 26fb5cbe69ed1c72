"""The yearly sum of a farm's squared power, with which the losses in its cables grow."""

import numpy as np

from windscout.assessment.checks.losses import free_by_case_mwh
from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.wakes.energy import MWH_PER_W, Energy

_CASES_PER_PART = 2_000_000  # layouts × conditions × turbines that are held at once


def sum_squared_power_mw2h(energy: Energy, xy_m: Floats, sample: Conditions, lost_mwh: Floats) -> Floats:
    """Return 8,760 h times the rose's mean of the squared power of layouts (k, n, 2), as (k,).

    `lost_mwh` (k, c) is what wakes take in each condition of the sample, which may be the whole rose. No wake
    is solved here: the sum without wakes is exact, and the sample gives what they take from it.
    """
    whole = _without_wakes(energy, xy_m, energy.farm.conditions)
    free_mwh, free_mw = whole if sample is energy.farm.conditions else _without_wakes(energy, xy_m, sample)
    left = 1 - np.divide(lost_mwh, free_mwh, out=np.zeros_like(lost_mwh), where=free_mwh > 0)
    return whole[0] @ whole[1] - (free_mwh * (1 - left**2)) @ free_mw


def _without_wakes(energy: Energy, xy_m: Floats, conditions: Conditions) -> tuple[Floats, Floats]:
    """Return each condition's part (k, c) of the yearly energy, and the farm's power (c,) in it."""
    free_mwh, free_mw = np.zeros((len(xy_m), len(conditions))), np.zeros(len(conditions))
    step = max(16, _CASES_PER_PART // (len(xy_m) * xy_m.shape[1]))
    for first in range(0, len(conditions), step):
        which = slice(first, first + step)
        part = conditions.take(which)
        free_mwh[:, which] = free_by_case_mwh(energy, xy_m, part).sum(axis=2)
        all_year = part.take(slice(None), np.ones(len(part)))
        free_mw[which] = energy.no_wake_mwh(all_year).sum(axis=1) / MWH_PER_W / 1e6
    return free_mwh, free_mw
