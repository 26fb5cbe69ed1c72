from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen

from windscout.optim import scout

QUICK = {"steps": 300, "vectorized": True}


def sphere(x, centre=0):
    return ((x - centre) ** 2).sum(axis=0)


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "ineq", "fun": lambda x: x[0] + x[1] - 1},
        [{"type": "ineq", "fun": lambda x, least: x[0] + x[1] - least, "args": [1], "jac": None}],
        {"type": "eq", "fun": lambda x: x[0] + x[1] - 1},
        LinearConstraint([1, 1], 1),
        LinearConstraint(sparse.csr_array([[-1, -1], [1, 0]]), [-np.inf, -5], [-1, 5]),
        (NonlinearConstraint(lambda x: [x[0] + x[1], x[0]], [1, -np.inf], np.inf),),
    ],
)
def test_scipy_takes_it_as_a_method_with_each_kind_of_constraint(constraints):
    result = optimize.minimize(sphere, [-2, 3], method=scout.minimize, constraints=constraints, options=QUICK)
    assert isinstance(result, optimize.OptimizeResult) and result.success
    assert result.x == pytest.approx([0.5, 0.5], abs=0.01)
    assert result.fun == sphere(result.x)


def test_scipy_may_pass_args_jac_tol_and_maxiter():
    def with_gradient(x, centre):
        return sphere(x, centre), 2 * (x - centre)

    given = {"args": (2,), "jac": True, "tol": 1e-3}
    result = optimize.minimize(with_gradient, [1.0], method=scout.minimize, options={"maxiter": 500}, **given)
    assert result.reason == "collapsed" and result.x == pytest.approx(2, abs=1e-3)
    assert scout.minimize(with_gradient, 1.0, options={"maxiter": 500}, **given).x == result.x


@pytest.mark.parametrize(
    "bounds", [[(1, None), (None, -1), (2, 2)], Bounds([1, -np.inf, 2], [np.inf, -1, 2])]
)
def test_the_function_is_never_called_outside_the_bounds(bounds):
    seen = []
    result = scout.minimize(lambda x: seen.append(x) or sphere(x), [5, 5, 5], bounds=bounds, steps=100)
    x = np.array(seen)
    assert (x[:, 0] >= 1).all() and (x[:, 1] <= -1).all() and (x[:, 2] == 2).all()
    assert result.x == pytest.approx([1, -1, 2]) and result.nfev == len(seen)


def test_constraints_that_cannot_be_met_are_no_success():
    result = scout.minimize(
        sphere, [1], constraints=[LinearConstraint(1, 2), LinearConstraint(1, ub=1)], **QUICK
    )
    assert not result.success and result.maxcv >= 0.5 and "not met" in result.message


def test_an_equality_and_a_curved_inequality_give_the_optimum_of_hock_schittkowski_14():
    constraints = [
        LinearConstraint([1, -2], -1, -1),
        NonlinearConstraint(lambda x: x[0] ** 2 / 4 + x[1] ** 2, None, 1),
    ]
    result = scout.minimize(
        lambda x: (x[0] - 2) ** 2 + (x[1] - 1) ** 2, [2, 2], constraints=constraints, **QUICK
    )
    assert result.success and result.fun == pytest.approx(9 - 2.875 * np.sqrt(7), abs=1e-3)


def test_the_defaults_follow_a_noisy_rosenbrock_valley():
    rng = np.random.default_rng(0)
    result = scout.minimize(
        lambda x: rosen(x) + rng.normal(0, 0.01, x.shape[1]), [-1.2, 1] * 4, vectorized=True
    )
    assert rosen(result.x) < 0.1


@pytest.mark.parametrize(
    ("x0", "bounds"),
    [([1e-4, 1e5], None), ([0, 0], [(0, 1e-3), (-1e6, 1e6)]), ([0, 0], None), ([1, 1], None)],
)
def test_the_defaults_work_on_variables_of_very_different_scale(x0, bounds):
    result = scout.minimize(
        lambda x: (x[0] / 3e-4 - 1) ** 2 + (x[1] / 4e5 - 1) ** 2, x0, bounds=bounds, vectorized=True
    )
    assert result.x == pytest.approx([3e-4, 4e5], rel=1e-3)


@pytest.mark.parametrize(("f_unit", "c_unit"), [(1e-12, 1e6), (1e12, 1e-3)])
def test_the_units_of_objective_and_constraints_do_not_matter(f_unit, c_unit):
    constraint = LinearConstraint([c_unit, c_unit], c_unit)
    result = scout.minimize(lambda x: f_unit * sphere(x), [-2, 3], constraints=constraint, **QUICK)
    assert result.x == pytest.approx([0.5, 0.5], abs=0.01)


def test_functions_and_constraints_may_come_in_levels():
    result = scout.minimize(
        [lambda x: sphere(x, 0.2), sphere],
        [2, 3],
        constraints={"type": "ineq", "fun": [lambda x: x[0] + x[1] - 0.8, lambda x: x[0] + x[1] - 1]},
        costs=[1, 4],
        samples=(64, 16),
        scale=[2, 3],
        **QUICK,
    )
    assert result.x == pytest.approx([0.5, 0.5], abs=0.03)
    assert result.cost_per_level.tolist() == [300 * 80, 4 * (300 * 17 + 1)]


def test_a_shared_seed_cancels_additive_noise():
    def noisy(x, seed):
        return sphere(x) + np.random.default_rng(seed).normal(0, 100)

    assert scout.minimize(noisy, [2, 3], pass_seed=True, **QUICK).x == pytest.approx([0, 0], abs=1e-3)


