import numpy as np
import pytest

from windscout.studies import bayesian

pytestmark = pytest.mark.skipif(not bayesian.is_installed(), reason="bayesian-optimization is not installed")


def test_it_finds_the_constrained_minimum_though_no_first_point_is_feasible():
    # The least x² + y² with x, y >= 0.8 is at their corner.
    seen = []

    def evaluate(x):
        seen.append(x)
        return [x @ x, *(0.8 - x)], 1e-4

    x = bayesian.minimize(evaluate, np.array([-0.5, 0.0]), (-1, 1), seed=0, evaluations=20)
    assert len(seen) == 20 and np.min(seen[:5], axis=1).max() < 0.8
    assert x == pytest.approx([0.8, 0.8], abs=0.02)


def test_without_bounds_it_searches_within_ten_of_the_start():
    x = bayesian.minimize(lambda x: (x, 0.0), np.array([3.0]), seed=0, evaluations=8)
    assert x == pytest.approx([-7], abs=0.1)
