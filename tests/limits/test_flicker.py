import pickle
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely

from tests import kit
from windscout.farm.houses import Houses
from windscout.farm.layout import LayoutBatch
from windscout.farm.limits import FlickerSettings, Limits
from windscout.farm.terrain import Terrain
from windscout.limits.flicker import FlickerLimit, flicker_at, map_flicker
from windscout.limits.flicker_maps import sum_loads
from windscout.limits.shadows import Rotors, above_ground, cast_shadows
from windscout.limits.sun import Sun, sun_positions

BIG = replace(kit.turbine("nrel_5MW"), name="big", rotor_diameter_m=160.0, hub_height_m=140.0)
SMALL = replace(BIG, name="small", rotor_diameter_m=120.0, hub_height_m=90.0)
USUAL = {"hours_per_year": 30, "minutes_per_day": 30}


class Incline(Terrain):
    def elevation_m(self, xy_m):
        return 200 + 0.05 * xy_m[..., 0]


def farm_of(xy, houses, limits=USUAL, types=None, terrain=None, **changes):
    names = tuple(f"H{i + 1}" for i in range(len(houses)))
    houses = Houses(names, np.reshape(houses, (-1, 2)), np.full((2, len(names)), np.inf))
    return kit.farm(
        xy,
        boundary=shapely.box(-1000, -1000, 1000, 1000),
        types=types or [BIG] * len(xy),
        site={"houses": houses, "terrain": terrain or Terrain()},
        limits=Limits(flicker=FlickerSettings(52.0, **limits)),
        **changes,
    )


def simulation(farm, *layouts):
    return SimpleNamespace(layouts=LayoutBatch.of(farm.turbines, np.array(layouts, float)))


def ring(count, low_m, high_m):
    rng = np.random.default_rng(0)
    angle, radius = rng.uniform(0, 2 * np.pi, count), rng.uniform(low_m, high_m, count)
    return radius[:, None] * np.column_stack([np.sin(angle), np.cos(angle)])


@pytest.mark.parametrize("place", [(52.0, 0.0), (-33.9, 151.2), (70.5, -150.0)])
def test_the_sun_is_that_of_spa_for_each_minute(place):
    from pvlib.solarposition import spa_python

    minutes = np.arange(0, 525_600, 173)
    spa = spa_python(pd.Timestamp("2025-01-01", tz="UTC") + pd.to_timedelta(minutes, unit="min"), *place)
    azimuth, elevation, _ = (each[minutes] for each in sun_positions(*place))
    up = spa["apparent_elevation"].to_numpy() > 1
    assert np.abs(elevation - spa["apparent_elevation"])[up].max() < 1e-4
    assert np.abs((azimuth - spa["azimuth"] + 180) % 360 - 180)[up].max() < 2e-4


def test_one_turbine_at_52_north():
    farm = farm_of([(0, 0)], [(800, 0), (0, 500), (0, -500)])
    hours, minutes = flicker_at(farm, farm.initial, farm.site.houses.xy_m)
    assert hours == pytest.approx([36.8, 113.5, 0], abs=0.06)  # from a count on `spa_python`'s own minutes
    assert minutes.tolist() == [46, 77, 0]


@pytest.mark.parametrize(
    ("north_deg", "hours", "minutes", "tolerance"),
    [
        (0, [17.87, 0, 166.70, 252.25, 152.18], [22, 0, 77, 140, 62], 0.01),  # meinSchattenMeinEcho
        (0.139, [18.1, 0, 167.5, 253.2, 152.3], [22, 0, 76, 140, 59], 0.003),  # a count on `spa_python`
    ],
)
def test_the_german_example(shared, north_deg, hours, minutes, tolerance):
    turbines, houses = (
        pd.read_csv(shared / "inputs/sound" / f"german-{name}.csv", sep=";", decimal=",")
        for name in ("turbines", "dwellings")
    )
    turbines, place = turbines[:10], ["Ost ", "Nord ", "Z"]
    hubs_m = turbines[place].to_numpy() + np.outer(turbines["Hub height"], [0, 0, 1])
    rotors = Rotors(hubs_m, turbines["Rotor diameter"].to_numpy() / 2, np.repeat([1874.0, 1533.0], [7, 3]))
    sun = Sun.over(FlickerSettings(53.1166, 8.8261, north_deg))
    by_day = cast_shadows(sun, rotors, houses[place][:5].to_numpy() + np.array([0, 0, 2])).by_day
    assert by_day.sum(axis=1) / 60 == pytest.approx(hours, rel=tolerance)
    assert by_day.max(axis=1) == pytest.approx(minutes, abs=1)


def test_the_count_is_that_of_the_formula_on_every_minute():
    """The places lie under, beside, above and far from the rotors, in the tropics far from Greenwich."""
    settings, rng = FlickerSettings(-12.0, 170.0, 2.5), np.random.default_rng(1)
    azimuth, elevation, _ = sun_positions(-12.0, 170.0)
    up = np.flatnonzero(elevation > 3)
    a, slope, day = np.radians(azimuth[up] + 2.5), np.tan(np.radians(elevation[up])), (up + 680) // 1440 % 365
    sine, cosine = np.sin(a), np.cos(a)
    rotors = Rotors(np.array([(0, 0, 100.0), (300, 20, 60)]), np.array([80.0, 50]), np.array([900.0, 2500]))
    places_m = np.vstack([(0, 0, 2), (40, 0, 120), (-200, 0, 400), rng.normal(0, (600, 200, 40), (20, 3))])
    shadows = cast_shadows(Sun.over(settings), rotors, places_m)
    for place_m, by_day, by_rotor in zip(places_m, shadows.by_day, shadows.by_rotor, strict=True):
        x, y, z = (rotors.hubs_m - place_m).T[..., None]
        u = x * sine + y * cosine
        shaded = (u > 0) & (
            (x * cosine - y * sine) ** 2 + (u * slope - z) ** 2 <= rotors.radius_m[:, None] ** 2
        )
        shaded &= x**2 + y**2 + z**2 <= rotors.reach_m[:, None] ** 2
        assert by_rotor == pytest.approx(shaded.sum(axis=1), abs=1)
        assert np.sort(by_day) == pytest.approx(np.sort(np.bincount(day, shaded.any(axis=0), 365)), abs=1)


