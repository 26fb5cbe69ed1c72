"""The router, held against brute force, the published networks, closed forms and the exact check."""

import itertools
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
import shapely

from tests.economics import cabled
from tests.economics.cabled import TYPES
from windscout.economics.cables import passages
from windscout.economics.cables.check import check_network
from windscout.economics.cables.prices import loss_worth_per_mw, price_by_load
from windscout.economics.cables.reach import reachable_area
from windscout.economics.cables.routing import route
from windscout.farm.area import Area
from windscout.farm.cables import CableType
from windscout.farm.costs import ByType, Costs
from windscout.farm.farm import Finance
from windscout.wakes.energy import lone_power_w
from windscout.wakes.floris import FlorisEngine

QUICK = 0.02
COSTS = Costs(ByType("costs.turbine", 20e6), discount_rate_percent=5, years=25, price_per_mwh=110)
ANNUITY = 14.093945  # of 25 years at 5%, from a table


def valid(layout, cabling, effort=QUICK, **changes):
    network = route(cabled.farm(cabling, **changes), layout, effort)
    assert check_network(network, layout) == []
    return network


def faults(layout, cabling):
    return check_network(route(cabled.farm(cabling), layout, QUICK), layout)


def grid(columns, rows, spacing_m=800):
    return np.array(list(itertools.product(range(columns), range(rows)))) * float(spacing_m)


def describe(network):
    return [(link.start, link.end, link.cable.name, link.path_m.tolist()) for link in network.links]


def least_cost(xy, mw, cabling):
    """Try every choice of a parent for each turbine."""
    count, places = len(xy), [*map(tuple, xy), *(station.xy_m for station in cabling.substations)]
    trees = []
    for parents in itertools.product(range(len(places)), repeat=count):
        loads = [0.0] * len(places)
        for turbine in range(count):
            way = [turbine]
            while way[-1] < count and len(way) <= count:
                way.append(parents[way[-1]])
            if way[-1] < count:
                break
            for node in way:
                loads[node] += mw[turbine]
        else:
            stations = enumerate(cabling.substations, count)
            if all(parents.count(i) <= s.max_feeders and loads[i] <= s.capacity_mw for i, s in stations):
                cost = cabling.feeder_cost * sum(parent >= count for parent in parents)
                for i, parent in enumerate(parents):
                    prices = [cable.cost_per_m for cable in cabling.types if cable.capacity_mw >= loads[i]]
                    cost += math.dist(places[i], places[parent]) * min(prices, default=math.inf)
                trees.append((cost, parents))
    for cost, parents in sorted(trees):
        lines = shapely.linestrings([[places[i], places[parent]] for i, parent in enumerate(parents)])
        if not shapely.crosses(lines[:, None], lines).any():
            return cost
    raise AssertionError("the case has no valid network")


@pytest.mark.parametrize("seed", range(12))
def test_tiny_farms_cost_what_brute_force_finds(seed):
    rng = np.random.default_rng(seed)
    xy, mw = rng.uniform(-2000, 2000, (5, 2)), rng.choice([15, 21.5], 5) if seed % 2 else [20] * 5
    substations = [[(0, 0)], [(-3000, 0, 2)], [(0, 0, 1), (2500, 2500, math.inf, 65)]][seed % 3]
    cabling = cabled.cabling(*substations, feeder_cost=3e5 * (seed % 4))
    network = valid(cabled.layout(xy, mw), cabling, effort=1)
    assert network.cost == pytest.approx(least_cost(xy, mw, cabling))


@pytest.mark.parametrize(("name", "published"), [("Regular", 40_586_828), ("Irregular", 43_229_157)])
def test_the_published_layouts_are_cabled_two_percent_cheaper(shared, name, published):
    assert valid(*cabled.published(shared, name), effort=1).cost <= 0.98 * published


@pytest.mark.parametrize("seed", range(30))
def test_random_sites_with_exclusions(seed):
    layout, cabling = cabled.random_site(seed, 35)
    if seed % 3 == 0:
        cabling = replace(cabling, substations=(replace(cabling.substations[0], max_feeders=5),))
    lines = [shapely.LineString(link.path_m) for link in valid(layout, cabling).links]
    for _, area in cabling.closed:
        assert not shapely.intersects(area.shape.buffer(-0.002), lines).any()


@pytest.mark.parametrize("seed", [18, 133, *range(12)])
def test_turbines_and_substations_on_the_edges_and_corners_of_closed_areas(seed):
    valid(*cabled.aligned_site(seed))


