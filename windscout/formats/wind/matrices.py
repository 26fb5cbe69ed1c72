"""Read wind roses from a matrix of frequencies, with speeds along one side and directions along the other."""

import os
import re
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.rose import Rose
from windscout.formats.files.numerals import is_number
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, quoted
from windscout.formats.tables.classes import bounds, is_calm, speed_unit
from windscout.formats.tables.columns import Column, Heading, key_of
from windscout.formats.tables.rows import cells_of
from windscout.formats.tables.table_shape import Shape, every_row
from windscout.formats.tables.tables import Table
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.columns.compass import is_compass_name, is_one_language
from windscout.formats.wind.columns.directions import named_directions_deg, sector_widths_deg
from windscout.formats.wind.columns.frequencies import FREQUENCY, refuse_bad_frequencies
from windscout.formats.wind.columns.speeds import FASTEST_MS, class_ranges, distinct_speeds
from windscout.formats.wind.roses import normalise_rose

_LARGEST_BYTES = 5_000_000  # spares a long series a second reading
_HEAD_LINES = 60
_FEWEST_LABELS = 3
_SUMMARY = re.compile(r"(grand|row|column)?(total|sum|all|gesamt|mean|average|avg|omni|σ).*|")
_LOWER_EDGE = re.compile(r".*(from|min|lower|low|von)(ms|deg)?")
_WIDEST_CLASS_MS = 3


@dataclass(frozen=True)
class _Head:
    """The row of labels above a matrix."""

    row: int
    labels: list[str]  # above each column, from the first
    first: int  # the first column of frequencies

    @property
    def columns(self) -> list[int]:
        return [i for i in range(self.first, len(self.labels)) if _is_label(self.labels[i])]

    def side_label(self, cells: list[str]) -> str:
        edges = cells[max(self.first - 2, 0) : self.first]
        if self.first > 1 and _LOWER_EDGE.fullmatch(key_of(self.labels[self.first - 2])) and all(edges):
            return "-".join(edges) if all(map(is_number, edges)) else edges[0]
        return next(filter(None, reversed(edges)), "")


def read_matrix(spec: FileSpec, profile: Profile, reading: Reading) -> Climate | None:
    """Read a matrix of frequencies, or return None if the file holds none."""
    is_large = os.path.isfile(spec.file) and spec.file.stat().st_size > _LARGEST_BYTES  # noqa: PTH113 - Path's may raise
    if spec.columns or spec.where or is_large:
        return None
    text = reading.text(spec)
    start = text[:500_000].split("\n", _HEAD_LINES)[:_HEAD_LINES]
    if not _find_head(_cells(every_row("\n".join(start).replace('"', ""), spec.file))):
        return None
    shape = every_row(text, spec.file)
    cells = _cells(shape)
    if not (head := _find_head(cells)):
        return None
    body = _body(shape, cells, head, spec, reading)
    frequency = _read_frequencies(shape, body, head, spec, reading)
    top = [(head.labels[i], Place(spec.file, shape.rows[head.row][0])) for i in head.columns]
    side = [(head.side_label(cells[i]), Place(spec.file, shape.rows[i][0])) for i in body]
    if is_across := _are_directions(top, side):
        top, side, frequency = side, top, frequency.T
    around = [cell for row in cells[head.row :: -1] for cell in row]
    range_ms = _ranges_ms(top, speed_unit([label for label, _ in top] + around) or 1, reading)
    calm = np.array([is_calm(label) for label, _ in side])
    direction_deg, width_deg = _read_sectors([item for item in side if not is_calm(item[0])], spec)
    if not frequency[~calm].any():
        raise spec.error("it is always calm", "Give how often each wind occurs.")
    _refuse_shares_of_sectors(frequency[~calm], Place(spec.file))
    speed_ms, class_ms, s = distinct_speeds(range_ms * profile.speed_factor())
    windy = frequency[~calm] @ (s[:, None] == np.arange(len(speed_ms)))  # adds up the columns of one speed
    raw = Rose(direction_deg, speed_ms, windy, np.array(profile.turbulence), class_ms, width_deg)
    kind = f"A matrix of frequencies with {len(speed_ms)} speeds {'down' if is_across else 'across'}"
    kind += f", {range_ms.min():.3g} to {range_ms.max():.3g} m/s"
    _leave_out_frame(shape, cells, head, body, spec, reading)
    return Climate.of(normalise_rose(raw, Place(spec.file), reading, frequency[calm].sum()), kind, profile)


