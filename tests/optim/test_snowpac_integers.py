from itertools import product

import numpy as np
import pytest
from scipy import optimize

from windscout.optim import alpha_dogs, scout, snowpac
from windscout.optim.snowpac._branching import best_whole_step
from windscout.optim.snowpac._models import Models
from windscout.optim.snowpac._steps import Merit

SETTINGS = pytest.mark.parametrize(
    "options", [snowpac.Options(), snowpac.Options.paper()], ids=["ours", "paper"]
)


@pytest.mark.parametrize("seed", range(8))
def test_the_step_is_the_best_that_enumeration_finds(seed):
    """Three integers and a continuous variable, whose best value has a closed form, under a constraint."""
    rng = np.random.default_rng(seed)
    root, g, normal = rng.normal(size=(4, 4)), rng.normal(size=4), np.append(rng.normal(size=3), 0)
    h, unit = root @ root.T + 0.1 * np.eye(4), np.array([0.25, 0.25, 0.5, 0])
    models = Models(np.array([0, -0.3]), np.array([g, normal]), np.array([h, 0 * h]))
    values = []
    for z in product(*(np.arange(-1, 1.1, each) for each in unit[:3])):
        values.append(models(np.append(z, np.clip(-(g[3] + h[3, :3] @ z) / h[3, 3], -1, 1))))
    merit, box = Merit(np.zeros(2, bool), np.zeros(2, bool), 1.0), np.outer([-1.0, 1], np.ones(4))
    step = best_whole_step(models, merit, np.zeros(2), box, unit)
    assert models(step)[0] == pytest.approx(min(f for f, excess in values if excess <= 0), abs=1e-7)
    assert not (step[:3] % unit[:3]).any()


@SETTINGS
def test_as_a_scipy_method_it_shows_no_function_a_fraction(options):
    seen = []

    def fun(x):
        seen.append(x)
        return np.cosh(x[0] - 2.3) + (x[1] + 3.8) ** 4 / 50 + (x[2] - np.sin(x[0])) ** 2 + np.exp(x[2]) / 9

    result = optimize.minimize(
        fun,
        [-0.4, 5, 1],
        method=snowpac.minimize,
        bounds=[(-3.5, 7.2), (-7, 7), (None, None)],
        options={"integrality": [True, True, False], "options": options},
    )
    whole = np.array(seen)[:, :2]
    assert (whole == whole.round()).all() and (whole >= [-3, -7]).all() and (whole <= 7).all()
    last = optimize.brentq(lambda y: 2 * (y - np.sin(2)) + np.exp(y) / 9, -2, 2)
    assert result.x == pytest.approx([2, -4, last], abs=2e-3) and result.reason == "collapsed"


@SETTINGS
@pytest.mark.parametrize("start", [[0, 0, 0], [6, 6, 6]])
def test_a_linear_program_ends_where_milp_does(options, start):
    prices, bounds = np.array([-5, -4, -1]), optimize.Bounds(0, [9, 9, 9])
    limits = optimize.LinearConstraint([[0.6, 0.4, 0.3], [1, 2, 1]], ub=[2.4, 6])
    problem = {"bounds": bounds, "constraints": limits, "integrality": True}
    result = snowpac.minimize(lambda x: prices @ x, start, options=options, **problem)
    assert result.success and result.fun == optimize.milp(prices, **problem).fun


def test_a_constraint_couples_an_integer_and_a_continuous_variable():
    result = snowpac.minimize(
        lambda x: -x[0] - 1.2 * x[1],
        [0, 0],
        bounds=[(-9, 9)],
        constraints=optimize.NonlinearConstraint(lambda x: x @ x, -np.inf, 30),
        integrality=[1, 0],
    )
    best = max(range(6), key=lambda z: z + 1.2 * (30 - z**2) ** 0.5)
    assert result.x == pytest.approx([best, (30 - best**2) ** 0.5], abs=1e-4)


def test_an_equality_holds_between_integers():
    total = {"type": "eq", "fun": lambda x: x.sum() - 7}
    result = snowpac.minimize(
        lambda x: x**2 @ [1, 2, 4], [0, 0, 0], bounds=[(-9, 9)], constraints=total, integrality=True
    )
    assert result.success and result.x.tolist() == [4, 2, 1]


def test_no_exact_value_is_asked_twice_and_failures_are_avoided():
    seen = []

    def fun(x):
        seen.append(tuple(x))
        return np.nan if x[0] == 0 else np.abs(x - [3, -2, 1]).sum()

    result = snowpac.minimize(fun, [-5, 5, 0], bounds=[(-7, 7), (-7, 7), (0, 1)], integrality=True)
    worked = [x for x in seen[2:] if x[0]]  # the start is repeated once, to look for noise
    assert result.x.tolist() == [3, -2, 1] and len(set(worked)) == len(worked)


@pytest.mark.parametrize("integrality", [[1, 0, 0], True])
def test_noise_does_not_hide_the_whole_minimum(integrality):
    rng = np.random.default_rng(0)
    result = snowpac.minimize(
        lambda x: snowpac.mean(((x - 2) ** 2).sum() + rng.uniform(-1, 1, 100)),
        [-6, 5, 0],
        bounds=[(-7, 7)],
        integrality=integrality,
        maxfev=60,
    )
    assert result.x == pytest.approx([2, 2, 2], abs=0.1)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"integrality": True}, r"bounds\[0\] must be finite"),
        ({"integrality": [0, 1], "bounds": [(0.2, 0.8)]}, r"bounds\[1\].* holds no whole number"),
        ({"integrality": [1, 0, 1], "bounds": [(0, 5)]}, "each of the 2 variables"),
        ({"integrality": [2, 0], "bounds": [(0, 5)]}, "true or false"),
    ],
)
def test_a_bad_mask_is_named(keywords, words):
    with pytest.raises(ValueError, match=words):
        snowpac.minimize(sum, [0, 0], **keywords)


@pytest.mark.parametrize("sibling", [scout, alpha_dogs])
def test_the_siblings_refuse_integers(sibling):
    with pytest.raises(ValueError, match=r"takes no integrality; snowpac\.minimize does"):
        optimize.minimize(sum, [0], method=sibling.minimize, bounds=[(0, 5)], options={"integrality": [1]})
