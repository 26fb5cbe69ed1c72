"""Turn a sheet of an Excel workbook into text for the table reader."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from windscout.farm.errors import InputError
from windscout.formats.files.archives import open_zip
from windscout.formats.files.numerals import is_number
from windscout.formats.files.picking import pick_layer

WORKBOOKS = (".xlsx", ".xlsm")
_MOST_ROWS = 2**20  # as in Excel
_SAMPLE_ROWS = 200


def sheet_text(path: Path, layer: str | None) -> tuple[str, list[str]]:
    """Return a sheet's rows as lines divided by tabs. A formula gives the value saved with it."""
    import openpyxl  # slow to import

    with open_zip(path, "an Excel workbook"), path.open("rb") as file:
        try:
            with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it skips
                book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
                sheets = {sheet.title: sheet for sheet in book.worksheets}
                names = list(sheets)
                if layer is None:
                    names = [name for name in names if _holds_table(sheets[name])] or names[:1]
                name = pick_layer(names, layer, path, "sheet")
                text = io.StringIO()
                csv.writer(text, delimiter="\t", lineterminator="\n").writerows(_rows(sheets[name]))
        except (InputError, MemoryError):
            raise
        except Exception:  # openpyxl passes on whatever its parsers raise
            cause = "this is not an Excel workbook, or it is damaged"
            raise InputError(path, cause=cause, remedy="Save it again as .xlsx, or as CSV.") from None
    return text.getvalue(), [other for other in sheets if other != name]


def _holds_table(sheet: Any) -> bool:
    rows = islice(_rows(sheet), _SAMPLE_ROWS)
    return sheet.sheet_state == "visible" and any(sum(map(is_number, row)) >= 2 for row in rows)


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state too few
    for row in islice(sheet.iter_rows(), _MOST_ROWS):
        cells = [_text(cell) for cell in row]
        yield cells if any(cells) else []


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return " ".join(str(value).split())
    # A percent sign in quotes is only shown; a bare one means that the value is a fraction.
    is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    text = f"{100 * value:.15g}" if is_percent else repr(value).removesuffix(".0")
    if re.fullmatch(r"-?\d{1,3}\.\d{3}", text):
        text += "0"  # with three decimals, the point could be taken for a thousands separator
    return f"{text}%" if is_percent else text
