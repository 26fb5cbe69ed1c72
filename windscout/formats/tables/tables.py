"""Read tables from text, CSV and its relatives, as people save them. All readers of tables use this.

A table keeps its own account. A column is used once a reader has asked for its cells, numbers or heading,
or has chosen it; `has`, `candidates` and `first_cells` only look. All other columns, and the lines that are
no rows, go to `Reading.leave_out` when the reading ends. Unused columns among `accounts.MEANINGS` matter.
"""

import copy
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windscout.farm.arrays import Bools, Floats
from windscout.farm.errors import InputError
from windscout.formats.files.numerals import decimal_marks, is_number, parse_numeral
from windscout.formats.files.picking import match_cells
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import fold, listed, printable, quoted
from windscout.formats.files.workbooks import UNFORMATTED, WORKBOOKS
from windscout.formats.tables.accounts import Account, filled_columns
from windscout.formats.tables.bulk import SPACES, Packed
from windscout.formats.tables.cell_values import CellParser
from windscout.formats.tables.columns import Column, Heading, is_name, key_of
from windscout.formats.tables.grid import Cells, Grid
from windscout.formats.tables.rows import cells_of
from windscout.formats.tables.table_shape import Shape, find_shape, find_shape_of_names

_SAMPLE_ROWS = 300
_ACCOUNTED_ROWS = 10_000  # a longer table is sampled, to see which columns hold anything
_OTHER_KINDS = {
    **dict.fromkeys((".geojson", ".shp", ".gpkg", ".kml", ".kmz", ".dxf"), "GIS files"),
    **dict.fromkeys((".tab", ".wrg", ".rsf", ".wtg"), "WAsP files"),
    **dict.fromkeys((".yaml", ".yml", ".json"), "YAML and JSON files"),
}


def read_table(
    spec: FileSpec,
    reading: Reading,
    columns: Sequence[Column],
    places: Sequence[Column] = (),
    of_names: bool = False,
) -> "Table":
    """Read a table that may hold any of `columns`.

    Give the columns of coordinates as `places` too. A row that has a place is then used, and said, even if it
    is called `Sum` or `#2`. Only `#` and a space make a comment of it, and only summed coordinates a total.
    In a table `of_names`, a row needs no number.
    """
    if spec.suffix in _OTHER_KINDS:
        cause = f"this format is not read here: {_OTHER_KINDS[spec.suffix]} hold no such table"
        raise spec.error(cause, f"Give a table as CSV or as a workbook ({listed(WORKBOOKS)}).")
    if spec.layer and spec.suffix not in WORKBOOKS:
        raise spec.origin.error(f"{spec.file.name} has no layers or sheets", "Remove `layer`.")
    spec.refuse_unknown_columns([column.name for column in columns])
    chosen = {key_of(heading) for heading in spec.columns.values() if not heading.isdecimal()}

    def known(cell: str) -> bool:
        heading = Heading.of(cell)
        return key_of(cell) in chosen or any(column.rank(heading) for column in columns)

    if of_names:
        shape = find_shape_of_names(reading.text(spec, known), spec.file, known)
    else:
        shape = find_shape(reading.text(spec), spec.file, known, places)
    if not shape.rows:
        cause = "there are no rows" if of_names else "there are no rows of numbers"
        raise spec.error(cause, "Check that it is the right file.")
    table = Table(spec, reading, shape)
    table = table.where(spec.where) if spec.where else table
    if doubtful := [(line, row) for line, row in shape.doubtful if line in table.lines]:
        rows = listed(quoted(" ".join(row.split(shape.joint)).strip()) for _, row in doubtful)
        text = f"used for having a place, though written like a comment or a total: {rows}"
        reading.warn(Place(spec.file, doubtful[0][0]), f"{text}; to leave a row out, begin it with `# `")
    return table


