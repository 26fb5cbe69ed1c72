"""A Gaussian process that takes the noise out of one function's values near the centre (§14.3).

Its trend is the richest polynomial, up to a quadratic, that the points can bear, so that the squared
exponential kernel has only the rest to explain. The likelihood is that of the residuals.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from windscout.optim._checks import Floats

LENGTHS = (0.5, 1.0, 2.0, 4.0)  # in radii
_SIGNALS = np.append(0.0, np.logspace(-2, 14, 33))  # the kernel's variance over the noise's
_EVEN = 0.35  # errors that scatter less are taken as equal: they are estimates themselves


class Smoothed(NamedTuple):
    values: Floats  # (p,)
    errors: Floats  # (p,)
    length: float


class _Residuals:
    """The residuals of the trend at weighted points, in the eigenvectors of the kernel."""

    def __init__(self, trend: Floats, squares: Floats, weight: Floats) -> None:
        self._free = np.linalg.qr(trend * weight[:, None], "complete")[0][:, trend.shape[1] :]
        self._squares, self._weighed = squares, self._free * weight[:, None]
        self._known: dict[float, tuple[Floats, Floats]] = {}

    def fit(self, scores: Floats, length: float) -> tuple[float, Floats, Floats, float]:
        """Return misfit, axes (p, free), their shares of noise and length, at the likeliest variance."""
        if length not in self._known:
            kernel = np.exp(self._squares * (-0.5 / length**2))
            spectrum, axes = np.linalg.eigh(self._weighed.T @ kernel @ self._weighed)
            self._known[length] = self._free @ axes, 1 + _SIGNALS[:, None] * np.maximum(spectrum, 0)
        axes, variance = self._known[length]
        misfit = (np.log(variance) + (scores @ axes) ** 2 / variance).sum(axis=1)
        return float(misfit.min()), axes, 1 / variance[misfit.argmin()], length


class Process:
    """The trend and distances that all functions share at points (p, d), given in radii from the centre."""

    def __init__(self, y: Floats) -> None:
        p, d = y.shape
        rows, columns = np.triu_indices(d)
        terms = np.hstack([np.ones((p, 1)), y, y[:, rows] * y[:, columns]])
        self._trend = terms[:, : max(size for size in (0, 1, d + 1, terms.shape[1]) if size + 2 <= max(p, 2))]
        self._squares = cdist(y, y, "sqeuclidean")

    @cached_property
    def _even(self) -> _Residuals:
        return _Residuals(self._trend, self._squares, np.ones(len(self._trend)))

    def smoothed(self, values: Floats, errors: Floats, lengths: Sequence[float], mixing: str) -> Smoothed:
        """Smooth values of order 1, with the kernel length and variance of greatest likelihood."""
        if errors.std() < _EVEN * errors.mean():
            deviation, residuals = np.full(len(errors), np.sqrt(np.mean(errors**2)) / 2), self._even
        else:
            deviation = np.maximum(errors, 0.2 * errors.mean()) / 2  # an estimate of an error may be near 0
            residuals = _Residuals(self._trend, self._squares, deviation.mean() / deviation)
        scores = (values - values.mean()) / deviation
        fits = [residuals.fit(scores, each) for each in lengths]
        _, axes, noise_share, length = min(fits, key=lambda fit: fit[0])
        mean = values - deviation * (axes @ (noise_share * (scores @ axes)))
        posterior = deviation * np.sqrt(np.maximum(1 - axes**2 @ noise_share, 1e-6))
        # With the posterior's own bias, the analytic weight (14.25) is 1.
        gamma = np.exp(-posterior) if mixing == "heuristic" else 1.0
        mixed_errors = 2 * gamma * posterior + (1 - gamma) * errors
        return Smoothed(gamma * mean + (1 - gamma) * values, mixed_errors, length)
