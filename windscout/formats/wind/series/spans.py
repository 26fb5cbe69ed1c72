"""Find the time for which each record of a series stands."""

import numpy as np

from windscout.farm.arrays import Floats

_STEADY_INTERVALS = 12  # so many equal ones in a row show the logger's step
_JITTER = 0.02  # of a step, as from a clock that drifts or a spreadsheet that rounds


def spans_s(time_s: Floats) -> Floats | None:
    """Return each record's span, or None where all records count alike. `time_s` may hold NaN.

    A record stands for the time until the next one, but at most for the step at which the logger last ran
    steadily. So the step may change within a file, and a gap stands for nothing.
    """
    interval_s = np.diff(time_s)
    if len(interval_s) < _STEADY_INTERVALS or (interval_s == interval_s[0]).all():
        return None
    if (interval_s > 0).all():
        return _spans_of_intervals(interval_s)
    is_dated = np.isfinite(time_s)
    distinct_s, which = np.unique(time_s[is_dated], return_inverse=True)
    if (of_distinct_s := _spans_of_intervals(np.diff(distinct_s))) is None:
        return None
    span_s = np.full(len(time_s), np.median(of_distinct_s))
    span_s[is_dated] = of_distinct_s[which]
    return span_s


def _spans_of_intervals(interval_s: Floats) -> Floats | None:
    starts = np.flatnonzero(np.append(True, np.abs(np.diff(interval_s)) > _JITTER * interval_s[1:]))
    lengths = np.diff(starts, append=len(interval_s))
    is_steady = lengths >= _STEADY_INTERVALS
    if not is_steady.any():
        return None
    mean_s = np.add.reduceat(interval_s, starts) / lengths
    step_s = mean_s[is_steady][np.maximum(np.cumsum(is_steady) - 1, 0)]
    of_run_s = np.minimum(mean_s, step_s)
    if np.ptp(of_run_s) <= _JITTER * of_run_s.max():
        return None
    return np.append(of_run_s.repeat(lengths), of_run_s[-1])
