"""Limits as sums of loads, which is the form in which the annealer can follow them.

Each turbine puts a load on a house or on another turbine, and the sum of these loads has to stay within an
allowance. Tables stand in for the formulas, and may be a few percent off. Maps are scaled so that an
allowance is about 1.
"""

from dataclasses import dataclass, replace
from typing import Protocol

from windscout.farm.arrays import Floats, Ints, Singles
from windscout.limits.limit import Limit

CHANNELS = 8  # a map has a multiple of so many channels, since the annealer reads that many at once


@dataclass(frozen=True, eq=False)
class DistanceLoads:
    """Loads on houses that go by the straight distance from the hub, and by the turbine's mode."""

    receptors_m: Floats  # (h, 3): east, north and elevation
    kind: Ints  # (n,), into `table`; −1 for a turbine whose loads are off the allowance already
    table: Floats  # (kinds, modes, distances), for the modes of `Turbine.by_mode`
    step_m: float  # between the table's distances, which begin at 0


@dataclass(frozen=True, eq=False)
class OffsetLoads:
    """Loads on houses that go by the offset from hub to house, in several channels at once.

    A layer holds for one height of the hub over the house. For a height near that, offset and loads are
    both multiplied by the ratio of the layer's height to it: the house then sees the hub in the same
    direction. In that ratio, neither height counts as less than `least_rise_m`.
    """

    receptors_m: Floats  # (h, 3): east, north and elevation
    kind: Ints  # (n,), into `maps`; −1 for a turbine whose loads are off the allowance already
    maps: Singles  # (kinds, layers, nodes, nodes, channels): northwards, then eastwards, about the turbine
    cell_m: float  # between nodes; their number is odd, and the turbine stands on the middle one
    rise_m: Floats  # (kinds, layers), rising: the height of the hub over the receptor
    least_rise_m: float
    reach_m: float  # the straight distance beyond which there is no load; the maps ignore it
    allowance: Floats  # (h, channels); infinite for a channel without a limit

    def of_pair(self, i: int, h: int) -> "OffsetLoads":
        """Return the loads of one turbine on one house."""
        return replace(
            self, receptors_m=self.receptors_m[[h]], kind=self.kind[[i]], allowance=self.allowance[[h]]
        )


@dataclass(frozen=True, eq=False)
class PairLoads:
    """Loads of turbines and neighbours on the farm's own turbines, by the offset from source to target."""

    kind: Ints  # (n + neighbours,), into the first two axes of `maps`
    maps: Singles  # (source kinds, target kinds, nodes, nodes, CHANNELS), about the source as in OffsetLoads
    cell_m: Floats  # (source kinds,)
    reach_m: Floats  # (source kinds,): the level distance beyond which there is no load; the maps ignore it
    allowance: Floats  # (n, CHANNELS); infinite for a turbine without a limit


class SummedLimit(Limit, Protocol):
    """A limit that the annealer can follow."""

    @property
    def loads(self) -> DistanceLoads | OffsetLoads | PairLoads:
        """The tables. They are made when first asked for, since only a search needs them."""


class MappedLimit(SummedLimit, Protocol):
    """A limit whose maps are rough enough to need correcting."""

    def room(self, xy_m: Floats) -> Floats:
        """Return allowance less load for one layout (n, 2) by the exact formula, shaped like the allowance.

        A channel stands for all the days or speeds that are nearest to it, and has the least room of these.
        So the layout meets the limit exactly if no room is negative.
        """


class ModalLimit(SummedLimit, Protocol):
    """A limit that a turbine can meet by running in another mode."""

    @property
    def allowance(self) -> Floats:
        """The load (2, h) that each house may take by day and by night; infinite without a limit."""

    def loads_by_mode(self, xy_m: Floats) -> Floats:
        """Return the exact loads (n, modes, h) of one layout, for the modes of `Turbine.by_mode`."""
