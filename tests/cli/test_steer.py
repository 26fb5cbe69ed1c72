from pathlib import Path

import floris
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, qmc

from tests.kit import FARMS, study, write_farm
from windscout.report import figures

NINE = str(FARMS / "nine.yaml")
WEST = ("--direction", "270", "--speed", "7.5")


@pytest.fixture
def unpainted(monkeypatch):
    """Fields and pixels take longer than the searches."""
    monkeypatch.setattr("windscout.report.steering.steering_figure", lambda *_: None)
    monkeypatch.setattr(figures, "png", lambda _: b"")


def floris_mw(xy, yaw_deg, direction, speed, count=512):
    """Farm power in winds that err by 5° and 1 m/s, from FLORIS set up without windscout."""
    errors = norm.ppf(qmc.Sobol(2, rng=7).random(count))
    model = floris.FlorisModel("defaults")
    model.set(
        layout_x=np.array(xy)[:, 0],
        layout_y=np.array(xy)[:, 1],
        wind_directions=direction + 5 * errors[:, 0],
        wind_speeds=speed + errors[:, 1],
        turbulence_intensities=np.full(count, 0.06),
        yaw_angles=np.tile(yaw_deg, (count, 1)).astype(float),
    )
    model.run()
    return model.get_farm_power() / 1e6


def test_floris_confirms_the_powers_and_risk_does_what_it_says(windscout, unpainted):
    xy, answer = study("nine").initial.xy_m, windscout("steer", NINE, *WEST, "--json").json
    plain, steered = (floris_mw(xy, yaw, 270, 7.5) for yaw in (np.zeros(9), answer["yaw_degrees"]))
    for key, mw in (("baseline", plain), ("steered", steered)):
        assert answer[key] == pytest.approx({"mean_mw": mw.mean(), "std_mw": mw.std()}, rel=0.01)
    assert steered.mean() > 1.13 * plain.mean()  # YawOptimizationSR on an UncertainFlorisModel gives 1.130
    assert [level["engine"] for level in answer["levels"]] == ["compiled", "floris"]
    wary = windscout("steer", NINE, *WEST, "--risk", "3", "--max-yaw", "20", "--json").json
    safe = floris_mw(xy, wary["yaw_degrees"], 270, 7.5)
    assert safe.mean() - 3 * safe.std() > steered.mean() - 3 * steered.std()
    assert np.abs(wary["yaw_degrees"]).max() <= 20


def test_the_figure_and_summary_with_a_layout_whose_names_stay_text(windscout):
    Path("two.csv").write_text("name,x,y\n[bold]$x^,0,0\n=1+1,630,40\n")
    outcome = windscout("steer", NINE, "--layout", "two.csv", *WEST)
    assert outcome.code == 0 and "[bold]$x^" in outcome.out
    assert Path("out/nine/steering/steering.png").read_bytes().startswith(b"\x89PNG")
    assert windscout("steer", NINE, "--layout", "two.csv", "--table", "--step", "90").code == 0
    assert (
        Path("out/nine/steering/yaw_table.csv")
        .read_text()
        .startswith("wind_direction,wind_speed,[bold]$x^,'=1+1\n")
    )
    assert Path("out/nine/steering/steering.json").exists()


@pytest.mark.parametrize(
    "wind", [("--direction", "0", "--speed", "8"), ("--direction", "270", "--speed", "60")]
)
def test_where_no_wake_matters_nothing_yaws(windscout, unpainted, wind):
    answer = windscout("steer", NINE, *wind, "--json").json
    assert answer["yaw_degrees"] == [0] * 9 and answer["gain_percent"] == 0


