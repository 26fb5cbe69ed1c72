"""One run of the router's annealer, from a starting tree to the best that it meets."""

from dataclasses import dataclass, field
from threading import Event

import numpy as np

from windscout.economics.kernels.cable_trees import Wiring, anneal_tree
from windscout.farm.arrays import Floats, Ints

_LEVELS = 28  # of a schedule's main course, which a short quench follows
_STIFFENING = 1.3  # of the penalty after a level that met no valid tree, as where a feeder is dear
_HURRIED_MOVES = 100  # per turbine and level, after a stop


@dataclass(frozen=True, eq=False)
class Schedule:
    """Temperatures and the penalties of a fault, in units of a full cable's price for one typical link."""

    temperatures: Floats
    penalties: Floats

    @classmethod
    def between(cls, temperatures: tuple[float, float], penalties: tuple[float, float]) -> "Schedule":
        quench = (
            temperatures[1] * np.array([0.7, 0.4, 0.2, 0.04]),
            penalties[1] * np.array([1.5, 3, 10, 1000]),
        )
        return cls(
            np.append(np.geomspace(*temperatures, _LEVELS), quench[0]),
            np.append(np.geomspace(*penalties, _LEVELS), quench[1]),
        )


# Scattered turbines and tight limits do better with the first, and lattices with the second.
WARM = Schedule.between((0.2, 0.04), (0.45, 0.9))
SOFT = Schedule.between((0.08, 0.025), (0.1, 0.22))


@dataclass(frozen=True, order=True)
class Tree:
    """The better of two trees is the lesser."""

    faults: int
    cost: float
    links: Ints = field(compare=False)  # (n,): each turbine's link towards its substation


def cool(
    wiring: Wiring, start: Ints, schedule: Schedule, unit: float, moves: int, seed: int, stops: list[Event]
) -> Tree:
    """Anneal a tree for some moves. Once any of `stops` is set, the remaining levels are only touched."""
    anneal, tree, levels = anneal_tree.given(wiring), start.copy(), len(schedule.temperatures)
    seeds = np.random.default_rng(seed).integers(2**62, size=levels)
    level_moves, stiffness, found = moves // levels + 1, 1.0, []
    for temperature, penalty, level_seed in zip(
        schedule.temperatures, schedule.penalties, seeds, strict=True
    ):
        if any(stop.is_set() for stop in stops):
            level_moves = min(level_moves, _HURRIED_MOVES * len(tree))
        best, per_load = np.empty_like(tree), stiffness * penalty * unit / wiring.mean_rating
        faults, cost = anneal(tree, best, level_moves, temperature * unit, per_load, level_seed)
        found.append(Tree(faults, cost, best))
        stiffness = stiffness * _STIFFENING if faults else max(stiffness / _STIFFENING**0.5, 1.0)
    return min(found)
