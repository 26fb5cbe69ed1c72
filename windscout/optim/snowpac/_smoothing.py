"""A Gaussian process that takes the noise out of one function's values near the centre (§14.3).

Its trend is the richest polynomial, up to a quadratic, that the points can bear, so that the squared
exponential kernel has only the rest to explain. The likelihood is that of the residuals.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from windscout.optim._checks import Floats

LENGTHS = (0.5, 1.0, 2.0, 4.0)  # in radii
_SIGNALS = np.append(0.0, np.logspace(-2, 14, 49))  # the kernel's variance over the noise's


class Smoothed(NamedTuple):
    values: Floats  # (p,)
    errors: Floats  # (p,)
    length: float


class Process:
    """What all functions share at points (p, d), which are in radii from the centre."""

    def __init__(self, y: Floats) -> None:
        p, d = y.shape
        rows, columns = np.triu_indices(d)
        terms = np.hstack([np.ones((p, 1)), y, y[:, rows] * y[:, columns]])
        self._trend = terms[:, : max(size for size in (0, 1, d + 1, terms.shape[1]) if size + 2 <= max(p, 2))]
        self._squares = cdist(y, y, "sqeuclidean")

    def smoothed(self, values: Floats, errors: Floats, lengths: Sequence[float], mixing: str) -> Smoothed:
        """With the length and the variance of greatest likelihood. Values are in units of order 1."""
        deviation = np.maximum(errors, 0.2 * errors.mean()) / 2  # an estimate of an error may be near 0
        typical = float(deviation.mean())
        weight = typical / deviation
        free = np.linalg.qr(self._trend * weight[:, None], "complete")[0][:, self._trend.shape[1] :]
        residuals, weighed = free.T @ ((values - values.mean()) / deviation), free * weight[:, None]
        fits = [(*self._fit(weighed, residuals, length), length) for length in lengths]
        _, axes, noise_share, length = min(fits, key=lambda fit: fit[0])
        mean = values - deviation * (free @ (axes @ (noise_share * (axes.T @ residuals))))
        posterior = deviation * np.sqrt(np.maximum(1 - (free @ axes) ** 2 @ noise_share, 1e-6))
        # With the posterior's own bias, the analytic weight (14.25) is 1.
        gamma = np.exp(-posterior) if mixing == "heuristic" else 1.0
        return Smoothed(
            gamma * mean + (1 - gamma) * values, 2 * gamma * posterior + (1 - gamma) * errors, length
        )

    def _fit(self, weighed: Floats, residuals: Floats, length: float) -> tuple[float, Floats, Floats]:
        spectrum, axes = np.linalg.eigh(weighed.T @ np.exp(self._squares * (-0.5 / length**2)) @ weighed)
        variance = 1 + _SIGNALS[:, None] * np.maximum(spectrum, 0)
        misfit = (np.log(variance) + (axes.T @ residuals) ** 2 / variance).sum(axis=1)
        return float(misfit.min()), axes, 1 / variance[misfit.argmin()]
