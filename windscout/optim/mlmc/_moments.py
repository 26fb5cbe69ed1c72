"""Unbiased moments of each level's samples, in u = Q_ℓ − Q_ℓ₋₁ and v = Q_ℓ + Q_ℓ₋₁."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windscout.optim._checks import Floats

FEWEST = 4  # samples, for a fourth moment


class Moments(NamedTuple):
    """The central moments that the estimators need, each (levels, outputs)."""

    mean: Floats  # of u
    mu11: Floats  # the level's term of the variance
    mu20: Floats
    mu21: Floats
    a: Floats  # μ22 − μ11²
    b: Floats  # μ20·μ02 + μ11²

    @classmethod
    def of(cls, pairs: Sequence[Floats]) -> "Moments":
        """Compute them from each level's (2, samples, outputs): its own values, and the level below's."""
        return cls(*np.stack([_of_level(*pair) for pair in pairs], axis=1))


def _of_level(fine: Floats, coarse: Floats) -> Floats:
    n, mean = len(fine), (fine - coarse).mean(axis=0)
    u, v = fine - coarse - mean, fine + coarse - (fine + coarse).mean(axis=0)
    uv = u * v
    m20, m02, m11, m21, m22 = (product.mean(axis=0) for product in (u * u, v * v, uv, u * uv, uv * uv))
    d = n / ((n - 1) * (n - 2) * (n - 3))
    mu22 = d * ((n * n - 2 * n + 3) * m22 - (2 * n - 3) * (m20 * m02 + 2 * m11**2))
    mu11_squared = d * ((n - 1) * (n - 2) * m11**2 + m20 * m02 - (n - 1) * m22)
    mu20_mu02 = d * ((n * n - 3 * n + 1) * m20 * m02 + 2 * m11**2 - (n - 1) * m22)
    mu21 = n * n * m21 / ((n - 1) * (n - 2))
    bessel = n / (n - 1)
    return np.array([mean, bessel * m11, bessel * m20, mu21, mu22 - mu11_squared, mu20_mu02 + mu11_squared])
