"""The limits that a user's own functions set."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.farm.user_function import UserFunction
from windscout.limits.limit import Finding
from windscout.wakes.resource import Raster
from windscout.wakes.simulation import Simulation

_SHARE_PER_SCALE = 0.002  # the excess of a constraint that is broken by its scale
_SHARE_PER_CELL = 0.01  # and that of a turbine one cell inside a forbidden place
_MOST_EXCESS = 1e3


@dataclass(frozen=True)
class UserFinding(Finding):
    """A breach in the words of `source`, since a user's function has no unit."""

    def __str__(self) -> str:
        return self.source


@dataclass(frozen=True, eq=False)
class _UserLimit(ABC):
    """A limit on the values of a user's function. A layout on which the function fails breaks it."""

    function: UserFunction

    def findings(self, simulation: Simulation) -> list[list[Finding]]:
        return [self.find(xy_m) for xy_m in simulation.layouts.xy_m]

    def find(self, xy_m: Floats) -> list[Finding]:
        values, name = self.function.ask(xy_m, keep=True), self.function.name
        if values is None:
            return [UserFinding("function", (), f"{name} fails", 0, 1, "")]
        return self._find_in(values, name)

    @abstractmethod
    def _find_in(self, values: Floats, name: str) -> list[Finding]:
        """Return the breaches among the values that the function of this name gave."""


@dataclass(frozen=True, eq=False)
class UserConstraint(_UserLimit):
    """A function whose m numbers must not be negative."""

    scale: Floats  # (m,): how much each changes as a turbine moves, so that its unit does not matter

    def excess(self, simulation: Simulation) -> Floats:
        return np.array([self.excess_of(xy_m) for xy_m in simulation.layouts.xy_m])

    def excess_of(self, xy_m: Floats) -> Floats:
        if (values := self.function.ask(xy_m)) is None:
            return np.full(len(self.scale), _MOST_EXCESS)
        return (-_SHARE_PER_SCALE * values / self.scale).clip(-_MOST_EXCESS, _MOST_EXCESS)

    def _find_in(self, values: Floats, name: str) -> list[Finding]:
        if (least := float(values.min(initial=0))) < 0:
            return [UserFinding("constraint", (), f"{name} gives {least:g}, which is below 0", 0, least, "")]
        return []


@dataclass(frozen=True, eq=False)
class FiniteCost(_UserLimit):
    """A cost that must be known and finite."""

    names: tuple[str, ...]  # of the turbines
    locked: Bools  # (n,): a forbidden place is waived for these
    movable: Bools  # (n,)
    forbidden: tuple[Raster, Floats] | None = None  # how many cells deep each node lies in such places

    def excess(self, simulation: Simulation) -> Floats:
        if self.forbidden is None:
            return np.zeros((len(simulation.layouts.xy_m), 0))
        raster, depth = self.forbidden
        return _SHARE_PER_CELL * raster.read(depth, simulation.layouts.xy_m[:, self.movable])

    def _find_in(self, values: Floats, name: str) -> list[Finding]:
        if not self.function.is_by_place:
            return []
        return [
            UserFinding("place", (self.names[i],), f"{name} forbids the place of {self.names[i]}", 0, 1, "")
            for i in np.flatnonzero(np.isinf(values) & ~self.locked)
        ]
