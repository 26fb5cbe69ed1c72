import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windscout.farm.errors import InputError
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.gis.coordinates import X, Y
from windscout.formats.layout.layouts import NAME
from windscout.formats.tables.tables import read_table

CLEAN = "name,x,y\nØ1,1500.5,-20\nB,2500,6151447.25\n"
SAVED = {
    "clean": CLEAN,
    "semicolons": "name;x;y\nØ1;1500,5;-20\nB;2500;6151447,25\n",
    "german thousands": "name;x;y\nØ1;1.500,5;-20\nB;2.500;6.151.447,25\n",
    "french thousands": "name\tx\ty\nØ1\t1\u202f500,5\t−20\nB\t2 500\t6 151 447,25\n",
    "swiss thousands": "name;x;y\nØ1;1'500.5;-20\nB;2'500;6'151'447.25\n",
    "quoted thousands": 'name,x,y\nØ1,"1,500.5",-20\nB,"2,500","6,151,447.25"\n',
    "quoted decimal commas": 'name,x,y\nØ1,"1500,5",-20\nB,2500,"6151447,25"\n',
    "spaces": "# name x [m] y [m]\n  Ø1  1500.5 -20\n   B 2500   6151447.25\n",
    "spaces and decimal commas": "name x y\nØ1 1500,5 -20,0\nB 2500,0 6151447,25\n",
    "aligned": "Turbine name   X coord   Y coord\nØ1    1500.5   -20\nB    2500   6151447.25\n",
    "markdown": "| name | x | y |\n|---|---|---|\n| Ø1 | 1500.5 | -20 |\n| B | 2500 | 6151447.25 |\n",
    "stated separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "titles": "Layout, final\nHub height,90,Rotor,126\n\n" + CLEAN,
    "units row": "name,x,y\n,km,m\nØ1,1.5005,-20\nB,2.5,6151447.25\n",
    "units in headings": "LABEL,Easting (km),northing_m\nØ1,1.5005,-20\nB,2.5,6151447.25\n",
    "units in cells": "name,x,y\nØ1,1500.5 m,-20m\nB,2.5 km,6151447.25 m\n",
    "total": CLEAN + "\nTotal,4000.5,6151427.25\n",
    "total without a label": CLEAN + ",4000.5,\n",
    "remark": CLEAN + "Source: survey of May,,\n",
    "empty rows and columns": ",,,,\n,name,,x,y,\n,Ø1,,1500.5,-20,\n,,,,,\n,B,,2500,6151447.25,\n",
    "heading repeated": "name,x,y\nØ1,1500.5,-20\nname,x,y\nB,2500,6151447.25",
    "notes": 'name,x,y,note\nØ1,1500.5,-20,"moved,\nagain"\nB,2500,6151447.25\n',
    "side sums": "name,x,y,,\nØ1,1500.5,-20,,77\nB,2500,6151447.25,,\n",
    "no headings": "Ø1\t1500.5\t-20\tMy farm\nB\t2500\t6151447.25\tMy farm\n",
}


def read(path, **columns):
    table = read_table(FileSpec(path, columns=columns), Reading(), (NAME, X, Y))
    table.assume_order(X, Y, label=NAME)
    return table


@pytest.mark.parametrize("kind", SAVED)
def test_a_table_as_people_save_it_reads_like_the_clean_one(write, kind):
    table = read(write("t.csv", SAVED[kind]))
    assert table.numbers(X) == pytest.approx([1500.5, 2500], rel=1e-14)
    assert table.numbers(Y).tolist() == [-20, 6151447.25]
    assert table.texts(NAME) == ["Ø1", "B"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x;y\n1.234;5\n7;8", "line 2, column x: `1.234` may be 1.234 or 1234"),
        ('x,y\n7,8\n"1,234",5', "line 3, column x: `1,234` may be"),
        ("x,y\n1,5,2,5\n3,5,4,5", "line 2: the row has 4 cells"),
        ("name x y\nA 10 20\nB 7 30 40", "line 3: the row has 4 cells"),
        ("x,easting,y\n1,2,3", "several columns could be x: x, easting"),
        ("1,100,200\n2,300,400", "no headings"),
        ("east of us,north of us\n1,2", "no column x among `east of us`"),
        ("name,x,y\nA,,\nB,3,4", "line 2, column x: the cell is empty"),
        ("name,x,y\nA,#DIV/0!,#DIV/0!\nB,3,4", "line 2, column x"),
        ("name,x,y\nTurbine 1,3,4\nTurbine 2,,", "line 3, column x: the cell is empty"),
        ("x,y\n1,2\n3,4\n,77", "line 4, column x: the cell is empty"),
        ('title\n\nx,y,note\n1,2,"a\nb"\n\nNaN,4', "line 7, column x: `NaN` is not a finite number"),
        ("name,x,y\nA,1,2\nB 3 4", "line 3, column x"),
        ("name,x,y\nA,1,2\nB;3;4\nC,5,6", "line 3, column x"),
        ("x,y\n1,2\n#N/A,4", "line 3"),
        ("time,x,y\n2020-01-01,fault,fault\n2020-01-02,3,4", "line 2, column x: `fault` is not a number"),
        ("x,y\n1_0,2", "not a number"),
        ('name,x,y\n"A,1,2\nB,3,4\nC,5,6', "line 2: a quotation mark is not closed"),
        ("x,y\n", "no rows"),
        (b"PK\x03\x04abc", "workbook"),
    ],
)
def test_what_is_faulty_or_ambiguous_is_refused_at_its_place(write, text, message):
    with pytest.raises(InputError, match=message):
        read(write("t.csv", text)).numbers(X)


def test_columns_are_chosen_by_heading_or_by_number(write):
    table = read(write("t.csv", "Old,New E,x,N\n1,2,3,4"), x="new e", y="4")
    assert (table.numbers(X), table.numbers(Y)) == (2, 4)


@pytest.mark.parametrize(
    ("columns", "message"), [({"x": "9"}, "from 1 to 3"), ({"nmae": "1"}, "mean `name`")]
)
def test_a_choice_of_columns_that_fits_nothing_is_refused(write, columns, message):
    with pytest.raises(InputError, match=message):
        read(write("t.csv", CLEAN), **columns)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), (" ", ".")])
def test_a_long_table_keeps_every_digit_and_line(write, separator, mark):
    xy = np.random.default_rng(0).uniform(-1e6, 1e6, (2000, 2))
    rows = [f"{i:05d}{separator}{x}{separator}{y}".replace(".", mark) for i, (x, y) in enumerate(xy)]
    table = read(write("t.csv", "\n\n".join([separator.join(["name", "x", "y"]), *rows])))
    assert table.numbers(Y).tolist() == xy[:, 1].tolist()
    assert (table.texts(NAME)[7], table.lines[-1]) == ("00007", 4001)


def test_any_text_gives_finite_numbers_or_an_input_error(write):
    pieces = [
        "x",
        "y",
        "name",
        "Total",
        "1",
        "2.5",
        "e9",
        "-",
        ",",
        ",",
        ";",
        "\t",
        " ",
        "  ",
        "\n",
        "\n",
        '"',
        "#",
    ]

    @settings(max_examples=300)
    @given(st.sampled_from(["", "x,y\n", "x y\n1 2\n"]), st.lists(st.sampled_from(pieces), max_size=30))
    def check(start, parts):
        with contextlib.suppress(InputError):
            table = read(write("t.csv", start + "".join(parts)))
            assert np.isfinite(table.numbers(X)).sum() == len(table)

    check()
