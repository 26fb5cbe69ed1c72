"""Find the table in a text: its heading, and the lines that are its rows."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from windscout.formats.tables.accounts import Passed
from windscout.formats.tables.bulk import ALIGNED, SPACES, Bulk, split_bulk
from windscout.formats.tables.columns import Column, Heading, key_of
from windscout.formats.tables.heading_lines import find_heading, split_spaced_heading
from windscout.formats.tables.rows import (
    COMMENT,
    SAMPLE_LINES,
    SURE_COMMENT,
    Row,
    cells_of,
    find_separator,
    number_mask,
    read_rows,
    shown_text,
    split_line,
)
from windscout.formats.tables.sieve import TOTAL, Sieve
from windscout.formats.tables.stacked_headings import join_stacked_heading

_LONG_LETTERS = 500_000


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

    A row with numbers in two of the columns `places` is a total only if they are sums, and a comment only
    after `# `.
    """
    if not places and len(text) > _LONG_LETTERS and (shape := _find_long_shape(text, path, known)):
        return shape
    lines = text.split("\n")
    separator = find_separator(lines, known)
    joint, rows = read_rows(lines, separator, path, quotes='"' in text)
    return _sort_lines(dict(enumerate(lines, 1)), rows, separator, joint, known, places)


def _find_long_shape(text: str, path: Path, known: Callable[[str], bool]) -> Shape | None:
    """Find a long table's shape from its first, last and odd lines. Return None if all must be looked at."""
    head = re.match(rf"(?:\s*+[^\n]*+\n){{{3 * SAMPLE_LINES}}}", text)
    if not head or head[0].count('"') % 2:
        return None
    lines = head[0].split("\n")[:-1]
    separator = find_separator(lines, known)
    joint, rows = read_rows(lines, separator, path, quotes='"' in head[0])
    top = _sort_lines(dict(enumerate(lines, 1)), rows, separator, joint, known)
    if len(top.rows) < SAMPLE_LINES:
        return None
    headings = [lines[n - 1] for n in (top.heading_line, *(n for n, _ in top.beneath)) if n]
    if not (parts := split_bulk(text[head.end() :], len(lines) + 1, separator, top.width, headings)):
        return None
    bulk, odd = parts
    _, later = read_rows([line for _, line in odd], separator, path, quotes='"' in head[0])
    rows += [(odd[k - 1][0], row) for k, row in later]
    if any(not cells_of(row, joint)[0] for _, row in rows[-20:]) and cells_of(top.rows[0][1], joint)[0]:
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
    sample = [cells_of(row, joint) for _, row in rows[:SAMPLE_LINES]]
    at, first = find_heading(sample, known)
    headings: tuple[Heading, ...] = ()
    if at is not None:
        names = sample[at]
        if separator == SPACES and first < len(sample):
            names = split_spaced_heading(lines[rows[at][0]], names, len(sample[first]))
        beneath = sample[at + 1 : first]
        headings = tuple(
            Heading.of(name, [cells[i] for cells in beneath if i < len(cells)])
            for i, name in enumerate(names)
        )
        # Spaces leave no empty cells, so they do not show which word stands above which.
        if places and separator not in (SPACES, ALIGNED):
            at, headings = join_stacked_heading(sample[:first], at, known, places) or (at, headings)
    start = first if at is None else at
    passed = []
    for i, ((line, row), cells) in enumerate(zip(rows[:first], sample, strict=False)):
        is_like_row = first < len(sample) and number_mask(cells) == number_mask(sample[first])
        if i < start:
            passed.append(Passed(line, shown_text(row, joint), "for standing above the table", is_like_row))
        elif i > start and COMMENT.match(row):
            passed.append(Passed(line, shown_text(row, joint), "as a comment"))
    repeats = {row for _, row in rows[start:first]}
    passed += [
        Passed(n, shown_text(row, joint), "as a repeated heading")
        for n, row in rows[first:]
        if row in repeats
    ]
    sieve = Sieve(joint, separator, _place_columns(headings, places), passed, [])
    body = sieve.without_totals(
        sieve.without_comments([row for row in rows[first:] if row[1] not in repeats])
    )
    heading_line = None if at is None else rows[at][0]
    padded_width = len(split_line(lines[heading_line], separator)) if heading_line else 0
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
    sample = list(islice(filter(str.strip, lines), SAMPLE_LINES))
    marks = ("\t", ";", "|", ",", ALIGNED, SPACES)
    headed = (mark for mark in marks if any(sum(map(known, split_line(line, mark))) >= 2 for line in sample))
    divided = (
        mark for mark in marks if 2 * sum(len(split_line(line, mark)) > 1 for line in sample) > len(sample)
    )
    separator = next(headed, None) or next(divided, ",")
    joint, rows = read_rows(lines, separator, path, quotes='"' in text)
    scores = [sum(map(known, cells_of(row, joint))) for _, row in rows[:SAMPLE_LINES]]
    start = scores.index(max(scores)) + 1 if max(scores, default=0) >= 2 else 0
    line, heading = rows[start - 1] if start else (None, "")
    passed = [
        Passed(n, shown_text(row, joint), "for standing above the table") for n, row in rows[:start][:-1]
    ]
    wanted, body = [i for i, cell in enumerate(cells_of(heading, joint)) if known(cell)], list[Row]()
    for n, row in rows[start:]:
        cells = cells_of(row, joint)
        filled = [cell for cell in cells if key_of(cell)]
        named = [cells[i] for i in wanted if i < len(cells) and key_of(cells[i])]
        is_total = bool(filled and TOTAL.fullmatch(filled[0])) and len(named) < max(len(wanted), 2)
        are_units = bool(wanted) and not body and all(cell[0] in "[(" for cell in named)
        if row == heading or not filled or SURE_COMMENT.match(row) or is_total or are_units:
            passed.append(Passed(n, shown_text(row, joint), "as a comment, a total or part of a heading"))
        elif len(filled) == 1 and " " in filled[0]:
            passed.append(Passed(n, shown_text(row, joint), "as a remark", matters=True))
        else:
            body.append((n, row))
    headings = tuple(map(Heading.of, cells_of(heading, joint))) if line else ()
    padded_width = len(split_line(lines[line - 1], separator)) if line else 0
    return Shape(separator, joint, headings, line, padded_width, body, passed=tuple(passed))


def every_row(text: str, path: Path) -> Shape:
    """Return all the lines as rows, without seeking a heading: a matrix's heading may be numbers."""
    lines = text.split("\n")
    separator = find_separator(lines, lambda _: False)
    joint, rows = read_rows(lines, separator, path, quotes='"' in text)
    return Shape(separator, joint, (), None, 0, rows)
