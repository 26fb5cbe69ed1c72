"""LCOE, NPV and IRR against published examples and numpy-financial."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from windscout.economics.kernels.trees import tree_length
from windscout.economics.returns import irr_percent, lcoe_per_mwh, npv
from windscout.farm.costs import ByType, Costs


def terms(rate_percent, years, price=None, per_mwh=0.0):
    return Costs(ByType("costs.turbine", 0.0), rate_percent, years, price, per_mwh=per_mwh)


def test_lcoe_is_that_of_wisdems_plant_finance_example():
    rate = brentq(lambda r: r / (1 - (1 + r) ** -20) - 0.07921664, 0.01, 0.1)  # gives its fixed charge rate
    lcoe = lcoe_per_mwh(terms(100 * rate, 20), 324_962_400, 8_792_150.4, 733_284.5)
    assert lcoe == pytest.approx(47.0957, abs=5e-5)


@pytest.mark.parametrize(
    ("price", "value", "rate"), [(50, 37_639_054.62, 10.315615), (20, -65_590_236.34, -4.439216)]
)
def test_returns_are_those_of_numpy_financial(price, value, rate):
    project = terms(6, 20, price), 1e8, 3e6, 300_000
    assert lcoe_per_mwh(*project) == pytest.approx(39.061519, abs=1e-6)
    assert npv(*project) == pytest.approx(value, abs=0.01)
    assert irr_percent(*project) == pytest.approx(rate, abs=1e-6)


def test_without_interest_the_capital_is_spread_evenly():
    assert lcoe_per_mwh(terms(0, 20, per_mwh=2), 1e8, 3e6, 400_000) == pytest.approx((5e6 + 3e6) / 4e5 + 2)


def test_a_project_that_loses_every_year_has_no_irr():
    assert irr_percent(terms(6, 20, 12, per_mwh=2), 1e8, 3e6, 300_000) is None


@settings(derandomize=True, max_examples=100)
@given(st.floats(1e3, 1e10), st.floats(1e3, 1e10), st.integers(1, 100))
def test_the_discounted_years_repay_the_capital_at_the_irr(capital, cash, years):
    rate = irr_percent(terms(5, years, 1), capital, 0, cash) / 100
    assert sum(cash * (1 + rate) ** -year for year in range(1, years + 1)) == pytest.approx(capital, rel=1e-4)


@pytest.mark.parametrize("roots", [0, 1, 3])
def test_a_tree_is_as_long_as_scipys(roots):
    xy_m, roots_m = np.split(np.random.default_rng(roots).uniform(0, 5000, (30 + roots, 2)), [30])
    apart_m = cdist(xy_m, xy_m)
    if roots:
        apart_m = np.pad(apart_m, (0, 1))
        apart_m[:-1, -1] = cdist(xy_m, roots_m).min(axis=1)
    assert tree_length(xy_m, roots_m) == pytest.approx(minimum_spanning_tree(apart_m).sum())
