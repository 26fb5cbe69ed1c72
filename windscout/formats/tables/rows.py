"""Split the lines of a text into cells, and tell a row of data from a line of words."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from windscout.formats.files.numerals import is_number
from windscout.formats.files.reading import Place
from windscout.formats.tables.angles import is_angle
from windscout.formats.tables.bulk import ALIGNED, SPACES

SAMPLE_LINES = 200
COMMENT = re.compile(r"\s*(#(?!N/A|REF!|VALUE!|DIV/0|NAME\?|NUM!|##)|#{3,}(\s|$)|//)")
SURE_COMMENT = re.compile(r"\s*(#+|//)\s")

_UNIT_SEPARATOR = "\x1f"  # stands for the separator once quotes are resolved
_WKT = re.compile(
    r"(SRID=\d+;)?((multi)?(point|linestring|polygon) ?(z?m?) ?\([-+\d.e ,()]*|geometrycollection.*\))",
    re.IGNORECASE,
)
_VERTICES = re.compile(r"\([-+\d.eE ,]+\)")

csv.field_size_limit(2**30)  # a cell may hold a whole outline

Row = tuple[int, str]  # its line, and its cells joined by the joint


def find_separator(lines: list[str], known: Callable[[str], bool]) -> str:
    if stated := re.match(r'"?sep=([,;|\t])', lines[0], re.IGNORECASE):
        return stated[1]
    sample = list(islice(filter(str.strip, lines), SAMPLE_LINES))
    split = {
        mark: [split_line(line, mark) for line in sample] for mark in ("\t", ";", "|", ",", SPACES, ALIGNED)
    }
    shapes = [_VERTICES.sub("(0 0)", line) for line in sample if "(" in line]
    for mark in ("\t", ",", ";", "|"):
        if any(
            is_wkt(cell) and cell.strip()[-1] == ")" for line in shapes for cell in split_line(line, mark)
        ):
            return mark
    data = {mark: list(filter(is_data, rows)) for mark, rows in split.items()}
    most = max(map(len, data.values()))
    fitting = [mark for mark, rows in data.items() if len(rows) >= most / 2]
    for mark in ("\t", ";", "|", ","):
        if (data[mark] or not most) and any(sum(map(known, cells)) >= 2 for cells in split[mark]):
            return mark
    if not most:
        return ","
    if fitting[0] in "\t;|":
        return fitting[0]
    if len(data[ALIGNED]) < len(data[SPACES]) or len(set(map(len, data[ALIGNED]))) > 1:
        fitting = [mark for mark in fitting if mark != ALIGNED]
    # A comma may be a decimal mark, and a space part of a name: the true separator leaves the least text.
    return min(fitting, key=lambda mark: _text_cells(data[mark]) / len(data[mark]))


def read_rows(lines: list[str], separator: str, path: Path, quotes: bool) -> tuple[str, list[Row]]:
    """Return the joint between cells, and the rows that are not empty, without trailing empty cells."""
    joint = _UNIT_SEPARATOR
    rows: Iterable[Row]
    if separator == ALIGNED or (quotes and separator == SPACES):
        rows = enumerate((joint.join(split_line(line, separator)) for line in lines), 1)
    elif separator == SPACES:
        rows = enumerate((joint.join(line.split()) for line in lines), 1)
    elif quotes:
        rows = _split_quoted(lines, separator, path)
    else:
        joint, rows = separator, enumerate(lines, 1)
    blank = joint + " \t\u00a0"
    return joint, [(n, row) for n, line in rows if (row := line.rstrip(blank))]


def split_line(line: str, separator: str) -> list[str]:
    if separator == ALIGNED:
        return re.split(r"\s{2,}|\t", line.strip())
    line = line.strip().replace("\t", " ") if separator == SPACES else line
    return next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])


def cells_of(row: str, joint: str) -> list[str]:
    return [cell.strip() for cell in row.split(joint)]


def shown_text(row: str, joint: str) -> str:
    return " ".join(filter(None, cells_of(row, joint)))


def number_mask(cells: Sequence[str]) -> list[bool]:
    return [is_number(cell) or is_angle(cell) or is_wkt(cell) for cell in cells]


def is_data(cells: Sequence[str]) -> bool:
    return sum(number_mask(cells)) >= 2 or any(map(is_wkt, cells))


def is_wkt(cell: str) -> bool:
    """Return whether a cell holds a shape as well-known text."""
    return "(" in cell and bool(_WKT.fullmatch(cell.strip()))


def _text_cells(rows: list[list[str]]) -> int:
    return sum(sum(bool(cell.strip()) for cell in cells) - sum(number_mask(cells)) for cells in rows)


def _split_quoted(lines: list[str], separator: str, path: Path) -> Iterator[Row]:
    # A line break within a cell becomes a space.
    reader = csv.reader((line + " " for line in lines), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(is_data(split_line(cell, separator)) for cell in cells):
                raise csv.Error
            yield line, _UNIT_SEPARATOR.join(cells)
            line = reader.line_num + 1
    except csv.Error:
        raise Place(path, line).error("a quotation mark is not closed", "Close it or remove it.") from None
