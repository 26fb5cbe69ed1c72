from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from tests.kit import study
from windscout.search.core.axes import AxisSampler
from windscout.search.core.budget import Budget
from windscout.search.core.fidelity import LowFidelity, plan_samples
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options
from windscout.search.local.scout import ScoutSearch
from windscout.wakes.energy import Energy
from windscout.wakes.sampling import WindSampler


def coarse():
    return replace(study(), wind=replace(study().wind, direction_step_deg=None))


def searched(farm, multi_fidelity=True, evaluations=10**5, **optimizer):
    objective = Objective(Energy.fastest(farm), farm.initial.xy_m)
    best = Incumbent("scout", objective, Budget(evaluations, False, Event()), lambda _: None)
    ScoutSearch(best, multi_fidelity, Options(optimizer=optimizer), seed=0).run()
    return best, [row for row in best.history if "step" in row]


@pytest.mark.parametrize(("cost", "correlation"), [(0.33, 0.95), (0.33, 0.98), (0.11, 0.8)])
def test_sample_sizes_have_the_ratio_of_multifidelity_monte_carlo(cost, correlation):
    low, high = plan_samples(64, cost, correlation)
    optimum = correlation / np.sqrt(cost * (1 - correlation**2))  # Peherstorfer, Willcox and Gunzburger
    assert (low + high) / high == pytest.approx(optimum, rel=0.15)
    assert 63 <= high + cost * (low + high) <= 64


@pytest.mark.parametrize(("cost", "correlation"), [(0.33, 0.8), (0.33, -0.99), (1.0, 0.999), (0.002, 0.0)])
def test_a_low_level_that_cannot_pay_gets_no_samples(cost, correlation):
    assert plan_samples(32, cost, correlation) == (32,)


@pytest.mark.parametrize(("make", "count"), [(coarse, 9), (coarse, 4), (study, 24)])
def test_a_draw_of_axes_is_unbiased_and_holds_no_opposite_directions(make, count):
    farm, rng = make(), np.random.default_rng(0)
    sampler, sums = AxisSampler(WindSampler(farm)), []

    def northerly(conditions):  # it differs between the ends of an axis
        return conditions.weight @ (1 + np.cos(np.radians(conditions.direction_deg)))

    for _ in range(2000):
        which, drawn = sampler.draw(count, rng)
        assert len(set(drawn.direction_deg % 180)) == len(drawn) <= count
        assert (farm.conditions.direction_deg[which] == drawn.direction_deg).all()
        sums.append(northerly(drawn))
    assert np.mean(sums) == pytest.approx(northerly(farm.conditions), rel=0.015)


def test_the_low_level_serves_wide_samples_and_is_dropped_for_narrow_ones():
    best, steps = searched(study(), steps=120)
    assert [row["step"] for row in steps] == list(range(1, 121))
    assert steps[0]["samples"] > 30
    assert steps[-1]["samples"] == 16
    assert (np.diff([row["sigma_m"] for row in steps])[:-1] < 0).all()
    assert steps[-1]["sigma_m"] == pytest.approx(0.01 * 2666 / np.sqrt(8))
    assert best.gain_percent > 5


def test_a_low_model_as_costly_as_the_high_one_is_not_used():
    farm = replace(coarse(), wake=replace(coarse().wake, low_fidelity=coarse().wake.model))
    assert LowFidelity(Objective(Energy.fastest(farm), farm.initial.xy_m), published=False).cost == 1
    assert {row["samples"] for row in searched(farm, steps=5)[1]} == {16}


def test_given_sample_sizes_hold_and_every_wake_run_is_counted():
    best, steps = searched(coarse(), steps=30, samples=(12, 4))
    assert {row["samples"] for row in steps} == {16}
    per_step = 9 * ((12 + 4) * 0.33 + 4 + 1)
    assert 18 * best.budget.evaluations == pytest.approx(30 * per_step + 2 * 18)  # start and end are judged


def test_two_fidelities_at_half_the_evaluations_beat_one_on_the_fine_rose():
    multi, single = searched(study(), True, 200)[0], searched(study(), False, 400)[0]
    assert multi.gain_percent > single.gain_percent
