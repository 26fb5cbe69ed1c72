"""Find reasons why a time series may not stand for an ordinary year."""

import calendar
from collections.abc import Iterator

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.formats.files.wording import listed, plural

_MONTH_SHARE = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / 365.25
_UNEVEN = 0.15  # of a month's due share of the records
_BIAS = 0.005  # of the mean speed, which is about 1% of the energy
_STUCK_RECORDS = 144  # a day of 10-minute means


def seasonal_bias(day: Floats, speed_ms: Floats) -> Iterator[str]:
    """Yield a warning if the records cover the months unevenly. `day` (records,) counts from 1970."""
    dated = np.isfinite(day)
    if dated.mean() < 0.5:
        yield "the records have no dates that could be read, so a seasonal bias would go unnoticed"
        return
    day, speed_ms = day[dated].astype(int), speed_ms[dated]
    month = day.astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12
    count = np.bincount(month, minlength=12)
    if not count.all():
        days = len(np.unique(day))
        yield (
            f"the records cover {days:,} {plural('day', days)}, with none in {_months(count == 0)}, so the"
            " energy has a seasonal bias"
        )
        return
    weight = count / count.sum() / _MONTH_SHARE
    even_ms = np.bincount(month, speed_ms) / count @ _MONTH_SHARE
    if np.abs(weight - 1).max() > _UNEVEN or abs(speed_ms.mean() - even_ms) > _BIAS * even_ms:
        thin = _months(weight < (1 + weight.min()) / 2)
        yield (
            f"the records cover the seasons unevenly, with too few in {thin},"
            f" which may bias the energy: the mean speed is {speed_ms.mean():.2f} m/s, and would be"
            f" {even_ms:.2f} with every month at its due weight. Use whole years"
        )


def gap_bias(speed_ms: Floats, used: Bools) -> Iterator[str]:
    """Yield a warning if leaving out the records without a direction shifts the mean speed."""
    lost = np.isfinite(speed_ms) & ~used
    all_ms, used_ms = np.nanmean(speed_ms), speed_ms[used].mean()
    if abs(used_ms - all_ms) > _BIAS * all_ms:
        yield (
            f"the {lost.sum():,} records without a direction average {speed_ms[lost].mean():.2f} m/s, so"
            f" leaving them out biases the mean speed from {all_ms:.2f} to {used_ms:.2f} m/s"
        )


def stuck_run(values: Floats) -> tuple[int, int] | None:
    """Return the start and length of the longest run of one value, if it is too long for a working sensor."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    lengths = np.diff(starts, append=len(values))
    is_stuck = len(starts) > _STUCK_RECORDS and lengths.max() >= _STUCK_RECORDS
    return (int(starts[lengths.argmax()]), int(lengths.max())) if is_stuck else None


def _months(months: Bools) -> str:
    return listed(calendar.month_abbr[i + 1] for i in np.flatnonzero(months).tolist())
