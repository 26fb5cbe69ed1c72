"""What wakes take from layouts on a whole rose, without solving the winds in which they take nothing."""

from collections.abc import Callable

import numpy as np

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.farm.climate.local_wind import local_factor
from windscout.farm.climate.wind import Conditions
from windscout.wakes.energy import Energy

_CASES_PER_PART = 2_000_000  # layouts × conditions × turbines that are held at once
SKIPS_FROM_S = 2.0  # of one core for the whole rose; below, skipping would save too little
_NO_LOSS = 2e-6  # of a turbine's power: about the rounding of the kernels


def free_by_case_mwh(energy: Energy, xy_m: Floats, conditions: Conditions) -> Floats:
    """Return the energy without wakes of layouts (k, n, 2), in a shape that fits (k, c, n)."""
    mean_mwh = energy.no_wake_mwh(conditions)[None]
    if energy.farm.wind.grid is None:
        return mean_mwh
    return mean_mwh * local_factor(energy.farm.wind, xy_m, conditions).transpose(0, 2, 1)


def wake_losses_mwh(
    energy: Energy,
    xy_m: Floats,
    conditions: Conditions,
    progress: Callable[[float], None],
    skips_from_s: float = SKIPS_FROM_S,
) -> tuple[Floats, Floats]:
    """Return what wakes take from layouts (k, n, 2), by turbine (k, n) and by condition (k, c).

    Where that takes long, strong winds are solved from the slowest up. Once all turbines are at full power
    in a direction, they stay so in its stronger winds, which are skipped.
    """
    by_turbine_mwh, by_condition_mwh = np.zeros(xy_m.shape[:2]), np.zeros((len(xy_m), len(conditions)))
    in_a_second = int(1 / (len(xy_m) * energy.seconds(1)))
    step = max(16, min(_CASES_PER_PART // by_turbine_mwh.size, in_a_second))
    direction = np.unique(conditions.direction_deg, return_inverse=True)[1]
    is_long = len(xy_m) * energy.seconds(len(conditions)) >= skips_from_s
    is_strong = _is_at_full_power(energy, conditions) if is_long else np.zeros(len(conditions), bool)
    is_left = np.ones(len(conditions), bool)
    while is_left.any():
        which = _next_to_solve(conditions, direction, is_left, is_strong)[:step]
        part = conditions.take(which)
        free_mwh = free_by_case_mwh(energy, xy_m, part)
        lost_mwh = free_mwh - energy.by_case_mwh(xy_m, part)
        by_turbine_mwh += lost_mwh.sum(axis=1)
        by_condition_mwh[:, which] = lost_mwh.sum(axis=2)
        is_unharmed = (np.abs(lost_mwh) < _NO_LOSS * free_mwh).all(axis=(0, 2)) & is_strong[which]
        is_left[which] = False
        is_left[is_strong & np.isin(direction, direction[which[is_unharmed]])] = False
        progress(1 - is_left.mean())
    return by_turbine_mwh, by_condition_mwh


def _is_at_full_power(energy: Energy, conditions: Conditions) -> Bools:
    """Return in which conditions (c,) lone turbines are on the flat top of their power curves."""
    alone_mwh = energy.no_wake_mwh(conditions.take(slice(None), np.ones(len(conditions))))
    is_flat = (alone_mwh >= (1 - _NO_LOSS) * alone_mwh.max(axis=0)).all(axis=1)
    # A lower turbulence deepens wakes, so a weaker wind vouches for no stronger one where it varies.
    if is_flat.any() and np.ptp(conditions.turbulence[is_flat]) > 1e-9:
        return np.zeros_like(is_flat)
    return is_flat


def _next_to_solve(conditions: Conditions, direction: Ints, is_left: Bools, is_strong: Bools) -> Ints:
    """Return all other winds first, and then each direction's slowest strong wind that is left."""
    if (is_left & ~is_strong).any():
        return np.flatnonzero(is_left & ~is_strong)
    left = np.flatnonzero(is_left)
    left = left[np.argsort(conditions.speed_ms[left], kind="stable")]
    return left[np.sort(np.unique(direction[left], return_index=True)[1])]
