"""What a wind table says in unusual places, and what it leaves in doubt."""

import numpy as np
import pytest

import windscout
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.wind.climate import Profile
from windscout.formats.wind.wind import read_climate

SHARES = [0.4, 0.1, 0.2, 0.3]


def table(heading, *columns):
    return heading + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("name", "energy_mwh"),
    [
        ("tables/two-heights", 15_365),
        ("tables/time-percent", 7_899),
        ("tables/calm", 10_243),
        ("public/calms", 12_412.33),
    ],
)
def test_a_lone_turbine_has_the_energy_of_the_wind_that_was_meant(fault, name, energy_mwh):
    assert windscout.aep(fault(name), np.array([[1500.0, 1500.0]])) == pytest.approx(energy_mwh, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "height_m", "mean_ms"),
    [
        ("public/unit-above", None, 12 * 0.44704),
        ("public/heights-row", 50, 6),
        ("public/deviation", None, 6),
        ("public/mesoscale-text", 140, 6),
        ("tables/all-first", None, 7.976),  # 9 Γ(1.5)
    ],
)
def test_awkward_files_give_their_known_figures(fault, told, name, height_m, mean_ms):
    found = told(fault(name))
    assert (found["height"], found["mean_speed"]) == (height_m, pytest.approx(mean_ms, abs=1e-3))


def test_a_vortex_file_needs_no_keys(load, shared, told):
    farm = load(wind={"file": str(shared / "inputs/faults/public/mesoscale.txt")})
    assert (told(farm)["height"], told(farm)["mean_speed"], farm.wind.air_density) == (
        140,
        pytest.approx(6),
        1.2,
    )


def test_a_unit_above_the_table_is_said_and_several_are_a_question(load, refusal, said):
    text = "Units,mph\n\nwd,ws,freq\n0,20,1\n"
    assert "line 1: ws is read in `mph`" in said(load(text))
    assert "`ws [m/s]`" in refusal("Gusts,knots\n" + text)
    assert load("Gusts,knots\n" + text.replace("ws", "ws [m/s]")).wind.rose.speed_ms == 20
    assert load("Mast KT 3\n\nwd,ws,freq\n0,20,1\n").wind.rose.speed_ms == 20


@pytest.mark.parametrize("name", ["mast.srw", "mast.csv"])
def test_a_row_of_heights_gives_the_sensors_nearest_to_the_hub(load, write, told, name):
    text = "Speed,Direction,Speed,Direction\nm/s,deg,m/s,deg\n50,50,100,100\n" + "6,90,8,270\n" * 9
    found = told(load(wind={"file": write(name, text).name}))
    assert (found["height"], found["mean_speed"], found["dominant_direction"]) == (100, 8, 270)


def test_a_column_of_heights_picks_the_records_of_a_series(load, told, left_out):
    text = "time,height,ws,wd\n" + "".join(f"2020-01-0{d},40,6,90\n2020-01-0{d},80,8,270\n" for d in "123")
    farm = load(text)
    assert (told(farm)["height"], told(farm)["mean_speed"]) == (80, 8)
    assert "3 of 6 rows were left out for being at another height" in left_out(farm)
    assert told(load(text, wind={"height": 40}))["mean_speed"] == 6


def test_heights_that_are_not_the_winds_are_a_question(load, refusal, told):
    text = "time,height,ws,wd\n" + "2020-01-01,40,6,90\n" * 9 + "2020-01-02,41,7,90\n"
    assert '`where: {"height": 40}`' in refusal(text)
    assert told(load(text, wind={"where": {"height": 40}}))["mean_speed"] == 6


@pytest.mark.parametrize("count", [20, 500])
def test_a_power_beside_undated_records_is_no_frequency(load, told, said, count):
    rng = np.random.default_rng(0)
    speeds = rng.uniform(3, 12, count).round(2)
    text = table("ws,wd,P", speeds, rng.uniform(0, 360, count).round(1), (3 * speeds**3).round())
    farm = load(text)
    assert told(farm)["mean_speed"] == pytest.approx(speeds.mean())
    assert "`columns: {frequency: 3}`" in said(farm)
    assert told(load(text, wind={"columns": {"frequency": 3}}))["sectors"]


