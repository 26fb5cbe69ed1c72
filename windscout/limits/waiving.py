"""Which turbines stand already. A breach that they and the neighbours cause alone is waived."""

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.farm.farm import Farm
from windscout.legality.check import TOLERANCE_M


def mark_locked(farm: Farm) -> Bools:
    """Mark the locked ones (n,) among the farm's own turbines."""
    return np.array([name in farm.placement.locked for name in farm.names], bool)


def find_fixed(farm: Farm, xy_m: Floats) -> Bools:
    """Mark the locked turbines that a layout (n, 2) leaves in place, and then all neighbours."""
    is_fixed = mark_locked(farm)
    if farm.initial is not None:
        is_fixed &= np.linalg.norm(xy_m - farm.initial.xy_m, axis=1) <= TOLERANCE_M
    return np.append(is_fixed, np.ones(len(farm.neighbors), bool))


def initial_places_m(farm: Farm) -> Floats:
    """Return places (n, 2) at which every locked turbine is in place. Those of the others mean nothing."""
    return np.zeros((farm.count, 2)) if farm.initial is None else farm.initial.xy_m