def _cells(shape: Shape) -> list[list[str]]:
    return [cells_of(row, shape.joint) for _, row in shape.rows]


def _is_label(cell: str) -> bool:
    return bounds(cell) is not None or is_compass_name(cell)


def _find_head(cells: list[list[str]]) -> _Head | None:
    for row, labels in enumerate(cells[: min(_HEAD_LINES, len(cells) - 1)]):
        found = [i for i, cell in enumerate(labels) if _is_label(cell)]
        if len(found) < _FEWEST_LABELS and _is_table_heading(labels, cells[row + 1]):
            return None
        if len(found) < _FEWEST_LABELS or len(found) < 0.6 * sum(map(bool, labels[found[0] :])):
            continue
        if not is_one_language(filter(is_compass_name, labels[found[0] :])):
            continue
        if len({labels[i] for i in found}) < len(found) - 1:
            return None
        below = next((cells for cells in cells[row + 1 : row + 4] if sum(map(bool, cells)) > 1), [])
        if found[0] == 0:  # without a corner, the labels are one fewer than a row's cells
            head = _Head(row, ["", *labels], 1) if len(below) == len(labels) + 1 else None
        else:
            head = _Head(row, labels, found[0])
        # The first row of numbers decides: beneath it there is no heading to find.
        sides = [head.side_label(cells) for cells in cells[row + 1 : row + 4]] if head else []
        return head if any(map(_is_label, sides)) and not _is_label_column(labels, found[0]) else None
    return None


def _is_table_heading(labels: list[str], below: list[str]) -> bool:
    """Return whether a row names each column, one of them a frequency. Beneath it, `All,100,9,2` is a row."""
    is_whole = all(labels) and len(set(labels)) == len(labels) >= max(len(below), _FEWEST_LABELS + 1)
    return is_whole and any(FREQUENCY.rank(Heading.of(label)) for label in labels[1:])


def _is_label_column(labels: list[str], first: int) -> bool:
    """Return whether the corner cell starts with a digit, as a date does in a row of some other table."""
    return first > 0 and bool(re.match(r"\d", labels[first - 1]))


def _body(shape: Shape, cells: list[list[str]], head: _Head, spec: FileSpec, reading: Reading) -> list[int]:
    """Return the indices of the rows of frequencies, without totals and remarks."""
    for j, label in enumerate(head.labels[head.first :], head.first):
        holds_numbers = any(is_number(row[j]) for row in cells[head.row + 1 :] if j < len(row))
        if holds_numbers and not _is_label(label) and not _SUMMARY.fullmatch(key_of(label)):
            raise _no_label(label, Place(spec.file, shape.rows[head.row][0]))
    rows = []
    for i in range(head.row + 1, len(cells)):
        label, place = head.side_label(cells[i]), Place(spec.file, shape.rows[i][0])
        has_numbers = any(map(is_number, cells[i][head.first :]))
        if cells[i] == cells[head.row] or (cells[i][0].startswith("#") and not has_numbers):
            continue
        if _is_label(label):
            if any(map(is_number, cells[i][len(head.labels) + 1 :])):
                raise place.error("the row has more cells than the heading", "Give every column a label.")
            rows.append(i)
        elif has_numbers and not label and i < len(cells) - 1:
            raise _no_label(label, place)
        elif has_numbers and not _SUMMARY.fullmatch(key_of(label)):
            if sum(map(is_number, cells[i])) > 1:
                raise _no_label(label, place)
            reading.leave_out(place, f"{quoted(' '.join(cells[i]))} was left out as a remark", matters=True)
    return rows


def _leave_out_frame(
    shape: Shape, cells: list[list[str]], head: _Head, body: list[int], spec: FileSpec, reading: Reading
) -> None:
    """Account for the titles, totals and remarks round the matrix."""
    if others := sorted(set(range(len(cells))) - {head.row, *body}):
        texts = listed(quoted(" ".join(cells[i]).strip()) for i in others)
        reading.leave_out(
            Place(spec.file, shape.rows[others[0]][0]), f"these lines are no part of the matrix: {texts}"
        )


