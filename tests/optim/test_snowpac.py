import numpy as np
import pytest
from scipy import optimize, stats

from windscout.optim import mlmc, scout, snowpac
from windscout.optim.snowpac._models import Interpolation
from windscout.optim.snowpac._smoothing import LENGTHS, Process
from windscout.studies.snowpac.hock_schittkowski import PROBLEMS

DISC = optimize.NonlinearConstraint(lambda x: x @ x, -np.inf, 1)


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: str(problem.number))
def test_without_noise_it_reaches_the_published_minimum(problem):
    constraints = {"type": "ineq", "fun": lambda x: -np.array(problem.values(x)[1:])}
    result = snowpac.minimize(lambda x: problem.values(x)[0], problem.start, constraints=constraints)
    assert result.success and result.fun == pytest.approx(problem.minimum, abs=1e-4)


@pytest.mark.parametrize("problem", PROBLEMS[:2] + PROBLEMS[4:6], ids=lambda problem: str(problem.number))
def test_without_noise_the_published_rules_reach_it_too(problem):
    constraints = {"type": "ineq", "fun": lambda x: -np.array(problem.values(x)[1:])}
    result = snowpac.minimize(
        lambda x: problem.values(x)[0],
        problem.start,
        constraints=constraints,
        options=snowpac.Options.paper(),
    )
    assert result.reason == "collapsed" and result.fun == pytest.approx(problem.minimum, abs=1e-3)


def test_the_published_radius_keeps_above_the_noise_floor():
    """With raw values the floor (14.11) is √2·√0.02 = 0.2."""
    rng, options = np.random.default_rng(0), snowpac.Options.paper(smoothing="none", evaluations=80)
    result = snowpac.minimize(lambda x: (x @ x + rng.normal(0, 0.01), 0.02), [1, 1], options=options)
    assert result.history["radius"].min() == pytest.approx(0.2)


def test_cvar_with_its_threshold_as_a_variable():
    """Of U(−1, 1), the 80% quantile is 0.6, and the mean above it 0.8."""
    rng = np.random.default_rng(0)
    result = snowpac.minimize(
        lambda z: snowpac.cvar((z[0] - 1) ** 2 + rng.uniform(-1, 1, 2000), 0.8, threshold=z[1]),
        [0, 1.6],
        maxfev=100,
    )
    assert result.x == pytest.approx([1, 0.6], abs=0.1) and result.fun == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize(
    "options", [snowpac.Options(), snowpac.Options(smoothing="heuristic"), snowpac.Options.paper()]
)
def test_the_noisy_example_of_the_source(options):
    rng = np.random.default_rng(0)

    def objective(x):
        t = rng.uniform(-1, 1, 50)
        return snowpac.mean(
            np.sin(x[0] - 1 + t) + np.sin(x[1] / 2 - 1 + t) ** 2 + (x[0] + 0.5) ** 2 / 2 - x[1]
        )

    def room(x):
        a, b, c = rng.uniform(-1, 1, (3, 50))
        first = 10 * x[1] - 25 - 4 * x[0] ** 2 * (1 + a) - 10 * b
        return -snowpac.mean(np.c_[first, 15 - 20 * x[0] - 2 * x[1] ** 2 * (1 + c) - 10 * (a + c)])

    result = snowpac.minimize(
        objective, [4, 3], constraints={"type": "ineq", "fun": room}, options=options, maxfev=120
    )
    assert result.x == pytest.approx([0.122, 2.506], abs=0.1)
    assert (result.nfev, result.reason) == (120, "evaluations") and 0 < result.error < 0.15


def test_it_is_a_scipy_method_with_the_keys_of_its_sibling():
    steps = []
    result = optimize.minimize(
        sum, [5, 5], method=snowpac.minimize, constraints=DISC, callback=steps.append, tol=1e-5
    )
    assert result.x == pytest.approx([-(0.5**0.5)] * 2, abs=1e-4) and len(steps) == result.nit
    shared = {
        "x",
        "fun",
        "success",
        "status",
        "reason",
        "message",
        "maxcv",
        "nit",
        "nfev",
        "nfail",
        "history",
    }
    assert shared <= set(result) & set(scout.minimize(sum, [1.0], steps=1))


def test_an_equality_is_met():
    result = snowpac.minimize(
        lambda x: x @ x, [2, 3, 1], constraints={"type": "eq", "fun": lambda x: x.sum() - 1}
    )
    assert result.success and result.x == pytest.approx([1 / 3] * 3, abs=1e-5)


def test_success_is_false_where_no_point_is_feasible():
    assert not snowpac.minimize(
        sum, [5, 5], constraints={"type": "ineq", "fun": lambda x: -1 - x @ x}
    ).success


def test_a_tuple_of_constraints_keeps_scipys_meaning_beside_a_plain_objective():
    result = snowpac.minimize(
        sum, [3, 3], constraints={"type": "ineq", "fun": lambda x: (x[0] - 1, x[1] - 2)}
    )
    assert result.x == pytest.approx([1, 2], abs=1e-5)


