"""A curtailed layout makes the energy of its day and its night. FLORIS, run directly, gives the values."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest

import windscout
from tests.curtailed import MODES, ROW, floris_mwh, write_curtailed_farm, write_layout
from windscout.api.conclude import Contenders, conclude
from windscout.api.evaluate import evaluate
from windscout.api.settings import RunSettings
from windscout.assessment.verify import Effort
from windscout.assessment.verify_modes import verify_in_modes
from windscout.formats.run.records import record_of
from windscout.progress import silent
from windscout.search.core.outcome import Outcome, SearchResult
from windscout.wakes.energy import SERIAL, Energy

NORMAL = [("normal", "normal")] * 3
APART = [(200, 500), (1000, 1100), (1800, 1700)]


def column(record, key):
    return [row[key] for row in record["layout"]]


def concluded(farm, xy, modes, unlimited_m=None):
    ended = replace(farm.initial, xy_m=np.array(xy, float), modes=tuple(modes))
    unlimited = None if unlimited_m is None else replace(farm.initial, xy_m=unlimited_m, modes=())
    contenders = Contenders(farm.initial, farm.initial, ended, unlimited=unlimited)
    search, settings = SearchResult(Outcome(ended.xy_m), None, 1.0, 1, ()), RunSettings(evaluations=1)
    return record_of(conclude(farm, SERIAL, settings.complete(farm), contenders, search, []))


def test_the_energy_is_gross_less_wakes_less_modes(tmp_path):
    farm = windscout.load(write_curtailed_farm(tmp_path))
    record, wind = evaluate(farm, None), farm.wind.conditions
    energy, normal_mwh = record["energy"], floris_mwh(wind, ROW, NORMAL).sum()
    assert column(record, "aep_mwh") == pytest.approx(floris_mwh(wind, ROW, MODES), rel=1e-5)
    assert energy["mode_loss_mwh"] == pytest.approx(normal_mwh - record["aep_mwh"], rel=1e-4)
    assert energy["own_wake_loss_mwh"] == pytest.approx(energy["gross_mwh"] - normal_mwh, rel=1e-4)
    assert record["wake_loss_percent"] == pytest.approx(100 * (1 - normal_mwh / energy["gross_mwh"]), 1e-4)
    given_mwh = floris_mwh(farm.wind.given_conditions, ROW, MODES).sum()
    assert record["given_bins"]["aep_mwh"] == pytest.approx(given_mwh, rel=1e-5)
    assert record["limits"]["cost_mwh"] == pytest.approx(energy["mode_loss_mwh"])


def test_neighbours_keep_their_modes_and_these_cost_the_farm_nothing(tmp_path):
    beside, stopping = [(1000, 2200)], [("quiet", "off")]
    write_layout(tmp_path / "others.csv", beside, stopping, "N")
    farm = windscout.load(write_curtailed_farm(tmp_path, NORMAL, layout={"neighbors": "others.csv"}))
    record, wind = evaluate(farm, None), farm.wind.conditions
    expected_mwh = floris_mwh(wind, ROW + beside, NORMAL + stopping)[:3].sum()
    assert record["aep_mwh"] == pytest.approx(expected_mwh, rel=1e-5)
    assert record["energy"]["mode_loss_mwh"] == 0
    lost_mwh = floris_mwh(wind, ROW, NORMAL).sum() - expected_mwh
    assert record["energy"]["neighbor_wake_loss_mwh"] == pytest.approx(lost_mwh, rel=1e-3)


@pytest.mark.parametrize(("day", "share"), [("normal", 15 / 24), ("off", 0)])
def test_a_period_in_which_all_stop_makes_nothing_and_no_noise(tmp_path, day, share):
    farm = windscout.load(
        write_curtailed_farm(tmp_path, [(day, "off")] * 3, uncertainty={"energy_percent": 5})
    )
    record = evaluate(farm, None)
    assert record["aep_mwh"] == pytest.approx(
        share * floris_mwh(farm.wind.conditions, ROW, NORMAL).sum(), 1e-5
    )
    assert [house["noise_night_dba"] for house in record["houses"]] == [None, None]


def test_a_sample_bounds_the_error_of_a_curtailed_layout(tmp_path):
    farm = windscout.load(write_curtailed_farm(tmp_path))
    layouts = [farm.initial, replace(farm.initial, modes=())]
    checked = verify_in_modes(Energy.fastest(farm), layouts, Effort(0, 0), silent, Event())
    expected_mwh = [floris_mwh(farm.wind.conditions, ROW, modes).sum() for modes in (MODES, NORMAL)]
    assert checked.engine.floris_checked == "sample" and checked.bounds.gain.shape == (2, 2)
    assert checked.by_turbine_mwh.sum(axis=1) == pytest.approx(expected_mwh, rel=1e-4)


def test_the_same_places_in_other_modes_are_another_layout_and_every_gain_counts_them(tmp_path):
    farm = windscout.load(write_curtailed_farm(tmp_path))
    record, wind = concluded(farm, ROW, NORMAL), farm.wind.conditions
    gain = 100 * (floris_mwh(wind, ROW, NORMAL).sum() / floris_mwh(wind, ROW, MODES).sum() - 1)
    assert record["gain_percent"] == pytest.approx(gain, abs=0.01) and gain > 20
    assert record["initial"]["modes"] == list(map(list, MODES))
    assert all(case["gain_percent"] == pytest.approx(gain, rel=0.2) for case in record["robustness"]["cases"])


def test_the_cost_of_the_limits_is_against_the_best_layout_without_them(tmp_path):
    farm = windscout.load(write_curtailed_farm(tmp_path, NORMAL, noise={"night": 40}))
    record, wind = concluded(farm, ROW, MODES, unlimited_m=np.array(APART, float)), farm.wind.conditions
    cost_mwh = floris_mwh(wind, APART, NORMAL).sum() - floris_mwh(wind, ROW, MODES).sum()
    assert record["legal"] and not record["initial"]["legal"] and record["gain_percent"] < 0
    assert record["limits"]["cost_mwh"] == pytest.approx(cost_mwh, rel=1e-4)
    assert 0 < record["limits"]["mode_loss_mwh"] < cost_mwh
    assert any("gain is negative" in warning and "house Mill" in warning for warning in record["warnings"])


def test_a_limit_that_is_not_met_is_named_with_its_house_shortfall_and_remedy(tmp_path):
    farm = windscout.load(write_curtailed_farm(tmp_path, noise={"day": 38}))
    with pytest.raises(windscout.NoLegalLayoutError, match=r"house Mill .* dB over .* would help") as caught:
        concluded(farm, ROW, MODES)
    assert "found room" not in str(caught.value) and caught.value.wanted == 3


def test_limits_cost_nothing_where_the_layout_found_without_them_meets_them(tmp_path):
    farm = windscout.load(write_curtailed_farm(tmp_path, NORMAL, noise={"night": 60}))
    limits = concluded(farm, ROW, NORMAL, unlimited_m=np.array(APART, float))["limits"]
    assert limits["cost_mwh"] == 0 < limits["unlimited_aep_mwh"]
