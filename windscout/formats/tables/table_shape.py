"""Find the table in a text: its separator, its heading, and the lines that are its rows."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from string import digits

from windscout.formats.files.numerals import is_number, parse_numeral
from windscout.formats.files.reading import Place
from windscout.formats.tables.accounts import Passed
from windscout.formats.tables.angles import is_angle
from windscout.formats.tables.bulk import ALIGNED, SPACES, Bulk, split_bulk
from windscout.formats.tables.columns import Column, Heading, key_of

_UNIT_SEPARATOR = "\x1f"  # stands for the separator once quotes are resolved
_SAMPLE_LINES = 200
_LONG_LETTERS = 500_000
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sums?|summe|gesamt|totale|totaal|totalt|suma|somme|i alt|mean|average|avg"
    r"|all( sectors| directions)?|σ|∑)\s*(\(.*\))?\s*:?",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"\s*(#(?!N/A|REF!|VALUE!|DIV/0|NAME\?|NUM!|##)|#{3,}(\s|$)|//)")
_SURE_COMMENT = re.compile(r"\s*(#+|//)\s")
_WKT = re.compile(
    r"(SRID=\d+;)?((multi)?(point|linestring|polygon) ?(z?m?) ?\([-+\d.e ,()]*|geometrycollection.*\))",
    re.IGNORECASE,
)
_VERTICES = re.compile(r"\([-+\d.eE ,]+\)")
_CLOCK = re.compile(r"\d:\d\d")
_MISSING = (
    "",
    "nan",
    "na",
    "null",
    "none",
    "inf",
    "tbd",
    "err",
    "error",
    "calm",
    "windstille",
    "vrb",
    "variable",
)
_STAMP = re.compile(r"\d+[-/.]\w+[-/.]\d|\d\d?:\d\d")

csv.field_size_limit(2**30)  # a cell may hold a whole outline

Row = tuple[int, str]  # its line, and its cells joined by the joint


@dataclass(frozen=True)
class Shape:
    """A table's headings and rows, without the titles, comments and totals round them."""

    separator: str  # as in the file
    joint: str  # between the cells of `rows`, and in no cell
    headings: tuple[Heading, ...]  # empty where the table has none
    heading_line: int | None
    padded_width: int  # of the heading, with the empty cells that a spreadsheet puts after it
    rows: list[Row]
    preamble: tuple[Row, ...] = ()  # the lines above the heading
    beneath: tuple[Row, ...] = ()  # those between the heading and the rows
    passed: tuple[Passed, ...] = ()  # every line that is neither heading nor row
    doubtful: tuple[Row, ...] = ()  # rows that look like comments or totals, but have a place
    blank_lines: tuple[int, ...] = ()
    bulk: Bulk | None = None  # the rows of a long table that are not in `rows`

    @property
    def width(self) -> int:
        """The number of headings, or else that of the cells which most rows have."""
        if self.headings or self.bulk:
            return self.bulk.width if self.bulk else len(self.headings)
        widths = Counter(row.count(self.joint) + 1 for _, row in self.rows)
        return max(sorted(widths), key=widths.__getitem__)


def find_shape(text: str, path: Path, known: Callable[[str], bool], places: Sequence[Column] = ()) -> Shape:
    """Find the table in a text. `known` says whether a cell is a heading that the reader looks for.

    A row with numbers in two of the columns `places` is never a total, and a comment only after `# `.
    """
    if not places and len(text) > _LONG_LETTERS and (shape := _find_long_shape(text, path, known)):
        return shape
    lines = text.split("\n")
    separator = _find_separator(lines, known)
    joint, rows = _read_rows(lines, separator, path, quotes='"' in text)
    return _sort_lines(dict(enumerate(lines, 1)), rows, separator, joint, known, places)


