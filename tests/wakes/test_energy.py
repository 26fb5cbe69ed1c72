from dataclasses import replace

import numpy as np
import pytest

from tests.kit import farm, floris_aep_mwh, floris_power_w, layout, study
from windscout.farm.climate.rose import Rose
from windscout.wakes.energy import Energy
from windscout.wakes.fields import deficit


def test_calms_and_storms_count_as_time_without_power():
    rose = Rose([270.0], [0.0, 2.0, 8.0, 25.0, 30.0], np.full((1, 5), 0.2), 0.06)
    subject = farm([(0, 0)], wind=replace(study().wind, rose=rose))
    expected_mwh = floris_power_w([(0, 0)], [270] * 2, [8.0, 25.0], [0.06] * 2).sum() * 0.2 * 8760 / 1e6
    for energy in (Energy.fastest(subject), Energy.by_floris(subject)):
        assert energy.aep_mwh(np.zeros((1, 1, 2)), subject.conditions)[0] == pytest.approx(expected_mwh)
        assert energy.aep_mwh(np.zeros((1, 1, 2)), subject.wind.conditions)[0] == pytest.approx(expected_mwh)


def test_neighbours_cast_wakes_and_are_not_counted():
    subject = farm([(0, 0)], neighbors=layout([(0, 600)]))
    wind = subject.conditions
    power_w = floris_power_w([(0, 0), (0, 600)], wind.direction_deg, wind.speed_ms, wind.turbulence)
    ours_mwh = Energy.fastest(subject).aep_mwh(np.zeros((1, 1, 2)), wind)[0]
    assert ours_mwh == pytest.approx(wind.weight @ power_w[:, 0] * 8760 / 1e6, rel=1e-5)


def test_every_layout_of_a_large_batch_gets_its_own_energy():
    xy = study().initial.xy_m + np.random.default_rng(0).normal(0, 80, (21, 8, 2))
    ours_mwh = Energy.fastest(study()).aep_mwh(xy, study().conditions)
    assert ours_mwh[[0, 20]] == pytest.approx([floris_aep_mwh(study(), xy[k]) for k in (0, 20)], rel=1e-4)


def test_a_south_wind_leaves_its_wake_to_the_north():
    points = np.array([(1000, 1500), (1000, 500), (1500, 1000)], float)
    north, south, east = deficit(study(), layout([(1000, 1000)]), 180, 8, points)
    assert north > 0.3
    assert max(abs(south), abs(east)) < 1e-6
