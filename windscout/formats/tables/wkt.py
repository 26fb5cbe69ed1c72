"""Read shapes from a table's column of well-known text, as QGIS, GeoPandas and PostGIS write it."""

import re

import numpy as np
import shapely
from numpy.typing import NDArray

from windscout.formats.tables.columns import Column
from windscout.formats.tables.rows import is_wkt
from windscout.formats.tables.tables import Table

WKT = Column("wkt", "wkt_geom wkt_geometry geom the_geom")

_SRID = re.compile(r"^SRID=(\d+);", re.IGNORECASE)
_LARGEST_COORDINATE = 1e9


def has_wkt(table: Table) -> bool:
    """Return whether a column holds shapes, whatever its heading, and assign it to `WKT` if so."""
    found = [i for i in range(table.width) if any(map(is_wkt, table.first_cells(i)))]
    if not table.is_taken(WKT) and len(found) > 1:
        raise table.heading_place.error(
            "several columns hold shapes", f"Choose one, as in `columns: {{wkt: {found[0] + 1}}}`."
        )
    if not table.is_taken(WKT) and found:
        table.choose(WKT, found[0])
    return table.is_taken(WKT)


def read_wkt(table: Table, gaps: bool = False) -> tuple[NDArray[np.object_], NDArray[np.intp], str | None]:
    """Return the single points, lines and polygons, the row of each, and the system that the cells name.

    With `gaps`, a cell may be empty.
    """
    cells = table.texts(WKT)
    is_given = np.array([bool(cell) or not gaps for cell in cells])
    systems = np.array([srid[1] if (srid := _SRID.match(cell)) else "" for cell in cells])
    system = systems[is_given.argmax()]
    table.refuse(
        is_given & (systems != system), WKT, "is in another system than the first row", "Give all in one."
    )
    try:
        with np.errstate(invalid="ignore"):
            shapes = shapely.from_wkt([_SRID.sub("", cell) for cell in cells], on_invalid="ignore")
    except NotImplementedError:
        raise table.error(None, WKT, "there are arcs", "Export the shapes with straight segments.") from None
    bounds = np.abs(shapely.bounds(shapes))  # NaN for a shape that is missing or empty
    is_faulty = ~(bounds <= _LARGEST_COORDINATE).all(axis=1)
    remedy = "Give a whole shape, such as `POINT (500 700)`, in quotes if it has commas; or remove the row."
    table.refuse(is_faulty & is_given, WKT, "is not a shape", remedy)
    shapes, rows = shapely.force_2d(shapes[is_given]), np.flatnonzero(is_given)
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, of = shapely.get_parts(shapes, return_index=True)
        rows = rows[of]
    is_filled = ~shapely.is_empty(shapes)
    return shapes[is_filled], rows[is_filled], f"EPSG:{system}" if system else None
