import pytest
from scipy.spatial.distance import pdist

from windscout.formats.layout.layouts import read_layout

TYPES = {"big": "iea_10MW"}


def test_a_written_layout_reads_back_with_names_and_types(write, load):
    text = "name,x,y,turbine,aep_mwh,wake_loss_percent\n"
    text += "'=A1,0,0,big,1,2\n007,900,0,nrel_5MW,1,2\n'x,0,900,,1,2\n"
    farm = load(turbine_types=TYPES)
    layout, reading = read_layout(write("layout.csv", text), farm)
    assert layout.names == ("=A1", "007", "'x")
    assert layout.turbines == (farm.catalogue.named["big"], farm.catalogue.main, farm.catalogue.main)
    assert not reading.warnings


def test_a_turbine_column_of_unknown_distinct_words_holds_the_names(write, load):
    layout, _ = read_layout(write("l.csv", "Turbine,X,Y\nA\u00a01,0,0\nB2,900,0\n"), load())
    assert layout.names == ("A 1", "B2")


def test_without_a_turbine_column_names_keep_the_farms_types(write, load):
    write("start.csv", "name,x,y,turbine\nA,0,0,big\nB,900,0,\n")
    farm = load(turbine_types=TYPES, layout={"initial": "start.csv"})
    layout, reading = read_layout(write("l.csv", "name,x,y\nB,0,0\nA,900,0\n"), farm)
    assert [turbine.name for turbine in layout.turbines] == ["nrel_5MW", "big"]
    assert len(reading.warnings) == 1


def test_types_from_files_with_one_inner_name_stay_apart(write, load):
    write("start.csv", "x,y,turbine\n0,0,tall\n900,0,\n")
    types = {"tall": {"file": "nrel_5MW", "hub_height": 120}}
    farm = load(turbine_types=types, layout={"initial": "start.csv"})
    found = [(turbine.floris["turbine_type"], turbine.hub_height_m) for turbine in farm.turbines]
    assert found == [("tall", 120), ("nrel_5MW", 90)]


def test_two_turbines_on_one_spot_are_left_to_the_legality_check(load):
    assert load(layout={"initial": [[5, 5], [5, 5]]}).count == 2


def test_neighbours_get_their_own_type_and_distinct_names(write, load):
    write("east.csv", "x,y\n3000,0\n3000,900\n")
    farm = load(layout={"neighbors": [{"file": "east.csv", "turbine": "iea_15MW"}]})
    assert farm.neighbors.names == ("east/T1", "east/T2")
    assert farm.neighbors.turbines[0].hub_height_m == 150
    assert farm.count == 8


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("x,y\n0,0\n900,0", {"turbines": 8}, "`turbines` is 8, but `initial` on line"),
        ("x,y\n0,0\n900,0", {"neighbors": ["l.csv"]}, "stand where the farm's own do: T1, T2"),
        ("name,x,y\nWT01,0,0", {"locked": ["WT1"]}, "Did you mean `WT01`"),
        ("name,x,y\nA,0,0\nA,900,0", {}, "line 3, column name: `A` is on line 2 too"),
        ("name,x,y,turbine\nA,0,0,bigg", {}, "line 2, column turbine: `bigg`"),
        ("x,y\n7.84,55.49\n7.85,55.5", {}, "look like longitude and latitude"),
        ("lon,lat\n7.84,55.49\n7.85,55.5", {}, "boundary's are in no known system"),
    ],
)
def test_a_faulty_layout_is_refused_with_its_cause(write, refusal, text, keys, message):
    write("l.csv", text)
    assert message in refusal(layout={"initial": "l.csv", **keys})


@pytest.mark.parametrize(
    ("name", "count", "first", "spacing_m"),
    [
        ("horns-rev-1.csv", 80, "WT01", 559.15),
        ("test_farm_67.csv", 67, "T0", 308.01),
        ("hawaii-my-wind-farm.txt", 14, "T01", 102.04),
    ],
)
def test_published_layouts_give_their_known_figures(load, shared, name, count, first, spacing_m):
    layout, _ = read_layout(shared / "inputs/layouts" / name, load())
    assert (len(layout), layout.names[0]) == (count, first)
    assert pdist(layout.xy_m).min() == pytest.approx(spacing_m, abs=0.005)
