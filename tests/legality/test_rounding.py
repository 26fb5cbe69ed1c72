"""Layouts on multiples of `layout.round_to`. `check`, which knows nothing of rounding, judges them."""

from dataclasses import replace
from decimal import Decimal
from itertools import product

import numpy as np
import pytest
import shapely

from tests.kit import D, farm, layout, off_pattern_m, optimize, turbine
from windscout import NoLegalLayoutError
from windscout.farm.lengths import Length, Spacing
from windscout.farm.pattern import Pattern, Span
from windscout.farm.site import Circle, Exclusion
from windscout.legality.check import check
from windscout.legality.repair import repair
from windscout.legality.rules import Rules
from windscout.legality.start import legal_start

UTM = np.array([423_974.37, 6_147_556.81])
ANY = Span()


def are_multiples(xy, step):
    """Whether the coordinates, as they are written, are whole multiples of the step as it is written."""
    return all(Decimal(repr(value)) % Decimal(str(step)) == 0 for value in np.ravel(xy).tolist())


def awkward_farm(rng, step):
    """A star with houses and a road, an ellipse, two types, neighbours and a locked turbine."""
    angles = np.sort(rng.uniform(0, 2 * np.pi, 3))[0] + np.arange(12) * np.pi / 6
    radii = np.resize([2400, 1100], 12) * rng.uniform(0.8, 1.2, 12)
    star = shapely.Polygon(UTM + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))
    houses = Exclusion("houses", tuple(shapely.points(UTM + rng.uniform(-1500, 1500, (4, 2)))), Length(300))
    road = shapely.LineString(UTM + rng.uniform(-2000, 2000, (3, 2)))
    site = {
        "exclusions": (houses, Exclusion("road", (road,), Length(tip_heights=0.5))),
        "setback": Length(diameters=0.3),
        "spacing": Spacing(Length(diameters=3), Length(diameters=2), rng.uniform(0, 180)),
    }
    types = [turbine("iea_10MW" if i % 5 == 4 else "nrel_5MW") for i in range(14)]
    neighbors = replace(layout(UTM + rng.uniform(-1500, 1500, (2, 2))), names=("N1", "N2"))
    heap = UTM + rng.normal(0, 900, (14, 2))
    keys = {"locked": frozenset({"T01"}), "neighbors": neighbors, "round_to_m": step}
    return farm(heap, boundary=star, types=types, site=site, **keys)


@pytest.mark.parametrize(("seed", "step"), list(enumerate([0.01, 0.1, 0.25, 0.5, 1, 1, 5, 10, 50])))
def test_a_heap_on_an_awkward_site_is_legal_as_rounded_and_then_stays(seed, step):
    subject = awkward_farm(np.random.default_rng(seed), step)
    start = legal_start(subject)
    assert check(subject, start).legal
    assert are_multiples(start.xy_m[1:], step)
    assert start.xy_m[0].tolist() == subject.initial.xy_m[0].tolist()
    unrounded = legal_start(subject.with_placement(round_to_m=None))
    assert np.linalg.norm(start.xy_m - unrounded.xy_m, axis=1).mean() < 2 * step
    assert repair(start.xy_m, Rules.of(subject)).tolist() == start.xy_m.tolist()


@pytest.mark.parametrize(("step", "turn_deg"), list(product([0.1, 1, 10], [0, 7, 45])))
def test_a_row_at_the_very_spacing_along_an_edge_stretches(step, turn_deg):
    along = np.array([np.cos(np.radians(turn_deg)), np.sin(np.radians(turn_deg))])
    strip = shapely.affinity.rotate(shapely.box(0, 0, 6000, 900), turn_deg, (0, 0))
    row = UTM + (500 + 2 * D * np.arange(20))[:, None] * along
    subject = farm(row, boundary=shapely.affinity.translate(strip, *UTM), round_to_m=step)
    xy = repair(row, Rules.of(subject), relocate=False)
    assert check(subject, layout(xy)).legal and are_multiples(xy, step)
    assert np.linalg.norm(xy - row, axis=1).max() < 11 * step  # each of 19 gaps grows by less than a step


def test_a_row_that_is_jammed_between_two_corners_gives_way_sideways():
    row = 2 * D * np.arange(9)[:, None] * [1, 0]
    subject = farm(row, boundary=shapely.box(0, 0, 16 * D, 900), round_to_m=1)
    xy = repair(row, Rules.of(subject), relocate=False)
    assert check(subject, layout(xy)).legal and are_multiples(xy, 1)
    assert np.abs(xy - row).max() < 45  # a gap of 251 m needs 19.5 m sideways, and one of 250 m 29.7 m


def test_a_close_packed_block_swells():
    block = np.array(
        [(600 + 2 * D * (i + j % 2 / 2), 600 + 3**0.5 * D * j) for i in range(6) for j in range(6)]
    )
    subject = farm(block, round_to_m=1)
    xy = repair(block, Rules.of(subject), relocate=False)
    assert check(subject, layout(xy)).legal and are_multiples(xy, 1)
    assert np.abs(xy - block).max() < 20


