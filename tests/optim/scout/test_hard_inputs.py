import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import LinearConstraint

from windscout.optim import scout, snowpac

QUICK = {"steps": 300, "vectorized": True}
LARGEST = np.finfo(float).max


def sphere(x, centre=0):
    return ((x - centre) ** 2).sum(axis=0)


@pytest.mark.parametrize(
    ("x0", "bounds"),
    [([0, 0], None), ([1, 1], None), ([1e-12, 1e-12], [(0, None)]), ([1, 1], [(-1e7, 1e7)])],
)
def test_millionths_beside_millions_need_no_scale(x0, bounds):
    result = scout.minimize(
        lambda x: (x[0] / 3e-6 - 1) ** 2 + (x[1] / 2e6 - 1) ** 2, x0, bounds=bounds, vectorized=True
    )
    assert result.x == pytest.approx([3e-6, 2e6], rel=1e-3)


@pytest.mark.parametrize("limits", [(0, 1e10), (-1e20, 1e20), (-LARGEST, LARGEST)])
@pytest.mark.filterwarnings("error")
def test_bounds_that_stand_for_infinity_do_not_set_the_scale(limits):
    result = scout.minimize(sphere, [1, 20], args=5, bounds=[limits], **QUICK)
    assert result.x == pytest.approx([5, 5], abs=1e-3)


@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_start_that_is_zero_but_for_rounding_still_moves(noise):
    rng = np.random.default_rng(0)
    result = scout.minimize(lambda x: sphere(x, 5) + rng.normal(0, noise, x.shape[1]), [1e-17, 1], **QUICK)
    assert result.x == pytest.approx([5, 5], abs=0.1)


def test_a_far_optimum_or_a_far_constraint_is_reached_from_zero():
    assert scout.minimize(sphere, [0, 0], args=1e9, **QUICK).x == pytest.approx([1e9, 1e9], rel=1e-4)
    result = scout.minimize(sphere, [0, 0], constraints=LinearConstraint([1, 1], 1e4), **QUICK)
    assert result.success and result.x == pytest.approx([5e3, 5e3], rel=0.02)


def test_a_start_in_a_local_minimum_keeps_the_wide_search():
    def two_wells(x):
        return np.minimum(1 + 100 * (x[0] - 4) ** 2, (x[0] + 1) ** 2)

    assert scout.minimize(two_wells, [4 + 1e-7], bounds=[(-5, 5)], **QUICK).x == pytest.approx(-1, abs=0.01)


def test_a_given_scale_spares_the_probes():
    assert scout.minimize(sphere, [2, 3], scale=1, steps=2).nfev == 2 * 32 + 2  # and mu, first and last


def test_a_constraint_in_tiny_units_is_kept_or_reported():
    given = {"x0": [3e-6, 3e-6], "constraints": LinearConstraint([1, 1], 1e-6)} | QUICK
    result = scout.minimize(sphere, **given)
    assert result.success and result.x == pytest.approx([5e-7, 5e-7], rel=0.02)
    assert not scout.minimize(sphere, bounds=[(0, 2e-7)], **given).success


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("highest", "met"), [(5, True), (0.45, False)])
def test_success_under_a_noisy_constraint_follows_its_mean(seed, highest, met):
    rng = np.random.default_rng(seed)
    noisy = {"type": "ineq", "fun": lambda x: x[0] + x[1] - 1 + rng.normal(0, 0.1, x.shape[1])}
    result = scout.minimize(sphere, [2, 3], bounds=[(-5, highest)], constraints=noisy, seed=seed, **QUICK)
    assert result.success == met == (result.x.sum() >= 1) and "noisy" in result.message


def test_scipys_cache_for_jac_is_not_shared_between_threads_nor_in_the_way_of_a_seed():
    threads = set()

    def with_gradient(x, seed):
        threads.add(threading.get_ident())
        return sphere(x), 2 * x

    options = {"maxiter": 1e1, "pass_seed": True}
    with ThreadPoolExecutor(2) as pool:
        result = optimize.minimize(
            with_gradient, [2, 3], method=scout.minimize, jac=True, options=options | {"workers": pool.map}
        )
    assert threading.get_ident() not in threads
    assert (result.x == scout.minimize(sphere, [2, 3], steps=10).x).all()


def test_active_bounds_beside_curved_constraints_give_the_optimum_of_hock_schittkowski_71():
    result = scout.minimize(
        lambda x: x[0] * x[3] * x[:3].sum(axis=0) + x[2],
        [1, 5, 5, 1],
        bounds=[(1, 5)],
        constraints=[
            {"type": "ineq", "fun": lambda x: x.prod(axis=0) - 25},
            {"type": "eq", "fun": lambda x: sphere(x) - 40},
        ],
        vectorized=True,
    )
    assert result.success and result.fun == pytest.approx(17.0140173, abs=2e-3)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_masked_value_is_a_failure(vectorized):
    def off_the_map(x):
        return np.ma.masked_where(x[0] < 0, sphere(x, -1))[()]

    result = scout.minimize(off_the_map, [2, 3], steps=100, vectorized=vectorized)
    assert result.nfail and result.x == pytest.approx([0, -1], abs=0.05)


def test_an_estimate_is_not_read_as_two_constraints():
    below_zero = optimize.NonlinearConstraint(lambda x: snowpac.Estimate(x[0], 0.1), -np.inf, 0)
    with pytest.raises(ValueError, match=r"constraints\[0\] gave a value with its error"):
        scout.minimize(sphere, [2, 3], constraints=below_zero)


def test_a_larger_budget_lifts_the_steps_that_a_smaller_one_implied():
    result = scout.minimize(sphere, [2, 3], options=scout.Options(maxfev=20), maxfev=500)
    assert result.reason == "evaluations" and result.nfev > 450
    assert scout.minimize(sphere, [2, 3], options=scout.Options(maxfev=20, steps=7), maxfev=500).nit == 7
