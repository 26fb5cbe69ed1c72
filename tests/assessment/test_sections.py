"""The energy table and the tests of a gain, against closed forms and FLORIS."""

import math
from dataclasses import replace

import floris
import numpy as np
import pytest
import shapely

import windscout
from tests.kit import FARMS, D, farm, floris_aep_mwh, floris_power_w, layout, study, write_farm
from windscout.api import evaluate as evaluation
from windscout.api.preparation import estimator_of
from windscout.assessment import estimates
from windscout.farm.climate.rose import Rose
from windscout.formats.wake.wake_models import named_model
from windscout.wakes.energy import SERIAL


def evaluated(folder, **sections):
    return evaluation.evaluate(windscout.load(write_farm(folder, **sections)), None)


def test_p90_of_one_turbine_on_a_straight_power_curve(tmp_path):
    # P = 500 kW × (u − 4) at a steady 8 m/s: 2 MW, and d ln P / d ln u = 8 / (8 − 4) = 2.
    (tmp_path / "line.csv").write_text(
        "wind_speed,power_kw,thrust_coefficient\n4,0,0.8\n14,5000,0.8\n25,5000,0.1\n"
    )
    energy = evaluated(
        tmp_path,
        turbine={"file": "line.csv", "rotor_diameter": 120, "hub_height": 90},
        wind={"shear": 0},
        layout={"turbines": 1, "initial": [[500, 500]]},
        losses={"availability": 4, "electrical": "2.5%"},
        uncertainty={"wind_speed_percent": 3, "interannual_percent": 8, "energy_percent": 2},
    )["energy"]
    net_mwh = 2 * 8760 * 0.96 * 0.975
    assert (energy["gross_mwh"], energy["net_mwh"]) == pytest.approx((2 * 8760, net_mwh))
    assert [loss["mwh"] for loss in energy["losses"]] == pytest.approx([17_520 * 0.04, 17_520 * 0.96 * 0.025])
    assert energy["capacity_factor_percent"] == pytest.approx(40 * 0.96 * 0.975)
    assert energy["uncertainty"]["sensitivity"] == pytest.approx(2, rel=1e-4)
    for period, variance in (("one_year", 36 + 64 + 4), ("ten_years", 36 + 6.4 + 4)):
        levels = [energy["uncertainty"][period][f"p{level}_mwh"] for level in (50, 75, 90)]
        expected = [net_mwh * (1 - z * math.sqrt(variance) / 100) for z in (0, 0.674490, 1.281552)]
        assert levels == pytest.approx(expected, rel=1e-5)


def test_nothing_is_invented_without_losses_and_uncertainties(tmp_path):
    record = evaluated(tmp_path, uncertainty={})
    assert (record["energy"]["uncertainty"], record["energy"]["losses"]) == (None, [])
    assert record["energy"]["net_mwh"] == record["aep_mwh"]


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"losses": {"availability": 97}}, "not what is left: 3"),
        ({"losses": {"icing": -1}}, "not a percentage"),
        ({"losses": {"icing": None}}, "empty value"),
        ({"uncertainty": {"windspeed_percent": 3}}, "wind_speed_percent"),
    ],
)
def test_a_percentage_that_cannot_be_meant_is_refused(tmp_path, sections, words):
    with pytest.raises(windscout.InputError, match=f"line .*{words}"):
        windscout.load(write_farm(tmp_path, **sections))


@pytest.mark.parametrize("losses", [{"grid": 0.02, "icing": 0.01}, {"Wake loss": 8}, {"availability": 0.97}])
def test_a_doubtful_loss_is_a_warning(tmp_path, losses):
    assert len(windscout.load(write_farm(tmp_path, losses=losses)).origin.warnings) == 1


def test_wake_loss_is_split_between_own_turbines_and_neighbors():
    xy, others = [(500, 500), (500, 1200)], [(500, 2900), (900, 3000)]
    subject, wind = farm(xy, neighbors=replace(layout(others), names=("N1", "N2"))), study().conditions
    power_w = floris_power_w(xy + others, wind.direction_deg, wind.speed_ms, wind.turbulence)
    with_mwh, without_mwh = wind.weight @ power_w[:, :2].sum(axis=1) * 8760e-6, floris_aep_mwh(subject, xy)
    energy = evaluation.evaluate(subject, None)["energy"]
    assert energy["neighbor_wake_loss_mwh"] == pytest.approx(without_mwh - with_mwh, rel=2e-3)
    assert energy["own_wake_loss_mwh"] == pytest.approx(energy["gross_mwh"] - without_mwh, rel=2e-3)


