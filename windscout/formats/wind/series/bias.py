"""Find reasons why a time series may not stand for an ordinary year."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.formats.files.wording import listed, plural

_MONTH_SHARE = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / 365.25
_UNEVEN = 0.15  # of a month's due share of the time
_BIAS = 0.005  # of the mean speed, which is about 1% of the energy
_STUCK_RECORDS = 144  # a day of 10-minute means
_FARTHEST_DAY = 3_000_000  # from 1970; beyond it are marks for no date


@dataclass(frozen=True)
class Days:
    """The days on which there are records."""

    day: Ints  # (days,), rising, counted from 1970
    weight: Floats  # (days,), the sum of the records' weights
    speed_ms: Floats  # (days,), the mean

    @classmethod
    def of(cls, day: Floats, speed_ms: Floats, weight: Floats) -> Self | None:
        """Sum records by day, or return None if most have no date. `day` (records,) may hold NaN."""
        dated = np.abs(day) < _FARTHEST_DAY
        if dated.mean() < 0.5:
            return None
        if not dated.all():
            day, speed_ms, weight = day[dated], speed_ms[dated], weight[dated]
        first = int(np.floor(day.min()))
        which = (day - first).astype(int)
        total = np.bincount(which, weight)
        days = np.flatnonzero(total)
        return cls(first + days, total[days], np.bincount(which, weight * speed_ms)[days] / total[days])


def seasonal_bias(days: Days | None) -> Iterator[str]:
    """Yield a warning if the records cover the months unevenly."""
    if days is None:
        yield "the records have no dates that could be read, so a seasonal bias would go unnoticed"
        return
    month = days.day.astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12
    time = np.bincount(month, days.weight, 12)
    if not time.all():
        count = len(days.day)
        yield (
            f"the records cover {count:,} {plural('day', count)}, with none in {_months(time == 0)}, so the"
            " energy has a seasonal bias"
        )
        return
    share = time / time.sum() / _MONTH_SHARE
    mean_ms = np.average(days.speed_ms, weights=days.weight)
    even_ms = np.bincount(month, days.weight * days.speed_ms) / time @ _MONTH_SHARE
    if np.abs(share - 1).max() > _UNEVEN or abs(mean_ms - even_ms) > _BIAS * even_ms:
        thin = _months(share < (1 + share.min()) / 2)
        yield (
            f"the records cover the seasons unevenly, with too few in {thin},"
            f" which may bias the energy: the mean speed is {mean_ms:.2f} m/s, and would be"
            f" {even_ms:.2f} with every month at its due weight. Use whole years"
        )


def gap_bias(speed_ms: Floats, used: Bools) -> Iterator[str]:
    """Yield a warning if leaving out the records without a direction shifts the mean speed."""
    lost = np.isfinite(speed_ms) & ~used
    if not lost.any():
        return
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


def repeated_times(time_s: Floats) -> int:
    """Count the records that repeat an earlier time. Dates without a time of day may repeat."""
    if (np.diff(time_s) > 0).all():
        return 0
    dated_s = time_s[np.isfinite(time_s)]
    distinct_s = np.unique(dated_s)
    return len(dated_s) - len(distinct_s) if (distinct_s % 86_400).any() else 0


def _months(months: Bools) -> str:
    return listed(calendar.month_abbr[i + 1] for i in np.flatnonzero(months).tolist())
