"""Turbines at places."""

from dataclasses import dataclass, replace

import numpy as np

from windscout.farm.arrays import Floats, freeze
from windscout.farm.turbine import Turbine


@dataclass(frozen=True, eq=False)
class Layout:
    """Named turbines, each of a type and at a place."""

    names: tuple[str, ...]  # unique
    turbines: tuple[Turbine, ...]  # one per name; turbines of one type share one object
    xy_m: Floats  # (n, 2), east and north in the working coordinates

    def __post_init__(self) -> None:
        freeze(self, xy_m=np.reshape(self.xy_m, (len(self.names), 2)))

    def __len__(self) -> int:
        return len(self.names)

    def at(self, xy_m: Floats) -> "Layout":
        """The same turbines at other places."""
        return replace(self, xy_m=xy_m)


NO_TURBINES = Layout((), (), np.zeros((0, 2)))


def default_names(count: int) -> tuple[str, ...]:
    """T1, T2, ..., padded so that they sort."""
    return tuple(f"T{number:0{len(str(count))}d}" for number in range(1, count + 1))