def _find_long_shape(text: str, path: Path, known: Callable[[str], bool]) -> Shape | None:
    """Find a long table's shape from its first, last and odd lines. Return None if all must be looked at."""
    head = re.match(rf"(?:\s*+[^\n]*+\n){{{3 * _SAMPLE_LINES}}}", text)
    if not head or head[0].count('"') % 2:
        return None
    lines = head[0].split("\n")[:-1]
    separator = _find_separator(lines, known)
    joint, rows = _read_rows(lines, separator, path, quotes='"' in head[0])
    top = _sort_lines(dict(enumerate(lines, 1)), rows, separator, joint, known)
    if len(top.rows) < _SAMPLE_LINES:
        return None
    headings = [lines[n - 1] for n in (top.heading_line, *(n for n, _ in top.beneath)) if n]
    if not (parts := split_bulk(text[head.end() :], len(lines) + 1, separator, top.width, headings)):
        return None
    bulk, odd = parts
    _, later = _read_rows([line for _, line in odd], separator, path, quotes='"' in head[0])
    rows += [(odd[k - 1][0], row) for k, row in later]
    if any(not _cells(row, joint)[0] for _, row in rows[-20:]) and _cells(top.rows[0][1], joint)[0]:
        return None  # this may be a total without a label, which only all the rows can show
    numbered = dict(enumerate(lines, 1)) | dict(odd)
    return replace(_sort_lines(numbered, rows, separator, joint, known), bulk=bulk)


def _sort_lines(
    lines: dict[int, str],
    rows: list[Row],
    separator: str,
    joint: str,
    known: Callable[[str], bool],
    places: Sequence[Column] = (),
) -> Shape:
    """Sort the lines into heading, rows and the rest. `rows` are those of `lines` that are not empty."""
    sample = [_cells(row, joint) for _, row in rows[:_SAMPLE_LINES]]
    at, first = _heading_and_first_row(sample, known)
    headings: tuple[Heading, ...] = ()
    if at is not None:
        names = sample[at]
        if separator == SPACES and first < len(sample):
            names = _spaced_heading(lines[rows[at][0]], names, len(sample[first]))
        beneath = sample[at + 1 : first]
        headings = tuple(
            Heading.of(name, [cells[i] for cells in beneath if i < len(cells)])
            for i, name in enumerate(names)
        )
    start = first if at is None else at
    passed = []
    for i, ((line, row), cells) in enumerate(zip(rows[:first], sample, strict=False)):
        is_like_row = first < len(sample) and _number_mask(cells) == _number_mask(sample[first])
        if i < start:
            passed.append(Passed(line, _shown(row, joint), "for standing above the table", is_like_row))
        elif i > start and _COMMENT.match(row):
            passed.append(Passed(line, _shown(row, joint), "as a comment"))
    repeats = {row for _, row in rows[start:first]}
    passed += [
        Passed(n, _shown(row, joint), "as a repeated heading") for n, row in rows[first:] if row in repeats
    ]
    sieve = _Sieve(joint, separator, _place_columns(headings, places), passed, [])
    body = sieve.without_totals(
        sieve.without_comments([row for row in rows[first:] if row[1] not in repeats])
    )
    heading_line = None if at is None else rows[at][0]
    padded_width = len(_split(lines[heading_line], separator)) if heading_line else 0
    blank = f'{separator} \t\u00a0"'
    return Shape(
        *(separator, joint, headings, heading_line, padded_width, body),
        preamble=tuple(rows[:start]),
        beneath=tuple(rows[start + 1 : first]),
        passed=tuple(passed),
        doubtful=tuple(sieve.doubtful),
        blank_lines=tuple(n for n, line in lines.items() if not line.strip(blank)),
    )


def _place_columns(headings: Sequence[Heading], places: Sequence[Column]) -> Sequence[int] | None:
    """Return the columns that give a row its place. None stands for any, where the headings do not say."""
    found = [i for i, heading in enumerate(headings) if any(column.rank(heading) for column in places)]
    return None if places and len(found) < 2 else found


