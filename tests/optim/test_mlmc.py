import itertools

import numpy as np
import pytest

from windscout.optim import mlmc
from windscout.optim.mlmc._moments import Moments
from windscout.studies.multilevel.study import COSTS, GOALS, estimate

MODELS = [lambda t: 1.3 * t + 0.2, lambda t: 1.05 * t, lambda t: t]


def normal(rng, count):
    return rng.normal(2, 1, count)


def test_the_moments_are_unbiased_over_all_samples_of_five():
    outcomes, chances = np.array([[0.3, 1.0], [2.0, 1.5], [-1.0, 0.2]]), np.array([0.2, 0.5, 0.3])
    picks = np.array(list(itertools.product(range(3), repeat=5)))
    estimates = np.array(Moments.of([outcomes[picks].transpose(2, 1, 0)]))[:, 0] @ chances[picks].prod(axis=1)
    u, v = (values - chances @ values for values in (outcomes @ [1, -1], outcomes @ [1, 1]))
    mu11, mu20, mu02, mu21, mu22 = (
        chances @ product for product in (u * v, u * u, v * v, u * u * v, (u * v) ** 2)
    )
    assert estimates[1:] == pytest.approx([mu11, mu20, mu21, mu22 - mu11**2, mu20 * mu02 + mu11**2])


@pytest.mark.parametrize(
    ("name", "ideal"),
    [
        ("mean", [10088, 603, 79, 22]),
        ("variance", [31505, 3409, 379, 93]),
        ("mean_plus_3_sigma", [28621, 3024, 338, 84]),
    ],
)
def test_problem_18_is_met_at_the_ideal_cost(name, ideal):
    goal = GOALS[name]
    results = [estimate(goal, 1.0, seed) for seed in range(120)]
    assert np.mean([(r.value - goal.exact) ** 2 for r in results]) / goal.target == pytest.approx(1, abs=0.35)
    assert np.mean([r.samples for r in results], axis=0) @ COSTS == pytest.approx(
        np.dot(ideal, COSTS), rel=0.1
    )


def test_a_budget_is_spent_and_not_passed():
    result = mlmc.estimate(MODELS, normal, [0.01, 0.1, 1], statistic="std", budget=500)
    assert 480 < result.cost <= 500 and result.samples[0] > result.samples[1] > result.samples[2]
    assert abs(result.value - 1) < 1.5 * result.error


def test_the_three_covariances_of_a_skewed_output():
    values = np.random.default_rng(0).exponential(size=20_000)
    lift, bootstrap, pearson = (
        mlmc.from_samples([values], statistic="mean_plus_sigma", k=1, covariance=how).variance * len(values)
        for how in ("lift", "bootstrap", "pearson")
    )
    # Of Exp(1): σ² = 1, (μ₄ − σ⁴)/4σ² = 2, and μ₃/2σ = 1.
    assert (lift, bootstrap, pearson) == pytest.approx((5, 5, 3 + 2 * 2**0.5), rel=0.15)
    assert pearson > lift


def test_several_outputs_each_meet_their_target():
    models = [lambda t, f=f: np.c_[f(t), 10 * f(t)] for f in MODELS]
    result = mlmc.estimate(models, normal, [0.01, 0.1, 1], target_variance=[1e-3, 1e-2])
    assert (result.variance <= [1e-3, 1e-2]).all() and result.value == pytest.approx([2, 20], rel=0.02)


def test_levels_with_different_outputs_are_refused():
    with pytest.raises(ValueError, match="same number of outputs"):
        mlmc.from_samples([np.ones((9, 2)), (np.ones(9), np.ones(9))])


@pytest.mark.parametrize("into_inputs", [True, False])
def test_models_may_write_into_their_inputs_or_share_an_array(into_inputs):
    shared = np.empty(50_000)
    models = [
        lambda t, a=a: np.multiply(t, a, out=t if into_inputs else shared[: len(t)]) for a in (1.3, 1.0)
    ]
    assert mlmc.estimate(models, normal, [0.1, 1], budget=2000).value == pytest.approx(2, abs=0.06)


@pytest.mark.parametrize("statistic", ["mean", "variance", "std"])
@pytest.mark.parametrize("limit", [{"budget": 300}, {"target_variance": 1e-3}])
def test_a_constant_has_no_error(statistic, limit):
    result = mlmc.estimate([np.ones_like] * 2, normal, [0.1, 1], statistic=statistic, **limit)
    assert (result.value, result.error) == (statistic == "mean", 0)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "either"),
        ({"budget": 1}, "pilot alone"),
        ({"budget": 99, "k": 3}, "k belongs"),
        ({"target_variance": 1e-14}, "Raise target_variance"),
        ({"budget": 99, "models": [lambda t: t * np.nan] * 3}, "NaN"),
        ({"budget": 99, "models": [np.mean] * 3}, "must give"),
        ({"budget": 99, "models": [lambda t: np.ma.masked_less(t, 2)] * 3}, "NaN"),
        ({"target_variance": [1e-2, 1e-3]}, "2 values for 1 output"),
    ],
)
def test_bad_arguments_are_named(keywords, words):
    with pytest.raises(ValueError, match=words):
        mlmc.estimate(**{"models": MODELS, "draw": normal, "costs": [0.01, 0.1, 1]} | keywords)
