"""The exact check of a network: the published ones pass it, and each rule can be broken."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from tests.economics import cabled
from tests.economics.cabled import TYPES
from windscout.economics.cables.check import check_network
from windscout.economics.cables.given import network_as_given
from windscout.economics.cables.losses import rated_loss_mw
from windscout.farm.cables import CableType, GivenLink

ROW = [(1000, 0), (2000, 0), (3000, 0)]
CHAIN = ["T1 S1", "T2 T1", "T3 T2"]


def given(xy, links, *substations, mw=10, cable=None, **others):
    """A link is its two ends, perhaps in a tuple with its bends."""
    rows = [(link,) if isinstance(link, str) else link for link in links]
    network = tuple(GivenLink(tuple(ends.split()), cable, tuple(bends)) for ends, *bends in rows)
    layout = cabled.layout(xy, mw)
    return network_as_given(cabled.cabling(*substations, network=network, **others), layout), layout


def faults(*arguments, **options):
    return check_network(*given(*arguments, **options))


@pytest.mark.parametrize(
    ("name", "length_m", "cost"), [("Regular", 139_479.9, 40_586_828), ("Irregular", 134_904.7, 43_229_157)]
)
def test_the_published_networks_are_valid_and_cost_what_their_sources_say(shared, name, length_m, cost):
    layout, cabling = cabled.published(shared, name)
    network = network_as_given(cabling, layout)
    assert check_network(network, layout) == []
    assert network.length_m == pytest.approx(length_m, abs=0.05)
    assert network.cost == pytest.approx(cost, abs=0.5)
    assert network.feeders == 11
    # SOURCES.md: every link has the smallest type that carries its load.
    untyped = replace(cabling, network=tuple(GivenLink(link.ends) for link in cabling.network))
    assert network_as_given(untyped, layout).cost == pytest.approx(cost, abs=0.5)


def test_the_regular_network_loses_what_the_specification_says(shared):
    layout, cabling = cabled.published(shared, "Regular", voltage_kv=66)
    assert rated_loss_mw(network_as_given(cabling, layout)) == pytest.approx(5.3415, abs=5e-5)
    assert rated_loss_mw(network_as_given(replace(cabling, voltage_kv=None), layout)) == 0


def test_a_given_network_is_directed_and_loaded_whatever_the_order_of_its_ends():
    network, _ = given(ROW, ["T2 T3", ("S1 T1", (200, 50), (700, 50)), "T2 T1"], mw=[10, 6.2, 15])
    assert [(k.start, k.end, k.load_mw, k.cable.name) for k in network.links] == [
        ("T3", "T2", 15, "95"),
        ("T1", "S1", 31.2, "240"),
        ("T2", "T1", 21.2, "95"),
    ]
    assert network.links[1].path_m.tolist() == [[1000, 0], [700, 50], [200, 50], [0, 0]]


def test_a_cable_that_is_just_full_is_valid_and_one_kilowatt_more_is_not():
    cable = CableType("tight", 9.9, 100)  # 3.3 + 3.3 + 3.3 is not 9.9 in floating point
    assert faults(ROW, CHAIN, (0, 0, 1, 9.9), mw=3.3, types=(cable,)) == []
    (fault,) = faults(ROW, CHAIN, mw=[3.3, 3.301, 3.3], types=(cable,))
    assert (fault.turbines, fault.limit, fault.actual, fault.unit) == (("T1",), 9.9, 9.901, "MW")


def test_the_check_works_out_loads_itself():
    network, layout = given(ROW, CHAIN, mw=15, cable=TYPES[0])
    understated = replace(network, links=tuple(replace(link, load_mw=1) for link in network.links))
    assert [fault.actual for fault in check_network(understated, layout)] == [45]


def test_a_turbine_without_a_route_is_named():
    (fault,) = faults(ROW, ["T1 S1", "T3 T2"])
    assert fault.turbines == ("T2", "T3")
    assert "no chain of cables leads from T2, T3" in fault.words


@pytest.mark.parametrize("link", [("T3 S1", (1500, 500)), "T2 T2", "T1 T2", "T3 S2", ("S1 S2", (1500, -500))])
def test_a_second_route_is_a_loop(link):
    (fault,) = faults(ROW, [*CHAIN, link], (0, 0), (4000, 0))
    assert "closes a loop" in fault.words


@pytest.mark.parametrize(("link", "name"), [("T3 T9", "T9"), ("A B", "A")])
def test_an_unknown_end_is_named(link, name):
    (fault,) = faults(ROW, [*CHAIN, link])
    assert f"ends at {name}, which is neither" in fault.words


def test_a_path_has_to_end_at_its_nodes():
    network, layout = given(ROW, CHAIN)
    (fault,) = check_network(network, layout.at(np.array([*ROW[:2], (3000, 0.01)])))
    assert fault.words == "the cable from T3 to T2 ends 0.010 m from T3"


def test_the_limits_of_a_substation():
    xy, star = [(1000, 0), (0, 1000), (-1000, 0)], ["T1 S1", "T2 S1", "T3 S1"]
    assert faults(xy, star, (0, 0, 3, 30)) == []
    found = faults(xy, star, (0, 0, 2, 29))
    assert [(f.limit, f.actual, f.unit) for f in found] == [(2, 3, "feeders"), (29, 30, "MW")]
    assert [f.unit for f in faults(ROW, CHAIN, (0, 0, math.inf, 29))] == ["MW"]


FAN = [(2000, 1000), (2000, -1000)]
BEHIND = [(1000, 0), (3000, 0), (1000, 500)]  # T2's feeder runs through T1
CROSSINGS = {
    "in the open": (FAN, [("T1 S1", (1000, -500)), ("T2 S1", (1000, 500))]),
    "at a shared corner": (FAN, [("T1 S1", (1000, 0), (500, -300)), ("T2 S1", (1000, 0), (500, 300))]),
    "after a shared stretch": (
        FAN,
        [("T1 S1", (1500, 0), (1000, 0), (500, -300)), ("T2 S1", (1400, 0), (900, 0), (500, 300))],
    ),
    "at a tower": (BEHIND, [("T1 S1", (500, -300)), "T2 S1", "T3 T1"]),
    "by way of two towers": (
        [*BEHIND, (2000, 0), (2000, -500)],
        ["T1 S1", "T2 S1", "T3 T1", "T4 T1", "T5 T4"],
    ),
    "straight links": ([(1000, 1000), (1000, 0), (0, 1000)], ["T1 S1", "T2 S1", "T3 T2"]),
    "itself": ([(2000, 0)], [("T1 S1", (500, 500), (1500, 500))]),
    "by a decimetre": ([(2000, 0), (1000, -0.1), (1000, 500)], ["T1 S1", "T2 T3", "T3 S1"]),
}
TOUCHES = {
    "at a shared corner": (FAN, [("T1 S1", (1000, 0), (500, 300)), ("T2 S1", (1000, 0), (500, -300))]),
    "along a shared stretch": (
        FAN,
        [("T1 S1", (1500, 0), (1000, 0), (500, 300)), ("T2 S1", (1400, 0), (900, 0), (500, -300))],
    ),
    "all the way to the substation": (FAN, [("T1 S1", (1000, 100)), ("T2 S1", (1000, 100))]),
    "at a tower": (BEHIND, [("T1 S1", (500, 300)), "T2 S1", "T3 T1"]),
    "bending round a tower": (
        [(1000, 0), (1000, 1000), (500, 300)],
        ["T1 T3", ("T2 S1", (1000, 0)), "T3 S1"],
    ),
    "on top of each other": (BEHIND, ["T1 S1", "T2 S1", "T3 T1"]),
    "by a rounding": ([(2000, 0), (1000, -0.001), (1000, 500)], ["T1 S1", "T2 T3", "T3 S1"]),
}


def turned(xy, links, angle):
    """The arguments of `faults`, turned about the substation and moved to where UTM has its roundings."""

    def move(point):
        z = complex(*point) * np.exp(1j * angle) + complex(497_620.7, 5_730_622)
        return round(z.real, 3), round(z.imag, 3)

    links = [link if isinstance(link, str) else (link[0], *map(move, link[1:])) for link in links]
    return [move(point) for point in xy], links, move((0, 0))


@pytest.mark.parametrize("angle", [0, 0.7, 4])
@pytest.mark.parametrize("name", CROSSINGS)
def test_cables_that_change_sides_cross(name, angle):
    (fault,) = faults(*turned(*CROSSINGS[name], angle))
    assert " crosses " in fault.words


@pytest.mark.parametrize("angle", [0, 0.7, 4])
@pytest.mark.parametrize("name", TOUCHES)
def test_cables_may_touch(name, angle):
    assert faults(*turned(*TOUCHES[name], angle)) == []


def test_a_cable_may_follow_the_edge_of_a_closed_area_but_not_enter_it():
    assert faults(ROW, CHAIN, closed=[shapely.box(1200, 0, 1700, 300)]) == []
    (fault,) = faults(ROW, CHAIN, closed=[shapely.box(0, 50, 50, 90), shapely.box(1200, -0.01, 1700, 300)])
    assert (fault.source, fault.turbines) == ("area 2", ("T2", "T1"))
    assert fault.actual == pytest.approx(500, abs=0.01)


def test_the_seam_between_two_closed_areas_is_closed():
    (fault,) = faults(ROW, CHAIN, closed=[shapely.box(1200, 0, 1700, 300), shapely.box(1200, -300, 1700, 0)])
    assert "runs through" in fault.words


def test_the_boundary_binds_cables_only_where_they_have_to_keep_to_it(shared):
    layout, cabling = cabled.published(shared, "Regular", within=cabled.published_site(shared))
    (fault,) = check_network(network_as_given(cabling, layout), layout)
    assert set(fault.turbines) == {"T57", "T66"}  # SOURCES.md: 56–65, for about 900 m
    assert fault.actual == pytest.approx(900, rel=0.03)
