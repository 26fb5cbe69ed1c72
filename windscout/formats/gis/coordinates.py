"""Read positions from tables, as easting and northing or as longitude and latitude."""

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.documents.farm_values import LARGEST_COORDINATE_M
from windscout.formats.files.reading import Place
from windscout.formats.gis import WGS84
from windscout.formats.gis.working_system import proj
from windscout.formats.tables.columns import METRES, Column, units
from windscout.formats.tables.tables import Table

_DEGREES = units({"deg degree degrees dd decimaldegrees wgs84": 1})
X = Column(
    "x",
    "easting eastings east x_coord x_coordinate x_pos x_position layout_x utm_x x_utm utm_e utm_easting"
    " point_x rechtswert ostwert",
    "e ost",
    METRES | units({"deg degrees": 1}),
)
Y = Column(
    "y",
    "northing northings north y_coord y_coordinate y_pos y_position layout_y utm_y y_utm utm_n"
    " utm_northing point_y hochwert nordwert",
    "n nord",
    X.units,
)
LONGITUDE = Column("longitude", "lon long lng längengrad", units=_DEGREES | units({"°E E east": 1}))
LATITUDE = Column("latitude", "lat breitengrad", units=_DEGREES | units({"°N N north": 1}))
COLUMNS = (X, Y, LONGITUDE, LATITUDE)

_SMALLEST_FARM_M = 10


def has_xy(table: Table) -> bool:
    """Return whether to read the columns x and y, rather than longitude and latitude."""
    if table.is_chosen(LONGITUDE) or table.is_chosen(LATITUDE):
        return table.is_chosen(X)
    return (table.has(X) and table.has(Y)) or not (table.has(LONGITUDE) or table.has(LATITUDE))


def read_xy(table: Table, crs: str | None) -> tuple[Floats, str | None]:
    """Return the points (rows, 2) and their system, which is `crs` unless the headings say degrees."""
    columns = (X, Y) if has_xy(table) else (LONGITUDE, LATITUDE)
    xy = np.column_stack([table.numbers(column) for column in columns])
    unit = columns[0].unit(table.heading(columns[0]))
    if columns[0] is LONGITUDE or unit in _DEGREES:
        remedy = "Give decimal degrees, and check that longitude and latitude are not swapped."
        table.refuse(np.abs(xy[:, 0]) > 360, columns[0], "is no longitude", remedy)
        table.refuse(np.abs(xy[:, 1]) > 90, columns[1], "is no latitude", remedy)
        return xy, (crs if crs and proj().is_in_degrees(crs) else WGS84)
    for column, values in zip(columns, xy.T, strict=True):
        table.refuse(np.abs(values) > LARGEST_COORDINATE_M, column, "is not on Earth", "Check the number.")
    if crs and table.states_unit(X) and not proj().is_in_degrees(crs):
        # The table reader gave metres. `ft` means the system's own foot, be it US or international.
        stated_m, own_m = METRES.get(unit, 1), proj().unit_m(crs)
        xy = xy / (stated_m if np.isclose(stated_m, own_m, rtol=1e-4) else own_m)
    return xy, crs


def refuse_degrees(xy: Floats, crs: str | None, place: Place) -> None:
    """Refuse points that span less than 10 m if taken as metres: they are likely degrees or kilometres."""
    width = np.ptp(xy, axis=0).max()
    if 0 < width < _SMALLEST_FARM_M and np.abs(xy).max() <= 360 and not (crs and proj().is_in_degrees(crs)):
        raise place.error(
            f"these points span only {width:.3g}, so they look like longitude and latitude, or kilometres",
            "For degrees, head the columns `longitude` and `latitude`, or set `crs: EPSG:4326`."
            " Otherwise give metres.",
        )
