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

    @property
    def free(self) -> np.ndarray:
        """Which variables the bounds do not fix, (d,)."""
        return self.lower < self.upper

    def clip(self, x: Floats) -> Floats:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def move(self, origin: Floats, u: Floats) -> Floats:
        """Return `origin` with its free variables moved by u, in units of their scale."""
        x = origin.copy()
        x[self.free] += u * self.scale[self.free]
        return self.clip(x)


def read_space(x0: Any, bounds: Any, scale: Any) -> Space:
    """Check start, bounds and scale. A start outside the bounds is moved onto them, as in SciPy."""
    start = np.atleast_1d(floats("x0", x0))
    if start.ndim != 1 or not start.size:
        raise ValueError(f"x0 must be a flat array of at least one number, but its shape is {start.shape}.")
    if not np.isfinite(start).all():
        raise ValueError(f"x0[{np.argmin(np.isfinite(start))}] is not a finite number.")
    lower, upper = _read_bounds(bounds, start.size)
    start = np.clip(start, lower, upper)
    if scale is None:
        with np.errstate(over="ignore"):  # the largest floats as bounds have no finite width
            return Space(start, lower, upper, _infer_scale(start, upper - lower))
    return Space(start, lower, upper, positive_vector("scale", scale, start.size))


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
