"""Polygons, with the distance and containment queries that a search needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from threading import Lock

import numpy as np
import shapely
from numpy.typing import NDArray

from windscout.farm.arrays import Bools, Floats

_PREPARED = Lock()  # GEOS builds and uses a prepared shape's index without a lock of its own
_ARC_SEGMENTS = 32  # per quarter turn
_FEWEST_ARC_SEGMENTS = 4  # which widens a setback by 2 to 5%
_MOST_CHORDS = 400_000  # of all the arcs round one exclusion, beyond which they are drawn more coarsely
_AREAS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)

Shapes = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Area:
    """Any number of polygons, with holes."""

    shape: shapely.Geometry

    def __post_init__(self) -> None:
        # Cutting polygons can leave stray lines and points.
        object.__setattr__(self, "shape", shapely.MultiPolygon(polygons_of([self.shape])))

    @property
    def is_empty(self) -> bool:
        return bool(self.shape.is_empty)

    @cached_property
    def bounds_m(self) -> Floats:
        """The south-west and the north-east corner, as (2, 2)."""
        return np.reshape(self.shape.bounds, (2, 2))

    @cached_property
    def edges_m(self) -> Floats:
        """The start and end (edges, 2, 2) of every edge, which has the inside on its left."""
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(self.shape)))
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        real = (ring[:-1] == ring[1:]) & (xy[:-1] != xy[1:]).any(axis=1)
        return np.stack([xy[:-1][real], xy[1:][real]], axis=1)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self.edges_m))

    def holds(self, xy_m: Floats) -> Bools:
        """Return whether each of the points (..., 2) lies inside or on the edge."""
        with _PREPARED:
            shapely.prepare(self.shape)
            return shapely.intersects_xy(self.shape, xy_m[..., 0], xy_m[..., 1])

    def nearest_edge(self, xy_m: Floats) -> tuple[Floats, Floats]:
        """Return the points of the edge that are nearest to points (n, 2), and the inward normals there."""
        edge = self._tree.query_nearest(shapely.points(xy_m), all_matches=False)[1]
        start, run = self.edges_m[edge, 0], self.edges_m[edge, 1] - self.edges_m[edge, 0]
        length = np.linalg.norm(run, axis=1, keepdims=True)
        along = ((xy_m - start) * run).sum(axis=1, keepdims=True) / length**2
        return start + np.clip(along, 0, 1) * run, run[:, ::-1] * [-1, 1] / length

    def signed_distance_m(self, xy_m: Floats) -> Floats:
        """Return the distances (n,) of points from the edge, which are negative outside."""
        distance = np.linalg.norm(xy_m - self.nearest_edge(xy_m)[0], axis=1)
        return np.where(self.holds(xy_m), distance, -distance)

    def project(self, xy_m: Floats) -> Floats:
        """Return the points (..., 2), with those outside moved to the nearest point of the edge."""
        outside = ~self.holds(xy_m)
        moved = np.array(xy_m, dtype=np.float64)
        if outside.any():
            moved[outside] = self.nearest_edge(xy_m[outside])[0]
        return moved


def polygons_of(shapes: Sequence[shapely.Geometry] | Shapes) -> list[shapely.Polygon]:
    """Return the polygons among some shapes, taken out of their collections."""
    parts = shapely.get_parts(shapely.get_parts(list(shapes)))
    return list(
        parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]
    )


def grown(shapes: Sequence[shapely.Geometry], by_m: float, near: shapely.Geometry) -> list[shapely.Polygon]:
    """Return polygons that cover all within `by_m` of the shapes, but for shapes too far from `near`."""
    shapely.prepare(near)
    close = np.array(shapes, dtype=object)[shapely.dwithin(near, shapes, by_m)]
    if by_m == 0 or not len(close):
        return polygons_of(close)
    # Shapes in a crowd hide each other's arcs, so a crowd counts once.
    crowds = len(np.unique(shapely.bounds(close)[:, :2] // by_m, axis=0))
    segments = int(np.clip(_MOST_CHORDS // (4 * crowds), _FEWEST_ARC_SEGMENTS, _ARC_SEGMENTS))
    return polygons_of(_buffered(close, by_m, segments))


def shrunk(shape: shapely.Geometry, by_m: float) -> shapely.Geometry:
    """Return the part of a shape that lies at least `by_m` from its edge."""
    return _buffered(np.array([shape]), -by_m, _ARC_SEGMENTS)[0] if by_m else shape


def _buffered(shapes: Shapes, by_m: float, segments: int) -> Shapes:
    """Return buffers whose edges lie at least |by_m| from the shapes', with `segments` per quarter turn.

    GEOS draws arcs inside the circle and drops shallow corners first (up to 1% of the distance),
    so each result is measured and widened until it holds.
    """
    has_area = np.isin(shapely.get_type_id(shapes), _AREAS)
    edges = shapes.copy()
    edges[has_area] = shapely.boundary(shapes[has_area])
    shapely.prepare(edges)
    # GEOS rounds the number of chords in an arc, so that one may span one and a half steps.
    even, uneven = 1 / np.cos(np.array([1.01, 1.5]) * np.pi / (4 * segments))
    results, short = shapes.copy(), np.arange(len(shapes))
    for factor in (1, even, *(uneven + np.array([0, 0.0013, 0.0043, 0.012, 0.03]))):
        results[short] = shapely.buffer(shapes[short], by_m * factor, quad_segs=segments)
        short = short[shapely.dwithin(edges[short], shapely.boundary(results[short]), abs(by_m) - 1e-6)]
    return results
