"""α-DOGS behind SciPy's interface."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PositiveFloat
from scipy.optimize import OptimizeResult
from threadpoolctl import threadpool_limits

from windscout.optim._calling import Callback, read_options
from windscout.optim._checks import checked, generator
from windscout.optim._problem import read_level
from windscout.optim._result import History, Point, Stop, finish, result_of
from windscout.optim._space import Space, read_space
from windscout.optim.alpha_dogs._averages import Averages
from windscout.optim.alpha_dogs._options import Options
from windscout.optim.alpha_dogs._search import Search

_MOST_VARIABLES = 7  # triangulations grow as the factorial


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    tol: float | None = None,
    seed: int | np.random.Generator | None = 0,
    pass_seed: bool = False,
    options: Options | Mapping[str, Any] | None = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    **settings: Any,
) -> OptimizeResult:
    """Find the global minimum, in a box of up to about 5 variables, of the mean of a noisy function.

    Also a `method` for `scipy.optimize.minimize`, whose `options` then holds the keywords below.
    A sample that raises, or gives NaN or infinity, is counted in `nfail` and left out. That serves better
    than a huge penalty, beside which the fit sees no other differences.

    Args:
        fun: Each call of `fun(x, *args)` gives one more sample at x. A function that does its own
            averaging gives `(value, error)` instead: its estimate from all calls at this x so far, and
            two standard errors of that.
        x0: A point to try first, (d,).
        args: More arguments for `fun`.
        bounds: `Bounds`, or a (low, high) pair per variable; all finite. Equal limits fix a variable.
        constraints: Must be empty: the method knows only its box.
        callback: Called after each step as `callback(x)`, or with an `OptimizeResult` if its only
            parameter is named `intermediate_result`. It raises `StopIteration` to end the run.
        tol: The finest cell of the grid, as a share of the box. Short for `max_level`.
        seed: For `pass_seed`; the method itself draws nothing.
        pass_seed: Give `fun` a keyword `seed`, the same for the k-th sample of every point.
        options: An `Options`, or a dict of settings.
        jac, hess, hessp: Not used, except that `jac=True` means that `fun` gives (value, gradient).
        settings: Any field of `Options`, and SciPy's `maxfev`, `maxiter` and `disp`.

    Returns:
        The point whose average is surely lowest, with that average `fun` and its `error`. `points`,
        `values` and `samples` give every point that was tried.
    """
    from_tol = {}
    if tol is not None:
        from_tol["max_level"] = min(max(-math.floor(math.log2(checked("tol", tol, PositiveFloat))), 3), 20)
    options, display = read_options(Options, minimize, options, settings, **from_tol)
    space, first_seed = read_space(x0, bounds, None), int(generator(seed).integers(2**30))
    level = read_level(fun, args, constraints, space.start.size, pass_seed, jac)
    if level.constraints:
        raise ValueError("α-DOGS takes bounds, but no constraints. scout.minimize and snowpac.minimize do.")
    if not np.isfinite([space.lower, space.upper]).all():
        raise ValueError("α-DOGS searches a box, so every variable needs two finite bounds.")
    d = int(space.free.sum())
    if d > _MOST_VARIABLES:
        raise ValueError(f"α-DOGS takes at most {_MOST_VARIABLES} variables. Use scout.minimize.")
    to_x = partial(space.move, space.lower)  # from the unit box of the free variables
    averages = Averages(lambda u, k: level.objective(to_x(u), first_seed + k), d, options.noise)
    search, history = Search(averages, options), History(["x", "objective", "cost", "points"])
    with threadpool_limits(1, user_api="blas"):  # the matrices are too small for threads
        stop = _run(search, space, options, Callback(callback), history)
    if stop is Stop.FAILED and averages.first_error is not None:
        raise averages.first_error  # a function that never works has a bug
    u, y, sigma = search.answer()
    result = result_of(
        Point(to_x(u), y, np.zeros(0)),
        stop,
        0.0,
        history,
        error=2 * sigma,
        points=np.array([to_x(each) for each in averages.x]),
        values=averages.means()[0],
        samples=averages.counts.astype(int),
        nfev=averages.evaluations,
        nfail=averages.failures,
    )
    return finish(result, averages.first_error, display)


def _run(search: Search, space: Space, options: Options, report: Callback, history: History) -> Stop:
    averages, start = search.averages, ((space.start - space.lower) / space.scale)[space.free].round(9)
    budget, opening = options.evaluations or 500 * max(len(start), 1), search.first_points(start)
    while averages.evaluations < budget:
        if (u := next(opening, None)) is not None:
            averages.take(u)  # this shows whether the function states its errors
            count = search.first_samples - 1
        elif averages.failures == averages.evaluations:
            return Stop.FAILED
        elif len(start) and (wanted := search.next_samples()):
            u, count = wanted
        else:
            return Stop.COLLAPSED
        for _ in range(min(count, budget - averages.evaluations)):
            averages.take(u)
        best, y, sigma = search.answer()
        x, spent = space.move(space.lower, best), averages.evaluations
        history.add(x=x, objective=y, cost=spent, points=len(averages.x))
        if report.asks_to_stop(x=x.copy(), fun=y, error=2 * sigma, nit=history.steps, nfev=spent):
            return Stop.UNFINISHED
        if history.steps == options.steps:
            return Stop.STEPS
    return Stop.FAILED if averages.failures == averages.evaluations else Stop.EVALUATIONS
