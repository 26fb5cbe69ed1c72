"""What a farm file says about cables, and a network of them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windscout.farm.area import Area
from windscout.farm.arrays import Floats, freeze

LOAD_TOLERANCE_MW = 1e-6  # so that no rounding of a sum overloads a cable that is just full


@dataclass(frozen=True)
class Substation:
    """A place where feeders end. Either limit may be infinite."""

    name: str  # no turbine has it
    xy_m: tuple[float, float]
    max_feeders: float = math.inf
    capacity_mw: float = math.inf


@dataclass(frozen=True)
class CableType:
    name: str
    capacity_mw: float  # of rated power
    cost_per_m: float
    ohm_per_km: float | None = None


@dataclass(frozen=True, eq=False)
class GivenLink:
    """A cable of a network that the user brings. Its two ends are in no particular order."""

    ends: tuple[str, str]  # the names of turbines or substations
    cable: CableType | None = None  # None stands for the cheapest that carries the load
    bends_m: tuple[tuple[float, float], ...] = ()  # between the ends, from the first to the second


@dataclass(frozen=True, eq=False)
class Cabling:
    """The cables on offer, and where they may run."""

    substations: tuple[Substation, ...]  # at least one
    types: tuple[CableType, ...]  # at least one
    voltage_kv: float | None = None
    feeder_cost: float = 0.0
    within: Area | None = None  # that cables must keep to; None lets them run anywhere
    closed: tuple[tuple[str, Area], ...] = ()  # each exclusion by its name, with its setback
    network: tuple[GivenLink, ...] | None = None  # of the initial layout

    @cached_property
    def substations_m(self) -> Floats:
        """The places (substations, 2)."""
        return np.array([substation.xy_m for substation in self.substations])

    @property
    def has_losses(self) -> bool:
        return self.voltage_kv is not None and all(cable.ohm_per_km is not None for cable in self.types)

    @property
    def largest_mw(self) -> float:
        """The most that one cable carries."""
        return max(cable.capacity_mw for cable in self.types)

    @property
    def most_mw(self) -> float:
        """The most that the substations can take together, which may be infinite."""
        return sum(min(each.capacity_mw, each.max_feeders * self.largest_mw) for each in self.substations)

    def count_room(self, rated_mw: float) -> float:
        """Return how many turbines of a rating the substations can take, which may be infinitely many."""
        per_feeder = (self.largest_mw + LOAD_TOLERANCE_MW) // rated_mw
        if not per_feeder:
            return 0.0
        return sum(
            min(
                float(np.floor((each.capacity_mw + LOAD_TOLERANCE_MW) / rated_mw)),
                each.max_feeders * per_feeder,
            )
            for each in self.substations
        )


@dataclass(frozen=True, eq=False)
class Link:
    """One cable. In a tree it leads from a turbine towards the substation."""

    start: str
    end: str
    cable: CableType
    load_mw: float  # the rated power of the turbines behind it
    path_m: Floats  # (points, 2), with both ends

    def __post_init__(self) -> None:
        freeze(self, "path_m")

    @cached_property
    def length_m(self) -> float:
        return float(np.linalg.norm(np.diff(self.path_m, axis=0), axis=1).sum())


@dataclass(frozen=True, eq=False)
class Network:
    """The cables of one layout. It need not be valid."""

    cabling: Cabling
    links: tuple[Link, ...]
    is_given: bool = False  # by the user, and not routed

    @property
    def length_m(self) -> float:
        return sum(link.length_m for link in self.links)

    @property
    def feeders(self) -> int:
        """The number of links that end at a substation."""
        names = {substation.name for substation in self.cabling.substations}
        return sum(link.start in names or link.end in names for link in self.links)

    @property
    def cost(self) -> float:
        """The price of the cables and the feeders, without what their losses are worth."""
        cables = sum(link.length_m * link.cable.cost_per_m for link in self.links)
        return cables + self.feeders * self.cabling.feeder_cost
