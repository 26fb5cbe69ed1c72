"""SNOWPAC's Gaussian processes, against their formulas written out with dense matrices."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

from windscout.optim import snowpac
from windscout.optim.snowpac._blend import Posterior, blend
from windscout.optim.snowpac._covariances import choose_inducing
from windscout.optim.snowpac._kernels import KERNELS, Kernel
from windscout.optim.snowpac._regression import Observations, fit_kernel, regress
from windscout.optim.snowpac._smoothing import Process

SPARSE = ("sor", "dtc", "fitc")
LOGS = np.log([0.7, 1.9, 2.0, 1.3])
KERNEL = Kernel("matern_3/2", LOGS)


def observations(count, terms=0):
    rng = np.random.default_rng(0)
    x, noise = rng.uniform(-2, 2, (count, 2)), rng.uniform(0.01, 0.04, count)
    trend = np.linalg.qr(np.c_[np.ones(count), x])[0][:, :terms]
    return Observations(x, np.sin(2 * x[:, 0]) * x[:, 1] + rng.normal(0, noise**0.5), noise, trend)


def predict(seen, method, inducing, at):
    weights, variance = regress(seen, KERNEL, method, inducing).predict(at, np.zeros((len(at), 0)))
    return seen.values @ weights, variance


def test_the_kernels_have_their_textbook_forms():
    apart = np.array([0.4, -1.1])
    r = np.linalg.norm(apart / [0.7, 1.9])
    expected = {
        "squared_exponential": np.exp(-(r**2) / 2),
        "rational_quadratic": (1 + r**2 / 2.6) ** -1.3,
        "periodic": np.exp(-(np.sin(np.pi * apart / 1.3) ** 2) @ [1 / 0.7, 1 / 1.9]),
    }
    for twice in (1, 3, 5):  # Matérn's general form, with Bessel's function
        nu, z = twice / 2, twice**0.5 * r
        expected[f"matern_{twice}/2"] = 2 ** (1 - nu) / special.gamma(nu) * z**nu * special.kv(nu, z)
    found = {name: Kernel(name, LOGS)(1 + apart[None], np.ones((1, 2))).item() / 2 for name in KERNELS}
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("method", [None, *SPARSE])
def test_the_misfit_is_that_of_a_normal_distribution(method):
    seen = observations(30)
    u, k = seen.points[:8], KERNEL(seen.points, seen.points)
    q = k[:, :8] @ np.linalg.solve(k[:8, :8], k[:8])
    prior = {None: k, "fitc": q + np.diag(np.diag(k - q))}.get(method, q)
    expected = -stats.multivariate_normal(cov=prior + np.diag(seen.noise)).logpdf(seen.values)
    assert regress(seen, KERNEL, method, u).misfit == pytest.approx(expected - 15 * np.log(2 * np.pi), 1e-5)


@pytest.mark.parametrize("method", [None, *SPARSE])
@pytest.mark.parametrize("name", KERNELS)
def test_the_misfits_slopes_are_its_differences(name, method):
    seen = observations(25, terms=3)

    def at(logs):
        return regress(seen, Kernel(name, logs), method, seen.points[:8])

    expected = optimize.approx_fprime(LOGS, lambda logs: at(logs).misfit, 1e-7)
    assert at(LOGS).slopes() == pytest.approx(expected, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("name", ["matern_1/2", "periodic"])
def test_data_drawn_from_a_kernel_mostly_select_it(name):
    chosen = []
    for rng in map(np.random.default_rng, range(6)):
        x, noise = rng.uniform(-2, 2, (70, 1)), np.full(70, 1e-4)
        y = rng.multivariate_normal(np.zeros(70), Kernel(name, np.log([1, 1, 1.1]))(x, x) + np.diag(noise))
        seen = Observations(x, y, noise, np.full((70, 1), 70**-0.5))
        chosen.append(min(KERNELS, key=lambda each: fit_kernel(seen, each, None)[0]))
    assert chosen.count(name) >= 4


def test_a_variable_without_effect_gets_a_long_length():
    seen = observations(60, terms=1)
    _, kernel = fit_kernel(replace(seen, values=np.sin(3 * seen.points[:, 0])), KERNELS[0], None)
    assert kernel.logs[1] - kernel.logs[0] > np.log(10)


@pytest.mark.parametrize("method", SPARSE)
def test_with_all_points_inducing_an_approximation_is_exact(method):
    seen, at = observations(30), np.random.default_rng(1).uniform(-3, 3, (9, 2))
    cross = KERNEL(seen.points, at)
    weights = np.linalg.solve(KERNEL(seen.points, seen.points) + np.diag(seen.noise), cross)
    mean, variance = predict(seen, method, seen.points, at)
    assert mean == pytest.approx(seen.values @ weights, abs=1e-5)
    assert np.allclose(variance, 2 - (weights * cross).sum(axis=0), atol=1e-5) == (method != "sor")


@pytest.mark.parametrize(("method", "expected"), [("sor", 0), ("dtc", 2), ("fitc", 2)])
def test_the_variance_far_from_the_inducing_points(method, expected):
    assert predict(observations(40), method, None, np.full((1, 2), 50.0))[1] == pytest.approx(expected)


@pytest.mark.parametrize("method", SPARSE)
def test_an_approximations_work_is_linear_in_the_points(method):
    """Memory stands in for time, which is too unsteady to test: a matrix of N by N would show in it."""
    peaks = []
    for seen in (observations(1000, terms=3), observations(4000, terms=3)):
        tracemalloc.start()
        regression = regress(seen, KERNEL, method)
        regression.slopes(), regression.posterior(6)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 4.5 * peaks[0]


def test_inducing_points_begin_at_the_centre_and_go_on_with_the_least_explained():
    x = np.array([0, 0.1, 2, -0.2, -1, *np.linspace(0.3, 0.6, 9)])[:, None]
    chosen = choose_inducing(Kernel("matern_1/2", np.zeros(3)), x)
    assert chosen[:3, 0].tolist() == [0, 2, -1] and len(chosen) == 8


def test_the_blends_follow_their_equations():
    raw, variance = np.array([1.0]), np.array([0.09])
    posterior = Posterior(*np.array([[0.0], [0.04], [1 / 3], [0.02], [0.2]]))
    gamma = np.exp(-0.2)
    expected = [1 - gamma, 0.4 * gamma + 0.6 * (1 - gamma)]
    assert np.ravel(blend(raw, variance, posterior, "heuristic")) == pytest.approx(expected)
    # The analytic weight is that of the least mean square error.
    best = optimize.minimize_scalar(lambda g: g**2 * 0.06 + (1 - g) ** 2 * 0.09 + 2 * g * (1 - g) * 0.03)
    assert np.ravel(blend(raw, variance, posterior, "analytic")) == pytest.approx([1 / 3, 2 * best.fun**0.5])
    assert best.x == pytest.approx(2 / 3)


def test_a_spike_that_the_process_misses_keeps_more_of_its_raw_value():
    y = np.linspace(-2, 2, 41)[:, None]
    values = np.sin(2 * y[:, 0]) + 2 * (np.arange(41) == 20)
    blended, mean = (
        Process(y).smoothed(values * size, np.full(41, 0.2 * size), [0.5], mixing).values[20] / size
        for size, mixing in ((1, "analytic"), (1e-9, "heuristic"))  # in tiny units the latter's weight is 1
    )
    assert mean + 0.1 < blended < 2


@pytest.mark.parametrize(
    "settings",
    [{"kernel": name} for name in (*KERNELS, "auto")] + [{"approximation": method} for method in SPARSE],
    ids=lambda settings: next(iter(settings.values())),
)
def test_a_noisy_run_ends_near_the_minimum_with_each_process(settings):
    rng = np.random.default_rng(0)
    result = snowpac.minimize(
        lambda x: snowpac.mean(np.cosh(x - 1).sum() + rng.normal(0, 0.1, 100)),
        [0, 0],
        constraints={"type": "ineq", "fun": lambda x: 1 - x.sum()},
        maxfev=55,
        **settings,
    )
    assert result.x == pytest.approx([0.5, 0.5], abs=0.1)
    if settings.get("kernel") == "auto":
        [(spent, (of_objective, of_exact_constraint))] = result.kernels.items()
        assert 50 <= spent <= 55 and of_objective in KERNELS and of_exact_constraint is None
    else:
        assert not result.kernels
