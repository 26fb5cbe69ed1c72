"""MF-SCOUT-Nd as a stage of `auto`, and what a result says of the stages."""

import json
import shutil
from dataclasses import dataclass, replace

import numpy as np
import pytest

import windscout
from tests.api.test_resume import run
from tests.kit import ROOT, D, farm, floris_aep_mwh, least_distance_m, study
from windscout.formats.wake.wake_models import named_model
from windscout.search.annealing.context import SearchContext
from windscout.search.core.objective import Objective
from windscout.search.population.scout_gradient import TwoLevelGradient
from windscout.search.population.scout_stage import MF_SCOUT, Descend
from windscout.wakes.energy import Energy

XY = np.array([(600.0, 2200), (700, 1500), (640, 700), (1700, 1900), (1900, 1100)])
NO_WAKE_MWH = 5 * 122_917.13 / 8  # FLORIS 4.7


@dataclass(frozen=True)
class Westward:
    """A goal: the energy, less 2 MWh for each metre that a turbine stands east."""

    def loss(self, simulation):
        return simulation.lost_share() + 2 * simulation.layouts.xy_m[:, :, 0].sum(axis=1) / NO_WAKE_MWH


def context_of(subject, **goal):
    return SearchContext.of(Objective(Energy.fastest(subject), subject.initial.xy_m, **goal))


def test_the_gradient_is_that_of_floris_even_where_the_table_is_wrong():
    subject, rng = farm(XY), np.random.default_rng(0)
    steps_m = 4 * np.eye(10).reshape(10, 5, 2)
    expected = [(floris_aep_mwh(subject, XY - d) - floris_aep_mwh(subject, XY + d)) / 8 for d in steps_m]
    context = context_of(subject)
    jensen = context_of(subject.with_wake(model=named_model("jensen")))
    for each in (context, replace(context, energy_table=jensen.energy_table, stirring=jensen.stirring)):
        gradient = TwoLevelGradient(each, XY)
        ours = np.mean([gradient.estimate(XY, 4.0, rng) for _ in range(250)], axis=0) / 4 * NO_WAKE_MWH
        assert np.linalg.norm(ours.ravel() - expected) < 0.3 * np.linalg.norm(expected)


def test_the_table_makes_the_gradient_far_less_noisy_than_the_model_alone():
    subject, rng = farm(XY), np.random.default_rng(0)
    gradient = TwoLevelGradient(context_of(subject), XY)
    ours = np.array([gradient.estimate(XY, 4.0, rng) for _ in range(60)]) * NO_WAKE_MWH
    z = rng.standard_normal((200, 5, 2))
    plain = (windscout.aep(subject, XY - 4 * z) - windscout.aep(subject, XY + 4 * z))[:, None, None] / 2 * z
    assert ours.var(axis=0).sum() < plain.var(axis=0).sum() / 7


def test_the_stage_gains_by_floris_and_stays_legal():
    subject = farm(XY, locked=frozenset({"T2"}))
    found = MF_SCOUT.run(context_of(subject), Descend(XY, 40, 60.0), np.random.default_rng(0))
    assert floris_aep_mwh(subject, found.xy_m) > 1.005 * floris_aep_mwh(subject, XY)
    assert found.xy_m[1].tolist() == XY[1].tolist()


def test_the_stage_follows_a_goal_that_the_table_does_not_know():
    found = MF_SCOUT.run(
        context_of(farm(XY), goal=Westward()), Descend(XY, 150, 300.0), np.random.default_rng(0)
    )
    assert found.xy_m[:, 0].mean() < XY[:, 0].mean() - 400
    assert found.xy_m.min() >= 0 and least_distance_m(found.xy_m) >= 2 * D - 0.001


@pytest.mark.parametrize(("method", "work"), [("auto", 20_000), ("scout", 600)])
def test_the_stages_add_up_to_the_gain_and_the_work(method, work):
    result = windscout.optimize(study(), method=method, evaluations=work, baseline=False)
    stages = {row["name"]: row for row in result.to_dict()["stages"]}
    assert sum(row["gain_percent"] for row in stages.values()) == pytest.approx(
        result.gain_percent, abs=0.002
    )
    assert sum(row["share_percent"] for row in stages.values()) == pytest.approx(100)
    assert min(row["gain_percent"] for row in stages.values()) >= 0
    assert ("mf-scout" in stages) == (method == "auto")


def test_no_stage_shows_a_gain_by_the_table(monkeypatch):
    monkeypatch.setattr("windscout.search.annealing.context._SLOWEST_MODEL_S", 0)  # any model is slow then
    stages = windscout.optimize(study(), evaluations=400, baseline=False).to_dict()["stages"]
    assert stages and all(row["gain_percent"] is None for row in stages)


def test_a_search_of_the_first_release_goes_on_under_its_own_schedule(tmp_path):
    shutil.copytree(ROOT / "tests" / "samples" / "format-1", tmp_path / "old")
    folder = tmp_path / "old" / "auto"
    record = run(folder / "farm.yaml", resume=True, evaluations=250_000)
    assert "mf-scout" not in [row["name"] for row in record["stages"]]
    assert (
        json.loads((folder / "out" / "checkpoint.json").read_text())["search"]["evolution"]["schedule"] == 1
    )
    assert record["replay"] is None
