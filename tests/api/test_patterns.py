import numpy as np
import pytest

import windscout
from tests.api.test_resume import places, run, stopped_half_way
from tests.kit import D, floris_aep_mwh, least_distance_m, off_pattern_m, optimize, write_farm
from windscout.api.save import report_page

COARSE = {"direction_step": 10}
WORK = 10_000


def optimized(folder, pattern, site=None, method=None, **layout):
    path = write_farm(
        folder, wind=COARSE, site=site or {}, layout={"initial": None, "pattern": pattern} | layout
    )
    return optimize(windscout.load(path), method=method, evaluations=WORK, cross_check=False)


@pytest.mark.parametrize(("kind", "method"), [("grid", None), ("rows", None), ("grid", "alpha-dogs")])
def test_a_pattern_gains_what_floris_says_and_stands_beside_a_free_layout(tmp_path, kind, method):
    result = optimized(tmp_path, kind, method=method)
    record, pattern = result.to_dict(), result.to_dict()["pattern"]
    assert result.legal and off_pattern_m(pattern, result.xy) < 0.01 and record["slsqp"] is None
    assert result.aep_mwh == pytest.approx(
        floris_aep_mwh(windscout.load(tmp_path / "farm.yaml"), result.xy), rel=1e-4
    )
    assert result.initial_aep_mwh <= result.aep_mwh and pattern["rows"] <= 6
    free_mwh = floris_aep_mwh(result._run.farm, result._run.search.best.free_m)
    assert (pattern["free"]["aep_mwh"], pattern["free"]["legal"]) == (pytest.approx(free_mwh, rel=1e-4), True)
    page = report_page(result._run, record)
    assert 'class="pattern"' in page and "The price of regularity" in page


@pytest.mark.parametrize("kind", ["grid", "rows"])
def test_north_south_lanes_of_a_nautical_mile(tmp_path, kind):
    result = optimized(
        tmp_path,
        {"kind": kind, "direction": 0, "row_spacing": {"min": 1852}, "turbine_spacing": {"min": "4D"}},
    )
    east_m = np.unique(result.xy[:, 0].round(2))
    assert (
        len(east_m) == 2 and np.diff(east_m) >= 1852 - 0.01 and least_distance_m(result.xy) >= 4 * D - 0.001
    )


def test_of_a_fixed_lattice_the_best_points_are_taken(tmp_path):
    fixed = {"kind": "grid", "direction": 90, "row_spacing": 1333, "turbine_spacing": 1333, "skew": 0}
    result, subject = optimized(tmp_path, fixed), windscout.load(tmp_path / "farm.yaml")
    nine = np.array([(x, y) for x in (0, 1333, 2666) for y in (0, 1333, 2666)], float)
    best_mwh = windscout.aep(subject, [np.delete(nine, k, axis=0) for k in range(9)]).max()
    assert result.aep_mwh == pytest.approx(best_mwh, rel=1e-4)


@pytest.mark.parametrize("kind", ["grid", "rows"])
def test_locked_turbines_stay_and_keep_their_distance(tmp_path, kind):
    start = [[1300, 1300], [0, 0], [600, 0], [1200, 0], [1800, 0], [2400, 0], [0, 900], [0, 1800]]
    (tmp_path / "next.csv").write_text("x,y\n2700,2700\n")
    result = optimized(
        tmp_path, kind, {"spacing": "4D"}, initial=start, locked=["T1"], neighbors=["next.csv"]
    )
    assert (
        result.xy[0].tolist() == [1300, 1300]
        and off_pattern_m(result.to_dict()["pattern"], result.xy[1:]) < 0.01
    )
    assert least_distance_m(np.vstack([result.xy, [2700, 2700]])) >= 4 * D - 0.001


def test_a_given_grid_is_never_made_worse(tmp_path):
    subject = windscout.load(write_farm(tmp_path, wind=COARSE, layout={"pattern": "grid"}))
    assert windscout.optimize(subject, evaluations=1).gain_percent == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(("kind", "held"), [("grid", 9), ("rows", 9)])
def test_a_site_that_is_exactly_full_and_one_more(tmp_path, kind, held):
    site = {"boundary": [[0, 0], [1000.1, 0], [1000.1, 1000.1], [0, 1000.1]], "spacing": 500}
    assert optimized(tmp_path, kind, site, turbines=held).legal
    with pytest.raises(windscout.NoLegalLayoutError, match=f"held {held}"):
        optimized(tmp_path, kind, site, turbines=held + 1)


def test_a_stopped_run_resumes_to_the_layout_of_an_unbroken_one_on_other_workers(tmp_path):
    path = write_farm(tmp_path, wind=COARSE, layout={"pattern": "grid"})
    assert stopped_half_way(path, evaluations=WORK, workers=2)["interrupted"]
    resumed, unbroken = (
        run(path, resume=True),
        windscout.optimize(windscout.load(path), evaluations=WORK, workers=1),
    )
    assert places(resumed) == unbroken.xy.tolist() and resumed["pattern"] == unbroken.to_dict()["pattern"]


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ({"pattern": "gird"}, "grid"),
        ({"pattern": {"direction": 0}}, "kind: grid"),
        ({"pattern": {"kind": "grid", "row_spacing": {"min": 900, "max": "5D"}}}, "above its `max`"),
        ({"pattern": {"kind": "grid", "row_spacing": [500, 900]}}, "range"),
        ({"pattern": {"kind": "grid", "row_spacing": {"least": 900}}}, "unknown"),
        ({"pattern": {"kind": "grid", "turbine_spacing": "1D"}}, "below `site.spacing`"),
        ({"pattern": {"kind": "grid", "skew": 90}}, "right angle"),
        ({"pattern": {"kind": "rows", "turbine_spacing": 600}}, "free along rows"),
        ({"pattern": "grid", "max_move": 100}, "max_move"),
    ],
)
def test_a_pattern_that_cannot_be_meant_is_refused_at_its_line(tmp_path, layout, words):
    with pytest.raises(windscout.InputError, match=words) as caught:
        windscout.load(write_farm(tmp_path, layout=layout))
    assert caught.value.line


def test_a_range_of_directions_may_pass_north_and_methods_must_fit(tmp_path):
    subject = windscout.load(
        write_farm(tmp_path, layout={"pattern": {"kind": "grid", "direction": {"min": 350, "max": 10}}})
    )
    assert subject.placement.pattern.direction_deg == (350, 370)
    with pytest.raises(windscout.InputError, match="cannot follow"):
        windscout.optimize(subject, method="slsqp")
    with pytest.raises(windscout.InputError, match="pattern: grid"):
        windscout.optimize(subject.with_placement(pattern=None), method="alpha-dogs")
