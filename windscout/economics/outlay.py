"""What a layout costs to build and to run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windscout.economics.kernels.trees import tree_length
from windscout.economics.returns import annuity_of
from windscout.farm.arrays import Floats
from windscout.farm.costs import Costs
from windscout.farm.terrain import Terrain
from windscout.farm.turbine import Turbine


@dataclass(frozen=True)
class Outlay:
    """The parts of the capital, and the running cost that does not grow with the energy."""

    turbines: float
    foundations: float
    cables: float
    roads: float
    fixed: float
    running_per_year: float

    @classmethod
    def of(
        cls, costs: Costs, terrain: Terrain, turbines: Sequence[Turbine], xy_m: Floats, cables: float
    ) -> "Outlay":
        """Price one layout (n, 2), whose network costs `cables`."""
        return cls(
            turbines=sum(map(costs.turbine.of, turbines)),
            foundations=float(price_foundations(costs, terrain, turbines, xy_m).sum()),
            cables=cables,
            roads=costs.roads.cost_per_m * road_length_m(costs, xy_m) if costs.roads else 0.0,
            fixed=costs.fixed,
            running_per_year=costs.fixed_per_year + sum(map(costs.turbine_per_year.of, turbines)),
        )

    @property
    def capital(self) -> float:
        return self.turbines + self.foundations + self.cables + self.roads + self.fixed

    def per_year(self, costs: Costs) -> float:
        """Return the running cost with the capital spread over the years."""
        return self.capital / annuity_of(costs) + self.running_per_year


def price_foundations(costs: Costs, terrain: Terrain, turbines: Sequence[Turbine], xy_m: Floats) -> Floats:
    """Return the price (..., n) of each foundation in layouts (..., n, 2)."""
    depth_m = terrain.depth.interpolate(xy_m, or_nearest=True) if terrain.depth else np.zeros(xy_m.shape[:-1])
    prices = np.zeros(depth_m.shape)
    for turbine in dict.fromkeys(turbines):
        which = [each is turbine for each in turbines]
        prices[..., which] = costs.foundation.of(turbine).price_at(depth_m[..., which])
    return prices


def road_length_m(costs: Costs, xy_m: Floats) -> float:
    """Return the length of the shortest tree that joins the turbines and the roads' entry."""
    return float(tree_length(xy_m, road_entry_m(costs)))


def road_entry_m(costs: Costs) -> Floats:
    """Return the entry as (1, 2), or (0, 2) if there is none."""
    entry_m = costs.roads.entry_m if costs.roads else None
    return np.reshape(entry_m or (), (-1, 2))
