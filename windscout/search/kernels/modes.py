"""Chooses each turbine's mode for one period, so that the houses' loads fit and little energy is lost.

This is a knapsack problem with one row per house. A greedy plan is improved by giving one turbine a cheaper
mode, letting the others make room for it, and keeping the result if it costs less.
"""

from typing import Any

import numpy as np

from windscout.search.kernels.copying import copy_into
from windscout.wakes.jit import Floats2D, Floats3D, Ints1D, Kernel, Written, helper, routine


@Kernel
def plan(loads: Floats3D, cost_mwh: Floats2D, mode: Written[Ints1D], tries: int) -> float:
    """Set `mode` (n,), and return the load that is left above the allowances.

    `loads` (n, modes, h) are shares of each house's allowance. A mode that is barred costs infinity.
    """
    n, modes, houses = loads.shape
    summed, tried, tried_sum = np.zeros(houses), mode.copy(), np.zeros(houses)
    for i in range(n):
        mode[i] = 0
        for m in range(modes):
            if cost_mwh[i, m] < cost_mwh[i, mode[i]]:
                mode[i] = m
        for h in range(houses):
            summed[h] += loads[i, mode[i], h]
    over = _fit(loads, cost_mwh, mode, summed, -1)
    in_vain, turn = 0, 0
    while tries > 0 and in_vain < n * modes and over == 0:
        i, m = turn % n, turn // n % modes
        turn, in_vain = turn + 1, in_vain + 1
        if not cost_mwh[i, m] < cost_mwh[i, mode[i]]:
            continue
        tries -= 1
        copy_into(tried, mode)
        copy_into(tried_sum, summed)
        _switch(loads, tried, tried_sum, i, m)
        if _fit(loads, cost_mwh, tried, tried_sum, i) == 0 and _saving_mwh(cost_mwh, mode, tried) > 1e-9:
            copy_into(mode, tried)
            copy_into(summed, tried_sum)
            in_vain = 0
    return over


@routine
def _fit(loads: Any, cost_mwh: Any, mode: Any, summed: Any, kept: int) -> float:
    """Turn all turbines but `kept` down until the loads fit, and then up again where there is room."""
    n, modes, _ = loads.shape
    over = _over_with(loads, mode, summed, 0, mode[0])
    while over > 0:
        best, best_i, best_m = 0.0, -1, 0
        for i in range(n):
            for m in range(modes):
                if i != kept and m != mode[i] and cost_mwh[i, m] < np.inf:
                    relief = over - _over_with(loads, mode, summed, i, m)
                    per_mwh = relief / max(cost_mwh[i, m] - cost_mwh[i, mode[i]], 1e-9)
                    if relief > 1e-12 * over and per_mwh > best:
                        best, best_i, best_m = per_mwh, i, m
        if best_i < 0:
            return over
        _switch(loads, mode, summed, best_i, best_m)
        over = _over_with(loads, mode, summed, 0, mode[0])
    while True:
        best, best_i, best_m = 0.0, -1, 0
        for i in range(n):
            for m in range(modes):
                saving_mwh = cost_mwh[i, mode[i]] - cost_mwh[i, m]
                if saving_mwh > best and _over_with(loads, mode, summed, i, m) == 0:
                    best, best_i, best_m = saving_mwh, i, m
        if best_i < 0:
            return 0.0
        _switch(loads, mode, summed, best_i, best_m)


@helper
def _over_with(loads: Any, mode: Any, summed: Any, i: int, m: int) -> float:
    """Return the load above the allowances if turbine i ran in mode m."""
    over, now = 0.0, mode[i]
    for h in range(len(summed)):
        over += max(summed[h] + (loads[i, m, h] - loads[i, now, h]) - 1, 0.0)
    return over


@helper
def _switch(loads: Any, mode: Any, summed: Any, i: int, m: int) -> None:
    for h in range(len(summed)):
        summed[h] += loads[i, m, h] - loads[i, mode[i], h]
    mode[i] = m


@helper
def _saving_mwh(cost_mwh: Any, before: Any, after: Any) -> float:
    saving_mwh = 0.0
    for i in range(len(before)):
        saving_mwh += cost_mwh[i, before[i]] - cost_mwh[i, after[i]]
    return saving_mwh
