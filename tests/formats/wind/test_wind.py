import math

import numpy as np
import pytest

import windscout

HEADING = "wind_direction,wind_speed,frequency\n"
SHARES = [0.4, 0.1, 0.2, 0.3]


def rose(directions=(0, 90, 180, 270), shares=SHARES, heading=HEADING, more=""):
    return heading + "".join(f"{d},8,{f}{more}\n" for d, f in zip(directions, shares, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        rose(shares=[40, 10, 20, 30]),
        rose(shares=["40%", "10%", "20 %", "30%"]),
        rose(shares=[3504, 876, 1752, 2628]),
        rose(shares=[2000, 500, 1000, 1500]),
        rose([270, 0, 180, 90], [0.3, 0.4, 0.2, 0.1]),
        rose([0, 90, -180, -90]),
        rose([360, 90, 180, 270]),
        rose(["N", "e", "South", "W"]),
        rose(["0°", "90°", "180°", "270°"]),
        rose(np.radians([0, 90, 180, 270]), heading="wd [rad],ws,freq\n"),
        rose(heading="Direction (°),Speed [km/h],Frequency [-]\n").replace(",8,", ",28.8,"),
        rose() + ",,1.0\n",
    ],
)
def test_one_climate_written_in_other_ways_is_the_same_rose(load, text):
    farm = load(text)
    assert farm.wind.rose.direction_deg == pytest.approx([0, 90, 180, 270])
    assert farm.wind.rose.speed_ms == pytest.approx([8])
    assert farm.wind.rose.frequency[:, 0] == pytest.approx(SHARES)
    assert farm.origin.warnings == ()


@pytest.mark.parametrize(
    ("shares", "said"), [([0.4, 0.1, 0.2, 0.3, 0.4], "counted once"), ([0.25, 0.1, 0.2, 0.3, 0.15], "added")]
)
def test_rows_for_0_and_360_are_a_repeat_or_two_halves(load, shares, said):
    farm = load(rose([0, 90, 180, 270, 360], shares))
    assert farm.wind.rose.frequency[:, 0] == pytest.approx(SHARES)
    assert [said in warning for warning in farm.origin.warnings] == [True]


def test_frequencies_short_of_a_whole_are_scaled_and_their_sum_is_said(load):
    farm = load(rose(shares=[0.24, 0.06, 0.12, 0.18]))
    assert farm.wind.rose.frequency[:, 0] == pytest.approx(SHARES)
    assert "sum to 0.6," in farm.origin.warnings[0]


@pytest.mark.parametrize("directions", [[45, 135, 225, 315], [10, 75, 200, 310]])
def test_offset_and_uneven_sectors_stay_where_they_are(load, directions):
    given = load(rose(directions)).wind.given_conditions
    assert given.direction_deg.tolist() == directions
    assert given.weight == pytest.approx(SHARES)


def test_twelve_compass_names_are_thirty_degrees_apart(load):
    names = ["N", "NNE", "ENE", "E", "ESE", "SSE", "S", "SSW", "WSW", "W", "WNW", "NNW"]
    assert load(rose(names, [1] * 12)).wind.rose.direction_deg.tolist() == list(range(0, 360, 30))


def test_sectors_left_out_have_no_wind_and_are_named(load):
    farm = load(rose([0, 30, 60, 270]))
    directions = farm.wind.conditions.direction_deg
    assert not ((directions > 76) & (directions < 254)).any()
    assert "12 sectors" in farm.origin.warnings[0]
    assert "90°, 120°" in farm.origin.warnings[0]


def test_one_direction_is_not_smeared_round_the_compass(load):
    farm = load(rose([270], [1]))
    assert farm.wind.conditions.direction_deg.tolist() == [270]
    assert "exactly 270°" in farm.origin.warnings[0]


