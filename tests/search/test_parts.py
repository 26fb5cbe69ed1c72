from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from tests.kit import farm, layout, study
from windscout.farm.climate.rose import Rose
from windscout.farm.lengths import Length, Spacing
from windscout.search.core.budget import Budget
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options
from windscout.search.local.slsqp import Slsqp, conditions_for
from windscout.wakes.energy import Energy
from windscout.wakes.sampling import WindSampler, merged


def test_sampled_wind_is_unbiased():
    rose = Rose.from_weibull(
        np.arange(12) * 30.0, np.arange(1, 13) / 78, np.full(12, 9.0), np.full(12, 2.0), 0.1
    )
    subject = farm(count=2, wind=replace(study().wind, rose=rose, direction_step_deg=None))
    sampler = WindSampler(subject)

    def total(conditions):
        return conditions.weight @ (conditions.speed_ms * np.cos(np.radians(conditions.direction_deg / 4)))

    mean = np.mean([total(sampler.draw(40, offset)[1]) for offset in (np.arange(4000) + 0.5) / 4000])
    assert mean == pytest.approx(total(subject.conditions), rel=2e-3)


def test_eighteen_bins_merge_in_threes():
    given = study().given_conditions
    coarse = merged(given, 20, 60)
    assert coarse.direction_deg.tolist() == [20, 80, 140, 200, 260, 320]
    assert coarse.weight == pytest.approx(given.weight.reshape(6, 3).sum(axis=1))


def test_the_constraint_jacobian_of_slsqp_is_the_finite_difference():
    xy = np.array([(300, 500), (1200, 200), (2000, 2300), (900, 1500)], float)
    site = {"spacing": Spacing(Length(500), Length(300), 30)}
    subject = farm(
        xy, site=site, max_move=Length(300), locked=frozenset({"T2"}), neighbors=layout([(-400, 0)])
    )
    objective = Objective(Energy.fastest(subject), xy)
    slsqp = Slsqp(Incumbent("slsqp", objective, Budget(9, False, Event()), lambda _: None), 12, Options())
    x, pairs = slsqp._x + np.random.default_rng(0).normal(0, 0.05, 6), slsqp._pairs()
    numeric = approx_fprime(x, lambda x: slsqp._constraints(x, pairs)[0], 1e-7)
    assert slsqp._constraints(x, pairs)[1] == pytest.approx(numeric, abs=1e-5)


def test_the_rose_is_thinned_until_slsqp_can_take_twenty_steps():
    objective = Objective(Energy.fastest(study()), study().initial.xy_m)
    twenty_steps = 20 * (16 + 4)  # a gradient and a line search each
    assert conditions_for(objective, twenty_steps, timed=False) == 360
    assert 80 <= conditions_for(objective, twenty_steps / 4, timed=False) <= 90
    assert conditions_for(objective, 1, timed=False) == 0
