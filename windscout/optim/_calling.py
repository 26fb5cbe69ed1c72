"""SciPy's ways to give options, a callback and a gradient, as every optimizer here takes them."""

import difflib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from scipy.optimize import OptimizeResult

Settings = TypeVar("Settings")
Report = Callable[[OptimizeResult], Any]

_SCIPY_NAMES = {"maxiter": "steps", "maxfev": "evaluations"}


def read_options(
    kind: type[Settings],
    minimize: Callable[..., Any],
    options: Any,
    settings: Mapping[str, Any],
    **unless_given: Any,
) -> tuple[Settings, bool]:
    """The options of `minimize` from an instance, a dict and keywords; and SciPy's `disp`."""
    package = kind.__module__.split(".")[-2]
    if not isinstance(options, Mapping | None) and not isinstance(options, kind):
        raise ValueError(f"options must be a {package}.Options or a dict, not {options!r}.")
    settings = {**unless_given, **(options if isinstance(options, Mapping) else {}), **settings}
    display = bool(settings.pop("disp", False))
    base: Any = options if isinstance(options, kind) else kind()
    known, keywords = [field.name for field in fields(base)], inspect.signature(minimize).parameters
    for theirs, ours in _SCIPY_NAMES.items():
        if ours in known and (count := settings.pop(theirs, None)) is not None:
            if isinstance(count, float) and count.is_integer():  # SciPy's users write 1e3
                count = int(count)
            if settings.setdefault(ours, count) != count:
                raise ValueError(f"{theirs} is another name for {ours}; give one of them.")
    for name in settings:
        if name in keywords:
            raise ValueError(
                f"{name} is an argument of {package}.minimize; give it beside options, not in it."
            )
        if name not in known:
            near = difflib.get_close_matches(name, [*known, *keywords], n=1, cutoff=0.75)
            remedy = f"Did you mean {near[0]!r}?" if near else f"The options are: {', '.join(known)}."
            raise ValueError(f"There is no option {name!r}. {remedy}")
    return replace(base, **settings), display


def read_callback(callback: Any) -> Report | None:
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


def goes_on(report: Report | None, **state: Any) -> bool:
    """Tell the callback; False if it ends the run."""
    try:
        if report is not None:
            report(OptimizeResult(**state))
    except StopIteration:
        return False
    return True


def unwrapped(fun: Any, jac: Any) -> tuple[Any, bool]:
    """The caller's own function, and whether it gives (value, gradient)."""
    if hasattr(fun, "fun") and getattr(jac, "__self__", None) == fun:
        return (
            fun.fun,
            True,
        )  # for jac=True SciPy wraps fun in a cache of one point, which threads would share
    return fun, jac is True
