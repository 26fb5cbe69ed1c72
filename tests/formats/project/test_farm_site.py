import numpy as np
import pytest
import shapely

from windscout.farm.lengths import Length, Spacing
from windscout.farm.site import Circle
from windscout.formats.project.examples import example
from windscout.formats.project.farm_file import read_farm

OUTER = [[0, 0], [1000, 0], [1000, 1000], [0, 1000]]
LAKE = [[200, 200], [600, 200], [600, 600], [200, 600]]
ISLAND = [[300, 300], [400, 300], [400, 400], [300, 400]]
FAR = [[4000, 0], [5000, 0], [5000, 500], [4000, 500]]


def rows(*rings):
    return "x,y\n" + "".join(f"{x},{y}\n" for ring in rings for x, y in ring)


@pytest.mark.parametrize(
    "ring", [OUTER, OUTER[::-1], OUTER + OUTER[:1], OUTER[:1] + OUTER, OUTER[:2] + OUTER[1:]]
)
def test_sense_closure_and_repeated_vertices_leave_the_site_the_same(write, load, ring):
    write("b.csv", rows(ring))
    for boundary in (ring, "b.csv"):
        assert load(site={"boundary": boundary}).site.boundary.equals(shapely.box(0, 0, 1000, 1000))


def test_rings_inside_rings_are_holes_and_islands(write, load):
    rings = [LAKE, OUTER, FAR, ISLAND]
    write("closed.csv", rows(*(ring + ring[:1] for ring in rings)))
    write(
        "parts.csv", "part,x,y\n" + "".join(f"{i},{x},{y}\n" for i, ring in enumerate(rings) for x, y in ring)
    )
    for boundary in (rings, "closed.csv", "parts.csv"):
        assert load(site={"boundary": boundary}).site.boundary.area == 1e6 - 16e4 + 1e4 + 5e5


def test_circles_lengths_and_ellipses_are_kept_as_given(load):
    site = load(
        site={
            "boundary": {"center": [10, 20], "radius": "1.3km"},
            "setback": ["0.5D", 40, "1.1 H", "100 m"],
            "spacing": {"along": "7D", "across": "4d", "direction": 240},
        }
    ).site
    assert site.boundary == Circle((10, 20), 1300)
    assert site.setback == Length(100, 0.5, 1.1)
    assert site.spacing == Spacing(Length(diameters=7), Length(diameters=4), 240)


def test_exclusions_are_areas_or_points_with_a_setback(write, load):
    write("houses.csv", "part,x,y\n1,0,0\n2,3000,0\n")
    lake, houses = load(site={"exclusions": [LAKE, {"file": "houses.csv", "setback": 700}]}).site.exclusions
    assert lake.shapes[0].area == 16e4
    assert (houses.name, houses.setback) == ("houses", Length(700))
    assert houses.clearance_m(np.array([[300.0, 400.0], [3000, 10]])).tolist() == [500, 10]


def test_an_exclusion_in_other_coordinates_is_warned_of(load):
    far = (np.array(LAKE) + 500_000).tolist()
    assert "km from the site" in load(site={"exclusions": [far]}).origin.warnings[0]


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ({"boundary": [[0, 0], [900, 900], [900, 0], [0, 900]]}, "touches itself at (450, 450)"),
        ({"boundary": [[0, 0], [500, 500], [900, 900]]}, "no area"),
        ({"boundary": []}, "empty"),
        ({"boundary": [[7.84, 55.49], [7.9, 55.49], [7.9, 55.52]]}, "longitude and latitude"),
        ({"boundary": [[0, 0], [900, 0, 5], [0, 900]]}, "is not a point"),
        ({"boundary": [[0, 0], [900, float("nan")], [0, 900]]}, "is not a number"),
        ({"boundary": {"centre": [0, 0], "radius": 900}}, "nearest known key is `center`"),
        ({"boundary": "site.geojson"}, "does not exist"),
        ({"spacing": 2}, "write `2D`"),
        ({"setback": -5}, "not a length"),
        ({"crs": "UTM"}, "as an EPSG code"),
        ({"exclusions": [{"file": "e.csv", "setback": 500}]}, "corners of an area, or separate points"),
    ],
)
def test_a_faulty_site_is_refused_with_its_cause(write, refusal, site, message):
    write("e.csv", rows(LAKE))
    assert message in refusal(site=site)


def test_a_geometry_column_tells_points_lines_and_areas_apart(write, load):
    kinds = {"point": LAKE, "Line": OUTER, "area": FAR}
    write("e.csv", "part,geometry,x,y\n" + "".join(f"{k},{k},{x},{y}\n" for k in kinds for x, y in kinds[k]))
    (exclusion,) = load(site={"exclusions": [{"file": "e.csv", "setback": 50}]}).site.exclusions
    assert shapely.get_dimensions(exclusion.shapes).tolist() == [0, 0, 0, 0, 1, 2]


def test_rows_with_names_of_their_own_are_houses(write, load):
    write("e.csv", "name,x,y\nMill,0,0\nInn,900,0\nFarm,0,900\n")
    farm = load(site={"exclusions": [{"file": "e.csv", "setback": 50}]})
    assert len(farm.site.exclusions[0].shapes) == 3
    assert "separate points" in farm.origin.warnings[0]


@pytest.mark.parametrize(
    ("name", "parts", "crs", "neighbors", "locked"),
    [
        ("offshore", 2, "EPSG:32631", 6, 0),
        ("onshore", 1, "EPSG:32614", 0, 0),
        ("repowering", 1, "EPSG:25832", 0, 3),
    ],
)
def test_the_examples_read_without_a_warning(name, parts, crs, neighbors, locked):
    farm = read_farm(example(f"farms/{name}.yaml"))
    assert (len(farm.site.outline.shape.geoms), farm.site.crs, farm.origin.warnings) == (parts, crs, ())
    assert (len(farm.neighbors), len(farm.placement.locked)) == (neighbors, locked)
