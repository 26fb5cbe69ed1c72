"""The covariance of noisy values at N points: exact, or through M inducing points (§17.2)."""

from typing import Literal

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular

from windscout.optim._checks import Floats
from windscout.optim.snowpac._kernels import Kernel

Approximation = Literal["sor", "dtc", "fitc"]

_JITTER = 1e-8  # of σ_f², on the diagonal of K_UU
_ROUNDING = 1e-15  # of σ_f², for each point: noise below this would be lost in the factorization


class Exact:
    """C = K + D, at a cost of N³."""

    def __init__(self, kernel: Kernel, points: Floats, noise: Floats) -> None:
        self._kernel, self._points = kernel, points
        self.diagonal = noise + _ROUNDING * len(points) * kernel.variance
        self._factor = cholesky(kernel(points, points) + np.diag(self.diagonal), lower=True)
        self.log_determinant = 2 * np.log(np.diag(self._factor)).sum()

    def solve(self, right: Floats) -> Floats:
        return cho_solve((self._factor, True), right, check_finite=False)

    def prior(self, at: Floats) -> tuple[Floats, Floats]:
        """Return the covariances (N, p) with new points, and their own variances."""
        return self._kernel(self._points, at), np.full(len(at), self._kernel.variance)

    def slopes(self, less: Floats) -> Floats:
        """Return ½ trace((C⁻¹ − less·lessᵀ)·dC) for each of the kernel's parameters."""
        weights = self.solve(np.eye(len(less))) - less @ less.T
        return self._kernel.slopes(weights / 2, self._points, self._points)


class Sparse:
    """C = Q + Λ, at a cost of NM². Its methods are those of `Exact`, and build no matrix of N by N."""

    def __init__(
        self, kernel: Kernel, points: Floats, noise: Floats, inducing: Floats, method: Approximation
    ) -> None:
        self._kernel, self._points, self._inducing, self._method = kernel, points, inducing, method
        eye = np.eye(len(inducing))
        self._root = cholesky(kernel(inducing, inducing) + _JITTER * kernel.variance * eye, lower=True)
        self._features = self._project(points)  # (M, N), whose Gram matrix is Q
        self.diagonal = noise + _ROUNDING * len(points) * kernel.variance
        if method == "fitc":
            self.diagonal += np.maximum(kernel.variance - (self._features**2).sum(axis=0), 0)
        weighed = self._features / self.diagonal
        inner = cholesky(eye + weighed @ self._features.T, lower=True)
        self._explained = solve_triangular(inner, weighed, lower=True)  # C⁻¹ is Λ⁻¹ less its Gram matrix
        self.log_determinant = np.log(self.diagonal).sum() + 2 * np.log(np.diag(inner)).sum()

    def _project(self, points: Floats) -> Floats:
        return solve_triangular(self._root, self._kernel(self._inducing, points), lower=True)

    def solve(self, right: Floats) -> Floats:
        return right / self.diagonal[:, None] - self._explained.T @ (self._explained @ right)

    def prior(self, at: Floats) -> tuple[Floats, Floats]:
        features = self._project(at)
        own = (features**2).sum(axis=0) if self._method == "sor" else np.full(len(at), self._kernel.variance)
        return self._features.T @ features, own

    def slopes(self, less: Floats) -> Floats:
        kernel, inducing = self._kernel, self._inducing
        spread = solve_triangular(self._root.T, self._features)  # K_UU⁻¹·K_UX
        weights, own = self.solve(spread.T).T - spread @ less @ less.T, np.zeros(len(less))
        if self._method == "fitc":  # its diagonal is that of K, not of Q
            own = 1 / self.diagonal - (self._explained**2).sum(axis=0) - (less**2).sum(axis=1)
            weights -= spread * own
        inner = weights @ spread.T
        slopes = kernel.slopes(weights, inducing, self._points) - kernel.slopes(inner / 2, inducing, inducing)
        slopes[-2] += kernel.variance * (own.sum() - _JITTER * np.trace(inner)) / 2
        return slopes


def choose_inducing(kernel: Kernel, points: Floats) -> Floats:
    """Return up to 4 (d + 1) points: the first, then each time the one that those explain least."""
    count = min(len(points), 4 * (points.shape[1] + 1))
    left, features, chosen = np.full(len(points), kernel.variance), np.zeros((count, len(points))), []
    for row in range(count):
        pick = int(left.argmax())
        if left[pick] < _JITTER * kernel.variance:
            break
        column = kernel(points[[pick]], points)[0] - features[:, pick] @ features
        features[row] = column / np.sqrt(left[pick])
        left -= features[row] ** 2
        chosen.append(pick)
    return points[chosen]