def test_no_entry_of_a_table_loses_and_its_energy_is_that_of_its_entries(windscout, unpainted, tmp_path):
    (tmp_path / "rose.csv").write_text("wind_direction,wind_speed,frequency\n270,8,1\n")
    xy = [[0, 500], [630, 560], [1260, 620]]
    farm = write_farm(
        tmp_path, wind={"file": "rose.csv", "direction_step": "given"}, layout={"turbines": 3, "initial": xy}
    )
    answer = windscout("steer", str(farm), "--table", "--speed", "8", "--out", "yaw.csv", "--json").json
    table = pd.read_csv("yaw.csv").to_numpy()
    steering = table[table[:, 2:].any(axis=1)]
    assert table.shape == (72, 5) and 4 <= len(steering) <= 24
    for direction, speed, *yaw in steering[::3]:
        assert (
            floris_mw(xy, yaw, direction, speed, 128).mean()
            > floris_mw(xy, [0] * 3, direction, speed, 128).mean()
        )
    # The wind is always from 270°, and is read as each row's with the normal distribution's chance.
    model, rows = floris.FlorisModel("defaults"), np.vstack([np.zeros(3), table[:, 2:]])
    model.set(
        layout_x=[p[0] for p in xy],
        layout_y=[p[1] for p in xy],
        wind_directions=[270] * 73,
        wind_speeds=[8] * 73,
        turbulence_intensities=[0.06] * 73,
        yaw_angles=rows,
    )
    model.run()
    mwh, chance = model.get_farm_power() * 8760 / 1e6, np.diff(norm.cdf(np.arange(-2.5, 360, 5), 270, 5))
    assert answer["baseline_aep_mwh"] == pytest.approx(mwh[0], rel=1e-4)
    assert answer["gain_mwh"] == pytest.approx((mwh[1:] - mwh[0]) @ chance * (2 * norm.cdf(1) - 1), rel=0.03)


def test_a_large_farm_is_steered_in_groups_and_its_neighbours_are_not(
    windscout, unpainted, tmp_path, monkeypatch
):
    monkeypatch.setattr("windscout.api.steerer._SLOWEST_FLORIS_S", 0)
    xy = [[630 * i, 700 * j + 50 * i] for i in range(6) for j in range(6)]
    (tmp_path / "next.csv").write_text("x,y\n-700,0\n")
    farm = write_farm(tmp_path, layout={"turbines": 36, "initial": xy, "neighbors": ["next.csv"]})
    answer = windscout("steer", str(farm), *WEST, "--json").json
    assert (answer["method"], len(answer["yaw_degrees"])) == ("scout", 36)
    after, before = (
        floris_mw([*xy, [-700, 0]], [*yaw, 0], 270, 7.5, 32) for yaw in (answer["yaw_degrees"], [0] * 36)
    )
    assert after.mean() > 1.03 * before.mean()


def test_a_model_that_only_floris_can_yaw_is_the_top_level(windscout, unpainted, tmp_path):
    farm = write_farm(
        tmp_path, layout={"turbines": 2, "initial": [[0, 500], [630, 560]]}, wake={"model": "empirical_gauss"}
    )
    answer = windscout("steer", str(farm), *WEST, "--json").json
    assert answer["levels"][-1]["model"] == "empirical_gauss" and answer["gain_percent"] > 0


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--max-yaw", "90"), "0 to 45"),
        (("--direction-std", "nan"), "out of range"),
        (("--table", "--direction", "5"), "every direction"),
        (("--table", "--step", "7"), "does not divide"),
        (("--speed", "7", "--speed", "8"), "--table"),
    ],
)
def test_bad_flags_are_refused(windscout, flags, words):
    outcome = windscout("steer", NINE, *flags, "--json")
    assert outcome.code == 2 and words in outcome.json["error"]["message"]


def test_a_model_without_deflection_is_refused(windscout, tmp_path):
    outcome = windscout("steer", str(write_farm(tmp_path, wake={"model": "turboparkgauss"})), "--json")
    assert outcome.code == 2 and "does not deflect" in outcome.json["error"]["message"]


def test_the_default_speeds_of_a_table_span_the_types_of_the_layout(windscout, unpainted, tmp_path):
    """Power rises evenly from 4 to 14 m/s, or from 8 to 18, so 15% to 70% of it span 5.5 to 15 m/s."""
    for name, start in (("early", 4), ("late", 8)):
        rows = f"{start},0,0.8\n{start + 10},3000,0.5\n25,3000,0.1\n"
        Path(f"{name}.csv").write_text("wind_speed,power_kw,thrust_coefficient\n" + rows)
    types = {
        name: {"file": f"{name}.csv", "rotor_diameter": 120, "hub_height": 90} for name in ("early", "late")
    }
    Path("start.csv").write_text("x,y,turbine\n500,500,early\n1200,500,late\n")
    write_farm(tmp_path, turbine="early", turbine_types=types, layout={"turbines": 2, "initial": "start.csv"})
    table = windscout("steer", "farm.yaml", "--table", "--step", "90", "--max-yaw", "0", "--json").json
    low, middle, high = table["speeds"]
    assert low == pytest.approx(5.5, abs=1) and high == pytest.approx(15, abs=1) and low < middle < high
    assert table["gain_mwh"] == 0
