import json
import sqlite3
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely

from windscout.formats.files import archives
from windscout.formats.gis import features

UTM = "EPSG:32632"
CORNER = np.array([423_000, 6_150_000])
SQUARE = shapely.box(*CORNER, *(CORNER + 2000))
LAKE = shapely.box(*(CORNER + 500), *(CORNER + 1000))
FAR = shapely.box(*(CORNER + 5000), *(CORNER + 6000))
BOW_TIE = shapely.Polygon(CORNER + np.array([[0, 0], [900, 900], [900, 0], [0, 900]]))
POINTS = shapely.points(CORNER + np.array([[100, 100], [900, 100], [100, 1500]]))
RING = "7.80,55.48,0 7.84, 55.48 7.84,55.50 7.80,55.50"
KML = f"""<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Folder><name>Site</name><Placemark><name>Å</name><Polygon><outerBoundaryIs><LinearRing>
<coordinates>{RING}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder>
<Folder><name>Turbines</name>
<Placemark><name>A</name><ExtendedData><Data name="turbine"><value>big</value></Data></ExtendedData>
<Point><coordinates>7.81,55.49</coordinates></Point></Placemark>
<Placemark><name>B</name><Point><coordinates>7.83,55.49</coordinates></Point></Placemark></Folder>
</Document></kml>"""


@pytest.fixture
def gis(tmp_path):
    """Write shapes with GDAL."""

    def gis(name, shapes, crs=UTM, layer=None, **fields):
        columns = [
            np.array(cells, dtype=object if isinstance(cells[0], str) else None) for cells in fields.values()
        ]
        kind = shapes[0].geom_type if name.endswith(".shp") else "Unknown"
        wkb = shapely.to_wkb(shapes)
        pyogrio.raw.write(
            str(tmp_path / name), wkb, columns, list(fields), layer=layer, geometry_type=kind, crs=crs
        )
        return name

    return gis


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path.name


@pytest.mark.parametrize("name", ["s.geojson", "s.shp", "s.gpkg"])
def test_parts_holes_and_every_digit_are_kept(gis, load, name):
    parts = [SQUARE.difference(LAKE), FAR]
    farm = load(site={"boundary": gis(name, shapely.force_3d(parts, 12))})
    assert farm.site.boundary.equals(shapely.MultiPolygon(parts))
    assert (farm.site.crs, farm.origin.warnings) == (UTM, ())


def test_a_zipped_shapefile_is_found_in_its_folder_in_any_letter_case(gis, load, tmp_path):
    gis("s.shp", [SQUARE])
    files = {f"../in/S{path.suffix.upper()}": path.read_bytes() for path in tmp_path.glob("s.*")}
    name = zipped(tmp_path / "site!.zip", files | {"__MACOSX/._S.SHP": b""})
    assert load(site={"boundary": name}).site.boundary.equals(SQUARE)


def test_a_shapefile_without_prj_is_in_the_sites_system_or_asks_for_one(gis, load, refusal, tmp_path):
    gis("s.shp", [SQUARE])
    (tmp_path / "s.prj").unlink()
    assert "`crs:`" in refusal(site={"boundary": "s.shp"})
    assert load(site={"boundary": "s.shp", "crs": UTM}).site.boundary.equals(SQUARE)
    assert load(site={"boundary": {"file": "s.shp", "crs": 25832}}).site.crs == "EPSG:25832"


def test_a_shapefile_that_was_cut_short_is_refused(gis, refusal, tmp_path):
    path = tmp_path / gis("s.shp", [SQUARE, FAR])
    path.write_bytes(path.read_bytes()[:-60])
    assert "damaged" in refusal(site={"boundary": "s.shp"})


def test_a_geopackage_with_several_layers_lists_them(gis, load, refusal):
    gis("p.gpkg", [SQUARE, FAR], layer="lease", phase=[1.0, 2.0])
    gis("p.gpkg", POINTS, layer="turbines", tag=["a", "b", "c"], no=[7, 8, 9])
    assert "`lease`, `turbines`. Choose one with `layer:`" in refusal(site={"boundary": "p.gpkg"})
    farm = load(
        site={"boundary": {"file": "p.gpkg", "layer": "Lease", "where": {"phase": 1}}},
        layout={"initial": {"file": "p.gpkg", "layer": "turbines", "columns": {"name": "tag"}}},
    )
    assert farm.site.boundary.equals(SQUARE)
    assert farm.names == ("a", "b", "c")
    assert "It has `1`, `2`" in refusal(
        site={"boundary": {"file": "p.gpkg", "layer": 1, "where": {"phase": 3}}}
    )


@pytest.mark.parametrize("name", ["p.kml", "p.kmz"])
def test_kml_folders_are_layers(write, load, tmp_path, name):
    write("p.kml", KML)
    zipped(tmp_path / "p.kmz", {"doc.kml": KML})
    farm = load(
        turbine_types={"big": "iea_10MW"},
        site={"boundary": {"file": name, "layer": "Site"}},
        layout={"initial": {"file": name, "where": {"folder": "Turbines"}}},
    )
    assert (farm.site.crs, farm.names, farm.origin.warnings) == (UTM, ("A", "B"), ())
    assert [turbine.name for turbine in farm.turbines] == ["big", "nrel_5MW"]
    assert (farm.site.clearance_m(farm.initial.xy_m) > 600).all()


