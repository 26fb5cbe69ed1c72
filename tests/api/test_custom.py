"""A user's own costs, constraints and simulator. Expected values come from those functions and from `aep`."""

import signal
import time
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import windscout
from tests import kit
from tests.search.test_wind_grid import on_a_slope
from windscout.economics.goals import Surrogate
from windscout.economics.place_map import PlaceMap
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.place_table import with_place_costs
from windscout.search.core.objective import Objective
from windscout.wakes.energy import Energy

THREE = [[600, 600], [600, 1300], [1400, 900]]
QUICK = {"evaluations": 300, "baseline": False, "workers": 2}


def small(**changes):
    """Three turbines on a coarse rose, which FLORIS checks at once."""
    keys = {"layout": {"turbines": 3, "initial": THREE} | changes, "wind": {"direction_step": 10}}
    return windscout.load(kit.FARMS / "eight.yaml", changes=keys)


def test_the_objective_is_the_energy_less_both_costs_and_the_report_says_so(tmp_path, monkeypatch):
    def place_mwh(places):
        return 3 * np.linalg.norm(places - [2000, 2000], axis=1)

    result = windscout.optimize(
        small(), place_cost=place_mwh, layout_cost=lambda xy: xy[0, 0], **QUICK | {"evaluations": 20_000}
    )
    assert result.objective_mwh == pytest.approx(
        result.aep_mwh - place_mwh(result.xy).sum() - result.xy[0, 0]
    )
    assert result.aep_mwh == pytest.approx(kit.floris_aep_mwh(small(), result.xy), rel=1e-4)
    assert np.linalg.norm(result.xy - [2000, 2000], axis=1).max() < 600
    assert result.xy[:, 0].argmin() == 0
    assert result.to_dict()["replay"] is None
    monkeypatch.setattr("windscout.report.figures.wakes_figure", lambda *_: Figure())
    result.save(tmp_path)
    assert "the energy less place_cost and layout_cost" in (tmp_path / "report.html").read_text("utf-8")


def test_a_layout_cost_pulls_against_the_wakes():
    """Three turbines 2D apart have 755 m between them in all; the start has 2,449 m."""
    result = windscout.optimize(
        small(), layout_cost=lambda xy: 50 * pdist(xy).sum(), **QUICK | {"evaluations": 100_000}
    )
    assert result.legal and pdist(result.xy).sum() < 850


@pytest.mark.parametrize(
    ("method", "unit", "evaluations"),
    [("auto", 1e-9, 3000), ("auto", 1e9, 3000), ("slsqp", 1e-9, 600), ("scout", 1, 600)],
)
def test_a_constraint_that_the_start_breaks_is_met_in_any_unit(method, unit, evaluations):
    def room(xy):
        return unit * (500 - np.linalg.norm(xy - [1800, 1800], axis=1))

    result = windscout.optimize(
        small(), method=method, constraints=[room], **QUICK | {"evaluations": evaluations}
    )
    assert result.legal and room(result.xy).min() >= 0


@pytest.mark.parametrize("kind", ["grid", "rows"])
def test_a_pattern_is_steered_into_a_constraint(kind):
    farm = small(pattern=kind, initial=None, turbines=5)
    result = windscout.optimize(
        farm, constraints=[lambda xy: 1800 - xy[:, 0]], **QUICK | {"evaluations": 150_000}
    )
    assert result.legal and result.xy[:, 0].max() <= 1800
    assert kit.off_pattern_m(result.to_dict()["pattern"], result.xy) < 0.01


def test_a_constraint_that_cannot_be_met_is_named():
    with pytest.raises(windscout.NoLegalLayoutError, match=r"constraints\[1\] gives -1"):
        windscout.optimize(small(), constraints=[lambda xy: 1, lambda xy: -1], **QUICK)


@pytest.mark.parametrize("layout", [{}, {"pattern": "grid", "initial": None}], ids=["free", "grid"])
def test_no_turbine_ends_on_a_forbidden_place(layout):
    def west_is_cheap(places):
        return np.where(places[:, 0] < 1234.5, np.inf, places[:, 0])

    result = windscout.optimize(small(**layout), place_cost=west_is_cheap, **QUICK | {"evaluations": 2000})
    assert result.legal and 1234.5 <= result.xy[:, 0].min() < 1300


