"""Turn a sheet of a workbook into text for the table reader."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

from windscout.farm.errors import InputError
from windscout.formats.files.archives import open_zip
from windscout.formats.files.numerals import is_number
from windscout.formats.files.picking import pick_layer

UNFORMATTED = (".xls", ".xlsb", ".ods")  # pandas gives their values, but not that 0.07 is shown as 7%
WORKBOOKS = (".xlsx", ".xlsm", *UNFORMATTED)
_MOST_ROWS = 2**20  # as in Excel
_SAMPLE_ROWS = 200


class _Sheet(NamedTuple):
    is_visible: bool
    rows: Callable[[], Iterable[list[str]]]


def sheet_text(
    path: Path, layer: str | None, is_heading: Callable[[str], bool] | None = None
) -> tuple[str, list[str]]:
    """Return a sheet's rows as lines divided by tabs, and the names of the other sheets.

    A formula gives the value saved with it. Without `layer`, the sheet is the one with a table: with numbers
    side by side, or with such headings if `is_heading` is given.
    """
    suffix = path.suffix.lower()
    kind = "an OpenDocument spreadsheet" if suffix == ".ods" else "an Excel workbook"
    with nullcontext() if suffix == ".xls" else open_zip(path, kind), path.open("rb") as file:
        try:
            with warnings.catch_warnings(action="ignore"):  # of styles and extensions that are skipped
                sheets = _open_with_pandas(file) if suffix in UNFORMATTED else _open_with_openpyxl(file)
                names = list(sheets)
                if layer is None and len(names) > 1:
                    names = _find_tables(sheets, is_heading)
                name = pick_layer(names, layer, path, "sheet")
                text = io.StringIO()
                rows = (cells if any(cells) else [] for cells in sheets[name].rows())
                csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
        except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # whatever the parsers raise, and calamine's panic is no Exception
            remedy = "Open it in a spreadsheet program, and save it again as .xlsx or as CSV."
            raise InputError(path, cause=f"this is not {kind}, or it is damaged", remedy=remedy) from None
    return text.getvalue(), [other for other in sheets if other != name]


def _find_tables(sheets: dict[str, _Sheet], is_heading: Callable[[str], bool] | None) -> list[str]:
    """Return the visible sheets that look most like the wanted table, or else the first sheet."""
    samples = {name: list(islice(s.rows(), _SAMPLE_ROWS)) for name, s in sheets.items() if s.is_visible}
    signs: list[Callable[[str], bool]] = [is_heading, bool] if is_heading else [is_number]
    for sign in signs:
        if names := [name for name, rows in samples.items() if any(sum(map(sign, row)) >= 2 for row in rows)]:
            return names
    return list(sheets)[:1]


def _open_with_openpyxl(file: IO[bytes]) -> dict[str, _Sheet]:
    import openpyxl  # slow to import

    def rows(sheet: Any) -> Iterator[list[str]]:
        sheet.reset_dimensions()  # some programs state too few
        for row in islice(sheet.iter_rows(), _MOST_ROWS):
            yield [_text(cell.value, cell.number_format or "") for cell in row]

    book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    return {
        sheet.title: _Sheet(sheet.sheet_state == "visible", partial(rows, sheet)) for sheet in book.worksheets
    }


def _open_with_pandas(file: IO[bytes]) -> dict[str, _Sheet]:
    import pandas as pd  # slow to import
    from python_calamine import SheetVisibleEnum

    def rows(name: str) -> Iterator[list[str]]:
        for row in book.parse(name, header=None, dtype=object, na_filter=False).to_numpy():
            yield [_text(value) for value in row]

    book = pd.ExcelFile(file, engine="calamine")
    visible = [sheet.name for sheet in book.book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    return {name: _Sheet(name in visible, partial(rows, name)) for name in book.sheet_names}


def _text(value: Any, number_format: str = "") -> str:
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return " ".join(str(value).split())
    # A percent sign in quotes is only shown; a bare one means that the value is a fraction.
    is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
    text = f"{100 * value:.15g}" if is_percent else repr(value).removesuffix(".0")
    if re.fullmatch(r"-?\d{1,3}\.\d{3}", text):
        text += "0"  # with three decimals, the point could be taken for a thousands separator
    return f"{text}%" if is_percent else text
