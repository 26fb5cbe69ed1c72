import pickle
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import windscout
from tests import kit
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind import Wind
from windscout.farm.climate.wind_grid import WindGrid
from windscout.farm.layout import LayoutBatch
from windscout.farm.limits import Limits, MeasuredAmbient, TurbulenceSettings
from windscout.farm.turbine import Turbine
from windscout.limits.turbulence import TurbulenceLimit, required_iref

# It runs from 9.5 to 10.5 m/s, so that only 10 m/s has a wake.
TOY = Turbine("toy", 100.0, 100.0, np.array([9.5, 10.5]), np.full(2, 1e6), np.full(2, 0.8))
REAL = replace(kit.turbine("nrel_5MW"), iref=0.14)
TALL = replace(REAL, name="tall", rotor_diameter_m=150.0, hub_height_m=140.0, iref=0.16)
SECTORS = np.arange(0.0, 360, 30)
EVEN = Wind(Rose(SECTORS, np.array([10.0]), np.full((12, 1), 1 / 12), 0.06), 100.0)
SKEWED = Wind(
    Rose.from_weibull(SECTORS, np.arange(1.0, 13), np.linspace(7, 12, 12), np.full(12, 2.2), 0.06),
    90.0,
    north_deg=7.0,
)
MEASURED = MeasuredAmbient(np.array([4.0, 30]), np.outer([0.08, 0.11, 0.09, 0.1], [8.6, 28.1]))
FOUR = [(0, 0), (300, 0), (700, 50), (0, 500)]
NORMAL_AT_10 = 13.1  # σ in m/s for a reference intensity of 1
AMBIENT, WAKE = 1.2 / NORMAL_AT_10, 10 / (1.5 + 0.8 * 4 / 0.8**0.5) / NORMAL_AT_10  # at 4 D


def farm_of(xy, types=None, wind=EVEN, ambient=AMBIENT, wohler=10.0, **changes):
    limits = Limits(turbulence=TurbulenceSettings(ambient, wohler))
    return kit.farm(xy, types=types or [TOY] * len(xy), wind=wind, limits=limits, **changes)


def needed(farm):
    return required_iref(farm, farm.initial)[0]


def waked(share):
    return (share * (AMBIENT**2 + WAKE**2) ** 5 + (1 - share) * AMBIENT**10) ** 0.1


def simulation(farm, *layouts):
    return SimpleNamespace(layouts=LayoutBatch.of(farm.turbines, np.array(layouts, float)))


@pytest.mark.parametrize(
    ("xy", "wohler", "expected"),
    [
        ([(0, 0), (400, 0)], 10, [0.174457] * 2),
        (FOUR, 10, [0.203463, 0.206564, 0.174486, 0.163365]),
        (FOUR, 4, [0.156910, 0.164059, 0.141349, 0.141579]),
    ],
)
def test_the_intensities_are_those_of_pywake(xy, wohler, expected):
    assert needed(farm_of(xy, wohler=wohler)) * NORMAL_AT_10 / 10 == pytest.approx(expected, abs=2e-5)


def test_horns_rev_as_built(shared):
    changes = {"wind": {"direction_step": "given"}}
    farm = windscout.load(shared / "inputs/projects/horns-rev-1.yaml", changes=changes)
    iref, speed_ms = required_iref(
        replace(farm, limits=Limits(turbulence=TurbulenceSettings(0.1))), farm.initial
    )
    assert (iref.max(), speed_ms[iref.argmax()]) == (pytest.approx(0.1261, abs=5e-5), 12)


def test_wakes_reach_ten_diameters_of_their_source_and_neighbours_cast_them():
    assert needed(farm_of([(0, 0), (1000.1, 0)])) == pytest.approx([AMBIENT] * 2)
    assert (needed(farm_of([(0, 0), (600, 800)])) > 1.01 * AMBIENT).all()
    small, large = needed(farm_of([(0, 0), (1500, 0)], [TOY, replace(TOY, rotor_diameter_m=375.0)]))
    assert (small, large) == pytest.approx((waked(0.06), AMBIENT))
    assert needed(farm_of([(0, 0)], neighbors=kit.layout([(0, -400)], [TOY]))) == pytest.approx([waked(0.06)])


