import pytest

from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.gis.coordinates import X, Y
from windscout.formats.layout.layouts import NAME
from windscout.formats.tables.tables import read_table

ROWS = "A,1000,2000,new\nB,3000,4000,old\n"


@pytest.mark.parametrize(
    ("heading", "unit_m"),
    [
        ("Name,Coordinates,,Remark\n,X,Y,", 1),
        ("Name,Coordinates,Coordinates,Remark\n,X,Y,", 1),
        ("Name,Coordinates [ft],,Remark\n,X,Y,", 0.3048),
        (",Coordinates (km),,\nName,X,Y,Remark", 1000),
        (",,Coordinates (km),\nName,X,Y,Remark", 1000),
        (",Coordinates (km),,\nName,X [m],Y [m],Remark", 1),
        ("Layout of May\nName,Position (UTM 32N),,Remark\n,Easting,Northing,\n,ft,ft,", 0.3048),
        ("Name,X,Y,Remark\n,ft,ft,", 0.3048),
        ("Layout (draft)\nName,X,Y,Remark", 1),
        ("Name,North Field\nLabel,X,Y,Remark", 1),
        (",,,Distance to the road [km]\nName,X,Y,Remark", 1),
    ],
)
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_names_and_units_are_read_from_both_rows(write, heading, unit_m, separator):
    path = write("t.csv", f"{heading}\n{ROWS}".replace(",", separator))
    table = read_table(FileSpec(path), Reading(), (NAME, X, Y), (X, Y))
    assert table.texts(NAME) == ["A", "B"]
    assert table.numbers(X) == pytest.approx([1000 * unit_m, 3000 * unit_m])
    assert table.numbers(Y) == pytest.approx([2000 * unit_m, 4000 * unit_m])


def test_a_heading_of_two_rows_may_be_repeated_on_each_page(write):
    path = write("t.csv", "Name,Position,\n,X,Y\nA,1,2\nName,Position,\n,X,Y\nB,3,4\n")
    assert read_table(FileSpec(path), Reading(), (NAME, X, Y), (X, Y)).texts(NAME) == ["A", "B"]
