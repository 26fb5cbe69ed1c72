"""Read wind directions from tables, as degrees or compass names."""

import math

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.files.numerals import is_number
from windscout.formats.tables.classes import class_direction_deg
from windscout.formats.tables.columns import Column, key_of, units
from windscout.formats.tables.tables import Table

DIRECTION = Column(
    "wind_direction",
    "wind_directions direction wd dir wdir wind_dir sector_centre sector_center windrichtung richtung",
    "sector angle bearing azimuth",
    units({"° degree degrees °N grad": 1, "rad radians": 180 / math.pi}),
)

_POINTS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
_SIXTEEN = {name: 22.5 * i for i, name in enumerate(_POINTS)}
# A rose of twelve sectors borrows these names for 0°, 30°, 60°, ...
_TWELVE = {name: 30.0 * i for i, name in enumerate(name for name in _POINTS if len(name) != 2)}


def read_directions_deg(table: Table) -> Floats:
    """Return a rose's directions (rows,) within ±360°. They are not wrapped, so 0° and 360° stay apart."""
    cells = table.texts(DIRECTION)
    if cells[0] and not is_number(cells[0]):
        return _from_names(table, cells)
    degrees = table.numbers(DIRECTION).round(6)
    table.refuse(np.abs(degrees) > 360.001, DIRECTION, "is not a direction", "Give degrees from 0 to 360.")
    distinct = np.unique(degrees)
    if len(distinct) >= 4 and not table.states_unit(DIRECTION):
        _refuse_other_units(table, DIRECTION, distinct)
    return degrees


def measured_directions_deg(table: Table, column: Column) -> Floats:
    """Return the directions (rows,) of a time series, with NaN in the gaps."""
    cells = table.cells(column)
    distinct = list(set(cells))
    if len(distinct) < 200 and sum(map(is_compass_name, distinct)) > sum(map(is_number, distinct)):
        degrees = dict(zip(distinct, named_directions_deg(distinct), strict=True))
        return np.array([degrees[cell] for cell in cells])
    values = table.measurements(column)
    angles = np.unique(values[np.abs(values) <= 360])
    if len(angles) >= 8 and not table.states_unit(column):
        _refuse_other_units(table, column, angles)
    return values


def is_compass_name(cell: str) -> bool:
    return _compass_point(cell) in _SIXTEEN


def named_directions_deg(labels: list[str]) -> Floats:
    """Convert compass names, or else degrees and classes, to degrees. Any other label gives NaN."""
    points = {label: _compass_point(label) for label in set(labels)}
    names = set(points.values()) & set(_SIXTEEN)
    compass = _TWELVE if names == set(_TWELVE) else _SIXTEEN
    degrees = {
        label: compass.get(point, np.nan) if names else class_direction_deg(label)
        for label, point in points.items()
    }
    return np.array([degrees[label] for label in labels])


def _refuse_other_units(table: Table, column: Column, distinct: Floats) -> None:
    if distinct[0] in (0, 1) and len(distinct) <= 72 and (np.diff(distinct) == 1).all():
        cause = f"{distinct[0]:g} to {distinct[-1]:g} look like the numbers of sectors"
        raise table.error(None, column, cause, "Give each sector's centre in degrees, marked `[deg]`.")
    if np.abs(distinct).max() <= 6.3 and np.ptp(distinct) > 4.5:
        cause = "the directions look like radians"
        raise table.error(None, column, cause, "Put `[rad]` or `[deg]` in the heading.")


def _from_names(table: Table, cells: list[str]) -> Floats:
    degrees = named_directions_deg(cells)
    remedy = "Give degrees in every row, or compass names such as NNE in every row; calm is a speed of 0."
    table.refuse(np.isnan(degrees), DIRECTION, "is not a direction", remedy)
    return degrees


def _compass_point(cell: str) -> str:
    name = key_of(cell)
    for word in ("north", "east", "south", "west"):
        name = name.replace(word, word[0])
    return name
