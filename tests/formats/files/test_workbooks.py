import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

LAYOUT = [["Layout, rev. 3", datetime.date(2024, 5, 1)], [], ["Name", "X [km]", "Y [km]", "Phase"]]
LAYOUT += [['A "1"', 1.234, 2, "one"], [7, 0.125, 1, "one"], ["C", 2, 2, "two"]]
ROSE = [["wd", "ws", "freq [%]", "ti [%]"], *([direction, 8, 0.25, 0.07] for direction in (0, 90, 180, 270))]


@pytest.fixture
def book(tmp_path):
    def book(**sheets):
        book = openpyxl.Workbook()
        book.active.append(["Notes", "on this project"])
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            for row in sheet["C2:D5"] if name == "Wind" else ():
                for cell in row:
                    cell.number_format = "0.0%"
        book.save(tmp_path / "p.xlsx")
        return "p.xlsx"

    return book


def test_the_only_sheet_with_a_table_needs_no_name(book, load):
    farm = load(layout={"initial": book(Layout=LAYOUT)})
    assert farm.names == ('A "1"', "7", "C")
    assert farm.initial.xy_m.tolist() == [[1234, 2000], [125, 1000], [2000, 2000]]


def test_layer_picks_a_sheet_and_where_its_rows(book, load, refusal):
    file = book(Layout=LAYOUT, Wind=ROSE)
    assert "2 sheets: `Layout`, `Wind`" in refusal(layout={"initial": file})
    farm = load(
        wind={"file": file, "layer": "wind"},
        layout={"initial": {"file": file, "layer": "Layout", "where": {"phase": "O*"}}},
    )
    assert (farm.count, farm.origin.warnings) == (2, ())
    assert np.allclose(farm.conditions.turbulence, 0.07)


def test_a_fault_is_named_by_its_row(book, refusal):
    assert "line 7, column X [km]" in refusal(
        layout={"initial": book(Layout=[*LAYOUT, ["D", "tbd", 1, "two"]])}
    )


def test_what_is_no_workbook_is_refused(write, refusal):
    write("l.xlsx", "x,y\n0,0\n")
    assert "not an Excel workbook" in refusal(layout={"initial": "l.xlsx"})


def save_xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    book.save(path)


def save_ods(path, sheets):
    with pd.ExcelWriter(path, engine="odf") as book:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)


@pytest.mark.parametrize(("file", "save"), [("p.xls", save_xls), ("p.ods", save_ods)])
def test_older_and_open_workbooks_read_alike(tmp_path, write, load, refusal, file, save):
    save(tmp_path / file, {"Notes": [["Notes"]], "Layout": [[], *LAYOUT], "Wind": ROSE})
    farm = load(wind={"file": file, "layer": "Wind"}, layout={"initial": {"file": file, "layer": "Layout"}})
    assert (farm.names, farm.origin.warnings) == (('A "1"', "7", "C"), ())
    assert farm.initial.xy_m.tolist() == [[1234, 2000], [125, 1000], [2000, 2000]]
    assert np.allclose(farm.conditions.turbulence, 0.07)
    left_out = {(entry["line"], entry["what"]) for entry in farm.origin.left_out}
    assert {
        (None, "the sheets `Notes`, `Wind` were not read"),
        (4, "the column `Phase` was not used"),
    } < left_out
    write(file, (tmp_path / file).read_bytes()[:1500])
    assert "damaged" in refusal(layout={"initial": file})


@pytest.mark.parametrize(
    ("file", "start"),
    [("a.pdf", b"%PDF-1.7"), ("a.rwd", b"\x02\x00\xff\x00a"), ("a.csv.gz", b"\x1f\x8b\x08")],
)
def test_another_binary_format_is_refused_with_those_that_are_read(write, refusal, file, start):
    write(file, start)
    for message in (
        refusal(wind={"file": file}),
        refusal(layout={"initial": file}),
        refusal(site={"boundary": file}),
    ):
        assert "this format is not read" in message
        assert ".ods" in message
        assert "as text" not in message
