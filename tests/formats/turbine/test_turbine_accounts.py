"""WindFarmer's files, air densities in tables, and the parts of a turbine's file that are not used."""

import pickle
import shutil

import floris
import numpy as np
import pytest
import yaml

import windscout
from windscout.formats.documents.floris_data import floris_folder
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.turbine.turbines import read_turbine
from windscout.wakes.floris import FlorisEngine, surface_files

CURVE = [(3, 0, 0.8), (8, 600, 0.8), (13, 2000, 0.4), (25, 2000, 0.1)]


def read(path, *sizes_m, **keys):
    reading = Reading()
    turbine = read_turbine(FileSpec(path), reading, *sizes_m, **keys)
    return turbine, " ".join(entry["what"] for entry in reading.left_out), reading.warnings


def table(heading, rows):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    ("name", "expected"),
    [("faults/public/made-up.trbx", (100, 100, 3000)), ("sound/hawaii-2.0MW.trbx", (80, 100, 2001))],
)
def test_a_windfarmer_file_gives_its_known_reading(shared, name, expected):
    turbine, _, warnings = read(shared / "inputs" / name)
    assert (turbine.rotor_diameter_m, turbine.hub_height_m, round(turbine.rated_power_w / 1e3)) == expected
    assert warnings == []


def test_of_equal_tables_windfarmers_default_is_taken(write):
    def mode(share, is_default):
        point = (
            "<WindSpeed>{}</WindSpeed><PowerOutput>{}</PowerOutput><ThrustCoEfficient>{}</ThrustCoEfficient>"
        )
        points = "".join(
            f"<DataPoint>{point.format(u, share * kw * 1e3, ct)}</DataPoint>" for u, kw, ct in CURVE
        )
        info = f"<IsDefault>{is_default}</IsDefault><HighSpeedCutOut>20</HighSpeedCutOut>"
        return f"<PerformanceTable><PowerCurveInfo>{info}</PowerCurveInfo>{points}</PerformanceTable>"

    text = f"<W><RotorDiameter>80</RotorDiameter>{mode(0.5, 'false')}{mode(1, 'true')}</W>"
    turbine, left_out, warnings = read(write("t.trbx", text), None, 90)
    assert (turbine.rated_power_w, turbine.speed_ms[-1]) == (2e6, 20)
    assert "the power at 25 m/s" in left_out
    assert "the file's default is used" in warnings[0]


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        (
            "turbines/Vestas V112-3.0 MW.wtg",
            ["of 14 tables", "`StationaryThrustCoEfficient`", "`HighSpeedCutIn`"],
        ),
        ("sound/hawaii-2.0MW.trbx", ["`RatedPower`", "`Turbine3DModel`"]),
        ("turbines/floris-v3-nrel_5MW.yaml", []),
    ],
)
def test_unused_parts_are_listed_without_a_warning(shared, name, parts):
    _, left_out, warnings = read(shared / "inputs" / name)
    assert ([part for part in parts if part in left_out], warnings) == (parts, [])


@pytest.mark.parametrize(("factor", "warned"), [(100, 0), (1, 1)])
def test_thrust_in_percent_is_read(write, factor, warned):
    text = table("wind_speed,power (kW),Ct (%)", [(u, kw, ct * factor) for u, kw, ct in CURVE])
    turbine, _, warnings = read(write("t.csv", text), 80, 70)
    assert (turbine.thrust_coefficient, len(warnings)) == (pytest.approx([0.8, 0.8, 0.4, 0.1]), warned)


@pytest.mark.parametrize(
    ("rows", "density", "kw", "said"),
    [
        ([(*row, 1.1) for row in CURVE], 1.1, 600, ""),
        ([(*row, "" if i else 1.1) for i, row in enumerate(CURVE)], 1.1, 600, ""),
        ([(u, kw * rho, ct, rho) for rho in (1.2, 1.0) for u, kw, ct in CURVE], 1, 600, "4 of 8 rows"),
        ([(*row, 1.1 + i / 100) for i, row in enumerate(CURVE)], 1.225, 600, "varies along the curve"),
    ],
)
def test_a_curves_air_density_is_used_or_said(write, rows, density, kw, said):
    path = write("t.csv", table("wind_speed,power_kw,ct,air_density", rows))
    turbine, left_out, _ = read(path, 80, 70, air_density=1.05)
    assert (turbine.air_density, turbine.power_w[1] / 1e3, said in left_out) == (density, kw, True)
    assert bool(left_out) == bool(said)


@pytest.fixture
def controlled(write):
    """A controller-dependent turbine's keys, with its surfaces in a file beside its own."""
    library = floris_folder() / "turbine_library"
    keys = yaml.safe_load((library / "nrel_5MW.yaml").read_text()) | {
        "operation_model": "controller-dependent"
    }
    controller = keys["power_thrust_table"]["controller_dependent_turbine_parameters"]
    surfaces = write("mine.npz", (library / controller["cp_ct_data_file"]).read_bytes())
    write("library.yaml", yaml.safe_dump(keys))
    write("mine.yaml", yaml.safe_dump(keys).replace(controller["cp_ct_data_file"], "mine.npz"))
    return surfaces


def test_a_turbines_surfaces_travel_with_it(load, controlled, tmp_path):
    farm, xy_m = load(turbine="mine.yaml", layout={"turbines": 1}), np.zeros((1, 2))
    wind, library = farm.wind.condition(270, 8), load(turbine="library.yaml", layout={"turbines": 1})
    expected_w = FlorisEngine(farm.wake.model, library.turbines, farm.wind).power_w(xy_m[None], wind)
    sent = pickle.dumps(FlorisEngine(farm.wake.model, farm.turbines, farm.wind))
    controlled.unlink()
    assert str(tmp_path).encode() not in sent
    engine = pickle.loads(sent)
    assert engine.power_w(xy_m[None], wind) == pytest.approx(expected_w)
    (out := tmp_path / "out").mkdir()
    for name, data in surface_files(farm.turbines).items():
        (out / name).write_bytes(data)
    model = floris.FlorisModel(engine.configuration(xy_m, wind, out))
    shutil.rmtree(out)
    model.run()
    assert model.get_turbine_powers() == pytest.approx(expected_w[0])


def test_a_file_without_surfaces_is_refused(load, controlled):
    controlled.write_text("not an archive")
    with pytest.raises(windscout.InputError, match=r"mine\.npz: this file holds no Cp and Ct surfaces"):
        load(turbine="mine.yaml")