def test_one_turbine_gets_the_cheapest_cable_that_carries_it():
    (link,) = valid(cabled.layout([(300, 400)], 35), cabled.cabling()).links
    assert (link.start, link.end, link.cable, link.load_mw, link.length_m) == ("T1", "S1", TYPES[1], 35, 500)


def test_a_detour_round_overlapping_areas_is_the_shortest():
    closed = [shapely.box(400, -300, 600, 50), shapely.box(500, 0, 600, 900)]
    (link,) = valid(cabled.layout([(1000, 0)]), cabled.cabling(closed=closed)).links
    assert link.path_m.tolist() == [[1000, 0], [600, -300], [400, -300], [0, 0]]


@pytest.mark.parametrize(("most_corners", "excess_m"), [(4000, 0.01), (100, 2)])
def test_a_detour_round_a_circle_is_two_tangents_and_an_arc(monkeypatch, most_corners, excess_m):
    monkeypatch.setattr(passages, "_MOST_CORNERS", most_corners)
    circle = shapely.Point(1000, 0).buffer(500, quad_segs=500)
    network = valid(cabled.layout([(2000, 0)]), cabled.cabling(closed=[circle]))
    assert network.length_m == pytest.approx(1000 * math.sqrt(3) + 500 * math.pi / 3, abs=excess_m)
    on_the_edge = valid(cabled.layout([(1500, 0)]), cabled.cabling(closed=[circle]))
    assert on_the_edge.length_m == pytest.approx(500 * math.sqrt(3) + 1000 * math.pi / 3, abs=2 * excess_m)


def test_a_turbine_half_a_millimetre_outside_the_site_is_reached_round_its_corner():
    site = shapely.box(0, 0, 2000, 2000).difference(shapely.box(500, 500, 2000, 2000))
    network = valid(cabled.layout([(500.0005, 1500)]), cabled.cabling((2000, 0), within=site))
    assert network.length_m == pytest.approx(1000 + math.hypot(1500, 500))


@pytest.mark.parametrize("xy", [grid(21, 1), grid(7, 6)], ids=["row", "grid"])
def test_cables_keep_clear_of_the_towers_in_their_line(xy):
    network = valid(cabled.layout(xy), cabled.cabling((-800, 0)), effort=0.1)
    for link in network.links:
        assert (shapely.distance(shapely.LineString(link.path_m), shapely.points(xy)) < 5).sum() <= 2


def test_a_large_farm_is_served_by_the_least_number_of_feeders():
    xy = grid(25, 28) + np.random.default_rng(0).uniform(-250, 250, (700, 2))
    assert valid(cabled.layout(xy), cabled.cabling((9000, 9200, 100)), effort=0.001).feeders == 100


def test_substations_take_what_their_limits_allow_even_from_afar():
    cabling = cabled.cabling((-500, 0, 1), (-500, 3000, math.inf, 45), (30_000, 0))
    network = valid(cabled.layout(grid(5, 5)), cabling, effort=0.2)
    taken_mw = [
        sum(link.load_mw for link in network.links if link.end == name) for name in ("S1", "S2", "S3")
    ]
    assert taken_mw == [70, 40, 140]


def test_mixed_ratings_fill_the_few_feeders_that_are_allowed():
    layout = cabled.layout(grid(10, 10), [10, 6.2] * 50)  # 810 MW, where 12 feeders carry 840
    assert valid(layout, cabled.cabling((-1000, 0, 12))).feeders == 12


def test_a_dear_feeder_is_filled():
    layout = cabled.layout(grid(6, 6) - 2000)
    assert valid(layout, cabled.cabling()).feeders > 6
    assert valid(layout, cabled.cabling(feeder_cost=5e6)).feeders == 6


def test_each_part_of_a_site_feeds_its_own_substation():
    site = shapely.box(0, 0, 1000, 1000) | shapely.box(1100, 0, 5000, 1000)
    layout = cabled.layout([(900, 500), (1200, 500)])
    network = valid(layout, cabled.cabling((0, 500), (5000, 500), within=site))
    assert [link.end for link in network.links] == ["S1", "S2"]


RING = shapely.box(1500, -500, 2500, 500).difference(shapely.box(1600, -400, 2400, 400))
TWO_PARTS = shapely.box(-100, -100, 1100, 100) | shapely.box(1900, -100, 2100, 100)


