"""The capital of a layout as a search sees it. Cables are estimated, since routing takes seconds.

They cost a·T + b·S. T is the shortest tree through the turbines and the substations, which all need a cable
of some size. S sums each turbine's distance to its substation, over which its power has to be carried.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from windscout.economics.cables.prices import price_by_load
from windscout.economics.kernels.trees import tree_length
from windscout.economics.outlay import price_foundations, road_entry_m
from windscout.economics.returns import annuity_of
from windscout.farm.arrays import Floats, Ints, Singles
from windscout.farm.costs import Costs, Foundation
from windscout.farm.farm import Farm
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.wakes.resource import Raster

_MOST_NODES = 600_000
_NODES_PER_CELL = 2  # of the depths, along each side: a sand wave is only a few cells wide


@dataclass(frozen=True, eq=False)
class TreePrice:
    """The price of the shortest tree that joins the turbines to a root with any number of places."""

    roots_m: Floats  # (places, 2)
    per_m: float = 0.0

    def of(self, xy_m: Floats) -> Floats:
        """Return the price (k,) for layouts (k, n, 2)."""
        if not self.per_m:
            return np.zeros(len(xy_m))
        return self.per_m * np.array([tree_length(each_m, self.roots_m) for each_m in xy_m])


@dataclass(frozen=True, eq=False)
class CostEstimate:
    """The costs of a farm's own turbines."""

    costs: Costs
    site: Site
    turbines: tuple[Turbine, ...]
    cables: TreePrice
    carrying_per_m: Floats  # (n,): of each turbine's distance to the nearest substation
    roads: TreePrice
    feeders: float = 0.0  # the price of the fewest that carry the farm

    @classmethod
    def of(cls, farm: Farm) -> "CostEstimate":
        costs, cabling, turbines = farm.finance.costs, farm.site.cabling, farm.turbines
        assert costs is not None
        roads = TreePrice(road_entry_m(costs), costs.roads.cost_per_m if costs.roads else 0.0)
        if cabling is None:
            return cls(costs, farm.site, turbines, TreePrice(np.zeros((0, 2))), np.zeros(farm.count), roads)
        rated_mw = np.array([turbine.rated_mw for turbine in turbines])
        tree_per_m, carrying_per_m = weigh_tree_and_ways(price_by_load(farm, turbines), farm.count)
        cables = TreePrice(cabling.substations_m, tree_per_m)
        feeders = cabling.feeder_cost * np.ceil(rated_mw.sum() / cabling.largest_mw)
        return cls(
            costs, farm.site, turbines, cables, carrying_per_m * rated_mw / rated_mw.mean(), roads, feeders
        )

    def per_year(self, xy_m: Floats) -> Floats:
        """Return the running cost (k,) of layouts (k, n, 2), with the capital spread over the years."""
        capital = price_foundations(self.costs, self.site.terrain, self.turbines, xy_m).sum(axis=1)
        capital += self.cables.of(xy_m) + self.roads.of(xy_m)
        if len(self.cables.roots_m):
            ways_m = np.linalg.norm(xy_m[:, :, None] - self.cables.roots_m, axis=3).min(axis=2)
            capital += ways_m @ self.carrying_per_m
        return capital / annuity_of(self.costs) + self._settled_per_year

    @cached_property
    def _settled_per_year(self) -> float:
        """What no move changes."""
        costs = self.costs
        capital = costs.fixed + self.feeders + sum(map(costs.turbine.of, self.turbines))
        running = costs.fixed_per_year + sum(map(costs.turbine_per_year.of, self.turbines))
        return capital / annuity_of(costs) + running

    def map_foundations(self) -> tuple[Raster, Singles, Ints]:
        """Return a raster, maps of what foundations cost above the usual, and each turbine's map (n,)."""
        foundations = [self.costs.foundation.of(turbine) for turbine in self.turbines]
        distinct = tuple(sorted(set(foundations), key=repr))
        return *_map_foundations(self.site, distinct), np.array(list(map(distinct.index, foundations)))


def weigh_tree_and_ways(prices_per_m: Floats, count: int) -> tuple[float, float]:
    """Return a and b for so many turbines, given the price of a metre that carries 1, 2, ... of them.

    A farm that one feeder carries is one tree, whose price is nearly a straight line in its load. In a farm
    of many full feeders, half of the thinnest cable's price and a turbine's share of the thickest's fit best.
    """
    most = len(prices_per_m)
    many = np.array([prices_per_m[0] / 2, prices_per_m[-1] / most])
    loads = np.arange(1, min(count, most) + 1)
    slope, at_none = np.polyfit(loads, prices_per_m[loads - 1], 1) if len(loads) > 1 else (0, prices_per_m[0])
    share = min(most / count, 1.0)
    tree_per_m, carrying_per_m = (share * np.array([at_none, slope]) + (1 - share) * many).clip(0)
    return float(tree_per_m), float(carrying_per_m)


@lru_cache(maxsize=8)
def _map_foundations(site: Site, foundations: tuple[Foundation, ...]) -> tuple[Raster, Singles]:
    corner_m, size_m, depth = (
        site.outline.bounds_m[0],
        np.ptp(site.outline.bounds_m, axis=0),
        site.terrain.depth,
    )
    if depth is None or not any(foundation.depths_m for foundation in foundations):
        raster = Raster.covering(corner_m, size_m, 2 * size_m.max())
        return raster, np.zeros((len(foundations), *raster.shape), np.float32)
    cell_m = max(depth.grid.size_m.min() / _NODES_PER_CELL, np.sqrt(size_m.prod() / _MOST_NODES))
    raster = Raster.covering(corner_m, size_m, cell_m)
    depth_m = depth.interpolate(raster.nodes_m, or_nearest=True)
    prices = np.array([foundation.price_at(depth_m) for foundation in foundations])
    return raster, (prices - np.median(prices, axis=(1, 2), keepdims=True)).astype(np.float32)
