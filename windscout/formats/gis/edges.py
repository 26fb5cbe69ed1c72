"""Keep the course of edges that are straight in their file's system, and so bend in the working system."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely

from windscout.farm.arrays import Floats, Ints
from windscout.formats.files.reading import Place
from windscout.formats.gis.drawings import Drawing
from windscout.formats.gis.features import Shapes
from windscout.formats.gis.working_system import WorkingSystem, proj

_SAG_M = 0.0001  # the most by which a piece of an edge may miss the true curve
_STRAIGHT_M = 20.0  # shorter edges bend by less than that, up to 85° of latitude
_EVERYWHERE_M = np.array([[-np.inf] * 2, [np.inf] * 2])

Counter = Callable[[Floats, Floats], Ints]


def follow_edges(drawing: Drawing, system: WorkingSystem, window_m: Floats = _EVERYWHERE_M) -> Drawing:
    """Add vertices along the edges, until straight lines between them in working metres follow their course.

    Edges beyond `window_m`, a south-west and a north-east corner (2, 2), stay as they are.
    """
    crs = drawing.crs or system.plain
    if not (crs and system.crs) or proj().is_same(crs, system.crs):
        return drawing
    wraps = proj().is_in_degrees(crs)

    def count_pieces(start: Floats, run: Floats) -> Ints:
        return _count_pieces(start, run, lambda xy: system.convert(xy, crs), window_m)

    # One pass falls short where the bend changes along an edge.
    shapes = _divide(_divide(drawing.shapes, count_pieces, wraps), count_pieces, wraps)

    def place_of(shape: int, vertex: int) -> Place:
        offsets = (
            shapely.get_coordinates(drawing.shapes[shape]) - shapely.get_coordinates(shapes[shape])[vertex]
        )
        return drawing.place_of(shape, int(np.hypot(*offsets.T).argmin()))

    return replace(drawing, shapes=shapes, place_of=place_of)


def _count_pieces(
    start: Floats, run: Floats, to_metres: Callable[[Floats], Floats], window_m: Floats
) -> Ints:
    """Return into how many pieces to cut each edge (edges,). The sag of a piece falls with their square."""
    first_m, last_m = to_metres(start), to_metres(start + run)
    pieces = np.ones(len(start), int)
    with np.errstate(invalid="ignore"):  # a point that has no place is refused later
        length_m = np.hypot(*(last_m - first_m).T)
        reach_m = length_m[:, None]
        is_near = ((first_m + reach_m >= window_m[0]) & (first_m - reach_m <= window_m[1])).all(axis=1)
        long = np.flatnonzero(is_near & (length_m > _STRAIGHT_M) & np.isfinite(length_m))
        normal = (last_m[long] - first_m[long])[:, ::-1] * [-1, 1] / reach_m[long]
        for share in (1 / 3, 2 / 3):  # not the middle, where an edge that bends both ways has no sag
            offset_m = to_metres(start[long] + share * run[long]) - first_m[long]
            sag_m = np.abs((offset_m * normal).sum(axis=1)) / (4 * share * (1 - share))
            needed = np.ceil(np.sqrt(np.nan_to_num(sag_m, posinf=0) / _SAG_M))
            pieces[long] = np.maximum(pieces[long], needed)
    return pieces


def _divide(shapes: Shapes, count_pieces: Counter, wraps: bool) -> Shapes:
    divided, dimensions = shapes.copy(), shapely.get_dimensions(shapes)
    if (is_line := dimensions == 1).any():
        xy, line = _divide_lines(shapes[is_line], count_pieces, wraps)
        divided[is_line] = shapely.linestrings(xy, indices=line)
    if (is_area := dimensions == 2).any():
        rings, area = shapely.get_rings(shapes[is_area], return_index=True)
        xy, ring = _divide_lines(rings, count_pieces, wraps)
        divided[is_area] = shapely.polygons(shapely.linearrings(xy, indices=ring), indices=area)
    return divided


def _divide_lines(lines: Shapes, count_pieces: Counter, wraps: bool) -> tuple[Floats, Ints]:
    """Return the old and the new vertices (vertices, 2) of some lines, and the line that each belongs to."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    has_next = np.append(line[:-1] == line[1:], False)
    ahead = xy[np.arange(len(xy)) + has_next]
    # Each edge is measured from its western end, so that two parcels which share it get the same vertices.
    is_reversed = (ahead[:, 0] < xy[:, 0]) | ((ahead[:, 0] == xy[:, 0]) & (ahead[:, 1] < xy[:, 1]))
    start = np.where(is_reversed[:, None], ahead, xy)
    run = np.where(is_reversed[:, None], xy, ahead) - start
    if wraps:
        run[run[:, 0] > 180, 0] -= 360  # the short way, across the antimeridian
    pieces = count_pieces(start, run)
    edge = np.repeat(np.arange(len(xy)), pieces)
    step = np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]
    share = np.where(is_reversed[edge], pieces[edge] - step, step) / pieces[edge]
    return np.where(step[:, None] == 0, xy[edge], start[edge] + share[:, None] * run[edge]), line[edge]
