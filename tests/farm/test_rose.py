import numpy as np
import pytest
from floris import WindRose
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gamma

from tests.kit import study
from windscout.farm.climate.rose import Rose


def rose(directions, frequencies):
    return Rose(directions, [8.0], np.array(frequencies, float)[:, None] / np.sum(frequencies), 0.06)


@given(st.lists(st.integers(0, 50), min_size=8, max_size=8).filter(any))
def test_smooth_refinement_keeps_every_sector_total_and_is_never_negative(counts):
    coarse = rose(np.arange(8) * 45.0, counts)  # edges at 22.5°, where two 1° bins meet
    fine = coarse.rebinned(1).frequency[:, 0]
    assert fine.min() >= 0
    assert np.roll(fine, 22).reshape(8, 45).sum(axis=1) == pytest.approx(coarse.frequency[:, 0], abs=1e-12)


def test_smooth_refinement_recovers_a_cosine():
    edges = np.radians(np.arange(13) * 30 - 15)
    fine = rose(np.arange(12) * 30.0, np.diff(edges + 0.5 * np.sin(edges))).rebinned(1).frequency[:, 0]
    assert fine * 360 == pytest.approx(1 + 0.5 * np.cos(np.radians(np.arange(360))), abs=2e-3)


def test_linear_refinement_is_the_one_of_floris():
    coarse = study().wind.rose
    theirs = WindRose(np.array(coarse.direction_deg), np.array([8.0]), 0.06, np.array(coarse.frequency))
    theirs = theirs.upsample(wd_step=1.0, method="linear")
    order = np.argsort(theirs.wind_directions % 360)
    ours = coarse.rebinned(1, "linear").frequency[:, 0]
    between = np.interp(
        np.arange(360), theirs.wind_directions[order] % 360, theirs.freq_table[order, 0], period=360
    )
    assert ours == pytest.approx(between, rel=0.02)  # FLORIS centres its bins on half degrees


def test_sectors_left_out_of_a_regular_rose_get_no_wind():
    fine = rose([0.0, 30, 60, 270], [1, 1, 1, 1]).rebinned(1).frequency[:, 0]
    assert fine[76:255].sum() == 0
    assert fine[255:286].sum() == pytest.approx(0.25)


def test_uneven_sectors_keep_their_shares():
    fine = rose([0.0, 41, 100, 201, 301], [1, 2, 3, 2, 2]).rebinned(1).frequency[:, 0]
    assert fine[21:71].sum() == pytest.approx(0.2)  # from 20.5° to 70.5°
    assert fine[71:151].sum() == pytest.approx(0.3)


@pytest.mark.parametrize("directions", [[270.0], [90.0, 270.0]])
def test_single_directions_are_not_smeared(directions):
    assert rose(directions, [1] * len(directions)).rebinned(1).direction_deg.tolist() == directions


@pytest.mark.parametrize("refine", ["smooth", "linear"])
@pytest.mark.parametrize("step", [1, 7.5, 90])
def test_weibull_sectors_keep_their_mean_speed(refine, step):
    share, a, k = np.arange(1, 13) / 78, np.linspace(7, 11, 12), np.linspace(1.8, 2.6, 12)
    fine = Rose.from_weibull(np.arange(12) * 30.0 + 15, share, a, k, 0.1).rebinned(step, refine)
    assert fine.frequency.sum() == pytest.approx(1)
    assert fine.mean_speed_ms == pytest.approx(share @ (a * gamma(1 + 1 / k)), rel=1e-4)
