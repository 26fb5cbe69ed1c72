"""CAD drawings and the other formats that GDAL reads, and what is said of the parts that go unused."""

import json
import re
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Transformer

from windscout.formats.project.farm_file import read_farm

UTM = "EPSG:32632"
SQUARE = shapely.box(423_000, 6_150_000, 425_000, 6_152_000)
TOWERS = [(423_500, 6_150_500), (424_500, 6_151_500)]
IN_UTM = {"boundary": shapely.get_coordinates(SQUARE).tolist(), "crs": UTM}
RING = [(7.8, 55.48), (7.84, 55.48), (7.84, 55.5), (7.8, 55.5), (7.8, 55.48)]
RING_M = np.column_stack(Transformer.from_crs(4326, UTM, always_xy=True).transform(*np.transpose(RING)))


def left_out(farm):
    return "\n".join(entry["what"] for entry in farm.origin.left_out)


def entity(kind, layer, *pairs, classed=None):
    head = [(0, kind), (100, "AcDbEntity"), (8, layer), (100, f"AcDb{classed or kind.title()}")]
    return "".join(f"{code:3}\n{value}\n" for code, value in [*head, *pairs])


def at(x, y, code=10):
    return (code, x), (code + 10, y)


def polyline(layer, corners):
    pairs = [pair for corner in corners for pair in at(*corner)]
    return entity("LWPOLYLINE", layer, (90, len(corners)), (70, 1), *pairs, classed="Polyline")


def circle(layer, x, y, radius):
    return entity("CIRCLE", layer, *at(x, y), (40, radius))


def dxf(*entities, blocks=""):
    sections = {"HEADER": "", "BLOCKS": blocks, "ENTITIES": "".join(entities)}
    return (
        "".join(f"  0\nSECTION\n  2\n{name}\n{text}  0\nENDSEC\n" for name, text in sections.items())
        + "  0\nEOF\n"
    )


PLOT = polyline("Owner's plot", [(0, 0), (3000, 0), (3000, 2000), (0, 2000)])
LABEL = entity("TEXT", "Labels", *at(5, 5), (40, 2), (1, "Plot 1"))


def test_a_drawing_has_layers_and_needs_no_coordinate_system(write, load, refusal):
    towers = [circle("WTG", x, 300, radius) for x in (400, 900) for radius in (3, 63)]
    write("p.dxf", dxf(PLOT, LABEL, circle("Pond", 2000, 1000, 500), *towers))
    assert "`Owner's plot`, `Pond`, `WTG`. Choose one with `layer:`" in refusal(site={"boundary": "p.dxf"})
    farm = load(
        site={
            "boundary": {"file": "p.dxf", "layer": "Owner's plot"},
            "exclusions": [{"file": "p.dxf", "layer": "pond", "setback": 10}],
        },
        layout={"initial": {"file": "p.dxf", "layer": "WTG"}},
    )
    assert farm.site.boundary.equals(shapely.box(0, 0, 3000, 2000))
    assert (farm.site.crs, farm.origin.warnings) == (None, ())
    assert farm.initial.xy_m == pytest.approx(np.array([[400, 300], [900, 300]]))
    angle = np.linspace(0, 6, 500)
    rim_m = np.column_stack([2000 + 500 * np.cos(angle), 1000 + 500 * np.sin(angle)])
    assert np.abs(farm.site.exclusions[0].clearance_m(rim_m)).max() < 0.0005
    assert farm.site.exclusions[0].clearance_m(np.array([[2000.0, 1000]])) == pytest.approx(-500, abs=0.001)
    assert "reads the layer `Pond`, and not `Owner's plot`, `WTG`" in left_out(farm)
    both = load(site={"exclusions": [{"file": "p.dxf", "where": {"Layer": "*o*"}}]})
    assert len(both.site.exclusions[0].shapes) == 2


def test_lines_and_arcs_that_meet_are_an_outline(write, load):
    ends = [(1000 + 1000 * np.cos(turn), 1000 + 1000 * np.sin(turn)) for turn in np.radians([10, 100])]
    lines = [entity("LINE", "0", *at(1000, 1000), *at(*np.round(end, 8), 11)) for end in ends]
    write("p.dxf", dxf(*lines, entity("ARC", "0", *at(1000, 1000), (40, 1000), (50, 10), (51, 100)), LABEL))
    farm = load(site={"boundary": "p.dxf", "exclusions": ["p.dxf"]})
    for shape in (farm.site.boundary, *farm.site.exclusions[0].shapes):
        assert shape.area == pytest.approx(np.pi * 1000**2 / 4, rel=1e-6)
    assert not farm.origin.warnings


