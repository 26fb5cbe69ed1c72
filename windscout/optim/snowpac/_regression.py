"""A Gaussian process with any kernel and a polynomial trend, fitted by its likelihood (17.8, 17.32)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import Bounds, minimize

from windscout.optim._checks import Floats
from windscout.optim.snowpac._blend import Posterior
from windscout.optim.snowpac._covariances import Approximation, Exact, Sparse, choose_inducing
from windscout.optim.snowpac._kernels import Kernel, KernelName

_SIGNALS = (1e-4, 1e12)  # the kernel's variance over the noise's
_LENGTHS = (0.03, 300.0)  # in extents of the points
_FIT_STEPS = 25


@dataclass(frozen=True)
class Observations:
    """One function's raw values at N points, the centre first."""

    points: Floats  # (N, d)
    values: Floats  # (N,)
    noise: Floats  # (N,) variances
    trend: Floats  # (N, t), orthonormal columns


class Regression:
    """The process given the observations. Its likelihood is that of what the trend leaves."""

    def __init__(self, seen: Observations, covariance: Exact | Sparse) -> None:
        self._seen, self._covariance = seen, covariance
        solved = covariance.solve(seen.trend)
        spectrum, axes = np.linalg.eigh(seen.trend.T @ solved)
        spectrum = np.maximum(spectrum, 1e-16 * spectrum.max(initial=0))
        self._whiten = axes / np.sqrt(spectrum)
        self._of_trend = solved @ self._whiten
        left = seen.values - seen.trend @ (seen.trend.T @ seen.values)
        self._alpha = covariance.solve(left[:, None])[:, 0] - self._of_trend @ (left @ self._of_trend)
        self.misfit = float(covariance.log_determinant + np.log(spectrum).sum() + left @ self._alpha) / 2

    def slopes(self) -> Floats:
        """Return the misfit's derivative by the logarithms of the kernel's parameters."""
        return self._covariance.slopes(np.column_stack([self._of_trend, self._alpha]))

    def predict(self, at: Floats, trend: Floats) -> tuple[Floats, Floats]:
        """Return the weights (N, p) of the values in the mean at points (p, d), and the variance there."""
        cross, own = self._covariance.prior(at)
        weights = self._covariance.solve(cross)
        unexplained = self._whiten.T @ trend.T - self._of_trend.T @ cross
        variance = own - (cross * weights).sum(axis=0) + (unexplained**2).sum(axis=0)
        return weights + self._of_trend @ unexplained, variance

    def posterior(self, count: int) -> Posterior:
        """Return what the process says at the first `count` observed points."""
        seen = self._seen
        weights, variance = self.predict(seen.points[:count], seen.trend[:count])
        mean = seen.values - self._covariance.diagonal * self._alpha
        bias = (mean - mean.mean()) @ weights - (mean[:count] - mean.mean())
        variance = np.maximum(variance, 1e-6 * seen.noise[:count])
        return Posterior(mean[:count], variance, np.diag(weights), seen.noise @ weights**2, bias)


def regress(
    seen: Observations, kernel: Kernel, method: Approximation | None, inducing: Floats | None = None
) -> Regression:
    if method is None:
        return Regression(seen, Exact(kernel, seen.points, seen.noise))
    if inducing is None:
        inducing = choose_inducing(kernel, seen.points)
    return Regression(seen, Sparse(kernel, seen.points, seen.noise, inducing, method))


def fit_kernel(
    seen: Observations, name: KernelName, method: Approximation | None, last: Kernel | None = None
) -> tuple[float, Kernel]:
    """Return the least misfit that a descent finds, and its kernel. It may set out from the last one."""
    d, noise = seen.points.shape[1], seen.noise.mean()
    extent = max(float(np.ptp(seen.points, axis=0).max()), 1e-12)
    left = seen.values - seen.trend @ (seen.trend.T @ seen.values)
    signal = max(np.mean(left**2) - noise, 0.1 * noise)
    if name == "periodic":  # its lengths have no unit, and its likelihood has many peaks in the period
        unit, shapes = 1.0, (extent / 20, 100 * extent)
        guesses = [(1.0, period) for period in extent * np.geomspace(0.1, 4, 14)]
    else:
        unit, shapes, guesses = extent, (0.05, 100.0), [(0.2 * extent, 1.0), (extent, 1.0)]
    limits = np.log([unit * np.array(_LENGTHS)] * d + [noise * np.array(_SIGNALS), shapes]).T
    starts = [np.log([length] * d + [signal, shape]) for length, shape in guesses]
    if last is not None and last.name == name:
        starts.append(last.logs)
    kernels = [Kernel(name, np.clip(start, *limits)) for start in starts]
    first = min(kernels, key=lambda kernel: regress(seen, kernel, method).misfit)
    inducing = None if method is None else choose_inducing(first, seen.points)

    def misfit(logs: Floats) -> tuple[float, Floats]:
        # Divided by the count, the slopes are of order 1, so that the first step is of a sound length.
        regression = regress(seen, replace(first, logs=logs), method, inducing)
        return regression.misfit / len(left), regression.slopes() / len(left)

    options = {"maxiter": _FIT_STEPS, "maxfun": _FIT_STEPS, "maxls": 6, "ftol": 1e-4, "gtol": 1e-3}
    found = minimize(misfit, first.logs, jac=True, method="L-BFGS-B", bounds=Bounds(*limits), options=options)
    return float(found.fun) * len(left), replace(first, logs=found.x)
