"""Turns SciPy's objective and constraints into one function per level. Constraints are met where <= 0."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

from windscout.optim._checks import Floats, checked, floats


@dataclass(frozen=True)
class Call:
    """A caller's function with its extra arguments."""

    function: Callable[..., Any]
    args: tuple[Any, ...] = ()
    takes_seed: bool = False
    returns_gradient: bool = False

    def __call__(self, x: Floats, seed: int) -> Any:
        keywords = {"seed": seed} if self.takes_seed else {}
        answer = self.function(x.copy(), *self.args, **keywords)  # a copy, since it may write into x
        return answer[0] if self.returns_gradient else answer


@dataclass(frozen=True)
class Constraint:
    """A requirement that lower <= call(x) <= upper."""

    name: str
    call: Call
    lower: Floats
    upper: Floats

    def excess(self, values: Floats) -> Floats:
        """Return how far (s, k) values pass their limits, as (s, m) with a column for each finite limit."""
        k = values.shape[1]
        if self.lower.size not in (1, k):
            raise ValueError(f"{self.name} gave {k} values, but has {self.lower.size} limits.")
        lower, upper = np.resize(self.lower, k), np.resize(self.upper, k)
        below, above = np.isfinite(lower), np.isfinite(upper)
        excess = np.hstack((lower[below] - values[:, below], values[:, above] - upper[above]))
        return np.where(excess == -np.inf, 0.0, excess)  # met with infinite room, which is no failure


@dataclass(frozen=True)
class Level:
    """The problem at one fidelity. It can be pickled if the caller's functions can."""

    objective: Call
    constraints: tuple[Constraint, ...]
    returns_constraints: bool = False  # the objective gives (value, constraints), met where >= 0

    def __call__(self, x: Floats, seed: int) -> Floats | Exception:
        """Return (s, 1 + m) values at x, which is (d,) or (d, s), or what the caller's function raised."""
        try:
            f = self.objective(x, seed)
            values = [constraint.call(x, seed) for constraint in self.constraints]
        except Exception as error:
            return error
        returned = []
        if self.returns_constraints:
            f, room = _split_pair(f)
            room = _rows("fun, in its constraints,", room, x)
            returned = [np.where(room == np.inf, 0.0, -room)]
        objective = _rows("fun", f, x)
        if objective.shape[1] != 1:
            raise ValueError(f"fun must give one number per point, not {objective.shape[1]}.")
        pairs = zip(self.constraints, values, strict=True)
        return np.hstack([objective, *returned, *(c.excess(_rows(c.name, value, x)) for c, value in pairs)])


def _split_pair(answer: Any) -> tuple[Any, Any]:
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise ValueError(
            f'With constraints="returned", fun must give a pair (value, constraints), not {answer!r:.80}.'
        )
    return answer[0], answer[1]


def _rows(name: str, value: Any, x: Floats) -> Floats:
    if hasattr(value, "value") and hasattr(value, "error"):  # as a tuple, it would pass for two constraints
        raise ValueError(f"{name} gave a value with its error. For scout.minimize, give its .value alone.")
    array = floats(f"The value of {name}", value)
    if x.ndim == 1:
        return array.reshape(1, -1)
    s = x.shape[1]
    if array.ndim not in (1, 2) or array.shape[-1] != s:
        raise ValueError(
            f"With vectorized=True, {name} gets x of shape {x.shape}, a point per column, "
            f"and must give {s} values along its last axis, not shape {array.shape}."
        )
    return np.atleast_2d(array).T


