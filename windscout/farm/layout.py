"""Turbines at places."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from windscout.farm.arrays import Floats, Ints, freeze
from windscout.farm.turbine import NORMAL, OFF, Turbine

Modes = tuple[tuple[str, str], ...]  # each turbine's mode by day and by night
DAY, NIGHT = 0, 1


@dataclass(frozen=True, eq=False)
class Layout:
    """Named turbines, each of a type and at a place."""

    names: tuple[str, ...]  # unique
    turbines: tuple[Turbine, ...]  # one per name; turbines of one type share one object
    xy_m: Floats  # (n, 2), east and north in the working coordinates
    modes: Modes = ()  # if left out, every turbine runs in its normal mode

    def __post_init__(self) -> None:
        freeze(self, xy_m=np.reshape(self.xy_m, (len(self.names), 2)))
        if not self.modes:
            object.__setattr__(self, "modes", ((NORMAL, NORMAL),) * len(self.names))

    def __len__(self) -> int:
        return len(self.names)

    def at(self, xy_m: Floats) -> "Layout":
        """Return the same turbines at other places."""
        return replace(self, xy_m=xy_m)

    @property
    def capacity_mw(self) -> float:
        """The sum of the turbines' ratings, to the kW."""
        return round(sum((turbine.rated_mw for turbine in self.turbines), 0.0), 3)

    @property
    def is_curtailed(self) -> bool:
        """Whether any turbine ever leaves its normal mode."""
        return any(modes != (NORMAL, NORMAL) for modes in self.modes)

    def running(self, period: int) -> "Layout":
        """Return the turbines that run by DAY or by NIGHT, each with its mode's curves and sound power."""
        which = [i for i, modes in enumerate(self.modes) if modes[period] != OFF]
        turbines = tuple(self.turbines[i].by_mode[self.modes[i][period]] for i in which)
        return Layout(tuple(self.names[i] for i in which), turbines, self.xy_m[which])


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

    @classmethod
    def in_modes(cls, layouts: Sequence[Layout], period_shares: tuple[float, float]) -> "LayoutBatch":
        """Return layouts of n turbines as they run by day and by night. A stopped turbine is NOT_BUILT."""
        types: dict[Turbine, int] = {}
        kind = np.full((len(layouts), 2, len(layouts[0])), NOT_BUILT)
        for k, period, i in np.ndindex(kind.shape):
            if (mode := layouts[k].modes[i][period]) != OFF:
                kind[k, period, i] = types.setdefault(layouts[k].turbines[i].by_mode[mode], len(types))
        return cls(tuple(types), np.array([layout.xy_m for layout in layouts]), kind, period_shares)


NOT_BUILT = -1
NO_TURBINES = Layout((), (), np.zeros((0, 2)))


def default_names(count: int) -> tuple[str, ...]:
    """Return T1, T2, ..., padded so that they sort."""
    return tuple(f"T{number:0{len(str(count))}d}" for number in range(1, count + 1))