def test_the_tightest_spacing_and_setback_are_named():
    spacing, boundary = evaluation.evaluate(farm([(100, 900), (2000, 900), (2000, 1300)]), None)["tightest"]
    assert (spacing["turbines"], spacing["actual_m"], spacing["required_m"]) == (["T2", "T3"], 400, 2 * D)
    assert (boundary["turbines"], boundary["actual_m"]) == (["T1"], 100)


def test_every_test_of_the_gain_is_what_floris_gives():
    result, wind = windscout.optimize(study(), evaluations=300, baseline=False), study().conditions
    cases = {case["case"]: case for case in result.to_dict()["robustness"]["cases"]}
    expected = {
        "jensen": ("jensen", 0, 1),
        "turboparkgauss": ("turboparkgauss", 0, 1),
        "direction_minus": ("gch", -5, 1),
        "direction_plus": ("gch", 5, 1),
        "speed_minus": ("gch", 0, 0.95),
        "speed_plus": ("gch", 0, 1.05),
        "turbulence_minus": ("gch", 0, 1, 0.5),
        "turbulence_plus": ("gch", 0, 1, 2),
    }
    assert list(cases) == list(expected)
    for key, (model, turn_deg, factor, *turbulence) in expected.items():
        configuration = floris.FlorisModel.get_defaults() | {"wake": dict(named_model(model).wake)}
        columns = (
            (wind.direction_deg + turn_deg) % 360,
            wind.speed_ms * factor,
            wind.turbulence * np.prod(turbulence),
        )
        before, after = (
            wind.weight @ floris_power_w(xy, *columns, configuration=configuration).sum(axis=1)
            for xy in (study().initial.xy_m, result.xy)
        )
        assert cases[key]["gain_percent"] == pytest.approx(100 * (after / before - 1), abs=0.02), key
    assert not result.to_dict()["warnings"]


def test_a_gain_from_hiding_between_coarse_bins_is_a_warning():
    record = windscout.optimize(study().with_wind(direction_step_deg=None), evaluations=5000).to_dict()
    assert any("Coarse direction bins inflate" in warning for warning in record["warnings"])


def test_a_gain_that_five_degrees_undo_is_a_warning():
    # One wind from the north, and a strip so narrow that the second turbine only just leaves the wake.

    subject = farm([(0, 1300), (0, 0)], boundary=shapely.box(0, 0, 115, 1300))
    subject = subject.with_wind(rose=Rose(np.zeros(1), np.array([8.0]), np.ones((1, 1)), 0.06))
    subject = subject.with_placement(
        locked=frozenset({"T1"}), max_move=replace(subject.site.setback, metres=120)
    )
    record = windscout.optimize(subject, evaluations=3000, baseline=False).to_dict()
    assert record["gain_percent"] > 1
    (doubt,) = record["robustness"]["doubts"]
    assert "vanishes" in doubt and doubt in record["warnings"]


def test_merged_speeds_keep_a_gain_to_a_tenth(monkeypatch):
    settled = {"turbines": 18, "max_capacity_mw": None, "types": None}
    plain = {"objective": None, "layout": settled, "cables": None, "costs": None, "finance": None}
    subject = windscout.load(FARMS / "offshore.yaml", changes=plain)
    record = windscout.optimize(subject, evaluations=200, baseline=False).to_dict()
    xy_m = np.array([record["initial"]["layout"], [(row["x"], row["y"]) for row in record["layout"]]])
    exact_mwh = windscout.aep(subject, xy_m)
    monkeypatch.setattr(estimates, "_CASE_S", 1e-9)
    thin = estimator_of(subject, SERIAL)
    assert thin.is_thinned
    assert np.diff(thin.aep_mwh(xy_m)) == pytest.approx(np.diff(exact_mwh), rel=0.1)
