"""The Delaunay triangulation's circumspheres, and the least of the continuous search function."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from windscout.optim._checks import Floats
from windscout.optim.alpha_dogs._regression import Spline

_POLISHED = 8  # simplices, those that look best at their centroids
_DESCENTS = 6
_TOUCHING = 1e-10  # of R²: a point this near a sphere lies on it
_STRIDES = 0.5 ** np.arange(1, 9)[:, None, None]


@dataclass(frozen=True)
class Spheres:
    """The circumsphere of each simplex, with centre Z and radius R."""

    centres: Floats  # (s, d)
    squared_radii: Floats  # (s,)
    centroids: Floats  # (s, d)
    simplices: NDArray[np.integer]  # (s, d + 1), the numbers of their corners

    @classmethod
    def through(cls, x: Floats) -> "Spheres":
        if x.shape[1] == 1:
            order = x[:, 0].argsort()
            return cls._around(x, np.column_stack([order[:-1], order[1:]]))
        return cls._around(x, _triangulate(x))

    def with_last(self, x: Floats) -> "Spheres":
        """Return the spheres through x, given these through all but its last point.

        Only spheres that hold the new point give way, and its neighbours are among their corners.
        """
        depth = 1 - ((self.centres - x[-1]) ** 2).sum(axis=1) / self.squared_radii
        near = np.append(np.unique(self.simplices[depth > -_TOUCHING]), len(x) - 1)
        if len(near) <= x.shape[1] + 1:
            return self.through(x)
        simplices = near[_triangulate(x[near])]
        new, kept = self._around(x, simplices[(simplices == near[-1]).any(axis=1)]), depth <= _TOUCHING
        parts = zip(vars(self).values(), vars(new).values(), strict=True)
        return Spheres(*(np.concatenate([old[kept], added]) for old, added in parts))

    @classmethod
    def _around(cls, x: Floats, simplices: NDArray[np.integer]) -> "Spheres":
        corners = x[simplices]
        edges = corners[:, 1:] - corners[:, :1]
        solid = np.abs(np.linalg.det(edges / np.linalg.norm(edges, axis=2, keepdims=True))) > 1e-9
        corners, edges = corners[solid], edges[solid]
        offsets = np.linalg.solve(2 * edges, (edges**2).sum(axis=2, keepdims=True))[..., 0]
        return cls(corners[:, 0] + offsets, (offsets**2).sum(axis=1), corners.mean(axis=1), simplices[solid])

    def remoteness(self, x: Floats) -> Floats:
        """Return the largest R² − ‖x − Z‖² over the spheres, for each of the points (k, d)."""
        return (self.squared_radii - cdist(x, self.centres, "sqeuclidean")).max(axis=1)


def _triangulate(x: Floats) -> NDArray[np.integer]:
    return Delaunay(x, qhull_options="QJ Qbb").simplices  # joggled, as a grid is degenerate


def continuous_search(p: Spline, spheres: Spheres, k: float, also_from: Floats) -> tuple[Floats, float]:
    """Return the point of the unit box where p − K·remoteness is least, and the value there."""
    own = spheres.squared_radii - ((spheres.centroids - spheres.centres) ** 2).sum(axis=1)
    nearest = np.linalg.norm(spheres.centroids - also_from, axis=1).argsort()[: _POLISHED // 2]
    chosen = np.append(np.argsort(p(spheres.centroids) - k * own)[:_POLISHED], nearest)
    x, centres, squared = spheres.centroids[chosen], spheres.centres[chosen], spheres.squared_radii[chosen]
    each = np.arange(len(x))
    for _ in range(_DESCENTS):  # along the projected slope, by the best of several strides
        slope = p.slopes(x) + 2 * k * (x - centres)
        slope[((x <= 0) & (slope > 0)) | ((x >= 1) & (slope < 0))] = 0
        way = slope * (np.sqrt(squared).clip(max=1) / (np.linalg.norm(slope, axis=1) + 1e-300))[:, None]
        trials = np.clip(np.vstack([[x], x - _STRIDES * way]), 0, 1)
        values = p(trials.reshape(-1, x.shape[1])).reshape(-1, len(x))
        values += k * ((trials - centres) ** 2).sum(axis=2)
        x = trials[values.argmin(axis=0), each]
    values = p(x) - k * spheres.remoteness(x)
    return x[values.argmin()], float(values.min())
