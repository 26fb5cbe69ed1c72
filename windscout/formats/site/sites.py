"""Read boundaries and exclusions from tables of vertices."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.farm.site import Site
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis import coordinates
from windscout.formats.gis.drawings import Drawing
from windscout.formats.gis.features import refuse_many_vertices
from windscout.formats.gis.placing import table_points
from windscout.formats.gis.shapes import drawn_line, drawn_polygon
from windscout.formats.gis.working_system import proj
from windscout.formats.site.gis_sites import refuse_mixed_roles
from windscout.formats.tables.columns import Column, key_of
from windscout.formats.tables.tables import Table, read_table

PART = Column("part", "ring polygon part_id ring_id polygon_id shape shape_id")
LABEL = Column("name", "label", "id")  # of a vertex, or of the ring that several share
KIND = Column("geometry", "geometry_type")

_KINDS = {"point": 0, "points": 0, "line": 1, "linestring": 1, "area": 2, "polygon": 2}


def read_rings(spec: FileSpec, reading: Reading, plain: str | None) -> Drawing:
    """Read the outlines in a boundary's table."""
    table = _read_vertices(spec, reading)
    xy, crs = coordinates.read_xy(table, spec.crs or plain)
    parts = list(_parts(table, xy))
    labels = {
        table.heading(column).text: table.texts(column) for column in (PART, LABEL) if table.has(column)
    }
    refuse_mixed_roles(labels, spec, is_boundary=True)
    return _drawing(table, crs, [(rows, drawn_polygon([xy[rows]])) for rows in parts])


def read_obstacles(spec: FileSpec, reading: Reading, site: Site, has_setback: bool) -> Drawing:
    """Read the areas, lines and points in a table of exclusions."""
    table = _read_vertices(spec, reading)
    xy, crs = table_points(table, spec, site, reading)
    kinds = [_KINDS.get(key_of(cell)) for cell in table.texts(KIND)] if table.has(KIND) else [None] * len(xy)
    names = table.texts(LABEL) if table.has(LABEL) else []
    shapes: list[tuple[slice, shapely.Geometry]] = []
    for rows in _parts(table, xy):
        kind = kinds[rows.start] if has_setback else 2
        kind = _guess_kind(table, rows, xy[rows], names[rows]) if kind is None else kind
        if kind == 0:
            shapes += [(rows, point) for point in shapely.points(xy[rows])]
        else:
            shapes.append((rows, drawn_line(xy[rows]) if kind == 1 else drawn_polygon([xy[rows]])))
    return _drawing(table, crs, shapes)


def _guess_kind(table: Table, rows: slice, xy: Floats, names: Sequence[str]) -> int:
    """Guess the dimension of the shape in these rows: 0 for points, 1 for a line and 2 for an area."""
    if (xy == xy[0]).all():
        return 0
    if len(xy) == 2 and table.has(PART):
        return 1
    if (xy[0] == xy[-1]).all():
        return 2
    remedy = "Add a column `geometry` that says `point`, `line` or `area`."
    has_own_names = len(set(names)) == len(xy)
    if not table.has(PART) and (has_own_names or not (names or shapely.is_valid(drawn_polygon([xy])))):
        table.warn(f"these rows were read as separate points. If they are not: {remedy}", rows.start)
        return 0
    raise table.place(rows.start).error(
        "these rows may be a line, the corners of an area, or separate points", remedy
    )


def _read_vertices(spec: FileSpec, reading: Reading) -> Table:
    table = read_table(spec, reading, (*coordinates.COLUMNS, PART, LABEL, KIND))
    refuse_many_vertices(len(table), spec)
    if coordinates.has_xy(table):
        table.assume_order(coordinates.X, coordinates.Y)
    return table


def _drawing(table: Table, crs: str | None, shapes: Sequence[tuple[slice, shapely.Geometry]]) -> Drawing:
    def place_of(shape: int, vertex: int) -> Place:
        rows = shapes[shape][0]
        return table.place(min(rows.start + vertex, rows.stop - 1))

    words = f" in {proj().name_of(crs)}" if crs else ""
    return Drawing(np.array([shape for _, shape in shapes]), crs, Place(table.path), place_of, words=words)


def _parts(table: Table, xy: Floats) -> Iterator[slice]:
    """Yield each shape's rows. A shape ends where its kind or label changes, or back at its first vertex."""
    column = next(filter(table.has, (PART, LABEL)), None)
    labels = table.texts(column) if column else [""] * len(table)
    points = xy.tolist()
    for start, stop in pairwise(_changes(table.texts(KIND)) if table.has(KIND) else [0, len(table)]):
        edges = [start + row for row in _changes(labels[start:stop])]
        if column is not PART and np.diff(edges).min() < (2 if table.has(KIND) else 3):
            edges = [start, stop]  # these are the names of corners
        for first, end in pairwise(edges):
            yield from _rings(points, first, end)


def _changes(labels: Sequence[str]) -> list[int]:
    """Return the rows where a new label starts, then the end. An empty label continues the one above."""
    changes, current = [0], labels[0]
    for row, label in enumerate(labels):
        if label and label != current:
            changes.append(row)
            current = label
    return [*changes, len(labels)]


def _rings(points: Sequence[list[float]], start: int, stop: int) -> Iterator[slice]:
    """Split rows into rings, each of which ends where it returns to its first vertex."""
    others = 0
    for row in range(start, stop):
        if points[row] != points[start]:
            others += 1
        # The first vertex may be written twice.
        is_back = others >= 2 and points[row] == points[start] and points[row + 1 : row + 2] != [points[row]]
        if is_back or row + 1 == stop:
            yield slice(start, row + 1)
            start, others = row + 1, 0