def _no_label(label: str, place: Place) -> Exception:
    return place.error(
        f"{quoted(label) if label else 'an empty label'} is neither a speed nor a direction",
        "Label a matrix like 4.5, 4-5, 270 or WNW; a spreadsheet turns 4-5 into a date unless it is text.",
    )


def _read_frequencies(shape: Shape, body: list[int], head: _Head, spec: FileSpec, reading: Reading) -> Floats:
    """Return the frequencies (rows, columns). An empty cell counts as 0."""
    headings = tuple(Heading(label, "", "", ()) for label in head.labels)
    rows = [shape.rows[i] for i in body]
    cut = Shape(shape.separator, shape.joint, headings, shape.rows[head.row][0], len(headings) + 1, rows)
    table = Table(spec, reading, cut)
    columns = [Column(f"frequency {i}", units=FREQUENCY.units) for i in head.columns]
    for column, i in zip(columns, head.columns, strict=True):
        table.choose(column, i)
    table.mark_used(*range(head.first))
    values = np.nan_to_num([table.numbers(column, gaps=True) for column in columns])
    for column, frequency in zip(columns, values, strict=True):
        refuse_bad_frequencies(table, column, frequency)
    if gaps := [key for column in columns for key in map(key_of, table.texts(column)) if key.isalpha()]:
        reading.warn(Place(spec.file), f"cells without a number, {len(gaps):,} in all, count as no wind")
    if not values.any():
        raise spec.error("every frequency is 0", "Give how often each wind occurs.")
    return values.T


Labels = list[tuple[str, Place]]


def _are_directions(top: Labels, side: Labels) -> bool:
    """Return whether the labels on top, rather than those at the side, are the directions."""

    def is_compass(labels: Labels) -> bool:
        ends = [end for label, _ in labels for end in bounds(label) or () if np.isfinite(end)]
        is_named = any(is_compass_name(label) or "°" in label for label, _ in labels)
        return is_named or max(map(abs, ends), default=0) >= 180 or np.ptp(ends or [0]) >= 180

    if is_compass(top) == is_compass(side):
        raise top[0][1].error(
            "the labels of this matrix do not show which side holds the directions",
            "Give the directions as compass names, or as degrees like `30°`.",
        )
    return is_compass(top)


def _ranges_ms(labels: Labels, factor: float, reading: Reading) -> Floats:
    """Return the least and greatest speed (labels, 2) for which each label stands."""
    range_ms = class_ranges([label for label, _ in labels]) * factor
    speed_ms = range_ms.mean(axis=1)
    seen = set()
    for (label, place), speed in zip(labels, speed_ms, strict=True):
        if not 0 <= speed <= FASTEST_MS:
            raise place.error(f"{quoted(label)} is not a wind speed", f"Give 0 to {FASTEST_MS} m/s.")
        if label in seen:
            raise place.error(f"the speed {quoted(label)} is given twice", "Keep one matrix in the file.")
        seen.add(label)
    working = np.sort(speed_ms[(speed_ms > 2) & (speed_ms < 14)])
    if len(working) > 1 and np.diff(working).max() > _WIDEST_CLASS_MS:
        text = "the speed classes are wide, so the energy is rough"
        reading.warn(Place(labels[0][1].file), text)
    return range_ms


def _read_sectors(sectors: Labels, spec: FileSpec) -> tuple[Floats, Floats | None]:
    """Return the sectors' centres, and their widths if the labels state them."""
    labels = [label for label, _ in sectors]
    direction_deg = named_directions_deg(labels, Place(spec.file))
    for i, (label, place) in enumerate(sectors):
        if np.isnan(direction_deg[i]):
            raise place.error(f"{quoted(label)} is not a direction", "Give degrees or compass names.")
        if direction_deg[i] in direction_deg[:i]:
            raise place.error(f"the direction {quoted(label)} is given twice", "Keep one matrix in the file.")
    return direction_deg, sector_widths_deg(labels)


def _refuse_shares_of_sectors(frequency: Floats, place: Place) -> None:
    totals = frequency.sum(axis=1)
    for whole in (1, 100, 1000):
        if len(totals) > 3 and np.allclose(totals, whole, rtol=0.01) and np.ptp(frequency, axis=0).any():
            raise place.error(
                f"every direction sums to {whole}, so the matrix does not say how often each occurs",
                "Give shares of the whole year, or the WAsP .tab file.",
            )