def test_a_hatch_is_no_hole_in_its_own_outline(write, load):
    corners = [pair for corner in [(0, 0.01), (3000, 0.01), (3000, 2000), (0, 2000)] for pair in at(*corner)]
    path = [(91, 1), (92, 2), (72, 0), (73, 1), (93, 4), *corners, (97, 0)]
    write("p.dxf", dxf(PLOT, entity("HATCH", "Owner's plot", (2, "SOLID"), (70, 1), *path)))
    assert load(site={"boundary": "p.dxf"}).site.boundary.area == pytest.approx(6e6, rel=1e-4)


def test_a_block_is_a_turbine_at_its_insertion_and_an_exclusion_by_its_outline(write, load):
    block = "  0\nBLOCK\n  2\nSYMBOL\n" + polyline("0", [(0, 0), (20, 0), (0, 30)]) + "  0\nENDBLK\n"
    inserts = [
        entity("INSERT", "WTG", (66, 1), (2, "SYMBOL"), *at(x, 300), classed="BlockReference")
        + entity(
            "ATTRIB",
            "WTG",
            *at(x, 320),
            (40, 2),
            (1, name),
            (100, "AcDbAttribute"),
            (2, "NAME"),
            (70, 0),
            classed="Text",
        )
        + "  0\nSEQEND\n"
        for x, name in ((400, "WEA 1"), (900, "WEA 2"))
    ]
    write("p.dxf", dxf(*inserts, blocks=block))
    farm = load(site={"exclusions": ["p.dxf"]}, layout={"initial": "p.dxf"})
    assert farm.initial.xy_m.tolist() == [[400, 300], [900, 300]]
    assert [shape.area for shape in farm.site.exclusions[0].shapes] == [300, 300]
    if tuple(map(int, pyogrio.__version__.split(".")[:2])) >= (0, 12):
        assert farm.names == ("WEA 1", "WEA 2")


def test_objects_that_gdal_passes_over_are_said(write, load):
    write("p.dxf", dxf(PLOT, entity("MPOLYGON", "0"), entity("MPOLYGON", "0")))
    (warning,) = load(site={"boundary": "p.dxf"}).origin.warnings
    assert "2 MPOLYGON cannot be read" in warning


def gml(srs, ring, schema=""):
    positions = " ".join(f"{a} {b}" for a, b in ring)
    return f"""<?xml version="1.0"?><wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0"
    xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:a="urn:a" xmlns:xlink="http://www.w3.org/1999/xlink"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="urn:a {schema or "a.xsd"}">
    <wfs:member><a:lease gml:id="l1"><a:code>08</a:code><a:owner xlink:href="{schema}#o"/><a:geom>
    <gml:Polygon srsName="{srs}"><gml:exterior><gml:LinearRing><gml:posList>{positions}</gml:posList>
    </gml:LinearRing></gml:exterior></gml:Polygon></a:geom></a:lease></wfs:member></wfs:FeatureCollection>"""


@pytest.mark.parametrize(
    ("srs", "order"),
    [
        ("urn:ogc:def:crs:EPSG::4326", -1),
        ("http://www.opengis.net/def/crs/EPSG/0/4258", -1),
        ("EPSG:4326", 1),
        ("urn:ogc:def:crs:EPSG::3044", -1),  # UTM zone 32, northing first
    ],
)
def test_gml_has_the_axis_order_of_its_system_and_leaves_no_file_behind(write, load, tmp_path, srs, order):
    write("s.gml", gml(srs, np.array(RING_M if "3044" in srs else RING)[:, ::order]))
    farm = load(site={"boundary": "s.gml"})
    assert np.abs(farm.site.clearance_m(RING_M)).max() < 0.001
    assert not farm.origin.warnings
    assert {path.name for path in tmp_path.iterdir()} == {"s.gml", "farm.yaml", "rose.csv"}


