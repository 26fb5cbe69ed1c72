"""The problems of SNOWPAC on multilevel estimates, against the source's moments, targets and optima."""

import math

import numpy as np
import pytest
from scipy import optimize

from windscout.optim import mlmc
from windscout.studies.multilevel.optimizations import Row, solve, summarise
from windscout.studies.multilevel.problems import MEAN_PLUS_3_SIGMA, PROBLEMS, ishigami
from windscout.studies.multilevel.sampling import Levels

ROSENBROCK = PROBLEMS["rosenbrock"]
NODES, WEIGHTS = np.polynomial.legendre.leggauss(30)
CUBE = math.pi * np.stack(np.meshgrid(NODES, NODES, NODES), axis=-1).reshape(-1, 3)
CUBE_WEIGHTS = np.einsum("i,j,k", WEIGHTS, WEIGHTS, WEIGHTS).ravel() / 8


def moments(values, weights):
    """Return the mean, and the central moments of orders 2 to 4."""
    mean = weights @ values
    return mean, *(weights @ (values - mean) ** order for order in (2, 3, 4))


def statistic_of(problem, x):
    """Return the exact statistic of the finest level, by quadrature."""
    theta, weights = (CUBE, CUBE_WEIGHTS) if problem is ROSENBROCK else (NODES / 2, WEIGHTS / 2)
    mean, variance, *_ = moments(problem.levels(np.atleast_1d(x)).models[-1](theta), weights)
    return mean + problem.statistic.get("k", 0) * variance**0.5


@pytest.mark.parametrize(("level", "mean", "sigma"), [(0, 1.5, 3.5321), (1, 2.125, 3.1587), (2, 2.5, 3.2931)])
def test_the_ishigami_levels_have_the_published_moments(level, mean, sigma):
    found, variance, *_ = moments(ishigami(level, CUBE), CUBE_WEIGHTS)
    assert (found, variance**0.5) == pytest.approx((mean, sigma), abs=1e-4)


@pytest.mark.parametrize("name", ["rosenbrock", "problem_18", "constraint"])
def test_the_targets_are_the_variances_of_a_thousand_plain_samples(name):
    problem = PROBLEMS[name]
    theta, weights = (CUBE, CUBE_WEIGHTS) if problem is ROSENBROCK else (NODES / 2, WEIGHTS / 2)
    _, m2, m3, m4 = moments(problem.levels(np.array(problem.start)).models[-1](theta), weights)
    of_sum = m2 + 9 * (m4 - m2**2) / (4 * m2) + 3 * m3 / m2**0.5  # by the delta method
    assert problem.targets == pytest.approx((m2 / 1000, of_sum / 1000), rel=0.007)


def test_rosenbrock_takes_the_ideal_sizes():
    allocation = {"target_variance": ROSENBROCK.targets[1], "pilot": (1000, 150, 15)}
    levels = ROSENBROCK.levels(np.ones(2))
    sizes = [levels.estimate("lift", MEAN_PLUS_3_SIGMA, seed, **allocation).samples for seed in range(30)]
    assert np.mean(sizes, axis=0) == pytest.approx([2807, 266, 23], rel=0.15)


@pytest.mark.parametrize("name", PROBLEMS)
def test_slsqp_reaches_the_stated_optimum(name):
    problem = PROBLEMS[name]
    objective = problem.exact or (lambda x: statistic_of(problem, x))
    room = {"type": "ineq", "fun": problem.room or (lambda x: problem.exact(x) - statistic_of(problem, x))}
    start = (0.9, 1.05) if problem is ROSENBROCK else problem.start  # away from its local minimum
    found = optimize.minimize(objective, start, bounds=problem.bounds, constraints=room, tol=1e-12)
    assert found.x == pytest.approx(problem.optimum, abs=5e-5)


def test_samples_allocated_for_the_mean_are_those_of_the_mean():
    levels, allocation = PROBLEMS["problem_18"].levels(np.ones(1)), {"target_variance": 2e-6}
    of_mean = mlmc.estimate(levels.models, levels.draw, levels.costs, seed=3, **allocation)
    again = {"pilot": of_mean.samples, "rounds": 0, "seed": 3, **allocation}
    expected = mlmc.estimate(levels.models, levels.draw, levels.costs, **MEAN_PLUS_3_SIGMA, **again)
    assert levels.estimate("for_mean", MEAN_PLUS_3_SIGMA, 3, **allocation) == expected


def test_plain_sampling_runs_the_finest_model_alone():
    found = Levels([None, np.negative], lambda _, count: np.arange(count), (0.1, 2)).estimate("plain", {}, 0)
    assert (found.value, found.cost) == (-499.5, 2000)


def test_snowpac_stops_at_the_noisy_constraint():
    assert solve((Row("constraint", "lift", settings="ours"), 0))["x"] == pytest.approx([0.94054], abs=0.01)


def test_distances_are_from_the_plain_runs_and_from_the_optimum():
    def ends(*xs):
        return [{"x": np.array(x), "cost": 250, "error": 0, "radius": 0} for x in xs]

    plain, lift, lost = summarise(
        {
            Row("rosenbrock", "plain"): ends((1.02, 1.04), (1.04, 1.04), (0, 0)),
            Row("rosenbrock", "lift"): ends((1.03, 1.04)),
            Row("rosenbrock", "pearson"): ends((0, 0)),
        }
    ).values()
    assert (plain["from_plain"], lift["from_plain"], lift["from_optimum"]) == pytest.approx((0.01, 0, 0.05))
    assert (plain["arrived"], lost["from_optimum"], lift["saving_at_true_cost"]) == (2, None, 4)
