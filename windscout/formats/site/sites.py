"""Read boundaries and exclusions from tables of vertices."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.farm.site import Site
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, quoted
from windscout.formats.gis import coordinates
from windscout.formats.gis.drawings import Drawing, count_words
from windscout.formats.gis.features import refuse_many_vertices
from windscout.formats.gis.placing import table_points
from windscout.formats.gis.shapes import drawn_line, drawn_polygon
from windscout.formats.gis.working_system import proj, system_words
from windscout.formats.site.gis_sites import refuse_mixed_roles
from windscout.formats.tables.columns import Column, key_of
from windscout.formats.tables.tables import Table, read_table
from windscout.formats.tables.wkt import WKT, has_wkt, read_wkt

PART = Column("part", "ring polygon part_id ring_id polygon_id shape shape_id")
LABEL = Column("name", "label", "id")  # of a vertex, or of the ring that several share
KIND = Column("geometry", "geometry_type")

_KINDS = {"point": 0, "points": 0, "line": 1, "linestring": 1, "area": 2, "polygon": 2}
_CORNER = re.compile(
    r"(|[pcv]|pt|point|corner|vertex|node|ecke|eckpunkt|punkt)(\d+|[a-z])|(corner)?(north|south|[ns])(east|west|[ew])(corner)?"
)
_ADD_KIND = "Add a column `geometry` that says `point`, `line` or `area`."

Drawn = list[tuple[slice, shapely.Geometry]]  # each shape, with its rows
Points = Sequence[list[float]]


def read_rings(spec: FileSpec, reading: Reading, plain: str | None) -> Drawing:
    """Read the outlines in a boundary's table."""
    table = _read_vertices(spec, reading)
    labels = {
        table.heading(column).text: table.texts(column) for column in (PART, LABEL) if table.has(column)
    }
    refuse_mixed_roles(labels, spec, is_boundary=True)
    if _is_in_wkt(table):
        shapes, crs = _read_shapes(table, spec, plain)
        return _drawing(table, crs, _outlines(table, shapes))
    xy, crs = coordinates.read_xy(table, spec.crs or plain)
    parts = _parts(table, xy, [2] * len(xy))
    return _drawing(table, crs, [(rows, drawn_polygon([xy[rows]])) for rows in parts])


def read_obstacles(spec: FileSpec, reading: Reading, site: Site, has_setback: bool) -> Drawing:
    """Read the areas, lines and points in a table of exclusions."""
    table = _read_vertices(spec, reading)
    if _is_in_wkt(table):
        shapes, crs = _read_shapes(table, spec, site.plain_crs)
        shapes = shapes if has_setback else [(rows, _filled(shape)) for rows, shape in shapes]
    else:
        xy, crs = table_points(table, spec, site, reading)
        shapes = _draw_obstacles(table, xy, has_setback)
    return _drawing(table, crs, shapes if has_setback else _only_areas(shapes, table, spec, reading))


def _draw_obstacles(table: Table, xy: Floats, has_setback: bool) -> Drawn:
    kinds = _read_kinds(table)
    names = table.texts(LABEL) if table.has(LABEL) else []
    is_divided = bool(table.group_starts())
    shapes: Drawn = []
    for rows in _parts(table, xy, [2 if kind is None and not has_setback else kind for kind in kinds]):
        kind = kinds[rows.start]
        if kind is None and has_setback:
            kind = _guess_kind(table, rows, xy[rows], names[rows], is_divided)
        elif kind is None:
            kind = _kind_without_setback(table, rows, xy[rows], names[rows])
        if kind == 0:
            shapes += [(rows, point) for point in shapely.points(xy[rows])]
        elif kind == 1:
            shapes.append((rows, drawn_line(xy[rows]) if has_setback else _filled(drawn_line(xy[rows]))))
        else:
            shapes.append((rows, drawn_polygon([xy[rows]])))
    return shapes


def _read_kinds(table: Table) -> list[int | None]:
    """Return each row's dimension, if the table states it: 0 for points, 1 for a line and 2 for an area."""
    if not table.has(KIND):
        return [None] * len(table)
    cells = table.texts(KIND)
    if unknown := [cell for cell in dict.fromkeys(cells) if cell and key_of(cell) not in _KINDS]:
        text = f"{listed(map(quoted, unknown))} under {table.heading(KIND).text} was not understood"
        table.warn(f"{text}; write `point`, `line` or `area`", cells.index(unknown[0]))
    return [_KINDS.get(key_of(cell)) for cell in cells]


