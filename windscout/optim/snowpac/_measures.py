"""Robustness measures of samples, each with its error. Samples are (s,), or (s, m) for m outputs."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr

from windscout.optim import mlmc
from windscout.optim._checks import Floats, Share, checked, floats
from windscout.optim._uncertain import Estimate

_CONFIDENCE = 0.95


def mean(samples: ArrayLike) -> Estimate:
    """Estimate the expected value."""
    values = _read(samples, 2)
    return Estimate(values.mean(axis=0), 2 * values.std(axis=0, ddof=1) / math.sqrt(len(values)))


def mean_plus_sigma(samples: ArrayLike, k: float) -> Estimate:
    """Estimate the mean plus k standard deviations; k may be negative."""
    result = mlmc.from_samples([_read(samples, 4)], statistic="mean_plus_sigma", k=k)
    return Estimate(result.value, result.error)


def quantile(samples: ArrayLike, beta: float) -> Estimate:
    """Estimate the value that a share beta of the outcomes stays below, as for a chance constraint."""
    ordered = np.sort(_read(samples, 2), axis=0)
    low, j, high = _ranks(len(ordered), checked("beta", beta, Share))
    value = np.where(np.isnan(ordered[-1]), np.nan, ordered[j])[()]  # a sort puts failed samples last
    return Estimate(value, np.maximum(value - ordered[low], ordered[high] - value))


def cvar(samples: ArrayLike, beta: float, threshold: ArrayLike | None = None) -> Estimate:
    """Estimate the mean of the outcomes above the beta-quantile (9.9).

    `threshold` is t of that equation, for a caller who makes it a variable. By default it is the samples'
    quantile, where the expression is least.
    """
    values, beta = _read(samples, 2), checked("beta", beta, Share)
    t = quantile(values, beta).value if threshold is None else floats("threshold", threshold)
    return mean(t + np.maximum(values - t, 0) / (1 - beta))


def _read(samples: ArrayLike, fewest: int) -> Floats:
    values = floats("samples", samples)
    if values.ndim not in (1, 2) or len(values) < fewest:
        raise ValueError(f"samples must be (s,) or (s, m) with s at least {fewest}, not {values.shape}.")
    return values


@lru_cache(maxsize=32)
def _ranks(count: int, beta: float) -> tuple[int, int, int]:
    """Return the indices, among sorted samples, of the quantile's lower bound, itself and its upper bound."""
    place = round(count * beta, 9)
    j = math.floor(place) + 1 if beta >= 0.5 else math.ceil(place)  # a tie goes towards the nearer tail
    j = min(max(j, 1), count)
    i = np.arange(1, count + 1)
    below = np.where(j - i >= 1, bdtr(np.maximum(j - i - 1, 0), count, beta), 0.0)
    reach = 1 + int(np.argmax(bdtr(np.minimum(j + i - 1, count), count, beta) - below >= _CONFIDENCE))
    return max(j - reach, 1) - 1, j - 1, min(j + reach, count) - 1
