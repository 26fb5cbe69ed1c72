"""Wind directions in tables: degrees or compass names."""

import math

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.columns import Column, key_of, units
from windscout.formats.numerals import is_number
from windscout.formats.tables import Table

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
    """(rows,), within ±360° and not yet wrapped: 0° and 360° stay apart."""
    cells = table.texts(DIRECTION)
    if cells[0] and not is_number(cells[0]):
        return _from_compass(table, cells)
    degrees = table.numbers(DIRECTION).round(6)
    table.refuse(np.abs(degrees) > 360.001, DIRECTION, "is not a direction", "Give degrees from 0 to 360.")
    distinct = np.unique(degrees)
    if len(distinct) >= 4 and not table.states_unit(DIRECTION):
        if distinct[0] in (0, 1) and len(distinct) <= 72 and (np.diff(distinct) == 1).all():
            cause = f"{distinct[0]:g} to {distinct[-1]:g} look like the numbers of sectors"
            raise table.error(None, DIRECTION, cause, "Give each sector's centre in degrees, marked `[deg]`.")
        if np.abs(distinct).max() <= 6.3 and np.ptp(distinct) > 4.5:
            cause = "the directions look like radians"
            raise table.error(None, DIRECTION, cause, "Put `[rad]` or `[deg]` in the heading.")
    return degrees


def _from_compass(table: Table, cells: list[str]) -> Floats:
    points = {cell: _compass_point(cell) for cell in set(cells)}
    compass = _TWELVE if set(points.values()) == set(_TWELVE) else _SIXTEEN
    degrees = np.array([compass.get(points[cell], np.nan) for cell in cells])
    remedy = "Give degrees in every row, or compass names such as NNE in every row; calm is a speed of 0."
    table.refuse(np.isnan(degrees), DIRECTION, "is not a direction", remedy)
    return degrees


def _compass_point(cell: str) -> str:
    name = key_of(cell)
    for word in ("north", "east", "south", "west"):
        name = name.replace(word, word[0])
    return name
