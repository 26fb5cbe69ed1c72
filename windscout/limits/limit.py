"""The interface of a limit, such as one on noise."""

from dataclasses import dataclass
from typing import Protocol

from windscout.farm.arrays import Floats
from windscout.wakes.simulation import Simulation


@dataclass(frozen=True)
class Finding:
    """One breach of a limit, by its exact formula."""

    rule: str
    turbines: tuple[str, ...]  # those that cause it
    source: str  # the key that sets the limit
    limit: float
    actual: float
    unit: str
    house: str | None = None  # that suffers it
    is_waived: bool = False  # locked turbines and neighbours cause it alone, and the others do not worsen it
    words: str = ""  # a clause that names the house or turbine and the shortfall
    remedy: str = ""  # whole sentences on what would help
    missing: float | None = None  # where turbines that stand already make it differ from the excess

    def __str__(self) -> str:
        if self.words:
            return self.words
        return (
            f"{self.source} allows {self.limit:g} {self.unit}, but the layout has {self.actual:g} {self.unit}"
        )


class Limit(Protocol):
    """Something that a layout must meet. It is pickled for the workers of a cluster.

    One that can be put as sums of loads is also a `SummedLimit`, which the annealer follows.
    """

    def excess(self, simulation: Simulation) -> Floats:
        """Return by what share each layout exceeds each of m bounds, (k, m). A bound is met where ≤ 0.

        This steers the search, so it may be an estimate.
        """

    def findings(self, simulation: Simulation) -> list[list[Finding]]:
        """Return each layout's breaches, the worst first. They decide what is legal, so they are exact."""
