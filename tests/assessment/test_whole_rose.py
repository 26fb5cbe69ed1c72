"""The short cuts on a large farm's rose, against solving every condition. Eight turbines stand for many."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest

import windscout
from tests.kit import ROOT, optimize, write_farm
from windscout.api.preparation import estimator_of
from windscout.assessment.checks.losses import wake_losses_mwh
from windscout.assessment.solved_rose import SolvedRose
from windscout.assessment.verify import Effort, verify
from windscout.progress import silent
from windscout.search.core.outcome import Outcome, SearchResult
from windscout.wakes.compiled import CompiledEngine
from windscout.wakes.energy import SERIAL, Energy


@pytest.fixture(scope="module")
def subject(tmp_path_factory):
    wind = {"file": str(ROOT / "wind_roses" / "westerly.csv"), "direction_step": 5}
    return windscout.load(write_farm(tmp_path_factory.mktemp("farm"), wind=wind))


def layouts_m(subject):
    return np.array([subject.initial.xy_m, subject.initial.xy_m / 2])


def count_conditions(monkeypatch):
    """Return a list that gets the number of conditions of each solve of a whole layout."""
    counts, solve = [], CompiledEngine.power_w

    def power_w(engine, xy_m, conditions, *rest):
        counts.append(len(xy_m) * len(conditions) if xy_m.shape[1] > 1 else 0)
        return solve(engine, xy_m, conditions, *rest)

    monkeypatch.setattr(CompiledEngine, "power_w", power_w)
    return counts


def test_strong_winds_are_skipped_without_a_change_in_any_turbines_loss(subject, monkeypatch):
    energy, xy_m, rose = Energy.fastest(subject), layouts_m(subject), subject.conditions
    free_mwh = energy.no_wake_at_mwh(xy_m, rose)
    expected_mwh = energy.by_turbine_mwh(xy_m, rose)
    counts, fractions = count_conditions(monkeypatch), []
    lost_mwh, by_condition_mwh = wake_losses_mwh(energy, xy_m, rose, fractions.append, skips_from_s=0)
    assert sum(counts) < 0.8 * 2 * len(rose) and fractions[-1] == 1
    assert free_mwh - lost_mwh == pytest.approx(expected_mwh, rel=1e-6)
    assert by_condition_mwh.sum(axis=1) == pytest.approx(lost_mwh.sum(axis=1))


@pytest.mark.parametrize(
    ("shift", "tolerance"), [((5, 1), 1e-6), ((-5, 1), 1e-6), ((0, 0.95), 2e-3), ((0, 1.05), 2e-3)]
)
def test_a_turned_or_scaled_wind_follows_from_the_solved_rose(subject, shift, tolerance, monkeypatch):
    xy_m = layouts_m(subject)
    solved = verify(Energy.fastest(subject), xy_m, Effort(0, 0, 0), silent, Event()).solved
    expected_mwh = estimator_of(subject, SERIAL).aep_mwh(xy_m, *shift)
    monkeypatch.setattr("windscout.assessment.estimates._CASE_S", 0)
    counts = count_conditions(monkeypatch)
    mwh = estimator_of(subject, SERIAL).aep_mwh(xy_m[::-1], *shift, solved.only([1, 0]))
    assert mwh[::-1] == pytest.approx(expected_mwh, rel=tolerance) and not any(counts)


def test_a_solved_rose_answers_only_what_it_holds(subject):
    rose = subject.conditions
    by_condition_mwh = rose.weight[None]
    assert SolvedRose.of(rose, by_condition_mwh).shifted_mwh(2, 1) is None
    assert SolvedRose.of(rose.take(slice(1, None)), by_condition_mwh[:, 1:]) is None
    assert SolvedRose.of(replace(rose, turbulence=1 / rose.speed_ms), by_condition_mwh) is None


def test_a_run_tests_its_own_gain_on_the_solved_rose(subject, monkeypatch):
    def direction_gains():
        cases = optimize(subject, evaluations=20, baseline=False).to_dict()["robustness"]["cases"]
        return [case["gain_percent"] for case in cases if case["case"].startswith("direction")]

    found = Outcome(subject.initial.xy_m * 1.2)
    monkeypatch.setattr("windscout.api.optimize.run_search", lambda *_: SearchResult(found, None, 1, 20, ()))
    expected = direction_gains()
    monkeypatch.setattr("windscout.assessment.estimates._CASE_S", 0)
    assert direction_gains() == pytest.approx(expected, rel=1e-3) and min(expected) > 0.1