@pytest.mark.parametrize(
    ("options", "turbines", "cause", "remedy"),
    [
        ({"closed": [shapely.box(-9, -9, 9, 9)]}, 2, "S1 stands in area 1", "Move the substation"),
        ({"within": shapely.box(9, -9, 3000, 9)}, 2, "S1 stands outside the site", "cables.area to anywhere"),
        ({"within": RING, "closed": [RING]}, 2, "S1 stands outside the site", "Move the substation"),
        ({"closed": [RING.envelope]}, 1, "no cable can reach T2, in area 1", "Move the turbine"),
        ({"closed": [RING]}, 1, "closed areas cut T2 off", "Leave a gap"),
        ({"within": TWO_PARTS}, 1, "the same part of the site as T2", "Add a substation"),
        ({"types": (CableType("thin", 8, 100),)}, 2, "no cable carries the 10 MW of one", "at least 10"),
    ],
)
def test_what_cannot_be_cabled_is_explained(options, turbines, cause, remedy):
    (fault,) = faults(cabled.layout([(1000, 0), (2000, 0)]), cabled.cabling(**options))
    assert len(fault.turbines) == turbines
    assert cause in fault.words
    assert remedy in fault.remedy


def test_too_few_feeders_are_explained():
    found = faults(cabled.layout(grid(4, 4)), cabled.cabling((-500, 0, 2)))
    assert "16 turbines need at least 3 feeders of 70 MW, not 2" in found[0].words
    assert "max_feeders" in found[0].remedy


def test_the_reachable_area_leaves_out_what_is_closed_or_cut_off():
    site = Area(shapely.box(-1000, -1000, 3000, 1000))
    assert reachable_area(cabled.cabling(), site) is site
    assert reachable_area(cabled.cabling(closed=[RING]), site).shape.area == pytest.approx(8e6 - 1e6)
    assert reachable_area(cabled.cabling(within=TWO_PARTS), site).shape.area == pytest.approx(1200 * 200)
    assert reachable_area(cabled.cabling(closed=[site.shape]), site).is_empty


def test_a_network_is_the_same_on_any_threads_and_after_pickling():
    layout, cabling = cabled.random_site(3)
    farms = [cabled.farm(cabling)] * 2
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(
            lambda farm, workers: route(farm, layout, 0.1, workers=workers), farms, (1, 3)
        )
    assert check_network(first, layout) == []
    third = route(cabled.farm(pickle.loads(pickle.dumps(cabling))), layout, 0.1)
    assert describe(first) == describe(second) == describe(third)


def test_a_stop_hurries_to_a_valid_network():
    (stop := Event()).set()
    layout, cabling = cabled.random_site(4)
    assert check_network(route(cabled.farm(cabling), layout, 1e6, stop), layout) == []


def test_the_price_by_load_is_that_of_the_cheapest_cable():
    farm = cabled.farm(cabled.cabling())
    assert price_by_load(farm, [cabled.rated(10)]).tolist() == [206, 206, 206, 287, 287, 406, 406]
    assert price_by_load(farm, [cabled.rated(10), cabled.rated(30)]).tolist() == [206, 287, 406]


def test_a_loss_is_worth_its_hours_at_the_price_or_else_at_a_rough_lcoe():
    farm = cabled.farm(cabled.cabling(voltage_kv=66), finance=Finance({"availability": 4}, costs=COSTS))
    turbine, conditions = farm.catalogue.main, farm.wind.conditions_at(30)
    power_mw = lone_power_w(FlorisEngine(farm.wake.model, [turbine], farm.wind), conditions) / 1e6
    hours, net_mwh = 0.96 * 8760 * np.array([(power_mw / 5) ** 2, power_mw]) @ conditions.weight
    assert loss_worth_per_mw(farm) == pytest.approx(hours * 110 * ANNUITY, rel=0.02)
    unpriced = replace(farm, finance=replace(farm.finance, costs=replace(COSTS, price_per_mwh=None)))
    assert loss_worth_per_mw(unpriced) == pytest.approx(hours * 20e6 / net_mwh, rel=0.02)


def test_a_thicker_cable_is_laid_where_its_lower_loss_pays():
    layout, cabling = cabled.layout([(1000, 0)], 30), cabled.cabling(voltage_kv=33)
    assert valid(layout, cabling).links[0].cable == TYPES[0]
    finance = Finance(costs=COSTS)
    worth = loss_worth_per_mw(cabled.farm(cabling, finance=finance))
    prices = [cable.cost_per_m + worth * cable.ohm_per_km / 1000 * (30 / 33) ** 2 for cable in TYPES]
    assert valid(layout, cabling, finance=finance).links[0].cable == TYPES[np.argmin(prices)] != TYPES[0]
    assert price_by_load(cabled.farm(cabling, finance=finance), layout.turbines)[0] == pytest.approx(
        min(prices)
    )