def test_calm_and_storm_keep_their_share_of_the_year(load):
    given = load(HEADING + "0,0,0.1\n0,8,0.7\n0,35,0.2\n").wind.given_conditions
    assert (given.speed_ms.tolist(), given.weight) == ([0, 8, 35], pytest.approx([0.1, 0.7, 0.2]))


@pytest.mark.parametrize("typed", [6, "6%", 0.06])
def test_turbulence_is_a_fraction_or_percent(load, typed):
    assert load(wind={"turbulence_intensity": typed}).wind.rose.turbulence == pytest.approx(0.06)
    text = rose(heading="wd,ws,freq,TI\n", more=f",{typed}")
    assert load(text, wind={"turbulence_intensity": 0.2}).wind.rose.turbulence == pytest.approx(0.06)


def test_rows_of_one_bin_are_added_with_their_mean_turbulence(load):
    farm = load("wd,ws,freq,ti\n0,8,0.75,0.04\n0,8,0.25,0.12\n")
    assert farm.wind.rose.turbulence == pytest.approx(0.06)
    assert "line 3: this direction and speed are on line 2" in farm.origin.warnings[0]


def test_speeds_hold_at_the_hub_unless_a_height_is_given(load):
    wind = load(turbine="iea_15MW").wind
    assert (wind.height_m, wind.rose.speed_ms) == (150, 8)
    assert load(wind={"height": 10, "shear": 0.2}).wind.rose.speed_ms == pytest.approx(8 * 9**0.2)


def test_a_tall_turbine_gives_the_power_of_the_roses_speed(load):
    farm = load(rose([270], [1]), turbine="iea_15MW", layout={"turbines": 1})
    power_w = windscout.aep(farm, np.array([[1000.0, 1000.0]])) * 1e6 / 8760
    # Shear from 90 m would add 20%; averaging over the rotor takes 1%.
    assert power_w == pytest.approx(
        np.interp(8, farm.catalogue.main.speed_ms, farm.catalogue.main.power_w), rel=0.02
    )


def test_weibull_sectors_are_sheared_and_keep_their_mean(load):
    text = "sector,A [m/s],k,f [%]\n180,10,2.5,30\n0,8,2,40\n90,0,0,0\n270,9,2,30\n360,8,2,40\n"
    mean_ms = 0.3 * 10 * math.gamma(1.4) + (0.4 * 8 + 0.3 * 9) * math.gamma(1.5)
    wind = load(text, wind={"height": 45}).wind
    assert wind.rose.mean_speed_ms == pytest.approx(mean_ms * 2**0.12, rel=1e-4)
    assert wind.rose.frequency.sum(axis=1) == pytest.approx([0.4, 0, 0.3, 0.3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rose(shares=[0.4, -0.02, 0.2, 0.3]), "line 3, column frequency: `-0.02` is negative"),
        (rose(shares=[0.4, 0.1, "NaN", 0.3]), "line 4, column frequency: `NaN`"),
        (rose(shares=[0] * 4), "every frequency is 0"),
        (rose([0, 90, 180, 999]), "line 5, column wind_direction: `999`"),
        (rose(["N", "E", "S", "Calm"]), "`8` is too fast for a calm"),
        (rose([1, 2, 3, 4]), "numbers of sectors"),
        (rose([0, 1.571, 3.142, 4.712]), "radians"),
        (rose().replace(",8,", ",2,"), "below cut-in"),
        (rose().replace(",8,", ",-8,"), "not a wind speed"),
        (rose(heading=""), "no headings"),
        (rose(heading="wd,ws,anteil\n"), "no column frequency"),
        ("wd,freq,A,k\n0,1,2,-2\n", "not a Weibull shape"),
        ("wd,freq,A,k\n0,1,8,2\n0,1,9,2\n", "on line 2 too"),
        ("wd,ws,freq,ti\n0,8,1,6\n90,8,1,7\n180,8,1,0.06\n", "among percentages"),
    ],
)
def test_faulty_wind_is_refused_with_its_cause(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("name", "speed", "sectors", "height_m", "mean_ms", "dominant_deg"),
    [
        ("horns-rev-1-weibull.csv", None, 12, None, 9.378, 240),
        ("floris-wind_rose.csv", None, 72, None, 8.121, 170),
        ("wind_rose_bremen.csv", None, 36, None, 9.726, 240),
        ("winds100.tab", None, 12, 100, 9.355, 270),
        ("hawaii-M2_60m.tab", None, 12, 60, 6.324, 270),
        ("wrg_example.wrg", None, 12, 90, 8.453, 180),
        ("hawaii-M3_100m.wrg", None, 12, 100, 7.392, 270),
        ("timeseries_8000.csv", None, None, None, 10.143, 270),
        ("demo_floating_lidar_data.csv", "Spd_50m", None, 50, 6.298, 150),
        ("demo_floating_lidar_data.csv", "Spd_40m", None, 40, 6.053, 150),
        ("campbell_scientific_demo_data1.csv", "Spd80mN", None, 80, 9.565, 240),
        ("campbell_scientific_demo_data1.csv", "Spd80mS", None, 80, 9.980, 240),
        ("windographer_demo_data1.txt", "Spd80mN", None, 80, 9.565, 240),
    ],
)
def test_published_files_give_their_known_figures(
    load, shared, name, speed, sectors, height_m, mean_ms, dominant_deg
):
    columns = {"wind_speed": speed} if speed else {}
    farm = load(wind={"file": str(shared / "inputs/wind" / name), "columns": columns})
    told = next(reading for reading in farm.origin.readings if reading["role"] == "wind")
    assert (told["sectors"], told["height"], told["dominant_direction"]) == (sectors, height_m, dominant_deg)
    assert told["mean_speed"] == pytest.approx(mean_ms, abs=1e-3)
    assert farm.wind.rose.mean_speed_ms == pytest.approx(mean_ms * (90 / (height_m or 90)) ** 0.12, abs=2e-3)


