"""The substations, the types of cable and the areas closed to them."""

import json
import math

import numpy as np
import pytest
from pyproj import Transformer

from tests.rasters import box, is_allowed, warnings_of, words_of
from windscout.legality.check import check, tightest

TYPES = {"95": {"capacity_mw": 15, "cost_per_m": 206}, "240": {"capacity_mw": 25, "cost_per_m": 287}}
UTM = {"boundary": box(500_000, 5_700_000, 503_000, 5_703_000), "crs": "EPSG:32631"}
WALL = box(1800, -500, 1900, 3500)


def cables(**keys):
    return {"substations": [[1000, 1000]], "types": TYPES} | keys


def stations(farm):
    return [(s.name, *s.xy_m, s.max_feeders, s.capacity_mw) for s in farm.site.cabling.substations]


def test_substations_as_points_keys_and_files(load, write):
    write(
        "more.csv", "Name;Easting;Northing;Max feeders;Capacity (kW)\nEast;2500,5;100;3;\n;2500;900;;40000\n"
    )
    listed = [[0, 0], {"name": "Hub", "x": 900, "y": "1km", "max_feeders": 2, "capacity_mw": 30}, "more.csv"]
    farm = load(cables=cables(substations=listed))
    assert stations(farm) == [
        ("S1", 0, 0, math.inf, math.inf),
        ("Hub", 900, 1000, 2, 30),
        ("East", 2500.5, 100, 3, math.inf),
        ("S4", 2500, 900, math.inf, 40),
    ]
    assert farm.origin.warnings == () and "Hub at (900.0, 1000.0), for at most 2 feeders" in words_of(farm)


@pytest.mark.parametrize("lone", [[5, 7], {"x": 5, "y": 7}])
def test_a_lone_substation_needs_no_list(load, lone):
    assert stations(load(cables=cables(substations=lone))) == [("S1", 5, 7, math.inf, math.inf)]


@pytest.mark.parametrize(
    ("row", "names"), [("Total,2700,2650,7", ["A", "B"]), ("Total,0,900,7", ["A", "B", "Total"])]
)
def test_a_row_of_sums_is_no_substation(load, write, row, names):
    write("s.csv", f"name,x,y,max_feeders\nA,100,50,4\nB,2600,2600,3\n{row}\n")
    farm = load(cables=cables(substations="s.csv"))
    assert [each.name for each in farm.site.cabling.substations] == names
    assert "Total" in warnings_of(farm)


def test_substations_in_degrees_land_in_the_working_system(load, write):
    degrees = Transformer.from_crs(32631, 4326, always_xy=True).transform(501_000, 5_702_000)
    point = {"type": "Point", "coordinates": degrees}
    feature = {"type": "Feature", "geometry": point, "properties": {"name": "OSS", "capacity_mw": 80}}
    write("s.geojson", json.dumps({"type": "FeatureCollection", "features": [feature]}))
    write("s.csv", "name,lon,lat,capacity_mw\nOSS,{},{},80\n".format(*degrees))
    for file in ("s.geojson", "s.csv"):
        ((name, *numbers),) = stations(load(site=UTM, cables=cables(substations=file)))
        assert name == "OSS" and numbers == pytest.approx([501_000, 5_702_000, math.inf, 80], abs=1e-3)


def test_swapped_axes_are_warned_of(load):
    farm = load(site=UTM | {"crs": None}, cables=cables(substations=[5_702_000, 501_000]))
    assert "the axes look swapped" in warnings_of(farm)


def test_a_numbered_substation_gives_way_to_a_turbines_name(load, write):
    write("old.csv", "name,x,y\nS1,0,0\nS2,900,0\n")
    assert stations(load(layout={"initial": "old.csv"}, cables=cables()))[0][0] == "Substation 1"


def test_turbines_keep_the_ellipse_of_their_spacing_from_a_substation(load):
    site = {"spacing": {"along": 600, "across": 300, "direction": 90}}
    initial = [[1590, 1000], [1000, 1301], [1000, 720]]
    farm = load(site=site, layout={"initial": initial, "locked": "T3"}, cables=cables())
    verdict = check(farm, farm.initial)
    (broken,), (waived,) = verdict.violations, verdict.waived
    assert (broken.rule, broken.source, broken.turbines) == ("spacing", "cables.substations", ("T1", "S1"))
    assert (broken.required_m, broken.actual_m) == pytest.approx((600, 590))
    assert waived.turbines == ("T3", "S1") and waived in tightest(farm, farm.initial)
    angle = np.radians(np.arange(0, 360, 0.7))
    ring_m = np.column_stack([600 * np.cos(angle), 300 * np.sin(angle)])
    assert not any(is_allowed(farm, *(1000 + ring_m * (1 - 1e-9))))
    assert all(is_allowed(farm, *(1000 + ring_m * 1.001)))