def test_a_single_direction_is_not_spread_and_turns_with_north():
    wind = Wind(Rose(np.array([0.0]), np.array([8.0]), np.ones((1, 1)), 0.06), 100.0, north_deg=90.0)
    assert needed(farm_of([(0, 0), (400, 0)], wind=wind)) == pytest.approx([waked(1), AMBIENT])


def test_the_rose_is_that_at_the_speed_and_skips_speeds_that_never_occur():
    frequency = np.zeros((12, 3))
    frequency[3, 0], frequency[9, 2] = 0.9, 0.1  # from the east at 9.5 m/s, and from the west at 11.5
    wind = Wind(Rose(SECTORS, np.array([9.5, 10, 11.5]), frequency, 0.06), 100.0, direction_step_deg=None)
    assert needed(farm_of([(0, 0), (400, 0)], wind=wind)) == pytest.approx(
        waked(0.72 * np.array([0.75, 0.25]))
    )


def test_a_wind_grid_gives_each_turbine_its_own_rose():
    frequency = np.full((2, 2, 12), 1 / 24)
    frequency[:, 0, 3] = frequency[:, 1, 0] = 13 / 24  # the west has more east wind, and the east more north
    a_ms, k = np.full((2, 2, 12), 9.0), np.full((2, 2, 12), 2.0)
    grid = WindGrid(np.array([0.0, 400]), np.array([0.0, 400]), frequency, a_ms, k)
    rose = Rose.from_weibull(SECTORS, frequency.mean(axis=(0, 1)), a_ms[0, 0], k[0, 0], 0.06)
    farm = farm_of([(0, 0), (400, 0)], wind=Wind(rose, 100.0, direction_step_deg=None, grid=grid))
    assert needed(farm) == pytest.approx(waked(0.72 * np.array([13, 1]) / 24), rel=1e-6)


