"""SCOUT-Nd behind SciPy's interface."""

import difflib
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from windscout.optim._checks import floats, number, positive_vector, switch
from windscout.optim._evaluate import Evaluator, Map, worker_map
from windscout.optim._problem import read_levels
from windscout.optim._scale import probed_scale
from windscout.optim.scout._confirm import confirmed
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
        jac: Not used, except that True means that `fun` gives (value, gradient).
        hess: Not used.
        hessp: Not used.
        settings: Any field of `Options`, and SciPy's `maxiter` (for `steps`) and `disp`.

    Returns:
        As `Optimizer.result`, with `fun` and `maxcv` from one last evaluation at `x`, or from the
        mean of 32 where a constraint is noisy.
    """
    if isinstance(options, Mapping):
        settings = {**options, **settings}
        options = None
    display = settings.pop("disp", False)
    options = _read_options(options, settings, tol)
    if switch("vectorized", vectorized) and workers != 1:
        raise ValueError("Give either vectorized or workers: a vectorized function gets all points at once.")
    if getattr(jac, "__self__", None) is fun and hasattr(fun, "fun"):
        # For jac=True SciPy wraps fun in a cache of one point, which threads would share.
        fun, jac = fun.fun, True
    d = floats("x0", x0).size
    pass_seed = switch("pass_seed", pass_seed)
    levels = read_levels(fun, args, constraints, d, takes_seed=pass_seed, returns_gradient=jac is True)
    costs = positive_vector("costs", 1.0 if costs is None else costs)
    if len(costs) != len(levels):
        raise ValueError(f"fun has {len(levels)} level(s), so costs must have as many values.")
    report = _read_callback(callback)
    optimizer = Optimizer(x0, bounds, costs=costs, scale=scale, seed=seed, options=options)
    with worker_map(workers, levels) as mapper:
        evaluate = Evaluator(levels, mapper, vectorized=vectorized)
        if scale is None and options.normalize:
            _probe(optimizer, evaluate)
        result = _run(optimizer, evaluate, report)
    if display:
        print(f"{result.message} Value {result.fun:.6g}, {result.nit} steps, {result.nfev} evaluations.")
    return result


def _run(
    optimizer: Optimizer, evaluate: Evaluator, report: Callable[[OptimizeResult], Any] | None
) -> OptimizeResult:
    record = optimizer._record
    while not optimizer.done:
        step, batches = optimizer.step, optimizer.ask()
        tables = [evaluate(batch.level, batch.x, batch.seed) for batch in batches]
        optimizer.tell([table[:, 0] for table in tables], [table[:, 1:] for table in tables])
        if report is not None and optimizer.step > step:
            fun = record.last_objective
            try:
                report(OptimizeResult(x=optimizer.mu, fun=fun, sigma=optimizer.sigma, nit=optimizer.step))
            except StopIteration:
                break
    point = confirmed(record.answer(optimizer.mu), batches[-1], evaluate, record)
    result = record.result(point, optimizer.sigma, optimizer._stop)
    if result.nfail:
        cause = "" if evaluate.first_error is None else f", first with {evaluate.first_error!r}"
        result.message += f" {result.nfail} of {result.nfev} evaluations failed{cause}."
    return result


def _probe(optimizer: Optimizer, evaluate: Evaluator) -> None:
    """Check the guessed scale on the top level. Its evaluations count in the result."""
    record, space, seed = optimizer._record, optimizer._space, optimizer._round.seed
    top = len(record.evaluations) - 1
    scale = probed_scale(
        lambda x: record.counted(evaluate(top, x, seed, may_all_fail=True)), space, optimizer._options.sigma
    )
    optimizer._space = replace(space, scale=scale)


def _read_options(options: Options | None, settings: dict[str, Any], tol: float | None) -> Options:
    if not isinstance(options, Options | None):
        raise ValueError(f"options must be a scout.Options or a dict, not {options!r}.")
    steps = settings.pop("maxiter", None)
    if isinstance(steps, float) and steps.is_integer():  # SciPy's users write 1e3
        steps = int(steps)
    if steps is not None and settings.setdefault("steps", steps) != steps:
        raise ValueError("maxiter is another name for steps; give one of them.")
    if tol is not None:
        settings.setdefault("eps_sigma", number("tol", tol, least=0) ** 2)
    known = [field.name for field in fields(Options)]
    keywords = inspect.signature(minimize).parameters
    for name in settings:
        if name in keywords:
            raise ValueError(f"{name} is an argument of scout.minimize; give it beside options, not in it.")
        if name not in known:
            near = difflib.get_close_matches(name, [*known, *keywords], n=1, cutoff=0.75)
            remedy = f"Did you mean {near[0]!r}?" if near else f"The options are: {', '.join(known)}."
            raise ValueError(f"There is no option {name!r}. {remedy}")
    return replace(options or Options(), **settings)


def _read_callback(callback: Any) -> Callable[[OptimizeResult], Any] | None:
    if callback is None:
        return None
    if not callable(callback):
        raise ValueError(f"callback must be a function, not {callback!r}.")
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # some built-ins have no signature
        wants_result = False
    if wants_result:
        return lambda result: callback(intermediate_result=result)
    return lambda result: callback(result.x)
