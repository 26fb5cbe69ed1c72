"""The kernels' estimate of cables and foundations, against SciPy's spanning tree and differences."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import windscout
from tests.kit import FARMS
from tests.searched_prices import SUBSTATION, write_priced_farm
from windscout.api.preparation import search_start
from windscout.economics.estimate import weigh_tree_and_ways
from windscout.economics.goals import MostEnergy
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.cooling import quench
from windscout.search.core.objective import Objective
from windscout.search.kernels.links import NO_LINKS
from windscout.search.kernels.weigh import weigh
from windscout.search.sizing.lineups import farm_with
from windscout.wakes.energy import Energy


def context_of(farm):
    start = search_start(farm)
    return SearchContext.of(
        Objective(Energy.fastest(farm_with(farm, start)), start.xy_m).aiming_at(MostEnergy())
    )


def weights(context, table, links, xy_m):
    cost_mwh = np.zeros(len(xy_m))
    weigh(table, links, context.to_local(xy_m), cost_mwh)
    return cost_mwh


def tree_m(xy_m):
    everyone_m = np.vstack([xy_m, SUBSTATION])
    return minimum_spanning_tree(cdist(everyone_m, everyone_m)).sum()


def test_a_turbine_adds_to_the_tree_what_scipy_finds(tmp_path):
    context = context_of(windscout.load(write_priced_farm(tmp_path)))
    xy_m, links = (
        np.random.default_rng(1).uniform(0, 2666, (8, 2)),
        context.links._replace(first_mwh_per_m=1.0),
    )
    added_m = weights(context, context.table, links, xy_m) - weights(context, context.table, NO_LINKS, xy_m)
    assert added_m == pytest.approx(
        [tree_m(xy_m) - tree_m(np.delete(xy_m, i, 0)) for i in range(8)], abs=0.01
    )


def test_the_tables_foundations_are_those_of_the_depths():
    farm = windscout.load(FARMS / "offshore.yaml")
    context = context_of(farm)
    xy_m, costs = context.objective.start_m, context.table.place_costs
    level = costs._replace(mwh_per_m=0 * costs.mwh_per_m)
    with_and_without = (
        context.table._replace(place_costs=level._replace(mwh_per_unit=unit)) for unit in (1, 0)
    )
    prices = np.subtract(*(weights(context, table, NO_LINKS, xy_m) for table in with_and_without))
    foundation = farm.finance.costs.foundation.of(context.objective.farm.turbines[0])
    expected = np.interp(farm.site.terrain.depth.interpolate(xy_m), foundation.depths_m, foundation.prices)
    assert prices - prices.mean() == pytest.approx(expected - expected.mean(), abs=0.05 * np.ptp(expected))


def test_gliding_shortens_dear_cables(tmp_path):
    context = context_of(windscout.load(write_priced_farm(tmp_path, cost_per_m=5000)))
    start_m = context.objective.start_m
    assert tree_m(quench(context, start_m, np.random.default_rng(0))[0]) < 0.6 * tree_m(start_m)
    for_energy = replace(context, objective=replace(context.objective, goal=MostEnergy()))
    assert tree_m(quench(for_energy, start_m, np.random.default_rng(0))[0]) > 0.9 * tree_m(start_m)


def test_one_feeder_of_one_type_costs_its_tree_and_many_follow_the_published_weights():
    assert weigh_tree_and_ways(np.full(10, 100.0), 8) == pytest.approx((100, 0), abs=1e-9)
    prices = np.array([206, 206, 206, 287, 287, 406, 406.0])
    assert weigh_tree_and_ways(prices, 3000) == pytest.approx((206 / 2, 406 / 7), rel=0.01)
