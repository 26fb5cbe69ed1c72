import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from windscout.optim import scout


def sphere(level, x):
    return (x**2).sum(axis=1)


def half_plane(level, x):
    return 1 - x[:, :1] - x[:, 1:2]


def advance(optimizer, f=sphere, c=None):
    batches = optimizer.ask()
    optimizer.tell([f(b.level, b.x) for b in batches], c and [c(b.level, b.x) for b in batches])
    return batches


def finish(optimizer, f=sphere, c=None):
    while not optimizer.done:
        advance(optimizer, f, c)
    return optimizer.result()


def run(x0, f=sphere, c=None, *, make=scout.Options, costs=(1,), seed=0, **options):
    return finish(scout.Optimizer(x0, costs=costs, scale=1, seed=seed, options=make(**options)), f, c)


def test_each_level_gets_one_batch_and_neighbouring_levels_share_points_and_seed():
    optimizer = scout.Optimizer(
        [1, 2], costs=(0.1, 0.5, 2), options=scout.Options(samples=(16, 8, 4), steps=2)
    )
    first, (low, middle, high) = advance(optimizer), advance(optimizer)
    assert [(b.level, len(b.x)) for b in (low, middle, high)] == [(0, 24), (1, 12), (2, 4)]
    assert (low.x[16:] == middle.x[:8]).all() and (middle.x[8:] == high.x).all()
    assert low.seed == middle.seed == high.seed != first[0].seed
    assert optimizer.result().cost_per_level == pytest.approx([48 * 0.1, 24 * 0.5, 9 * 2])  # mu once


def test_the_published_settings_take_plain_adam_steps_on_the_score_function_gradient():
    options = scout.Options.paper(learning_rate=0.05, samples=8, steps=5)
    optimizer = scout.Optimizer([1.0, -2.0], scale=1, options=options)
    theta, mean, square = np.array([[1.0, -2.0], [0.0, 0.0]]), 0, 0
    for k in range(1, 6):  # equations 7 and 8, and Kingma and Ba's Algorithm 1
        x, sigma = advance(optimizer)[0].x[:8], np.exp(theta[1])
        z, f = (x - theta[0]) / sigma, sphere(0, x)
        g = np.mean(
            [np.array([z[s] / sigma, z[s] ** 2 - 1]) * (f[s] - np.delete(f, s).mean()) for s in range(8)], 0
        )
        mean, square = 0.9 * mean + 0.1 * g, 0.999 * square + 0.001 * g**2
        theta -= 0.05 * mean / (1 - 0.9**k) / (np.sqrt(square / (1 - 0.999**k)) + 1e-8)
    assert np.array([optimizer.mu, np.log(optimizer.sigma)]) == pytest.approx(theta, rel=1e-9)


def test_every_variable_of_a_long_vector_takes_its_step():
    optimizer = scout.Optimizer(np.ones(2500), options=scout.Options.paper(samples=4, learning_rate=0.05))
    advance(optimizer)
    assert np.abs(optimizer.mu - 1) == pytest.approx(0.05, rel=1e-4)  # Adam's first step is its rate


def test_an_imposed_sigma_is_geometric_and_the_step_follows_it_and_the_cosine():
    history = run(
        [0.0], lambda _, x: -x[:, 0], steps=50, samples=1024, sigma=1, sigma_end=0.01, learning_rate=0.2
    ).history
    sigma = np.geomspace(1, 0.01, 50)
    assert history["sigma"][:, 0] == pytest.approx(sigma)
    expected = 0.2 * sigma * (1 + np.cos(np.pi * np.arange(50) / 50)) / 2  # on a steady slope Adam moves by 1
    assert np.diff(history["mu"][:, 0]) == pytest.approx(expected[:-1], rel=0.1)


def test_the_answer_is_the_top_levels_optimum_however_wrong_the_lower_ones_are():
    result = run(
        [3, 3],
        lambda level, x: sphere(0, x - [-1, 0.5, 1][level]),
        costs=(1, 2, 4),
        samples=(64, 64, 64),
        steps=300,
    )
    assert result.x == pytest.approx([1, 1], abs=0.05)


def test_noisy_constraints_with_levels_are_met_at_the_top_level():
    rng = np.random.default_rng(0)
    result = run(
        [-2, 3],
        lambda level, x: sphere(0, x / [1.05, 1][level]) + rng.normal(0, 0.01, len(x)),
        lambda level, x: half_plane(0, x) - [0.3, 0][level] + rng.normal(0, 0.01, (len(x), 1)),
        costs=(1, 4),
        samples=64,
        steps=400,
    )
    assert result.x == pytest.approx([0.5, 0.5], abs=0.04)