def test_loops_maps_processes_and_vectorized_calls_give_the_same_bytes():
    with ThreadPoolExecutor(2) as pool:
        found = [scout.minimize(rosen, [0, 0], steps=3, workers=pool.map).x]
    for how in ({}, {"vectorized": True}, {"workers": 2}):
        found.append(scout.minimize(rosen, [0, 0], steps=3, **how).x)
    assert len({x.tobytes() for x in found}) == 1


def test_a_function_may_write_into_its_argument():
    def shifted(x):
        x -= 1
        return sphere(x)

    assert scout.minimize(shifted, [3, 3], **QUICK).x == pytest.approx([1, 1], abs=1e-3)


def test_a_callback_sees_each_step_and_can_stop_the_run():
    def stop_at_three(intermediate_result):
        if intermediate_result.nit == 3:
            raise StopIteration

    seen = []
    assert (scout.minimize(sphere, [2, 3], steps=5, callback=seen.append).x == seen[4]).all()
    stopped = optimize.minimize(sphere, [2, 3], method=scout.minimize, callback=stop_at_three)
    assert (stopped.nit, stopped.success, stopped.reason) == (3, False, "unfinished")


@pytest.mark.parametrize("failure", [np.nan, np.inf, -np.inf, RuntimeError("diverged")])
def test_scattered_failures_are_counted_and_do_not_poison_the_run(failure):
    rng, failed = np.random.default_rng(1), []

    def flaky(x):
        failed.append(rng.random() < 0.2)
        if failed[-1] and isinstance(failure, Exception):
            raise failure
        return failure if failed[-1] else sphere(x, 1)

    result = scout.minimize(flaky, [3, -2], steps=250)
    assert result.x == pytest.approx([1, 1], abs=0.01) and result.nfail == sum(failed)


def test_a_region_of_failures_is_kept_out_of():
    def walled(x):
        if (x[0] < 1).any():
            raise ArithmeticError("no mesh")
        return sphere(x)

    result = scout.minimize(walled, [3, 3], **QUICK)
    assert result.success and result.x == pytest.approx([1, 0], abs=0.05) and "no mesh" in result.message


def test_a_function_without_any_value_ends_as_a_failure():
    result = scout.minimize(lambda x: np.nan, [1, 2])
    assert (result.success, result.reason, result.nfail) == (False, "failed", result.nfev)
    assert result.x.tolist() == [1, 2]


def test_a_function_that_always_raises_shows_its_own_error():
    with pytest.raises(IndexError):
        scout.minimize(lambda x: x[2], [1, 2])


def test_a_bug_in_the_top_level_is_not_hidden_by_a_lower_one():
    with pytest.raises(IndexError):
        scout.minimize([sphere, lambda x: x[2]], [1, 2], costs=[1, 4])
    assert scout.minimize([sphere, lambda x: np.nan], [1, 2], costs=[1, 4]).reason == "failed"


def test_a_failure_at_the_answer_itself_gives_way_to_a_sample_beside_it():
    result = scout.minimize(lambda x: np.nan if x[0] == 1 else 7.0, [1], steps=5)
    assert result.success and result.fun == 7 and 0 < abs(result.x[0] - 1) < 0.1


@pytest.mark.parametrize("wall", [1e10, np.finfo(float).max])
def test_a_huge_value_for_forbidden_points_does_not_stall_the_run(wall):
    result = scout.minimize(lambda x: np.where(x[0] > 3.2, wall, sphere(x)), [3, 3], **QUICK)
    assert result.x == pytest.approx([0, 0], abs=0.01)


def test_a_flat_function_leaves_the_start_where_it_is():
    result = scout.minimize(lambda x: 7.0, [1, 2], steps=20)
    assert result.success and result.x.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"x0": []}, "x0"),
        ({"x0": [[1, 2]]}, "flat"),
        ({"x0": [1, np.nan]}, r"x0\[1\]"),
        ({"bounds": [(0, 1)] * 3}, "3 pairs"),
        ({"bounds": (0, 1)}, "pair per variable"),
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds\[1\]"),
        ({"scale": [1, 0]}, "scale"),
        ({"seed": -1}, "seed"),
        ({"samples": (32, 8)}, "one per level"),
        ({"fun": [sphere, sphere]}, "costs"),
        ({"fun": lambda x: x}, "one number per point"),
        ({"fun": lambda x: None}, "real number"),
        ({"fun": lambda x: x.sum(axis=1), "vectorized": True}, "a point per column"),
        ({"fun": lambda x: 0, "workers": 2}, "top level"),
        ({"workers": 0}, "workers"),
        ({"constraints": sphere}, "must be a dict"),
        ({"constraints": {"type": "leq", "fun": sphere}}, "'ineq' or 'eq'"),
        ({"constraints": {"type": "ineq"}}, "must be a function"),
        ({"constraints": LinearConstraint([1, 1, 1], 0)}, "3 columns"),
        ({"constraints": LinearConstraint([1, 1], 0, keep_feasible=True)}, "keep_feasible"),
        ({"constraints": NonlinearConstraint(sphere, [0, 0], 1)}, "2 limits"),
        ({"learning_rat": 0.1}, "Did you mean 'learning_rate'"),
    ],
)
def test_a_bad_argument_is_refused_with_its_cause(bad, message):
    with pytest.raises(ValueError, match=message):
        scout.minimize(**{"fun": sphere, "x0": [1, 2]} | bad)
