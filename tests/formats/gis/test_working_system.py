"""Expected places and bearings come from pyproj's geodesics and transformers, used directly."""

import csv
import io
import json

import numpy as np
import pytest
from pyproj import Geod, Transformer

from windscout.formats.layout.layouts import read_layout
from windscout.formats.run.exports.layout_files import ENERGY_COLUMNS, layout_csv, layout_geojson

GEOD = Geod(ellps="WGS84")
HORNS_REV, TEXAS = (7.84, 55.49), (-100, 32.5)
BOX = np.array([[-0.02, -0.01], [0.02, -0.01], [0.02, 0.01], [-0.02, 0.01]])


def to(crs, degrees):
    return np.column_stack(Transformer.from_crs(4326, crs, always_xy=True).transform(*np.transpose(degrees)))


def site_at(centre, crs):
    degrees = (BOX + centre + 180) % 360 - 180
    return {"boundary": to(crs, degrees).tolist(), "crs": f"EPSG:{crs}"}


def table(heading, rows):
    return heading + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


SYSTEMS = [
    ((7.84, 55.49), 4326, 32632),
    ((7.84, 55.49), 4230, 32632),  # degrees on another datum
    ((7.84, 55.49), 25832, 25832),
    ((7.84, 55.49), 3857, 32632),  # metres that are not the ground's
    ((12.3, 55.49), 32632, 32632),  # beyond its zone, but true to scale
    ((16.0, 55.49), 32632, 32633),
    ((11.995, 55.49), 4326, 32632),  # across a zone's border
    ((9.5, 52.0), 31467, 31467),  # northing first
    ((-100.0, 32.5), 2276, 32614),  # feet
    ((179.995, -16.8), 4326, 32760),
    ((-179.995, -16.8), 4326, 32701),
    ((19.2, -33.0), 2048, 32734),  # westing and southing
]


@pytest.mark.parametrize(("centre", "crs", "working"), SYSTEMS)
def test_the_working_system_is_in_true_metres(load, centre, crs, working):
    farm = load(site=site_at(centre, crs))
    assert (farm.site.crs, farm.origin.warnings) == (f"EPSG:{working}", ())
    assert farm.site.boundary.area == pytest.approx(
        GEOD.polygon_area_perimeter(*(BOX + centre).T)[0], rel=2e-3
    )
    assert np.abs(farm.site.clearance_m(to(working, BOX + centre))).max() < 0.01


@pytest.mark.parametrize("centre", [(6.5, 55.0), (11.5, 55.0), (6.5, -40.0)])
def test_directions_turn_as_a_geodesic_does(load, centre):
    site = site_at(centre, 4326) | {"spacing": {"along": "5D", "across": "3D", "direction": 90}}
    farm = load(site=site, wind={"direction_step": "given"})
    start_m, upwind_m = to(farm.site.crs, [centre, GEOD.fwd(*centre, 90, 100)[:2]])
    bearing_deg = np.degrees(np.arctan2(*(upwind_m - start_m)))
    assert abs(bearing_deg - 90) > 1.5
    assert farm.conditions.direction_deg[1] == pytest.approx(bearing_deg, abs=1e-3)
    assert farm.site.spacing.direction_deg == pytest.approx(bearing_deg, abs=1e-3)
    on_grid = load(site=site, wind={"north": "grid"})
    assert (on_grid.wind.north_deg, on_grid.site.spacing.direction_deg) == (0, 90)


def as_excel_saves(text):
    """Ten digits, decimal commas and semicolons."""
    head, *rows = csv.reader(io.StringIO(text))
    rows = [[name, *(f"{float(cell):.10g}".replace(".", ",") for cell in cells)] for name, *cells in rows]
    return "".join(";".join(row) + "\r\n" for row in [head, *rows])


@pytest.mark.parametrize(("centre", "crs", "working"), SYSTEMS)
def test_a_written_layout_reads_back_and_a_plain_one_is_in_the_sites_system(
    write, load, centre, crs, working
):
    site, degrees = site_at(centre, crs), BOX / 2 + centre
    write("plain.csv", table("x,y", to(crs, degrees)))
    farm = load(site=site, layout={"initial": "plain.csv"})
    xy_m = farm.initial.xy_m.round(4)
    assert xy_m == pytest.approx(to(working, degrees), abs=0.01)
    rows = [
        {"name": f"T{i}", "x": x, "y": y, "turbine": "nrel_5MW"} | dict.fromkeys(ENERGY_COLUMNS, 1)
        for i, (x, y) in enumerate(xy_m)
    ]
    for text in (layout_csv(farm, rows), as_excel_saves(layout_csv(farm, rows))):
        layout, reading = read_layout(write("layout.csv", text), farm)
        again = load(site=site, layout={"initial": "layout.csv"})
        assert np.linalg.norm([layout.xy_m - xy_m, again.initial.xy_m - xy_m], axis=-1).max() < 0.001
        assert not reading.warnings and not again.origin.warnings
    points = [
        feature["geometry"]["coordinates"] for feature in json.loads(layout_geojson(farm, rows))["features"]
    ]
    assert points == pytest.approx((degrees + 180) % 360 - 180, abs=1e-7)