@pytest.mark.parametrize(
    "text",
    [
        table("wd,ws,P", [0, 90, 180, 270], [8] * 4, SHARES),
        table("wd,ws,% of time", [0, 90, 180, 270], [8] * 4, [40, 10, 20, 30]),
        table("Sector,Angle,ws,freq", [1, 2, 3, 4], [0, 90, 180, 270], [8] * 4, SHARES),
        table("Sector,Angle,ws,freq", "NESW", [0, 90, 180, 270], [8] * 4, SHARES),
        table(
            "Direction from,Direction to,ws,freq", [315, 45, 135, 225], [45, 135, 225, 315], [8] * 4, SHARES
        ),
        table(
            "Sector,From (deg),To (deg),ws,freq",
            "1234",
            [-45, 45, 135, 225],
            [45, 135, 225, 315],
            [8] * 4,
            SHARES,
        ),
        table("Direction from,ws,freq", [0, 90, 180, 270], [8] * 4, SHARES),
        *(
            table("wd,ws,freq", names, [8] * 4, SHARES)
            for names in (
                "NOSW",
                "NESO",
                "NOZW",
                "NØSV",
                "NLSO",
                ["Nord", "Ost", "Süd", "West"],
                ["Nord", "Est", "Sud", "Ouest"],
            )
        ),
    ],
)
def test_one_rose_under_other_headings_and_names_is_the_same(load, text):
    farm = load(text)
    assert farm.wind.rose.direction_deg.tolist() == [0, 90, 180, 270]
    assert farm.wind.rose.frequency[:, 0] == pytest.approx(SHARES)
    assert farm.origin.warnings == ()


@pytest.mark.parametrize(("other", "expected_deg"), [("W", [45, 90, 135, 270]), ("E", [90, 225, 270, 315])])
def test_the_other_points_show_whether_o_is_east_or_west(load, refusal, other, expected_deg):
    names = ["NO", "O", "SO", other]
    assert load(table("wd,ws,freq", names, [8] * 4, SHARES)).wind.rose.direction_deg.tolist() == expected_deg
    assert "O is east in German" in refusal(table("wd,ws,freq", names[:3], [8] * 3, SHARES[:3]))


def test_a_series_may_have_german_points(load, told):
    assert told(load("Datum,ws,wd\n" + "1.1.2020,8,O\n" * 3 + "2.1.2020,8,SW\n"))["dominant_direction"] == 90


def test_the_direction_to_which_wind_blows_is_a_question(load, refusal):
    text = "time,ws,Direction to\n2020-01-01,8,90\n"
    assert "`columns: {wind_direction: 3}`" in refusal(text)
    assert load(text, wind={"columns": {"wind_direction": 3}}).wind.rose.direction_deg == 90


def test_uneven_sectors_keep_their_shares(fault):
    rose = fault("public/uneven-classes").wind.rose.rebinned(0.1)
    shares = np.histogram(rose.direction_deg, [0, 120, 215, 270, 360], weights=rose.frequency[:, 0])[0]
    assert shares == pytest.approx([0.1, 0.2, 0.5, 0.2], abs=1e-3)


@pytest.mark.parametrize(
    "text", ["wd,ws,freq\n350-20,8,0.7\n200-290,8,0.3\n", ",7,8,9\n350-20,0,70,0\n200-290,0,30,0\n"]
)
def test_no_wind_comes_from_between_stated_sectors(load, text):
    wind = load(text).wind.conditions
    north, west = np.abs((wind.direction_deg + 175) % 360 - 180) <= 15, np.abs(wind.direction_deg - 245) <= 45
    assert (wind.weight[north].sum(), wind.weight[west].sum()) == pytest.approx((0.7, 0.3))


