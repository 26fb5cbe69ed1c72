"""The kernels of §17.1, each with one length per variable, and their derivatives."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.spatial.distance import cdist

from windscout.optim._checks import Floats

KernelName = Literal[
    "squared_exponential", "matern_1/2", "matern_3/2", "matern_5/2", "rational_quadratic", "periodic"
]
KERNELS: tuple[KernelName, ...] = get_args(KernelName)


@dataclass(frozen=True)
class Kernel:
    """A kernel with its parameters. The periodic one is the squared exponential of points on circles."""

    name: KernelName
    logs: Floats  # (d + 2,): of the lengths, σ_f², and the rational quadratic's a or the period

    @property
    def variance(self) -> float:
        return math.exp(self.logs[-2])

    def __call__(self, a: Floats, b: Floats) -> Floats:
        """Return the covariances (p, q) of points (p, d) and (q, d)."""
        return self.variance * self._profile(cdist(self._embed(a), self._embed(b), "sqeuclidean"))[0]

    def slopes(self, weights: Floats, a: Floats, b: Floats) -> Floats:
        """Return the derivative of Σ weights·kernel(a, b) by `logs`."""
        za, zb = self._embed(a), self._embed(b)
        squares = cdist(za, zb, "sqeuclidean")
        value, slope = self._profile(squares)
        pull = self.variance * weights * slope
        # The derivatives by the embedded points, times those points' own by each parameter.
        by_a = 2 * (pull.sum(axis=1)[:, None] * za - pull @ zb)
        by_b = 2 * (pull.sum(axis=0)[:, None] * zb - pull.T @ za)
        by_lengths, shape, by_shape = -(by_a * za).sum(axis=0) - (by_b * zb).sum(axis=0), self._shape, 0.0
        if self.name == "periodic":
            by_lengths = by_lengths.reshape(2, -1).sum(axis=0) / 2
            for points, z, by_z in ((a, za, by_a), (b, zb, by_b)):
                (cos, sin), (by_cos, by_sin) = np.hsplit(z, 2), np.hsplit(by_z, 2)
                by_shape += 2 * np.pi / shape * (points * (by_cos * sin - by_sin * cos)).sum()
        elif self.name == "rational_quadratic":
            ratio = squares / (2 * shape)
            by_shape = self.variance * shape * np.vdot(weights * value, ratio / (1 + ratio) - np.log1p(ratio))
        return np.append(by_lengths, [self.variance * np.vdot(weights, value), by_shape])

    @property
    def _shape(self) -> float:
        return math.exp(self.logs[-1])

    def _embed(self, points: Floats) -> Floats:
        lengths = np.exp(self.logs[:-2])
        if self.name != "periodic":
            return points / lengths
        angles = 2 * np.pi / self._shape * points
        return np.hstack([np.cos(angles), np.sin(angles)]) / np.tile(np.sqrt(2 * lengths), 2)

    def _profile(self, squares: Floats) -> tuple[Floats, Floats]:
        """Return the correlation at r², and its derivative by r²."""
        if self.name in ("squared_exponential", "periodic"):
            value = np.exp(-np.minimum(squares, 200) / 2)  # numbers near underflow are slow to multiply
            return value, -value / 2
        if self.name == "rational_quadratic":
            base = 1 + squares / (2 * self._shape)
            value = base**-self._shape
            return value, -value / (2 * base)
        r = np.sqrt({"matern_1/2": 1, "matern_3/2": 3, "matern_5/2": 5}[self.name] * squares)
        decay = np.exp(-np.minimum(r, 100))
        if self.name == "matern_1/2":
            return decay, -decay / (2 * np.where(r > 0, r, np.inf))
        if self.name == "matern_3/2":
            return (1 + r) * decay, -1.5 * decay
        return (1 + r + r**2 / 3) * decay, -5 / 6 * (1 + r) * decay
