"""Gliding, and the stirring that it follows. Losses are held against FLORIS's."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from tests.kit import D, farm, layout, least_distance_m, study, turbine
from tests.wakes.test_pair_table import context_of, floris_loss_mwh
from windscout.farm.climate.rose import Rose
from windscout.farm.lengths import Length
from windscout.search.annealing.cooling import quench, thaw
from windscout.search.annealing.moves import glide
from windscout.search.kernels.glide import Gliding

ROW = [(1000 + 12 * i, 100 + 7 * D * i) for i in range(4)]


def gliding_loss_mwh(context, xy):
    still = Gliding(0, (1.0, 1.0), 0.0, 1.0, 0.0)
    return glide(context, np.array(xy, float), context.movable, still, np.random.default_rng(0))[1]


def from_the_north():
    rose = Rose([358.0, 0.0, 2.0], [8.0], np.full((3, 1), 1 / 3), 0.06)
    return replace(study().wind, rose=rose, direction_step_deg=None)


def test_stirring_brings_the_loss_of_a_row_nearer_to_that_of_floris():
    subject = farm(ROW, boundary=shapely.box(0, 0, 3000, 3000), wind=from_the_north())
    context, expected_mwh = context_of(subject), floris_loss_mwh(subject, ROW)
    plain_error_mwh = abs(context.table_loss_mwh(subject.initial.xy_m) - expected_mwh)
    assert abs(gliding_loss_mwh(context, ROW) - expected_mwh) < plain_error_mwh / 3


@pytest.mark.parametrize("combination", ["sosfs", "fls", "max"])
def test_both_readings_of_the_table_add_two_wakes_as_floris_does(combination):
    xy, model = [(900, 2600), (1100, 2600), (1000, 0)], study().wake.model
    strings = model.wake["model_strings"] | {"combination_model": combination}
    model = replace(model, wake=model.wake | {"model_strings": strings})
    subject = farm(xy, model=model, wind=from_the_north())
    context, expected_mwh = context_of(subject), floris_loss_mwh(subject, xy)
    assert context.table_loss_mwh(subject.initial.xy_m) == pytest.approx(expected_mwh, rel=0.05)
    assert gliding_loss_mwh(context, xy) == pytest.approx(expected_mwh, rel=0.05)


@pytest.mark.parametrize("second_type", ["nrel_5MW", "iea_10MW"])
def test_the_first_step_goes_down_the_slope_of_finite_differences(second_type):
    xy = np.array([(1000, 300), (1070, 1100), (980, 1800), (1130, 2400), (400, 1500)], float)
    types = [turbine(name) for name in ("nrel_5MW", second_type, "nrel_5MW", "nrel_5MW", second_type)]
    context = context_of(farm(xy, types=types, neighbors=layout([(1050, 3200)])))
    nudges_m = 0.5 * np.eye(xy.size).reshape(-1, *xy.shape)
    slope = [gliding_loss_mwh(context, xy + each) - gliding_loss_mwh(context, xy - each) for each in nudges_m]
    one_step = Gliding(1, (1e-12, 1e-12), 0.0, 0.1, 0.01)
    step_m = (glide(context, xy, context.movable, one_step, np.random.default_rng(0))[0] - xy).ravel()
    assert -step_m / np.linalg.norm(step_m) == pytest.approx(slope / np.linalg.norm(slope), abs=0.03)


@given(st.integers(0, 1000))
def test_gliding_keeps_to_a_site_with_a_hole(seed):
    site = shapely.box(0, 0, 2000, 2000).difference(shapely.Point(1000, 1000).buffer(700))
    context = context_of(farm([(100 + 350 * i, 100) for i in range(6)], boundary=site))
    xy = thaw(context, context.objective.start_m, 100, 0.5, np.random.default_rng(seed))
    assert not np.allclose(xy, context.objective.start_m, atol=10)
    assert shapely.distance(site, shapely.points(xy)).max() < 1e-6


def test_turbines_that_stand_too_close_are_pushed_so_far_apart_that_repair_has_little_to_do():
    xy = [(100 + 200 * i, 100 + 200 * j) for i in range(3) for j in range(3)]
    context = context_of(farm(xy, boundary=shapely.box(0, 0, 600, 600)))
    assert least_distance_m(quench(context, np.array(xy, float), np.random.default_rng(0))[0]) > 0.98 * 2 * D


def test_gliding_keeps_within_the_longest_move():
    context = context_of(farm(ROW, boundary=shapely.box(0, 0, 3000, 3000), max_move=Length(30)))
    moves_m = np.linalg.norm(thaw(context, np.array(ROW), 200, 0.1, np.random.default_rng(0)) - ROW, axis=1)
    assert 29 < moves_m.max() <= 30.001


def test_two_turbines_in_one_corner_part():
    xy = np.array([(0, 0), (0, 0), (2666, 2666), (0, 2666)], float)
    assert least_distance_m(quench(context_of(farm(xy)), xy, np.random.default_rng(0))[0]) > 2 * D
