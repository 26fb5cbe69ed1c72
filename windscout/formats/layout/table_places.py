"""Read the places of a table's rows: from two columns of coordinates, or from one of WKT points."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import shapely

from windscout.farm.arrays import Floats, Ints
from windscout.farm.errors import InputError
from windscout.farm.site import Site
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.wording import quoted
from windscout.formats.gis import coordinates, placing
from windscout.formats.gis.features import Shapes
from windscout.formats.gis.working_system import proj
from windscout.formats.tables.columns import Column
from windscout.formats.tables.tables import Table, read_table
from windscout.formats.tables.wkt import WKT, has_wkt, read_wkt

_SAME_M, _SAME_DEG = 1.0, 1e-5


def open_place_table(spec: FileSpec, reading: Reading, columns: Sequence[Column], name: Column) -> Table:
    """Read a table of places that may also hold `columns`. Without headings, it holds `name`, x and y."""
    table = read_table(spec, reading, (*columns, *coordinates.COLUMNS, WKT), coordinates.COLUMNS)
    if not table.headings and not has_wkt(table) and coordinates.has_xy(table):
        table.assume_order(coordinates.X, coordinates.Y, label=name)
    return table


def read_places(table: Table, spec: FileSpec, site: Site, reading: Reading) -> tuple[Floats, str | None]:
    """Return the places (rows, 2) and their system. Of both kinds of column, the coordinates are read."""
    if uses_shapes(table):
        xy, stated = _read_points(table)
        return xy, _choose_crs(stated, table, spec, site)
    has_shapes = table.has(WKT) and has_wkt(table)
    xy, crs = placing.table_points(table, spec, site, reading)
    if has_shapes and not any(map(table.is_chosen, coordinates.COLUMNS)) and not _agrees(table, xy):
        heading = table.heading(WKT).text
        what = f"the column {quoted(heading)} differs from the columns of coordinates, and was not used"
        remedy = f"to read it instead, write `columns: {{wkt: {heading}}}`"
        reading.leave_out(table.heading_place, f"{what}; {remedy}", matters=True)
    return xy, crs


def uses_shapes(table: Table) -> bool:
    """Return whether the places are to come from a column of WKT."""
    has_coordinates = sum(map(table.has, coordinates.COLUMNS)) >= 2
    return (table.is_chosen(WKT) or not has_coordinates) and has_wkt(table)


def read_shapes(table: Table, spec: FileSpec, site: Site) -> tuple[Shapes, Ints, str | None]:
    """Return the single shapes of a column of WKT, the row of each, and their system."""
    shapes, rows, stated = read_wkt(table)
    return shapes, rows, _choose_crs(stated, table, spec, site)


def _choose_crs(stated: str | None, table: Table, spec: FileSpec, site: Site) -> str | None:
    return spec.crs or (proj().parse_crs(stated, table.place(0)) if stated else site.plain_crs)


def _read_points(table: Table) -> tuple[Floats, str | None]:
    shapes, rows, crs = read_wkt(table)
    vertices = np.bincount(rows, shapely.get_num_coordinates(shapes), len(table))
    table.refuse(vertices != 1, WKT, "is not one point", "Give each turbine a row with a POINT.")
    return shapely.get_coordinates(shapes), crs


def _agrees(table: Table, xy: Floats) -> bool:
    """Return whether the shapes lie at these points. A GIS leaves `x` and `y` behind as a point moves."""
    with suppress(InputError):
        tolerance = _SAME_DEG if np.abs(xy).max() <= 360 else _SAME_M
        return np.allclose(_read_points(table)[0], xy, rtol=0, atol=tolerance)
    return False
