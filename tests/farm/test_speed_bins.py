"""Expected energies are integrals of power over the wind, taken by quadrature."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import weibull_min

import windscout
from tests.kit import farm, floris_power_w, study, turbine
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind import Wind
from windscout.farm.turbine import Turbine
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.turbine.turbines import read_turbine
from windscout.wakes.energy import Energy

SPEEDS_MS = np.arange(0.001, 40, 0.002)


def integral_mwh(kind, a_ms, k, shear, density, height_m):
    rows_m = kind.hub_height_m + kind.rotor_diameter_m * np.array([-0.25, 0, 0.25])
    factor = np.cbrt(np.mean((rows_m / height_m) ** (3 * shear)) * density / kind.air_density)
    power_w = np.interp(SPEEDS_MS * factor, kind.speed_ms, kind.power_w, left=0, right=0)
    return power_w @ weibull_min.pdf(SPEEDS_MS, k, scale=a_ms) * 0.002 * 8760e-6


def weibull_farm(types, a_ms=7.0, k=2.0, shear=0.12, density=1.225, xy=None):
    """By default the turbines stand abreast of the one wind, so that none is in a wake."""
    rose = Rose.from_weibull(np.zeros(1), np.ones(1), np.array([a_ms]), np.array([k]), 0.06)
    xy = [(5000 * i, 0) for i in range(len(types))] if xy is None else xy
    subject = farm(xy, types=types)
    return replace(subject, wind=Wind(rose, types[0].hub_height_m, shear, density))


def ours_mwh(subject):
    return windscout.aep(subject, subject.initial.xy_m)


@pytest.mark.parametrize(("shear", "density"), [(0.12, 1.225), (0, 1.225), (0.12, 1.23), (0.12, 1.235)])
def test_a_v80_which_steps_at_cut_in(shared, shear, density):
    v80 = read_turbine(
        FileSpec(shared / "inputs" / "turbines" / "Vestas-V80.wtg"), Reading(), None, None, 1.225
    )
    subject = weibull_farm([v80], shear=shear, density=density)
    assert ours_mwh(subject) == pytest.approx(
        integral_mwh(v80, 7, 2, shear, density, v80.hub_height_m), rel=5e-4
    )
    assert len(subject.conditions) <= 23  # it has 22 whole speeds, from 4 to 25 m/s


@settings(max_examples=40)
@given(
    cut_in_ms=st.floats(2, 5),
    rated_ms=st.floats(9, 15),
    cut_out_ms=st.floats(17, 30),
    ramp_ms=st.sampled_from([0, 0.01, 0.1, 1, 5]),
    rows=st.integers(4, 120),
    climate=st.tuples(st.floats(4, 13), st.floats(1.3, 3.5), st.floats(-0.1, 0.5), st.floats(0.9, 1.35)),
)
def test_any_curve_in_any_climate(cut_in_ms, rated_ms, cut_out_ms, ramp_ms, rows, climate):
    speed_ms = np.append(np.linspace(cut_in_ms, rated_ms, rows), cut_out_ms)
    power_w = 3e6 * np.minimum(speed_ms / rated_ms, 1) ** 3
    if ramp_ms:
        speed_ms, power_w = np.append(speed_ms, cut_out_ms + ramp_ms), np.append(power_w, 0)
    kind = Turbine("made up", 120, 100, speed_ms, power_w, np.full(len(speed_ms), 0.7))
    subject = weibull_farm([kind], *climate)
    assert ours_mwh(subject) == pytest.approx(integral_mwh(kind, *climate, 100), rel=1e-3)


def test_several_types_on_one_farm():
    types = [turbine("nrel_5MW"), turbine("iea_15MW"), replace(turbine("iea_10MW"), hub_height_m=160)]
    subject = weibull_farm(types, a_ms=6.0, shear=0.2)
    ours = Energy.fastest(subject).by_turbine_mwh(subject.initial.xy_m[None], subject.conditions)[0]
    expected_mwh = [integral_mwh(kind, 6, 2, 0.2, 1.225, 90) for kind in types]
    assert ours.sum() == pytest.approx(sum(expected_mwh), rel=5e-4)
    assert ours == pytest.approx(expected_mwh, rel=2.5e-3)  # they share their bins


def test_a_row_in_its_own_wakes_has_the_energy_of_floris_on_fine_speeds():
    xy, speeds_ms = [(0, 2000 - 700 * i) for i in range(4)], np.arange(2.01, 30, 0.02)
    power_w = floris_power_w(xy, np.zeros(1400), speeds_ms, np.full(1400, 0.06)).sum(axis=1)
    expected_mwh = power_w @ weibull_min.pdf(speeds_ms, 2, scale=8) * 0.02 * 8760e-6
    assert ours_mwh(weibull_farm([turbine("nrel_5MW")] * 4, 8.0, xy=xy)) == pytest.approx(
        expected_mwh, rel=1.5e-3
    )


def test_a_stated_class_is_divided_where_it_is_wide_or_holds_a_step():
    flat = Turbine("flat", 100, 100, np.array([4.0, 25]), np.full(2, 1e6), np.full(2, 0.5))
    class_ms = np.array([(3.5, 4.5), (7, 8), (24, 28)])
    rose = Rose(np.zeros(1), class_ms.mean(axis=1), np.array([[0.2, 0.4, 0.4]]), 0.06, class_ms)
    subject = replace(farm([(0, 0)], types=[flat]), wind=Wind(rose, 100, shear=0))
    assert ours_mwh(subject) == pytest.approx(8760 * (0.2 / 2 + 0.4 + 0.4 / 4), rel=1e-6)
    assert subject.wind.rose.speed_ms.tolist() == [3.75, 4.25, 7.5, 24.5, 25.5, 26.5, 27.5]


def test_listed_speeds_stay():
    assert study().wind.rose.speed_ms.tolist() == [8]
    assert study().with_bins_for(study().initial).wind is study().wind
