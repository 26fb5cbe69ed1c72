"""Datums and bent edges. Expected places come from pyproj's transformers, used directly."""

import json

import numpy as np
import pytest
import shapely
from pyproj import Transformer

from windscout.formats.gis.working_system import WorkingSystem
from windscout.formats.project.farm_file import read_farm
from windscout.legality.check import check

LEASE = [[7.0, 55.0], [7.4, 55.0], [7.4, 55.1], [7.0, 55.1]]


def moved(xy, source, target):
    return np.column_stack(Transformer.from_crs(source, target, always_xy=True).transform(*np.transpose(xy)))


def along(ring, count=101):
    return np.vstack([np.linspace(a, b, count) for a, b in zip(ring, np.roll(ring, -1, axis=0), strict=True)])


def test_a_turbine_on_a_wreck_beyond_the_datums_region_is_not_legal(shared):
    folder = shared / "inputs/faults/places"
    farm = read_farm(folder / "datum.yaml")
    (violation,) = check(farm, farm.initial).violations
    assert (violation.turbines, violation.actual_m) == (("T1",), pytest.approx(0, abs=0.01))
    (warning,) = farm.origin.warnings
    assert "ballpark" in warning
    wreck = json.loads((folder / "wreck.geojson").read_text())["coordinates"]
    assert WorkingSystem.of(farm.site).degrees(farm.initial.xy_m)[0] == pytest.approx(wreck, abs=1e-7)


@pytest.mark.parametrize(
    ("crs", "centre", "said"),
    [
        (27700, (-1, 53), None),
        (27700, (1.92, 55), "ballpark"),  # across the edge of the region
        (23031, (3.3, 54), None),
        (4267, (-89.64, 40), None),  # where two published shifts meet
        (4277, (-30, 55), "hundreds of metres"),
        ("+proj=utm +zone=32 +ellps=GRS80", (9, 55), None),
    ],
)
def test_places_come_back_to_themselves_and_only_a_rough_shift_is_said(load, crs, centre, said):
    box = np.add(centre, [[-0.04, -0.02], [0.05, -0.02], [0.05, 0.02], [-0.04, 0.02]])
    farm = load(site={"boundary": moved(box, 4326, crs).tolist(), "crs": crs})
    system, xy_m = WorkingSystem.of(farm.site), shapely.get_coordinates(farm.site.boundary)
    assert system.convert(system.degrees(xy_m), "EPSG:4326") == pytest.approx(xy_m, abs=1e-5)
    shifts = [warning for warning in farm.origin.warnings if "datum" in warning]
    assert [said in warning for warning in shifts] == ([True] if said else [])


def test_the_long_edge_of_a_lease_follows_its_parallel(shared):
    site = read_farm(shared / "inputs/faults/places/long-edge.yaml").site
    degrees = moved(along(shapely.get_coordinates(site.boundary), 5), 32632, 4326)
    outside_deg = shapely.distance(shapely.box(7, 55, 7.4, 55.02), shapely.points(degrees))
    assert outside_deg.max() * 111_000 < 0.0002


@pytest.mark.parametrize(
    ("crs", "ring"),
    [
        (4326, LEASE),
        (4326, [[8.7, -0.3], [9.3, 0.3], [8.7, 0.3]]),  # bends both ways
        (4326, [[179.8, -17], [180.3, -17], [180.3, -16.9]]),
        (3857, moved(LEASE, 4326, 3857).tolist()),
        (2276, [[2e6, 7e6], [2.1e6, 7e6], [2.1e6, 7.1e6]]),
    ],
)
def test_edges_are_straight_in_their_own_system(load, crs, ring):
    typed = [[x - 360 if 180 < x < 360 else x, y] for x, y in ring]
    site = load(site={"boundary": typed, "crs": crs}).site
    assert np.abs(site.clearance_m(moved(along(ring), crs, site.crs))).max() < 0.00015


def test_holes_exclusions_and_lines_bend_too(write, load):
    hole, zone = [[7.05, 55.02], [7.35, 55.02], [7.2, 55.03]], [[7.05, 55.05], [7.35, 55.05], [7.2, 55.06]]
    cable = [[6.0, 55.08], [9.0, 55.08]]
    write("b.geojson", shapely.to_geojson(shapely.Polygon(LEASE, [hole])))
    write("z.geojson", shapely.to_geojson(shapely.Polygon(zone)))
    write("c.geojson", shapely.to_geojson(shapely.LineString(cable)))
    exclusions = ["z.geojson", {"file": "c.geojson", "setback": 50}]
    site = load(site={"boundary": "b.geojson", "exclusions": exclusions}).site
    for rule, ring in zip((site, *site.exclusions), (hole, zone, cable), strict=True):
        assert np.abs(rule.clearance_m(moved(along(ring), 4326, 32632))).max() < 0.00015


def test_parcels_that_share_a_long_edge_leave_no_gap(load):
    parcels = [LEASE[:3], [LEASE[0], *LEASE[2:]]]
    boundary = load(site={"boundary": parcels, "crs": 4326}).site.boundary
    assert (boundary.geom_type, len(boundary.interiors)) == ("Polygon", 0)


def test_a_crossing_of_long_edges_is_blamed_on_a_row_of_the_file(write, refusal):
    write("b.csv", "lon,lat\n7,55\n7.4,55.1\n7.4,55.04\n7,55.1\n")
    assert "b.csv, line 4: the outline crosses" in refusal(site={"boundary": "b.csv"})
