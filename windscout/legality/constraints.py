"""The two aggregated constraints of Agrawal et al. (2024), batched over layouts. Both hold where ≤ 0."""

import numpy as np

from windscout.farm.arrays import Floats
from windscout.legality.rules import Rules

_NEGLIGIBLE = 30  # a pair whose exponent is this far below the largest adds under 1e-13


def ks_spacing(xy_m: Floats, rules: Rules, rho: float, unit_m: float) -> Floats:
    """Return the Kreisselmeier–Steinhauser aggregate (k,) of (required − actual distance) / unit_m.

    It lies above the worst pair's value by at most ln(pairs) / rho, so a layout that meets it is legal.
    Pairs too far apart to bring it near 0 are left out; without any it is −30 / rho.
    """
    mean_m = xy_m.mean(axis=0)
    spread_m = np.sqrt(((xy_m - mean_m) ** 2).sum(axis=-1).max())
    pairs = rules.close_pairs(mean_m, 2 * spread_m + _NEGLIGIBLE * unit_m / rho)
    distance_m, required_m = rules.gaps_m(xy_m, pairs[rules.can_part(pairs)])
    g = (required_m - distance_m) / unit_m  # (k, pairs)
    worst = g.max(axis=1, initial=-_NEGLIGIBLE / rho)
    return worst + np.log(np.maximum(np.exp(rho * (g - worst[:, None])).sum(axis=1), 1)) / rho


def mean_positive_boundary(xy_m: Floats, projected_m: Floats, unit_m: float) -> Floats:
    """Return the mean distance / unit_m (k,) of the turbines that lie outside, or 0 where none does.

    `projected_m` is `Rules.project(xy_m)`, which callers need too.
    """
    outside_m = np.linalg.norm(xy_m - projected_m, axis=-1)  # (k, n)
    return outside_m.sum(axis=1) / np.maximum((outside_m > 0).sum(axis=1), 1) / unit_m
