"""The bounded check. Small farms stand for large ones: the limits in seconds are lowered instead."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from threading import Event

import floris
import numpy as np
import pytest

from tests.kit import farm, floris_power_w, old_turbopark, study
from windscout.assessment.checks.job import CHECKING, Effort, describe_duration
from windscout.assessment.checks.samples import draw_by_speed
from windscout.assessment.verification import Bounds
from windscout.assessment.verify import EFFORTS, verify
from windscout.formats.wake.wake_models import named_model
from windscout.progress import silent
from windscout.wakes.energy import Energy
from windscout.wakes.floris import FlorisEngine
from windscout.wakes.stand_ins import nearest_model, stand_in_for

SMALLEST_SAMPLE = Effort(all_s=0.0, sample_s=0.0)
GRID_M = study().initial.xy_m
LAYOUTS_M = np.array([GRID_M, GRID_M + np.random.default_rng(0).uniform(-200, 200, GRID_M.shape)])
MODELS = {"turbopark": old_turbopark()} | {name: named_model(name) for name in ("cc", "turboparkgauss")}


def under(name):
    return farm(GRID_M, model=MODELS[name]).with_wind(direction_step_deg=5.0)


def check(subject, effort=SMALLEST_SAMPLE, listener=silent, stop=None):
    return verify(Energy.fastest(subject), LAYOUTS_M, effort, listener, stop or Event())


@cache
def floris_mwh(name):
    """The AEP (k,) of LAYOUTS_M on the whole rose, from FLORIS set up without windscout's engines."""
    wind, model = under(name).wind.conditions, MODELS[name]
    inputs = floris.FlorisModel.get_defaults() | {"wake": model.wake, "solver": model.solver}
    flow = wind.direction_deg, wind.speed_ms, wind.turbulence
    powers_w = [floris_power_w(xy, *flow, configuration=inputs).sum(axis=1) for xy in LAYOUTS_M]
    return np.array(powers_w) @ wind.weight * 8760 / 1e6


@pytest.fixture
def floris_calls(monkeypatch):
    """The turbines and the conditions of each call to FLORIS, but for those of a lone turbine."""
    calls, solve = [], FlorisEngine.power_w

    def record(engine, xy_m, conditions, *rest):
        if xy_m.shape[1] > 1:
            calls.append((xy_m.shape[1], len(conditions)))
        return solve(engine, xy_m, conditions, *rest)

    monkeypatch.setattr(FlorisEngine, "power_w", record)
    return calls


@pytest.mark.parametrize("name", MODELS)
def test_the_bounds_of_a_sample_hold_against_floris_on_the_whole_rose(name, floris_calls):
    checked = check(under(name))
    assert checked.engine.floris_checked == "sample"
    assert 0 < sum(conditions for _, conditions in floris_calls) <= 2 * 32 < len(under(name).conditions)
    errors = checked.aep_mwh().sum(axis=1) / floris_mwh(name) - 1
    assert np.abs(errors).max() <= checked.engine.relative_error <= (0.01 if name == "turbopark" else 1e-4)
    assert abs(errors[1] - errors[0]) <= checked.bounds.gain[1, 0]
    said_percent = float(re.search(r"bounds its error at ([.\d]+)%", checked.engine.summary)[1])
    assert 0 <= said_percent - 100 * checked.engine.relative_error < 1e-4


def test_a_sample_corrects_a_stand_in_that_is_far_off_and_this_is_said(monkeypatch):
    """The stand-in's wakes are made to fade too soon, so that there is much to correct."""
    far_off = named_model("turboparkgauss", {"A": 0.08})
    monkeypatch.setattr("windscout.wakes.stand_ins.nearest_model", lambda _: far_off)
    subject = under("turbopark")
    rough_mwh = Energy.fastest(stand_in_for(subject)).aep_mwh(LAYOUTS_M, subject.conditions)
    checked = check(subject)
    before, after = (abs(mwh / floris_mwh("turbopark") - 1) for mwh in (rough_mwh, checked.aep_mwh().sum(1)))
    assert (after < before / 3).all() and after.max() <= checked.engine.relative_error
    assert (
        "nearest compiled model, turboparkgauss, corrected by FLORIS on 32 of the 72"
        in checked.engine.summary
    )
    assert "Use --verify full, which takes about" in checked.warnings[0]


def test_the_nearest_compiled_model_keeps_the_users_constants():
    model = old_turbopark()
    model.wake["wake_velocity_parameters"]["turbopark"] = {"A": 0.06}
    nearest = nearest_model(model)
    assert nearest.name == "turboparkgauss"
    assert nearest.wake["wake_velocity_parameters"]["turboparkgauss"]["A"] == 0.06
    assert nearest_model(MODELS["cc"]) == MODELS["cc"]


