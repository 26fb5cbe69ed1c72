"""Reads options and callbacks by SciPy's conventions, which every optimizer here follows."""

import difflib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from scipy.optimize import OptimizeResult

Settings = TypeVar("Settings")

_SCIPY_NAMES = {"maxiter": "steps", "maxfev": "evaluations"}


def read_options(
    kind: type[Settings],
    minimize: Callable[..., Any],
    options: Any,
    settings: Mapping[str, Any],
    **unless_given: Any,
) -> tuple[Settings, bool]:
    """Merge an instance or a dict with keywords. Return the options, and whether `disp` was set."""
    package = kind.__module__.split(".")[-2]
    if not isinstance(options, Mapping | None) and not isinstance(options, kind):
        raise ValueError(f"options must be a {package}.Options or a dict, not {options!r}.")
    settings = {**unless_given, **(options if isinstance(options, Mapping) else {}), **settings}
    display = bool(settings.pop("disp", False))
    base: Any = options if isinstance(options, kind) else kind()
    known, keywords = [field.name for field in fields(base)], inspect.signature(minimize).parameters
    for alias, name in _SCIPY_NAMES.items():
        if name in known and (count := settings.pop(alias, None)) is not None:
            if isinstance(count, float) and count.is_integer():  # SciPy's users write 1e3
                count = int(count)
            if settings.setdefault(name, count) != count:
                raise ValueError(f"{alias} is another name for {name}; give one of them.")
    for name in settings:
        if name in keywords:
            raise ValueError(f"{name} is an argument of {package}.minimize; give it outside options.")
        if name == "integrality":
            raise ValueError(f"{package}.minimize takes no integrality; snowpac.minimize does.")
        if name not in known:
            near = difflib.get_close_matches(name, [*known, *keywords], n=1, cutoff=0.75)
            remedy = f"Did you mean {near[0]!r}?" if near else f"The options are: {', '.join(known)}."
            raise ValueError(f"There is no option {name!r}. {remedy}")
    return replace(base, **settings), display


class Callback:
    """The caller's callback, which takes x or, by SciPy's convention, an `intermediate_result`."""

    def __init__(self, function: Any) -> None:
        if function is not None and not callable(function):
            raise ValueError(f"callback must be a function, not {function!r}.")
        self._function = function
        try:
            self._wants_result = set(inspect.signature(function).parameters) == {"intermediate_result"}
        except (TypeError, ValueError):  # None and some built-ins have no signature
            self._wants_result = False

    def asks_to_stop(self, **state: Any) -> bool:
        """Report a step, and return whether the callback raised StopIteration."""
        try:
            if self._wants_result:
                self._function(intermediate_result=OptimizeResult(**state))
            elif self._function is not None:
                self._function(state["x"])
        except StopIteration:
            return True
        return False
