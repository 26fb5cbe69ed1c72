"""The polyharmonic spline that is as smooth as the points' uncertainty allows."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import brentq
from scipy.spatial.distance import cdist

from windscout.optim._checks import Floats

_BETA = 4.0
_WIDEST_LOG = 100.0  # of ρ


@dataclass(frozen=True)
class Spline:
    """The function p(x) = Σ wᵢ‖x − xᵢ‖³ + v·(1, x)."""

    x: Floats  # (p, d)
    w: Floats  # (p,)
    v: Floats  # (1 + d,)

    def __call__(self, x: Floats) -> Floats:
        """Return the (k,) values at points (k, d)."""
        return cdist(x, self.x) ** 3 @ self.w + self.v[0] + x @ self.v[1:]

    def slopes(self, x: Floats) -> Floats:
        """Return the (k, d) gradients at points (k, d)."""
        pull = 3 * cdist(x, self.x) * self.w
        return pull.sum(axis=1, keepdims=True) * x - pull @ self.x + self.v[1:]


def regression(x: Floats, y: Floats, sigma: Floats, misfit: float) -> Spline:
    """Fit a spline whose squared misfits, in σ, sum to `misfit`, or less if one would exceed β.

    Where all σ are 0 it interpolates.
    """
    exact = not sigma.any()
    sigma = np.ones(len(y)) if exact else np.maximum(sigma, 1e-3 * sigma.max())
    linear, phi = np.column_stack([np.ones(len(x)), x]), cdist(x, x) ** 3
    q, r = np.linalg.qr(linear / sigma[:, None], "complete")
    size = linear.shape[1]
    free = q[:, size:] / sigma[:, None]  # spans the weights with Pᵀw = 0
    spectrum, axes = np.linalg.eigh(free.T @ phi @ free)
    spectrum, z = np.maximum(spectrum, 1e-14 * spectrum.max(initial=0)), axes.T @ (free.T @ y)

    def excess(log_rho: float) -> float:
        left = z / (1 + spectrum * np.exp(-log_rho))
        largest = np.abs(q[:, size:] @ (axes @ left)).max(initial=0)
        return float(max(left @ left / misfit, largest / _BETA) - 1)

    if exact:
        w = free @ (axes @ (z / spectrum))
    elif excess(_WIDEST_LOG) <= 0:
        w = np.zeros(len(y))
    else:
        w = free @ (axes @ (z / (spectrum + np.exp(brentq(excess, -_WIDEST_LOG, _WIDEST_LOG, xtol=1e-3)))))
    # What is left of y after the weights differs from the linear part only along `free`.
    return Spline(x, w, solve_triangular(r[:size], q[:, :size].T @ ((y - phi @ w) / sigma)))
