"""The studies of SNOWPAC, multilevel Monte Carlo, α-DOGS and steering, cut short."""

import json

import numpy as np
import pytest
from scipy.optimize import minimize

from windscout.progress import silent
from windscout.studies import alpha_dogs, lorenz, steering
from windscout.studies.multilevel import optimizations
from windscout.studies.multilevel import study as mlmc
from windscout.studies.snowpac.hock_schittkowski import CASES, FORMS


def record_of(study, folder, seeds):
    report = study.run(folder, seeds, 1, silent)
    assert all(len(row) == len(table.header) for table in report.tables for row in table.rows)
    assert report.files[1].read_bytes().startswith(b"\x89PNG")
    assert json.loads(report.files[0].read_text("utf-8")) == report.record
    return report.record


@pytest.mark.parametrize(
    "case", [case for case in CASES if case.samples == 200 and case.form != FORMS[2]][::2]
)
def test_slsqp_reaches_the_stated_minimum_of_a_form(case):
    margin, problem = 0.9 * (case.form == FORMS[1]), case.problem
    room = {"type": "ineq", "fun": lambda x: -np.array(problem.values(x)[1:]) - margin}
    found = minimize(lambda x: problem.values(x)[0], problem.start, constraints=room, tol=1e-10)
    assert max(case.misses(found.x)) < 1e-3 < max(case.misses(np.array(problem.start, float)))


def test_problem_18_saves_what_was_published(tmp_path, monkeypatch):
    rows = [row for row in optimizations.ROWS[:6] if row.sampling in ("plain", "lift")]
    monkeypatch.setattr(optimizations, "ROWS", [row._replace(runs=1) for row in rows])
    found = record_of(mlmc, tmp_path, 8)["estimators"]
    samplings = found["variance"]["samplings"]
    assert samplings["for_mean_our_pilot"]["saving_at_true_cost"] == pytest.approx(20.1, rel=0.25)
    assert samplings["plain"]["saving_at_true_cost"] == 1
    assert [row["saving"] for row in found.values()] == pytest.approx([21.7, 5.1, 5.1, 5.7], rel=0.25)
    assert found["mean"]["optimum_rms_distance"] < 0.02


def test_alpha_dogs_is_set_beside_equal_sampling(tmp_path, monkeypatch):
    monkeypatch.setattr(alpha_dogs, "PROBLEMS", alpha_dogs.PROBLEMS[3:4])
    short = alpha_dogs.Options(evaluations=1000, first_samples=25, equal_sampling=True, spread_points=0)
    monkeypatch.setattr(alpha_dogs, "FIVE_METHODS", {"short": short})
    record = record_of(alpha_dogs, tmp_path, 3)
    assert list(record["five_variables"]["regrets"]["short"]) == ["1000"]
    row = record["problems"]["Schwefel, n = 1"]
    assert row["alpha_dogs_samples"] < (row["equal_samples"] or row["equal_budget"])


def test_the_lorenz_misfit_is_small_at_the_classic_parameters_alone():
    assert lorenz.exact(np.array([4 / 5.15, (8 / 3 - 1.8) / 2.2])) == pytest.approx(0.07, abs=0.04)
    assert lorenz.exact(np.zeros(2)) > 1


def test_steering_beats_serial_refine(tmp_path, monkeypatch):
    monkeypatch.setattr(steering, "SCORING_SAMPLES", 128)
    monkeypatch.setattr(steering, "EVALUATIONS", 11)
    methods = record_of(steering, tmp_path, None)["methods"]
    assert methods["steer"]["mean_mw"] >= methods["floris"]["mean_mw"] > methods["baseline"]["mean_mw"]
    assert methods["steer_risk_3"]["mean_minus_3_sigma_mw"] > methods["steer"]["mean_minus_3_sigma_mw"]
