"""SNOWPAC behind SciPy's interface."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult
from threadpoolctl import threadpool_limits

from windscout.optim._calling import Callback, read_options
from windscout.optim._checks import Floats, generator
from windscout.optim._problem import read_level
from windscout.optim._result import History, Point, Stop, finish, result_of
from windscout.optim._scale import probe_scale
from windscout.optim._space import Space, read_space
from windscout.optim.snowpac._options import Options
from windscout.optim.snowpac._points import Points, SpentError
from windscout.optim.snowpac._published import PublishedRegion
from windscout.optim.snowpac._region import Region
from windscout.optim.snowpac._tuned import TunedRegion

_PLAIN_SCALES = (1e-2, 1e3)  # a guess outside these is probed, which costs evaluations
_KEPT = 3  # times d + 1 evaluations, which the probes leave for the first models and steps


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
    integrality: ArrayLike | None = None,
    seed: int | np.random.Generator | None = 0,
    pass_seed: bool = False,
    options: Options | Mapping[str, Any] | None = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    **settings: Any,
) -> OptimizeResult:
    """Minimize an expensive, possibly noisy function of up to about 16 variables in few evaluations.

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
        integrality: True for each variable that must be a whole number, as in SciPy's
            `differential_evolution`. These need finite bounds, and no function sees a fraction in them.
        seed: A whole number, a NumPy generator, or None for a run that cannot be repeated.
        pass_seed: Give the functions a keyword `seed`, the same for all of them at one point.
        options: An `Options`, or a dict of settings.
        jac, hess, hessp: Not used, except that `jac=True` means that `fun` gives (value, gradient).
        settings: Any field of `Options`, and SciPy's `maxfev`, `maxiter` and `disp`.

    Returns:
        The last centre of the trust region, with its smoothed value `fun` and that value's `error`.
        With `kernel="auto"`, `kernels` gives each function's kernel by the evaluations spent at the choice.
    """
    from_tol = {} if tol is None else {"min_radius": tol}
    options, display = read_options(Options, minimize, options, settings, **from_tol)
    space, rng, report = read_space(x0, bounds, scale, integrality), generator(seed), Callback(callback)
    level = read_level(fun, args, constraints, space.start.size, pass_seed, jac)
    points = Points(level, space, options.evaluations or 100 * (space.start.size + 1), rng)
    region = (PublishedRegion if options.rules == "published" else TunedRegion)(points, options, rng)
    history = History(["x", "objective", "constraints", "radius", "cost"])
    try:
        with threadpool_limits(1, user_api="blas"):  # the matrices are too small for threads
            if scale is None:
                _probe(points, space, options)
            stop = _run(region, options, report, history)
    except SpentError:
        stop = Stop.EVALUATIONS
    if points.first_error is not None and not len(points.u) and points.failures == points.evaluations:
        raise points.first_error  # a function that never works has a bug
    # In small units, a fixed tolerance would let every point pass.
    tolerance = np.minimum(options.constraint_tolerance, 0.01 * points.units[1:])
    centre, error = _centre(region)
    details = {"error": error, "radius": region.radius, "nfev": points.evaluations, "nfail": points.failures}
    result = result_of(centre, stop, tolerance, history, kernels=region.smoother.choices, **details)
    return finish(result, points.first_error, display)


def _run(region: Region, options: Options, report: Callback, history: History) -> Stop:
    if not region.open():
        return Stop.FAILED
    while region.goes_on():
        region.iterate()
        (x, fun, constraints, _), _ = _centre(region)
        spent = region.points.evaluations
        history.add(x=x, objective=fun, constraints=constraints, radius=region.radius, cost=spent)
        if report.asks_to_stop(x=x.copy(), fun=fun, radius=region.radius, nit=history.steps, nfev=spent):
            return Stop.UNFINISHED
        if history.steps == options.steps:
            return Stop.STEPS
    return Stop.COLLAPSED


def _centre(region: Region) -> tuple[Point, float]:
    """Return the region's centre with its smoothed values, and the error of its objective."""
    points = region.points
    if not len(points.u):
        return Point(points.x(np.zeros(points.u.shape[1])), np.nan, np.zeros(0)), np.nan
    values, errors = points.smooth[region.centre] * points.units
    x = points.x(points.u[region.centre])
    return Point(x, float(values[0]), values[1:], errors[1:]), float(errors[0])


def _probe(points: Points, space: Space, options: Options) -> None:
    """Check a guessed scale that is unusual, as that of a start of 1e-17 is."""
    guessed = np.isinf(space.upper - space.lower) | (space.scale > 1e9)
    if not (guessed & ((space.scale < _PLAIN_SCALES[0]) | (space.scale > _PLAIN_SCALES[1]))).any():
        return

    def evaluate(xs: Floats) -> Floats:
        if points.left - len(xs) < _KEPT * (space.free.sum() + 1):
            return np.full((len(xs), 1), np.nan)  # a probe that fails ends its walk
        answers = [points.answer(x) for x in xs]
        failed = np.full(max(points.equalities.size, 1), np.nan)
        return np.array([failed if answer is None else answer[0] for answer in answers])

    points.measure_in(replace(space, scale=probe_scale(evaluate, space, options.radius)))
