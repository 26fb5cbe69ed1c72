"""The AEP of one layout after another on a small farm, where a call would cost more than its wakes do."""

import math
from collections.abc import Callable

import numpy as np

from windscout.farm.arrays import Floats
from windscout.wakes.compiled import CompiledEngine
from windscout.wakes.energy import MWH_PER_W, Energy


def one_layout_aep(energy: Energy) -> Callable[[Floats], float]:
    """Return a function from a finite layout (n, 2) to `energy.aep_mwh` on the whole rose, on one core."""
    farm, conditions = energy.farm, energy.farm.conditions

    def plain_mwh(xy_m: Floats) -> float:
        return float(energy.aep_mwh(xy_m[None], conditions)[0])

    if not isinstance(energy.engine, CompiledEngine) or farm.wind.grid is not None or not len(conditions):
        return plain_mwh
    power_w, neighbors_m = energy.engine.for_one_layout(conditions), farm.neighbors.xy_m
    is_own = np.arange(farm.count + len(neighbors_m)) < farm.count
    mwh_per_w = np.outer(conditions.weight * MWH_PER_W, is_own)

    def quick_mwh(xy_m: Floats) -> float:
        everyone_m = np.concatenate([xy_m, neighbors_m]) if len(neighbors_m) else xy_m
        mwh = float(np.vdot(power_w(everyone_m), mwh_per_w))
        return mwh if math.isfinite(mwh) else plain_mwh(xy_m)  # which raises the error

    return quick_mwh
