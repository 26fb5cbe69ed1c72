import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from tests.kit import D, farm, least_distance_m, write_farm
from windscout import NoLegalLayoutError, load
from windscout.farm.lengths import Length
from windscout.farm.site import Circle
from windscout.legality.start import legal_start


def test_a_pair_that_is_too_close_shares_the_move_and_no_one_else_moves():
    xy = legal_start(farm([(1000, 1000), (1000 + 2 * D - 10, 1000), (2000, 2000)])).xy_m
    assert xy == pytest.approx(np.array([(995, 1000), (995 + 2 * D, 1000), (2000, 2000)]), abs=2e-3)


def test_a_row_against_the_boundary_is_pushed_along_by_the_least_amounts():
    xy = legal_start(farm([(-20, 500), (240, 500), (500, 500), (900, 500)])).xy_m
    assert xy[:, 0] == pytest.approx([0, 2 * D, 4 * D, 900], abs=3e-3)


def test_a_locked_turbine_leaves_the_whole_move_to_the_other():
    xy = legal_start(farm([(1000.123456, 1000), (1100, 1000)], locked=frozenset({"T1"}))).xy_m
    assert xy[0].tolist() == [1000.123456, 1000]
    assert xy[1] == pytest.approx([1000.123456 + 2 * D, 1000], abs=2e-3)


@given(st.lists(st.tuples(st.integers(-3, 12), st.integers(-3, 12)), min_size=2, max_size=25))
def test_any_heap_of_turbines_is_repaired(cells):
    ell = shapely.Polygon([(0, 0), (2000, 0), (2000, 700), (700, 700), (700, 2000), (0, 2000)])
    xy = legal_start(farm(np.array(cells) * 150.0, boundary=ell)).xy_m
    assert least_distance_m(xy) >= 2 * D - 1e-3
    assert shapely.distance(ell, shapely.points(xy)).max() <= 1e-3


@pytest.mark.parametrize(
    ("boundary", "count"),
    [
        (shapely.box(0, 0, 4 * D, 4 * D), 9),  # an exact fit
        (shapely.affinity.rotate(shapely.box(0, 0, 5000, 100), 37), 12),
        (shapely.box(0, 0, 300, 300).union(shapely.box(9000, 7000, 9300, 7300)), 8),
        (shapely.Point(0, 0).buffer(490, 256), 19),  # the best packing needs 486.4 m
    ],
)
def test_a_start_is_made_on_tight_sites(boundary, count):
    xy = legal_start(farm(count=count, boundary=boundary)).xy_m
    assert len(xy) == count
    assert least_distance_m(xy) >= 2 * D - 1e-3
    assert shapely.distance(boundary, shapely.points(xy)).max() <= 1e-3


def test_the_default_start_is_a_grid_that_spans_the_site():
    xy = legal_start(farm(count=9)).xy_m
    assert sorted(map(tuple, xy.round(2))) == [(x, y) for x in (0, 1333, 2666) for y in (0, 1333, 2666)]


def test_too_many_turbines_says_how_many_fit():
    with pytest.raises(NoLegalLayoutError, match="8 of 30"):  # nine need a side of 503.5 m, eight 486.4 m
        legal_start(farm(count=30, boundary=shapely.box(0, 0, 500, 500)))


def test_a_setback_that_leaves_no_area_is_named():
    with pytest.raises(NoLegalLayoutError, match=r"site\.setback \(400 m\)"):
        legal_start(farm(count=2, boundary=Circle((0, 0), 300), site={"setback": Length(400)}))


def test_a_pinned_turbine_beside_a_substation_is_refused_before_any_search(tmp_path):
    layout = {"turbines": 2, "initial": [[500, 500], [1500, 1500]], "pinned": ["T1"]}
    cables = {"substations": [[550, 500]], "types": {"A": {"capacity_mw": 30, "cost_per_m": 200}}}
    with pytest.raises(NoLegalLayoutError, match=r"T1 and S1 are 50\.000 m apart.*out of layout\.pinned"):
        legal_start(load(write_farm(tmp_path, layout=layout, cables=cables)))
