import json

import numpy as np
import pytest

import windscout
from tests.kit import FARMS

INF = float("inf")
LOUD = {"file": "nrel_5MW", "sound_power": 106}
UTM = {"boundary": [[487000, 5884000], [490000, 5884000], [490000, 5887000]], "crs": "EPSG:25832"}


@pytest.fixture
def houses(load, write):
    """The houses of a file, and the farm's warnings."""

    def houses(text, name="h.csv", noise=None, site=None, **keys):
        write(name, text)
        site = {"houses": {"file": name, **keys}, **(site or {})}
        farm = load(turbine=LOUD, site=site, limits={"noise": noise})
        return farm.site.houses, " ".join(farm.origin.warnings)

    return houses


def geojson(*features):
    items = [{"type": "Feature", "geometry": shape, "properties": keys} for shape, keys in features]
    crs = {"type": "name", "properties": {"name": "EPSG:25832"}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": items})


def square(x, y, side):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def test_a_houses_own_limit_wins_and_an_empty_cell_takes_the_farms(houses):
    text = "Name;X;Y;Night [dB(A)]\nMill;-500;0;45,4\nFarm;3000;10;\n"
    found, warnings = houses(text, noise={"day": 55, "night": 40})
    assert (found.names, found.xy_m.tolist()) == (("Mill", "Farm"), [[-500, 0], [3000, 10]])
    assert (found.limit_dba.tolist(), warnings) == ([[55, 55], [45.4, 40]], "")
    assert houses(text)[0].limit_dba.tolist() == [[INF, INF], [45.4, INF]]


def test_listed_houses_are_numbered(load):
    found = load(site={"houses": [[-500, 0], [3000, 10]]}).site.houses
    assert (found.names, found.xy_m[1].tolist(), found.has_limits) == (("H1", "H2"), [3000, 10], False)


def test_names_become_unique(houses):
    found, warnings = houses("id,name,x,y\n1,A,0,0\n2,A,0,90\n3,,0,190\n4,A (2),0,290\n")
    assert found.names == ("A", "A (3)", "H3", "A (2)")
    assert "several houses are named `A`" in warnings


def test_outlines_stand_for_their_centres_and_each_part_is_a_house(houses):
    text = geojson(
        ({"type": "Polygon", "coordinates": [square(487000, 5883000, 20)]}, {"night": 35, "use": "home"}),
        ({"type": "LineString", "coordinates": square(487100, 5883000, 10)}, {"use": "home"}),
        ({"type": "LineString", "coordinates": square(487200, 5883000, 10)[:3]}, {"use": "home"}),
        ({"type": "MultiPoint", "coordinates": [[486000, 5884000], [486000, 5885000]]}, {"use": "home"}),
        ({"type": "Point", "coordinates": [486500, 5884000]}, {"use": "barn"}),
    )
    found, warnings = houses(text, "h.geojson", site=UTM, where={"use": "home"})
    expected = {(487010, 5883010): 35, (487105, 5883005): INF, (486000, 5884000): INF, (486000, 5885000): INF}
    assert dict(zip(map(tuple, found.xy_m.round(3)), found.limit_dba[1], strict=True)) == expected
    assert "not read as houses: 1 line" in warnings


def test_outlines_in_a_table_are_read_and_a_village_is_a_warning(houses):
    found, warnings = houses('name,WKT\nVillage,"POLYGON ((0 0, 600 0, 600 600, 0 600, 0 0))"\n')
    assert found.xy_m.tolist() == [[300, 300]]
    assert "only their centres are assessed: Village" in warnings


def test_degrees_are_moved_into_the_working_system(houses):
    found, _ = houses("lon,lat\n9,53.1\n", site=UTM)
    assert found.xy_m[0] == pytest.approx([500000, 5883395], abs=2)  # on the zone's meridian


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("x,y\n50000,0\n60000,0\n", "the houses lie 47 km from the site"),
        ("x,y\n0,0\n90000,0\n", "87 km or more from the site: H2"),
        ("x,y,night\n0,0,0\n900,0,40\n", "read as not given"),
        ("x,y,limit\n0,0,45\n900,0,40\n", "`columns: {night: limit}`"),
        ("x,y,day,night\n0,0,40,55\n900,0,40,55\n", "not swapped"),
    ],
)
def test_doubtful_houses_are_a_warning(houses, text, warning):
    assert warning in houses(text)[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,night\n0,0,40\n900,0,400\n", "line 3, column night: `400` is not a noise limit"),
        ("x,y\n8.81,53.10\n8.85,53.12\n", "look like longitude and latitude"),
        ("x,y\n" + "100,200\n" * 10_001, "10,001 houses are more than the limit of 10,000"),
    ],
    ids=["limit", "degrees", "many"],
)
def test_faulty_houses_are_refused(refusal, write, text, message):
    write("h.csv", text)
    assert message in refusal(site={"houses": "h.csv"})


def test_the_polish_houses_are_those_of_the_exclusion(load, shared):
    folder = shared / "inputs/sites/poland"
    file = str(folder / "housholds.shp")
    site = load(
        site={
            "boundary": str(folder / "buildable_area.shp"),
            "houses": file,
            "exclusions": [{"file": file, "setback": 700}],
        }
    ).site
    assert len(set(site.houses.names)) == 81
    assert np.allclose(site.houses.xy_m, [point.coords[0] for point in site.exclusions[0].shapes])


def test_the_german_dwellings_give_their_known_reading(load, shared):
    farm = load(turbine=LOUD, site=UTM | {"houses": str(shared / "inputs/sound/german-dwellings.csv")})
    found = farm.site.houses
    assert found.names == ("IO01", "IO02", "IO03", "IO04", "IO05")
    assert found.limit_dba.tolist() == [[INF] * 5, [40, 40, 45, 45, 45]]
    assert found.xy_m[0] == pytest.approx([487254, 5884379])
    assert (farm.limits.flicker.latitude_deg, farm.limits.flicker.north_deg) == pytest.approx(
        (53.11, 0.13), abs=0.01
    )


def test_a_column_that_the_houses_use_is_not_left_out_by_their_exclusion():
    assert windscout.load(FARMS / "onshore.yaml").origin.left_out == ()


@pytest.mark.parametrize(
    "heading",
    [
        "Name;Coordinates;;Day limit;Night limit\n;X;Y;dB(A);dB(A)",
        "Name;Coordinates;;Limit [dB(A)];\n;X;Y;Day;Night",
        "Name;X;Y;Limit;\n;;;Day;Night",
        "Name;Coordinates;;Day;Night\n;X;Y;;",
    ],
)
def test_limits_under_two_rows_of_headings_are_read(houses, heading):
    found, warnings = houses(f"{heading}\nMill;-500;0;50;35\nFarm;3000;10;55;45\n")
    assert (found.names, found.xy_m.tolist()) == (("Mill", "Farm"), [[-500, 0], [3000, 10]])
    assert (found.limit_dba.tolist(), warnings) == ([[50, 55], [35, 45]], "")
