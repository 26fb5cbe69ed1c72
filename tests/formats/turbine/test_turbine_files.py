import subprocess
import sys

import floris
import numpy as np
import pytest
import yaml
from floris.turbine_library import build_cosine_loss_turbine_dict

import windscout
from tests import kit
from windscout.farm.errors import InputError
from windscout.formats.documents.floris_data import library_files
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.turbine.turbines import read_turbine

HEADING = "wind_speed,power,thrust_coefficient\n"
ROWS = [(3, 0, 0.8), (4, 60, 0.8), (8, 700, 0.8), (14, 2000, 0.3), (25, 2000, 0.05)]
V3 = {
    "turbine_type": "old",
    "generator_efficiency": 0.9,
    "hub_height": 70,
    "rotor_diameter": 80,
    "pP": 1.7,
    "TSR": 7,
    "ref_density_cp_ct": 1.1,
    "power_thrust_table": {"wind_speed": [3, 8, 25], "power": [0.2, 0.45, 0.04], "thrust": [0.9, 0.8, 0.1]},
}


def wtg(*densities, strategy="", heights=(70,)):
    """Power scales with the density, so that each table can be told from the others."""
    tables = "".join(
        f'<PerformanceTable AirDensity="{density}">{strategy}<DataTable>'
        + "".join(
            f'<DataPoint WindSpeed="{u}" PowerOutput="{p * 1000 * density}" ThrustCoEfficient="{ct}"/>'
            for u, p, ct in ROWS
        )
        + "</DataTable></PerformanceTable>"
        for density in densities
    )
    suggested = "".join(f"<Height>{height}</Height>" for height in heights)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<WindTurbineGenerator RotorDiameter="80">'
        f"<SuggestedHeights>{suggested}</SuggestedHeights>{tables}</WindTurbineGenerator>"
    )


def one_kw(load, speed_ms, **keys):
    """The power of one turbine in even wind."""
    rose = f"wind_direction,wind_speed,frequency\n270,{speed_ms},1\n0,9,1e-12\n"
    wind = {"shear": 0} | keys.pop("wind", {})
    return windscout.aep(load(rose, layout={"turbines": 1}, wind=wind, **keys), [[0, 0]]) / 8.76


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("Vestas-V80.wtg", (80, 67, 2000)),
        ("Vestas V112-3.0 MW.wtg", (112, 84, 3075)),
        ("floris-v4-iea_15MW.yaml", (242.24, 150, 15000)),
        ("floris-v3-nrel_5MW.yaml", (126, 90, 5000.07)),
    ],
)
def test_published_files_give_their_known_sizes(shared, name, figures):
    reading = Reading()
    turbine = read_turbine(FileSpec(shared / "inputs/turbines" / name), reading)
    sizes = turbine.rotor_diameter_m, turbine.hub_height_m, turbine.rated_power_w / 1e3
    assert sizes == pytest.approx(figures, abs=0.006)
    assert reading.warnings == []


@pytest.mark.parametrize(("density", "power_kw"), [(1.225, 1375), (0.95, 1053), (1.275, 1433)])
def test_the_table_for_the_sites_density_is_not_corrected_again(shared, load, density, power_kw):
    file = str(shared / "inputs/turbines/Vestas V112-3.0 MW.wtg")
    assert one_kw(load, 8, turbine=file, wind={"air_density": density}) == pytest.approx(power_kw, rel=1e-5)