@pytest.mark.parametrize(
    ("name", "shape", "first"),
    [("", (16, 1), 0.025), ("-cs3", (20, 20), 0.0312 * 0.015640175 / 0.9999), ("-cs4", (360, 20), None)],
)
def test_iea37_roses_keep_their_bins_and_turbulence(load, shared, name, shape, first):
    found = load(wind={"file": str(shared / f"iea37/data/iea37-windrose{name}.yaml")}).wind.rose
    assert found.frequency.shape == shape
    assert found.turbulence == pytest.approx(0.075)
    assert first is None or found.frequency[0, 0] == pytest.approx(first, rel=1e-4)


def test_a_long_rose_may_have_classes(load):
    found = load("wd,ws,freq\n315-45,4-6,1\n45-135,6-8,1\n135-225,>8,1\n225-315,calm,1\n").wind.rose
    assert (found.direction_deg.tolist(), found.speed_ms.tolist()) == ([0, 90, 180, 270], [0, 5, 7, 9])


def test_the_files_air_density_yields_to_the_farm_files(load):
    text = rose(heading="wd,ws,freq,Air density [kg/m³]\n", more=",1.1")
    assert load(text).wind.air_density == 1.1
    assert load(text, wind={"air_density": 1.225}).wind.air_density == 1.225


def test_bins_of_half_and_whole_speeds_give_one_energy(load):
    def power_w(step):
        speeds = np.arange(step / 2, 30, step)
        shares = np.exp(-(((speeds - step / 2) / 9) ** 2)) - np.exp(-(((speeds + step / 2) / 9) ** 2))
        farm = load(HEADING + "".join(f"0,{u},{f}\n" for u, f in zip(speeds, shares, strict=True)))
        given = farm.wind.conditions
        return given.weight @ np.interp(
            given.speed_ms, farm.catalogue.main.speed_ms, farm.catalogue.main.power_w
        )

    assert power_w(1) == pytest.approx(power_w(0.5), rel=0.005)
