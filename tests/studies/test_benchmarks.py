import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import rosen

from windscout.studies import bayesian
from windscout.studies.benchmarks import ablations, solvers
from windscout.studies.benchmarks import study as benchmarks
from windscout.studies.benchmarks.comparisons import OF_2023, OF_2024
from windscout.studies.benchmarks.descents import gap_by_cost
from windscout.studies.benchmarks.problems import PROBLEMS, PROBLEMS_2023
from windscout.studies.benchmarks.profiles import data_profile, first_alpha
from windscout.studies.benchmarks.solvers import solve
from windscout.studies.benchmarks.tables import notes
from windscout.studies.benchmarks.trial import Trace, Trial

BY_LABEL = {problem.label: problem for problem in PROBLEMS}
SPHERE, CONSTRAINED = BY_LABEL["sphere, d = 2"], BY_LABEL["constrained sphere, d = 2"]


def test_the_thirty_problems_have_their_published_minima():
    assert len(BY_LABEL) == 30
    for problem in PROBLEMS:
        at = np.array([problem.minimizer], dtype=float)
        assert problem.levels[1](at)[0] == pytest.approx(problem.minimum, abs=1e-4), problem.label
        assert problem.gaps(Trial(problem, 0).start[None])[0] > 0.1


def test_rosenbrock_is_scipys():
    x = np.random.default_rng(0).normal(size=(5, 8))
    assert BY_LABEL["Rosenbrock, d = 8"].levels[1](x) == pytest.approx(rosen(x.T))


def test_a_point_that_breaks_the_constraint_is_never_near_the_minimum():
    assert CONSTRAINED.gaps(np.array([[0.5, 0.499], [1, 1]])).tolist() == [np.inf, 1.5]


def test_a_mean_has_less_noise_and_costs_all_its_samples():
    trial = Trial(SPHERE, 0)
    assert trial.values(np.zeros((4000, 2)), mean_of=25).std() == pytest.approx(0.01 / 5, rel=0.05)
    assert trial.cost == 4000 * 25


def test_a_sample_keeps_its_own_noise_at_both_levels():
    x = np.random.default_rng(0).normal(size=(400, 2))
    low, high = (table[:, 0] for table in Trial(SPHERE, 0).evaluate([(0, x), (1, x[-50:])]))
    noise = low - 1.1 * (x**2).sum(axis=1)
    assert noise.std() == pytest.approx(0.01, rel=0.15)
    assert high - (x[-50:] ** 2).sum(axis=1) == pytest.approx(noise[-50:])


@pytest.mark.parametrize("solver", ["scout", "mf-scout", "scout-published", "snowpac", "slsqp", "cobyla"])
def test_each_solver_finds_the_constrained_minimum_within_the_budget(solver):
    trace = solve(solver, CONSTRAINED, 0, steps=200)
    assert trace.gap[-1] < 0.1 and trace.cost[0] == 0
    assert trace.cost[-1] <= 200 * (32 + 1)  # SCOUT-Nd also evaluates mu


def test_the_2023_study_has_noise_of_variance_a_tenth_and_exact_constraints():
    for problem in PROBLEMS_2023:
        table = Trial(problem, 0).evaluate([(1, np.tile(problem.minimizer, (4000, 1)))])[0]
        assert (table[:, 0].mean(), table[:, 0].var()) == pytest.approx((problem.minimum, 0.1), abs=0.02)
        assert set(table[:, 1]) == {0 if problem.minimum else -1}


def test_the_2023_profile_counts_high_fidelity_calls_alone():
    problem = PROBLEMS_2023[0]
    assert solve("mf-scout-2023", problem, 0, steps=3).cost[-1] == 3 * (10 + 1)  # with the call at mu
    trace = Trace(cost=np.array([0, 300]), gap=np.array([5, 0.05]))
    profile = OF_2023.record({"cobyla": {problem: [trace]}})["cobyla"]["profile"]
    assert profile["alpha"][:2] == [30, 100] and profile["0.1"][:2] == [0, 1]  # 300 calls, and d + 1 = 3