def test_a_wind_files_density_chooses_the_table_too(load, write):
    write("t.wtg", wtg(1.225, 1.0, 1.1))
    farm = load("wind_direction,wind_speed,frequency,air_density\n270,8,1,1.08\n", turbine="t.wtg")
    assert (farm.catalogue.main.air_density, farm.wind.air_density) == (1.1, pytest.approx(1.08))
    assert "number 3 is nearest" in farm.origin.readings[0]["words"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_wasp_turbine_runs_between_its_cut_in_and_cut_out(write, encoding):
    text = wtg(
        1, strategy='<StartStopStrategy LowSpeedCutIn="4" HighSpeedCutOut="20"/><Comments>ø</Comments>'
    )
    turbine = read_turbine(FileSpec(write("t.WTG", text.encode(encoding))), Reading())
    assert turbine.speed_ms.tolist() == [4, 8, 14, 20]
    assert turbine.power_w.tolist() == [6e4, 7e5, 2e6, 2e6]


def test_a_choice_among_modes_or_heights_is_a_warning(load, write):
    write("t.wtg", wtg(1.225, 1.225, heights=(70, 100)))
    warnings = " ".join(load(turbine="t.wtg").origin.warnings)
    assert "2 tables hold at 1.225" in warnings
    assert "70, 100 m the first is used" in warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (wtg(1)[:-30], "line 2: this is not valid XML"),
        (wtg(), "no PerformanceTable"),
        (wtg(1, heights=()), "hub_height: METRES"),
        (wtg(1).replace('"0.3"', '"high"'), "`high`, not a number"),
        (wtg(1).replace('000"', '"'), "does not suit a rotor"),
        (wtg(1).replace("\n", '<!DOCTYPE a [<!ENTITY b "c">]>'), "entities are not read"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_faulty_wasp_file_is_refused_with_its_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        read_turbine(FileSpec(write("t.wtg", text)), Reading())


def test_a_v3_turbine_has_the_power_of_floris_converter(write):
    turbine = read_turbine(FileSpec(write("t.yaml", yaml.safe_dump(V3))), Reading())
    speeds, cp, ct = V3["power_thrust_table"].values()
    expected = build_cosine_loss_turbine_dict(
        {"wind_speed": speeds, "power_coefficient": cp, "thrust_coefficient": ct},
        "t",
        generator_efficiency=0.9,
        rotor_diameter=80,
        ref_air_density=1.1,
        cosine_loss_exponent_yaw=1.7,
    )["power_thrust_table"]
    assert turbine.floris["power_thrust_table"] == expected | {"power": pytest.approx(expected["power"])}
    assert (turbine.air_density, turbine.tip_speed_ratio) == (1.1, 7)


def test_numbers_in_quotes_are_numbers(write):
    turbine = read_turbine(FileSpec(write("t.yaml", yaml.safe_dump(V3 | {"hub_height": "70.5"}))), Reading())
    assert turbine.hub_height_m == 70.5


def test_the_published_v3_turbine_gives_its_known_power(shared, load):
    file = str(shared / "inputs/turbines/floris-v3-nrel_5MW.yaml")
    assert one_kw(load, 8, turbine=file) == pytest.approx(1707.1, abs=0.06)


def test_a_floating_turbine_is_run_by_floris_with_its_tilt(load, write):
    definition = yaml.safe_load(library_files()["nrel_5MW"].read_text(encoding="utf-8"))
    definition["correct_cp_ct_for_tilt"] = True
    definition["floating_tilt_table"] = {"wind_speed": [0, 25], "tilt": [15, 20]}
    write("t.yaml", yaml.safe_dump(definition))
    flow = {"reference_wind_height": 90, "wind_shear": 0}
    model = floris.FlorisModel("defaults")
    model.set(
        turbine_type=[definition],
        wind_directions=[270],
        wind_speeds=[8],
        turbulence_intensities=[0.06],
        **flow,
    )
    model.run()
    assert one_kw(load, 8, turbine="t.yaml") == pytest.approx(model.get_farm_power()[0] / 1e3)
    assert model.get_farm_power()[0] / 1e3 < 0.95 * one_kw(load, 8)


def test_a_floating_v3_turbine_keeps_its_tilt(write):
    tilt = {
        "floating_correct_cp_ct_for_tilt": True,
        "floating_tilt_table": {"wind_speeds": [4, 25], "tilt": [5, 9]},
    }
    turbine = read_turbine(FileSpec(write("t.yaml", yaml.safe_dump(V3 | tilt))), Reading())
    assert turbine.floris["floating_tilt_table"] == {"wind_speed": [4, 25], "tilt": [5, 9]}


@pytest.mark.parametrize(("speed_ms", "power_kw"), [(8, 1433.2), (15, 5000)])
def test_thin_air_lowers_the_power_below_rated_only(load, speed_ms, power_kw):
    wind = {"air_density": 1.0, "shear": 0.12}
    assert one_kw(load, speed_ms, wind=wind) == pytest.approx(power_kw, abs=0.06)


@pytest.mark.parametrize(("speed_ms", "power_kw"), [(3.9, 0), (4.1, 76), (24.9, 2000), (25.1, 0)])
def test_a_curve_without_zeros_gives_no_power_outside_it(load, write, speed_ms, power_kw):
    write("t.csv", HEADING + "".join(f"{u},{p},{ct}\n" for u, p, ct in ROWS[1:]))
    turbine = {"file": "t.csv", "rotor_diameter": 80, "hub_height": 70}
    assert one_kw(load, speed_ms, turbine=turbine) == pytest.approx(power_kw, abs=0.01)


def test_thrust_above_one_in_light_wind_is_treated_as_floris_does(load, write):
    write("t.csv", HEADING + "3,0,1.3\n4,60,1.2\n8,700,0.8\n14,2000,0.3\n25,2000,0.05\n")
    turbine, xy = {"file": "t.csv", "rotor_diameter": 80, "hub_height": 70}, [[0, 0], [900, 30]]
    farm = load("wind_direction,wind_speed,frequency\n270,5,1\n", turbine=turbine, layout={"initial": xy})
    table = {"wind_speed": [3, 4, 8, 14, 25], "power": [0, 60, 700, 2000, 2000]}
    table["thrust_coefficient"] = [1.3, 1.2, 0.8, 0.3, 0.05]
    definition = build_cosine_loss_turbine_dict(table, "t", rotor_diameter=80, hub_height=70)
    model = floris.FlorisModel("defaults")
    flow = {"wind_directions": [270], "wind_speeds": [5], "turbulence_intensities": [0.06]}
    model.set(
        layout_x=[0, 900], layout_y=[0, 30], turbine_type=[definition], reference_wind_height=70, **flow
    )
    model.run()
    assert windscout.aep(farm, xy) == pytest.approx(model.get_farm_AEP() / 1e6, rel=1e-4)
    assert not any("thrust coefficient" in warning for warning in farm.origin.warnings)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("4,60,1.2\n8,700,1.2\n14,2000,1.1\n25,2000,0.2", "is 1.1 at or above the rated speed of 14 m/s"),
        ("4,60,0.3\n8,700,0.45\n14,2000,0.3\n25,2000,0.05", "not Cp"),
        ("4,60,0.8\n8,700,0.8\n14,2000,0.3", "ends at 14 m/s"),
        ("8,700,0.8\n14,2000,0.3\n25,2000,0.05", "starts at 8 m/s"),
        ("4,60,0.8\n8,1200,0.8\n14,2000,0.3\n25,2000,0.05", "Betz"),
    ],
)
def test_an_odd_curve_is_warned_of(write, rows, warning):
    reading = Reading()
    read_turbine(FileSpec(write("t.csv", HEADING + rows)), reading, 80, 70)
    assert [warning in text for text in reading.warnings] == [True]


