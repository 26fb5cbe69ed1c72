import numpy as np
import pytest
import shapely

from tests.kit import D, farm, layout, turbine
from windscout.farm.lengths import Length, Spacing
from windscout.farm.site import Circle, Exclusion
from windscout.legality.check import check
from windscout.legality.constraints import ks_spacing, mean_positive_boundary
from windscout.legality.rules import Rules


def verdict(*arguments, **keywords):
    subject = farm(*arguments, **keywords)
    return check(subject, subject.initial)


def test_on_the_boundary_and_exactly_two_diameters_apart_is_legal():
    assert verdict([(0, 0), (2 * D, 0)]).legal
    assert not verdict([(0, 0), (2 * D - 0.0011, 0)]).legal
    assert verdict([(-0.0011, 0), (900, 0)]).worst_m("boundary") == pytest.approx(0.0011)


def test_two_turbines_on_one_spot_are_both_named():
    (breach,) = verdict([(5, 5), (900, 900), (5, 5)]).violations
    assert (breach.turbines, breach.shortfall_m) == (("T1", "T3"), pytest.approx(251.76))


def test_between_two_types_the_larger_rotor_counts():
    found = verdict([(0, 0), (360, 0)], types=[turbine("nrel_5MW"), turbine("iea_10MW")])
    assert found.worst_m("spacing") == pytest.approx(2 * 198 - 360)


def test_an_ellipse_is_long_in_its_direction():
    site = {"spacing": Spacing(Length(700), Length(400), direction_deg=90)}
    assert verdict([(0, 0), (0, 400)], site=site).legal
    assert verdict([(0, 0), (600, 0)], site=site).worst_m("spacing") == pytest.approx(100)


def test_a_hole_is_outside_and_a_circle_is_round():
    lake = shapely.box(0, 0, 2666, 2666).difference(shapely.box(1000, 1000, 1500, 1500))
    assert verdict([(1100, 1250)], boundary=lake).worst_m("boundary") == pytest.approx(100)
    rim = [(1300 * np.cos(a), 1300 * np.sin(a)) for a in np.arange(12) * 0.5]
    assert verdict(rim, boundary=Circle((0, 0), 1300)).legal


def test_a_setback_is_a_true_distance_and_the_allowed_area_keeps_it():
    house = shapely.Point(1333, 1333)
    site = {"exclusions": (Exclusion("house", (house,), Length(1000)),)}
    (breach,) = verdict([(1333 + 999.5 * np.cos(0.02), 1333 + 999.5 * np.sin(0.02))], site=site).violations
    assert (breach.source, breach.actual_m) == ("house", pytest.approx(999.5))
    subject = farm(count=1, site=site)
    assert 1000 <= subject.site.allowed(subject.catalogue.main).shape.distance(house) < 1001


def test_spacing_is_kept_to_neighbours():
    assert verdict([(0, 0)], neighbors=layout([(-50, 0)])).worst_m("spacing") == pytest.approx(2 * D - 50)


def test_a_breach_between_locked_turbines_is_waived_until_one_moves():
    subject = farm([(0, 0), (100, 0), (900, 900)], locked=frozenset({"T1", "T2"}))
    found = check(subject, subject.initial)
    assert found.legal
    assert [breach.turbines for breach in found.waived] == [("T1", "T2")]
    moved = check(subject, layout([(0, 0), (110, 0), (900, 900)]))
    assert {breach.rule for breach in moved.violations} == {"locked", "spacing"}


def test_ks_spacing_is_its_formula_over_all_pairs():
    xy = np.random.default_rng(0).uniform(0, 2666, (5, 8, 2))
    i, j = np.triu_indices(8, 1)
    g = (2 * D - np.linalg.norm(xy[:, i] - xy[:, j], axis=-1)) / 2666
    expected = np.log(np.exp(50 * g).sum(axis=1)) / 50
    assert ks_spacing(xy, Rules.of(farm(count=8)), 50, 2666) == pytest.approx(expected, abs=1e-9)


def test_the_boundary_constraint_is_the_mean_over_those_outside():
    xy = np.array([[(-30, 500), (500, 2676), (900, 900)], [(0, 0), (500, 500), (900, 900)]], float)
    assert mean_positive_boundary(xy, Rules.of(farm(count=3)).project(xy), 10) == pytest.approx([2, 0])
