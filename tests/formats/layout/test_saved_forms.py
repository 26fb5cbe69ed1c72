"""Houses, substations, networks and modes, as spreadsheets, GIS programs and macOS save them."""

from unicodedata import normalize

import numpy as np
import pyogrio
import pytest
import shapely
from openpyxl import Workbook
from pyproj import Transformer

from tests.formats.files.test_workbooks import save_ods, save_xls
from tests.rasters import warnings_of
from windscout.farm.errors import InputError

CORNER = np.array([500_000, 5_800_000])
SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
SITE = {"crs": "EPSG:32632", "boundary": (CORNER + 2666 * np.array(SQUARE)).tolist()}
THREE = [[900, 100], [1800, 100], [2600, 1800]]
TYPES = {"95": {"capacity_mw": 10, "cost_per_m": 206}, "240": {"capacity_mw": 25, "cost_per_m": 287}}
LINKS = [("T1", "S1", "240"), ("T2", "T1", "95"), ("T3", "T2", "95")]
SYSTEMS = {"shp": "EPSG:3035", "gpkg": "EPSG:25833", "geojson": "EPSG:4326", "kml": "EPSG:4326"}
LOUD = {"file": "nrel_5MW", "sound_power": 106}
CURVE = "wind_speed,power_kw,thrust_coefficient\n3,0,0.8\n8,1200,0.7\n12,4000,0.5\n25,4000,0.1\n"


@pytest.fixture(params=["xlsx", "xls", "ods"])
def book(request, tmp_path):
    def book(**sheets):
        path = tmp_path / f"book.{request.param}"
        if request.param == "xlsx":
            workbook = Workbook(write_only=True)
            for name, rows in sheets.items():
                sheet = workbook.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            workbook.save(path)
        else:
            (save_xls if request.param == "xls" else save_ods)(path, sheets)
        return path.name

    return book


@pytest.fixture
def layer(tmp_path):
    def layer(suffix, shapes, **fields):
        """Save shapes, given in metres from the site's corner, in another system than the site's."""
        convert = Transformer.from_crs(SITE["crs"], SYSTEMS[suffix], always_xy=True).transform
        moved = shapely.transform(shapes, lambda xy: np.column_stack(convert(*(xy + CORNER).T)))
        cells = [np.array(each, object if isinstance(each[0], str) else float) for each in fields.values()]
        path = tmp_path / f"layer.{suffix}"
        kind = {"geometry_type": moved[0].geom_type, "driver": "KML" if suffix == "kml" else None}
        pyogrio.raw.write(path, shapely.to_wkb(moved), cells, list(fields), crs=SYSTEMS[suffix], **kind)
        return path.name

    return layer


@pytest.fixture
def wired(load):
    def wired(network):
        cables = {"substations": [CORNER.tolist()], "types": TYPES, "network": network}
        return load(site=SITE, layout={"initial": (CORNER + THREE).tolist()}, cables=cables)

    return wired


@pytest.fixture
def with_modes(load, write):
    def with_modes(layout):
        write("quiet.csv", CURVE)
        modes = {name: {"file": "quiet.csv", "sound_power": 100} for name in ("98.0", "104.5", "NM 2")}
        turbine = LOUD | {"modes": modes}
        return load(turbine=turbine, layout={"initial": layout})

    return with_modes


def links_of(farm):
    return [(*link.ends, link.cable.name) for link in farm.site.cabling.network]


def layout_rows(heading, cells):
    return [["Name", "X", "Y", heading], *([f"T{i + 1}", *THREE[i], cell] for i, cell in enumerate(cells))]


@pytest.mark.parametrize(
    "headings", [("Limit (day)", "Limit (night)"), ("Tag", "Nacht"), ("Day\nlimit", "Night [dB(A)]")]
)
def test_limits_of_houses_under_the_headings_that_people_write(load, book, headings):
    rows = [["Name", "X", "Y", *headings], ["Mill", 3000, 0, 55, 42.5], ["Inn", 3100, 0, "50 dB(A)", 40]]
    houses = load(turbine=LOUD, site={"houses": book(Houses=rows)}).site.houses
    assert houses.limit_dba.tolist() == [[55, 50], [42.5, 40]]


@pytest.mark.parametrize("heading", ["Night-time limit", "LAeq 22-6 h [dB]", "Nachtwert"])
def test_a_column_that_looks_like_a_limit_is_not_passed_over_in_silence(load, write, heading):
    write("houses.csv", f"name,x,y,{heading}\nMill,3000,0,40\n")
    assert f"`{heading}` was not used" in warnings_of(load(turbine=LOUD, site={"houses": "houses.csv"}))


def test_the_sheet_of_links_is_found_though_it_has_no_numbers(wired, book):
    sheets = {"Notes": [["Revision", 3]], "Layout": layout_rows("Hub", [90] * 3)}
    assert links_of(wired(book(**sheets, Links=[["From", "To", "Cable"], *LINKS]))) == LINKS


def test_modes_that_a_spreadsheet_has_made_numbers_of(with_modes, book):
    farm = with_modes(book(Layout=layout_rows("Mode (night)", [98, "104,5", "nm2"])))
    assert [night for _, night in farm.initial.modes] == ["98.0", "104.5", "NM 2"]


