"""A start point, SciPy's bounds and a scale per variable, in one checked form."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import Bounds

from windscout.optim._checks import Floats, floats, positive_vector


@dataclass(frozen=True)
class Space:
    start: Floats  # (d,), within the bounds
    lower: Floats  # (d,), -inf where there is none
    upper: Floats  # (d,)
    scale: Floats  # (d,)
    whole: Any = False  # (d,) bool: the variables that are whole numbers

    @property
    def free(self) -> np.ndarray:
        """Which variables the bounds do not fix, (d,)."""
        return self.lower < self.upper

    def clip(self, x: Floats) -> Floats:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def round(self, x: Floats) -> Floats:
        return np.where(self.whole, np.round(x) + 0.0, x)  # adding 0 turns -0 into 0

    def move(self, origin: Floats, u: Floats) -> Floats:
        """Return `origin` with its free variables moved by u, in units of their scale."""
        x = origin.copy()
        x[self.free] += u * self.scale[self.free]
        return self.clip(x)


def read_space(x0: Any, bounds: Any, scale: Any, integrality: Any = None) -> Space:
    """Check start, bounds and scale. A start outside the bounds is moved onto them, as in SciPy."""
    start = np.atleast_1d(floats("x0", x0))
    if start.ndim != 1 or not start.size:
        raise ValueError(f"x0 must be a flat array of at least one number, but its shape is {start.shape}.")
    if not np.isfinite(start).all():
        raise ValueError(f"x0[{np.argmin(np.isfinite(start))}] is not a finite number.")
    lower, upper = _read_bounds(bounds, start.size)
    whole = _read_integrality(integrality, lower, upper)
    lower, upper = np.where(whole, np.ceil(lower), lower), np.where(whole, np.floor(upper), upper)
    start = np.clip(np.where(whole, np.round(start), start), lower, upper)
    if scale is None:
        with np.errstate(over="ignore"):  # the largest floats as bounds have no finite width
            return Space(start, lower, upper, _infer_scale(start, upper - lower), whole)
    return Space(start, lower, upper, positive_vector("scale", scale, start.size), whole)


def _read_integrality(integrality: Any, lower: Floats, upper: Floats) -> np.ndarray:
    """Return which variables are whole numbers. As in SciPy, one value stands for all."""
    mask = np.atleast_1d(floats("integrality", False if integrality is None else integrality))
    if mask.shape not in ((1,), lower.shape) or not np.isin(mask, (0, 1)).all():
        raise ValueError(
            f"integrality must be true or false for each of the {lower.size} variables, "
            f"not {integrality!r:.80}."
        )
    whole = np.resize(mask == 1, lower.size)
    for i in np.flatnonzero(whole):
        if not np.isfinite([lower[i], upper[i]]).all():
            raise ValueError(f"x[{i}] is a whole number, so bounds[{i}] must be finite.")
        if np.ceil(lower[i]) > upper[i]:
            raise ValueError(f"bounds[{i}] = ({lower[i]:g}, {upper[i]:g}) holds no whole number.")
    return whole


def _read_bounds(bounds: Any, d: int) -> tuple[Floats, Floats]:
    if bounds is None:
        pairs = [(None, None)]
    elif isinstance(bounds, Bounds):
        pairs = list(zip(bounds.lb, bounds.ub, strict=True))
    else:
        try:
            pairs = [(low, high) for low, high in bounds]
        except (TypeError, ValueError):
            raise ValueError("bounds must be scipy's Bounds, or a (low, high) pair per variable.") from None
    if len(pairs) not in (1, d):
        raise ValueError(f"bounds has {len(pairs)} pairs, but x0 has {d} values.")
    lower = floats("bounds", [-np.inf if low is None else low for low, _ in pairs])
    upper = floats("bounds", [np.inf if high is None else high for _, high in pairs])
    if lower.size != len(pairs) or upper.size != len(pairs):
        raise ValueError("Each limit in bounds must be one number, or None.")
    lower, upper = np.resize(lower, d), np.resize(upper, d)
    sound = (lower <= upper) & (lower < np.inf) & (upper > -np.inf)
    if not sound.all():
        i = np.argmin(sound)
        raise ValueError(f"bounds[{i}] = ({lower[i]:g}, {upper[i]:g}) leaves no value for the variable.")
    return lower, upper


def _infer_scale(start: Floats, width: Floats) -> Floats:
    """Return the width of each variable's bounds, or else the size of its start, or else 1."""
    scale = np.where(np.isfinite(width), width, np.abs(start))
    return np.where(scale > 0, scale, 1.0)
