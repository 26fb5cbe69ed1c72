"""Put a site's boundary, setbacks and exclusions into windIO's polygons, which have no holes or setbacks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.ops import split

from windscout.farm.area import grown, polygons_of
from windscout.farm.layout import Layout
from windscout.farm.site import Circle, Site
from windscout.formats.gis.features import Shapes

MOST_EXACT_SHAPES = 1_000  # an exact setback takes some 140 corners for each shape, and a coarse one 12
_MOST_TERRAIN_CORNERS = 20_000  # of the outline of the cells that one limit on a raster closes

# GEOS draws a quarter turn in two chords, and any other arc in chords of up to 67.5°.
_WIDENINGS = 1 / np.cos(np.radians([45, 67.5]) / 2)
_SLACK_M = 0.0004  # twice this is still within the tolerance of the check
_STEP_M = 0.1  # coarse outlines are rounded to this


def is_coarse(site: Site) -> bool:
    """Return whether the site has so many shapes that their setbacks are drawn coarsely."""
    return sum(len(exclusion.shapes) for exclusion in site.exclusions) > MOST_EXACT_SHAPES


def without_intricate_terrain(site: Site) -> Site:
    """Return the site without those limits on rasters whose cells would make the file huge."""
    kept = tuple(
        exclusion
        for exclusion in site.exclusions
        if not exclusion.rule or shapely.get_num_coordinates(exclusion.shapes).sum() <= _MOST_TERRAIN_CORNERS
    )
    return site if len(kept) == len(site.exclusions) else replace(site, exclusions=kept)


def area_constraints(site: Site, layout: Layout) -> dict[str, Any]:
    """Return the parcels and exclusion zones. windIO has one rule for all types, so it gets the mildest."""
    types = list(dict.fromkeys(layout.turbines))
    ruled = Site(site.boundary, setback=site.setback) if is_coarse(site) else site
    constraints = {}
    if ruled.exclusions or any(site.setback.of(turbine) for turbine in types):
        constraints["parcels"] = area(shapely.union_all([ruled.allowed(turbine).shape for turbine in types]))
    if is_coarse(site):
        zones = []
        for exclusion in site.exclusions:
            setback_m = min(exclusion.setback.of(turbine) for turbine in types)
            zones += coarse_zones(exclusion.shapes, setback_m, site.outline.shape, layout)
        if zones:
            constraints["exclusion_zones"] = _polygons(zones)
    return constraints


def area(shape: shapely.Geometry | Circle) -> dict[str, Any]:
    if isinstance(shape, Circle):
        return {"circle": {"center": dict(zip("xy", shape.center_m, strict=True)), "radius": shape.radius_m}}
    return _polygons(polygons_of([shape]))


def without_holes(polygons: Sequence[shapely.Polygon]) -> list[shapely.Polygon]:
    """Cut polygons through their holes into polygons that have none."""
    every = np.array(polygons, dtype=object)
    has_holes = shapely.get_num_interior_rings(every) > 0
    whole, waiting = list(every[~has_holes]), list(every[has_holes])
    while waiting:
        piece = waiting.pop()
        if not piece.interiors:
            whole.append(piece)
            continue
        holes_x = sorted((ring.bounds[0] + ring.bounds[2]) / 2 for ring in piece.interiors)
        x, (_, south, _, north) = holes_x[len(holes_x) // 2], piece.bounds
        parts = polygons_of([split(piece, shapely.LineString([(x, south - 1), (x, north + 1)]))])
        waiting += parts if len(parts) > 1 else [shapely.Polygon(piece.exterior)]  # a hole without width
    return whole


def _polygons(polygons: Sequence[shapely.Polygon]) -> dict[str, Any]:
    pieces = without_holes(polygons)
    x_m, y_m = shapely.get_coordinates(pieces).T.tolist()
    ends = np.cumsum(shapely.get_num_coordinates(pieces)).tolist()
    rings = (slice(start, end - 1) for start, end in zip([0, *ends], ends, strict=False))  # left open
    return {"polygons": [{"x": x_m[ring], "y": y_m[ring]} for ring in rings]}


def coarse_zones(
    shapes: Sequence[shapely.Geometry], setback_m: float, near: shapely.Geometry, layout: Layout
) -> list[shapely.Polygon]:
    """Return polygons that cover all within the setback: coarse ones, but exact ones beside a turbine."""
    shapely.prepare(near)
    waiting = np.array(shapes, dtype=object)
    waiting = waiting[shapely.dwithin(near, waiting, setback_m)]
    towers, zones = shapely.STRtree(shapely.points(layout.xy_m)), []
    for widening in _WIDENINGS if setback_m else ():
        covers = shapely.buffer(waiting, setback_m * widening + _STEP_M, quad_segs=2)
        covers = shapely.transform(covers, lambda xy_m: xy_m.round(1))
        fits = shapely.is_valid(covers) & (shapely.distance(waiting, shapely.boundary(covers)) >= setback_m)
        fits[towers.query(covers, "intersects")[0]] = False
        zones += polygons_of(list(covers[fits])) if fits.any() else []
        waiting = waiting[~fits]
    if not len(waiting):
        return zones
    return zones + _spare_towers(grown(list(waiting), setback_m, near), waiting, setback_m, towers)


def _spare_towers(
    zones: list[shapely.Polygon], shapes: Shapes, setback_m: float, towers: shapely.STRtree
) -> list[shapely.Polygon]:
    """Cut the free ground round each legal tower out of the zones, whose arcs are some centimetres wide."""
    spared, tree = list(zones), shapely.STRtree(shapes)
    for zone, tower in towers.query(zones, "intersects").T:
        point = towers.geometries[tower]
        free_m = point.distance(shapes[tree.nearest(point)]) - setback_m
        if setback_m and free_m > -_SLACK_M:
            spared[zone] = spared[zone].difference(point.buffer(free_m + 2 * _SLACK_M))
    return polygons_of(spared)
