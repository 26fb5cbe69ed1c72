"""One run of the router's annealer, from a starting tree to the best that it meets."""

from dataclasses import dataclass, field
from threading import Event

import numpy as np

from windscout.economics.kernels.cable_trees import Wiring, anneal_tree
from windscout.farm.arrays import Ints

# Temperatures and penalties are in units of a full cable's price for one typical link.
_LEVELS = 32
_TEMPERATURES = np.concatenate([np.geomspace(0.25, 0.05, _LEVELS - 4), [0.035, 0.02, 0.01, 0.002]])
_PENALTIES = np.concatenate([np.geomspace(0.5, 1.0, _LEVELS - 4), [1.5, 3, 10, 1000]])
_STIFFENING = 1.4  # of the penalty after a level that kept its faults, as where a feeder is dear
_HURRIED_MOVES = 100  # per turbine and level, after a stop


@dataclass(frozen=True, order=True)
class Tree:
    """The better of two trees is the lesser."""

    faults: int
    cost: float
    links: Ints = field(compare=False)  # (n,): each turbine's link towards its substation


def cool(wiring: Wiring, start: Ints, unit: float, moves: int, seed: int, stops: list[Event]) -> Tree:
    """Anneal a tree for some moves. Once any of `stops` is set, the remaining levels are only touched."""
    anneal, tree, count = anneal_tree.given(wiring), start.copy(), len(start)
    seeds = np.random.default_rng(seed).integers(2**62, size=_LEVELS)
    level_moves, stiffness, found = moves // _LEVELS + 1, 1.0, []
    for temperature, penalty, level_seed in zip(_TEMPERATURES, _PENALTIES, seeds, strict=True):
        if any(stop.is_set() for stop in stops):
            level_moves = min(level_moves, _HURRIED_MOVES * count)
        best = np.empty_like(tree)
        per_load = stiffness * penalty * unit / wiring.mean_rating
        faults, cost = anneal(tree, best, level_moves, temperature * unit, per_load, level_seed)
        found.append(Tree(faults, cost, best))
        stiffness = stiffness * _STIFFENING if faults else max(stiffness / _STIFFENING**0.5, 1.0)
    return min(found)