def test_a_stand_in_is_corrected_on_the_middle_of_a_farm_that_is_too_large(floris_calls):
    subject = farm([(300 + 600 * (i % 4), 300 + 600 * (i // 4)) for i in range(16)], model=old_turbopark())
    fast, xy_m = Energy.fastest(subject), subject.initial.xy_m[None]
    too_short_s = 0.99 * fast.seconds(32)
    checked = verify(fast, xy_m, replace(SMALLEST_SAMPLE, longest_sample_s=too_short_s), silent, Event())
    assert {turbines for turbines, _ in floris_calls} == {12}
    assert "12 turbines in the middle" in checked.engine.summary
    assert "if the rest of the farm is like them" in checked.engine.summary


def test_floris_is_left_out_where_no_sample_is_short_enough(floris_calls):
    checked = check(under("turbopark"), replace(SMALLEST_SAMPLE, longest_sample_s=0.0))
    assert (checked.engine.floris_checked, checked.engine.relative_error, floris_calls) == ("none", None, [])
    assert "nearest compiled model, turboparkgauss: even FLORIS's smallest sample" in checked.warnings[0]


def test_the_compiled_engine_too_runs_a_sample_where_the_whole_rose_takes_minutes():
    checked = check(under("turboparkgauss"), replace(SMALLEST_SAMPLE, whole_rose_s=0.0))
    errors = checked.aep_mwh().sum(axis=1) / floris_mwh("turboparkgauss") - 1
    assert 0 < np.abs(errors).max() <= checked.engine.relative_error
    assert "the compiled engine's, on a sample of" in checked.engine.summary and checked.warnings


def test_a_full_check_gives_floris_own_energy_for_a_model_that_is_not_compiled():
    said = []
    checked = check(under("turbopark"), EFFORTS["full"], said.append)
    assert any("which takes about" in step.phase for step in said)
    assert (checked.engine.floris_checked, checked.warnings) == ("all", ())
    assert checked.aep_mwh().sum(axis=1) == pytest.approx(floris_mwh("turbopark"), rel=1e-6)


def test_a_full_check_says_how_long_before_floris_begins(floris_calls, monkeypatch):
    monkeypatch.setattr(FlorisEngine, "cost_s", lambda engine, turbines, conditions: 5.0 * conditions)
    subject, said = farm(GRID_M).with_wind(direction_step_deg=20.0), []
    check(subject, EFFORTS["full"], lambda step: floris_calls or said.append(step.phase))
    assert floris_calls  # 2 layouts × 18 conditions × 5 s:
    assert said[-1] == "Checking every condition with FLORIS, which takes about 3 min"


@pytest.mark.parametrize(
    ("seconds", "words"), [(15.2, "about 16 s"), (600, "about 10 min"), (86_400, "about 24 hours")]
)
def test_a_duration_is_told_in_a_unit_that_fits(seconds, words):
    assert describe_duration(seconds) == words


def test_a_stop_ends_floris_between_two_turbines(monkeypatch):
    stop, thrusts, ask = Event(), [], floris.core.solver.thrust_coefficient

    def stop_at_the_first_turbine(*arguments, **keywords):
        thrusts.append(ask(*arguments, **keywords))
        stop.set()
        return thrusts[-1]

    monkeypatch.setattr("floris.core.solver.thrust_coefficient", stop_at_the_first_turbine)
    checked = check(under("turboparkgauss"), EFFORTS["full"], stop=stop)
    monkeypatch.undo()
    assert (len(thrusts), checked.engine.floris_checked) == (1, "none")
    assert "stopped before FLORIS checked it" in checked.engine.summary
    assert checked.aep_mwh().sum(axis=1) == pytest.approx(floris_mwh("turboparkgauss"), rel=1e-4)


def test_a_stopped_run_warns_that_its_stand_in_is_not_corrected():
    stop = Event()
    checked = check(
        under("turbopark"), listener=lambda step: step.phase == CHECKING and stop.set(), stop=stop
    )
    assert "nearest compiled model, turboparkgauss: the run was stopped" in checked.warnings[0]


def test_a_gain_is_doubted_where_its_bound_is_over_a_tenth_of_it():
    checked = replace(check(under("cc")), by_turbine_mwh=np.array([[100.0], [101.0]]))

    def warnings(bound):
        return replace(checked, bounds=Bounds(np.zeros(2), np.full((2, 2), bound))).with_gain(1, 0).warnings

    assert warnings(0.0009) == ()
    assert "gain of +1.00% in doubt by 0.11 points" in warnings(0.0011)[0]


def test_the_weights_of_a_sample_make_it_stand_for_the_whole_rose():
    rose = study().conditions
    wind_power = rose.weight * rose.speed_ms**3
    sample = draw_by_speed(rose, wind_power / wind_power.sum(), 40)
    assert len(sample) == 40
    assert sample.weight @ sample.speed_ms**3 == pytest.approx(wind_power.sum())


def test_no_two_threads_build_a_floris_model_at_once(monkeypatch):
    """A build turns off the validators of all threads for a moment, on which another build relies."""
    under_way, most = [], []

    def build(configuration):
        under_way.append(configuration)
        time.sleep(0.05)
        most.append(len(under_way))
        under_way.pop()

    monkeypatch.setattr(floris, "FlorisModel", build)
    engine = Energy.by_floris(study()).engine
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda xy_m: engine.model_of(xy_m, study().conditions), LAYOUTS_M))
    assert most == [1, 1]
