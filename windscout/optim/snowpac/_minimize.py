"""SNOWPAC behind SciPy's interface."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult
from threadpoolctl import threadpool_limits

from windscout.optim._calling import Report, goes_on, read_callback, read_options, unwrapped
from windscout.optim._checks import Floats, generator, switch
from windscout.optim._problem import read_level
from windscout.optim._result import Point, Stop, closed, result_of
from windscout.optim._scale import probed_scale
from windscout.optim._space import Space, read_space
from windscout.optim.snowpac._options import Options
from windscout.optim.snowpac._points import Points, SpentError
from windscout.optim.snowpac._region import Region

_PLAIN_SCALES = (1e-2, 1e3)  # a guess outside these is probed, which costs evaluations


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    tol: float | None = None,
    scale: ArrayLike | None = None,
    seed: int | np.random.Generator | None = 0,
    pass_seed: bool = False,
    options: Options | Mapping[str, Any] | None = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    **settings: Any,
) -> OptimizeResult:
    """Minimize a dear function of up to about 16 variables, which may be noisy, in few evaluations.

    Also a `method` for `scipy.optimize.minimize`, whose `options` then holds the keywords below.
    A point where a function raises, or gives NaN or infinity, is counted in `nfail` and avoided.

    Args:
        fun: `fun(x, *args)` gives a number, or `(value, error)` with an error of two standard errors, as
            the measures here and `mlmc.estimate` do. Noise that is not stated is measured at the start.
        x0: The start, (d,). It need not meet the constraints.
        args: More arguments for `fun`.
        bounds: `Bounds`, or a (low, high) pair per variable. No function is called outside them.
        constraints: SciPy's dicts, `LinearConstraint` or `NonlinearConstraint`; one or a list. Their
            functions may give an `Estimate`; a plain pair is read as one where `fun` gives a pair too.
        callback: Called after each step as `callback(x)`, or with an `OptimizeResult` if its only
            parameter is named `intermediate_result`. It raises `StopIteration` to end the run.
        tol: Short for `min_radius`.
        scale: A typical length per variable. Default: the width of its bounds, else |x0|, else 1.
        seed: A whole number, a NumPy generator, or None for a run that cannot be repeated.
        pass_seed: Give the functions a keyword `seed`, the same for all of them at one point.
        options: An `Options`, or a dict of settings.
        jac: Not used, except that True means that `fun` gives (value, gradient).
        hess: Not used.
        hessp: Not used.
        settings: Any field of `Options`, and SciPy's `maxfev`, `maxiter` and `disp`.

    Returns:
        The last centre of the trust region, with its smoothed value `fun` and that value's `error`.
    """
    from_tol = {} if tol is None else {"min_radius": tol}
    options, display = read_options(Options, minimize, options, settings, **from_tol)
    fun, returns_gradient = unwrapped(fun, jac)
    space, rng, report = read_space(x0, bounds, scale), generator(seed), read_callback(callback)
    level = read_level(
        fun, args, constraints, space.start.size, switch("pass_seed", pass_seed), returns_gradient
    )
    points = Points(level, space, options.evaluations or 100 * (space.start.size + 1), rng)
    run = _Run(Region(points, options, rng), options)
    with (
        suppress(SpentError),
        threadpool_limits(1, user_api="blas"),
    ):  # the matrices are too small for threads
        if scale is None:
            _probe(points, space, options)
        run.finish(report)
    if points.first_error is not None and not len(points.u) and points.failures == points.evaluations:
        raise points.first_error  # a function that never works has a bug
    return closed(run.result(), points.first_error, display)


class _Run:
    def __init__(self, region: Region, options: Options) -> None:
        self._region, self._options, self._stop = region, options, Stop.EVALUATIONS
        self._history: dict[str, list[Any]] = {
            name: [] for name in ("x", "objective", "constraints", "radius", "cost")
        }

    def finish(self, report: Report | None) -> None:
        region, options = self._region, self._options
        if not region.open():
            self._stop = Stop.FAILED
            return
        while region.points.u.shape[1] and region.radius >= options.min_radius:
            region.iterate()
            point, spent = self._centre(), region.points.evaluations
            for column, value in zip(self._history.values(), (*point[:3], region.radius, spent), strict=True):
                column.append(value)
            steps = len(self._history["cost"])
            if not goes_on(
                report, x=point.x.copy(), fun=point.fun, radius=region.radius, nit=steps, nfev=spent
            ):
                self._stop = Stop.UNFINISHED
                return
            if steps == options.steps:
                self._stop = Stop.STEPS
                return
        self._stop = Stop.COLLAPSED

    def _centre(self) -> Point:
        points, centre = self._region.points, self._region.centre
        if not len(points.u):
            return Point(points.x(np.zeros(points.u.shape[1])), np.nan, np.zeros(0))
        values, errors = points.smooth[centre] * points.units
        return Point(points.x(points.u[centre]), float(values[0]), values[1:], errors[1:])

    def result(self) -> OptimizeResult:
        region, points = self._region, self._region.points
        # In small units, a fixed tolerance would let every point pass.
        tolerance = np.minimum(self._options.constraint_tolerance, 0.01 * points.units[1:])
        return result_of(
            self._centre(),
            self._stop,
            tolerance,
            self._history,
            error=float(points.smooth[region.centre, 1, 0] * points.units[0]) if len(points.u) else np.nan,
            radius=region.radius,
            nit=len(self._history["cost"]),
            nfev=points.evaluations,
            nfail=points.failures,
        )


def _probe(points: Points, space: Space, options: Options) -> None:
    """Check a guessed scale that is unusual, as that of a start of 1e-17 is."""
    guessed = np.isinf(space.upper - space.lower) | (space.scale > 1e9)
    if not (guessed & ((space.scale < _PLAIN_SCALES[0]) | (space.scale > _PLAIN_SCALES[1]))).any():
        return

    def evaluate(xs: Floats) -> Floats:
        answers = [points.answer(x) for x in xs]
        failed = np.full(max(points.equalities.size, 1), np.nan)
        return np.array([failed if answer is None else answer[0] for answer in answers])

    points.measure_in(replace(space, scale=probed_scale(evaluate, space, options.radius)))
