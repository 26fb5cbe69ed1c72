import itertools

import numpy as np
import pytest
from scipy import optimize
from scipy.interpolate import RBFInterpolator

from windscout.optim import alpha_dogs
from windscout.optim.alpha_dogs._regression import regression
from windscout.optim.alpha_dogs._remoteness import Spheres
from windscout.studies.alpha_dogs import parabola, schwefel


def noisy(exact, seed):
    rng = np.random.default_rng(seed)
    return lambda x: exact(x) + 0.3 * rng.normal()


def test_the_regression_interpolates_as_scipy_does_and_smooths_to_its_misfit():
    rng = np.random.default_rng(0)
    x, y, sigma, at = rng.random((20, 2)), rng.random(20), rng.uniform(0.05, 0.1, 20), rng.random((9, 2))
    assert regression(x, y, 0 * sigma, 1)(at) == pytest.approx(RBFInterpolator(x, y, kernel="cubic")(at))
    assert (((regression(x, y, sigma, 1)(x) - y) / sigma) ** 2).sum() == pytest.approx(1, rel=0.01)
    assert not regression(x, y, 100 * sigma, 1).w.any()


@pytest.mark.parametrize("d", [1, 2, 3])
def test_remoteness_on_a_grid(d):
    grid = np.array(list(itertools.product([0, 0.5, 1], repeat=d)))
    spheres = Spheres.through(grid)
    assert spheres.remoteness(grid) == pytest.approx(0, abs=1e-9)
    assert spheres.remoteness(np.full((1, d), 0.25)) == pytest.approx(d / 16)


@pytest.mark.parametrize("cells", [2, 8, 4096])
def test_points_added_one_by_one_give_the_remoteness_of_a_fresh_triangulation(cells):
    rng, corners = np.random.default_rng(0), np.array(list(itertools.product([0.0, 1.0], repeat=5)))
    inner = np.unique(rng.integers(cells + 1, size=(25, 5)) / cells, axis=0)
    x, spheres = np.vstack([corners, inner[(inner % 1).any(axis=1)]]), Spheres.through(corners)
    for count in range(len(corners) + 1, len(x) + 1):
        spheres = spheres.with_last(x[:count])
    at = np.vstack([x, rng.random((300, 5))])
    assert spheres.remoteness(at) == pytest.approx(Spheres.through(x).remoteness(at), abs=1e-8)


@pytest.mark.parametrize(("exact", "d"), [(parabola, 1), (parabola, 2), (schwefel, 1), (schwefel, 2)])
def test_the_published_problems_are_solved_with_most_samples_near_the_minimum(exact, d):
    results = [
        alpha_dogs.minimize(noisy(exact, seed), np.zeros(d), bounds=[(0, 1)], maxfev=300 * d)
        for seed in range(3)
    ]
    assert np.median([exact(result.x) for result in results]) < 0.04
    result = results[0]
    assert result.nfev == result.samples.sum() == 300 * d and result.success
    assert np.average([exact(x) for x in result.points], weights=result.samples) < np.mean(
        [exact(x) for x in result.points]
    )


def test_it_is_a_scipy_method_on_any_box_with_fixed_variables_and_failures():
    def fun(x):
        return np.nan if x[0] < 120 else (x[0] / 100 - 1.7) ** 2 + (x[2] * 1e3) ** 2

    bounds = [(100, 300), (4, 4), (-1e-3, 2e-3)]
    result = optimize.minimize(
        fun, [250, 4, 0], method=alpha_dogs.minimize, bounds=bounds, options={"maxfev": 300}
    )
    assert result.x == pytest.approx([170, 4, 0], rel=0.02, abs=5e-5) and result.nfail > 0


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize(
    "penalty", [1e30, np.finfo(float).max, np.ma.masked], ids=["huge", "largest", "masked"]
)
def test_beside_a_huge_penalty_or_a_masked_value_the_best_point_is_the_answer(penalty, noise):
    rng = np.random.default_rng(0)

    def fun(x):
        return penalty if x[0] < -0.5 else 1 + parabola(x) + noise * rng.normal()

    result = alpha_dogs.minimize(fun, [0, 0], bounds=[(-1, 1)], maxfev=100)
    assert parabola(result.x) == pytest.approx(min(map(parabola, result.points)), abs=0.02)


def test_a_function_may_do_its_own_averaging():
    rng, seen = np.random.default_rng(0), {}

    def fun(x):
        samples = seen.setdefault(x[0], [])
        samples.append(parabola(x) + 0.1 * rng.normal())
        return np.mean(samples), 0.2 / len(samples) ** 0.5

    result = alpha_dogs.minimize(fun, [0.9], bounds=[(0, 1)], evaluations=300)
    assert result.x == pytest.approx([0.3], abs=0.06) and result.fun == np.mean(seen[result.x[0]])


def test_the_published_settings_and_equal_sampling():
    paper = alpha_dogs.minimize(
        parabola, [0.0], bounds=[(0, 1)], options=alpha_dogs.Options.paper(noise=0.01, gamma=1), maxfev=60
    )
    equal = alpha_dogs.minimize(
        noisy(parabola, 0), [0.0], bounds=[(0, 1)], equal_sampling=True, spread_points=0, first_samples=50
    )
    assert paper.x == pytest.approx([0.3], abs=0.08) and set(equal.samples) == {50}


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "finite bounds"),
        ({"bounds": [(0, 1)], "constraints": {"type": "ineq", "fun": sum}}, "no constraints"),
    ],
)
def test_what_it_cannot_do_is_refused(keywords, words):
    with pytest.raises(ValueError, match=words):
        alpha_dogs.minimize(parabola, [0.0], **keywords)
