"""What a farm file says about money. All amounts are real, and in one currency."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.turbine import Turbine, split_hub

ENERGY, LCOE, NPV = OBJECTIVES = ("energy", "lcoe", "npv")

T = TypeVar("T")


@dataclass(frozen=True)
class Foundation:
    """The price of a foundation: one figure, or a table by depth that is read linearly."""

    prices: tuple[float, ...]
    depths_m: tuple[float, ...] = ()  # rising, one for each price of a table

    def price_at(self, depth_m: Floats) -> Floats:
        """Return the prices at some depths. Beyond the table no turbine may stand, and its ends hold."""
        if not self.depths_m:
            return np.full(depth_m.shape, self.prices[0])
        return np.interp(depth_m, self.depths_m, self.prices)


@dataclass(frozen=True, eq=False)
class ByType(Generic[T]):
    """A cost that is one for all types of turbine, or given for each by its name."""

    key: str  # of the farm file, for messages
    for_all: T | None = None
    by_name: Mapping[str, T] = field(default_factory=dict)

    def of(self, turbine: Turbine) -> T:
        """Return a type's cost. One at another hub height has that of its model, unless it is named."""
        for name in (turbine.name, split_hub(turbine.name)[0]):
            if name in self.by_name:
                return self.by_name[name]
        if self.for_all is None:
            cause = f"{self.key} gives no price for the type {turbine.name}"
            raise InputError(cause=cause, remedy="Add that type, or give one price for all.")
        return self.for_all


@dataclass(frozen=True)
class Roads:
    cost_per_m: float
    entry_m: tuple[float, float] | None = None  # without one, the roads only join the turbines


@dataclass(frozen=True, eq=False)
class Costs:
    """The prices of a project, and the terms on which they are weighed against its energy."""

    turbine: ByType[float]
    discount_rate_percent: float
    years: int
    price_per_mwh: float | None = None  # that the energy sells for
    currency: str = ""
    foundation: ByType[Foundation] = ByType("costs.foundation", Foundation((0.0,)))
    turbine_per_year: ByType[float] = ByType("costs.turbine_per_year", 0.0)
    fixed: float = 0.0
    fixed_per_year: float = 0.0
    per_mwh: float = 0.0
    roads: Roads | None = None
    left_out: tuple[str, ...] = ()  # the keys of the costs that were not given, and count 0