def find_shape_of_names(text: str, path: Path, known: Callable[[str], bool]) -> Shape:
    """Find a table whose rows need hold no number. Its heading is the first line with two known cells."""
    lines = text.split("\n")
    sample = list(islice(filter(str.strip, lines), _SAMPLE_LINES))
    marks = ("\t", ";", "|", ",", ALIGNED, SPACES)
    headed = (mark for mark in marks if any(sum(map(known, _split(line, mark))) >= 2 for line in sample))
    divided = (
        mark for mark in marks if 2 * sum(len(_split(line, mark)) > 1 for line in sample) > len(sample)
    )
    separator = next(headed, None) or next(divided, ",")
    joint, rows = _read_rows(lines, separator, path, quotes='"' in text)
    scores = [sum(map(known, _cells(row, joint))) for _, row in rows[:_SAMPLE_LINES]]
    start = scores.index(max(scores)) + 1 if max(scores, default=0) >= 2 else 0
    line, heading = rows[start - 1] if start else (None, "")
    passed = [Passed(n, _shown(row, joint), "for standing above the table") for n, row in rows[:start][:-1]]
    wanted, body = [i for i, cell in enumerate(_cells(heading, joint)) if known(cell)], list[Row]()
    for n, row in rows[start:]:
        cells = _cells(row, joint)
        filled = [cell for cell in cells if key_of(cell)]
        named = [cells[i] for i in wanted if i < len(cells) and key_of(cells[i])]
        is_total = bool(filled and _TOTAL.fullmatch(filled[0])) and len(named) < max(len(wanted), 2)
        are_units = bool(wanted) and not body and all(cell[0] in "[(" for cell in named)
        if row == heading or not filled or _SURE_COMMENT.match(row) or is_total or are_units:
            passed.append(Passed(n, _shown(row, joint), "as a comment, a total or part of a heading"))
        elif len(filled) == 1 and " " in filled[0]:
            passed.append(Passed(n, _shown(row, joint), "as a remark", matters=True))
        else:
            body.append((n, row))
    headings = tuple(map(Heading.of, _cells(heading, joint))) if line else ()
    padded_width = len(_split(lines[line - 1], separator)) if line else 0
    return Shape(separator, joint, headings, line, padded_width, body, passed=tuple(passed))


def every_row(text: str, path: Path) -> Shape:
    """Return all the lines as rows, without seeking a heading: a matrix's heading may be numbers."""
    lines = text.split("\n")
    separator = _find_separator(lines, lambda _: False)
    joint, rows = _read_rows(lines, separator, path, quotes='"' in text)
    return Shape(separator, joint, (), None, 0, rows)


def _cells(row: str, joint: str) -> list[str]:
    return [cell.strip() for cell in row.split(joint)]


def _shown(row: str, joint: str) -> str:
    return " ".join(filter(None, _cells(row, joint)))


def _number_mask(cells: Sequence[str]) -> list[bool]:
    return [is_number(cell) or is_angle(cell) or is_wkt(cell) for cell in cells]


def _is_data(cells: Sequence[str]) -> bool:
    return sum(_number_mask(cells)) >= 2 or any(map(is_wkt, cells))


def is_wkt(cell: str) -> bool:
    """Return whether a cell holds a shape as well-known text."""
    return "(" in cell and bool(_WKT.fullmatch(cell.strip()))


def _split(line: str, separator: str) -> list[str]:
    if separator == ALIGNED:
        return re.split(r"\s{2,}|\t", line.strip())
    line = line.strip().replace("\t", " ") if separator == SPACES else line
    return next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])


def _find_separator(lines: list[str], known: Callable[[str], bool]) -> str:
    if stated := re.match(r'"?sep=([,;|\t])', lines[0], re.IGNORECASE):
        return stated[1]
    sample = list(islice(filter(str.strip, lines), _SAMPLE_LINES))
    split = {mark: [_split(line, mark) for line in sample] for mark in ("\t", ";", "|", ",", SPACES, ALIGNED)}
    shapes = [_VERTICES.sub("(0 0)", line) for line in sample if "(" in line]
    for mark in ("\t", ",", ";", "|"):
        if any(is_wkt(cell) and cell.strip()[-1] == ")" for line in shapes for cell in _split(line, mark)):
            return mark
    data = {mark: list(filter(_is_data, rows)) for mark, rows in split.items()}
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


def _text_cells(rows: list[list[str]]) -> int:
    return sum(sum(bool(cell.strip()) for cell in cells) - sum(_number_mask(cells)) for cells in rows)


def _read_rows(lines: list[str], separator: str, path: Path, quotes: bool) -> tuple[str, list[Row]]:
    """Return the joint between cells, and the rows that are not empty, without trailing empty cells."""
    joint = _UNIT_SEPARATOR
    rows: Iterable[Row]
    if separator == ALIGNED or (quotes and separator == SPACES):
        rows = enumerate((joint.join(_split(line, separator)) for line in lines), 1)
    elif separator == SPACES:
        rows = enumerate((joint.join(line.split()) for line in lines), 1)
    elif quotes:
        rows = _split_quoted(lines, separator, path)
    else:
        joint, rows = separator, enumerate(lines, 1)
    blank = joint + " \t\u00a0"
    return joint, [(n, row) for n, line in rows if (row := line.rstrip(blank))]