def test_further_seeds_on_one_problem_do_not_weigh_in_a_solvers_shares():
    solved, missed = (Trace(np.array([0, 32]), np.array([5, gap])) for gap in (0, 5))
    record = OF_2024.record({"bayesian": {SPHERE: [solved] * 5, CONSTRAINED: [missed]}})["bayesian"]
    assert (record["runs"], record["ended_within"]["0.1"], record["profile"]["0.1"][-1]) == (2, 1, 0.5)


def test_a_curve_holds_the_latest_feasible_answer():
    curve = gap_by_cost([Trace(np.array([0, 1, 2, 3]), np.array([np.inf, 4, np.inf, 2]))])
    assert [curve.y[curve.x <= cost][-1] for cost in (0.5, 1.5, 2.5, 3)] == [np.inf, 4, 4, 2]


def test_the_published_adaptive_sizes_start_below_the_cap_where_adams_step_puts_them_on_it():
    ablation = next(each for each in ablations.ABLATIONS if each.is_of_sample_sizes)
    published, ours = (ablations.ablate(ablation.problem, v, 0, steps=3) for v in ablation.variants[-2:])
    assert published.capped_share == 0 and published.cost[-1] < ours.cost[-1] / 4


def test_a_profile_counts_each_run_from_its_first_success():
    trace = Trace(cost=np.array([0, 96, 192, 288]), gap=np.array([5, 0.05, 0.2, 0.02]))
    assert first_alpha(SPHERE, trace, 0.1) == 1  # 3 steps of 32 samples, and d + 1 = 3
    assert first_alpha(SPHERE, trace, 0.01) == np.inf
    assert data_profile([1, np.inf, 4, 2], np.array([0.5, 2, 1e9])).tolist() == [0, 0.5, 0.75]


def test_the_plain_gradient_has_the_variance_of_the_closed_form():
    # E[(f z)²] / σ² − 2², for f = (1 + σz)² + (1 + σy)² + b, by exact Gauss–Hermite quadrature.
    z, weights = np.polynomial.hermite_e.hermegauss(8)
    f = (1 + np.e * z[:, None]) ** 2 + (1 + np.e * z) ** 2
    second_moment = weights @ ((f**2 + 0.1) * z[:, None] ** 2) @ weights / (2 * np.pi) / np.e**2
    variances = ablations.gradient_variances()
    assert variances["neither"][0] == pytest.approx((second_moment - 4) / 128, rel=0.15)
    assert variances["baseline"][-1] < variances["neither"][-1] / 5


def test_a_short_study_gives_a_record_tables_and_figures(tmp_path, monkeypatch):
    short = replace(OF_2024, problems=(SPHERE, CONSTRAINED), steps=20, drawn=(SPHERE.label,))
    monkeypatch.setattr(benchmarks, "OF_2024", short)
    monkeypatch.setattr(benchmarks, "OF_2023", replace(OF_2023, problems=PROBLEMS_2023[2:3], steps=12))
    monkeypatch.setattr(bayesian, "find_spec", lambda name: None)
    monkeypatch.setattr(ablations, "STEPS", 3)
    monkeypatch.setattr(solvers, "find_spec", lambda name: None)
    seen = []
    report = benchmarks.run(tmp_path / "new", 2, 1, seen.append)
    record = json.loads(json.dumps(report.record, allow_nan=False))
    assert list(record["methods"]) == [name for name in OF_2024.solvers if name not in ("cma-es", "bayesian")]
    assert bayesian.ABSENT in report.notes and "bayesian" not in record["study_2023"]["methods"]
    assert record["methods"]["slsqp"]["gaps"][SPHERE.label][1] == solve("slsqp", SPHERE, 1, 20).gap[-1]
    assert all(len(row) == len(table.header) for table in report.tables for row in table.rows)
    assert "cma is not installed" in report.notes[-1] and seen[-2].fraction == 1
    assert sorted(report.files) == sorted((tmp_path / "new").glob("[a-z]*"))
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in report.files[1:])


def test_a_rival_that_does_better_is_named():
    methods = {"scout": {"ended_within": {"0.1": 3}}, "cma-es": {"ended_within": {"0.1": 4}}}
    said = notes({"methods": methods, "noise": 0.01, "seeds": 1, "steps": 10})
    assert said[-1] == "CMA-ES ends within 0.1 more often than SCOUT-Nd: 4 runs against 3."
