"""Boundaries and exclusions in files."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.formats import coordinates
from windscout.formats.columns import Column
from windscout.formats.reading import FileSpec, Place, Reading
from windscout.formats.shapes import polygon
from windscout.formats.tables import Table, read_table

PART = Column("part", "ring polygon part_id ring_id polygon_id shape shape_id")
LABEL = Column("name", "label", "id")  # of a vertex, or of the ring that several share


def read_rings(spec: FileSpec, reading: Reading) -> list[shapely.Polygon]:
    """The outlines in a boundary file."""
    table, xy_m = _vertices(spec, reading)
    coordinates.refuse_degrees(xy_m, Place(spec.file))
    return [_polygon(table, xy_m, rows) for rows in _parts(table, xy_m)]


def read_obstacles(spec: FileSpec, reading: Reading, has_setback: bool) -> list[shapely.Geometry]:
    """The areas, lines and points in a file of exclusions."""
    table, xy_m = _vertices(spec, reading)
    shapes = []
    for rows in _parts(table, xy_m):
        points = xy_m[rows]
        if not has_setback:
            shapes.append(_polygon(table, xy_m, rows))
        elif len(np.unique(points, axis=0)) == 1:
            shapes.append(shapely.Point(points[0]))
        elif len(points) == 2 and table.has(PART):
            shapes.append(shapely.LineString(points))
        elif (points[0] == points[-1]).all():
            shapes.append(_polygon(table, xy_m, rows))
        else:
            raise table.place(rows.start).error(
                "these rows may be the corners of an area, or separate points",
                "For an area, repeat its first corner at the end."
                " For points, add a column `part` that numbers them.",
            )
    return shapes


def _vertices(spec: FileSpec, reading: Reading) -> tuple[Table, Floats]:
    table = read_table(spec, reading, (*coordinates.COLUMNS, PART, LABEL))
    table.assume_order(coordinates.X, coordinates.Y)
    return table, coordinates.read_xy_m(table)


def _polygon(table: Table, xy_m: Floats, rows: slice) -> shapely.Polygon:
    return polygon(xy_m[rows], lambda vertex: table.place(rows.start + vertex))


def _parts(table: Table, xy_m: Floats) -> Iterator[slice]:
    """Runs of rows. One ends where its label changes, or where it returns to its first vertex."""
    edges = [0, len(table)]
    if column := PART if table.has(PART) else LABEL if table.has(LABEL) else None:
        labels = table.texts(column)
        changes, current = [0], labels[0]
        for row, label in enumerate(labels):
            if label and label != current:  # a label is often written on its first row only
                changes.append(row)
                current = label
        changes.append(len(table))
        if column is PART or np.diff(changes).min() >= 3:
            edges = changes
    for start, stop in pairwise(edges):
        while start < stop:
            at_start = (xy_m[start:stop] == xy_m[start]).all(axis=1)
            # The last row of a return, where the first vertex may be written twice.
            returns = np.flatnonzero(at_start & ~np.append(at_start[1:], False) & (np.cumsum(~at_start) >= 2))
            end = start + int(returns[0]) + 1 if len(returns) else stop
            yield slice(start, end)
            start = end
