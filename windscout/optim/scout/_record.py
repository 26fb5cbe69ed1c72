"""What a run has seen and spent, and its result."""

from collections import deque
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from windscout.optim._checks import Floats
from windscout.optim._result import History, Point, Stop, result_of
from windscout.optim.scout._options import Options

REPEATS = 32  # of a noisy constraint at the answer; one value would make success a toss of a coin
_HUGE = 1e100  # values are capped here, so that their squares stay finite
_RECENT = 25  # steps from which the answer may come
_TINY = 1e-3  # a constraint that stays below this is in small units
_RELATIVE_TOLERANCE = 1e-4


class Record:
    def __init__(
        self, costs: Floats, options: Options, *, confirms: bool = False, shares_seed: bool = False
    ) -> None:
        self.costs, self._options, self._confirms = costs, options, confirms
        self.shares_seed = shares_seed  # then only values of one seed can be compared
        self.ends: list[Point] = []  # of the finished descents
        self.relative_costs = costs / costs[-1]
        self.evaluations = np.zeros(len(costs), dtype=np.int64)
        self.failures = 0
        self.tolerance = np.array(options.constraint_tolerance)  # (m,) once the constraints are seen
        self._recent: deque[Point] = deque(maxlen=_RECENT)
        names = ["augmented", "objective", "constraints", "penalties", "samples", "cost"]
        self.history = History([*names, "mu", "sigma"] if options.record_path else names)

    @property
    def left(self) -> float:
        """What remains of `maxfev`, in top-level evaluations."""
        return (self._options.maxfev or np.inf) - float(self.evaluations @ self.relative_costs)

    def reserve(self, m: int | None) -> float:
        """Return the evaluations that the steps must leave for confirming the answer."""
        if not self._confirms:
            return 0
        finalists = len(self.ends) + 2 if self.shares_seed else 0
        return finalists + min(REPEATS + 2 if m else 4, 2 + (self._options.maxfev or np.inf) / 50)

    def take(self, level: int, table: Floats) -> None:
        """Count a step's (s, 1 + m) values. In place, cap huge ones and fill failed rows with NaN."""
        self.evaluations[level] += len(table)
        if not np.abs(table).max() < _HUGE:
            failed = ~np.isfinite(table).all(axis=1)
            np.clip(table, -_HUGE, _HUGE, out=table)
            table[failed] = np.nan
            self.failures += int(failed.sum())

    def fit_tolerance(self, constraints: Floats) -> None:
        """Tighten the tolerance where the first (s, m) values are so small that every point would pass."""
        size = np.abs(constraints).max(axis=0, initial=0.0, where=np.isfinite(constraints))
        relative = np.where((size > 0) & (size < _TINY), _RELATIVE_TOLERANCE * size, np.inf)
        self.tolerance = np.minimum(self._options.constraint_tolerance, relative)

    def count(self, values: Floats) -> Floats:
        """Count (s, 1 + m) top-level values from outside the steps, and pass them on."""
        self.evaluations[-1] += len(values)
        self.failures += int((~np.isfinite(values).all(axis=1)).sum())
        return values

    def add_step(self, point: Point, **row: Any) -> None:
        self._recent.append(point)
        self.history.add(constraints=point.constraints, cost=(self.evaluations * self.costs).sum(), **row)

    def is_feasible(self, point: Point) -> bool:
        return bool(np.isfinite(point.fun) and (point.constraints <= self.tolerance + point.error).all())

    def standing(self, point: Point) -> tuple[float, float]:
        """Return a key that sorts feasible points first, by their value, and the others by violation."""
        if not np.isfinite(point.fun):
            return np.inf, np.inf
        return 0.0 if self.is_feasible(point) else point.violation, point.fun

    def answer(self, mu: Floats) -> Point:
        """Return mu, or under constraints the recent mu that breaks them least, as it crosses them often."""
        if not self._recent:
            return Point(mu, np.nan, np.empty(0))
        if not self._recent[-1].constraints.size:
            return self._recent[-1]._replace(x=mu)
        return min(reversed(self._recent), key=lambda point: point.violation)

    def result(self, point: Point, sigma: Floats, stop: Stop) -> OptimizeResult:
        return result_of(
            point,
            stop,
            self.tolerance,
            self.history,
            sigma=sigma,
            nfev=int(self.evaluations.sum()),
            nfail=self.failures,
            nfev_per_level=self.evaluations.copy(),
            cost=float((self.evaluations * self.costs).sum()),
            cost_per_level=self.evaluations * self.costs,
        )