def test_slsqp_slides_along_a_forbidden_place_towards_the_cheap_corner():
    def cost(places):
        return np.where(places[:, 0] > 1000, np.inf, -2 * places.sum(axis=1))

    result = windscout.optimize(small(), method="slsqp", place_cost=cost, **QUICK | {"evaluations": 1000})
    assert result.xy[:, 0].max() <= 1000 and result.xy.sum(axis=1).mean() > 2800  # from 1,800


def test_places_that_cost_nothing_leave_the_pair_table_of_a_wind_grid_as_it_is():
    farm = on_a_slope(THREE)
    context = SearchContext.of(Objective(Energy.fastest(farm), farm.initial.xy_m))
    surrogate = Surrogate(PlaceMap.level(context.objective.rules))
    table = with_place_costs(context.energy_table, surrogate, context.objective.origin_m)
    moved_mwh = replace(context, energy_table=table).table_loss_mwh(farm.initial.xy_m)
    assert moved_mwh == pytest.approx(context.table_loss_mwh(farm.initial.xy_m), rel=1e-3)


def test_a_forbidden_place_is_waived_for_a_locked_turbine_but_not_for_a_pinned_one():
    def cost(places):
        return np.where(places[:, 1] < 700, np.inf, 0)

    result = windscout.optimize(small(locked=["T1"]), place_cost=cost, **QUICK)
    assert result.objective_mwh == result.aep_mwh and result.xy[0].tolist() == THREE[0]
    with pytest.raises(windscout.InputError, match="pinned turbine T1"):
        windscout.optimize(small(pinned=["T1"]), place_cost=cost, **QUICK)


@pytest.mark.parametrize("name", ["place_cost", "layout_cost", "constraints", "simulator"])
@pytest.mark.parametrize("function", [lambda xy: 1 / 0, lambda xy: np.nan * xy[:, 0], lambda xy: None, 3])
def test_a_function_that_fails_at_the_start_is_named(name, function):
    with pytest.raises(windscout.InputError, match=name):
        windscout.optimize(kit.study(), **{name: function}, **QUICK)


@pytest.mark.parametrize("end", ["error", "interrupt", "signal"])
def test_the_best_layout_outlives_a_function_that_stops_working(end):
    calls, busy = [], []

    def cost(xy):
        assert not busy
        busy.append(calls.append(1))
        time.sleep(1e-5)
        busy.clear()
        value, xy[:] = 10 * xy[:, 0].sum(), 0
        if len(calls) == 300 and end == "signal":
            signal.raise_signal(signal.SIGINT)
        if len(calls) > 300 and end != "signal":
            raise KeyboardInterrupt if end == "interrupt" else OSError("no licence")
        return value

    result = windscout.optimize(small(), layout_cost=cost, **QUICK | {"evaluations": 60_000})
    record = result.to_dict()
    assert result.legal and result.xy[:, 0].sum() < 1000
    assert result.objective_mwh == pytest.approx(result.aep_mwh - 10 * result.xy[:, 0].sum())
    assert record["interrupted"] == (end != "error")
    assert any("layout_cost failed in" in warning for warning in record["warnings"]) == (end == "error")
    assert not any("AssertionError" in warning for warning in record["warnings"])


@pytest.mark.parametrize("cap", [1, 2, 40])
def test_a_simulator_is_followed_within_its_cap(cap):
    farm, seen = small(), []

    def simulate(xy):
        seen.append(windscout.aep(farm, xy) - 2 * np.linalg.norm(xy - [2000, 700], axis=1).sum())
        return seen[-1]

    result = windscout.optimize(
        farm, simulator=simulate, simulator_calls=cap, **QUICK | {"evaluations": 2000}
    )
    assert len(seen) <= cap and result.objective_mwh == max(seen) == simulate(result.xy)
    if cap == 40:
        assert np.linalg.norm(result.xy - [2000, 700], axis=1).max() < 500
