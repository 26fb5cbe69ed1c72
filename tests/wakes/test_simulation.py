import numpy as np
import pytest

from tests.kit import farm, floris_power_w, study, turbine
from windscout.farm.layout import NOT_BUILT, LayoutBatch
from windscout.wakes.energy import Energy
from windscout.wakes.simulation import SampledSimulation, Simulator

XY = np.array([(1000.0, 2000), (1000, 1300), (1100, 600)])
NAMES = ("nrel_5MW", "iea_10MW")


def simulate(layouts, count=360):
    simulator = Simulator(Energy.fastest(farm(XY)))
    return SampledSimulation(simulator, layouts, *simulator.sampler.draw(count))


def floris_mwh(kinds):
    wind, built, mwh = study().conditions, np.flatnonzero(np.array(kinds) != NOT_BUILT), np.zeros(3)
    names = [NAMES[kinds[i]] for i in built]
    columns = wind.direction_deg, wind.speed_ms, wind.turbulence
    mwh[built] = wind.weight @ floris_power_w(XY[built], *columns, names, reference_wind_height=90) * 8760e-6
    return mwh


def test_types_gaps_and_periods_have_the_energy_that_floris_gives():
    kind = np.array([[[0, 0, 0], [0, NOT_BUILT, 0]], [[1, 0, NOT_BUILT], [1, 0, NOT_BUILT]]])
    layouts = LayoutBatch(tuple(map(turbine, NAMES)), np.array([XY, XY]), kind, (2 / 3, 1 / 3))
    expected_mwh = np.array([2 / 3 * floris_mwh(day) + floris_mwh(night) / 3 for day, night in kind])
    simulation = simulate(layouts)
    assert simulation.aep_mwh() == pytest.approx(expected_mwh, rel=1e-4)
    no_wake_mwh = 3 * floris_mwh([0, NOT_BUILT, NOT_BUILT]).sum()
    assert simulation.lost_share() == pytest.approx(1 - expected_mwh.sum(axis=1) / no_wake_mwh, abs=1e-4)


def test_a_sample_stands_for_the_year_and_is_solved_once(monkeypatch):
    solve, calls = Energy.by_turbine_mwh, []
    monkeypatch.setattr(Energy, "by_turbine_mwh", lambda *given: calls.append(1) or solve(*given))
    simulation = simulate(LayoutBatch.of(farm(XY).turbines, XY[None]), count=120)
    assert not calls
    assert simulation.aep_mwh()[0] == pytest.approx(floris_mwh([0, 0, 0]), rel=0.01)
    assert simulation.lost_share() == pytest.approx(
        1 - simulation.aep_mwh().sum() / (122_917.13 * 3 / 8), abs=1e-5
    )
    assert len(calls) == 1