def test_sectors_in_whole_degrees_meet_and_overlapping_ones_are_refused(load, refusal):
    text = "wd,ws,freq\n0-99,8,0.5\n100-299,8,0.3\n300-359,8,0.2\n"
    assert load(text).wind.rose.completed.edges_deg.tolist() == [-0.5, 99.5, 299.5, 359.5]
    assert "0-120° and 100-299° overlap" in refusal(text.replace("0-99", "0-120"))


@pytest.mark.parametrize(
    "text",
    [
        "wd,ws,freq\n0,<4,1\n0,4-6,1\n0,>6,1\n",
        "wd,Speed from,Speed to,freq\n0,0,4,1\n0,4,6,1\n0,6,,1\n",
        "wd,ws,ws_min,ws_max,freq\n0,2,0,4,1\n0,5,4,6,1\n0,7,6,8,1\n",
        ",0-4,4-6,6+\nN,1,1,1\nS,1,2,1\n",
    ],
)
def test_stated_speed_ranges_are_kept_at_the_hub(text, write):
    rose = read_climate(FileSpec(write("rose.csv", text)), Profile(90, 45, 0.2), Reading()).rose
    assert rose.class_ms == pytest.approx(np.array([[0, 4], [4, 6], [6, 8]]) * 2**0.2)


def test_listed_speeds_have_no_ranges(load):
    assert load().wind.rose.class_ms is None


@pytest.mark.parametrize(
    ("text", "mean_ms"),
    [
        ("wd,ws,freq\nCalm,,20\n0,8,20\n90,8,20\n180,8,20\n270,8,20\n", 0.8 * 8),
        ("wd,freq,A,k\nN,20,9,2\nE,20,9,2\nS,20,9,2\nW,20,9,2\nCalm,20,,\n", 0.8 * 7.976),
    ],
)
def test_a_row_of_calms_is_time_without_wind(load, text, mean_ms):
    farm = load(text)
    assert farm.wind.rose.mean_speed_ms == pytest.approx(mean_ms, abs=1e-3)
    assert farm.origin.warnings == ()


def test_turbulence_and_shear_are_told_with_their_origin(load, told, said):
    found = told(load())
    assert (found["turbulence_intensity"], found["shear"]) == (0.06, 0.12)
    assert found["defaults"] == ["turbulence_intensity", "shear"]
    assert "turbulence intensity is 6% (the default), and the shear 0.12 (the default)" in found["words"]
    assert told(load(wind={"turbulence_intensity": 0.06}))["defaults"] == ["shear"]
    farm = load(
        "wd,ws,freq,ti\n0,8,0.75,0.08\n0,9,0.25,0.12\n", wind={"shear": 0.2, "turbulence_intensity": 0.2}
    )
    assert (told(farm)["turbulence_intensity"], told(farm)["shear"], told(farm)["defaults"]) == (
        0.09,
        0.2,
        [],
    )
    assert "`turbulence_intensity` was not used" in said(farm)


def test_a_windio_resource_is_a_wind_file(load, shared, told):
    found = told(load(wind={"file": str(shared / "inputs/projects/rowp-740/Wind_Resource.yaml")}))
    assert found["sectors"] == 12
    assert "turbulence_intensity" not in found["defaults"]


def test_what_other_formats_hold_unused_is_accounted_for(load, shared, write, said, left_out):
    rose = (shared / "iea37/data/iea37-windrose.yaml").read_text()
    sheared = write("rose.yaml", rose.replace("      ti:", "      shear:\n        default: 0.2\n      ti:"))
    assert "were not used: `shear`" in said(load(wind={"file": sheared.name}))
    tab = write(
        "mast.tab", "Mast\n55 8 90\n4 1 0\n25 25 25 25\n8 1000 1000 1000 1000\n# 9 1 1 1 1\nBy A. N. Other\n"
    )
    farm = load(wind={"file": tab.name})
    assert "line 6: left out as comments" in said(farm)
    assert "`By A. N. Other`" in left_out(farm)
    assert "elevation" in left_out(load(wind={"file": str(shared / "inputs/wind/wrg_example.wrg")}))