def read_levels(
    fun: Any, args: Any, constraints: Any, d: int, pass_seed: Any, jac: Any, *, may_return: bool = False
) -> list[Level]:
    """Return the problem at each fidelity. `fun`, and a constraint's function, may list one per level."""
    takes_seed = checked("pass_seed", pass_seed, bool)
    if hasattr(fun, "fun") and getattr(jac, "__self__", None) == fun:
        # For jac=True SciPy wraps fun in a cache of one point, which threads would share.
        fun, jac = fun.fun, True
    count = len(fun) if isinstance(fun, Sequence) and fun else 1
    objectives = _calls("fun", fun, args if isinstance(args, tuple) else (args,), count, takes_seed)
    objectives = [replace(call, returns_gradient=jac is True) for call in objectives]
    if may_return and isinstance(constraints, str):
        if constraints != "returned":
            raise ValueError(f'The only word that constraints takes is "returned", not {constraints!r}.')
        if jac is True:
            raise ValueError('Give either jac=True or constraints="returned": each reads the second value.')
        return [Level(call, (), returns_constraints=True) for call in objectives]
    if constraints is None:
        constraints = []
    elif isinstance(constraints, Mapping) or not hasattr(constraints, "__iter__"):
        constraints = [constraints]
    read = [_read(f"constraints[{i}]", given, d, count, takes_seed) for i, given in enumerate(constraints)]
    return [Level(objectives[i], tuple(row[i] for row in read)) for i in range(count)]


def read_level(fun: Any, args: Any, constraints: Any, d: int, pass_seed: Any, jac: Any) -> Level:
    """Return the problem for a method that knows only one fidelity."""
    if not callable(fun):
        raise ValueError(f"fun must be a function, not {fun!r}.")
    return read_levels(fun, args, constraints, d, pass_seed, jac)[0]


def _read(name: str, given: Any, d: int, count: int, takes_seed: bool) -> list[Constraint]:
    """Return one of SciPy's constraints as a Constraint for each level."""
    if isinstance(given, LinearConstraint):
        if given.A.shape[1] != d:
            raise ValueError(f"{name} has {given.A.shape[1]} columns, but x0 has {d} values.")
        calls, limits = [Call(_product, (given.A,))] * count, (given.lb, given.ub)
    elif isinstance(given, NonlinearConstraint):
        calls, limits = _calls(name, given.fun, (), count, takes_seed), (given.lb, given.ub)
    elif isinstance(given, Mapping):
        kind = str(given.get("type")).lower()
        if kind not in ("eq", "ineq"):
            raise ValueError(f"The 'type' of {name} must be 'ineq' or 'eq', not {given.get('type')!r}.")
        args = given.get("args", ())
        args = tuple(args) if isinstance(args, tuple | list | np.ndarray) else (args,)
        calls = _calls(f"The 'fun' of {name}", given.get("fun"), args, count, takes_seed)
        limits = (0.0, 0.0 if kind == "eq" else np.inf)
    else:
        raise ValueError(f"{name} must be a dict, a LinearConstraint or NonlinearConstraint, not {given!r}.")
    if np.any(getattr(given, "keep_feasible", False)):
        raise ValueError(f"{name} asks for keep_feasible, but samples keep only to the bounds.")
    lower, upper = _limits(name, *limits)
    return [Constraint(name, call, lower, upper) for call in calls]


def _limits(name: str, low: Any, high: Any) -> tuple[Floats, Floats]:
    lower, upper = (
        floats(f"A limit of {name}", [absent if value is None else value for value in np.ravel(limit)])
        for limit, absent in ((low, -np.inf), (high, np.inf))
    )
    size = max(lower.size, upper.size)
    if {lower.size, upper.size} - {1, size}:
        raise ValueError(f"{name} has {lower.size} lower limits and {upper.size} upper ones.")
    lower, upper = np.resize(lower, size), np.resize(upper, size)
    if not ((lower <= upper) & (lower < np.inf) & (upper > -np.inf)).all():
        raise ValueError(f"No value lies between the limits of {name}.")
    return lower, upper


def _calls(name: str, given: Any, args: tuple[Any, ...], count: int, takes_seed: bool) -> list[Call]:
    functions = list(given) if isinstance(given, Sequence) else [given] * count
    if not functions or not all(map(callable, functions)):
        raise ValueError(f"{name} must be a function, or a list with one per level, not {given!r}.")
    if len(functions) != count:
        raise ValueError(f"{name} has {len(functions)} levels, but fun has {count}.")
    return [Call(function, args, takes_seed) for function in functions]


def _product(x: Floats, matrix: Any) -> Floats:
    return matrix @ x