def test_land_that_no_cable_reaches_is_not_allowed(load):
    places = [1700, 200], [1850, 200], [2200, 200]
    farm = load(cables=cables(exclusions=[WALL], area="site"))
    assert is_allowed(farm, *places) == [True, False, False]
    assert "2.04 km² of the site (28.7%) is cut off" in warnings_of(farm)  # 766 m of 2,666
    for keys in ({}, {"area": "site", "substations": [[1000, 1000], [2500, 2500]]}):
        farm = load(cables=cables(exclusions=[WALL], **keys))
        assert is_allowed(farm, *places) == [True, False, True] and farm.origin.warnings == ()


def test_a_point_closes_something_only_with_a_setback(load, refusal, write):
    write("wreck.csv", 'wkt\n"POINT (2000 2000)"\n')
    ((name, area),) = load(
        cables=cables(exclusions={"file": "wreck.csv", "setback": 100})
    ).site.cabling.closed
    assert name == "wreck" and area.shape.area == pytest.approx(math.pi * 100**2, rel=0.002)
    point = {"type": "Point", "coordinates": [3.01, 51.46]}
    write("wreck.geojson", json.dumps({"type": "Feature", "geometry": point, "properties": {}}))
    closed = cables(substations=[500_100, 5_700_100], exclusions="wreck.geojson")
    assert "exclude nothing without a setback" in refusal(site=UTM, cables=closed)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"substations": []}, "empty list"),
        ({"substations": [[5, 5], [5, 5.5]]}, "S1 and S2 are in one place"),
        ({"substations": {"name": "T3", "x": 0, "y": 0}}, "has the name of a turbine"),
        ({"substations": [{"name": "A", "x": x, "y": 0} for x in (0, 900)]}, "two substations are named"),
        ({"substations": [[100 * i, 0] for i in range(51)]}, "limit of 50"),
        ({"substations": {"x": 0, "y": 0, "capacity_mw": 39}}, "only 7 of the 8 turbines"),
        ({"substations": {"x": 0, "y": 0, "max_feeders": 1}}, "only 5 of the 8 turbines"),
        ({"types": {"thin": {"capacity_mw": 3, "cost_per_m": 90}}}, "no cable carries even one turbine"),
        ({"types": {"capacity_mw": 30, "cost_per_m": 90}}, "each under its name"),
        ({"types": {"95": {"capacity_mw": 30}}}, "`cables.types.95.cost_per_m` is missing"),
        ({"voltage_kv": 66_000}, "`cables.voltage_kv` is"),
        ({"exclusions": [box(900, 900, 1100, 1100)]}, "S1: it lies inside cable exclusion 1"),
        ({"substations": [-30, 100], "area": "site"}, "30.000 m outside the boundary"),
    ],
)
def test_refusals(refusal, keys, words):
    assert words in refusal(cables=cables(**keys))


def test_a_substation_or_a_locked_turbine_behind_a_barrier_is_refused(refusal):
    walled = cables(exclusions=[WALL], area="site")
    assert "from where turbines may stand" in refusal(
        site={"exclusions": [box(-9, -9, 1850, 2700)]}, cables=walled
    )
    layout = {"initial": [[0, 0], [2500, 0]], "locked": "T2"}
    assert "from T2, which may not move" in refusal(layout=layout, cables=walled)


def test_the_cables_must_carry_every_type_on_offer(refusal):
    offer = {"turbine_types": {"big": "iea_22MW"}, "layout": {"types": ["nrel_5MW", "big"]}}
    assert "one big is rated 22" in refusal(**offer, cables=cables(types={"95": TYPES["95"]}))


def test_losses_that_are_asked_for_in_part_or_twice_are_warned_of(load):
    some = TYPES | {"95": TYPES["95"] | {"ohm_per_km": 0.25}}
    every = some | {"240": TYPES["240"] | {"ohm_per_km": 0.1}}
    assert "also need `ohm_per_km` for `240`" in warnings_of(load(cables=cables(types=some, voltage_kv=33)))
    assert "also need `cables.voltage_kv`" in warnings_of(load(cables=cables(types=every)))
    farm = load(cables=cables(types=every, voltage_kv="33 kV"), losses={"Electrical": 2, "export cable": 1})
    (warning,) = farm.origin.warnings
    assert farm.site.cabling.has_losses and "`Electrical` is taken off on top" in warning
