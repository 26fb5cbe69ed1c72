"""The goals by which layouts are ranked."""

from dataclasses import dataclass
from typing import Protocol

from windscout.economics.estimate import CostEstimate
from windscout.economics.place_map import PlaceMap
from windscout.farm.arrays import Floats
from windscout.wakes.simulation import Simulation


class Goal(Protocol):
    """What a run makes the most of. It is pickled for the workers of a cluster."""

    def loss(self, simulation: Simulation) -> Floats:
        """Return the share of a fixed ideal worth that each layout misses, (k,). Less is better."""


@dataclass(frozen=True, eq=False)
class Surrogate:
    """What a goal tells a search beforehand, as its attribute `surrogate`. By default it is energy alone."""

    places: PlaceMap | None = None  # the cost that is a sum over the turbines' places
    energy_weight: float = 1.0  # of the engine's energy, against that cost
    is_partial: bool = False  # goal or limits hold more than energy and places, so moves must ask them
    move_mwh: float = 0.0  # how much that rest changes as one turbine moves
    call_s: float = 0.0  # and how long it takes for one layout
    tells_turbines_apart: bool = False  # then like turbines cannot swap their places
    capital: CostEstimate | None = None  # how the capital depends on the places
    mwh_per_capital: float = 0.0  # the yearly energy that is worth one unit of it


def surrogate_of(goal: Goal) -> Surrogate:
    return getattr(goal, "surrogate", Surrogate())


@dataclass(frozen=True)
class MostEnergy:
    """The goal of the highest annual energy production."""

    def loss(self, simulation: Simulation) -> Floats:
        return simulation.lost_share()


def gain_percent_of(loss: float, start_loss: float) -> float:
    """Return how much more a layout is worth than the start, given the losses of both."""
    return 100 * (start_loss - loss) / max(abs(1 - start_loss), 1e-9)
