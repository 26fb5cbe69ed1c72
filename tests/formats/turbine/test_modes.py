import numpy as np
import pytest

from windscout.farm.errors import InputError
from windscout.farm.turbine import total_dba
from windscout.formats.layout.layouts import read_layout

HOUSES = {"houses": [[-900, 0]]}
PM_DBA = [87.1, 93.6, 97.1, 99.6, 100.2, 98.3, 94.3, 83.6]
QUIET = {"file": "nrel_5MW", "sound_power": 106, "modes": {"NM1": {"file": "nm1.csv", "sound_power": 103}}}


def curve(rated_kw, prefix=""):
    return "".join(
        f"{prefix}{row}\n" for row in ("3,0,0.8", "8,1500,0.8", f"12,{rated_kw},0.5", f"25,{rated_kw},0.1")
    )


@pytest.fixture(autouse=True)
def nm1(write):
    return write("nm1.csv", "wind_speed,power,thrust_coefficient\n" + curve(4000))


def wtg(*tables):
    """Each table is its comment, its density, its level and its rated power in kW."""
    point = '<DataPoint WindSpeed="{}" PowerOutput="{}" ThrustCoEfficient="0.7"/>'
    parts = (
        f'<PerformanceTable AirDensity="{density}" MaximumNoiseLevel="{level}"><Comments>{comment}</Comments>'
        f"{point.format(3, 0)}{point.format(13, kw * 1e3)}{point.format(25, kw * 1e3)}</PerformanceTable>"
        for comment, density, level, kw in tables
    )
    return f'<W RotorDiameter="80" SelectedHeight="70">{"".join(parts)}</W>'


def levels(turbine):
    return {name: round(total_dba(each.sound_power_dba), 1) for name, each in turbine.by_mode.items()}


def rated_kw(turbine):
    return {name: each.rated_power_w / 1e3 for name, each in turbine.by_mode.items()}


def test_one_figure_takes_the_reference_spectrum_and_octaves_stay(load):
    spread = load(turbine={"file": "nrel_5MW", "sound_power": "106 dB(A)"}).catalogue.main
    assert spread.sound_power_dba == pytest.approx([85.7, 94.1, 98.3, 100.5, 100, 98, 94, 86])
    given = load(turbine={"file": "nrel_5MW", "sound_power": PM_DBA}).catalogue.main
    assert given.sound_power_dba.tolist() == PM_DBA


@pytest.mark.parametrize(
    ("typed", "iref"), [("A+", 0.18), ("b", 0.14), ("IEC IIIA", 0.16), (0.15, 0.15), ("13%", 0.13)]
)
def test_a_class_gives_its_reference_intensity(load, typed, iref):
    farm = load(turbine={"file": "nrel_5MW", "class": typed}, limits={"turbulence": {"ambient": 0.1}})
    assert farm.catalogue.main.iref == pytest.approx(iref)


def test_modes_and_class_follow_a_type_to_every_hub_and_to_neighbours(load, write, nm1):
    write(
        "own.csv",
        "name,x,y,turbine,hub_height,mode_night\nA,0,0,low,120,nm1\nB,900,0,low,,OFF\nC,0,900,low,,\n",
    )
    write("next.csv", "name,x,y,mode_day,mode_night\nA,-900,900,NM1,off\n")
    farm = load(
        turbine_types={"low": QUIET | {"class": "B"}},
        layout={"initial": "own.csv", "neighbors": {"file": "next.csv", "turbine": QUIET}},
        site=HOUSES,
        limits={"noise": {"night": 45}, "turbulence": {"ambient": 0.1}},
    )
    assert farm.initial.modes == (("normal", "NM1"), ("normal", "off"), ("normal", "normal"))
    assert (farm.neighbors.names, farm.neighbors.modes) == (("next/A",), (("NM1", "off"),))
    tall = farm.turbines[0]
    assert (tall.iref, levels(tall), rated_kw(tall)["NM1"]) == (0.14, {"normal": 106, "NM1": 103}, 4000)
    assert tall.by_mode["NM1"].hub_height_m == 120
    assert (nm1.resolve() in farm.origin.sources, farm.origin.warnings) == (True, ())


