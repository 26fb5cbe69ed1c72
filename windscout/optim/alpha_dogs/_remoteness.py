"""The Delaunay triangulation's circumspheres, and the least of the continuous search function."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from windscout.optim._checks import Floats
from windscout.optim.alpha_dogs._regression import Spline

_POLISHED = 8  # simplices, those that look best at their centroids
_DESCENTS = 6
_STRIDES = 0.5 ** np.arange(1, 9)[:, None, None]


@dataclass(frozen=True)
class Spheres:
    """The circumsphere of each simplex, with centre Z and radius R."""

    centres: Floats  # (s, d)
    squared_radii: Floats  # (s,)
    centroids: Floats  # (s, d)

    @classmethod
    def through(cls, x: Floats) -> "Spheres":
        if x.shape[1] == 1:
            order = x[:, 0].argsort()
            corners = x[np.column_stack([order[:-1], order[1:]])]
        else:
            corners = x[Delaunay(x, qhull_options="QJ Qbb").simplices]  # joggled, as a grid is degenerate
        edges = corners[:, 1:] - corners[:, :1]
        solid = np.abs(np.linalg.det(edges / np.linalg.norm(edges, axis=2, keepdims=True))) > 1e-9
        corners, edges = corners[solid], edges[solid]
        offsets = np.linalg.solve(2 * edges, (edges**2).sum(axis=2, keepdims=True))[..., 0]
        return cls(corners[:, 0] + offsets, (offsets**2).sum(axis=1), corners.mean(axis=1))

    def remoteness(self, x: Floats) -> Floats:
        """Return the largest R² − ‖x − Z‖² over the spheres, for each of the points (k, d)."""
        return (self.squared_radii - cdist(x, self.centres, "sqeuclidean")).max(axis=1)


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
