from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import weibull_min

import windscout
from tests.kit import farm, floris_power_w, study
from windscout.api.evaluate import evaluate
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind_grid import WindGrid

SECTORS = np.arange(8) * 45.0
WHOLE_MS = np.concatenate([[0], np.arange(0.5, 40), [np.inf]])  # the edges about whole speeds
WEST, EAST = np.arange(1, 9) / 36, np.arange(8, 0, -1) / 36


def on_a_slope(xy, **changes):
    """Weibull A rises from 6 m/s in the west to 9 m/s in the east, and the rose turns."""
    frequency, a_ms = np.array([[WEST, EAST]] * 2), np.broadcast_to(np.array([6.0, 9.0])[:, None], (2, 2, 8))
    grid = WindGrid([0, 2666], [0, 2666], frequency, a_ms, np.full((2, 2, 8), 2.0), WHOLE_MS)
    mean = grid.rose_at(np.array([(0, 0), (2666.0, 0)])).mean(axis=0)
    return farm(
        xy, wind=replace(study().wind, rose=Rose(SECTORS, np.arange(41.0), mean, 0.06), grid=grid, **changes)
    )


def bins(a_ms):
    return np.diff(weibull_min.cdf(np.arange(0.5, 26), 2, scale=a_ms))  # 1 to 25 m/s


def test_each_turbine_meets_the_wakes_as_often_as_its_own_climate_says():
    xy = [(0, 1000), (2666, 1000)]
    directions, speeds = np.repeat(SECTORS, 25), np.tile(np.arange(1.0, 26), 8)
    power_w = floris_power_w(xy, directions, speeds, np.full(200, 0.06))
    local = np.column_stack([np.outer(WEST, bins(6)).ravel(), np.outer(EAST, bins(9)).ravel()])
    expected_mwh = (power_w * local).sum(axis=0) * 8760 / 1e6
    report = evaluate(on_a_slope(xy, direction_step_deg=None), None)
    assert [row["aep_mwh"] for row in report["layout"]] == pytest.approx(expected_mwh, rel=1e-6)


@pytest.mark.parametrize("refine", ["smooth", "linear"])
def test_a_lone_turbine_has_the_energy_of_its_place_on_a_refined_rose(refine):
    power_w = floris_power_w([(0, 0)], np.zeros(25), np.arange(1.0, 26), np.full(25, 0.06))[:, 0]
    ours_mwh = windscout.aep(on_a_slope([(0, 0)], refine=refine, north_deg=1.3), [(1333, 500)])
    assert ours_mwh == pytest.approx(bins(7.5) @ power_w * 8760 / 1e6, rel=1e-6)


@pytest.mark.parametrize(("method", "evaluations"), [("auto", 300), ("mf-scout", 60), ("slsqp", 300)])
def test_the_search_goes_where_the_wind_is(method, evaluations):
    subject = on_a_slope([(100, 300), (100, 1300), (100, 2300)])
    result = windscout.optimize(subject, method=method, evaluations=evaluations, baseline=False)
    assert result.xy[:, 0].min() > 2500
    assert 0 < result.to_dict()["wake_loss_percent"] < 3


def test_fitted_bins_give_each_place_of_a_grid_its_integral():
    grid = replace(on_a_slope([(0, 0)]).wind.grid, edges_ms=np.linspace(0, 40, 201))
    mean = grid.rose_at(np.array([(0, 0), (2666.0, 0)])).mean(axis=0)
    rose = Rose.of_classes(SECTORS, grid.edges_ms, mean, 0.06)
    subject = farm([(0, 0)], wind=replace(study().wind, rose=rose, grid=grid))
    speeds_ms = np.arange(2.01, 30, 0.02)
    power_w = floris_power_w([(0, 0)], np.zeros(1400), speeds_ms, np.full(1400, 0.06))[:, 0]
    for x_m, a_ms in ((666.5, 6.75), (1333, 7.5), (1999.5, 8.25)):
        expected_mwh = power_w @ weibull_min.pdf(speeds_ms, 2, scale=a_ms) * 0.02 * 8760e-6
        assert windscout.aep(subject, [(x_m, 0)]) == pytest.approx(expected_mwh, rel=1.5e-3)
