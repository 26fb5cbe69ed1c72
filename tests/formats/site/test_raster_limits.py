"""Limits on slope, depth, elevation and mean speed."""

import numpy as np
import pytest
import shapely

from tests.kit import layout, optimize
from tests.rasters import box, centres, is_allowed, value_at, warnings_of, write_raster
from windscout.farm.errors import NoLegalLayoutError
from windscout.legality.check import check, tightest
from windscout.legality.start import legal_start

X, Y = centres()
DEPTH = 10 + 0.01 * X  # 14.5 m west of x = 500, and 15.5 m east of it


@pytest.fixture
def sea(load, tmp_path):
    name = write_raster(tmp_path / "depth.tif", DEPTH)
    return lambda limit, **keys: load(site={"depth": name}, limits={"depth": limit}, **keys)


def test_a_breach_has_its_own_rule_and_the_cells_value(sea):
    farm = sea({"min": 15, "max": 30})
    towers = layout([(499, 100), (501, 900), (2020, 100)])
    shallow, deep = check(farm, towers).violations
    assert (shallow.rule, shallow.turbines, shallow.limit, shallow.actual) == (
        "depth",
        towers.names[:1],
        15,
        14.5,
    )
    assert (deep.limit, deep.actual, deep.unit) == (30, 30.5, "m")
    assert str(deep).endswith("stands where the depth is 30.5 m, and limits.depth asks for at most 30 m")
    assert [exclusion.rule for exclusion in farm.site.exclusions] == ["depth"]
    assert {each.rule for each in tightest(farm, towers)} == {"spacing", "boundary"}


def test_a_locked_turbine_is_waived(sea):
    farm = sea({"min": 15}, layout={"initial": [[100, 100], [900, 900]], "locked": ["T1"]})
    verdict = check(farm, farm.initial)
    assert verdict.legal
    assert [each.rule for each in verdict.waived] == ["depth"]


def test_a_tower_on_a_cells_edge_is_judged_alike_by_the_area_and_the_check(sea):
    farm = sea({"min": 15, "max": 30})
    for x, is_legal in ((500, False), (500.03, True), (1999.97, True), (2000, False)):
        assert is_allowed(farm, (x, 700)) == [check(farm, layout([(x, 700)])).legal] == [is_legal]


def test_a_limit_that_closes_nothing_adds_no_exclusion(sea):
    assert sea({"max": 100}).site.exclusions == ()


def test_where_nothing_is_left_the_limit_is_named(sea):
    with pytest.raises(NoLegalLayoutError, match=r"limits\.depth closes 100% .* 10\.5 to 36\.5 m; widen"):
        legal_start(sea({"max": 5}))


@pytest.mark.parametrize(
    ("limit", "remedy"),
    [
        ({"slope": "10deg"}, "site.elevation"),
        ({"elevation": {"max": 5}}, "site.elevation"),
        ({"depth": {"max": 5}}, "site.depth"),
        ({"mean_speed": {"min": 7}}, "wind.mean_speed"),
    ],
)
def test_a_limit_needs_its_raster(refusal, limit, remedy):
    assert f"Add `{remedy}" in refusal(limits=limit)


def test_an_unknown_slope_breaks_the_limit(load, tmp_path):
    name = write_raster(tmp_path / "a.tif", 0.01 * X, corner=(0, 3500))
    farm = load(site={"elevation": name}, limits={"slope": {"max": "2%"}})
    (breach,) = check(farm, layout([(50, 1000), (101, 2000)])).violations
    assert (breach.rule, breach.actual, breach.unit) == ("slope", None, "deg")
    assert "the slope is unknown on" in warnings_of(farm)


@pytest.mark.parametrize(("cells", "failing"), [(60, 0.3), (900, 0.1)], ids=["exact", "in-blocks"])
def test_all_of_the_allowed_area_is_legal_among_scattered_cells(load, tmp_path, cells, failing):
    rng = np.random.default_rng(0)
    depth = rng.random((cells, cells)).astype("float32")
    name = write_raster(tmp_path / "a.tif", depth, 3000 / cells, (-100, 2900))
    farm = load(site={"depth": name}, limits={"depth": {"min": failing}})
    area, (exclusion,) = farm.site.allowed(farm.catalogue.main), farm.site.exclusions
    places_m = np.vstack([shapely.get_coordinates(area.shape), area.project(rng.uniform(0, 2666, (500, 2)))])
    for nudge_m in (-0.001, 0.001):
        column, row = (((places_m + nudge_m) * [1, -1] + [100, 2900]) * cells / 3000).astype(int).T
        assert depth[row, column].min() >= failing
    assert len(area.edges_m) < 60_000
    assert (np.abs(area.signed_distance_m(rng.uniform(0, 2666, (500, 2)))) < 150).all()  # room everywhere
    assert ("closes blocks" in warnings_of(farm)) == (cells == 900)
    if cells == 60:
        assert area.shape.area / 2666**2 == pytest.approx(1 - failing, abs=0.02)
    else:  # the check is exact, though the area is not
        x, y = centres(cells, 3000 / cells, (-100, 2900))
        passing_m = np.column_stack([x[450, 100:800], y[450, 100:800]])[depth[450, 100:800] >= failing]
        closed_m = passing_m[exclusion.clearance_m(passing_m) < 0]
        assert check(farm, layout(closed_m[:1])).legal


def test_a_search_keeps_off_the_steep_slopes_of_big_butte(load, shared):
    site = {"crs": "EPSG:32612", "boundary": box(333_500, 4_805_000, 337_000, 4_808_000)}
    site["elevation"] = str(shared / "inputs/terrain/big-butte.tif")
    farm = load(site=site, limits={"slope": "10deg"})
    xy_m = legal_start(farm).xy_m
    result = optimize(farm, evaluations=100, baseline=False, cross_check=False).to_dict()
    found_m = [(row["x"], row["y"]) for row in result["layout"]]
    assert value_at(farm, "slope_deg", *xy_m, *found_m).max() <= 10
