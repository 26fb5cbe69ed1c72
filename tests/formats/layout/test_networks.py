"""Given networks, from tables and from windIO."""

from unicodedata import normalize

import numpy as np
import pytest
import yaml
from pyproj import Transformer

from tests.kit import ROOT
from tests.rasters import box, warnings_of
from windscout.farm.errors import InputError

ROWP = ROOT.parent / "shared" / "inputs" / "projects" / "rowp-740"
TYPES = {"95": {"capacity_mw": 10, "cost_per_m": 206}, "240": {"capacity_mw": 25, "cost_per_m": 287}}
THREE = [[900, 0], [1800, 0], [2600, 1800]]
STATIONS = [[0, 0], [2600, 2600]]
LINKS = [("T1", "S1", "240"), ("T2", "T1", "95"), ("T3", "S2", "95")]


def links_of(farm):
    return [(*link.ends, link.cable and link.cable.name) for link in farm.site.cabling.network]


@pytest.fixture
def given(load, write):
    def given(name, text, types=TYPES, initial=THREE, substations=STATIONS, site=None):
        write(name, text)
        cables = {"substations": substations, "types": types, "network": name}
        return load(site=site or {}, layout={"initial": initial}, cables=cables)

    return given


@pytest.mark.parametrize(
    "text",
    [
        "from,to,cable\nT1,S1,240\nT2,T1,95\nT3,S2,95\n",
        "Rev. 2, new\r\n\r\nCable type;From;To\r\n240 mm²;t1;s1\r\n# a\r\n95,0;T2;T1\r\n;;\r\n95;T3;S2\r\n",
        "Start  End  Type  Length\nT1  S1  240  900\nT2  T1  95  900\nT3  S2  95  800\nTotal  2600\n",
        'from\tto\tcable\n"T1"\t S1 \t240\nT2\tT1\t95mm2\nT3\tS2\t95',
    ],
)
def test_a_table_as_people_save_it(given, text):
    farm = given("links.csv", text)
    assert links_of(farm) == LINKS and farm.origin.warnings == ()


def test_accents_that_are_stored_apart_still_match(load, write):
    write("layout.csv", normalize("NFD", "name,x,y,turbine,Nabenhöhe\nT1,900,0,Größer,130\n"))
    write("links.csv", normalize("NFD", "from,to,cable\nT1,Süd,dünn\n"))
    cables = {"substations": {"name": "Süd", "x": 0, "y": 0}, "types": {"dünn": TYPES["240"]}}
    farm = load(
        turbine_types={"Größer": "iea_10MW"},
        layout={"initial": "layout.csv"},
        cables=cables | {"network": "links.csv"},
    )
    assert links_of(farm) == [("T1", "Süd", "dünn")]
    assert farm.initial.turbines[0].name == "Größer at 130 m"


def test_a_link_without_a_line_is_straight(given):
    text = (
        'from,to,cable,length,wkt\n,,,[m],\nT2,T1,95,900,\nT1,S1,95,950,"LINESTRING (900 0, 400 150, 0 0)"\n'
    )
    assert [link.bends_m for link in given("links.csv", text).site.cabling.network] == [(), ((400, 150),)]


def test_what_a_table_leaves_open_is_said(given):
    farm = given("links.csv", "T1,S1\nT2,T1\nT4,S2\n")
    assert links_of(farm) == [("T1", "S1", None), ("T2", "T1", None), ("T4", "S2", None)]
    for words in ("has no headings", "cheapest type", "have `T4`"):
        assert words in warnings_of(farm)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("T1,S1,150", "line 2, column cable: `150` is not among `cables.types`"),
        ("T1,T1,95", "is joined to itself"),
        ("T1,,95", "line 2, column to: the cell is empty"),
        ("T1,OSS,95", "no cable ends at a substation, and the farm has no `OSS`"),
        ("", "there are no rows"),
    ],
)
def test_refusals_of_a_table(given, rows, words):
    with pytest.raises(InputError, match=words):
        given("links.csv", f"from,to,cable\n{rows}\n")


