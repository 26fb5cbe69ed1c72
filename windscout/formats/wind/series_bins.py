"""Bin records of speed and direction into a rose."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from windscout.farm.arrays import Floats
from windscout.farm.rose import Rose

# Whole speeds are edges, since that is where turbines cut in and out.
_SPEED_EDGES_MS = np.arange(2.0, 31)
_FEWEST_DIRECTIONS = 4  # fewer are single directions, as in a rose
_WIDEST_SPREAD_DEG = 25


def smoothing_deg(direction_deg: Floats, hours: float) -> float:
    """Return the width of the Gaussian kernel, by Silverman's rule with one independent record an hour.

    The spread is capped at that of one lobe of a rose. A vane that reports in steps gets a kernel that
    fills the gaps between them.
    """
    distinct = np.unique(direction_deg.round(3))
    if len(distinct) < _FEWEST_DIRECTIONS:
        return 0
    resultant = np.hypot(np.cos(np.radians(direction_deg)).mean(), np.sin(np.radians(direction_deg)).mean())
    spread_deg = np.degrees(np.sqrt(-2 * np.log(np.clip(resultant, 1e-9, 1))))
    step_deg = float(np.median(np.diff(distinct)))
    return max(0.9 * min(spread_deg, _WIDEST_SPREAD_DEG) * hours**-0.2, 0.6 * min(step_deg, 45))


def bin_records(direction_deg: Floats, speed_ms: Floats, turbulence: Floats, sigma_deg: float) -> Rose:
    """Bin records into a rose; `turbulence` may hold NaN. A bin's speed is the mean of its records."""
    if sigma_deg:
        directions, d = np.arange(360.0), np.floor(direction_deg + 0.5).astype(int) % 360
    else:
        directions, d = np.unique(direction_deg.round(3) % 360, return_inverse=True)
    s = np.searchsorted(_SPEED_EDGES_MS, speed_ms)
    s = (np.cumsum(np.bincount(s) > 0) - 1)[s]  # without the empty bins
    speeds = np.bincount(s, speed_ms) / np.bincount(s)

    def summed(weights: Floats) -> Floats:
        table = np.bincount(d * len(speeds) + s, weights, len(directions) * len(speeds)).astype(float)
        table = table.reshape(len(directions), len(speeds))
        return gaussian_filter1d(table, sigma_deg, axis=0, mode="wrap", truncate=3.5) if sigma_deg else table

    known = np.isfinite(turbulence)
    frequency, weight = summed(np.ones(len(s))), summed(known.astype(float))
    total = summed(np.where(known, turbulence, 0))
    of_speed = _ratio(total.sum(axis=0), weight.sum(axis=0), turbulence[known].mean())
    return Rose(directions, speeds, frequency / frequency.sum(), _ratio(total, weight, of_speed).round(9))


def dominant_direction_deg(direction_deg: Floats) -> float:
    """Return the centre of the 30° sector that holds the most records."""
    return 30.0 * int(np.bincount(((direction_deg + 15) // 30).astype(int) % 12).argmax())


def _ratio(total: Floats, weight: Floats, otherwise: Floats) -> Floats:
    return np.where(weight > 0, total / np.where(weight > 0, weight, 1), otherwise)
