"""The points at which a wake model samples a rotor, as FLORIS's `solver` section chooses them."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.farm import WakeModel
from windscout.farm.turbine import ROTOR_GRID

SQUARE, CUBATURE = "turbine_grid", "turbine_cubature_grid"


@dataclass(frozen=True, eq=False)
class RotorGrid:
    """Points (p,) in diameters from the hub. The first is FLORIS's first, which alone sets added mixing.

    On every grid FLORIS takes power at the cubic mean of the points' speeds, without weights.
    """

    aside: Floats
    above: Floats
    thrust_weight: Floats | None  # of the mean speed that sets thrust; without it, the cubic mean does


def grid_of(model: WakeModel) -> RotorGrid:
    """Return a model's grid. For a model that has none, the hub stands for the rotor."""
    if not model.solver:
        return _square(1)
    return (_square if model.solver["type"] == SQUARE else _cubature)(model.solver["turbine_grid_points"])


@cache
def _square(size: int) -> RotorGrid:
    steps = np.linspace(ROTOR_GRID[0], ROTOR_GRID[-1], size) if size > 1 else np.zeros(1)
    return RotorGrid(np.repeat(steps, size), np.tile(steps, size), None)


@cache
def _cubature(size: int) -> RotorGrid:
    """Return the product rule for a disc: evenly turned diameters, with Gauss's nodes for the weight |r|."""
    k = np.arange(1, size)
    recurrence = np.sqrt(np.where(k % 2, (k + 1) / k, k / (k + 1))) / 2
    radii, vectors = np.linalg.eigh(np.diag(recurrence, -1))  # the method of Golub and Welsch
    angles = (np.arange(size) - (size - 1) / 2) * np.pi / size
    aside, above = (np.outer(radii / 2, part(angles)).ravel().round(12) for part in (np.cos, np.sin))
    return RotorGrid(aside, above, np.repeat(vectors[0] ** 2, size) / size)
