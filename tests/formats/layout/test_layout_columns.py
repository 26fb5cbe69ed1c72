"""What a layout says besides places is used, or said."""

import json

import numpy as np
import pytest

from windscout.formats.layout.layouts import read_layout
from windscout.formats.project.farm_file import read_farm

TYPES = {"big": "iea_10MW"}
LEASE = {"crs": "EPSG:4326", "boundary": [[-3.6, 54.45], [-3.4, 54.45], [-3.4, 54.55], [-3.6, 54.55]]}


@pytest.fixture
def start(write, load):
    """A farm that starts from this table."""

    def start(text, layout=None, **changes):
        write("l.csv", text)
        return load(layout={"initial": "l.csv", **(layout or {})}, **changes)

    return start


def hubs_m(layout):
    return [turbine.hub_height_m for turbine in layout.turbines]


def type_names(layout):
    return [turbine.name for turbine in layout.turbines]


def geojson(*records):
    features = [
        {"properties": record, "geometry": {"type": "Point", "coordinates": [-3.55 + i / 50, 54.5]}}
        for i, record in enumerate(records)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(
    ("heading", "cell"), [("hub_height", "140.208"), ("Hub height (ft)", "460"), ("HH", "140.208 m")]
)
def test_a_hub_column_gives_turbines_their_own_hubs(start, heading, cell):
    farm = start(f"name,x,y,{heading}\nA,0,0,\nB,900,0,{cell}\nC,0,900,{cell}\n")
    assert hubs_m(farm) == [90, 140.208, 140.208]
    assert farm.turbines[0] is farm.catalogue.main
    assert farm.turbines[1] is farm.turbines[2]
    assert not farm.origin.warnings


def test_a_type_that_stands_only_at_other_hubs_counts_as_used(start):
    farm = start("x,y,turbine,hub_height\n0,0,big,150\n900,0,,90\n", turbine_types=TYPES)
    assert type_names(farm) == ["big at 150 m", "nrel_5MW"]
    assert not farm.origin.warnings


def test_a_hub_too_low_for_the_rotor_is_refused_unless_it_is_a_neighbours(write, load, refusal, start):
    write("l.csv", "x,y,hub_height\n3000,0,14\n3000,900,100\n")
    assert "line 2, column hub_height: `14` is no hub height" in refusal(layout={"initial": "l.csv"})
    farm = load(layout={"neighbors": ["l.csv"]})
    assert hubs_m(farm.neighbors) == [90, 100]
    assert "1 of the 2 hubs" in farm.origin.warnings[0]


@pytest.mark.parametrize(
    ("heading", "cells", "is_said"),
    [
        ("rotor_diameter", (126, 150), True),
        ("rotor_diameter", (126, 126), False),
        ("Rotor (cubits)", (275, 275), True),
        ("Capacity (MW)", (5, 3.6), True),
        ("rated_power", (5000, 5000), False),
        ("locked", ("yes", "no"), True),
        ("locked", ("FALSE", ""), False),
        ("status", ("existing", "planned"), True),
        ("z", (10, 55), True),
        ("z", (0, 0), False),
        ("owner", ("me", "you"), False),
    ],
)
def test_a_column_that_would_change_the_answer_is_said(write, load, start, heading, cells, is_said):
    write("l.geojson", geojson(*({"name": f"T{i}", heading: cell} for i, cell in enumerate(cells))))
    table = start(f"name,x,y,{heading}\nA,0,0,{cells[0]}\nB,900,0,{cells[1]}\n")
    for farm in (table, load(site=LEASE, layout={"initial": "l.geojson"})):
        assert [f"`{heading}`" in warning for warning in farm.origin.warnings] == [True] * is_said


def test_the_advice_on_locks_and_rotors_works(start):
    text = "name,x,y,locked,rotor_diameter,turbine\nA,0,0,yes,198,big\nB,900,0,no,126,\n"
    assert "to hold A in place" in start(text, turbine_types=TYPES).origin.warnings[0]
    for key in ("locked", "pinned"):
        assert not start(text, {key: ["A"]}, turbine_types=TYPES).origin.warnings


def test_a_substation_among_the_turbines_is_left_out_and_said(shared):
    farm = read_farm(shared / "inputs/faults/public/substation-row.yaml")
    assert farm.names == ("A", "B")
    warning = farm.origin.warnings[0]
    assert "with-substation.csv, line 2" in warning
    assert "S1 (substation)" in warning


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\nA,0,0\nOSS-1,5,5\nB,900,0\nMet Mast,7,7\n",
        "Turbine,X,Y\nA,0,0\nSubstation,5,5\nB,900,0\n",
        "A,0,0\nSubstation,5,5\nB,900,0\n",
        "id,x,y,type,model,hub_height\nA,0,0,WTG,nrel_5MW,90\nB,900,0,WTG,,\nM,5,5,Met mast,lattice,20\n",
        "id,x,y,type\nA,0,0,nrel_5MW\nS,,,Offshore substation\nB,900,0,nrel_5MW\n",
        "id,x,y,description\nA,0,0,on the hill\nB,900,0,\n,5,5,Umspannwerk\n",
    ],
)
def test_other_structures_are_known_by_a_column_or_by_their_names(start, text):
    farm = start(text)
    assert farm.names == ("A", "B")
    assert farm.initial.xy_m.tolist() == [[0, 0], [900, 0]]
    assert sum("left out as no turbine" in warning for warning in farm.origin.warnings) == 1