def test_a_mixed_farm_keeps_each_type_and_energy_through_to_floris_yaml(tmp_path, write):
    twin = yaml.safe_load(library_files()["iea_10MW"].read_text(encoding="utf-8")) | {
        "turbine_type": "nrel_5MW"
    }
    write("twin.yaml", yaml.safe_dump(twin))
    write("t.wtg", wtg(1.1))
    write("old.yaml", yaml.safe_dump(V3))
    write("rose.csv", "wind_direction,wind_speed,frequency\n270,8,0.6\n10,11,0.4\n")
    write("start.csv", "name,x,y,turbine\nC,1400,520,wasp\nA,200,500,big\nD,2000,480,old\nB,800,500,\n")
    path = kit.write_farm(
        tmp_path,
        turbine_types={"big": "twin.yaml", "wasp": "t.wtg", "old": "old.yaml"},
        wind={"file": "rose.csv"},
        layout={"initial": "start.csv", "turbines": None, "locked": ["A"]},
    )
    result = windscout.optimize(windscout.load(path), method="slsqp", evaluations=30, workers=1)
    result.save(tmp_path / "out")
    record = result.to_dict()
    assert record["engine"]["name"] == "compiled"
    assert record["engine"]["relative_error"] < 1e-4
    assert result.xy[1].tolist() == [200, 500]
    model = floris.FlorisModel(tmp_path / "out/floris.yaml")
    model.run()
    assert model.core.farm.rotor_diameters.ravel()[:4].tolist() == [80, 198, 80, 125.88]
    frequency = np.genfromtxt(tmp_path / "out/frequencies.csv", delimiter=",", names=True)["frequency"]
    expected_mwh = frequency @ model.get_turbine_powers() * 8760 / 1e6
    assert [row["aep_mwh"] for row in record["layout"]] == pytest.approx(expected_mwh, rel=1e-4)


def test_a_farm_with_two_hub_heights_prints_no_stack(tmp_path, write):
    write("start.csv", "x,y,turbine\n200,500,big\n900,500,\n")
    write("rose.csv", "wind_direction,wind_speed,frequency\n270,8,1\n")
    layout = {"initial": "start.csv", "turbines": None}
    path = kit.write_farm(
        tmp_path, turbine_types={"big": "iea_10MW"}, wind={"file": "rose.csv"}, layout=layout
    )
    command = [sys.executable, "-m", "windscout", "evaluate", path]
    assert "hub-height" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr
