"""`optimize` runs on every kind of project that windscout reads, whatever arrays its reader makes."""

import json

import floris
import numpy as np
import openpyxl
import pytest
import shapely
import yaml

import windscout
from tests.kit import D, least_distance_m, write_farm
from windscout.legality.check import check

XY = np.array([[600, 600], [600, 1200], [600, 1800], [1200, 600]])
XS, YS = XY.T.tolist()
ROWS = "x,y\n" + "".join(f"{x},{y}\n" for x, y in XY)
BOUNDARY = [[0, 0], [2666, 0], [2666, 2666], [0, 2666]]
POINTS = [{"type": "Feature", "properties": {}, "geometry": shapely.Point(p).__geo_interface__} for p in XY]
LAYOUT_FILES = {
    "table.csv": ROWS,
    "points.geojson": json.dumps({"type": "FeatureCollection", "features": POINTS}),
    "windio.yaml": yaml.safe_dump({"name": "Four", "layouts": [{"coordinates": {"x": XS, "y": YS}}]}),
    "floris.yaml": yaml.safe_dump({"farm": {"layout_x": XS, "layout_y": YS}}),
    "iea37.yaml": yaml.safe_dump({"definitions": {"position": {"items": {"xc": XS, "yc": YS}}}}),
}


def optimized(farm, evaluations=300, **flags):
    """Run a short search, and check that its layout is legal and has the energy that it reports."""
    result = windscout.optimize(farm, evaluations=evaluations, workers=1, **{"baseline": False} | flags)
    assert result.legal
    assert result.xy.shape == (farm.count, 2)
    assert farm.initial is None or check(farm, farm.initial.at(result.xy)).legal
    assert result.aep_mwh == pytest.approx(windscout.aep(farm, result.xy), rel=2e-4)
    return result


def small_farm(folder, initial, **sections):
    sections = {"wind": {"direction_step": 10}, "layout": {}} | sections
    sections["layout"] |= {"turbines": 4, "initial": initial}
    return windscout.load(write_farm(folder, **sections))


def assert_improved(farm, **flags):
    result = optimized(farm, **flags)
    assert least_distance_m(result.xy) >= 2 * D - 1e-3
    assert result.initial_aep_mwh == pytest.approx(windscout.aep(farm, XY), rel=2e-4)
    assert result.gain_percent > 1  # three of the turbines start in a line with the main wind


@pytest.mark.parametrize("name", LAYOUT_FILES)
def test_a_farm_file_with_each_kind_of_layout_file(tmp_path, name):
    (tmp_path / name).write_text(LAYOUT_FILES[name], encoding="utf-8")
    assert_improved(small_farm(tmp_path, name))


def test_a_farm_file_with_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["x", "y"], *XY.tolist()):
        book.active.append(row)
    book.save(tmp_path / "layout.xlsx")
    assert_improved(small_farm(tmp_path, "layout.xlsx"))


def test_a_farm_file_with_listed_places_or_none(tmp_path):
    assert_improved(small_farm(tmp_path, XY.tolist()))
    assert optimized(small_farm(tmp_path, None)).gain_percent > 0


@pytest.mark.parametrize("pattern", ["grid", "rows"])
def test_a_pattern_from_a_layout_that_is_given_by_columns(tmp_path, pattern):
    (tmp_path / "start.yaml").write_text(LAYOUT_FILES["windio.yaml"], encoding="utf-8")
    assert_improved(small_farm(tmp_path, "start.yaml", layout={"pattern": pattern}), evaluations=3000)


@pytest.mark.parametrize("name", ["floris-v3-jensen.yaml", "floris-v4-gch_multiple_turbine_types.yaml"])
def test_a_floris_input_as_the_wake_model(tmp_path, shared, name):
    assert_improved(small_farm(tmp_path, XY.tolist(), wake={"model": str(shared / "inputs/projects" / name)}))


def test_a_floris_model_with_fortran_ordered_and_read_only_arrays():
    xy, boundary = np.asfortranarray(XY), np.asfortranarray(BOUNDARY, np.float32)
    xy.flags.writeable = boundary.flags.writeable = False
    fmodel = floris.FlorisModel("defaults")
    rose = floris.WindRose(np.array([0.0, 10, 20]), np.array([8.0, 9]), 0.06, np.ones((3, 2), order="F"))
    fmodel.set(layout_x=xy[:, 0], layout_y=xy[:, 1], wind_data=rose)
    assert_improved(windscout.from_floris(fmodel, boundary=boundary), baseline=True)


def test_a_windio_system_whose_layout_is_legal(shared):
    farm = windscout.load(shared / "inputs/projects/rowp-740/ROWP_Irregular_System.yaml")
    assert check(farm, farm.initial).legal  # so that the search starts from the reader's own array
    assert optimized(farm.with_wind(direction_step_deg=10), evaluations=30).gain_percent >= 0


def test_an_iea37_case(tmp_path, shared):
    data = shared / "iea37/data"
    keys = {
        "turbine": str(data / "iea37-335mw.yaml"),
        "wind": {"file": str(data / "iea37-windrose.yaml"), "direction_step": "given"},
        "site": {"boundary": {"center": [0, 0], "radius": 1300}},
        "layout": {"initial": str(data / "iea37-ex16.yaml")},
        "wake": {"model": "iea37"},
    }
    (tmp_path / "farm.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
    result = optimized(windscout.load(tmp_path / "farm.yaml"))
    assert result.initial_aep_mwh == pytest.approx(366_941.57, rel=1e-5)  # as iea37-ex16.yaml states
    assert result.gain_percent > 1