@pytest.mark.parametrize(("correction", "expected"), [(True, 0.0), (False, -1.2816)])
def test_the_correction_lets_mu_reach_an_optimum_on_the_boundary(correction, expected):
    # Uncorrected, −x + 10 max(x, 0) blurred by sigma = 1 is least where Φ(mu) = 0.1.
    result = run(
        [-3.0],
        lambda _, x: -x[:, 0],
        lambda _, x: x,
        make=scout.Options.paper,
        sigma_end=1,
        penalty=10,
        cosine_decay=True,
        correction=correction,
        steps=300,
    )
    assert result.x == pytest.approx(expected, abs=0.05)


def test_only_a_broken_constraint_has_its_weight_raised():
    result = run(
        [1.0],
        c=lambda _, x: np.tile([1.0, -1.0], (len(x), 1)),
        make=scout.Options.paper,
        penalty=1,
        penalty_growth=3,
        inner_steps=2,
        steps=6,
    )
    assert result.history["penalties"].T.tolist() == [[1, 1, 3, 3, 9, 9], [1] * 6]
    assert (result.success, result.maxcv) == (False, 1)


def test_a_step_below_eps_mu_ends_the_inner_loop():
    result = run(
        [1.0], c=lambda _, x: np.ones(len(x)), make=scout.Options.paper, penalty=1, eps_mu=10, steps=3
    )
    assert result.history["penalties"].ravel().tolist() == [1, 1.5, 2.25]


def test_the_outer_loop_overcomes_a_weight_that_starts_too_low():
    result = run([0, 0], c=half_plane, make=scout.Options.paper, penalty=0.01, learning_rate=0.02, steps=600)
    assert result.success and result.x == pytest.approx([0.5, 0.5], abs=0.03)


def test_a_collapse_ends_the_run_at_a_feasible_point_and_resets_sigma_at_another():
    feasible = run([1.0], eps_sigma=1e-3, steps=200)
    assert feasible.reason == "collapsed" and feasible.sigma**2 < 1e-3 <= feasible.history["sigma"][-1] ** 2
    broken = run([1.0], c=lambda _, x: np.ones(len(x)), eps_sigma=1e-3, steps=200)
    assert broken.reason == "steps" and broken.history["sigma"][feasible.nit] == 0.3


def test_natural_gradients_begin_below_their_threshold_and_shrink_the_step():
    def moves(**options):
        slope = run(
            [0.0], lambda _, x: -x[:, 0], make=scout.Options.paper, sigma_end=1e-3, steps=200, **options
        )
        return np.diff(slope.history["mu"][:, 0]), slope.history["sigma"][:-1, 0]

    (plain, sigma), (natural, _) = moves(), moves(natural_below=0.1)
    assert (natural == plain)[sigma**2 >= 0.1].all()
    assert natural[sigma**2 < 0.1][0] == pytest.approx(0.1)  # a cleared Adam steps by its rate
    assert natural[-1] < 0.01 * plain[-1]


def test_a_wide_first_sigma_blurs_local_minima_away():
    def rastrigin(_, x):
        return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

    assert run([3, 3], rastrigin, sigma=2, samples=128, steps=400).x == pytest.approx([0, 0], abs=0.01)
    assert run([3, 3], rastrigin, sigma=0.01, steps=100).x == pytest.approx([2.985, 2.985], abs=0.01)


def test_adaptive_sample_sizes_follow_the_closed_form():
    # For f = x, the gradient is 1 with variance 2. With no momentum Adam's step is rate × gradient,
    # so the KL error is rate² × 2 / (2 sigma² S), and S = rate² / eps_kl = 400.
    result = run(
        [0.0],
        lambda _, x: x[:, 0],
        make=scout.Options.paper,
        momentum=(0, 0.999),
        sigma_end=1,
        samples=100,
        eps_kl=0.1**2 / 400,
        steps=60,
    )
    assert np.median(result.history["samples"]) == pytest.approx(400, rel=0.25)
    assert result.nfev == result.history["samples"].sum() + 1  # no sample is thrown away


@pytest.mark.parametrize(("effective_rate", "samples"), [(True, 400), (False, 100)])
def test_only_the_published_sample_sizes_depend_on_the_units_of_the_objective(effective_rate, samples):
    # For f = x / 2 the gradient's variance is 1/2, so equation 28 gives S = rate² / (4 eps_kl) = 100.
    settings = {"momentum": (0, 0.999), "sigma_end": 1, "samples": 50, "eps_kl": 0.1**2 / 400, "steps": 60}
    result = run(
        [0.0], lambda _, x: x[:, 0] / 2, make=scout.Options.paper, effective_rate=effective_rate, **settings
    )
    assert np.median(result.history["samples"]) == pytest.approx(samples, rel=0.3)


