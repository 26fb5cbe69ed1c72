"""Take the comments, totals and remarks out of a table's rows."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from string import digits

from windscout.formats.files.numerals import is_number, parse_numeral
from windscout.formats.tables.accounts import Passed
from windscout.formats.tables.bulk import SPACES
from windscout.formats.tables.columns import key_of
from windscout.formats.tables.rows import (
    COMMENT,
    SURE_COMMENT,
    Row,
    cells_of,
    is_data,
    number_mask,
    shown_text,
)

TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sums?|summe|gesamt|totale|totaal|totalt|suma|somme|i alt|mean|average|avg"
    r"|all( sectors| directions)?|σ|∑)\s*(\(.*\))?\s*:?",
    re.IGNORECASE,
)
_MEAN = re.compile("mean|average|avg", re.IGNORECASE)
_MOST_TOTALS = 10  # in more rows, such a label names a group
_CLOCK = re.compile(r"\d:\d\d")


@dataclass(frozen=True)
class Sieve:
    """Takes comments, totals and remarks out of the rows, and notes each in `passed`."""

    joint: str
    separator: str
    places: Sequence[int] | None
    passed: list[Passed]
    doubtful: list[Row]

    def without_comments(self, rows: list[Row]) -> list[Row]:
        marked = [(n, row) for n, row in rows if ("#" in row or "//" in row) and COMMENT.match(row)]
        if len(marked) == len(rows):  # names such as #1
            return rows
        comments = set()
        for line, row in marked:
            start = row if self.separator.startswith(SPACES) else row.split(self.joint)[0]
            if self._has_place(row) and not SURE_COMMENT.match(start):
                self.doubtful.append((line, row))
            else:
                comments.add(line)
                self._pass((line, row), "as a comment", is_data(cells_of(row, self.joint)))
        return [row for row in rows if row[0] not in comments] if comments else rows

    def without_totals(self, rows: list[Row]) -> list[Row]:
        """Return the rows without a total at their top, and without the totals and remarks beneath them."""
        if self.places != []:
            rows = self._without_summed_places(rows)
        if len(rows) > 1 and self._is_total(rows[0], rows[1]):
            self._pass(rows.pop(0), "as a total")
        while len(rows) > 1:
            cells = [cell for cell in cells_of(rows[-1][1], self.joint) if cell] or [""]
            if self._is_total(rows[-1], rows[-2]):
                self._pass(rows.pop(), "as a total")
            elif self._has_place(rows[-1][1]):
                break
            elif not any(map(key_of, cells)):
                self._pass(rows.pop(), "as a rule")
            elif _ends_in_sums(rows, self.joint):
                self._pass(rows.pop(), "as a total")
            elif _is_remark(cells, cells_of(rows[-2][1], self.joint)):
                self._pass(rows.pop(), "as a remark", matters=True)
            else:
                break
        if self.places != [] and len(rows) > 1:
            self.doubtful.extend(self._totals_with_places(rows))
        return rows

    def _without_summed_places(self, rows: list[Row]) -> list[Row]:
        """Take out the totals that only seem to have a place, since the coordinates were summed too."""
        if not (suspects := set(self._totals_with_places(rows))):
            return rows
        others = [
            cells_of(row[1], self.joint) for row in rows if row not in suspects and self._has_place(row[1])
        ]
        totals = set()
        for row in sorted(suspects) if others and len(suspects) <= _MOST_TOTALS else ():
            cells = cells_of(row[1], self.joint)
            columns = [i for i in self.places or range(len(cells)) if math.isfinite(_value(cells, i))]
            is_mean = bool(_MEAN.match(self._words(row[1])))
            if columns and all(_sums_up(cells, others, i, is_mean) for i in columns):
                totals.add(row)
                self._pass(row, "as a total, with coordinates that sum up the others", matters=True)
        return [row for row in rows if row not in totals]

    def _totals_with_places(self, rows: list[Row]) -> list[Row]:
        """Return the rows that have a place, though their label or their sums are those of a total."""
        totals = [row for row in rows if TOTAL.search(row[1]) and TOTAL.fullmatch(self._words(row[1]))]
        if len(rows) > 1 and self._has_place(rows[-1][1]) and _ends_in_sums(rows, self.joint):
            totals.append(rows[-1])
        return [row for row in totals if self._has_place(row[1])]

    def _is_total(self, row: Row, neighbour: Row) -> bool:
        """Return whether a row is a total. A label that the next row shares, such as `All`, names a group."""
        is_group = self._label(row[1]) == self._label(neighbour[1])
        return bool(TOTAL.fullmatch(self._label(row[1]))) and not is_group and not self._has_place(row[1])

    def _words(self, row: str) -> str:
        """Return a row's first cell that is no number."""
        return next((cell for cell in cells_of(row, self.joint) if cell and not is_number(cell)), "")

    def _label(self, row: str) -> str:
        return next(filter(None, cells_of(row, self.joint)), "")

    def _has_place(self, row: str) -> bool:
        cells = cells_of(row, self.joint)
        return is_data(cells if self.places is None else [cells[i] for i in self.places if i < len(cells)])

    def _pass(self, row: Row, why: str, matters: bool = False) -> None:
        self.passed.append(Passed(row[0], shown_text(row[1], self.joint), why, matters))


def _is_remark(cells: list[str], above: list[str]) -> bool:
    """Return whether a last row is a remark, rather than a row such as `Turbine 9` that lacks its numbers."""
    if cells[0].endswith(":") and number_mask(cells) != number_mask(above):
        return True
    is_next_name = re.search(r"\d$", cells[0]) and cells[0].rstrip(digits) == above[0].rstrip(digits)
    is_next_time = _CLOCK.search(cells[0]) and _CLOCK.search(above[0]) and cells[0][0].isdecimal()
    words = re.split(r"[\s;,]+", cells[0])
    is_mistyped_row = is_data(words) and len(words) <= len(above) + 1
    is_prose = bool(re.search(r"\S[ :]|\.$", cells[0]))
    return is_prose and not (any(number_mask(cells)) or is_next_name or is_next_time or is_mistyped_row)


def _ends_in_sums(rows: list[Row], joint: str) -> bool:
    """Return whether the last row is an unlabelled total: its first cell is empty, the others are sums."""
    last, above = cells_of(rows[-1][1], joint), cells_of(rows[-2][1], joint)
    label_column = next((i for i, cell in enumerate(above[: len(last)]) if cell), 0)
    if len(rows) < 3 or last[0] or last[label_column]:
        return False
    return all(
        math.isclose(_value(last, i), sum(_value(row.split(joint), i) for _, row in rows[:-1]), rel_tol=0.002)
        for i, cell in enumerate(last)
        if cell
    )


def _sums_up(cells: list[str], others: list[list[str]], i: int, is_mean: bool) -> bool:
    """Return whether a cell is the sum or the mean of its column, but for a spreadsheet's rounding."""
    values = [_value(each, i) for each in others]
    expected = sum(values) / len(values) if is_mean else sum(values)
    return math.isclose(_value(cells, i), expected, rel_tol=1e-6, abs_tol=0.002 * (max(values) - min(values)))


def _value(cells: list[str], i: int) -> float:
    numeral = parse_numeral(cells[i]) if i < len(cells) else None
    return (numeral.with_point or numeral.with_comma or 0.0) if numeral else math.nan
