"""Functions that give a value together with its error."""

from typing import Any, NamedTuple

import numpy as np

from windscout.optim._checks import Floats, floats
from windscout.optim._problem import Constraint, Level


class Estimate(NamedTuple):
    """A value and its error, which is two standard errors. Each is a number, or an array of them."""

    value: Any
    error: Any

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, self.error)


def is_pair(answer: Any) -> bool:
    return hasattr(answer, "error") or (isinstance(answer, tuple) and len(answer) == 2)


def split(name: str, answer: Any, paired: bool) -> tuple[Floats, Floats]:
    """Return an answer's values and errors as flat arrays. Unless it is a pair, the errors are NaN."""
    if hasattr(answer, "error"):
        answer = answer.value, answer.error
    elif not paired:
        values = floats(f"The value of {name}", answer).ravel()
        return values, np.full(values.shape, np.nan)
    values, errors = floats(f"The value of {name}", answer[0]), floats(f"The error of {name}", answer[1])
    if errors.size not in (1, values.size) or (errors < 0).any():
        raise ValueError(
            f"{name} gave a pair, which is read as (value, error), so it needs one error of at least 0 "
            f"for each value, not {answer[1]!r:.60}. Give several plain values as a list or an array."
        )
    values = np.where(np.isfinite(errors.ravel()), values.ravel(), np.nan)
    return values, np.resize(errors, values.size)


def split_objective(answer: Any) -> tuple[Floats, Floats]:
    """Return the objective's value and its error, each of shape (1,)."""
    value, error = split("fun", answer, is_pair(answer))
    if value.size != 1:
        raise ValueError(f"fun must give one number, or a number and its error, not {value.size} numbers.")
    return value, error


def estimates(level: Level, x: Floats, seed: int) -> tuple[Floats, Floats, Any] | Exception:
    """Return a point's values, errors and equality flags, each (1 + m,), or the exception raised there.

    SciPy lets a constraint give its values as a tuple, so that is a pair only where the objective gives one.
    """
    try:
        first = level.objective(x, seed)
        answers = [constraint.call(x, seed) for constraint in level.constraints]
    except Exception as raised:
        return raised
    value, error = split_objective(first)
    parts = [(value, error, np.zeros(1, bool))] + [
        _excess(constraint, *split(constraint.name, answer, is_pair(first) and is_pair(answer)))
        for constraint, answer in zip(level.constraints, answers, strict=True)
    ]
    values, errors, equalities = map(np.concatenate, zip(*parts, strict=True))
    return values, errors, equalities


def _excess(constraint: Constraint, values: Floats, errors: Floats) -> tuple[Floats, Floats, Any]:
    excess = constraint.excess(values[None])[0]
    lower, upper = np.resize(constraint.lower, values.size), np.resize(constraint.upper, values.size)
    source = np.concatenate([np.flatnonzero(np.isfinite(limit)) for limit in (lower, upper)])
    return excess, errors[source], (lower == upper)[source]
