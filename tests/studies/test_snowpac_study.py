"""`reproduce snowpac`, cut short."""

import json

import numpy as np
import pytest

from windscout.progress import silent
from windscout.studies import bayesian
from windscout.studies.snowpac import integers, study, trials
from windscout.studies.snowpac.hock_schittkowski import CASES, THRESHOLD_CASES


@pytest.mark.parametrize("above", [-3, -0.5, 0.5, 0.9, 1.5])
def test_the_exact_cvar_at_a_threshold_is_that_of_a_fine_grid(above):
    case = next(case for case in THRESHOLD_CASES if case.problem.number == 228)
    t = -3 + above  # the minimum is -3, at (0, -3)
    value = t + np.maximum(-3 + np.linspace(-1, 1, 200_001) - t, 0).mean() / 0.05
    assert max(case.misses(np.array([0, -3, t]))) == pytest.approx((value + 2.05) / 2.05, abs=1e-4)


@pytest.mark.parametrize("problem", integers.PROBLEMS[4:10])
def test_an_integer_problem_is_least_at_the_origin(problem):
    values = problem.function(np.vstack([np.zeros(problem.d), np.eye(problem.d)]))
    assert values[0] == pytest.approx(0, abs=1e-12) and (values[1:] > 0.01).all()


def test_snowpac_solves_what_its_rivals_do_not(tmp_path, monkeypatch):
    monkeypatch.setattr(
        study, "CASES", [c for c in CASES[:24] if (c.problem.number, c.samples) == (43, 1000)]
    )
    monkeypatch.setattr(study, "THRESHOLD_CASES", [THRESHOLD_CASES[16]])
    monkeypatch.setattr(study, "_INTEGER_RUNS", 1)
    monkeypatch.setattr(integers, "PROBLEMS", [integers.PROBLEMS[p] for p in (1, 7, 10)])
    monkeypatch.setattr(trials, "PUBLISHED_CAP", 30)
    monkeypatch.setattr(trials, "ALPHA", 15)
    monkeypatch.setattr(bayesian, "is_installed", lambda: False)
    report = study.run(tmp_path, 1, 1, silent)
    assert all(len(row) == len(table.header) for table in report.tables for row in table.rows)
    assert all(file.read_bytes().startswith(b"\x89PNG") for file in report.files[1:])
    assert json.loads(report.files[0].read_text("utf-8")) == report.record and bayesian.ABSENT in report.notes
    solved = {name: row["solved"]["0.01"] for name, row in report.record["methods"].items()}
    assert solved["snowpac"] == solved["snowpac_published"] == 1 > solved["scout"]
    spheres = {name: row["spheres"]["solved"]["0.01"] for name, row in report.record["integers"].items()}
    assert spheres["snowpac"] > spheres["evolution"]
