import math

import numpy as np
import pyproj
import pytest
import yaml

import windscout
from windscout.api.check import checkup
from windscout.formats.layout.layouts import read_layout
from windscout.formats.run.exports.layout_files import ENERGY_COLUMNS, layout_csv
from windscout.legality.check import check

CT = {"Ct_curve": {"Ct_wind_speeds": [0, 4, 4, 12, 25], "Ct_values": [0, 0, 0.8, 0.8, 0.1]}}
RATED = {"rated_power": 2e6, "cutin_wind_speed": 4, "rated_wind_speed": 12, "cutout_wind_speed": 25}
TURBINE = {"name": "small", "hub_height": 70, "rotor_diameter": 80, "performance": CT | RATED}
SQUARE = {"x": [0, 2000, 2000, 0], "y": [0, 0, 2000, 2000]}
PLACES = {"x": [100, 900], "y": [100, 100]}
WD, WS = "wind_direction", "wind_speed"
AXES = {WD: [0, 90, 180, 270], WS: [6, 10]}
JOINT = np.array([[0.1, 0.1], [0.05, 0.05], [0.2, 0.1], [0.1, 0.3]])


def data(values, *dims):
    return {"data": np.asarray(values).tolist(), "dims": list(dims)}


RESOURCE = AXES | {"probability": data(JOINT, WD, WS)}


@pytest.fixture
def system(write):
    def system(resource=RESOURCE, site=None, plant=None, **more):
        keys = {"boundaries": {"polygons": [SQUARE]}, "energy_resource": {"wind_resource": resource}}
        farm = {"layouts": [{"coordinates": PLACES}], "turbines": TURBINE} | (plant or {})
        text = yaml.safe_dump({"name": "A system", "site": keys | (site or {}), "wind_farm": farm} | more)
        return windscout.load(write("system.yaml", text.replace("INCLUDE", "!include")))

    return system


def test_the_published_system_gives_its_known_reading(shared):
    farm = windscout.load(shared / "inputs/projects/windio/wind_energy_system/flow_example_weibull_pdf.yaml")
    report = checkup(farm)
    assert list(report["turbine"].values())[1:] == [198, 119, 10000]
    assert list(report["wind"].values()) == [
        12,
        None,
        pytest.approx(9.378, abs=5e-4),
        240,
        0.075,
        0.12,
        ["shear"],
    ]
    assert (report["site"]["area_km2"], report["turbines"]) == (pytest.approx(14.080, abs=5e-4), 25)
    assert (len(report["initial"]["violations"]), len(farm.origin.sources)) == (14, 5)
    assert farm.wind.rose.turbulence == pytest.approx(0.075)
    assert "FLORIS has no wake model `Bastankhah2014`" in report["warnings"][0]


@pytest.mark.parametrize(
    ("performance", "expected_w"),
    [
        (RATED, [0, 2.5e5, 2e6, 0]),
        (
            {
                "power_curve": {"power_wind_speeds": [3, 13, 30], "power_values": [0, 2e6, 2e6]},
                "cutout_wind_speed": 25,
            },
            [0, 1e6, 2e6, 0],
        ),
        (
            {
                "Cp_curve": {"Cp_wind_speeds": [4, 8, 20, 25], "Cp_values": [0.4] * 4},
                "generator_efficiency": 0.9,
                "rated_power": 2e6,
            },
            [0, 0.9 * 0.4 * 0.5 * 1.225 * math.pi * 40**2 * 8**3, 2e6, 0],
        ),
    ],
)
def test_each_form_of_turbine_gives_its_power(system, performance, expected_w):
    turbine = system(plant={"turbines": TURBINE | {"performance": CT | performance}}).catalogue.main
    assert np.interp([2, 8, 20, 26], turbine.speed_ms, turbine.power_w, 0, 0) == pytest.approx(expected_w)
    assert np.interp([4, 18.5], turbine.speed_ms, turbine.thrust_coefficient) == pytest.approx([0.8, 0.45])


def test_types_and_names_are_kept_and_read_back_from_a_layout(system, write):
    layout = {"coordinates": PLACES, "turbine_types": [1, 0], "turbine_identifiers": ["007", "B"]}
    types = {0: TURBINE, 1: TURBINE | {"hub_height": 100}}
    farm = system(plant={"layouts": layout, "turbines": None, "turbine_types": types})
    assert (farm.names, [turbine.hub_height_m for turbine in farm.turbines]) == (("007", "B"), [100, 70])
    rows = [
        {"name": name, "x": x, "y": 100, "turbine": kind.name} | dict.fromkeys(ENERGY_COLUMNS, 0)
        for name, x, kind in zip(farm.names, PLACES["x"], farm.turbines, strict=True)
    ]
    assert read_layout(write("layout.csv", layout_csv(farm, rows)), farm)[0].turbines == farm.turbines


@pytest.mark.parametrize(
    "form",
    [
        {"probability": data(JOINT.T, WS, WD)},
        {"probability": data(100 * JOINT[None], "x", WD, WS)},
        {"probability": data(JOINT, WD, WS), "sector_probability": data(JOINT.sum(axis=1), WD)},
        {
            "probability": data(JOINT / JOINT.sum(axis=1)[:, None], WD, WS),
            "sector_probability": data(JOINT.sum(axis=1), WD),
        },
    ],
)
def test_each_form_of_probabilities_gives_the_same_rose(system, form):
    assert system(AXES | form).wind.rose.frequency == pytest.approx(JOINT)