def test_modes_may_share_the_turbines_table(load, write):
    write("all.csv", "mode,wind_speed,power,ct\n" + curve(5000, "PM,") + curve(4200, "NM1,"))
    sizes = {"file": "all.csv", "rotor_diameter": 126, "hub_height": 90, "where": {"mode": "PM"}}
    farm = load(turbine=sizes | {"modes": {"NM1": {"where": {"mode": "NM1"}, "sound_power": 103}}})
    assert rated_kw(farm.catalogue.main) == {"normal": 5000, "NM1": 4200}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sound_power": 45}, "45 dB(A) is no sound power of a turbine"),
        ({"sound_power": [0, *PM_DBA]}, "there are 9 levels"),
        ({"class": "S"}, "Give A+, A, B or C"),
        ({"class": 2}, "`2` is not a turbulence class"),
        ({"modes": {"off": "nm1.csv"}}, "has the modes `normal` and `off` already"),
        ({"modes": {False: "nm1.csv"}}, "has the modes `normal` and `off` already"),
        ({"modes": "levels.csv"}, "each needs its own power and thrust curve"),
        ({"modes": {"NM1": "nm1.csv"}}, "the mode `NM1` has no sound power"),
        ({"modes": {"NM1": {"sound_power": 103}}}, "the mode `NM1` has no curve"),
    ],
)
def test_faulty_keys_are_refused(refusal, keys, message):
    assert message in refusal(turbine={"file": "nrel_5MW", **keys})


def test_unweighted_octaves_are_a_warning(load):
    linear = np.add(PM_DBA, [26.2, 16.1, 8.6, 3.2, 0, -1.2, -1, 1.1]).round(1).tolist()
    farm = load(turbine={"file": "nrel_5MW", "sound_power": linear}, site=HOUSES)
    assert "not A-weighted" in farm.origin.warnings[0]


def test_each_mode_of_a_file_takes_its_own_nearest_density(load, write):
    tables = [("Mode 0", 1.225, 106, 2000), ("Mode 0", 1.0, 106, 1990), ("SO1, 103 dB(A)", 1.225, 103, 1800)]
    write("t.wtg", wtg(*tables, ("SO1, 103 dB(A)", 1.1, 103, 1790), ("SO2", 1.225, -99999, 1500)))
    farm = load(turbine="t.wtg", wind={"air_density": 1.1}, site=HOUSES)
    assert rated_kw(farm.catalogue.main) == {"normal": 1990, "SO1": 1790}
    assert "`SO2` cannot be used without a sound power" in farm.origin.warnings[0]
    modes = {"so2": {"sound_power": 100}, "SO1": {"sound_power": PM_DBA}}
    farm = load(turbine={"file": "t.wtg", "modes": modes}, site=HOUSES, limits={"noise": {"night": 40}})
    assert levels(farm.catalogue.main) == {"normal": 106, "so2": 100, "SO1": 105.7}
    assert (
        "comes to 105.7 dB(A), and is used, though the curve's file states 103.0" in farm.origin.warnings[0]
    )


def test_remarks_that_change_with_the_density_make_no_modes(load, write):
    write("t.wtg", wtg(("Measured", 1.225, 106, 2000), ("Calculated", 1.1, 106, 1990)))
    assert rated_kw(load(turbine="t.wtg", wind={"air_density": 1.1}).catalogue.main) == {"normal": 1990}


def test_the_vestas_file_gives_its_known_modes(load, shared, write):
    farm = load(turbine=str(shared / "inputs/sound/Vestas_V112_3.0MW.wtg"))
    turbine = farm.catalogue.main
    assert (levels(turbine), farm.origin.warnings) == (
        {"normal": 106.5, "Mode 1": 106.5, "Mode 2": 104.5},
        (),
    )
    at_10 = [
        np.interp(10, each.speed_ms, values)
        for each in turbine.by_mode.values()
        for values in (each.power_w / 1e3, each.thrust_coefficient)
    ]
    assert at_10 == pytest.approx([2572, 0.711, 2554, 0.696, 2436, 0.629])
    layout, _ = read_layout(write("l.csv", "x,y,mode_day,mode_night\n0,0,Mode 0,mode 2\n900,0,,\n"), farm)
    assert layout.modes[0] == ("normal", "Mode 2")