@pytest.mark.parametrize("heading", ["mode", "Sound mode 22-6 h", "Night"])
def test_a_column_that_looks_like_modes_is_named_even_without_houses(with_modes, write, heading):
    write("layout.csv", f"name,x,y,{heading}\nT1,900,100,NM 2\n")
    assert f"the column `{heading}` was not used" in warnings_of(with_modes("layout.csv"))


def test_nodes_whose_zeros_a_spreadsheet_has_dropped(load, write):
    write("layout.csv", "name,x,y\n01,900,100\n02,1800,100\n")
    write("links.csv", "from,to,cable\n1,S1,240\n2,1,95\n")
    cables = {"substations": [[0, 0]], "types": TYPES, "network": "links.csv"}
    farm = load(layout={"initial": "layout.csv"}, cables=cables)
    assert links_of(farm) == [("01", "S1", "240"), ("02", "01", "95")]


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize("suffix", SYSTEMS)
def test_attributes_count_though_a_shapefile_cuts_their_names(load, layer, suffix):
    points = shapely.points([[3000, 0], [3500, 0]])
    fields = {"substation_name": ["Süd", "Nord"], "night_limit": [42.5, 40], "feeder_limit": [4, 6]}
    file = layer(suffix, points, **fields)
    farm = load(turbine=LOUD, site=SITE | {"houses": file}, cables={"substations": file, "types": TYPES})
    assert farm.site.houses.limit_dba[1].tolist() == [42.5, 40]
    assert farm.site.houses.xy_m - CORNER == pytest.approx(shapely.get_coordinates(points), abs=0.01)
    assert [each.max_feeders for each in farm.site.cabling.substations] == [4, 6]


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_names_that_were_cut_alike_are_asked_about(load, layer):
    file = layer("shp", shapely.points([[3000, 0]]), noise_limit_day=[55], noise_limit_night=[40])
    said = warnings_of(load(turbine=LOUD, site=SITE | {"houses": file}))
    assert "`noise_limi` was not used" in said and "`noise_li_1` was not used" in said
    chosen = {"file": file, "columns": {"day": "noise_limi", "night": "noise_li_1"}}
    farm = load(turbine=LOUD, site=SITE | {"houses": chosen})
    assert farm.site.houses.limit_dba.tolist() == [[55], [40]] and farm.origin.warnings == ()


@pytest.mark.parametrize("suffix", SYSTEMS)
def test_a_network_of_lines_that_name_their_ends(wired, layer, suffix):
    paths = [[[0, 0], [200, 300], [600, 300], THREE[0]], THREE[1::-1], THREE[:0:-1]]
    starts, ends, cables = zip(*LINKS, strict=True)
    lines = np.array([shapely.LineString(path) for path in paths])
    farm = wired(layer(suffix, lines, **{"from": starts, "to": ends, "cable": list(map(int, cables))}))
    assert links_of(farm) == LINKS and farm.origin.warnings == ()
    bends_m = farm.site.cabling.network[0].bends_m - CORNER
    assert bends_m == pytest.approx(np.array([[600, 300], [200, 300]]), abs=0.01)


def test_a_network_of_bare_lines_joins_the_nodes_that_they_meet(wired, layer):
    feeder, string = [THREE[0], [400, 300], [10, 10]], [THREE[2], [1815, 100], THREE[1], THREE[0]]
    lines = np.array([shapely.LineString(feeder), shapely.LineString(string)])
    farm = wired(layer("gpkg", lines, cable=[240, 95]))
    assert links_of(farm) == [LINKS[0], LINKS[2], LINKS[1]]
    assert [len(link.bends_m) for link in farm.site.cabling.network] == [1, 1, 0]
    with pytest.raises(InputError, match="feature 1 ends 100 m from the nearest turbine or substation"):
        wired(layer("shp", np.array([shapely.LineString([THREE[0], [100, 0]])]), cable=[240]))


@pytest.mark.parametrize(("in_layout", "in_keys"), [("NFD", "NFC"), ("NFC", "NFD")])
def test_locks_and_pins_match_whichever_way_their_accents_are_stored(load, write, in_layout, in_keys):
    write("layout.csv", normalize(in_layout, "name,x,y,locked\nSüd,900,100,1\nHöhe,1800,100,1\nC,0,0,0\n"))
    locked, pinned = normalize(in_keys, "Süd"), normalize(in_keys, "Höhe")
    farm = load(layout={"initial": "layout.csv", "locked": [locked], "pinned": [pinned]})
    assert (farm.placement.locked, farm.placement.pinned) == ({farm.names[0]}, {farm.names[1]})
    assert farm.origin.warnings == ()
    with pytest.raises(InputError, match=f"Did you mean `{farm.names[0]}`"):
        load(layout={"initial": "layout.csv", "pinned": [normalize(in_keys, "süd")]})
    with pytest.raises(InputError, match="both locked and pinned"):
        load(layout={"initial": "layout.csv", "locked": [locked], "pinned": [farm.names[0]]})