def test_lines_that_meet_end_to_end_are_a_boundary(gis, load):
    corners = shapely.get_coordinates(SQUARE)
    edges = [shapely.LineString(corners[i : i + 2]) for i in (2, 0, 3, 1)]
    assert load(site={"boundary": gis("s.gpkg", edges)}).site.boundary.equals(SQUARE)


def test_areas_that_may_be_exclusions_are_never_joined_in_silence(gis, load, refusal):
    assert "both a boundary and exclusions" in refusal(
        site={"boundary": gis("a.gpkg", [SQUARE, FAR], role=["site", "exclusion"])}
    )
    farm = load(site={"boundary": gis("b.gpkg", [SQUARE, LAKE])})
    assert farm.site.boundary.equals(SQUARE.difference(LAKE))
    assert "holes" in farm.origin.warnings[0]
    assert (
        "were joined" in load(site={"boundary": gis("c.gpkg", [SQUARE, LAKE.buffer(600)])}).origin.warnings[0]
    )


def test_an_outline_that_crosses_itself_is_no_boundary_but_excludes_both_loops(gis, load, refusal):
    name = gis("s.geojson", [BOW_TIE])
    assert "feature 1 crosses or touches itself at (423450, 6150450)" in refusal(site={"boundary": name})
    farm = load(site={"boundary": gis("b.gpkg", [SQUARE]), "exclusions": [name]})
    assert farm.site.allowed(farm.catalogue.main).shape.area == 2000**2 - 900**2 / 2


def test_points_without_a_setback_are_refused(gis, refusal):
    site = {"boundary": gis("b.gpkg", [SQUARE]), "exclusions": [gis("houses.shp", POINTS)]}
    assert "exclude nothing without a setback" in refusal(site=site)


def test_a_closed_line_is_an_area_unless_it_is_a_loop_among_roads(gis, load):
    road = shapely.LineString(POINTS[:2])
    files = [gis("a.gpkg", [LAKE.exterior]), gis("r.gpkg", [LAKE.exterior, road])]
    site = {
        "boundary": gis("b.gpkg", [SQUARE]),
        "exclusions": [{"file": file, "setback": 50} for file in files],
    }
    middle_m = CORNER[None] + 750.0
    assert [e.clearance_m(middle_m)[0] for e in load(site=site).site.exclusions] == [-250, 250]


def test_names_that_are_all_alike_give_way_to_numbers(gis, load):
    layout = {"initial": gis("t.shp", POINTS, Id=[0, 0, 0])}
    assert load(site={"boundary": gis("b.shp", [SQUARE])}, layout=layout).names == ("T1", "T2", "T3")


def test_files_that_point_elsewhere_are_not_followed(gis, write, refusal, tmp_path):
    other = tmp_path / gis("other.shp", [SQUARE])
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    for name in ("v.shp", "v.gpkg", "v.geojson", "v.kml", "v.zip", "v.vrt"):
        write(name, f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
        assert name in refusal(site={"boundary": name})
    archive = tmp_path / zipped(
        tmp_path / "a.zip", {p.name: p.read_bytes() for p in tmp_path.glob("other.*")}
    )
    assert "does not exist" in refusal(site={"boundary": f"/vsizip/{archive}/other.shp"})
    database = sqlite3.connect(tmp_path / gis("p.gpkg", [SQUARE]))
    database.execute("PRAGMA writable_schema = ON")
    statement = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{other}')"
    database.execute("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, ?)", [statement])
    database.commit()
    database.close()
    assert "virtual table" in refusal(site={"boundary": "p.gpkg"})
    write("e.kml", KML.replace("<kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml'))
    assert "entities" in refusal(site={"boundary": "e.kml"})


def test_files_past_the_limits_are_refused(gis, refusal, tmp_path, monkeypatch):
    monkeypatch.setattr(features, "MOST_VERTICES", 4)
    monkeypatch.setattr(archives, "LARGEST_BYTES", 10_000)
    assert "5 vertices are more than" in refusal(site={"boundary": gis("s.geojson", [SQUARE])})
    assert "unpacks to more" in refusal(
        site={"boundary": zipped(tmp_path / "s.kmz", {"doc.kml": " " * 20_000})}
    )


@pytest.mark.parametrize(
    "document",
    [
        3,
        {},
        {"features": []},
        {"features": [None]},
        {"type": "Polygon", "coordinates": [[1, 2]]},
        {"type": "Polygon", "coordinates": [[[7, 55], [8, 55]]]},
        {"type": "Point", "coordinates": [7, 55]},
        {"type": "Point", "coordinates": [7, None]},
        {"type": "Polygon", "coordinates": [[[7, 55], [8, float("nan")], [8, 56], [7, 55]]]},
        {"type": "LineString", "coordinates": [[7, 55]]},
        {"type": "Circle", "coordinates": [7, 55]},
        {"type": "Polygon", "coordinates": [[[0, 0], [900, 0], [0, 900]]]},
        {"type": "Polygon", "coordinates": [[[41, -100], [42, -100], [41, -101]]]},
        {"type": "Point", "coordinates": [7, 55], "crs": {"type": "link", "properties": {"href": "a.prj"}}},
    ],
    ids=str,
)
def test_faulty_geojson_is_refused_by_name(write, refusal, document):
    write("s.geojson", json.dumps(document))
    assert "s.geojson" in refusal(site={"boundary": "s.geojson"})