def test_bounds_hold_failures_are_counted_and_the_global_state_is_left_alone():
    seen, state = [], np.random.get_state()[1].copy()  # noqa: NPY002

    def fun(x):
        seen.append(x)
        return ((x - 3) ** 2).sum() if x[1] < 3.2 else 1 / 0

    result = snowpac.minimize(fun, [0, 3.1, 1], bounds=[(0, 1), (-5, 5), (1, 1)])
    assert result.x == pytest.approx([1, 3, 1], abs=1e-4)
    assert result.nfail > 0 and "ZeroDivisionError" in result.message
    assert (np.min(seen, axis=0) >= [0, -5, 1]).all() and (np.max(seen, axis=0) <= [1, 5, 1]).all()
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002
    with pytest.raises(ZeroDivisionError):
        snowpac.minimize(lambda x: 1 / 0, [0.0])


@pytest.mark.parametrize(
    ("x0", "best"), [([1e-6, 1e4], [3e-6, 3e4]), ([1e-17, 0], [3, 3]), ([0, 0], [3e3, 3e3])]
)
def test_variables_of_any_scale(x0, best):
    assert snowpac.minimize(lambda x: ((x / best - 1) ** 2).sum(), x0).x == pytest.approx(best, rel=1e-4)


def test_noise_that_is_not_stated_is_measured():
    rng = np.random.default_rng(1)
    result = snowpac.minimize(lambda x: ((x - 1) ** 2).sum() + 0.05 * rng.normal(), [3, -2], maxfev=100)
    assert result.x == pytest.approx([1, 1], abs=0.1) and result.error > 0


def test_a_multilevel_estimate_serves_as_objective_and_constraint():
    def estimate(shift, seed):
        models = [lambda t: shift + 1.2 * t, lambda t: shift + t]
        return mlmc.estimate(
            models,
            lambda rng, s: rng.normal(0, 0.1, s),
            [1, 10],
            statistic="mean_plus_sigma",
            k=3,
            budget=5000,
            seed=seed,
        )

    constraint = {"type": "ineq", "fun": lambda x, seed: -estimate(x[0] - 1, seed)}
    result = snowpac.minimize(
        lambda x, seed: estimate(-x[0], seed), [0.0], constraints=constraint, pass_seed=True, maxfev=40
    )
    assert result.x[0] == pytest.approx(0.7, abs=0.02)


def test_a_full_set_of_nodes_gives_a_quadratic_back():
    rng = np.random.default_rng(0)
    nodes, g, h = rng.normal(size=(10, 3)), rng.normal(size=3), np.diag([1.0, -2, 3]) + 0.5
    models = Interpolation(nodes).models((7 + nodes @ g + ((nodes @ h) * nodes).sum(axis=1) / 2)[:, None])
    assert np.allclose(models.c, 7) and np.allclose(models.g, g) and np.allclose(models.h, h)


def test_smoothing_lowers_the_error_and_states_it():
    rng = np.random.default_rng(0)
    y = rng.uniform(-2, 2, (120, 2))
    exact = np.sin(y[:, 0]) * y[:, 1]
    values, errors, _ = Process(y).smoothed(
        exact + rng.normal(0, 0.1, 120), np.full(120, 0.2), LENGTHS, "analytic"
    )
    assert np.std(values - exact) < 0.05 and np.mean(np.abs(values - exact) < errors) > 0.85


@pytest.mark.parametrize(
    ("measure", "exact"),
    [
        (snowpac.mean, 0),
        (lambda b: snowpac.mean_plus_sigma(b, -2), -2),
        (lambda b: snowpac.quantile(b, 0.95), stats.norm.ppf(0.95)),
        (lambda b: snowpac.cvar(b, 0.95), stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05),
    ],
)
def test_a_measures_error_covers_the_normal_distributions_value(measure, exact):
    value, error = measure(np.random.default_rng(0).normal(size=(2000, 400)))
    assert 0.9 < np.mean(np.abs(value - exact) < error) < 0.995


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"radus": 1}, "radius"),
        ({"smoothing": "gp"}, "analytic"),
        ({"factors": (2, 3)}, "below 1"),
        ({"kernel": "matern"}, "matern_5/2"),
        ({"approximation": "FITC"}, "fitc"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_settings_are_named(keywords, words):
    with pytest.raises(ValueError, match=words):
        snowpac.minimize(sum, [0.0], **keywords)


@pytest.mark.parametrize("maxfev", [5, 10, 16])
def test_probing_the_scale_leaves_evaluations_for_the_search(maxfev):
    result = snowpac.minimize(lambda x: ((x - 3000) ** 2).sum(), [5000, 5000, 5000], maxfev=maxfev)
    assert result.success and result.fun <= 3 * 2000**2 / (1 if maxfev == 5 else 2)
