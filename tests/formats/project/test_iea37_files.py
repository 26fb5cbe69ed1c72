import numpy as np
import pytest
import shapely
import yaml

from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.turbine.turbines import read_turbine
from windscout.formats.wake.wake_models import named_model


@pytest.mark.parametrize(
    ("name", "sizes_m", "rated_ms", "rated_w"),
    [("iea37-335mw.yaml", (130, 110), 9.8, 3.35e6), ("iea37-10mw.yaml", (198, 119), 11, 1e7)],
)
def test_a_case_turbine_is_cubic_and_stops_at_cut_out(shared, name, sizes_m, rated_ms, rated_w):
    reading = Reading()
    turbine = read_turbine(FileSpec(shared / "iea37/data" / name), reading)
    speed_ms = np.r_[np.linspace(0, 30, 9973), 24.9999, 25]
    expected_w = rated_w * np.clip((speed_ms - 4) / (rated_ms - 4), 0, 1) ** 3 * (speed_ms < 25)
    assert np.interp(speed_ms, turbine.speed_ms, turbine.power_w) == pytest.approx(
        expected_w, abs=2e-7 * rated_w
    )
    assert np.interp(speed_ms, turbine.speed_ms, turbine.thrust_coefficient, 0, 0) == pytest.approx(8 / 9)
    assert (turbine.rotor_diameter_m, turbine.hub_height_m, reading.warnings) == (*sizes_m, [])


@pytest.mark.parametrize(("case", "parts", "count"), [(3, 1, 25), (4, 5, 81)])
def test_a_case_boundary_and_layout_are_read_where_they_are_named(shared, load, case, parts, count):
    boundary, layout = (shared / f"iea37/data/iea37-{name}{case}.yaml" for name in ("boundary-cs", "ex-opt"))
    farm = load(site={"boundary": str(boundary)}, layout={"initial": str(layout)})
    regions = yaml.safe_load(boundary.read_text(encoding="utf-8"))["boundaries"].values()
    assert farm.site.boundary.equals(shapely.MultiPolygon(map(shapely.Polygon, regions)))
    assert (shapely.get_num_geometries(farm.site.boundary), farm.count) == (parts, count)
    assert farm.initial.xy_m[0].tolist() == [10363.7833, 6490.2719]


def test_a_layout_of_the_first_case_has_its_x_and_y_apart(load, write):
    write("start.yaml", "definitions:\n  position:\n    items: {xc: [0., 650.], yc: [10, 20]}\n")
    assert load(layout={"initial": "start.yaml"}).initial.xy_m.tolist() == [[0, 10], [650, 20]]


def test_another_yaml_file_is_no_layout_or_boundary(refusal):
    assert "holds no layout" in refusal(layout={"initial": "farm.yaml"})
    assert "no IEA Wind Task 37 boundary" in refusal(site={"boundary": "farm.yaml"})


def test_the_case_model_has_no_floris_settings():
    model = named_model("iea37")
    assert (model.name, model.wake, model.solver) == ("iea37", {}, {})
