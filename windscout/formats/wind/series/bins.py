"""Bin records of speed and direction into a rose."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.rose import Rose

_CLASSES_PER_MS = 10
_STEPS_PER_DEG = 1000  # directions that are closer are the same
_FEWEST_DIRECTIONS = 4  # fewer are single directions, as in a rose
_WIDEST_SPREAD_DEG = 25


def smoothing_deg(direction_deg: Floats, hours: float) -> float:
    """Return the width of the Gaussian kernel, by Silverman's rule with one independent record an hour.

    The spread is capped at that of one lobe of a rose. A vane that reports in steps gets a kernel that
    fills the gaps between them.
    """
    count = np.bincount((direction_deg * _STEPS_PER_DEG + 0.5).astype(int))
    distinct_deg = np.flatnonzero(count) / _STEPS_PER_DEG
    if len(distinct_deg) < _FEWEST_DIRECTIONS:
        return 0
    resultant = abs(np.average(np.exp(1j * np.radians(distinct_deg)), weights=count[count > 0]))
    spread_deg = np.degrees(np.sqrt(-2 * np.log(np.clip(resultant, 1e-9, 1))))
    step_deg = float(np.median(np.diff(distinct_deg)))
    return max(0.9 * min(spread_deg, _WIDEST_SPREAD_DEG) * hours**-0.2, 0.6 * min(step_deg, 45))


def bin_records(
    direction_deg: Floats,
    speed_ms: Floats,
    turbulence: Floats | float,
    sigma_deg: float,
    weight: Floats | None = None,
) -> Rose:
    """Bin records into a rose with speed classes of 0.1 m/s, each at the mean of its records.

    `turbulence` may hold NaN. A record whose direction is NaN is a calm, and is shared among the directions
    as the other records are.
    """
    weight = np.ones(len(speed_ms)) if weight is None else weight
    directions, d = _direction_bins(direction_deg, sigma_deg)
    tenths = np.ceil(speed_ms * _CLASSES_PER_MS).astype(int)
    occurring = np.bincount(tenths) > 0
    s = (np.cumsum(occurring) - 1)[tenths]
    shape = (len(directions) + 1, int(occurring.sum()))  # the last row holds the calms
    cell = d * shape[1] + s

    def summed(values: Floats) -> Floats:
        return np.bincount(cell, values, shape[0] * shape[1]).astype(float).reshape(shape)

    def smoothed(table: Floats) -> Floats:
        return gaussian_filter1d(table, sigma_deg, axis=0, mode="wrap", truncate=3.5) if sigma_deg else table

    time = summed(weight)
    frequency = smoothed(time[:-1])
    frequency = frequency + np.outer(frequency.sum(axis=1) / frequency.sum(), time[-1])
    class_ms = _extremes(s, speed_ms, shape[1])
    mean_ms = np.clip(np.bincount(s, weight * speed_ms) / time.sum(axis=0), *class_ms.T)
    if isinstance(turbulence, np.ndarray):
        # Fine classes hold too few records for a mean turbulence, so those of one whole speed are pooled.
        pool = np.unique(np.ceil(np.flatnonzero(occurring) / _CLASSES_PER_MS), return_inverse=True)[1]
        pooling = pool[:, None] == np.arange(pool[-1] + 1)
        is_known = np.isfinite(turbulence)
        known = summed(weight * is_known) @ pooling
        total = summed(weight * np.where(is_known, turbulence, 0)) @ pooling
        of_speed = _ratio(total.sum(axis=0), known.sum(axis=0), total.sum() / known.sum())
        turbulence = _ratio(smoothed(total[:-1]), smoothed(known[:-1]), of_speed).round(9)[:, pool]
    return Rose(directions, mean_ms, frequency / frequency.sum(), np.asarray(turbulence), class_ms)


def dominant_direction_deg(direction_deg: Floats, weight: Floats | None = None) -> float:
    """Return the centre of the 30° sector that holds the most time."""
    time = np.bincount(((direction_deg + 15) / 30).astype(int), weight, 13)
    time[0] += time[12]
    return 30.0 * int(time[:12].argmax())


def _direction_bins(direction_deg: Floats, sigma_deg: float) -> tuple[Floats, Ints]:
    """Return the directions, and each record's index among them. That of a calm is one beyond the last."""
    is_calm = np.isnan(direction_deg)
    if sigma_deg:
        d = (np.where(is_calm, 0, direction_deg) + 0.5).astype(int)
        d[d == 360] = 0
        d[is_calm] = 360
        return np.arange(360.0), d
    rounded_deg = direction_deg.round(3) % 360
    directions = np.unique(rounded_deg[~is_calm])
    return directions, np.searchsorted(directions, rounded_deg)


def _extremes(s: Ints, speed_ms: Floats, classes: int) -> Floats:
    """Return the least and greatest speed (classes, 2) among each class's records."""
    least_ms, greatest_ms = np.full(classes, np.inf), np.zeros(classes)
    np.minimum.at(least_ms, s, speed_ms)
    np.maximum.at(greatest_ms, s, speed_ms)
    return np.column_stack([least_ms, greatest_ms])


def _ratio(total: Floats, weight: Floats, otherwise: Floats) -> Floats:
    return np.where(weight > 0, total / np.where(weight > 0, weight, 1), otherwise)
