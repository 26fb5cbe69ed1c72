"""Places in tables, in metres east and north."""

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.columns import METRES, Column
from windscout.formats.farm_values import LARGEST_COORDINATE_M
from windscout.formats.reading import Place
from windscout.formats.tables import Table

X = Column(
    "x",
    "easting eastings east x_coord x_coordinate x_pos x_position layout_x utm_x x_utm utm_e utm_easting"
    " point_x rechtswert ostwert",
    "e",
    METRES,
)
Y = Column(
    "y",
    "northing northings north y_coord y_coordinate y_pos y_position layout_y utm_y y_utm utm_n"
    " utm_northing point_y hochwert nordwert",
    "n",
    METRES,
)
LONGITUDE = Column("longitude", "lon long lng", units={"deg": 1})
LATITUDE = Column("latitude", "lat", units={"deg": 1})
COLUMNS = (X, Y, LONGITUDE, LATITUDE)

_REMEDY = "Give metres east and north, for example in the site's UTM zone."
_SMALLEST_FARM_M = 10


def read_xy_m(table: Table) -> Floats:
    """(rows, 2)."""
    if table.has(LONGITUDE) and table.has(LATITUDE) and not (table.has(X) and table.has(Y)):
        raise Place(table.path).error("longitude and latitude are not supported", _REMEDY)
    xy_m = np.column_stack([table.numbers(X), table.numbers(Y)])
    for column, values in zip((X, Y), xy_m.T, strict=True):
        table.refuse(np.abs(values) > LARGEST_COORDINATE_M, column, "is not on Earth", _REMEDY)
    return xy_m


def refuse_degrees(xy_m: Floats, place: Place) -> None:
    """Refuse a boundary or a layout that, taken as metres, would fit in a room."""
    width_m = np.ptp(xy_m, axis=0).max()
    if 0 < width_m < _SMALLEST_FARM_M and np.abs(xy_m).max() <= 360:
        cause = (
            f"these points span only {width_m:.3g}, so they look like longitude and latitude, or kilometres"
        )
        raise place.error(cause, _REMEDY)
