"""One run of the router's annealer, from a starting tree to the best that it meets."""

from dataclasses import dataclass, field
from threading import Event

import numpy as np

from windscout.economics.kernels.cable_trees import Wiring, anneal_tree
from windscout.farm.arrays import Floats, Ints

_LEVELS = 26  # of a schedule's main course
# A quench follows, in multiples of its last values. The last two levels polish the best tree so far.
_LAST_TEMPERATURES, _LAST_PENALTIES = (0.7, 0.4, 0.2, 0.04, 0.5, 0.04), (1.5, 3, 10, 1000, 1000, 1000)
_HURRIED_MOVES = 100  # per turbine and level, after a stop


@dataclass(frozen=True, eq=False)
class Schedule:
    """Temperatures and the penalties of a fault, in units of a full cable's price for one typical link."""

    temperatures: Floats
    penalties: Floats
    stiffening: float  # of the penalty after a level that met no valid tree, as where a feeder is dear

    @classmethod
    def between(
        cls, temperatures: tuple[float, float], penalties: tuple[float, float], stiffening: float = 1.3
    ) -> "Schedule":
        return cls(
            np.append(np.geomspace(*temperatures, _LEVELS), temperatures[1] * np.array(_LAST_TEMPERATURES)),
            np.append(np.geomspace(*penalties, _LEVELS), penalties[1] * np.array(_LAST_PENALTIES)),
            stiffening,
        )


# Scattered turbines and tight limits do better with the first, and lattices with the second.
WARM = Schedule.between((0.2, 0.04), (0.45, 0.9))
SOFT = Schedule.between((0.08, 0.025), (0.1, 0.22))
# Where those find no valid tree: so hot that faults move about and costs hardly count, and then slowly down.
HOT = Schedule.between((1.0, 0.6), (4.0, 6.0), stiffening=1.0)
SETTLING = Schedule.between((0.5, 0.04), (5.0, 5.0))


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
    level_moves, stiffness = moves // levels + 1, 1.0
    found: list[Tree] = []
    for temperature, penalty, level_seed in zip(
        schedule.temperatures, schedule.penalties, seeds, strict=True
    ):
        if any(stop.is_set() for stop in stops):
            level_moves = min(level_moves, _HURRIED_MOVES * len(tree))
        if len(found) == levels - 2:
            tree = min(found).links.copy()
        best, per_load = np.empty_like(tree), stiffness * penalty * unit / wiring.mean_rating
        faults, cost = anneal(tree, best, level_moves, temperature * unit, per_load, level_seed)
        found.append(Tree(faults, cost, best))
        stiffness = max(stiffness * schedule.stiffening ** (1 if faults else -0.5), 1.0)
    return min(found)
