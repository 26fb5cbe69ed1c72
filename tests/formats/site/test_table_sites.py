import pytest
import shapely

import windscout
from windscout.farm.errors import InputError

OUTER = "0,0\n3000,0\n3000,3000\n0,3000\n"
INNER = "1000,1000\n2000,1000\n2000,2000\n1000,2000\n"
HOUSES = "name,x,y\nMill,500,500\nChurch,2500,600\nInn,1500,2500\n"
HOLED = "POLYGON ((0 0,3000 0,3000 3000,0 3000,0 0),(1000 1000,2000 1000,2000 2000,1000 2000,1000 1000))"


@pytest.fixture
def bounded(load, write):
    return lambda text: load(site={"boundary": write("b.csv", text).name})


@pytest.fixture
def excluded(load, write):
    return lambda text, **keys: load(site={"exclusions": [{"file": write("e.csv", text).name, **keys}]})


def shapes(farm):
    return [shapely.remove_repeated_points(shape).wkt for shape in farm.site.exclusions[0].shapes]


def test_parcels_that_a_blank_line_divides_are_two_parts(shared):
    farm = windscout.load(shared / "inputs/faults/tables/parcels.yaml")
    assert shapely.area(shapely.get_parts(farm.site.boundary)).tolist() == [0.5e6, 0.5e6]
    assert farm.site.clearance_m(farm.initial.xy_m)[0] < -1000
    assert farm.origin.warnings == ()


@pytest.mark.parametrize(
    ("text", "area_km2"),
    [
        (f"x,y\n{OUTER}\n{INNER}", 8),
        (f"x,y\n{OUTER},\n{INNER}\n\n", 8),
        (f"{OUTER}\nx,y\n".join(["x,y\n", INNER]), 8),
        ("x,y\n0,0\n1000,0\n1000,1000\n\n0,0\n-1000,0\n-1000,-1000\n", 1),  # both start at one corner
        ("x,y\n" + OUTER.replace("\n", "\n\n"), 9),
        ("name,x,y,z\nA,0,0,5\nB,3000,0,6\nC,3000,3000,7\nD,0,3000,8\n", 9),
        (f'WKT,\n"{HOLED}",\n', 8),
        (f"wkt_geom\tfid\tname\n{HOLED}\t1\tLease area\n", 8),
        (f',name,geometry\n0,lease,"{HOLED}"\n', 8),
        ("WKT;id\nMULTIPOLYGON Z (((0 0 1,3000 0 1,3000 3000 1,0 0 1)));1\n", 4.5),
        ('WKT\n"LINESTRING (0 0,3000 0,3000 3000,0 0)"\n', 4.5),
    ],
)
def test_a_boundary_has_the_area_that_is_drawn(bounded, text, area_km2):
    farm = bounded(text)
    assert (farm.site.boundary.area, farm.origin.warnings) == (area_km2 * 1e6, ())


def test_a_stray_blank_line_or_a_dividing_comment_is_said(bounded):
    farm = bounded("x,y\n0,0\n3000,0\n\n3000,3000\n0,3000\n")
    assert farm.site.boundary.area == 9e6
    assert "line 5: this row was read as part of the shape above it" in farm.origin.warnings[0]
    text = "x,y\n0,0\n0,1000\n1000,1000\n# second\n3000,1000\n4000,1000\n4000,0\n"
    assert "line 6" in bounded(text).origin.warnings[0]
    farm = bounded(text.replace("# second\n", "# second\n\n"))
    assert (farm.site.boundary.area, farm.origin.warnings) == (1e6, ())


def test_roads_that_a_blank_line_divides_stay_apart(excluded):
    text = "x,y\n0,0\n500,0\n900,100\n\n0,0\n0,900\n"
    with pytest.raises(InputError, match="Add a column `geometry`"):
        excluded(text, setback=50)
    farm = excluded(text.replace("y", "y,geometry").replace("0\n", "0,line\n"), setback=50)
    assert shapes(farm) == ["LINESTRING (0 0, 500 0, 900 100)", "LINESTRING (0 0, 0 900)"]


def test_points_without_a_setback_are_refused(shared, excluded):
    with pytest.raises(InputError, match=r"line 5.*3 points.*`\{file: three.csv, setback: 500\}`"):
        windscout.load(shared / "inputs/faults/tables/points.yaml")
    for text in ("x,y\n500,500\n", "WKT,id\nPOINT (500 500),1\n"):
        with pytest.raises(InputError, match="without a setback"):
            excluded(text)
        assert shapes(excluded(text, setback=500)) == ["POINT (500 500)"]


def test_named_rows_may_be_houses_or_corners_and_either_answer_works(excluded):
    with pytest.raises(InputError, match="may be separate points, or the corners of an area"):
        excluded(HOUSES)
    assert len(shapes(excluded(HOUSES, setback=300))) == 3
    triangle = ["POLYGON ((500 500, 2500 600, 1500 2500, 500 500))"]
    assert shapes(excluded(HOUSES + "Mill,500,500\n")) == triangle
    assert shapes(excluded("name,x,y\nP1,500,500\nP2,2500,600\nP3,1500,2500\n")) == triangle


def test_points_among_areas_and_a_column_of_setbacks_are_said(excluded):
    text = "x,y,geometry,setback\n" + INNER.replace("\n", ",area,\n") + "50,50,point,300\n"
    first, second = excluded(text).origin.warnings
    assert "line 6: without a `setback`, these exclude nothing: 1 point" in first
    assert "the column `setback` was not used" in second


def test_degrees_with_three_decimals_are_not_thousands(shared):
    farm = windscout.load(shared / "inputs/faults/tables/lonlat.yaml")
    # Half of 0.032° by 0.019°, at 63.2 and 111.3 km to the degree.
    assert farm.site.boundary.area == pytest.approx(0.5 * 0.032 * 63_200 * 0.019 * 111_300, rel=0.005)


def test_a_long_outline_keeps_its_system(bounded):
    ring = shapely.Point(500_000, 6e6).buffer(2000, quad_segs=1000)  # longer than csv's limit for a cell
    farm = bounded(f'id,geom\n1,"SRID=32632;{ring.wkt}"\n')
    assert (farm.site.crs, farm.site.boundary.area) == ("EPSG:32632", pytest.approx(ring.area))


@pytest.mark.parametrize("cell", ["POLYGON ((0 0,1 0", "POINT EMPTY", "", "CIRCULARSTRING (0 0,1 1,2 0)"])
def test_a_faulty_shape_is_refused(bounded, cell):
    with pytest.raises(InputError, match=r"b.csv.*column WKT"):
        bounded(f'WKT,id\n"{HOLED}",1\n"{cell}",2\n')
