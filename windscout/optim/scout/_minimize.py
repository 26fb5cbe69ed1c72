"""SCOUT-Nd behind SciPy's interface."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import NonNegativeFloat
from scipy.optimize import OptimizeResult

from windscout.optim._calling import Callback, read_options
from windscout.optim._checks import Floats, checked, floats, generator, positive_vector
from windscout.optim._evaluate import Evaluator, Map, worker_map
from windscout.optim._problem import read_levels
from windscout.optim._result import Stop, finish
from windscout.optim._scale import probe_scale
from windscout.optim._space import Space, read_space
from windscout.optim.scout._batches import Batch, read_values
from windscout.optim.scout._confirm import compare_under_one_seed, confirm
from windscout.optim.scout._optimizer import start_search
from windscout.optim.scout._options import Options, choose_covariance, implied_options, sample_counts
from windscout.optim.scout._record import Record
from windscout.optim.scout._search import Search

_PROBE_SHARE = 0.2  # of `maxfev`, at most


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
            A constraint's function may be a list too, with one per level. Or "returned": then `fun`
            gives (value, constraints), which are met where >= 0.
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
        settings: Any field of `Options`, such as `covariance` and `maxfev`, and SciPy's `maxiter`
            (for `steps`) and `disp`.

    Returns:
        As `Optimizer.result`, with `fun` and `maxcv` from one last evaluation at `x`, or from the
        mean of 32 where a constraint is noisy.
    """
    options, display = _read_settings(options, settings, tol)
    if checked("vectorized", vectorized, bool) and workers != 1:
        raise ValueError("Give either vectorized or workers: a vectorized function gets all points at once.")
    levels = read_levels(fun, args, constraints, floats("x0", x0).size, pass_seed, jac, may_return=True)
    costs = positive_vector("costs", 1.0 if costs is None else costs)
    if len(costs) != len(levels):
        raise ValueError(f"fun has {len(levels)} level(s), so costs must have as many values.")
    report, space, rng = Callback(callback), read_space(x0, bounds, scale), generator(seed)
    sample_counts(options, len(levels), space.start.size)  # refuses a wrong number before any evaluation
    options = replace(options, covariance=choose_covariance(options, int(space.free.sum())))
    record = Record(costs, options, confirms=True, shares_seed=bool(pass_seed))
    with worker_map(workers, levels) as mapper:
        evaluate = Evaluator(levels, mapper, vectorized=vectorized)
        if scale is None and options.normalize:
            space = _probe(space, record, evaluate, options.sigma, _peek_seed(rng))
        search = start_search(space, record, rng, options)
        return finish(_run(search, evaluate, report, _peek_seed(rng)), evaluate.first_error, display)


def _read_settings(options: Any, settings: dict[str, Any], tol: float | None) -> tuple[Options, bool]:
    """Return the options, and whether `disp` was set."""
    from_tol = {} if tol is None else {"eps_sigma": checked("tol", tol, NonNegativeFloat) ** 2}
    read, display = read_options(Options, minimize, options, settings, **from_tol)
    named = {**(options if isinstance(options, Mapping) else {}), **settings}
    named.pop("disp", None)
    usual = Options(maxfev=options.maxfev) if isinstance(options, Options) else Options()
    if named.pop("maxiter", None) is not None or read.steps not in (usual.steps, Options().steps):
        named["steps"] = read.steps
    if read.covariance is not None:
        named["covariance"] = read.covariance
    return replace(read, **{k: v for k, v in implied_options(named).items() if k not in named}), display


def _peek_seed(rng: np.random.Generator) -> int:
    """Return a seed for evaluations outside the steps, and leave the generator as it is."""
    return int(deepcopy(rng).integers(2**31))


def _run(search: Search, evaluate: Evaluator, report: Callback, seed: int) -> OptimizeResult:
    record, last = search.record, Batch(0, np.empty((0, search.mu.size)), seed)
    while search.stop is Stop.UNFINISHED:
        step, batches = search.step, search.ask()
        tables = [evaluate(batch.level, batch.x, batch.seed) for batch in batches]
        objectives, constraints = [table[:, 0] for table in tables], [table[:, 1:] for table in tables]
        search.tell(read_values(batches, objectives, constraints, search.m))
        last = batches[-1]
        if search.step > step:
            fun = float(record.history["objective"][-1])
            if report.asks_to_stop(x=search.mu.copy(), fun=fun, sigma=search.sigma, nit=search.step):
                break
    answer, finalists = search.answer(), search.finalists()
    if record.shares_seed and 1 < len(finalists) <= record.left - 1:
        answer = compare_under_one_seed(finalists, last.seed, evaluate, record)
    point = confirm(answer, search.challenger(), last, evaluate, record)
    return record.result(point, search.sigma, search.stop)


def _probe(space: Space, record: Record, evaluate: Evaluator, sigma: float, seed: int) -> Space:
    """Check the guessed scale on the top level. Its evaluations count in the result."""
    top, kept = len(record.costs) - 1, (1 - _PROBE_SHARE) * record.left

    def evaluate_top(x: Floats) -> Floats:
        if record.left - len(x) < kept:
            return np.full((len(x), 1), np.nan)  # a probe that fails ends its walk
        return record.count(evaluate(top, x, seed, may_all_fail=True))

    return replace(space, scale=probe_scale(evaluate_top, space, sigma))
