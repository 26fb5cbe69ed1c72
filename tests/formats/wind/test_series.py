import numpy as np
import pandas as pd
import pytest

from windscout.formats.wind.series.bins import bin_records


def records(count=400, step="h", start="2020-01-01"):
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "time": pd.date_range(start, periods=count, freq=step),
            "ws": (9 * rng.weibull(2, count)).round(2),
            "wd": (np.degrees(rng.vonmises(4.2, 1, count)) % 360).round(1),
        }
    )


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


def told(farm):
    return next(reading for reading in farm.origin.readings if reading["role"] == "wind")


def said(farm):
    return "\n".join(farm.origin.warnings)


@pytest.mark.parametrize("a_ms", [6, 9, 12])
def test_binning_keeps_the_mean_speed_and_the_energy(load, a_ms):
    frame = records(8784 * 2)
    frame["ws"] = (frame.ws * a_ms / 9).round(2)
    farm = load(csv(frame))
    conditions, curve = farm.wind.conditions, (farm.catalogue.main.speed_ms, farm.catalogue.main.power_w)
    assert conditions.weight @ conditions.speed_ms == pytest.approx(frame.ws.mean(), rel=1e-9)
    power_w = conditions.weight @ np.interp(conditions.speed_ms, *curve)
    assert power_w == pytest.approx(np.interp(frame.ws, *curve).mean(), rel=0.003)
    assert len(conditions) <= 360 * 30
    assert farm.origin.warnings == ()


@pytest.mark.parametrize("step_deg", [0.1, 10, 22.5])
def test_a_short_or_stepped_series_has_no_gaps_to_hide_turbines_in(load, step_deg):
    frame = records(2000)
    frame["wd"] = (frame.wd / step_deg).round() * step_deg
    share = load(csv(frame)).wind.rose.frequency.sum(axis=1)
    true = np.exp(np.cos(np.radians(np.arange(360)) - 4.2))
    assert np.abs(share - true / true.sum()).sum() < 0.11  # unsmoothed, at least 0.3


def test_swinging_about_north_is_northerly(load):
    farm = load(csv(records().assign(wd=[359, 1] * 200)))
    assert np.cos(np.radians(farm.wind.conditions.direction_deg)).min() > 0.99
    assert told(farm)["dominant_direction"] == 0


def test_one_direction_stays_one(load):
    assert set(load(csv(records().assign(wd=270))).wind.conditions.direction_deg) == {270}


@pytest.mark.parametrize("count", [40, 400])
def test_gaps_and_sentinels_are_counted_and_left_out(load, count):
    clean = records(count)
    frame = clean.astype({"ws": object, "wd": object})
    frame.loc[[0, 3, 4, 5, 6], "ws"] = ["", "NAN", "#DIV/0!", -999, 99.9]
    frame.loc[[0, 7, 8, 9], "wd"] = ["", 9999, "ERR", -99]
    frame.loc[[count - 2, count - 1], ["ws", "wd"]] = ""
    farm = load(csv(frame))
    kept = clean.drop([0, *range(3, 10), count - 2, count - 1])
    assert told(farm)["mean_speed"] == pytest.approx(kept.ws.mean())
    assert (
        f"10 of {count} records were left out: 6 with gaps and 4 with impossible values (-999, -99,"
        in said(farm)
    )
    assert "remark" not in said(farm)


def test_eighteen_months_are_warned_of(load):
    assert "too few in Jul, Aug, Sep, Oct, Nov, Dec, which may bias" in said(load(csv(records(547, "D"))))


def test_a_vane_that_is_blank_in_the_windiest_month_is_warned_of(load):
    frame = records(1464, "6h")
    frame.loc[frame.time.dt.month == 1, "ws"] += 5
    frame.loc[frame.time.dt.month == 1, "wd"] = np.nan
    warnings = said(load(csv(frame)))
    assert "none in Jan" in warnings
    assert "biases the mean speed" in warnings


def test_a_stuck_vane_and_repeated_times_are_warned_of(load):
    frame = records()
    frame.loc[100:300, "wd"] = 12
    assert "line 102: wd stays the same for 201 records" in said(load(csv(frame)))
    assert "400 records repeat" in said(load(csv(pd.concat([records()] * 2))))


@pytest.mark.parametrize(
    "form",
    ["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%y %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%Y%m%d%H%M", "%d-%b-%Y"],
)
def test_dates_are_read_in_their_usual_forms(load, form):
    farm = load(csv(records(200, start="2020-03-02"), date_format=form))
    assert "2020-03-02 to 2020-03-10" in told(farm)["words"]


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%B %d, %Y %H:%M", "%Y-%m-%d %H:%M"])
def test_shuffled_records_keep_their_four_digit_years(load, form):
    frame = records(800, start="2017-01-01", step="D").sample(frac=1, random_state=0)
    assert "2017-01-01 to 2019-03-11" in told(load(csv(frame, date_format=form)))["words"]