def _guess_kind(table: Table, rows: slice, xy: Floats, names: Sequence[str], is_divided: bool) -> int:
    """Return the dimension of a shape that has a setback, or ask for it."""
    if (xy == xy[0]).all():
        return 0
    if len(xy) == 2 and table.has(PART):
        return 1
    if (xy[0] == xy[-1]).all():
        return 2
    has_own_names = len(set(names)) == len(xy)
    is_scattered = not (names or is_divided or shapely.is_valid(drawn_polygon([xy])))
    if not table.has(PART) and (has_own_names or is_scattered):
        table.warn(f"these rows were read as separate points. If they are not: {_ADD_KIND}", rows.start)
        return 0
    raise table.place(rows.start).error(
        "these rows may be a line, the corners of an area, or separate points", _ADD_KIND
    )


def _kind_without_setback(table: Table, rows: slice, xy: Floats, names: Sequence[str]) -> int:
    """Take the rows for an area, unless they are too few, or are named like houses that lack a setback."""
    if len(xy) < 3 and len(xy) == len(table):
        return 0
    is_open = not table.has(PART) and (xy[0] != xy[-1]).any()
    if is_open and len(set(names)) == len(xy) and not all(_CORNER.fullmatch(key_of(name)) for name in names):
        raise table.place(rows.start).error(
            f"{listed(map(quoted, names[:3]))} may be separate points, or the corners of an area",
            "For points, give a `setback` in the farm file. For an area, repeat its first row at its end.",
        )
    return 2


def _only_areas(shapes: Drawn, table: Table, spec: FileSpec, reading: Reading) -> Drawn:
    """Leave out points and lines, which exclude nothing without a setback. Refuse a table of only such."""
    areas = [item for item in shapes if isinstance(item[1], shapely.Polygon)]
    if idle := [item for item in shapes if not isinstance(item[1], shapely.Polygon)]:
        words = count_words(np.array([shape for _, shape in idle]))
        if not areas:
            cause = f"{spec.file.name} holds {words}, and these exclude nothing without a setback"
            raise spec.origin.error(cause, f"Give one, as in `{{file: {spec.file.name}, setback: 500}}`.")
        place = table.place(idle[0][0].start)
        reading.leave_out(place, f"without a `setback`, these exclude nothing: {words}", matters=True)
    return areas


def _read_vertices(spec: FileSpec, reading: Reading) -> Table:
    table = read_table(spec, reading, (*coordinates.COLUMNS, PART, LABEL, KIND, WKT), coordinates.COLUMNS)
    table.declare_harmless("elevation", "height")
    refuse_many_vertices(len(table), spec)
    if not _is_in_wkt(table) and coordinates.has_xy(table):
        table.assume_order(coordinates.X, coordinates.Y)
    return table


def _is_in_wkt(table: Table) -> bool:
    return not any(map(table.is_chosen, coordinates.COLUMNS)) and has_wkt(table)


def _read_shapes(table: Table, spec: FileSpec, plain: str | None) -> tuple[Drawn, str | None]:
    shapes, rows, crs = read_wkt(table)
    refuse_many_vertices(int(shapely.get_num_coordinates(shapes).sum()), spec)
    crs = spec.crs or (proj().parse_crs(crs, table.place(0)) if crs else plain)
    return [(slice(row, row + 1), shape) for row, shape in zip(rows.tolist(), shapes, strict=True)], crs


def _outlines(table: Table, shapes: Drawn) -> Drawn:
    """Return a boundary's areas, from areas, from closed lines, or from nothing but points."""
    if all(isinstance(shape, shapely.Point) for _, shape in shapes):
        table.warn("there are only points, which were read as the boundary's corners, in order")
        corners = shapely.get_coordinates([shape for _, shape in shapes])
        return [(slice(0, len(table)), drawn_polygon([corners]))]
    shapes = [(rows, _filled(shape)) for rows, shape in shapes]
    for rows, shape in shapes:
        if not isinstance(shape, shapely.Polygon):
            remedy = "Remove the row, or pick the boundary's rows with `where`."
            raise table.error(rows.start, WKT, "this is neither an area nor a closed line", remedy)
    return shapes


