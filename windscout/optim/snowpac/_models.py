"""Quadratic models of least Frobenius norm, about a centre and in units of the radius."""

from dataclasses import dataclass

import numpy as np

from windscout.optim._checks import Floats

_RIDGE = 1e-12  # keeps nodes that nearly coincide from making the system singular


@dataclass(frozen=True)
class Models:
    """The quadratics m(s) = c + g·s + ½ sᵀHs of k functions."""

    c: Floats  # (k,)
    g: Floats  # (k, d)
    h: Floats  # (k, d, d)

    def __call__(self, s: Floats) -> Floats:
        return self.c + (self.g + 0.5 * self.h @ s) @ s

    def slopes(self, s: Floats) -> Floats:
        return self.g + self.h @ s


class Interpolation:
    """The system that a set of nodes (p, d) poses. Its inverse holds their Lagrange polynomials."""

    def __init__(self, nodes: Floats, order: float = 2) -> None:
        self.nodes, self._order = nodes, order  # of the region's norm
        p, d = nodes.shape
        self._unit = max(float(np.linalg.norm(nodes, axis=1).max()), 1e-12)
        self._y = nodes / self._unit
        system = np.zeros((p + d + 1, p + d + 1))
        system[:p] = self._basis(self._y)
        system[p:, :p] = system[:p, p:].T
        system += np.diag(np.append(np.full(p, _RIDGE), np.full(d + 1, -_RIDGE)))
        self._inverse = np.linalg.inv(system)[:, :p]

    def _basis(self, y: Floats) -> Floats:
        return np.hstack([0.5 * (y @ self._y.T) ** 2, np.ones((len(y), 1)), y])

    def models(self, values: Floats) -> Models:
        """Return the models that pass through the values (p, k) at the nodes."""
        p, solved = len(self.nodes), self._inverse @ values
        h = (solved[:p].T[:, None, :] * self._y.T) @ self._y
        return Models(solved[p], solved[p + 1 :].T / self._unit, h / self._unit**2)

    def badness(self, points: Floats) -> Floats:
        """Return the size of each node's Lagrange polynomial at each point, weighted by node distance."""
        far = np.maximum(np.linalg.norm(self.nodes, self._order, axis=1), 1) ** 3
        return np.abs(self._basis(points / self._unit) @ self._inverse) * far

    def candidates(self, rng: np.random.Generator) -> Floats:
        """Return places on the region's edge where a polynomial may peak: along its slope, and at random."""
        p, d = self.nodes.shape
        ways = np.vstack([self._inverse[p + 1 :].T, rng.standard_normal((4 * d, d))])
        ways /= np.linalg.norm(ways, self._order, axis=1, keepdims=True) + 1e-300
        return np.vstack([ways, -ways])
