"""The search distribution N(mu, AAᵀ), and its step along the natural gradient.

The exponential update follows Wierstra et al. (2014), "Natural Evolution Strategies". The evolution paths
and the negative weights follow Hansen (2016), "The CMA Evolution Strategy: A Tutorial".
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from windscout.optim._checks import Floats

_WIDEST = 1e30  # keeps every product finite, whatever the function does
_SHAPE_GAIN = 2.5  # on Hansen's rate; orthogonal samples show the shape with less noise
_FASTEST = 1.5  # rate for the shape; an exponential update stays sound above 1
_DAMPING = 0.8  # of the size, on Hansen's


@dataclass(frozen=True)
class Distribution:
    mu: Floats  # (d,)
    root: Floats  # (d, d): A, which turns a standard normal z into the sample mu + Az
    size_path: Floats  # (d,): a running sum of mu's steps in z, standard normal if they are random
    shape_path: Floats  # (d,): the same with a longer memory

    @classmethod
    def first(cls, mu: Floats, sigma: float) -> "Distribution":
        return cls(mu, sigma * np.eye(mu.size), np.zeros(mu.size), np.zeros(mu.size))

    @property
    def sigma(self) -> Floats:
        return np.sqrt(np.square(self.root).sum(axis=1))

    def widen(self, factor: float) -> "Distribution":
        return replace(self, root=self.root * factor)

    def limit(self, widest: Floats) -> "Distribution":
        """Return the distribution with each variable's sigma at most `widest`, (d,)."""
        excess = self.sigma / np.minimum(widest, _WIDEST)
        if excess.max() <= 1:
            return self
        return replace(self, root=self.root / np.maximum(excess, 1.0)[:, None])


def draw_orthogonal(rng: np.random.Generator, count: int, d: int) -> Floats:
    """Return (count, d) standard normal samples, at right angles to each other within each block of d."""
    normal = rng.standard_normal((-(-count // d), d, min(d, count)))
    q, r = np.linalg.qr(normal)
    lengths = np.copysign(np.linalg.norm(normal, axis=1), np.diagonal(r, axis1=1, axis2=2))
    return (q * lengths[:, None]).transpose(0, 2, 1).reshape(-1, d)[:count]


@lru_cache(maxsize=64)
def rank_weights(count: int) -> Floats:
    """Return the (count, 2) weights for mu and for the shape, best rank first. They sum to 1 and to 0."""
    raw = math.log((count + 1) / 2) - np.log(np.arange(1, count + 1))
    good, bad = np.maximum(raw, 0.0), np.minimum(raw, 0.0)
    good, bad = good / good.sum(), bad / -bad.sum()
    return np.column_stack((good, good + bad))


def advance(before: Distribution, z: Floats, weights: Floats) -> Distribution:
    """Return the next distribution from (s, d) samples and their (s, 2) weights."""
    d = z.shape[1]
    for_mu, for_shape = weights.T
    chance = for_mu @ for_mu  # the variance of each component of the step, if the ranks are random
    effective = 1 / chance
    step = for_mu @ z

    size_memory = (effective + 2) / (d + effective + 5)
    shape_memory = (4 + effective / d) / (d + 4 + 2 * effective / d)
    size_path = _extend(before.size_path, step / math.sqrt(chance), size_memory)
    length = math.sqrt(size_path @ size_path) / (math.sqrt(d) * (1 - 1 / (4 * d) + 1 / (21 * d * d)))
    # While the size is far too small, the long steps say nothing about the shape.
    running = length > 1.4 + 2 / (d + 1)
    shape_path = _extend(before.shape_path, step / math.sqrt(chance) * (not running), shape_memory)

    path_rate = 2 / ((d + 1.3) ** 2 + effective)
    rate = min(_FASTEST, _SHAPE_GAIN * 2 * (effective - 1.75 + 1 / effective) / ((d + 2) ** 2 + effective))
    squares = np.square(z).sum(axis=1)
    # A long sample is often bad for its length alone, so bad samples count by their direction.
    scaled = np.where(for_shape < 0, for_shape * d / squares, for_shape)
    gradient = (z.T * scaled) @ z
    change = rate * gradient + path_rate * (np.outer(shape_path, shape_path) - np.eye(d))
    values, vectors = np.linalg.eigh(change)
    stretch = np.exp(np.clip(values, -1.5, 1.5) / 2)

    damping = _DAMPING * (1 + size_memory + 2 * max(0.0, math.sqrt(max(effective - 1, 0) / (d + 1)) - 1))
    growth = size_memory / damping * (length - 1)
    root = before.root @ (vectors * stretch) @ vectors.T * math.exp(min(growth, 1.0))
    shape_path = vectors @ (shape_path @ vectors / stretch)
    return Distribution(before.mu + before.root @ step, root, size_path, shape_path)


def _extend(path: Floats, step: Floats, memory: float) -> Floats:
    return (1 - memory) * path + math.sqrt(memory * (2 - memory)) * step
