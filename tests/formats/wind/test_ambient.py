import numpy as np
import pandas as pd
import pytest

from windscout.formats.wind.series.ambient import measure_ambient

CLASSED = {"file": "nrel_5MW", "class": "B"}


def series(speed, *others, sigma=1.0, factor=1.0):
    """Each further column has a value of its own; the first has `sigma`."""
    frame = pd.DataFrame({speed: np.linspace(5, 12, 200) * factor})
    for i, name in enumerate(others):
        frame[name] = (sigma + i / 4) * factor
    return frame.assign(direction=np.linspace(0, 350, 200)).to_csv(index=False)


def test_the_ambient_is_the_90_percent_value_of_each_sector_and_speed():
    rng = np.random.default_rng(0)
    speed_ms, direction_deg = 9 * rng.weibull(2, 50_000), rng.uniform(0, 360, 50_000)
    is_rough = np.abs(direction_deg - 90) < 15
    sigma_ms = (0.2 + 0.1 * speed_ms) * rng.normal(1, 0.2, 50_000) * np.where(is_rough, 1.5, 1)
    ambient, _ = measure_ambient(speed_ms, direction_deg, sigma_ms)
    among = sigma_ms[is_rough & (np.abs(speed_ms - 10) < 0.5)]
    assert ambient.sigma_ms[3, ambient.speed_ms == 10] == pytest.approx(
        among.mean() + 1.28 * among.std(ddof=1)
    )
    # No sector has five records at 28 m/s.
    expected_ms = 3.0 * (1 + 1.28 * 0.2) * np.where(np.arange(12) == 3, 1.5, 1)
    assert ambient.sigma_ms[:, ambient.speed_ms == 28].ravel() == pytest.approx(expected_ms, rel=0.07)


def test_beyond_the_data_it_rises_at_least_as_the_normal_turbulence_does():
    ambient, _ = measure_ambient(np.full(120, 8.0), np.linspace(0, 359, 120), np.ones(120))
    assert ambient.sigma_ms.shape[0] == 1
    assert ambient.sigma_ms[0] == pytest.approx((0.75 * ambient.speed_ms + 5.6) / 11.6)


def test_speeds_go_to_the_hub_and_deviations_stay(load):
    text = "speed,direction,speed_std\n" + "8,270,1.1\n" * 100
    ambient = load(text, turbine=CLASSED, wind={"height": 45, "shear": 0.322}).limits.turbulence.ambient
    assert ambient.sigma_ms[9, ambient.speed_ms == 10] == pytest.approx(1.1)  # 8 m/s at 45 m is 10 at 90 m


@pytest.mark.parametrize(
    ("text", "chosen"),
    [
        (series("Spd80mN", "Spd80mNStd", "Spd80mSStd", "Dir78mStd"), "Spd80mNStd"),
        (series("WS_80m_Avg", "WS_80m_SD", "WS_60m_SD"), "WS_80m_SD"),
        (series("Average Speed", "Speed Standard Deviation"), "Speed Standard Deviation"),
        (series("speed", "SD", "dir_sd"), "SD"),
        (series("speed [km/h]", "speed std", factor=3.6), "speed std"),
    ],
    ids=range(5),
)
def test_the_deviation_of_the_chosen_anemometer_is_found(load, told, text, chosen):
    farm = load(text, wind={"shear": 0})
    assert f"The ambient turbulence is from {chosen}:" in told(farm)["words"]
    assert farm.limits.turbulence.ambient.sigma_ms[0, 8] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (series("Spd80m", "Spd40mStd"), ""),
        (series("speed", "direction std"), ""),
        (series("speed", "ti", sigma=0.12), ""),
        (series("speed", "speed_std", sigma=-999), "usable value in 0 records"),
        (series("speed", "speed_std", sigma=0.1), "a turbulence intensity of 1.3%"),
    ],
    ids=range(5),
)
def test_other_columns_give_no_ambient(load, refusal, text, why):
    assert load(text).limits.turbulence is None
    message = refusal(text, turbine=CLASSED)
    assert "without the site's ambient" in message
    assert why in message


def test_a_column_can_be_named_and_the_farm_files_ambient_wins(load, said):
    text, wind = series("speed", "scatter"), {"columns": {"wind_speed_std": "scatter"}}
    assert load(text, wind=wind).limits.turbulence.ambient is not None
    farm = load(text, wind=wind, limits={"turbulence": {"ambient": "11%"}})
    assert farm.limits.turbulence.ambient == 0.11
    assert "deviations were not used" in said(farm)


def test_a_loggers_file_gives_the_deviations_of_its_anemometer(load, shared, told):
    file = str(shared / "inputs/wind/campbell_scientific_demo_data1.csv")
    farm = load(wind={"file": file, "columns": {"wind_speed": "Spd80mS"}})
    assert "The ambient turbulence is from Spd80mSStd" in told(farm)["words"]