@pytest.mark.parametrize("crs", [32631, 4326])
@pytest.mark.parametrize("step", [1, -1])
def test_bends_are_kept_in_either_direction_and_system(given, crs, step):
    path_m = np.array([[900, 0], [700, 300], [200, 250], [0, 0]]) + np.array([500_000, 5_700_000])
    drawn = np.transpose(Transformer.from_crs(32631, crs, always_xy=True).transform(*path_m[::step].T))
    line = ", ".join(f"{x} {y}" for x, y in drawn)
    farm = given(
        "cables.csv",
        f'from,to,cable,load_mw,length_m,cost,wkt\nT1,S1,95,5,1,1,"LINESTRING ({line})"\n',
        initial=path_m[:1].tolist(),
        substations=path_m[3:].tolist(),
        site={"boundary": box(499_000, 5_699_000, 502_000, 5_702_000), "crs": "EPSG:32631"},
    )
    assert np.array(farm.site.cabling.network[0].bends_m) == pytest.approx(path_m[1:3], abs=1e-3)
    assert farm.origin.warnings == ()


def plant(nodes=(0, 1, 2, -2, -1), order=1, **cables):
    """The three links in today's windIO. `nodes` number T1, T2, T3, S1 and S2."""
    t1, t2, t3, s1, s2 = nodes
    x, y = np.transpose(THREE[::order]).tolist()
    stations = [{"electrical_substation": {"coordinates": {"x": [x], "y": [y]}}} for x, y in STATIONS]
    array = {"edges": [[t1, s1, 1], [t2, t1, 0], [t3, s2, 0]], "cables": {"cable_type": [0, 1]} | cables}
    keys = {"electrical_substations": stations, "electrical_collection_array": array}
    return yaml.safe_dump({"layouts": [{"coordinates": {"x": x, "y": y}}], **keys})


@pytest.mark.parametrize(
    ("nodes", "order"),
    [
        ((0, 1, 2, -2, -1), 1),
        ((0, 1, 2, -1, -2), 1),
        ((0, 1, 2, 3, 4), 1),
        ((2, 3, 4, 0, 1), 1),
        ((2, 1, 0, -2, -1), -1),
    ],
)
def test_windio_nodes_in_any_numbering(given, nodes, order):
    farm = given("plant.yaml", plant(nodes, order, cross_section=[95, 240]))
    assert links_of(farm) == LINKS and farm.origin.warnings == ()


def test_windio_cables_are_matched_by_price_then_by_rank_and_else_asked_about(given):
    types = {"2": TYPES["240"], "1": TYPES["95"]}
    by_price = given("plant.yaml", plant(cost=[206, 287]), types)
    by_rank = given("plant.yaml", plant(cost=[1, 2], capacity=[2, 5]), types)
    assert (
        [link[2] for link in links_of(by_price)] == [link[2] for link in links_of(by_rank)] == ["2", "1", "1"]
    )
    assert by_price.origin.warnings == () and "by their order of capacity" in warnings_of(by_rank)
    with pytest.raises(InputError, match=r"not clear which of `cables\.types`"):
        given("plant.yaml", plant(capacity=[2, 5]), types | {"3": {"capacity_mw": 40, "cost_per_m": 400}})


@pytest.mark.skipif(not ROWP.exists(), reason="the IEA 740-10 plants are not in ../shared")
@pytest.mark.parametrize(
    ("name", "published_m"),
    [("Regular", [58_533.7, 36_430.8, 44_515.4]), ("Irregular_System", [38_300.9, 32_621.5, 63_982.3])],
)
def test_the_published_networks_have_their_lengths_by_type(load, name, published_m):
    file = str(ROWP / f"ROWP_{name}.yaml")
    types = {
        size: {"capacity_mw": mw, "cost_per_m": 1} for size, mw in (("95", 30), ("240", 50), ("500", 70))
    }
    farm = load(
        site={"boundary": str(ROWP / "Site.yaml")},
        layout={"initial": file},
        cables={"substations": file, "types": types, "network": file},
    )
    assert farm.site.cabling.substations_m.tolist() == [[497_620.7, 5_730_622.0]]
    places_m = dict(zip(farm.names, farm.initial.xy_m, strict=True)) | {
        "S1": farm.site.cabling.substations_m[0]
    }
    lengths_m = dict.fromkeys(types, 0.0)
    for start, end, cable in links_of(farm):
        lengths_m[cable] += np.linalg.norm(places_m[start] - places_m[end])
    assert list(lengths_m.values()) == pytest.approx(published_m, abs=0.1)