def test_thin_air_does_not_make_a_reduced_mode_the_stronger_one(load, shared):
    file = str(shared / "inputs/sound/Vestas_V112_3.0MW.wtg")
    modes = load(turbine=file, wind={"air_density": 1.0}).catalogue.main.by_mode.values()
    normal, first, second = (np.interp(10.7, each.speed_ms, each.power_w) for each in modes)
    assert {each.air_density for each in modes} == {1.0}
    # In this air, 10.7 m/s carries the power that 10 m/s does at 1.225 kg/m³.
    assert (first / normal, second / normal) == pytest.approx((2554 / 2572, 2436 / 2572), abs=0.005)


def test_a_mode_that_costs_nothing_is_a_warning(load):
    farm = load(turbine=QUIET | {"file": "nm1.csv", "rotor_diameter": 126, "hub_height": 90})
    assert "`NM1` gives no less energy than `normal`" in farm.origin.warnings[0]


def test_the_windfarmer_file_gives_its_octaves_and_warns_of_louder_speeds(load, shared, write):
    path = shared / "inputs/sound/hawaii-2.0MW.trbx"
    farm = load(turbine=str(path), site=HOUSES)
    assert farm.catalogue.main.sound_power_dba.tolist() == [
        83.46,
        92.87,
        98.12,
        101.62,
        97.24,
        95.82,
        94.51,
        85.65,
    ]
    assert ["adds up to 9.6 dB" in warning for warning in farm.origin.warnings] == [True]
    write("t.trbx", path.read_bytes().replace(b"101.62", b"103.62"))
    assert "not to the stated 105.5" in load(turbine="t.trbx", site=HOUSES).origin.warnings[0]


def test_an_unknown_mode_in_a_layout_is_refused(load, write):
    with pytest.raises(InputError, match=r"line 3, column mode_night: `NM2` is not a mode.*normal, off, NM1"):
        read_layout(write("l.csv", "x,y,mode_night\n0,0,NM1\n900,0,NM2\n"), load(turbine=QUIET))


def test_the_german_turbines_give_their_known_reading(load, shared):
    file = str(shared / "inputs/sound/german-turbines.csv")
    new = {"file": "nm1.csv", "rotor_diameter": 160, "hub_height": 120, "sound_power": PM_DBA}
    old = {"file": "iea_10MW", "rotor_diameter": 160, "hub_height": 90, "sound_power": 103}
    neighbors = {"file": file, "where": {"Object description": "M*"}, "turbine": old}
    farm = load(
        turbine=new,
        site={
            "boundary": [[487000, 5884000], [490000, 5884000], [490000, 5887000]],
            "houses": [[487254, 5884379]],
        },
        layout={"initial": {"file": file, "where": {"Object type": "New"}}, "neighbors": neighbors},
    )
    assert (farm.names, farm.neighbors.names) == (
        tuple(f"W{i}" for i in range(1, 8)),
        ("F1", "F1 (2)", "F1 (3)"),
    )
    assert [turbine.hub_height_m for turbine in farm.turbines + farm.neighbors.turbines] == [123] * 7 + [
        100
    ] * 3
    warnings = " ".join(farm.origin.warnings)
    for words in (
        "as no turbine",
        "`LatDW` was not used, and differs",
        "`deltaL` was not used",
        "`NachtBetrieb`",
    ):
        assert words in warnings


def test_the_german_modes_lack_curves(refusal, shared):
    mode = {"file": str(shared / "inputs/sound/german-modes.csv"), "where": {"1": "NM1"}, "sound_power": 105}
    assert "needs its own power and thrust curve" in refusal(turbine=QUIET | {"modes": {"NM1": mode}})