@pytest.fixture
def server():
    """The address of a server of this test's own, and the paths that it is asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}", asked
        running.shutdown()


def test_nothing_that_a_file_points_to_is_fetched(write, load, refusal, server):
    address, asked = server
    schema = (
        f"{address}/wfs?SERVICE=WFS&amp;VERSION=2.0.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a:lease"
    )
    write("s.gml", gml("EPSG:4326", RING, schema))
    assert load(site={"boundary": "s.gml"}).site.crs == UTM
    link = {"type": "link", "properties": {"href": address}}
    layer = f'<OGRVRTLayer name="a"><SrcDataSource>{address}/a.json</SrcDataSource></OGRVRTLayer>'
    pointers = [
        f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>",
        f"<OGRWFSDataSource><URL>{address}</URL></OGRWFSDataSource>",
        json.dumps({"type": "Point", "coordinates": [7, 55], "crs": link}),
    ]
    for name in ("v.gml", "v.gpx", "v.dxf", "v.mif", "v.fgb", "v.gmt", "v.gdb"):
        for pointer in pointers:
            write(name, pointer)
            assert name in refusal(site={"boundary": name})
    write("t.json", json.dumps(TOPOLOGY | {"crs": link}))
    assert "`a link`" in refusal(site={"boundary": "t.json"})
    assert not asked


def test_a_gpx_file_has_waypoints_and_tracks(write, load):
    track = "".join(f'<trkpt lon="{x}" lat="{y}"><ele>3</ele></trkpt>' for x, y in RING)
    marks = "".join(
        f'<wpt lon="{x}" lat="55.49"><name>{n}</name></wpt>' for x, n in ((7.81, "08"), (7.83, "B"))
    )
    head = '<?xml version="1.0"?><gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">'
    write("w.gpx", f"{head}{marks}<trk><trkseg>{track}</trkseg></trk></gpx>")
    farm = load(site={"boundary": "w.gpx"}, layout={"initial": {"file": "w.gpx", "layer": "waypoints"}})
    assert np.abs(farm.site.clearance_m(RING_M)).max() < 0.001
    assert farm.names == ("08", "B")
    assert ["left out of the boundary: 2 points" in warning for warning in farm.origin.warnings] == [True]


@pytest.mark.parametrize(
    "suffix", ["gml", "fgb", "tab", "mif", "gdb", "sqlite", "gmt", "jml", "dxf", "dgn", "geojsonl"]
)
def test_what_gdal_writes_is_read_as_boundary_and_layout(load, tmp_path, suffix):
    for name, shapes in (("b", [SQUARE]), ("t", shapely.points(TOWERS))):
        wkb, kind = shapely.to_wkb(shapes), shapes[0].geom_type
        driver = {"gdb": "OpenFileGDB", "tab": "MapInfo File", "mif": "MapInfo File", "sqlite": "SQLite"}.get(
            suffix
        )
        fields = ([np.arange(len(wkb))], ["id"]) if suffix in ("mif", "tab") else ([], [])
        pyogrio.raw.write(
            tmp_path / f"{name}.{suffix}", wkb, *fields, driver=driver, geometry_type=kind, crs=UTM
        )
    site = {"boundary": f"b.{suffix}"} | ({"crs": UTM} if suffix in ("dxf", "dgn") else {})
    farm = load(site=site, layout={"initial": f"t.{suffix}"})
    assert farm.site.boundary.hausdorff_distance(SQUARE) < 0.2  # some round, or are in degrees
    assert np.sort(farm.initial.xy_m, axis=0) == pytest.approx(np.array(TOWERS), abs=0.05)
    assert (farm.site.crs, farm.origin.warnings) == (UTM, ())
    if suffix in ("gdb", "tab", "gml"):
        with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
            for path in [*tmp_path.glob("b.gdb/*"), *tmp_path.glob("b.[!z]*")]:
                archive.write(path, path.relative_to(tmp_path))
        assert load(site={"boundary": "b.zip"}).site.boundary.equals(farm.site.boundary)


TOPOLOGY = {"type": "Topology", "arcs": [RING], "objects": {"lease": {"type": "Polygon", "arcs": [[0]]}}}
ESRI = {
    "geometryType": "esriGeometryPolygon",
    "spatialReference": {"wkid": 32632},
    "fields": [],
    "features": [{"attributes": {}, "geometry": {"rings": [RING_M[::-1].tolist()]}}],
}
HEIGHTS = [[*RING[0], 1, 2], [*RING[1], None], RING[2], [*RING[3], 5], RING[4]]


@pytest.mark.parametrize("document", [TOPOLOGY, ESRI, {"type": "Polygon", "coordinates": [HEIGHTS]}])
def test_json_of_other_kinds_and_with_any_heights_is_read(write, load, document):
    write("s.json", json.dumps(document))
    assert np.abs(load(site={"boundary": "s.json"}).site.clearance_m(RING_M)).max() < 0.001


def test_a_download_that_its_server_cut_short_is_said(write, load):
    write("s.json", json.dumps(ESRI | {"exceededTransferLimit": True}))
    assert "left some features out" in load(site={"boundary": "s.json"}).origin.warnings[0]


@pytest.mark.parametrize(("name", "text"), [("s.gml", gml("EPSG:4326", RING)), ("s.dxf", dxf(PLOT, PLOT))])
def test_a_file_that_was_cut_short_is_refused(write, refusal, name, text):
    write(name, text[:-22])
    assert name in refusal(site={"boundary": name})


def test_a_format_that_is_not_read_lists_those_that_are(write, refusal):
    write("plan.dwg", b"AC1032\x00")
    message = refusal(site={"boundary": "plan.dwg"})
    assert "this format is not read" in message and ".dxf" in message


def test_a_link_out_of_a_kmz_is_said(shared):
    (warning,) = read_farm(shared / "inputs/faults/places/kmz-link.yaml").origin.warnings
    assert "zones.kmz: links to other files were not followed: `../wetlands.kml`" in warning


def test_a_link_within_a_kmz_is_read(load, tmp_path):
    ring = " ".join(f"{x},{y}" for x, y in RING)
    with zipfile.ZipFile(tmp_path / "s.kmz", "w") as archive:
        archive.writestr(
            "doc.kml", "<kml><NetworkLink><Link><href>in/a%20b.kml</href></Link></NetworkLink></kml>"
        )
        archive.writestr(
            "in/a b.kml",
            f"<kml><Placemark><LinearRing><coordinates>{ring}</coordinates></LinearRing></Placemark></kml>",
        )
    assert not load(site={"boundary": "s.kmz"}).origin.warnings


def test_features_and_attributes_that_go_unused_are_listed_and_a_setback_is_said(write, load):
    features = [
        {
            "properties": {"use": use, "Setback_m": 500, "owner": "A"},
            "geometry": {"type": "Point", "coordinates": RING[0]},
        }
        for use in ("house", "barn")
    ]
    write("h.geojson", json.dumps({"features": features}))
    farm = load(
        site=IN_UTM | {"exclusions": [{"file": "h.geojson", "where": {"use": "house"}, "setback": 9}]}
    )
    assert "`where` leaves out 1" in left_out(farm) and "not used: `owner`" in left_out(farm)
    assert ["`Setback_m` is not used" in warning for warning in farm.origin.warnings] == [True]


def test_a_windio_site_brings_its_exclusions(write, load, refusal):
    outline = {"boundaries": {"polygons": [{"x": [0, 3000, 3000, 0], "y": [0, 0, 3000, 3000]}]}}
    write("bare.yaml", json.dumps(outline))
    write(
        "site.yaml",
        json.dumps(outline | {"exclusions": {"polygons": [{"x": [0, 1000, 0], "y": [0, 0, 1000]}]}}),
    )
    for site in ({"boundary": "site.yaml"}, {"boundary": "bare.yaml", "exclusions": ["site.yaml"]}):
        farm = load(site=site)
        assert farm.site.allowed(farm.catalogue.main).shape.area == 9e6 - 0.5e6
    assert "no `exclusions`" in refusal(site={"exclusions": ["bare.yaml"]})


def test_the_reference_plants_site_is_a_boundary(shared, load):
    path = shared / "inputs/projects/rowp-740/Site.yaml"
    site = load(site={"boundary": str(path), "crs": "EPSG:25831"}).site
    x, y = (
        [float(n) for n in re.search(rf"{axis}: *\[(.*?)\]", path.read_text(), re.DOTALL)[1].split(",")]
        for axis in "xy"
    )
    assert site.boundary.equals(shapely.Polygon(zip(x, y, strict=True)))
