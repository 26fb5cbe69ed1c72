"""SCOUT-Nd behind SciPy's interface."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import NonNegativeFloat
from scipy.optimize import OptimizeResult

from windscout.optim._calling import Callback, read_options
from windscout.optim._checks import checked, floats, positive_vector
from windscout.optim._evaluate import Evaluator, Map, worker_map
from windscout.optim._problem import read_levels
from windscout.optim._result import finish
from windscout.optim._scale import probe_scale
from windscout.optim.scout._confirm import confirm
from windscout.optim.scout._optimizer import Optimizer
from windscout.optim.scout._options import Options


def minimize(
    fun: Callable[..., Any] | Sequence[Callable[..., Any]],
    x0: ArrayLike,
    args: Any = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    tol: float | None = None,
    costs: ArrayLike | None = None,
    scale: ArrayLike | None = None,
    seed: int | np.random.Generator | None = 0,
    pass_seed: bool = False,
    vectorized: bool = False,
    workers: int | Map = 1,
    options: Options | Mapping[str, Any] | None = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    **settings: Any,
) -> OptimizeResult:
    """Minimize a function, which may be noisy, from its values alone.

    Also a `method` for `scipy.optimize.minimize`, whose `options` then holds the keywords below.
    A point where a function raises, or gives NaN or infinity, is counted in `nfail` and avoided.

    Args:
        fun: `fun(x, *args)` gives a number. For several fidelities, a list of them, lowest first.
        x0: The start, (d,).
        args: More arguments for `fun`.
        bounds: `Bounds`, or a (low, high) pair per variable. No function is called outside them.
        constraints: SciPy's dicts, `LinearConstraint` or `NonlinearConstraint`; one or a list.
            A constraint's function may be a list too, with one per level.
        callback: Called after each step as `callback(x)`, or with an `OptimizeResult` if its only
            parameter is named `intermediate_result`. It raises `StopIteration` to end the run.
        tol: End when sigma is this small, in units of `scale`. Short for `eps_sigma=tol**2`.
        costs: The cost of one evaluation at each level. Needed where `fun` is a list.
        scale: A typical length per variable. Default: the width of its bounds, else |x0|, else 1;
            a few evaluations along each variable then mend a guess that is far off.
        seed: A whole number, a NumPy generator, or None for a run that cannot be repeated.
        pass_seed: Give the functions a keyword `seed`, the same for all points and levels of a step.
        vectorized: The functions take x of shape (d, s), as in SciPy's `differential_evolution`.
            `fun` gives (s,), and a constraint (s,) or (m, s).
        workers: A number of processes (-1 for one per core), or a map such as a pool's.
        options: An `Options`, or a dict of settings.
        jac, hess, hessp: Not used, except that `jac=True` means that `fun` gives (value, gradient).
        settings: Any field of `Options`, and SciPy's `maxiter` (for `steps`) and `disp`.

    Returns:
        As `Optimizer.result`, with `fun` and `maxcv` from one last evaluation at `x`, or from the
        mean of 32 where a constraint is noisy.
    """
    from_tol = {} if tol is None else {"eps_sigma": checked("tol", tol, NonNegativeFloat) ** 2}
    options, display = read_options(Options, minimize, options, settings, **from_tol)
    if checked("vectorized", vectorized, bool) and workers != 1:
        raise ValueError("Give either vectorized or workers: a vectorized function gets all points at once.")
    levels = read_levels(fun, args, constraints, floats("x0", x0).size, pass_seed, jac)
    costs = positive_vector("costs", 1.0 if costs is None else costs)
    if len(costs) != len(levels):
        raise ValueError(f"fun has {len(levels)} level(s), so costs must have as many values.")
    report = Callback(callback)
    optimizer = Optimizer(x0, bounds, costs=costs, scale=scale, seed=seed, options=options)
    with worker_map(workers, levels) as mapper:
        evaluate = Evaluator(levels, mapper, vectorized=vectorized)
        if scale is None and options.normalize:
            _probe(optimizer, evaluate)
        return finish(_run(optimizer, evaluate, report), evaluate.first_error, display)


def _run(optimizer: Optimizer, evaluate: Evaluator, report: Callback) -> OptimizeResult:
    record = optimizer._record
    while not optimizer.done:
        step, batches = optimizer.step, optimizer.ask()
        tables = [evaluate(batch.level, batch.x, batch.seed) for batch in batches]
        optimizer.tell([table[:, 0] for table in tables], [table[:, 1:] for table in tables])
        if optimizer.step > step:
            fun = float(record.history["objective"][-1])
            if report.asks_to_stop(x=optimizer.mu, fun=fun, sigma=optimizer.sigma, nit=optimizer.step):
                break
    point = confirm(record.answer(optimizer.mu), batches[-1], evaluate, record)
    return record.result(point, optimizer.sigma, optimizer._stop)


def _probe(optimizer: Optimizer, evaluate: Evaluator) -> None:
    """Check the guessed scale on the top level. Its evaluations count in the result."""
    record, space, seed = optimizer._record, optimizer._space, optimizer._round.seed
    top = len(record.evaluations) - 1

    def evaluate_top(x: Any) -> Any:
        return record.count(evaluate(top, x, seed, may_all_fail=True))

    optimizer._space = replace(space, scale=probe_scale(evaluate_top, space, optimizer._options.sigma))