def test_height_shear_density_and_turbulence_are_taken(system):
    more = {"shear": {"alpha": 0.2, "h_ref": 35}, "density": data(1.1), "z0": data(0.1)}
    farm = system(RESOURCE | more | {"turbulence_intensity": data([0.1, 0.05], WS)})
    assert farm.wind.rose.speed_ms == pytest.approx(np.array([6, 10]) * 2**0.2)
    assert (farm.wind.shear, farm.wind.air_density, farm.wind.rose.turbulence[2].tolist()) == (
        0.2,
        1.1,
        [0.1, 0.05],
    )
    assert "not used: `z0`" in farm.origin.warnings[0]


def test_a_series_takes_the_height_nearest_the_hub_and_counts_its_gaps(system):
    speeds = data([[1, 6], [1, 10], [1, math.nan]], "time", "height")
    farm = system({"time": ["a", "b", "c"], "height": [10, 70], WS: speeds, WD: [359, 1, 180]})
    assert list(checkup(farm)["wind"].values()) == [
        None,
        70,
        8,
        0,
        0.06,
        0.12,
        ["turbulence_intensity", "shear"],
    ]
    assert any("1 of 3 records" in warning for warning in farm.origin.warnings)


def test_a_netcdf_resource_is_read(system, tmp_path):
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "wind.nc", "w") as dataset:
        for name, values in AXES.items():
            dataset.createDimension(name, len(values))
            dataset.createVariable(name, "f8", (name,))[:] = values
        dataset.createVariable("probability", "f8", (WD, WS))[:] = JOINT
    assert system("INCLUDE wind.nc").wind.rose.frequency == pytest.approx(JOINT)


def test_circles_exclusions_and_spacing_are_rules(system):
    site = {"boundaries": {"circle": {"center": {"x": 0, "y": 0}, "radius": 800}}}
    site["exclusions"] = {"circle": {"center": {"x": 100, "y": 130}, "radius": 50}}
    zones = {"exclusion_zones": {"polygons": [{"x": [890, 1000, 1000, 890], "y": [0, 0, 200, 200]}]}}
    constraints = {"minimum_spacing": {"radius": 805}, "area_constraints": zones}
    farm = system(site=site, optimisation={"constraints": constraints})
    shortfalls_m = [breach.shortfall_m for breach in check(farm, farm.initial).violations]
    assert shortfalls_m == pytest.approx([math.hypot(900, 100) - 800, 20, 10, 5])


def test_longitude_and_latitude_go_to_the_utm_zone_and_the_wind_turns_with_it(system):
    outline = {"x": [7.8, 7.9, 7.9, 7.8], "y": [55.4, 55.4, 55.5, 55.5], "crs": "+proj=longlat +datum=WGS84"}
    places = {"x": [7.82, 7.85], "y": [55.45, 55.45]}
    farm = system(site={"boundaries": {"polygons": [outline]}}, plant={"layouts": {"coordinates": places}})
    assert (
        pytest.approx(np.array(pyproj.Proj("EPSG:32632")(*places.values())), abs=1e-3) == farm.initial.xy_m.T
    )
    assert farm.wind.north_deg == pytest.approx(1.15 * math.sin(math.radians(55.45)), abs=1e-3)


def test_a_model_that_floris_has_is_run_with_the_constants_given(system):
    deficit = {"name": "Bastankhah2016", "wake_expansion_coefficient": {"k_a": 0.003, "k_b": 0.35}}
    analysis = {"wind_deficit_model": deficit, "superposition_model": {"ws_superposition": "Linear"}}
    farm = system(attributes={"analysis": analysis | {"blockage_model": {"name": "Rathmann"}}})
    gauss = farm.wake.model.wake["wake_velocity_parameters"]["gauss"]
    assert (gauss["ka"], gauss["kb"], farm.wake.model.wake["model_strings"]["combination_model"]) == (
        0.35,
        0.003,
        "fls",
    )
    assert ["blockage_model `Rathmann`" in warning for warning in farm.origin.warnings] == [True]


def test_an_include_that_is_not_needed_is_not_opened(system):
    assert system(simulation_output="INCLUDE absent.nc").count == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"resource": "INCLUDE absent.yaml"}, r"system.yaml, line \d+: .*absent.yaml does not exist"),
        ({"resource": "INCLUDE loop.yaml"}, "no file includes itself"),
        ({"resource": "INCLUDE loop.nc"}, "netCDF"),
        ({"resource": AXES | {"probability": data([JOINT, JOINT / 2], "x", WD, WS)}}, "varies with `x`"),
        ({"resource": AXES | {"probability": data(JOINT, WS, WD)}}, "2 values for 4 of `wind_direction`"),
        ({"resource": AXES | {"probability": data(-JOINT, WD, WS)}}, "holds -0.1"),
        ({"resource": AXES | {"probability": data([0.25] * 4, WD)}}, "how often each speed occurs"),
        ({"resource": RESOURCE | {"operating": data([1, 0], "wind_turbine")}}, "switches turbines off"),
        ({"plant": {"layouts": {"coordinates": {"x": [1, 2], "y": [1]}}}}, "2 in `x`, 1 in `y`"),
        (
            {"plant": {"turbines": TURBINE | {"performance": CT | RATED | {"rated_power": 2000}}}},
            "2 kW does not suit",
        ),
        ({"plant": {"turbines": TURBINE | {"hub_height": "tall"}}}, "hub_height` holds `tall`"),
    ],
)
def test_a_faulty_system_is_refused_with_its_cause(system, write, keys, message):
    write("loop.yaml", "!include loop.yaml")
    write("loop.nc", "not netCDF")
    with pytest.raises(windscout.InputError, match=message):
        system(**keys)


def test_a_farm_file_takes_no_includes(write):
    with pytest.raises(windscout.InputError, match="line 2: the tag `!include` is not read"):
        windscout.load(write("farm.yaml", "turbine: nrel_5MW\nsite: !include site.yaml\n"))
