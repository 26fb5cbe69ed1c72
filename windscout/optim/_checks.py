"""Checks of arguments, each with one ValueError that names the argument."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def whole(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def number(name: str, value: Any, *, above: float = -math.inf, least: float = -math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    if float(value) <= above:
        raise ValueError(f"{name} must be above {above:g}, not {value!r}.")
    if float(value) < least:
        raise ValueError(f"{name} must be at least {least:g}, not {value!r}.")
    return float(value)


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be true or false, not {value!r}.")
    return bool(value)


def choice(name: str, value: Any, known: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, known))}, not {value!r}.")
    return value


def generator(seed: Any) -> np.random.Generator:
    is_whole = not (seed is None or isinstance(seed, np.random.Generator))
    return np.random.default_rng(whole("seed", seed, 0) if is_whole else seed)


def floats(name: str, value: Any) -> Floats:
    """A copy as real numbers. NumPy alone would read None as NaN and drop imaginary parts."""
    try:
        if value is not None and not np.iscomplexobj(value):
            return np.asarray(value, dtype=np.float64).copy()
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be a real number or an array of them, not {value!r:.80}.")


def positive_vector(name: str, value: Any, size: int | None = None) -> Floats:
    """Positive numbers in a row. Where `size` is given, a single number stands for all."""
    vector = np.atleast_1d(floats(name, value))
    if vector.ndim != 1 or not vector.size or not (np.isfinite(vector) & (vector > 0)).all():
        raise ValueError(f"{name} must be finite numbers above 0, not {value!r:.80}.")
    if size is not None and vector.size not in (1, size):
        raise ValueError(f"{name} has {vector.size} values, but x0 has {size}.")
    return vector if size is None else np.resize(vector, size)
