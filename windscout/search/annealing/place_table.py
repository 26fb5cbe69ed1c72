"""What a goal says that places and links cost, packed for the kernels."""

import numpy as np
from scipy.ndimage import gaussian_filter

from windscout.economics.goals import Surrogate
from windscout.farm.arrays import Floats
from windscout.search.kernels.links import NO_LINKS, Links
from windscout.wakes.kernels.pairs import Table
from windscout.wakes.kernels.places import NO_PLACE_COSTS, PlaceCosts

_NODES_PER_BLUR = 2  # of a blurred map, which can do with far fewer


def with_place_costs(table: Table, surrogate: Surrogate, origin_m: Floats) -> Table:
    """Return the table with the user's map of costs, the foundations and the ways to the substations."""
    places, capital = surrogate.places, surrogate.capital
    costs = NO_PLACE_COSTS._replace(mwh_per_m=np.zeros(table.counted))
    if capital:
        raster, maps, map_of = capital.map_foundations()
        mwh_per_unit = surrogate.mwh_per_capital / surrogate.energy_weight
        costs = costs._replace(
            points_m=capital.cables.roots_m - origin_m, mwh_per_m=mwh_per_unit * capital.carrying_per_m
        )
    elif places:
        raster, mwh_per_unit, map_of = places.raster, 1.0, np.zeros(table.counted, np.int64)
        maps = np.zeros((1, *raster.shape), np.float32)
    else:
        return table
    if places:
        if places.raster.cell_m < raster.cell_m:
            maps = np.array([raster.read(each, places.raster.nodes_m) for each in maps])
            raster = places.raster
        above_mwh = (places.with_fines_mwh() - np.median(places.cost_mwh)) / surrogate.energy_weight
        maps = (mwh_per_unit * maps + places.raster.read(above_mwh, raster.nodes_m)).astype(np.float32)
        mwh_per_unit = 1.0
    costs = costs._replace(maps=maps, map_of=map_of, mwh_per_unit=mwh_per_unit)
    costs = costs._replace(corner_m=raster.corner_m - origin_m, cell_m=raster.cell_m)
    return table._replace(place_costs=costs)


def blur(costs: PlaceCosts, over_m: float) -> PlaceCosts:
    """Return the costs with their maps smoothed over a length, for moves that follow slopes."""
    if over_m < costs.cell_m or not costs.maps.any():
        return costs
    step = max(int(over_m / costs.cell_m / _NODES_PER_BLUR), 1)
    maps = gaussian_filter(costs.maps, over_m / costs.cell_m, mode="nearest", truncate=2.5, axes=(1, 2))
    maps = np.pad(maps[:, ::step, ::step], [(0, 0), (0, 1), (0, 1)], "edge")
    return costs._replace(maps=maps, cell_m=step * costs.cell_m)


def pack_links(surrogate: Surrogate, origin_m: Floats) -> Links:
    """Return the prices of the trees of cables and roads."""
    capital = surrogate.capital
    if capital is None:
        return NO_LINKS
    mwh_per_unit, cables, roads = (
        surrogate.mwh_per_capital / surrogate.energy_weight,
        capital.cables,
        capital.roads,
    )
    return Links(
        cables.roots_m - origin_m,
        mwh_per_unit * cables.per_m,
        roads.roots_m - origin_m,
        mwh_per_unit * roads.per_m,
    )