def _filled(shape: shapely.Geometry) -> shapely.Geometry:
    """Return the area within a closed line, and any other shape as it is."""
    is_ring = isinstance(shape, shapely.LineString) and shape.is_closed and len(shape.coords) > 3
    return shapely.Polygon(shape.coords) if is_ring else shape


def _drawing(table: Table, crs: str | None, shapes: Drawn) -> Drawing:
    def place_of(shape: int, vertex: int) -> Place:
        rows = shapes[shape][0]
        return table.place(min(rows.start + vertex, rows.stop - 1))

    words = system_words(crs)
    drawing = Drawing(np.array([shape for _, shape in shapes]), crs, Place(table.path), place_of, words=words)
    if table.is_taken(WKT):  # which comes from a GIS, where an outline may touch itself
        return replace(drawing, label_of=lambda shape: f"the shape on line {place_of(shape, 0).line}")
    return drawing


def _parts(table: Table, xy: Floats, kinds: Sequence[int | None]) -> Iterator[slice]:
    """Yield each shape's rows. It ends at a new kind or label, a blank line, or its first vertex."""
    column = next(filter(table.has, (PART, LABEL)), None)
    labels = table.texts(column) if column else [""] * len(table)
    points, blanks, remarks = xy.tolist(), table.group_starts(), table.rows_after_remarks()
    for start, stop in pairwise(_changes(table.texts(KIND)) if table.has(KIND) else [0, len(table)]):
        edges = [start + row for row in _changes(labels[start:stop])]
        if column is not PART and np.diff(edges).min() < (2 if table.has(KIND) else 3):
            edges = [start, stop]  # these are the names of corners
        fewest = (kinds[start] or 0) + 1
        for first, end in pairwise(edges):
            for rows in _divide(table, points, slice(first, end), blanks, fewest):
                _warn_of_breaks(table, points, rows, blanks, remarks, fewest)
                yield rows


def _cuts(rows: slice, starts: Sequence[int]) -> list[int]:
    """Return the start of these rows, those of `starts` that lie within them, and their stop."""
    return [rows.start, *starts[bisect_right(starts, rows.start) : bisect_left(starts, rows.stop)], rows.stop]


def _divide(table: Table, points: Points, rows: slice, blanks: Sequence[int], fewest: int) -> list[slice]:
    """Divide rows at their blank lines, unless all rings close anyway or the rows are too few for two."""
    cuts, rings = _cuts(rows, blanks), list(_rings(points, rows.start, rows.stop))
    are_closed = fewest > 2 and all(_is_closed(points, ring) for ring in rings)
    if are_closed or not any(rows.start + fewest <= cut <= rows.stop - fewest for cut in cuts):
        return rings
    if np.diff(cuts).min() < fewest:
        raise table.place(cuts[int(np.diff(cuts).argmin())]).error(
            "blank lines divide this table into shapes, and the one that starts here has too few corners",
            "Keep only the blank lines that divide one shape from the next.",
        )
    return [ring for first, end in pairwise(cuts) for ring in _rings(points, first, end)]


def _is_closed(points: Points, rows: slice) -> bool:
    return rows.stop - rows.start > 3 and points[rows.start] == points[rows.stop - 1]


def _warn_of_breaks(
    table: Table, points: Points, rows: slice, blanks: Sequence[int], remarks: Sequence[int], fewest: int
) -> None:
    """Warn of blank lines, comments and repeated headings within a shape that may be meant to divide it."""
    text = "this row was read as part of the shape above it"
    if len(cuts := _cuts(rows, blanks)) > 2:
        table.warn(f"{text}, despite the blank line; keep only the blank lines that divide shapes", cuts[1])
    cuts = _cuts(rows, remarks)
    if len(cuts) > 2 and np.diff(cuts).min() >= fewest > 1 and not _is_closed(points, rows):
        table.warn(f"{text}; if it starts another, put a blank line before it", cuts[1])


def _changes(labels: Sequence[str]) -> list[int]:
    """Return the rows where a new label starts, then the end. An empty label continues the one above."""
    changes, current = [0], labels[0]
    for row, label in enumerate(labels):
        if label and label != current:
            changes.append(row)
            current = label
    return [*changes, len(labels)]


def _rings(points: Points, start: int, stop: int) -> Iterator[slice]:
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
