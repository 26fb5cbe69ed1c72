"""The default Gaussian process, which takes the noise out of one function's values near the centre (§14.3).

Its squared exponential kernel has one length, from a short list, so that all functions share their
factorizations. The likelihood is that of what the trend leaves.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from windscout.optim._checks import Floats
from windscout.optim.snowpac._blend import Posterior, blend

LENGTHS = (0.5, 1.0, 2.0, 4.0)  # in radii
_SIGNALS = np.append(0.0, np.logspace(-2, 14, 33))  # the kernel's variance over the noise's
_EVEN = 0.35  # errors that scatter less are taken as equal: they are estimates themselves


class Smoothed(NamedTuple):
    values: Floats  # (p,)
    errors: Floats  # (p,)
    length: float


def trend_terms(y: Floats, trend: str) -> Floats:
    """Return the terms at points (p, d) of the richest polynomial, up to `trend`, that so many can bear."""
    p, d = y.shape
    rows, columns = np.triu_indices(d)
    terms = np.hstack([np.ones((p, 1)), y, y[:, rows] * y[:, columns]])
    most = min({"constant": 1, "linear": d + 1, "quadratic": terms.shape[1]}[trend], max(p - 2, 0))
    return terms[:, : max(size for size in (0, 1, d + 1, terms.shape[1]) if size <= most)]


def noise_deviation(errors: Floats) -> Floats:
    """Return the standard errors. They are estimates, so none counts as less than a fifth of their mean."""
    return np.maximum(errors, 0.2 * errors.mean()) / 2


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

    def __init__(self, y: Floats, trend: str = "quadratic") -> None:
        self._trend = trend_terms(y, trend)
        self._squares = cdist(y, y, "sqeuclidean")

    @cached_property
    def _even(self) -> _Residuals:
        return _Residuals(self._trend, self._squares, np.ones(len(self._trend)))

    def smoothed(self, values: Floats, errors: Floats, lengths: Sequence[float], mixing: str) -> Smoothed:
        """Smooth values of order 1, with the kernel length and variance of greatest likelihood."""
        if errors.std() < _EVEN * errors.mean():
            deviation, residuals = np.full(len(errors), np.sqrt(np.mean(errors**2)) / 2), self._even
        else:
            deviation = noise_deviation(errors)
            residuals = _Residuals(self._trend, self._squares, deviation.mean() / deviation)
        scores = (values - values.mean()) / deviation
        fits = [residuals.fit(scores, each) for each in lengths]
        _, axes, noise_share, length = min(fits, key=lambda fit: fit[0])
        noise, variance = noise_share * (scores @ axes), deviation**2
        own_weight = np.maximum(1 - axes**2 @ noise_share, 1e-6)
        posterior = Posterior(
            mean=values - deviation * (axes @ noise),
            variance=variance * own_weight,
            own_weight=own_weight,
            sampling_variance=variance * (1 - axes**2 @ (noise_share * (2 - noise_share))),
            bias=-deviation * (axes @ ((1 - noise_share) * noise)),
        )
        return Smoothed(*blend(values, variance, posterior, mixing), length)
