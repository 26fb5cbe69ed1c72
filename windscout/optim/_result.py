"""Why a run ended, and the keys that the result of every optimizer has."""

from collections.abc import Iterable
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from windscout.optim._checks import Floats


class Stop(IntEnum):
    COLLAPSED = 0
    STEPS = 1
    FAILED = 2
    UNFINISHED = 3
    EVALUATIONS = 4


_MESSAGES = {
    Stop.COLLAPSED: "The search has collapsed onto a point.",
    Stop.STEPS: "All steps were taken.",
    Stop.FAILED: "The samples kept failing.",
    Stop.UNFINISHED: "The run was stopped before its end.",
    Stop.EVALUATIONS: "All evaluations were spent.",
}


class Point(NamedTuple):
    x: Floats  # (d,)
    fun: float
    constraints: Floats  # (m,)
    error: Floats | float = 0.0  # how much of each constraint's value may be noise

    @property
    def violation(self) -> float:
        worst = float(self.constraints.max(initial=0.0))
        return np.inf if np.isnan(worst) else worst


class History(dict[str, list[Any]]):
    """A run's history: named columns, with one row per step."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        super().__init__((name, []) for name in names)

    @property
    def steps(self) -> int:
        return len(self["cost"])

    def add(self, **row: Any) -> None:
        for name, column in self.items():
            column.append(row[name])


def result_of(point: Point, stop: Stop, tolerance: Any, history: History, **more: Any) -> OptimizeResult:
    """Build the result of a run that ended at `point`. `more` holds at least `nfev` and `nfail`."""
    problem = noise = ""
    if not np.isfinite(point.fun):
        problem = " There is no value at x."
    elif not (point.constraints <= tolerance + point.error).all():
        problem = f" The constraints are not met: the worst is broken by {point.violation:.3g}."
    if np.any(point.error):
        noise = f" The constraints are noisy: their means at x are known to ±{np.max(point.error):.2g}."
    return OptimizeResult(
        x=point.x.copy(),
        fun=float(point.fun),
        success=stop not in (Stop.FAILED, Stop.UNFINISHED) and not problem,
        status=int(stop),
        reason=stop.name.lower(),
        message=_MESSAGES[stop] + problem + noise,
        maxcv=point.violation,
        history={name: np.array(column) for name, column in history.items()},
        nit=history.steps,
        **more,
    )


def finish(result: OptimizeResult, first_error: Exception | None, display: bool) -> OptimizeResult:
    """Add the failed evaluations to the result's message, and print it if `display` is set."""
    if result.nfail:
        cause = "" if first_error is None else f", first with {first_error!r}"
        result.message += f" {result.nfail} of {result.nfev} evaluations failed{cause}."
    if display:
        print(f"{result.message} Value {result.fun:.6g}, {result.nit} steps, {result.nfev} evaluations.")
    return result
