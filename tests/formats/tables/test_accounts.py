import pytest

from windscout.farm.errors import InputError
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.gis.coordinates import LATITUDE, LONGITUDE, X, Y
from windscout.formats.tables.columns import METRES_PER_SECOND, Column
from windscout.formats.tables.spreadsheets import as_text, as_typed
from windscout.formats.tables.tables import read_table

NAME, SPEED = Column("name"), Column("wind_speed", "speed", units=METRES_PER_SECOND)


@pytest.fixture
def reading():
    return Reading()


@pytest.fixture
def read(write, reading):
    def read(text, places=(), **keys):
        columns = (NAME, X, Y, LONGITUDE, LATITUDE, SPEED)
        return read_table(FileSpec(write("t.csv", text), **keys), reading, columns, places)

    return read


def listed(reading):
    return {(entry["line"], entry["what"]) for entry in reading.left_out}


def test_every_line_and_column_is_used_or_listed(read, reading):
    text = "Title\nname,x,y,phase,owner,\nAll,9,9,1\nA,1,2,1,me\n# moved\nname,x,y,phase,owner,\n"
    table = read(text + "B,3,4,2,me\nC,5,6,1,me\nTotal,9,12\n", where={"phase": "1"})
    assert (table.texts(NAME), table.numbers(X).tolist()) == (["A", "C"], [1, 5])
    assert listed(reading) == {
        (1, "`Title` was left out for standing above the table"),
        (2, "the columns `y`, `owner` were not used"),
        (3, "2 lines (`All 9 9 1`, `Total 9 12`) were each left out as a total"),
        (5, "`# moved` was left out as a comment"),
        (6, "`name x y phase owner` was left out as a repeated heading"),
        (7, "1 of 3 rows was left out by `where`"),
    }
    assert reading.warnings == []


def test_an_unused_column_that_means_something_is_said_unless_it_is_harmless_or_empty(read, reading):
    table = read("x,y,Rotor diameter [m],Locked,Z,hub_height,TI\n1,2,126,yes,12,,0\n")
    table.declare_harmless("elevation")
    [warning] = reading.warnings
    assert warning.endswith("line 1: the columns `Rotor diameter [m]`, `Locked` were not used.")


def test_a_row_with_a_place_is_used_and_said(read, reading):
    table = read("name,x,y\nSum,0,0\n#2,1,2\n# C,3,4\n//D,5,6\nMean,7,8\nTotal,,\n", places=(X, Y))
    assert table.texts(NAME) == ["Sum", "#2", "//D", "Mean"]
    used, comment = reading.warnings
    assert all(name in used for name in ("Sum", "#2", "//D", "Mean"))
    assert "line 4: `# C 3 4` was left out as a comment" in comment


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\nA,100,20\nB,300.5,50\nTotal,400.5,70\n",
        "name;x;y\nSumme;400,5;70\nA;100;20\nB;300,5;50\n",
        "name,x,y\nA,100,20\nB,300.5,50\nSum:,400.5,70\nAverage,200.3,35\nSource: a survey\n",
        "name,x,y\nA,100,20\nB,300.5,50\n,400.5,70\n",
    ],
)
def test_summed_coordinates_are_no_place(read, reading, text):
    table = read(text, places=(X, Y))
    assert (table.texts(NAME), table.numbers(X).tolist()) == (["A", "B"], [100, 300.5])
    assert any("left out as a total" in warning for warning in reading.warnings)


def test_a_mean_far_from_the_origin_is_told_from_a_place_beside_it(read):
    rows = "name,x,y\nA,500000,5700000\nB,501000,5701000\n"
    assert len(read(rows + "Mean,500500,5700500\n", places=(X, Y))) == 2
    assert len(read(rows + "Mean,500400,5700500\n", places=(X, Y))) == 3


def test_a_name_that_would_be_a_comment_is_written_so_that_it_reads_back(read):
    table = read(f"name,x,y\nA,0,0\n{as_text('# 2')},1,2\n", places=(X, Y))
    assert as_typed(table.texts(NAME)[1]) == "# 2"


