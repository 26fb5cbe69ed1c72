"""Turbines at places."""

from dataclasses import dataclass, replace

import numpy as np

from windscout.farm.arrays import Floats, Ints, freeze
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
        """Return the same turbines at other places."""
        return replace(self, xy_m=xy_m)


@dataclass(frozen=True, eq=False)
class LayoutBatch:
    """Some k layouts of n places each. Number, type and operating mode are all a matter of `kind`."""

    types: tuple[Turbine, ...]
    xy_m: Floats  # (k, n, 2)
    kind: Ints  # (k, periods, n), into `types`, or NOT_BUILT
    period_shares: tuple[float, ...] = (1.0,)  # of the year; day and night are two periods

    @classmethod
    def of(cls, turbines: tuple[Turbine, ...], xy_m: Floats) -> "LayoutBatch":
        """Return layouts that all have these n turbines, all year."""
        types = tuple(dict.fromkeys(turbines))
        kind = np.array([types.index(turbine) for turbine in turbines])
        return cls(types, xy_m, np.broadcast_to(kind, (len(xy_m), 1, len(kind))))


NOT_BUILT = -1
NO_TURBINES = Layout((), (), np.zeros((0, 2)))


def default_names(count: int) -> tuple[str, ...]:
    """Return T1, T2, ..., padded so that they sort."""
    return tuple(f"T{number:0{len(str(count))}d}" for number in range(1, count + 1))
