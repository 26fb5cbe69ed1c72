import numpy as np
import pytest

from windscout.farm.errors import InputError
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.turbine.turbines import library_turbine, read_turbine

CURVE = "wind_speed,power,thrust_coefficient\n4,60,0.8\n8,700,0.8\n14,2000,0.3\n25,2000,0.05\n"


@pytest.fixture
def read(write):
    return lambda text, reading=None: read_turbine(
        FileSpec(write("t.csv", text)), reading or Reading(), 80, 70
    )


@pytest.mark.parametrize(("unit", "factor"), [("W", 1), ("kW", 1e3), ("MW", 1e6)])
@pytest.mark.parametrize(
    "heading", ["ws,P,ct", "Speed,Power [{}],Ct", "v,power_{},CT", "ws,Power in {},ct", ""]
)
def test_a_curve_is_the_same_in_any_unit(read, heading, unit, factor):
    rows = "".join(f"\n{u},{p / factor},0.8" for u, p in [(4, 6e4), (8, 7e5), (14, 2e6)])
    assert read(heading.format(unit) + rows).power_w == pytest.approx([6e4, 7e5, 2e6])


def test_a_speed_listed_with_power_and_without_is_a_step(read):
    turbine = read(CURVE + "25,0,0\n4,0,0\n30,0,0\n")
    assert (np.diff(turbine.speed_ms) > 0).all()
    power_w = np.interp([3.999, 4, 25, 25.001], turbine.speed_ms, turbine.power_w)
    assert power_w.tolist() == [0, 6e4, 2e6, 0]


def test_negative_power_is_warned_of_at_its_line(read):
    reading = Reading()
    assert read(CURVE + "2,-5,0\n", reading).power_w[0] == 0
    assert "line 6: the power of -5 kW is negative" in reading.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CURVE.replace("0.8", "80"), "line 2: the thrust coefficient 80 looks like percent"),
        (CURVE.replace("power", "power [MW]"), "does not suit a rotor"),
        (CURVE.replace("thrust_coefficient", "Thrust [kN]"), "a force"),
        (CURVE + "8,650,0.8\n", "line 6: 8 m/s is listed twice"),
        ("ws,power,ct\n4,0.4,0.8\n8,0.48,0.8\n", "more power than the wind carries"),
        ("ws,cp,ct\n4,0.4,0.8\n8,0.48,0.8\n", "no column power"),
    ],
)
def test_a_faulty_curve_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("turbine", "message"),
    [
        ("nrel5MW", "Did you mean `nrel_5MW`"),
        ("t.csv", "rotor_diameter: METRES"),
        ("absent.csv", "absent.csv does not exist"),
        ({"file": "nrel_5MW", "hub_height": 60}, "reaches the ground"),
        ("iea_15MW_multi_dim_cp_ct", "multi_dimensional_cp_ct"),
    ],
)
def test_a_turbine_that_cannot_be_used_is_refused_at_its_key(write, refusal, turbine, message):
    write("t.csv", CURVE)
    text = refusal(turbine=turbine)
    assert "farm.yaml, line 1" in text
    assert message in text


@pytest.mark.parametrize(
    ("name", "sizes_m", "rated_w"), [("nrel_5MW", (125.88, 90), 5e6), ("iea_15MW", (242.24, 150), 15e6)]
)
def test_library_turbines_keep_their_floris_definition(name, sizes_m, rated_w):
    turbine = library_turbine(name)
    assert (turbine.rotor_diameter_m, turbine.hub_height_m) == sizes_m
    assert turbine.rated_power_w == pytest.approx(rated_w)
    assert "controller_dependent_turbine_parameters" not in turbine.floris["power_thrust_table"]


def test_another_hub_height_reaches_the_floris_definition(load):
    assert load(turbine={"file": "nrel_5MW", "hub_height": 120}).catalogue.main.floris["hub_height"] == 120


@pytest.mark.parametrize(
    ("name", "sizes_m", "rated_kw", "largest_thrust"),
    [
        ("v80.csv", (80, 70), 2000, 0.818),
        ("IEA_Reference_15MW_240.csv", (240, 150), 14997.6, 0.82),
        ("VestasV82_1.65MW_82.csv", (82, 80), 1650, 1.111),
        ("DTU-10MW-D178d3-H119.csv", (178.3, 119), 10683.7, 0.932),
        ("floris-v4-iea_15MW.yaml", (None, None), 15000, 0.81),
    ],
)
def test_published_curves_give_their_known_figures(shared, name, sizes_m, rated_kw, largest_thrust):
    reading = Reading()
    turbine = read_turbine(FileSpec(shared / "inputs/turbines" / name), reading, *sizes_m)
    assert turbine.rated_power_w / 1e3 == pytest.approx(rated_kw, abs=0.05)
    assert turbine.thrust_coefficient.max() == pytest.approx(largest_thrust, abs=0.02)
    assert reading.warnings == []
