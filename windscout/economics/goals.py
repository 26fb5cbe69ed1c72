"""The goals by which layouts are ranked."""

from dataclasses import dataclass
from typing import Protocol

from windscout.farm.arrays import Floats
from windscout.wakes.simulation import Simulation


class Goal(Protocol):
    """What a run makes the most of. It is pickled for the workers of a cluster."""

    def loss(self, simulation: Simulation) -> Floats:
        """Return the share of a fixed ideal worth that each layout misses, (k,). Less is better."""


@dataclass(frozen=True)
class MostEnergy:
    """The goal of the highest annual energy production."""

    def loss(self, simulation: Simulation) -> Floats:
        return simulation.lost_share()


def gain_percent_of(loss: float, start_loss: float) -> float:
    """Return how much more a layout is worth than the start, given the losses of both."""
    return 100 * (start_loss - loss) / (1 - start_loss)