def _split_quoted(lines: list[str], separator: str, path: Path) -> Iterator[Row]:
    # A line break within a cell becomes a space.
    reader = csv.reader((line + " " for line in lines), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_is_data(_split(cell, separator)) for cell in cells):
                raise csv.Error
            yield line, _UNIT_SEPARATOR.join(cells)
            line = reader.line_num + 1
    except csv.Error:
        raise Place(path, line).error("a quotation mark is not closed", "Close it or remove it.") from None


def _heading_and_first_row(sample: list[list[str]], known: Callable[[str], bool]) -> tuple[int | None, int]:
    """Return the index of the heading, if there is one, and that of the first row of data."""
    scores = [0 if _is_data(cells) else sum(map(known, cells)) for cells in sample]
    data = [i for i, cells in enumerate(sample) if _is_data(cells)]
    at = scores.index(max(scores)) if max(scores, default=0) >= 2 else None
    if at is None and len(data) > 1 and _heads_numbers(sample[data[0]], sample[data[1]], known):
        at = data[0]
    first = next((i for i in data if at is None or i > at), len(sample))
    if at is None and 0 < first < len(sample) and any(map(is_wkt, sample[first])):
        at = first - 1  # which may be a single word
    if at is None:
        at = _unknown_heading(sample[:first], scores)
    if at is None:
        # A faulty first row must be reported, not taken for a title.
        while 0 < first < len(sample) and _may_be_row(sample[first - 1], sample[first]):
            first -= 1
        return None, first
    numeric = _number_mask(sample[first]) if first < len(sample) else []
    return at, next((i for i in range(at + 1, first) if not _is_subheading(sample[i], numeric)), first)


def _heads_numbers(cells: list[str], below: list[str], known: Callable[[str], bool]) -> bool:
    """Return whether a row is a heading, though it holds numbers, such as the frequencies of octaves."""
    pairs = zip(cells, _number_mask(cells), _number_mask(below), strict=False)
    return sum(known(cell) for cell, is_numeric, has_number in pairs if has_number and not is_numeric) >= 2


def _unknown_heading(above: list[list[str]], scores: list[int]) -> int | None:
    widths = [0 if any(_number_mask(cells)) else sum(map(bool, cells)) for cells in above]
    best = max(range(len(above)), key=lambda i: (widths[i] >= 2, scores[i], widths[i]), default=None)
    return best if best is not None and widths[best] >= 2 else None


def _may_be_row(cells: list[str], row: list[str]) -> bool:
    return any(_number_mask(cells)) and len(cells) >= len(row) - 1


def _is_subheading(cells: list[str], numeric: list[bool]) -> bool:
    """Return whether a row holds units or remarks, rather than being a first row that lacks its numbers."""
    if _COMMENT.match(cells[0]) or not any(map(key_of, cells)):
        return True
    if any(map(_STAMP.match, cells)):
        return False
    above_numbers = [cell for cell, number in zip(cells, numeric, strict=False) if number and cell[:1] != "#"]
    return not any(_number_mask(cells)) and any(key_of(cell) not in _MISSING for cell in above_numbers)


def _spaced_heading(line: str, words: list[str], width: int) -> list[str]:
    """Split the heading of a space-divided table into `width` names, which may hold spaces themselves."""
    bare = line.strip().lstrip("#/ ")
    with_units = re.split(r"\s+(?![\s\[(])(?![^\[(]*[\])])", bare)
    for names in (with_units, _split(bare, ALIGNED)):
        if len(names) == width and '"' not in bare:
            return names
    return words


