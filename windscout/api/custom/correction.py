"""What a simulator adds to the engine's energy, learned from a few layouts.

The model is  simulator = weight · engine + Σ field(place of each turbine) + constant.  The field is a sum of
bells on a grid, fitted by ridge regression. The grid and the ridge are those under which the data are
likeliest (MacKay 1992, "Bayesian interpolation"), so a simulator without such a field gets none.
"""

from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.wakes.resource import Raster

_BELLS = (2, 3, 4, 6, 8, 11, 15)  # along the longer side
_RIDGES = np.geomspace(1e-7, 1e3, 21)
_WEIGHTS = (0.25, 4.0)
_FEWEST_LAYOUTS = 5


@dataclass(frozen=True, eq=False)
class Correction:
    energy_weight: float
    field_mwh: Floats  # (rows, columns)


def fit_correction(raster: Raster, xy_m: Floats, engine_mwh: Floats, simulator_mwh: Floats) -> Correction:
    """Fit the model to layouts (k, n, 2) and both their energies (k,)."""
    best, least = Correction(1.0, np.zeros(raster.shape)), np.inf
    missed_mwh = simulator_mwh - engine_mwh
    missed_mwh = missed_mwh - missed_mwh.mean()
    if len(xy_m) < _FEWEST_LAYOUTS or not missed_mwh.any():
        return best
    engine_scale_mwh = max(float(engine_mwh.std()), 1e-9)
    for count in _BELLS:
        east, north = _bells(raster, xy_m, count)
        sums = np.einsum("kni,knj->kij", north, east).reshape(len(xy_m), -1)
        field_scale = max(float(np.sqrt(sums.var(axis=0).sum())), 1e-9)
        features = np.column_stack([sums / field_scale, engine_mwh / engine_scale_mwh])
        terms, surprise = _fit_ridge(features - features.mean(axis=0), missed_mwh)
        if surprise < least:
            east, north = _bells(raster, raster.nodes_m, count)
            heights_mwh = terms[:-1].reshape(north.shape[-1], -1) / field_scale
            weight = float(np.clip(1 + terms[-1] / engine_scale_mwh, *_WEIGHTS))
            best, least = Correction(weight, ((north @ heights_mwh) * east).sum(axis=-1)), surprise
    return best


def _bells(raster: Raster, xy_m: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the bells' factors at places (..., 2), east and north. A ring of bells lies off the raster."""
    size_m = (np.array(raster.shape[::-1]) - 1) * raster.cell_m
    width_m = size_m.max() / (count - 1)
    widths = (xy_m - raster.corner_m) / width_m
    east, north = (
        np.exp(-0.5 * (widths[..., axis, None] - np.arange(-1, size_m[axis] / width_m + 1.5)) ** 2)
        for axis in (0, 1)
    )
    return east, north


def _fit_ridge(features: Floats, values: Floats) -> tuple[Floats, float]:
    """Return the terms under the likeliest ridge, and twice the negative log of that likelihood."""
    u, s, vt = np.linalg.svd(features, full_matrices=False)
    along, ridges = u.T @ values, _RIDGES[:, None]
    unexplained = np.sum((values - u @ along) ** 2) + (along**2 / (1 + s**2 / ridges)).sum(axis=1)
    surprise = (len(values) - 1) * np.log(unexplained) + np.log1p(s**2 / ridges).sum(axis=1)
    return vt.T @ (along * s / (s**2 + _RIDGES[surprise.argmin()])), float(surprise.min())
