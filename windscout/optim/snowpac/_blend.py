"""Mixes a raw estimate with a Gaussian process's mean (14.16 to 14.26)."""

from typing import NamedTuple

import numpy as np

from windscout.optim._checks import Floats


class Posterior(NamedTuple):
    """What a process says at p of its own points. Its mean is a weighted sum of the raw values."""

    mean: Floats  # (p,) G
    variance: Floats  # (p,) p²
    own_weight: Floats  # (p,) w_j, of the point's own raw value
    sampling_variance: Floats  # (p,) V_G, of the mean over repeats of the noise
    bias: Floats  # (p,) b: the average change of the mean when the raw values are drawn anew around it


def blend(values: Floats, variance: Floats, posterior: Posterior, mixing: str) -> tuple[Floats, Floats]:
    """Return the smoothed values and their errors. `variance` is that of the raw values."""
    if mixing == "heuristic":
        deviation = np.sqrt(posterior.variance)
        gamma = np.exp(-deviation)
        errors = 2 * (gamma * deviation + (1 - gamma) * np.sqrt(variance))
    else:
        covariance, square = posterior.own_weight * variance, posterior.bias**2 + posterior.sampling_variance
        apart = np.maximum(square + variance - 2 * covariance, 1e-12 * variance)
        gamma = np.clip((variance - covariance) / apart, 0, 1)
        mixed = gamma**2 * square + (1 - gamma) ** 2 * variance + 2 * gamma * (1 - gamma) * covariance
        errors = 2 * np.sqrt(np.maximum(mixed, 1e-6 * variance))
    return gamma * posterior.mean + (1 - gamma) * values, errors
