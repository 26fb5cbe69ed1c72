"""Turn the measured deviations of a series' speeds into the ambient turbulence of IEC 61400-1."""

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.limits import MeasuredAmbient

NO_AMBIENT = "gives no ambient turbulence"  # in the words on a column that cannot serve

LEAST_RECORDS = 100  # in winds that matter
LIGHT_MS = 4  # below it no turbine is loaded, and cups are unreliable
_SPEEDS_MS = np.arange(41.0)  # the middles of the bins
_SECTORS = 12
_QUANTILE = 1.28  # deviations above the mean, for 90%
_FULL_BIN, _THIN_BIN = 50, 5  # records from which a bin counts alone, and from which it counts at all
_USUAL_INTENSITY = (0.02, 0.5)


def measure_ambient(
    speed_ms: Floats, direction_deg: Floats, sigma_ms: Floats
) -> tuple[MeasuredAmbient | None, str]:
    """Return the deviation's 90% value by speed and sector, and words on it; or None, and why there is none.

    The speeds are at the hub, and the deviations are as measured: the standard takes them to be the same at
    all heights. A record counts for nothing if it has a NaN, or a deviation of 0, as a frozen cup gives.
    """
    is_valid = (sigma_ms > 0) & (sigma_ms < speed_ms) & (speed_ms < _SPEEDS_MS[-1]) & ~np.isnan(direction_deg)
    is_windy = speed_ms >= LIGHT_MS
    if (usable := (is_valid & is_windy).sum()) < max(LEAST_RECORDS, is_windy.sum() / 2):
        need = f"half of them, and {LEAST_RECORDS} at least, are needed"
        return (
            None,
            f"it has a usable value in {usable:,} records of {LIGHT_MS} m/s or more; {need}",
        )
    speed_ms, direction_deg, sigma_ms = speed_ms[is_valid], direction_deg[is_valid], sigma_ms[is_valid]
    intensity = float(np.mean(sigma_ms / speed_ms, where=is_windy[is_valid]))
    if not _USUAL_INTENSITY[0] <= intensity <= _USUAL_INTENSITY[1]:
        return None, f"as a deviation of the speed it gives a turbulence intensity of {intensity:.1%}"
    s = (speed_ms + 0.5).astype(np.int64)
    count, measured_ms = _bin(s, sigma_ms, 1)
    trend_ms = _fit_trend_ms(count[0], measured_ms[0], float(np.median(s[is_windy[is_valid]])))
    overall_ms = _blend(count, measured_ms, trend_ms)
    words = f"{len(s):,} records, up to {_SPEEDS_MS[count[0] >= _THIN_BIN].max(initial=0):g} m/s at the hub"
    sector = (direction_deg * _SECTORS / 360 + 0.5).astype(np.int64) % _SECTORS
    count, measured_ms = _bin(sector * len(_SPEEDS_MS) + s, sigma_ms, _SECTORS)
    if count.max() < _FULL_BIN:
        return MeasuredAmbient(_SPEEDS_MS[1:], overall_ms[:, 1:]), f"{words}, for all directions alike"
    # A sector that is rough where it was measured is taken to be as rough at its other speeds.
    weight = np.where((count >= _THIN_BIN) & (_SPEEDS_MS >= LIGHT_MS), count, 0)
    total = weight.sum(axis=1)
    roughness = (weight * measured_ms / overall_ms).sum(axis=1) / np.maximum(total, 1)
    by_sector_ms = _blend(count, measured_ms, _blend(total, roughness, 1.0)[:, None] * overall_ms)
    return MeasuredAmbient(_SPEEDS_MS[1:], by_sector_ms[:, 1:]), f"{words}, in {_SECTORS} sectors"


def _bin(cell: Ints, sigma_ms: Floats, sectors: int) -> tuple[Floats, Floats]:
    """Return the number of records and the deviation's 90% value, each (sectors, speeds)."""
    count, total, squares = (
        np.bincount(cell, sigma_ms**power, sectors * len(_SPEEDS_MS)).reshape(sectors, -1)
        for power in range(3)
    )
    mean_ms = total / np.maximum(count, 1)
    variance = np.maximum(squares - total * mean_ms, 0) / np.maximum(count - 1, 1)
    return count.astype(float), mean_ms + _QUANTILE * np.sqrt(variance)


def _fit_trend_ms(count: Floats, measured_ms: Floats, from_ms: float) -> Floats:
    """Return the straight line through the bins from `from_ms` up, at every speed.

    It rises at least as the standard's normal turbulence does, and at most as a constant intensity.
    """
    # A bin of one record has no spread, and so gets no weight.
    weight = np.where(np.floor(from_ms) <= _SPEEDS_MS, np.maximum(count - 1, 0), 0)
    middle_ms, level_ms = np.average(_SPEEDS_MS, weights=weight), np.average(measured_ms, weights=weight)
    offset_ms = _SPEEDS_MS - middle_ms
    slope = weight @ (offset_ms * measured_ms) / max(weight @ offset_ms**2, 1)
    slope = np.clip(slope, 0.75 * level_ms / (0.75 * middle_ms + 5.6), level_ms / middle_ms)
    return np.maximum(level_ms + slope * offset_ms, 0.01)


def _blend(count: Floats, measured: Floats, expected: Floats | float) -> Floats:
    """Return what was measured where there are enough records, and lean on `expected` as they get fewer."""
    trust = np.where(count >= _THIN_BIN, np.minimum(count / _FULL_BIN, 1), 0)
    return trust * measured + (1 - trust) * expected
