"""Read wind directions from tables, as degrees, classes or compass names."""

import math
import re

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.formats.files.numerals import is_number
from windscout.formats.files.reading import Place
from windscout.formats.tables.classes import bounds, class_direction_deg, is_calm
from windscout.formats.tables.columns import Column, units
from windscout.formats.tables.tables import Table
from windscout.formats.wind.columns.compass import compass_deg, is_compass_name
from windscout.formats.wind.columns.ends import ends_of, has_ends

DIRECTION = Column(
    "wind_direction",
    "wind_directions direction wd dir wdir wind_dir sector_centre sector_center windrichtung richtung",
    "sector angle bearing azimuth",
    units({"° degree degrees °N grad": 1, "rad radians": 180 / math.pi}),
)
DIRECTION_ENDS = ends_of(DIRECTION, "(wind)?(direction|dir|wd|sector|angle|richtung)(bin|class|sector)?")

_TOWARDS = re.compile(r"(?<![a-z])(to|towards?)(?![a-z])(?![ _]*(true |grid |magnetic )?n(orth)?\b)")
_HALF_A_POINT_DEG = 15.01  # of a compass of twelve


def choose_direction(table: Table, column: Column) -> None:
    """Where a sector's number or name stands beside its angle, take the angle."""
    if table.is_taken(column):
        return
    fitting = [i for i, heading in enumerate(table.headings) if DIRECTION.rank(heading)]
    cells = {i: table.first_cells(i) for i in fitting}
    degrees = {i: np.array([class_direction_deg(cell) for cell in cells[i]]) for i in fitting}
    angles = [i for i in fitting if np.isfinite(degrees[i]).any() and not _are_sector_numbers(degrees[i])]
    if len(fitting) != 2 or len(angles) != 1:
        return
    (other,) = set(fitting) - set(angles)
    points = compass_deg(cells[other], table.heading_place)
    off_deg = [
        points[cell] - at
        for cell, at in zip(cells[other], degrees[angles[0]], strict=False)
        if cell in points
    ]
    if not (np.abs((np.array(off_deg) + 180) % 360 - 180) > _HALF_A_POINT_DEG).any():
        table.choose(column, angles[0])


def refuse_towards(table: Table, column: Column) -> None:
    heading = table.heading(column)
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading.words).lower()
    is_towards = _TOWARDS.search(words) or {"to", "toward", "towards"} & set(heading.notes)
    if is_towards and "from" not in heading.text.lower() and not table.is_chosen(column):
        raise table.heading_place.error(
            f"{heading.text} may be the direction to which the wind blows, or the end of a sector",
            "Give the direction from which it comes. If this column does, choose it with"
            f" `columns: {{wind_direction: {table.headings.index(heading) + 1}}}`.",
        )


def read_sectors_deg(table: Table) -> tuple[Floats, Floats | None]:
    """Return each row's direction, NaN for a calm, and its sector's width if the table states them.

    Directions are within ±360°. They are not wrapped, so 0° and 360° stay apart.
    """
    if has_ends(table, DIRECTION, DIRECTION_ENDS):
        return _from_ends(table)
    refuse_towards(table, DIRECTION)
    cells = table.texts(DIRECTION)
    calm = _calm_rows(cells)
    first = cells[calm.argmin()]
    if first and not is_number(first):
        degrees = named_directions_deg(cells, table.heading_place)
        remedy = "Give degrees in every row, or compass names such as NNE in every row."
        table.refuse(np.isnan(degrees) & ~calm, DIRECTION, "is not a direction", remedy)
        return degrees, sector_widths_deg(cells)
    degrees = _read_degrees(table, DIRECTION, calm)
    distinct = np.unique(degrees[~calm])
    if len(distinct) >= 4 and not table.states_unit(DIRECTION):
        _refuse_other_units(table, DIRECTION, distinct)
    return degrees, None


def measured_directions_deg(table: Table, column: Column) -> Floats:
    """Return the directions (rows,) of a time series, with NaN in the gaps."""
    refuse_towards(table, column)
    codes, texts = table.distinct(column)
    words = set(texts) if len(texts) < 1000 else set()
    if sum(map(is_compass_name, words)) > sum(map(is_number, words)):
        degrees = compass_deg(words, table.heading_place)
        return np.array([degrees.get(text, np.nan) for text in texts])[codes]
    values = table.measurements(column)
    angles = values[np.abs(values) <= 360]
    are_small = len(angles) and angles.max() <= 72
    if are_small and len(angles := np.unique(angles)) >= 8 and not table.states_unit(column):
        _refuse_other_units(table, column, angles)
    return values


def named_directions_deg(labels: list[str], place: Place) -> Floats:
    """Convert compass names, or else degrees and classes, to degrees. Any other label gives NaN."""
    degrees = compass_deg(labels, place) or {label: class_direction_deg(label) for label in set(labels)}
    return np.array([degrees.get(label, np.nan) for label in labels])


def sector_widths_deg(labels: list[str]) -> Floats | None:
    """Return the width of each class such as `345-15`, or None unless all labels are classes or calms."""
    ends = {label: bounds(label) or (0, 0) for label in set(labels)}
    if any(start == end and not is_calm(label) for label, (start, end) in ends.items()):
        return None
    return _widths_deg(*np.array([ends[label] for label in labels], dtype=float).T)


def _widths_deg(start_deg: Floats, end_deg: Floats) -> Floats:
    return np.where(end_deg - start_deg == 360, 360, (end_deg - start_deg) % 360)


def _from_ends(table: Table) -> tuple[Floats, Floats]:
    calm = _calm_rows(table.texts(DIRECTION_ENDS[0]))
    start_deg, end_deg = (_read_degrees(table, end, calm) for end in DIRECTION_ENDS)
    width_deg = _widths_deg(start_deg, end_deg)
    table.refuse(width_deg == 0, DIRECTION_ENDS[1], "is also the sector's start", "Give its other end.")
    return (start_deg + width_deg / 2) % 360, width_deg


def _calm_rows(cells: list[str]) -> Bools:
    calms = set(filter(is_calm, set(cells)))
    return np.array([cell in calms for cell in cells])


def _read_degrees(table: Table, column: Column, calm: Bools) -> Floats:
    degrees = (
        np.where(calm, np.nan, table.measurements(column)) if calm.any() else table.numbers(column)
    ).round(6)
    table.refuse(
        ~(np.abs(degrees) <= 360.001) & ~calm, column, "is not a direction", "Give degrees from 0 to 360."
    )
    return degrees


def _are_sector_numbers(values: Floats) -> bool:
    distinct = np.unique(values[np.isfinite(values)])
    return 1 < len(distinct) <= 72 and distinct[0] in (0, 1) and bool((np.diff(distinct) == 1).all())


def _refuse_other_units(table: Table, column: Column, distinct: Floats) -> None:
    if _are_sector_numbers(distinct):
        cause = f"{distinct[0]:g} to {distinct[-1]:g} look like the numbers of sectors"
        raise table.error(None, column, cause, "Give each sector's centre in degrees, marked `[deg]`.")
    if np.abs(distinct).max() <= 6.3 and np.ptp(distinct) > 4.5:
        cause = "the directions look like radians"
        raise table.error(None, column, cause, "Put `[rad]` or `[deg]` in the heading.")
