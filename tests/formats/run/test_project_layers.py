"""project.gpkg, as GDAL and SQLite read it."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pyogrio
import pytest
import shapely

import windscout
from tests.kit import FARMS, D, farm, is_no_drawing, layout, turbine, write_farm
from windscout.api.save import save
from windscout.farm.houses import Houses
from windscout.farm.lengths import Length
from windscout.farm.site import Exclusion
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.layout.layouts import Setting, read_layout_file
from windscout.formats.layout.turbine_types import TurbineTypes
from windscout.formats.run.exports.project_layers import project_gpkg
from windscout.formats.run.outputs import RunFolder
from windscout.legality.start import legal_start
from windscout.limits.noise import has_sound_powers
from windscout.limits.noise_map import map_noise

SPECTRUM_DB = np.array([-20.3, -11.9, -7.7, -5.5, -6, -8, -12, -20])  # the German reference spectrum


def read(path, name):
    about, _, geometry, columns = pyogrio.raw.read(path, layer=name)
    shapes = shapely.from_wkb(geometry)
    assert shapely.is_valid(shapes).all() and {shape.geom_type for shape in shapes} == {
        about["geometry_type"]
    }
    return shapes, {key: column.tolist() for key, column in zip(about["fields"], columns, strict=True)}


def query(path, statement):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(statement).fetchall()


def written(folder, subject, record=None):
    """The file for a farm's initial layout, with the least that a record holds."""
    rows = [{"name": n, "turbine": t.name} for n, t in zip(subject.names, subject.turbines, strict=True)]
    path = folder / "project.gpkg"
    noise_map = map_noise(subject, subject.initial) if has_sound_powers(subject, subject.initial) else None
    path.write_bytes(project_gpkg(subject, subject.initial, record or {"layout": rows}, noise_map))
    return path


@pytest.mark.parametrize("name", ["offshore", "repowering"])
def test_the_turbines_have_the_records_values_and_read_back_as_the_layout(tmp_path, name):
    subject = windscout.load(FARMS / f"{name}.yaml")
    start = legal_start(subject)
    result = windscout.evaluate(subject, start.xy_m)
    with RunFolder(tmp_path, ()) as out:
        record = save(result._run, out, is_no_drawing)
    path = tmp_path / "project.gpkg"
    points, fields = read(path, "turbines")
    assert shapely.get_coordinates(points).tolist() == start.xy_m.tolist()
    for key in ("name", "x", "y", "turbine", "aep_mwh", "net_mwh", "wake_loss_percent"):
        assert fields[key] == [row[key] for row in record["layout"]]
    assert set(record["layout"][0]) < set(fields)
    assert pyogrio.read_info(path, layer="boundary")["crs"] == subject.site.crs
    if len(subject.neighbors):
        assert read(path, "neighbors")[1]["name"] == list(subject.neighbors.names)
    reading, setting = Reading(), Setting(subject.site, TurbineTypes.of(subject))
    again = read_layout_file(FileSpec(path, layer="turbines"), setting, reading)
    assert (again.names, again.turbines) == (start.names, start.turbines) and not reading.warnings
    assert again.xy_m.tolist() == start.xy_m.tolist()
    assert project_gpkg(subject, start, record, None) == path.read_bytes()


def test_a_site_in_plain_metres_keeps_them_and_its_odd_names_and_hubs(tmp_path):
    (tmp_path / "a.csv").write_text("name,x,y,hub_height\n007,10.5,20,\n=Å'1,900,20,120\n", encoding="utf-8")
    subject = windscout.load(write_farm(tmp_path, layout={"turbines": 2, "initial": "a.csv"}))
    path = written(tmp_path, subject)
    assert query(path, "SELECT table_name, srs_id FROM gpkg_contents ORDER BY 1") == [
        ("allowed_area", -1),
        ("boundary", -1),
        ("turbines", -1),
    ]
    assert query(path, "PRAGMA integrity_check") == [("ok",)]
    initial = {"file": "project.gpkg", "layer": "turbines"}
    again = windscout.load(write_farm(tmp_path, layout={"turbines": 2, "initial": initial}))
    assert again.names == ("007", "=Å'1") and again.initial.xy_m.tolist() == [[10.5, 20], [900, 20]]
    assert [each.hub_height_m for each in again.turbines] == [90, 120]