@dataclass(frozen=True)
class _Sieve:
    """Takes comments, totals and remarks out of the rows, and notes each in `passed`."""

    joint: str
    separator: str
    places: Sequence[int] | None
    passed: list[Passed]
    doubtful: list[Row]

    def without_comments(self, rows: list[Row]) -> list[Row]:
        marked = [(n, row) for n, row in rows if ("#" in row or "//" in row) and _COMMENT.match(row)]
        if len(marked) == len(rows):  # names such as #1
            return rows
        comments = set()
        for line, row in marked:
            start = row if self.separator.startswith(SPACES) else row.split(self.joint)[0]
            if self._has_place(row) and not _SURE_COMMENT.match(start):
                self.doubtful.append((line, row))
            else:
                comments.add(line)
                self._pass((line, row), "as a comment", _is_data(_cells(row, self.joint)))
        return [row for row in rows if row[0] not in comments] if comments else rows

    def without_totals(self, rows: list[Row]) -> list[Row]:
        """Return the rows without a total at their top, and without the totals and remarks beneath them."""
        if len(rows) > 1 and self._is_total(rows[0], rows[1]):
            self._pass(rows.pop(0), "as a total")
        while len(rows) > 1:
            cells = [cell for cell in _cells(rows[-1][1], self.joint) if cell] or [""]
            if self._is_total(rows[-1], rows[-2]):
                self._pass(rows.pop(), "as a total")
            elif self._has_place(rows[-1][1]):
                break
            elif not any(map(key_of, cells)):
                self._pass(rows.pop(), "as a rule")
            elif _ends_in_sums(rows, self.joint):
                self._pass(rows.pop(), "as a total")
            elif _is_remark(cells, _cells(rows[-2][1], self.joint)):
                self._pass(rows.pop(), "as a remark", matters=True)
            else:
                break
        if self.places != [] and len(rows) > 1:
            totals = [row for row in rows if _TOTAL.search(row[1]) and self._is_labelled_total(row[1])]
            if self._has_place(rows[-1][1]) and _ends_in_sums(rows, self.joint):
                totals.append(rows[-1])
            self.doubtful.extend(row for row in totals if self._has_place(row[1]))
        return rows

    def _is_total(self, row: Row, neighbour: Row) -> bool:
        """Return whether a row is a total. A label that the next row shares, such as `All`, names a group."""
        is_group = self._label(row[1]) == self._label(neighbour[1])
        return bool(_TOTAL.fullmatch(self._label(row[1]))) and not is_group and not self._has_place(row[1])

    def _is_labelled_total(self, row: str) -> bool:
        texts = (cell for cell in _cells(row, self.joint) if cell and not is_number(cell))
        return bool(_TOTAL.fullmatch(next(texts, "")))

    def _label(self, row: str) -> str:
        return next(filter(None, _cells(row, self.joint)), "")

    def _has_place(self, row: str) -> bool:
        cells = _cells(row, self.joint)
        return _is_data(cells if self.places is None else [cells[i] for i in self.places if i < len(cells)])

    def _pass(self, row: Row, why: str, matters: bool = False) -> None:
        self.passed.append(Passed(row[0], _shown(row[1], self.joint), why, matters))


def _is_remark(cells: list[str], above: list[str]) -> bool:
    """Return whether a last row is a remark, rather than a row such as `Turbine 9` that lacks its numbers."""
    if cells[0].endswith(":") and _number_mask(cells) != _number_mask(above):
        return True
    is_next_name = re.search(r"\d$", cells[0]) and cells[0].rstrip(digits) == above[0].rstrip(digits)
    is_next_time = _CLOCK.search(cells[0]) and _CLOCK.search(above[0]) and cells[0][0].isdecimal()
    words = re.split(r"[\s;,]+", cells[0])
    is_mistyped_row = _is_data(words) and len(words) <= len(above) + 1
    is_prose = bool(re.search(r"\S[ :]|\.$", cells[0]))
    return is_prose and not (any(_number_mask(cells)) or is_next_name or is_next_time or is_mistyped_row)


def _ends_in_sums(rows: list[Row], joint: str) -> bool:
    """Return whether the last row is an unlabelled total: its first cell is empty, the others are sums."""
    last, above = _cells(rows[-1][1], joint), _cells(rows[-2][1], joint)
    label_column = next((i for i, cell in enumerate(above[: len(last)]) if cell), 0)
    if len(rows) < 3 or last[0] or last[label_column]:
        return False

    def value(cells: list[str], i: int) -> float:
        numeral = parse_numeral(cells[i]) if i < len(cells) else None
        return (numeral.with_point or numeral.with_comma or 0.0) if numeral else math.nan

    return all(
        math.isclose(value(last, i), sum(value(row.split(joint), i) for _, row in rows[:-1]), rel_tol=0.002)
        for i, cell in enumerate(last)
        if cell
    )