def test_neighbours_stopped_turbines_and_the_ground_count():
    alone, house_m = farm_of([(0, 0)], []), np.array([(800.0, 0)])
    expected = flicker_at(alone, alone.initial, house_m)
    beside = farm_of([(0, 9000)], [], neighbors=alone.initial)
    assert flicker_at(beside, beside.initial, house_m) == expected
    assert flicker_at(alone, replace(alone.initial, modes=(("off", "off"),)), house_m) == expected
    downhill = farm_of([(0, 0)], [], types=[replace(BIG, hub_height_m=180.0)], terrain=Incline())
    assert flicker_at(downhill, downhill.initial, house_m) == expected


def test_the_figure_covers_the_shadow_and_its_nodes_are_exact():
    farm = farm_of([(0, 0)], [], limits={"reach_m": 900}, neighbors=kit.layout([(50_000, 0)]))
    raster, hours = map_flicker(farm, farm.initial)
    assert raster.read(hours, np.array([(800, 0), (0, 500)])) == pytest.approx([36.8, 113.5], rel=0.02)
    assert not hours[[0, -1]].any() and not hours[:, [0, -1]].any()
    assert np.ptp(raster.nodes_m[..., 0]) < 2000


def test_a_limit_binds_only_with_a_figure_and_houses():
    assert FlickerLimit.of(farm_of([(0, 0)], [])) is None
    assert FlickerLimit.of(farm_of([(0, 0)], [(800, 0)], limits={})) is None
    assert FlickerLimit.of(kit.study()) is None


def test_a_finding_names_the_house_the_shortfall_and_the_turbines():
    farm = farm_of([(-900, 0), (0, 0), (0, 3000)], [(0, -2000), (800, 0)])
    day, year = FlickerLimit.of(farm).findings(simulation(farm, farm.initial.xy_m))[0]
    assert (year.rule, year.house, year.turbines, year.unit) == ("flicker", "H2", ("T2", "T1"), "h/year")
    assert (day.limit, day.actual, day.unit, day.is_waived) == (30, 46, "min/day", False)
    assert "house H2 gets 46 minutes" in str(day) and "16 more" in str(day) and "Move T2 and T1" in day.remedy


@pytest.mark.parametrize("limits", [USUAL, {"hours_per_year": 30}, {"minutes_per_day": 0}])
def test_what_stands_already_is_waived_until_others_add_to_it(limits):
    start, adding, moved = [(0, 0), (0, 3000)], [(0, 0), (1900, 300)], [(5, 0), (0, 3000)]
    farm = farm_of(start, [(800, 0)], limits, locked=frozenset({"T1"}))
    limit, layouts = FlickerLimit.of(farm), simulation(farm, start, adding, moved)
    waived = [{finding.is_waived for finding in findings} for findings in limit.findings(layouts)]
    assert waived == [{True}, {False}, {False}]
    assert [limit.room(xy).min() >= 0 for xy in layouts.layouts.xy_m] == [True, False, False]
    assert (limit.excess(layouts)[:2, 0] > 0).tolist() == [False, True]
    assert limit.loads.kind.tolist() == [-1, 0] and limit.loads.allowance.min() == 0


@pytest.mark.parametrize(("terrain", "error"), [(Terrain(), 0.04), (Incline(), 0.1)], ids=["flat", "hilly"])
def test_the_maps_agree_with_the_count(terrain, error):
    for turbine in (BIG, SMALL):
        farm = farm_of([(0, 0)], ring(300, 400, 2400), types=[turbine], terrain=terrain)
        limit = FlickerLimit.of(farm)
        exact = limit.loads.allowance - limit.room(farm.initial.xy_m)
        mapped = sum_loads(limit.loads, above_ground(farm, np.zeros((1, 1, 2)), turbine.hub_height_m))[0]
        assert (limit.loads.maps.shape[1] > 1) == isinstance(terrain, Incline)
        assert np.abs(mapped - exact).sum() < error * exact.sum()
        assert mapped[:, 0].sum() == pytest.approx(exact[:, 0].sum(), rel=0.01)


def test_room_and_excess_tell_what_the_findings_do():
    neighbors = kit.layout([(2500, 0)], [SMALL])
    farm = farm_of(ring(4, 0, 900), ring(60, 1000, 2000), types=[BIG, SMALL] * 2, neighbors=neighbors)
    limit = pickle.loads(pickle.dumps(FlickerLimit.of(farm)))
    layouts = simulation(farm, *np.random.default_rng(2).uniform(-900, 900, (20, 4, 2)))
    broken = np.array(
        [
            [any(f.house == name and not f.is_waived for f in findings) for name in farm.site.houses.names]
            for findings in limit.findings(layouts)
        ]
    )
    room, excess = (
        np.array([limit.room(xy).min(axis=1) for xy in layouts.layouts.xy_m]),
        limit.excess(layouts),
    )
    assert 0.1 < broken.mean() < 0.9 and np.array_equal(room < 0, broken)
    assert (excess[broken] > 0).all()
    assert np.median((excess + room)[np.abs(room) < 0.5]) < 0.1  # it is more where shadows overlap