@pytest.mark.parametrize(
    ("speed", "direction", "height_m"),
    [
        ("Spd80mN", "Dir78mS", 80),
        ("WS_100m_Avg", "WD_97m_Avg", 100),
        ("wind speed at 120m (m/s)", "wind direction at 120m (deg)", 120),
        ("Ch1_Anem_59.50m_NW_Avg_m/s", "Ch13_Vane_57.00m_N_Avg_Deg", 59.5),
        ("WindSpeed", "WindDir", None),
        ("ws100", "wd100", 100),
        ("WS50M", "WD50M", 50),
        ("Speed 100 ft [m/s]", "Direction", 30.48),
        ("Wind speed 10 min", "Wind direction 10 min", None),
        ("WS_ms_Avg", "WindDir_D1_WVT", None),
    ],
)
def test_loggers_names_give_the_columns_and_the_height(load, speed, direction, height_m):
    frame = records(50).rename(columns={"ws": speed, "wd": direction})
    frame[[f"{speed} Std", f"{speed} Max", f"{direction} SD", "P"]] = [1.5, 20, 7, 1013]
    found = told(load(csv(frame)))
    assert found["height"] == pytest.approx(height_m)
    assert found["mean_speed"] == pytest.approx(frame[speed].mean())


def test_several_anemometers_need_a_choice(load, refusal):
    text = "time,Spd40m,Spd80m,Dir38m,Dir78m,TI40m,TI80m\n" + "2020-01-01,6,8,90,270,14,11\n" * 3
    assert "could be wind_speed: Spd40m, Spd80m" in refusal(text)
    for choice in ({"columns": {"wind_speed": "Spd80m"}}, {"height": 80}):
        rose = load(text, wind=choice).wind.rose
        assert (rose.direction_deg, rose.speed_ms) == (270, pytest.approx(8 * (90 / 80) ** 0.12))
        assert rose.turbulence == pytest.approx(0.11)


def test_components_give_the_direction_that_the_wind_comes_from(load):
    rose = load("time,u100,v100\n2020-01-01,8,0\n2020-01-02,0,-8\n", wind={"shear": 0}).wind.rose
    assert (rose.direction_deg.tolist(), rose.speed_ms.tolist()) == ([0, 270], [8])


def test_turbulence_and_air_density_come_from_their_columns(load):
    frame = records().assign(ti=lambda f: np.where(f.ws > 8, 0.08, 0.16), rho=[1.1, 1.2] * 200)
    frame.loc[5, "ti"] = -999
    wind = load(csv(frame)).wind
    assert wind.conditions.turbulence == pytest.approx(np.where(wind.conditions.speed_ms > 8, 0.08, 0.16))
    assert wind.air_density == 1.15


def test_quotes_decimal_commas_and_signed_directions_change_nothing(load):
    frame = records(25_000, "10min")
    expected = load(csv(frame)).wind.rose.frequency
    signed = frame.assign(wd=np.where(frame.wd > 180, frame.wd - 360, frame.wd).round(1))
    for text in (csv(frame, quoting=2), csv(frame, sep=";", decimal=","), csv(signed)):
        assert load(text).wind.rose.frequency == pytest.approx(expected)


def test_a_series_without_a_usable_record_is_refused(refusal):
    assert "no record has both ws and wd" in refusal(csv(records().assign(wd=-999)))


def test_the_lidars_records_are_counted(load, shared):
    farm = load(wind={"file": str(shared / "inputs/wind/demo_floating_lidar_data.csv"), "height": 50})
    assert "Spd_50m, Dir_50m: 1,576 of 1,634 records" in told(farm)["words"]


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_a_record_counts_for_the_time_that_it_stands_for(load, order):
    def year(start, step, count, a_ms):
        quantiles = np.random.default_rng(0).permutation(np.arange(count) + 0.5) / count
        return records(count, step, start).assign(ws=(a_ms * np.sqrt(-np.log(quantiles))).round(2))

    frame = pd.concat([year("2021", "h", 8760, 8), year("2022", "10min", 52_560, 9)])[order]
    farm = load(csv(frame))
    assert told(farm)["mean_speed"] == pytest.approx(7.533, abs=0.001)  # 8.5 Γ(1.5)
    assert farm.wind.rose.mean_speed_ms == pytest.approx(7.533, abs=0.001)


def test_a_gap_stands_for_nothing(load):
    frame = pd.concat([records(48).assign(ws=6), records(288, "10min", "2020-06-01").assign(ws=10)])
    assert told(load(csv(frame)))["mean_speed"] == pytest.approx(8)


@pytest.mark.parametrize("count", [40, 400])
@pytest.mark.parametrize(
    ("speed", "direction", "speed_ms"),
    [(0, 999, 0), ("", "CALM", 0), ("calm", "", 0), (1, "", 1), (3, "VRB", 3)],
)
def test_calms_and_variable_winds_keep_their_time(load, count, speed, direction, speed_ms):
    frame = records(count).assign(ws=8).astype({"ws": object, "wd": object})
    frame.loc[::4, ["ws", "wd"]] = [speed, direction]
    farm = load(csv(frame))
    assert farm.wind.rose.mean_speed_ms == pytest.approx(6 + speed_ms / 4)
    assert "left out" not in said(farm)


def test_a_broken_vane_does_not_make_calms_of_light_winds(load):
    frame = records().assign(ws=[1.5, 8, 9, 10] * 100)
    frame.loc[:199, "wd"] = np.nan
    assert told(load(csv(frame)))["mean_speed"] == pytest.approx(frame.ws.mean())


def test_records_are_binned_in_classes_of_a_tenth():
    speed_ms, weight = np.array([3.01, 3.09, 3.11, 25]), np.array([3.0, 1, 2, 2])
    rose = bin_records(np.full(4, 270.0), speed_ms, 0.06, 0, weight)
    assert rose.speed_ms == pytest.approx([3.03, 3.11, 25])
    assert rose.class_ms.tolist() == [[3.01, 3.09], [3.11, 3.11], [25, 25]]
    assert rose.frequency.tolist() == [[0.5, 0.25, 0.25]]