def test_a_gis_layout_loses_its_substation_and_keeps_its_hubs(write, load):
    records = [{"power": "substation"}, {"ref": "A", "t_hh": 140}, {"ref": "B", "t_hh": -9999}]
    write("l.geojson", geojson(*({"power": "generator"} | record for record in records)))
    farm = load(site=LEASE, layout={"initial": "l.geojson"})
    assert (farm.names, hubs_m(farm)) == (("A", "B"), [140, 90])
    assert np.ptp(farm.initial.xy_m[:, 0]) == pytest.approx(1295, abs=5)  # 0.02° at 54.5° north
    assert "substation" in farm.origin.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y,substation\nA,0,0,OSS1\nB,900,0,OSS2\n",
        "name,x,y\nOss 1,0,0\nOss 2,900,0\n",
        "name,x,y\nMoss 1,0,0\nMaster,900,0\n",
        "name,x,y,turbine\nA,0,0,\nOSS,900,0,nrel_5MW\n",  # as the warning advises
    ],
)
def test_turbines_are_not_mistaken_for_substations(start, text):
    farm = start(text)
    assert (farm.count, farm.origin.warnings) == (2, ())


def test_a_name_that_only_mentions_a_substation_is_kept_and_said(start):
    farm = start("name,x,y\nA,0,0\nHorns Rev OSS,900,0\n")
    assert farm.count == 2
    assert "`Horns Rev OSS`" in farm.origin.warnings[0]


def test_types_are_read_beside_a_turbine_column_of_names(start):
    farm = start("Turbine,Type,X,Y\nA,big,0,0\nB,,900,0\n", turbine_types=TYPES)
    assert (farm.names, type_names(farm)) == (("A", "B"), ["big", "nrel_5MW"])


@pytest.mark.parametrize(
    ("text", "hubs", "words"),
    [
        ("x,y\n5,5\n905,5\n", [150, 90], "in their order"),
        ("name,x,y\nB,5,5\nA,905,5\nC,5,905\n", [90, 150, 90], "by name, and the others"),
        ("name,x,y,turbine\nA,5,5,big\nB,905,5,big\n", [150, 119], "no `hub_height` is given"),
        ("x,y\n5,5\n", [90], "all turbines are nrel_5MW"),
    ],
)
def test_a_layout_without_types_or_hubs_takes_the_farms_and_says_so(write, start, text, hubs, words):
    farm = start("name,x,y,turbine,hub_height\nA,0,0,big,150\nB,900,0,,\n", turbine_types=TYPES)
    layout, reading = read_layout(write("other.csv", text), farm)
    assert hubs_m(layout) == hubs
    assert words in reading.warnings[0]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("turbines: {name: Other, rotor_diameter: 126, hub_height: 140}", "`Other` (rotor 126 m, hub 140 m)"),
        ("turbines: {name: Same, rotor_diameter: 126, hub_height: 90}", None),
        ("turbines: !include absent.yaml", None),
    ],
)
def test_a_projects_turbine_is_said_if_it_is_not_the_farms(write, load, more, words):
    text = f"layouts: [{{coordinates: {{x: [0, 900], y: [0, 0]}}}}]\nelectrical_substations: [1]\n{more}\n"
    _, reading = read_layout(write("plant.yaml", text), load())
    assert [words in warning for warning in reading.warnings] == [True] * bool(words)
    assert any("`electrical_substations`" in entry["what"] for entry in reading.left_out)


def test_uneven_ground_in_a_windio_layout_is_said(write, load):
    path = write("plant.yaml", "layouts: [{coordinates: {x: [0, 900], y: [0, 0], z: [5, 80]}}]\n")
    assert "`z` is not used" in read_layout(path, load())[1].warnings[0]


@pytest.mark.parametrize(("name", "expected"), [("big", "big"), ("iea_15MW", "nrel_5MW")])
def test_the_one_type_of_a_floris_input_is_used_or_said(write, load, name, expected):
    path = write("in.yaml", f"farm: {{layout_x: [0, 900], layout_y: [0, 0], turbine_type: [{name}]}}\n")
    layout, reading = read_layout(path, load(turbine_types=TYPES))
    assert type_names(layout) == [expected] * 2
    assert len(reading.warnings) == (name != expected)


@pytest.mark.parametrize(
    "text",
    [
        "name,lat,lon\nA,54.5N,3.50W\nB,54.51N,3.50W\n",
        "name,Latitude (N),Longitude (W)\nA,54.5,3.5\nB,54.51,3.5\n",
        "name,lat,lon\nA,54°30'00\"N,3°30'00\"W\nB,54°30'36\"N,3°30'00\"W\n",
        "name\tlongitude\tlatitude\nA\t-3.500\t54.500\nB\t-3.500\t54.510\n",
        'WKT,name\n"POINT (-3.5 54.5)",A\n"POINT (-3.5 54.51)",B\n',
    ],
)
def test_angles_in_any_notation_give_the_same_places(start, load, text):
    plain = load(site=LEASE, layout={"initial": [[-3.5, 54.5], [-3.5, 54.51]]})
    farm = start(text, site=LEASE)
    assert farm.initial.xy_m == pytest.approx(plain.initial.xy_m, abs=1e-3)
    assert (farm.names, farm.origin.warnings) == (("A", "B"), ())


def test_degrees_and_minutes_are_read(shared, load):
    farm = read_farm(shared / "inputs/faults/public/degrees-minutes.yaml")
    site = {"crs": "EPSG:4326", "boundary": [[7.2, 54.45], [7.3, 54.45], [7.3, 54.55], [7.2, 54.55]]}
    plain = load(site=site, layout={"initial": [[7.25, 54.5], [7.25, 54.51]]})
    assert farm.initial.xy_m == pytest.approx(plain.initial.xy_m, abs=1e-3)