def test_edited_x_and_y_count_and_those_of_another_system_do_not(write, load):
    site, degrees = site_at(HORNS_REV, 4326), BOX / 2 + HORNS_REV
    xy_m = to(32632, degrees)
    for written_m, read_m, warning in ((xy_m + 50, xy_m + 50, "71 m"), (to(32631, degrees), xy_m, "instead")):
        write("l.csv", table("x,y,longitude,latitude", np.hstack([written_m, degrees])))
        farm = load(site=site, layout={"initial": "l.csv"})
        assert farm.initial.xy_m == pytest.approx(read_m, abs=1e-3)
        assert warning in farm.origin.warnings[0]


@pytest.mark.parametrize("crs", [4326, 2276])
def test_working_metres_without_their_degrees_are_recognised_with_a_warning(write, load, crs):
    xy_m = to(32614, BOX / 2 + TEXAS)
    write("l.csv", table("x,y", xy_m))
    farm = load(site=site_at(TEXAS, crs), layout={"initial": "l.csv"})
    assert farm.initial.xy_m.tolist() == xy_m.tolist()
    assert "were read in EPSG:32614" in farm.origin.warnings[0]


def test_feet_in_the_headings_and_in_the_system_are_converted_once(write, load):
    write("b.csv", table("x (ft),y (ft)", to(2276, BOX + TEXAS)))
    site = load(site={"boundary": "b.csv", "crs": 2276}).site
    assert np.abs(site.clearance_m(to(32614, BOX + TEXAS))).max() < 0.01


def test_an_area_cut_at_the_antimeridian_is_whole_again(load):
    halves = [
        [[x, -17], [edge, -17], [edge, -16.98], [x, -16.98]] for x, edge in ((179.98, 180), (-179.97, -180))
    ]
    assert load(site={"boundary": halves, "crs": 4326}).site.boundary.geom_type == "Polygon"


def test_a_circle_in_degrees_has_its_radius_in_metres(load):
    circle = load(site={"boundary": {"center": [7.84, 55.49], "radius": 1300}, "crs": "WGS 84"}).site.boundary
    assert (*circle.center_m, circle.radius_m) == pytest.approx((*to(32632, [(7.84, 55.49)])[0], 1300))


def test_degrees_are_read_only_where_something_says_so(write, load, refusal):
    for heading in ("Longitude,Latitude", "lon [°E],lat [°N]", "x (deg),y (deg)"):
        write("b.csv", table(heading, BOX + HORNS_REV))
        farm = load(site={"boundary": "b.csv"})
        assert (farm.site.crs, farm.origin.warnings) == ("EPSG:32632", ())
    write("b.csv", table("x,y", BOX + HORNS_REV))
    for keys in ({}, {"crs": "EPSG:32632"}):
        assert "look like longitude and latitude" in refusal(site={"boundary": "b.csv", **keys})


@pytest.mark.parametrize(
    ("heading", "rows", "warning"),
    [
        ("x,y", to(32632, BOX / 2 + HORNS_REV)[:, ::-1], "swapped"),
        ("lon,lat", BOX / 2 + (55.49, 7.84), "swapped"),
        ("x,y", [(7.84, 55.49)], "degrees taken for metres"),
        ("x,y", to(32633, BOX / 2 + HORNS_REV), "km from the site; check"),
        ("x,y", [(426_700, 6_150_000), (426_700, 615_000)], "T2 lies 5,534 km"),
    ],
)
def test_turbines_far_from_the_site_are_warned_of_with_the_likely_cause(write, load, heading, rows, warning):
    write("l.csv", table(heading, rows))
    assert warning in load(site=site_at(HORNS_REV, 32632), layout={"initial": "l.csv"}).origin.warnings[0]


def test_a_boundary_with_swapped_axes_is_warned_of(load):
    site = site_at((9.5, 52.0), 31467)
    assert (
        "swapped" in load(site=site | {"boundary": [xy[::-1] for xy in site["boundary"]]}).origin.warnings[0]
    )