def test_each_exclusion_has_its_shapes_and_a_buffer_for_each_type(tmp_path):
    pond = shapely.box(2000, 2000, 2200, 2100)
    mixed = shapely.GeometryCollection([shapely.MultiPoint([(500, 500), (9000, 0)]), pond])
    exclusions = (
        Exclusion("Mixed", (mixed,), Length(diameters=1)),
        Exclusion("Road", (shapely.LineString([(-100, 1300, 5), (2800, 1300, 7)]),), Length(50)),
        Exclusion("Steep", (shapely.box(0, 2000, 100, 2100),), rule="slope"),
    )
    types = [turbine("nrel_5MW"), turbine("iea_10MW")]
    subject = farm([(1000, 100), (2000, 100)], types=types, site={"exclusions": exclusions})
    path = written(tmp_path, subject)
    assert read(path, "exclusion_points")[1]["name"] == ["Mixed", "Mixed"]
    assert read(path, "exclusion_lines")[1]["name"] == ["Road"]
    assert read(path, "exclusion_areas")[1] == {"name": ["Mixed", "Steep"], "rule": [None, "slope"]}
    buffers, fields = read(path, "exclusion_buffers")
    assert fields == {
        "name": ["Mixed", "Mixed", "Road"],
        "turbine": ["nrel_5MW", "iea_10MW", "nrel_5MW, iea_10MW"],
        "setback_m": [D, 198, 50],
    }
    round_pond = [200 * 100 + 600 * r + np.pi * r**2 for r in (D, 198)]
    expected = [round_pond[0] + 2 * np.pi * D**2, round_pond[1] + 2 * np.pi * 198**2, 290_000 + np.pi * 50**2]
    assert shapely.area(buffers) == pytest.approx(expected, rel=2e-3)
    areas, fields = read(path, "allowed_area")
    left = [
        2666**2 - 266_600 - 100**2 - each - np.pi * r**2 for each, r in zip(round_pond, (D, 198), strict=True)
    ]
    assert fields["turbine"] == ["nrel_5MW", "iea_10MW"]
    assert shapely.area(areas) == pytest.approx(left, rel=1e-4)


def test_very_many_shapes_get_coarse_buffers_that_cover_the_setback_and_spare_the_turbines(tmp_path):
    trees = shapely.points(np.mgrid[20:2600:80, 20:2600:80].reshape(2, -1).T)
    subject = farm([(20 + 10.001, 20)], site={"exclusions": (Exclusion("Trees", tuple(trees), Length(10)),)})
    buffers, _ = read(written(tmp_path, subject), "exclusion_buffers")
    assert len(buffers) == len(trees) == 1089
    assert shapely.get_num_coordinates(buffers).mean() < 20
    assert shapely.STRtree(shapely.boundary(buffers)).query(trees, "dwithin", 9.999).size == 0
    assert not shapely.intersects_xy(buffers, 20 + 10.001, 20).any()


def test_houses_have_their_margins_and_the_contours_run_through_their_level(tmp_path):
    loud = replace(turbine("nrel_5MW"), hub_height_m=120.0, sound_power_dba=106 + SPECTRUM_DB)
    houses = Houses(("Near", "Far"), [(1500, 1000), (1000, 2000)], [(np.inf, np.inf), (40.16, np.inf)])
    subject = farm([(1000, 1000)], types=[loud], site={"houses": houses})
    path = written(tmp_path, subject, windscout.evaluate(subject, subject.initial.xy_m).to_dict())
    rows = query(
        path, "SELECT name, noise_night_dba, margin_night_db, limit_day_dba, flicker_hours FROM houses"
    )
    # PyWake's ISONoiseModel gives 40.16 and 33.07 dB(A) at 500 and 1,000 m.
    assert rows == [
        ("Near", pytest.approx(40.16, abs=0.03), pytest.approx(0, abs=0.03), None, None),
        ("Far", pytest.approx(33.07, abs=0.03), None, None, None),
    ]
    types = {name: kind for _, name, kind, *_ in query(path, "PRAGMA table_info(houses)")}
    assert (types["name"], types["flicker_hours"]) == ("TEXT", "REAL")
    lines, fields = read(path, "noise_contours")
    by_level = dict(zip(zip(fields["period"], fields["level_dba"], strict=True), lines, strict=True))
    assert ("day", 35) in by_level and ("day", 40.16) not in by_level
    radii_m = np.linalg.norm(shapely.get_coordinates(by_level["night", 40.16]) - 1000, axis=1)
    assert radii_m == pytest.approx(500, abs=3)


def test_a_layout_on_a_site_without_room_is_still_written(tmp_path):
    subject = farm([(0, 0)], site={"setback": Length(2000)}, neighbors=layout([(0, 3000)]))
    assert sorted(pyogrio.list_layers(written(tmp_path, subject))[:, 0]) == [
        "boundary",
        "neighbors",
        "turbines",
    ]
