"""The estimator against closed forms. For f = Σ x², U = Σ mu² + sigma², so ∇U = (2 mu, 2 sigma²)."""

import numpy as np
import pytest
from scipy import optimize, stats

from windscout.optim.scout._gradient import Term, cheapest_counts, gradient, natural, score_weights
from windscout.optim.scout._sampling import Sampler

MU, SIGMA = np.array([1.0, -2.0, 0.5]), np.array([0.5, 1.0, 2.0])
SPHERE_GRADIENT = np.array([2 * MU, 2 * SIGMA**2])


def sphere(x):
    return (x**2).sum(axis=1, keepdims=True)


def estimates(upper, lower=None, *, samples=8, runs=2000, penalties=((), ()), baseline=True, seed=0, **how):
    how = {"qmc": False, "antithetic": False} | how
    sampler = Sampler(3, np.random.default_rng(seed), **how)
    found = []
    for _ in range(runs):
        z = sampler.draw(samples)
        x = MU + SIGMA * z
        term = Term.of(z, upper(x), lower and lower(x))
        draws = score_weights(term, np.array(penalties), baseline=baseline, antithetic=how["antithetic"])
        found.append(gradient(*draws, SIGMA))
    return np.array(found)


def assert_mean_is(found, expected):
    standard_error = found.std(axis=0) / np.sqrt(len(found))
    assert (np.abs(found.mean(axis=0) - expected) < 4 * standard_error).all()


@pytest.mark.parametrize("antithetic", [False, True])
@pytest.mark.parametrize("baseline", [False, True])
def test_independent_samples_give_an_unbiased_gradient(baseline, antithetic):
    assert_mean_is(estimates(sphere, samples=4, baseline=baseline, antithetic=antithetic), SPHERE_GRADIENT)


def test_sobol_points_are_unbiased_without_the_baseline():
    assert_mean_is(estimates(sphere, samples=10, baseline=False, qmc=True), SPHERE_GRADIENT)


def test_the_baseline_biases_sobol_points_by_one_part_in_their_number():
    found = estimates(sphere, samples=32, qmc=True)
    # Sobol points leave next to nothing of the bias that the factor S / (S − 1) is there to undo.
    assert_mean_is(found[:, 0], SPHERE_GRADIENT[0] * 32 / 31)


def test_the_baseline_and_sobol_points_each_lower_the_variance():
    def variance(**how):
        return estimates(lambda x: sphere(x) + 10, samples=128, runs=200, **how).var(axis=0).sum()

    assert variance(baseline=False) > 2 * variance() > 4 * variance(qmc=True)


def test_the_multi_fidelity_sum_is_unbiased_for_the_top_level():
    def low(x):
        return 0.5 * sphere(x - 1)

    def middle(x):
        return 0.8 * sphere(x) + x[:, :1]

    total = estimates(low, samples=16) + estimates(middle, low, seed=1) + estimates(sphere, middle, seed=2)
    assert_mean_is(total, SPHERE_GRADIENT)


def test_the_penalty_has_the_gradient_of_a_blurred_hinge():
    # E max(x₁ − 1.2, 0) has the slope Φ(u) in mu and sigma φ(u) in log sigma, with u = (mu − 1.2) / sigma.
    u = (MU[0] - 1.2) / SIGMA[0]
    found = estimates(lambda x: np.column_stack((0 * x[:, 0], x[:, 0] - 1.2)), penalties=[[2.0], [3.0]])
    assert_mean_is(found, [[2 * stats.norm.cdf(u), 0, 0], [3 * SIGMA[0] * stats.norm.pdf(u), 0, 0]])


def test_a_constraint_that_all_levels_share_cancels_in_a_difference():
    def level(x):
        return np.hstack((sphere(x), x))

    assert not estimates(level, level, runs=1, penalties=np.ones((2, 3))).any()


@pytest.mark.parametrize(("step", "eta"), [(0, 0.1), (100, 0.1), (200, 0.1 / np.e), (5000, 1e-6)])
def test_natural_gradients_divide_by_the_damped_fisher_matrix(step, eta):
    assert 1 / natural(np.array([0.5]), step).ravel() == pytest.approx([4 + eta, 2 + eta], rel=1e-12)


def test_sample_sizes_are_the_cheapest_that_keep_the_error():
    errors, costs = np.array([3.0, 0.2, 0.05]), np.array([0.1, 1.0, 4.0])
    limit = {"type": "eq", "fun": lambda log_s: np.log((errors / np.exp(log_s)).sum() / 0.01)}
    best = optimize.minimize(
        lambda log_s: np.log(costs @ np.exp(log_s)), [5, 5, 5], constraints=limit, tol=1e-12
    )
    assert cheapest_counts(errors, costs, 0.01) == pytest.approx(np.exp(best.x), rel=1e-3)


def test_sobol_points_fill_each_quantile_once():
    z = Sampler(40, np.random.default_rng(0), qmc=True, antithetic=False).draw(64)
    assert (np.arange(64) == np.sort((stats.norm.cdf(z) * 64).astype(int), axis=0).T).all()