def test_three_in_a_row_move_as_little_as_a_full_search_finds():
    wanted = np.array([(1000.4, 1000.3), (1000.4 + 2 * D, 1000.3), (1000.4 + 2 * D, 1000.3 + 2 * D)])
    offsets = np.array(list(product(range(-2, 3), repeat=2)))
    every = wanted.round() + offsets[np.array(list(product(range(25), repeat=3)))]
    legal = every[(np.linalg.norm(np.diff(every, axis=1), axis=2) >= 2 * D).all(axis=1)]
    xy = legal_start(farm(wanted, round_to_m=1)).xy_m
    assert ((xy - wanted) ** 2).sum() == pytest.approx(
        ((legal - wanted) ** 2).sum(axis=(1, 2)).min(), abs=0.01
    )


def test_a_legal_start_is_rounded_with_its_modes_and_a_rounded_one_is_left_alone():
    subject = farm([(-0.0004, 0.26), (1000.34, 2665.99)], round_to_m=0.1)
    modes = (("normal", "off"), ("normal", "normal"))
    start = legal_start(subject.with_placement(initial=replace(subject.initial, modes=modes)))
    assert str(start.xy_m.tolist()) == "[[0.0, 0.3], [1000.3, 2666.0]]"
    assert start.modes == modes
    again = subject.with_placement(initial=start)
    assert legal_start(again) is again.initial


def test_an_exact_fit_on_whole_metres_is_kept():
    site = {"spacing": Spacing(Length(300), Length(300))}
    xy = legal_start(farm(count=9, boundary=shapely.box(0, 0, 600, 600), site=site, round_to_m=10)).xy_m
    assert sorted(map(tuple, xy)) == list(product([0, 300, 600], repeat=2))


def test_a_pinned_turbine_stays_and_max_move_holds_as_rounded():
    keys = {"pinned": frozenset({"T1"}), "max_move": Length(7), "round_to_m": 10}
    xy = legal_start(farm([(1002.5, 1000.5), (1254.5, 1001)], **keys)).xy_m
    assert xy.tolist() == [[1002.5, 1000.5], [1260, 1000]]  # 1250 is nearer, but within 2 D of the pin


def test_a_turbine_on_an_island_without_a_node_goes_ashore():
    site = shapely.box(0, 0, 1000, 1000).union(shapely.box(1502, 502, 1508, 508))
    xy = legal_start(farm([(100, 100), (1505, 505)], boundary=site, round_to_m=10)).xy_m
    assert xy[1] == pytest.approx([1000, 505], abs=40)


def test_a_coarse_step_is_packed_like_a_chessboard():
    subject = farm(count=18, boundary=shapely.box(0, 0, 1000, 1000), round_to_m=200)
    start = legal_start(subject)
    assert check(subject, start).legal and are_multiples(start.xy_m, 200)


@pytest.mark.parametrize(
    ("keys", "room"),
    [
        ({"count": 10, "round_to_m": 1000}, "9 of 10"),
        ({"count": 2, "boundary": Circle((500, 500), 400), "round_to_m": 1000}, "0 of 2"),
        ({"xy": [(5, 5), (900, 900)], "max_move": Length(3), "round_to_m": 10}, "1 of 2"),
    ],
)
def test_a_step_that_leaves_no_room_is_named(keys, room):
    with pytest.raises(NoLegalLayoutError, match=rf"{room} turbines.*layout\.round_to"):
        legal_start(farm(**keys))


@pytest.mark.parametrize("method", ["auto", "slsqp"])
def test_a_search_gives_a_rounded_layout(method):
    subject = farm(count=6, boundary=Circle((0.3, 0.7), 400.5), round_to_m=5)
    result = optimize(subject, method=method, evaluations=150, seed=1, baseline=False, cross_check=False)
    assert result.legal and are_multiples(result.xy, 5)
    assert result.gain_percent > 0


@pytest.mark.parametrize("kind", ["grid", "rows"])
def test_a_pattern_is_legal_as_rounded_and_within_a_step_of_what_is_described(kind):
    site = shapely.affinity.rotate(shapely.box(0, 0, 1500, 1000), 20)
    pattern = Pattern(kind, ANY, Span(low=400), ANY, ANY)
    subject = farm(count=12, boundary=site, pattern=pattern, round_to_m=5)
    result = optimize(subject, evaluations=60, seed=1, cross_check=False)
    described = result.to_dict()["pattern"]
    assert result.legal and are_multiples(result.xy, 5)
    assert off_pattern_m(described, result.xy) <= 5 / np.sqrt(2)
    assert described["row_spacing"] >= 400 + 5 * np.sqrt(2)  # so that no lane is narrower, tower to tower


def test_a_grid_at_the_very_spacing_is_found_where_its_points_are_nodes():
    exact = Span(300, 300)
    pattern = Pattern("grid", Span(0, 0), exact, exact, Span(0, 0))
    site = {"spacing": Spacing(Length(300), Length(300))}
    subject = farm(count=9, boundary=shapely.box(0, 0, 600, 600), site=site, pattern=pattern, round_to_m=1)
    result = optimize(subject, evaluations=10, cross_check=False)
    assert sorted(map(tuple, result.xy)) == list(product([0, 300, 600], repeat=2))


def test_a_step_that_no_pattern_survives_is_named():
    pattern = Pattern("grid", ANY, ANY, ANY, ANY)
    with pytest.raises(NoLegalLayoutError, match=r"layout\.round_to"):
        optimize(farm(count=2, boundary=shapely.box(900, 900, 1400, 1400), pattern=pattern, round_to_m=1000))