def test_a_reader_can_use_the_lines_round_the_heading(read, reading):
    table = read("Units,mph\nspeed,x\nm/s,m\n50,50\n7,1\n")
    assert (table.preamble, table.beneath) == ([(1, ["Units", "mph"])], [(3, ["m/s", "m"])])
    table.mark_line_used(1)
    table.choose(SPEED, 0)
    table = table.lift_first_row("m")
    assert (table.heading(SPEED).text, table.numbers(SPEED).tolist()) == ("speed 50m", [7])
    assert listed(reading) == {(2, "the column `x 50m` was not used")}


@pytest.mark.parametrize(
    ("heading", "speed_ms"),
    [
        *((f"Speed {unit}", 18.52) for unit in ("(knot)", "knots", "[kt, mean]")),
        *((f"Speed {unit}", 10) for unit in ("(km/hr)", "km/hr", "(km h-1)", "(km/h at 80 m)")),
        *((f"Speed {unit}", 16.09344) for unit in ("(mi/h)", "(miles per hour)")),
        *((f"Speed {note}", 36) for note in ("(80 m)", "(Avg)", "(north boom)", "[m s**-1]", "(Ch1)")),
    ],
)
def test_units_are_converted_and_other_notes_passed_over(read, reading, heading, speed_ms):
    assert read(f"{heading};x\n36;1\n").numbers(SPEED) == pytest.approx([speed_ms])
    assert reading.warnings == []


@pytest.mark.parametrize(
    "unit", ["Bft", "m/min", "0.1 m/s", "1/10 kt", "furlongs per week", "yd s-1", "Beaufort"]
)
def test_an_unknown_unit_is_refused_and_the_remedy_works(read, unit):
    with pytest.raises(InputError, match=rf"line 1.*`{unit}` is not a known unit.*\(m/s, km/h, knots, mph\)"):
        read(f"Speed ({unit}),x\n36,1\n").numbers(SPEED)
    assert read("Speed (km/h),x\n36,1\n").numbers(SPEED) == pytest.approx([10])


@pytest.mark.parametrize(
    "note", ["WGS84", "UTM 32N", "ETRS89 / UTM zone 32N", "EPSG:25832", "Gauss-Krüger", "Irish Grid"]
)
def test_a_system_in_a_heading_is_no_unit(read, note):
    assert read(f"x ({note}),y\n36,1\n").numbers(X) == [36]


@pytest.mark.parametrize(
    ("heading", "longitude", "latitude"),
    [
        ("longitude,latitude", "3.50W", "54.51 N"),
        ("longitude,latitude", "3°30.000'W", "54°30.600'N"),
        ("longitude,latitude", "3° 30' 00\" W", "54° 30′ 36″ N"),
        ("longitude,latitude", "W 003 30.0", "N54 30.6"),
        ("longitude,latitude", "-3°30'", "54:30:36N"),
        ("longitude,latitude", '"3°30\'0,0""W"', "54-30-36N"),
        ("Longitude (W),Latitude (N)", "3.5", "54.51"),
        ("Lon °W,Lat [deg N]", "3°30'", "54.51°"),
        ("Longitude (deg W),Latitude (DMS)", "3.5", "54 30 36"),
        ("Longitude (degrees west),Latitude (N/S)", "3.5", "54.51N"),
    ],
)
def test_angles_are_read_as_charts_give_them(read, heading, longitude, latitude):
    table = read(f"name,{heading}\nA,{longitude},{latitude}\nB,{longitude},{latitude}\n")
    assert table.numbers(LONGITUDE) == pytest.approx([-3.5] * 2)
    assert table.numbers(LATITUDE) == pytest.approx([54.51] * 2)


@pytest.mark.parametrize(
    ("heading", "cell", "fault"),
    [
        ("lon", "54°30'N", "swapped"),
        ("lon", "3°75'W", "below 60"),
        ("lon", "-3.5W", "both a minus sign"),
        ("lon (W)", "-3.5", "minus sign"),
        ("lon", "3.5 O", "Write E or W"),
    ],
)
def test_an_impossible_or_doubtful_angle_is_refused(read, heading, cell, fault):
    with pytest.raises(InputError, match=f"line 2.*{fault}"):
        read(f"{heading},lat\n{cell},54\n").numbers(LONGITUDE)