class Table:
    """A table's rows with their line numbers. A column is found and parsed when it is first asked for."""

    row_word = "line"

    def __init__(self, spec: FileSpec, reading: Reading, shape: Shape) -> None:
        self.path = spec.file
        self.headings = shape.headings
        self._spec, self._reading, self._shape = spec, reading, shape
        self._grid = Grid(shape.rows, shape.joint, shape.bulk)
        self.lines = self._grid.lines
        self.width = self._check_width()
        self._sample = self._grid.sample(slice(_SAMPLE_ROWS), self.width)
        self._chosen = {name: self._find_named(heading) for name, heading in spec.columns.items()}
        step = 1 if len(self) <= _ACCOUNTED_ROWS else len(self) // 1000
        filled = filled_columns(self._grid.sample(slice(None, None, step), self.width))
        self._account = Account(
            self.path, shape.heading_line, self.headings, filled, list(shape.passed), self._chosen
        )
        reading.accounts.append(self._account.settle)
        self._account.readers = reading.tables.setdefault((self.path.resolve(), spec.layer), [])
        self._account.readers.append(self._account)
        if len(set(self._chosen.values())) < len(self._chosen):
            raise spec.origin.error("`columns` gives one column two meanings", "Give each its own column.")

    def __len__(self) -> int:
        return len(self.lines)

    def where(self, patterns: Mapping[str, str]) -> "Table":
        """Return the rows whose cells, under these headings or column numbers, fit the patterns."""
        fits = np.ones(len(self), dtype=bool)
        for heading, pattern in patterns.items():
            i = self._find_named(heading)
            self.mark_used(i)
            codes, texts = self._grid.cells(i)
            before, fits = fits, fits & match_cells(texts, pattern)[codes]
            if not fits.any():
                cells = (texts[code] for code in dict.fromkeys(codes[before].tolist()))
                raise self._spec.origin.error(
                    f"no row of {self.path.name} has the {heading} {quoted(pattern)}",
                    f"It has {listed(map(quoted, dict.fromkeys(cells)))}; `*` stands for any text.",
                )
        return self.keep(fits, "by `where`")

    def keep(self, rows: Bools, why: str, matters: bool = False) -> "Table":
        """Return a table of these rows. The others are accounted for as "N rows were left out" and `why`.

        The two tables share their chosen columns and their account.
        """
        if count := int((~rows).sum()):
            what = f"{count:,} of {len(self):,} rows {'was' if count == 1 else 'were'} left out {why}"
            line = int(self.lines[rows.argmin()]) if self.row_word == "line" else None
            self._reading.leave_out(Place(self.path, line), what, matters)
        return self._of_rows(rows)

    def lift_first_row(self, unit: str) -> "Table":
        """Return the table with its first row joined to the headings: `Speed` above `50` is `Speed 50m`.

        This is for a row of numbers that the reader knows to be part of the heading, such as one of heights.
        """
        table = self._of_rows(np.arange(len(self)) > 0)
        cells = [cell.strip() for cell in self._sample[0]] + [""] * self.width
        table.headings = self._account.headings = tuple(
            replace(Heading.of(f"{old.text} {cell}{unit}"), notes=old.notes, remarks=old.remarks)
            if cell
            else old
            for old, cell in zip(self.headings, cells, strict=False)
        )
        return table

    def _of_rows(self, rows: Bools) -> "Table":
        table = copy.copy(self)
        table._grid = self._grid.take(rows)
        table.lines, table._sample = table._grid.lines, table._grid.sample(slice(_SAMPLE_ROWS), self.width)
        return table

    @property
    def preamble(self) -> list[tuple[int, list[str]]]:
        """The lines above the heading, each as its number and its cells. See `mark_line_used`."""
        return [(line, cells_of(row, self._shape.joint)) for line, row in self._shape.preamble]

    @property
    def beneath(self) -> list[tuple[int, list[str]]]:
        """The lines between the heading and the first row of numbers, which `Heading.notes` hold too."""
        return [(line, cells_of(row, self._shape.joint)) for line, row in self._shape.beneath]

    def mark_line_used(self, line: int) -> None:
        """Take a line of the preamble off the list of what was left out."""
        self._account.passed[:] = [passed for passed in self._account.passed if passed.line != line]

    def mark_used(self, *indices: int) -> None:
        """Count columns as used that no quantity is assigned to."""
        self._account.used.update(indices)

    def leave_out_column(self, i: int, remedy: str) -> None:
        """Warn that a column which may matter was not used, and say how to have it used."""
        self.mark_used(i)
        what = f"the column {quoted(self.headings[i].text)} was not used. {remedy}"
        self._reading.leave_out(self.heading_place, what, matters=True)

    def declare_harmless(self, *names: str) -> None:
        """Say which of `accounts.MEANINGS`, such as `elevation`, cannot change this reader's answer."""
        self._account.harmless.update(names)

    def group_starts(self) -> list[int]:
        """Return the rows that follow a blank line. There are none in a double-spaced table."""
        return self._rows_after(self._shape.blank_lines)

    def rows_after_remarks(self) -> list[int]:
        """Return the rows that follow a comment or a repeated heading within the table."""
        return self._rows_after([passed.line for passed in self._shape.passed])

    def _rows_after(self, lines: Sequence[int]) -> list[int]:
        rows = np.unique(np.searchsorted(self.lines, lines))
        starts = rows[(rows > 0) & (rows < len(self))].tolist()
        return [] if len(starts) == len(self) - 1 else starts

    def has(self, column: Column) -> bool:
        return column.name in self._chosen or bool(self.candidates(column))

    def is_chosen(self, column: Column) -> bool:
        """Return whether the user named this column under `columns:`."""
        return column.name in self._spec.columns

    @property
    def heading_place(self) -> Place:
        return Place(self.path, self._shape.heading_line)

    def is_taken(self, column: Column) -> bool:
        """Return whether this quantity has been assigned a column, by the user or by its heading."""
        return column.name in self._chosen

    def candidates(self, column: Column) -> list[int]:
        """Return the indices of the unassigned columns whose headings fit this quantity best."""
        free = (i for i in range(len(self.headings)) if i not in self._chosen.values())
        ranks = {i: column.rank(self.headings[i]) for i in free}
        return [i for i, rank in ranks.items() if rank and rank == max(ranks.values())]

    def hinted(self, words: str) -> list[int]:
        """Return the unassigned columns that hold anything, and whose headings have one of some words."""
        free = (i for i in range(len(self.headings)) if i not in self._chosen.values())
        spelled = {i: re.findall(r"[^\W\d_]+", fold(self.headings[i].text)) for i in free}
        return [i for i in spelled if set(words.split()) & set(spelled[i]) and any(self.first_cells(i))]

    def choose(self, column: Column, i: int) -> None:
        self._chosen[column.name] = i

    def first_cells(self, i: int) -> list[str]:
        return [cells[i].strip() for cells in self._sample if i < len(cells)]

    def cells(self, column: Column) -> NDArray[np.object_]:
        """Return a column's cells (rows,) as they were typed. For a long table, `distinct` is quicker."""
        codes, texts = self.distinct(column)
        return np.array(texts, dtype=object)[codes]

    def distinct(self, column: Column) -> Cells:
        """Return a column as its few different texts, and each row's index among them."""
        return self._grid.cells(self._index(column))

    def packed(self, column: Column) -> Packed:
        """Return a column's short cells (rows,) as bytes."""
        return self._grid.packed(self._index(column))

    def measurements(self, column: Column) -> Floats:
        """Return a column as `numbers` does, but with NaN for any cell without a number, such as `ERR`."""
        return self._values(column, gaps=True, skips_words=True)

    def assume_order(self, *columns: Column, label: Column | None = None) -> None:
        """Without headings, assign the numeric columns to these in order, and the one before to `label`."""
        if self.headings or any(column.name in self._chosen for column in columns):
            return
        numeric = [i for i, cell in enumerate(self._sample[0]) if is_number(cell)]
        if len(numeric) != len(columns):
            return
        order = {column.name: i for column, i in zip(columns, numeric, strict=True)}
        if label and numeric[0] > 0 and self._sample[0][numeric[0] - 1].strip():
            order = {label.name: numeric[0] - 1} | order
        self._chosen.update(order | self._chosen)
        taken = listed(f"{name} from column {i + 1}" for name, i in self._chosen.items())
        self.warn(f"the table has no headings; took {taken}")

    def heading(self, column: Column) -> Heading:
        i = self._index(column)
        return self.headings[i] if i < len(self.headings) else Heading(str(i + 1), "", "", ())

    def states_unit(self, column: Column) -> bool:
        first = parse_numeral(next(iter(self.first_cells(self._index(column))), ""))
        return column.unit(self.heading(column)) in column.units or bool(first and first.unit)

    def texts(self, column: Column) -> list[str]:
        codes, texts = self.distinct(column)
        texts = [text if text.isprintable() else printable(text) for text in texts]
        return [texts[code] for code in codes.tolist()]

    def numbers(self, column: Column, gaps: Bools | bool = False) -> Floats:
        """Return a column (rows,) in windscout's unit. Rows where `gaps` is true may be empty, giving NaN."""
        return self._values(column, gaps, skips_words=False)

    def _values(self, column: Column, gaps: Bools | bool, skips_words: bool) -> Floats:
        (codes, texts), factor = self.distinct(column), self.unit_factor(column)
        parser = CellParser(column, factor, self._marks, self._shape.separator)
        of_texts, faults = parser.parse(texts, skips_words)
        if faults:
            is_faulty = np.isin(codes, list(faults))
            self.refuse(is_faulty, column, *faults[codes[is_faulty.argmax()]])
        values = of_texts[codes]
        if self._spec.suffix in UNFORMATTED and factor == 0.01 and _are_fractions(values / factor, column):
            values = values / factor
        if factor < 0:
            remedy = "Take the hemisphere out of the heading, and give west and south as negative."
            has_minus = np.array([cell.startswith(("-", "−")) for cell in self.texts(column)])
            self.refuse(has_minus, column, "has a minus sign, though the heading names a hemisphere", remedy)
        faulty = np.isinf(values) | (np.isnan(values) & np.logical_not(gaps))
        self.refuse(faulty, column, "is not a finite number", "Give a number, or remove the row.")
        return values

    def unit_factor(self, column: Column) -> float:
        """Return the factor from the heading's unit to windscout's, or 1. Refuse an unknown unit."""
        heading = self.heading(column)
        unit = column.unit(heading)
        if unit and column.units and unit not in column.units:
            typed = next((note for note in heading.remarks if key_of(note) == unit), unit)
            if is_name(typed):
                text = f"{quoted(typed)} above column {heading.text} was taken for a name, not for a unit"
                self._reading.leave_out(self.heading_place, text, matters=True)
                return 1.0
            remedy = (
                f"Give the values in a known unit ({listed(column.usual_units)}), and write that instead."
            )
            cause = f"{quoted(typed)} is not a known unit of {column.name}"
            raise InputError(
                self.path,
                self._shape.heading_line,
                heading.text,
                cause,
                f"{remedy} If it is no unit, remove it.",
            )
        return column.units.get(unit, 1.0)

    def refuse(self, faulty: Bools, column: Column, fault: str, remedy: str) -> None:
        """Raise for the first faulty row, if there is one. `fault` follows the cell's value."""
        if faulty.any():
            row = int(faulty.argmax())
            cell = self.cells(column)[row]
            raise self.error(row, column, f"{quoted(cell)} {fault}" if cell else "the cell is empty", remedy)

    def error(self, row: int | None, column: Column, cause: str, remedy: str) -> InputError:
        line = None if row is None else self.lines[row]
        return InputError(self.path, line, self.heading(column).text, cause, remedy)

    def warn(self, text: str, row: int | None = None) -> None:
        self._reading.warn(Place(self.path) if row is None else self.place(row), text)

    def place(self, row: int) -> Place:
        return Place(self.path, int(self.lines[row]))

    def _check_width(self) -> int:
        """Return the number of columns. Refuse rows that do not line up, as an unquoted separator causes."""
        shape = self._shape
        widths = np.array([row.count(shape.joint) + 1 for _, row in shape.rows])
        expected = shape.width
        spaced = shape.separator.startswith(SPACES)
        for row in np.flatnonzero(widths != expected if spaced else widths > expected).tolist():
            extra = shape.rows[row][1].split(shape.joint)[expected:]
            if not spaced and not any(map(is_number, extra)):
                continue
            if spaced or widths[row] > shape.padded_width:
                raise Place(self.path, shape.rows[row][0]).error(
                    f"the row has {widths[row]} cells where the table has {expected} columns",
                    "Give every column a heading, and quote the values that hold a comma or a space.",
                )
            text = "numbers in columns without a heading were ignored"
            self._reading.leave_out(self.heading_place, text, matters=True)
        return max(expected, int(widths.max()))

    def _find_named(self, choice: str) -> int:
        """Return the index of the column that a user names by its heading, or by its number from 1."""
        if choice.isdecimal() and len(choice) < 9 and 1 <= int(choice) <= self.width:
            return int(choice) - 1
        exact = [i for i, heading in enumerate(self.headings) if heading.text == choice]
        alike = [i for i, h in enumerate(self.headings) if key_of(choice) in (key_of(h.text), h.key)]
        for matches in (exact, alike):
            if len(matches) == 1:
                return matches[0]
        options = f"a number from 1 to {self.width}"
        if self.headings:
            options = f"a heading ({listed(heading.text for heading in self.headings)}) or {options}"
        cause = f"{quoted(choice)} is not one column of {self.path.name}"
        raise self._spec.origin.error(cause, f"Give {options}.")

    def _index(self, column: Column) -> int:
        if column.name in self._chosen:
            return self._chosen[column.name]
        found = self.candidates(column)
        if len(found) == 1:
            self._chosen[column.name] = found[0]
            return found[0]
        if found:
            cause = f"several columns could be {column.name}: {listed(self.headings[i].text for i in found)}"
        elif self.headings:
            cause = f"there is no column {column.name} among {listed(quoted(h.text) for h in self.headings)}"
        else:
            cause = f"the table has no headings to say which column is {column.name}"
        remedy = f"Head one column `{column.name}`, or choose it with `columns: {{{column.name}: NUMBER}}`."
        raise self.heading_place.error(cause, remedy)

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the first rows prove, in any column."""
        return decimal_marks(parse_numeral(cell) for cells in self._sample for cell in cells)


def _are_fractions(values: Floats, column: Column) -> bool:
    """Return whether numbers under `[%]` are too small for percent, as are cells that only show that sign."""
    known = values[np.isfinite(values)]
    return bool(known.sum() <= 1.01 if column.name == "frequency" else known.max(initial=0) <= 2)