def test_adaptive_sample_sizes_favour_the_cheap_level_and_keep_their_cap():
    result = run(
        np.full(8, 2.0),
        lambda level, x: [1.1, 1][level] * sphere(0, x),
        costs=(1, 4),
        samples=(4, 4),
        eps_kl=(1e-2, 1e-4),
        max_samples=200,
        steps=200,
    )
    low, high = result.history["samples"].T
    assert low.max() == 200 and low.sum() > 5 * high.sum() and result.fun < 0.01


def test_the_history_holds_each_step_and_can_leave_out_the_path():
    history = run([2, 2, 2], c=half_plane, steps=7, samples=8).history
    assert history["mu"].shape == history["sigma"].shape == (7, 3)
    assert history["constraints"] == pytest.approx(half_plane(0, history["mu"]))
    assert history["cost"].tolist() == [9 * step for step in range(1, 8)]
    assert set(history) - set(run([2], steps=1, record_path=False).history) == {"mu", "sigma"}


def test_the_augmented_objective_adds_the_weighted_violation():
    history = run(
        [2.0], c=lambda _, x: np.full(len(x), 0.5), make=scout.Options.paper, samples=4096, steps=1
    ).history
    assert history["objective"] == pytest.approx(4 + 1, rel=0.01)
    assert history["augmented"] == pytest.approx(history["objective"] + 0.5 * 0.5)


def test_one_seed_gives_the_same_bytes_even_across_a_pickle():
    optimizer = scout.Optimizer([2, 3], scale=1, options=scout.Options(steps=20))
    advance(optimizer, c=half_plane)
    optimizer.ask()
    resumed = finish(pickle.loads(pickle.dumps(optimizer)), c=half_plane)
    assert resumed.x.tobytes() == run([2, 3], c=half_plane, steps=20).x.tobytes()
    assert resumed.x.tobytes() != run([2, 3], c=half_plane, steps=20, seed=1).x.tobytes()


def test_torch_is_imported_late_without_its_compiler_and_global_state_is_left_alone():
    script = """
import sys
import numpy as np
from windscout.optim import scout
assert "torch" not in sys.modules
import torch
def state():
    return torch.get_rng_state().tolist(), np.random.get_state()[1:3][0].tolist(), torch.get_num_threads()
before = state()
scout.minimize(lambda x: x @ x, [1, 2], steps=3, covariance="diagonal")
assert state() == before and "torch._dynamo" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[3], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize(
    ("objectives", "constraints", "message"),
    [
        (np.zeros(32), None, "one for each batch"),
        ([np.zeros(31)], None, r"shape \(32,\)"),
        ([None], None, "real number"),
        ([np.zeros(32)], [np.zeros((2, 32))], r"shape \(32, m\)"),
        ([np.zeros(32)], [np.zeros((32, 2))], "where there were 0"),
    ],
)
def test_a_wrong_answer_is_refused_and_can_be_given_again(objectives, constraints, message):
    optimizer = scout.Optimizer([2, 3], scale=1, options=scout.Options(steps=3))
    advance(optimizer)
    optimizer.ask()
    with pytest.raises(ValueError, match=message):
        optimizer.tell(objectives, constraints)
    assert (finish(optimizer).x == run([2, 3], steps=3).x).all()


def test_ask_and_tell_out_of_turn_are_refused():
    optimizer = scout.Optimizer([1], options=scout.Options(steps=1))
    with pytest.raises(ValueError, match="call ask"):
        optimizer.tell([[0.0]])
    assert optimizer.result().reason == "unfinished"
    finish(optimizer)
    with pytest.raises(ValueError, match="done"):
        optimizer.ask()


@pytest.mark.parametrize(
    "bad",
    [
        {"steps": 0},
        {"steps": 2.5},
        {"samples": 7},
        {"samples": 2},
        {"samples": ()},
        {"sigma": 0},
        {"sigma": None},
        {"learning_rate": float("nan")},
        {"learning_rate": "0.1"},
        {"momentum": (0.9, 1)},
        {"eps_kl": (1, 2, 3)},
        {"qmc": "no"},
        {"penalty_growth": 0.5},
    ],
)
def test_a_bad_option_is_refused_by_name(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        scout.Options(**bad)
