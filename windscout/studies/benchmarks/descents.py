"""The gap of several seeds as a curve, against cost or against steps."""

from collections.abc import Sequence

import numpy as np

from windscout.farm.arrays import Floats
from windscout.report.charts.curves import Curve
from windscout.studies.benchmarks.trial import Trace

_POINTS = 200
_LEAST_GAP = 1e-5  # the minima are given to four places, and a gap of 0 has no place on a logarithmic axis


def gap_by_cost(traces: Sequence[Trace], log: bool = False, band: bool = True) -> Curve:
    """Return the median gap of the latest feasible answer, at costs spaced for a linear or a log axis."""
    last = max(trace.cost[-1] for trace in traces)
    first = min(trace.cost[trace.cost > 0].min() for trace in traces)
    costs = np.geomspace(first, last, _POINTS) if log else np.linspace(0, last, _POINTS)
    return _curve(costs, np.array([_held_gaps(trace, costs) for trace in traces]), band)


def gap_by_step(traces: Sequence[Trace]) -> Curve:
    """Return the median gap of μ over the steps that all the runs took."""
    count = min(len(trace.gap) for trace in traces) - 1  # the last entry is the final answer, not a step
    return _curve(np.arange(count, dtype=float), np.array([t.gap[:count] for t in traces]), band=True)


def _held_gaps(trace: Trace, costs: Floats) -> Floats:
    feasible = np.isfinite(trace.gap)
    gaps = np.append(np.inf, trace.gap[feasible])
    return gaps[np.searchsorted(trace.cost[feasible], costs, side="right")]


def _curve(x: Floats, gaps: Floats, band: bool) -> Curve:
    gaps = np.maximum(gaps, _LEAST_GAP)
    return Curve(x, np.median(gaps, axis=0), (gaps.min(axis=0), gaps.max(axis=0)) if band else None)