def test_mixed_types_and_a_measured_ambient_agree_with_a_sum_over_directions():
    xy, types = np.random.default_rng(0).uniform(0, 1500, (6, 2)), [REAL, TALL] * 3
    rose = Rose(SECTORS, np.array([10.0]), np.arange(1.0, 13)[:, None] / 78, 0.06)
    wind = Wind(rose, 90.0, shear=0.2, direction_step_deg=None, north_deg=7.0)
    direction, speed = np.arange(0.005, 360, 0.01), np.arange(7.0, 26)[:, None]
    share = rose.frequency[((direction + 15) // 30).astype(int) % 12, 0] / 3000
    expected = []
    for place, turbine in zip(xy, types, strict=True):
        wake = np.zeros((len(speed), len(direction)))
        for (east, north), other in zip(xy - place, types, strict=True):
            if 0 < (s := np.hypot(east, north) / other.rotor_diameter_m) <= 10:
                at_other = speed * (other.hub_height_m / turbine.hub_height_m) ** 0.2
                ct = np.interp(at_other, other.speed_ms, other.thrust_coefficient, right=0) + 1e-30
                inside = abs((direction + 7 - np.degrees(np.arctan2(east, north)) + 180) % 360 - 180) < 10.8
                wake = np.maximum(wake, inside * speed / (1.5 + 0.8 * s / ct**0.5))
        by_sector = np.array([0.08, 0.11, 0.09, 0.1])[((direction + 45) // 90).astype(int) % 4]
        ambient = by_sector * (0.75 * speed * (90 / turbine.hub_height_m) ** 0.2 + 5.6)
        expected.append(((ambient**2 + wake**2) ** 5 @ share) ** 0.1 / (0.75 * speed[:, 0] + 5.6))
    farm = farm_of(xy, types, wind, MEASURED)
    iref, speed_ms = required_iref(farm, farm.initial)
    assert iref == pytest.approx(np.max(expected, axis=1), rel=1e-4)
    assert speed_ms.tolist() == (7 + np.argmax(expected, axis=1)).tolist()


def test_a_limit_binds_only_with_a_class_and_an_ambient():
    assert TurbulenceLimit.of(farm_of([(0, 0)])) is None
    assert TurbulenceLimit.of(kit.farm([(0, 0)], types=[REAL])) is None


def test_a_finding_names_the_turbine_and_the_class_that_would_do():
    farm = farm_of([(0, 0), (400, 0)], [replace(TOY, iref=0.12), TOY])
    (finding,) = TurbulenceLimit.of(farm).findings(simulation(farm, farm.initial.xy_m))[0]
    assert (finding.rule, finding.turbines, finding.limit) == ("turbulence", ("T1",), 0.12)
    assert finding.actual == pytest.approx(waked(0.06)) and not finding.is_waived
    assert "T1 needs" in str(finding) and "0.013 more" in str(finding) and "class B" in finding.remedy


def test_an_ambient_at_the_class_passes_and_one_above_it_leaves_no_layout():
    at, above = (TurbulenceLimit.of(farm_of([(0, 0)], [REAL], SKEWED, ambient)) for ambient in (0.14, 0.15))
    assert at.find(np.zeros((1, 2))) == []
    assert "no layout helps. Choose class A," in above.find(np.zeros((1, 2)))[0].remedy


def test_what_stands_already_is_waived_until_others_add_to_it():
    start, adding = [(0, 0), (2500, 2500)], [(0, 0), (1200, 0)]
    neighbors = kit.layout([(0, 300), (0, -1270)], [REAL] * 2)
    farm = farm_of(start, [REAL] * 2, SKEWED, 0.1, neighbors=neighbors, locked=frozenset({"T1"}))
    limit, layouts = TurbulenceLimit.of(farm), simulation(farm, start, adding)
    assert [[f.is_waived for f in findings] for findings in limit.findings(layouts)] == [[True], [False]]
    assert [limit.room(xy).min() >= 0 for xy in layouts.layouts.xy_m] == [True, False]
    assert (limit.excess(layouts) > 0).tolist() == [[False, False], [True, False]]
    placed = TurbulenceLimit.of(farm.with_placement(locked=frozenset()))
    assert [finding.is_waived for finding in placed.find(farm.initial.xy_m)] == [False]


@pytest.mark.parametrize("ambient", [0.1, MEASURED], ids=["one figure", "measured"])
def test_room_and_the_maps_tell_what_the_findings_do(ambient):
    lattice = np.reshape(np.meshgrid(*[np.arange(3) * 650.0] * 2), (2, 9)).T
    types, neighbors = [REAL, TALL, replace(REAL, iref=None)] * 3, kit.layout([(-600, 0)], [TALL])
    farm = farm_of(lattice, types, SKEWED, ambient, neighbors=neighbors)
    limit = pickle.loads(pickle.dumps(TurbulenceLimit.of(farm)))
    layouts = simulation(farm, *lattice + np.random.default_rng(1).uniform(-130, 130, (20, 9, 2)))
    assert np.isinf(limit.loads.allowance[2::3]).all()
    broken = np.array(
        [[(name,) in [f.turbines for f in fs] for name in farm.names] for fs in limit.findings(layouts)]
    )
    room = np.array([limit.room(xy).min(axis=1) for xy in layouts.layouts.xy_m])
    assert 0.1 < broken.mean() < 0.6 and np.array_equal(room < 0, broken)
    exact = np.array([required_iref(farm, farm.initial.at(xy))[0] for xy in layouts.layouts.xy_m])
    error = limit.excess(layouts)[:, 0::3] - (exact[:, 0::3] / 0.14 - 1)
    assert error.min() > -0.001 and error.mean() < 0.01 and error.max() < 0.04


def test_many_hub_heights_share_a_few_maps():
    types = [replace(REAL, name=str(i), hub_height_m=90 + i / 4) for i in range(40)]
    loads = TurbulenceLimit.of(farm_of([(700 * i, 0) for i in range(40)], types, SKEWED, 0.1)).loads
    assert loads.maps.shape[:2] == (2, 2)
