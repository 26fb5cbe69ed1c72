"""The full rule. Expected values are closed forms, or the optima of Hock and Schittkowski."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import rosen

from windscout.optim import scout


def sphere(x, centre=0):
    return ((x - centre) ** 2).sum(axis=0)


def rastrigin(x):
    return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=0)


def above_the_line(x):
    return sphere(x), x[0] + x[1] - 1


def test_a_rotated_ellipsoid_of_condition_a_million_is_solved_and_the_run_stops_by_itself():
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))[0]
    stretched = np.logspace(0, 3, 6)[:, None] * rotation
    result = scout.minimize(lambda x: sphere(stretched @ (x - 1)), np.full(6, 3.0), vectorized=True)
    assert result.x == pytest.approx(1, abs=1e-7) and result.sigma.shape == (6,)
    assert result.reason == "collapsed" and result.nit < 200


def test_the_run_stops_in_the_noise_with_an_answer_below_it():
    rng = np.random.default_rng(0)
    result = scout.minimize(lambda x: sphere(x) + rng.normal(0, 0.1, x.shape[1]), [3] * 4, vectorized=True)
    assert result.reason == "collapsed" and result.nit < 150 and sphere(result.x) < 0.01


def test_restarts_take_more_samples_and_the_answer_is_the_best_of_them():
    result = scout.minimize(rastrigin, [3, 3], bounds=[(-5, 5)], maxfev=8000, vectorized=True)
    history = result.history
    assert np.unique(history["samples"])[:2].tolist() == [6, 12] and result.reason == "evaluations"
    assert result.fun == rastrigin(result.x) < 1e-9
    assert {len(column) for column in history.values()} == {result.nit}
    assert (np.diff(history["cost"]) > 0).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_noise_of_a_shared_seed_does_not_choose_among_the_restarts(seed):
    def noisy(x, seed):
        return np.minimum(sphere(x, 3), 1 + sphere(x, -3)) + np.random.default_rng(seed).normal(0, 100)

    given = {"bounds": [(-5, 5)], "pass_seed": True, "vectorized": True, "seed": seed}
    result = scout.minimize(noisy, [2.0], maxfev=2000, **given)
    assert result.x == pytest.approx(3, abs=1e-3) and result.nfev <= 2000


@pytest.mark.parametrize("covariance", ["full", "diagonal"])
@pytest.mark.parametrize("maxfev", [1, 2, 7, 45, 3e2])
@pytest.mark.parametrize("costs", [[2], [0.5, 2]])
def test_maxfev_caps_every_call(covariance, maxfev, costs):
    rng, spent = np.random.default_rng(0), []

    def level(cost):
        return lambda x: spent.append(cost) or (sphere(x), x[0] - 1 + rng.normal(0, 0.1))

    given = {"costs": costs, "constraints": "returned", "covariance": covariance}
    result = scout.minimize([level(cost) for cost in costs], [0, 3], maxfev=maxfev, **given)
    assert result.cost == sum(spent) <= 2 * maxfev and np.isfinite(result.fun)


def test_maxfev_lifts_only_the_default_limit_on_steps():
    given = {"x0": [1.0], "maxfev": 5000, "vectorized": True}
    assert scout.Options(maxfev=5000).steps >= 5000 and scout.Options(maxfev=5000, steps=1000).steps == 1000
    assert scout.minimize(rosen, np.zeros(40), samples=4, maxfev=4500, scale=1, vectorized=True).nit > 1000
    assert scout.minimize(sphere, maxiter=9, **given).nit == 9
    assert scout.minimize(sphere, options=scout.Options(steps=9), **given).nit == 9


@pytest.mark.parametrize(
    ("given", "rule"),
    [
        ({}, "full"),
        ({"options": scout.Options(sigma=0.3)}, "full"),
        ({"options": scout.Options.paper(covariance="full", sigma=0.3)}, "full"),
        ({"momentum": (0.8, 0.9)}, "diagonal"),
        ({"options": {"stretch": 4}}, "diagonal"),
        ({"options": scout.Options(cosine_decay=True)}, "diagonal"),
        ({"samples": (32,)}, "diagonal"),
    ],
)
def test_an_option_of_the_diagonal_rule_chooses_it(given, rule):
    found = {
        name: scout.minimize(rosen, [2, 3], scale=1, steps=3, covariance=name).x.tolist()
        for name in ("full", "diagonal")
    }
    assert found["full"] != found["diagonal"]
    assert scout.minimize(rosen, [2, 3], scale=1, steps=3, **given).x.tolist() == found[rule]


def test_many_variables_choose_the_diagonal_rule():
    given = {"x0": np.ones(101), "scale": 1, "steps": 2, "vectorized": True}
    assert (
        scout.minimize(sphere, **given).x == scout.minimize(sphere, covariance="diagonal", **given).x
    ).all()


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("levels", [1, 2])
def test_one_function_may_return_objective_and_constraints(vectorized, levels):
    functions = [lambda x: (50 * sphere(x, 0.05), [x[0] + x[1] - 0.9]), above_the_line][-levels:]
    given = {"costs": [0.1, 1][-levels:], "vectorized": vectorized}
    result = scout.minimize(functions, [-2, -3], constraints="returned", maxfev=1500, **given)
    assert result.success and result.x == pytest.approx([0.5, 0.5], abs=1e-3)


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
def test_hock_schittkowski_100_is_solved_whatever_the_units_of_its_constraints(unit):
    def problem(x):
        a, b, c, d, e, f, g = x
        value = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6 + 7 * f**2
        return value + g**4 - 4 * f * g - 10 * f - 8 * g, [
            unit * (127 - 2 * a**2 - 3 * b**4 - c - 4 * d**2 - 5 * e),
            282 - 7 * a - 3 * b - 10 * c**2 - d + e,
            196 - 23 * a - b**2 - 6 * f**2 + 8 * g,
            (-4 * a**2 - b**2 + 3 * a * b - 2 * c**2 - 5 * f + 11 * g) / unit,
        ]

    start = [1, 2, 0, 4, 0, 1, 1]
    result = scout.minimize(problem, start, constraints="returned", maxfev=4000, vectorized=True)
    assert result.success and result.fun == pytest.approx(680.6300573, abs=1e-2)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"constraints": "returned"}, "a pair"),
        ({"constraints": "return"}, '"returned"'),
        ({"constraints": "returned", "jac": True}, "either"),
        ({"covariance": "dense"}, "covariance"),
        ({"maxfev": 0}, "maxfev"),
        ({"maxfev": np.inf}, "maxfev"),
        ({"covariance": "full", "samples": 2}, "at least 4"),
    ],
)
def test_a_bad_argument_is_refused_with_its_cause(bad, message):
    with pytest.raises(ValueError, match=message):
        scout.minimize(sphere, [1, 2], **bad)


def test_a_small_island_among_failures_is_searched():
    def island(x):
        return np.where(sphere(x, 1) > 2, np.nan, sphere(x, 1.5))

    result = scout.minimize(island, [1, 1], bounds=[(-50, 50)], maxfev=1500, vectorized=True)
    assert result.success and result.x == pytest.approx(1.5, abs=1e-6)


def test_variables_that_are_all_fixed_are_the_answer():
    result = scout.minimize(sphere, [1, 2], bounds=[(1, 1), (2, 2)])
    assert result.success and result.fun == 5


def cost_to_solve(*lower, costs=(0.25, 1)):
    """Return the mean cost of converging on a sphere, and check that each run found its centre."""
    functions, given = [*lower, lambda x: sphere(x, 1)], {"costs": costs, "tol": 1e-4, "vectorized": True}
    results = [scout.minimize(functions, [3, -2, 4, 2], seed=seed, **given) for seed in range(3)]
    assert all(result.fun < 1e-5 for result in results)
    return np.mean([result.cost for result in results])


def test_good_low_levels_pay_whatever_their_units():
    alone = cost_to_solve(costs=[1])
    assert cost_to_solve(lambda x: 1e6 * np.sqrt(sphere(x, 1)) - 7) < 0.6 * alone
    rough, fine = (lambda x: sphere(x, 1) + (x[0] - 1) ** 2), (lambda x: 2 * sphere(x, 1))
    assert cost_to_solve(rough, fine, costs=[0.01, 0.1, 1]) < 0.4 * alone


@pytest.mark.parametrize(
    "low",
    [
        lambda x: np.sin(1e9 * x.sum(axis=0)),
        lambda x: np.zeros(x.shape[1]),
        lambda x: np.full(x.shape[1], np.nan),
        lambda x: -sphere(x, 1),
        lambda x: sphere(x, -1),
    ],
    ids=["random", "constant", "failing", "upside down", "shifted"],
)
def test_a_useless_or_misleading_low_level_costs_next_to_nothing(low):
    assert cost_to_solve(low) < 1.1 * cost_to_solve(costs=[1])


def test_ask_and_tell_shares_samples_between_levels_and_survives_a_pickle():
    def advance(optimizer):
        batches = optimizer.ask()
        optimizer.tell([sphere(b.x.T) for b in batches], [1 - b.x[:, :1] for b in batches])
        return batches

    options = scout.Options(covariance="full", steps=60)
    optimizer = scout.Optimizer([2, 3], costs=(1, 10), options=options)
    low, high = [advance(optimizer) for _ in range(3)][-1]
    assert (low.x[: len(high.x) - 1] == high.x[:-1]).all() and len(low.x) > len(high.x)
    assert low.seed == high.seed
    optimizer.ask()
    copy = pickle.loads(pickle.dumps(optimizer))
    for each in (optimizer, copy):
        while not each.done:
            advance(each)
    assert copy.result().x.tobytes() == optimizer.result().x.tobytes()
    assert copy.result().success and copy.result().x == pytest.approx([1, 0], abs=1e-2)


def test_the_full_rule_needs_no_torch():
    script = """
import sys
from windscout.optim import scout
scout.minimize(lambda x: x @ x, [1, 2], steps=3)
assert "torch" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[3], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
