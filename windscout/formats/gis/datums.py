"""Choose the one operation that joins two coordinate systems at a site.

Left to itself, PROJ chooses for each point and each direction, so that a place need not come back to itself.
"""

import math
import warnings
from dataclasses import dataclass

import pyproj
from pyproj.transformer import AreaOfInterest, TransformerGroup

_REACHES_DEG = (0.5, 1, 2, 4, 8)  # from the site, within which a published shift is looked for
_WGS84_AXES_M = (6378137, 6356752)

Point = tuple[float, float]


@dataclass(frozen=True)
class Operation:
    """A conversion from one system to another, whose inverse leads back."""

    transformer: pyproj.Transformer
    doubt: str | None = None  # a clause that says why its datum shift is rough, if it is


def choose_operation(source: pyproj.CRS, target: pyproj.CRS, at_deg: Point) -> Operation:
    """Return an operation that is published for a place; failing that the nearest, or else a ballpark one."""
    if published := _find_published(source, target, at_deg, 0):
        # Take the one that PROJ takes for a point there, as the user's GIS may have done.
        start, end = _usual_pair(source, target, at_deg)
        return Operation(min(published, key=lambda each: math.dist(each.transform(*start), end)))
    # Today's datums all lie within some metres of WGS 84, whether or not a shift is published for the place.
    are_modern = all(map(_has_wgs84_ellipsoid, (source, target)))
    for reach_deg in _REACHES_DEG:
        if published := _find_published(source, target, at_deg, reach_deg):
            best = min(published, key=lambda each: each.accuracy if each.accuracy >= 0 else math.inf)
            doubt = "is published only for a region nearby; here it is a ballpark one, maybe metres off"
            return Operation(best, None if are_modern else doubt)
    ballpark = pyproj.Transformer.from_crs(source, target, always_xy=True, area_of_interest=_about(at_deg, 0))
    doubt = "is not known here, so a ballpark one was taken, which may be off by hundreds of metres"
    return Operation(ballpark, None if are_modern else doubt)


def _usual_pair(source: pyproj.CRS, target: pyproj.CRS, at_deg: Point) -> tuple[Point, Point]:
    """Return a point near a place in both systems, by the shift that PROJ takes between their bare datums."""

    def move(point: Point, one: pyproj.CRS | None, other: pyproj.CRS | None) -> Point:
        return pyproj.Transformer.from_crs(one, other, always_xy=True).transform(*point)

    shifted_deg = move(at_deg, source.geodetic_crs, target.geodetic_crs)
    return move(at_deg, source.geodetic_crs, source), move(shifted_deg, target.geodetic_crs, target)


def _find_published(
    source: pyproj.CRS, target: pyproj.CRS, at_deg: Point, reach_deg: float
) -> list[pyproj.Transformer]:
    with warnings.catch_warnings(action="ignore"):  # of better operations, whose grids are not installed
        region = _about(at_deg, reach_deg)
        group = TransformerGroup(
            source, target, always_xy=True, area_of_interest=region, allow_ballpark=False
        )
    return group.transformers


def _about(at_deg: Point, reach_deg: float) -> AreaOfInterest:
    longitude, latitude = at_deg
    west, east = max(longitude - reach_deg, -180), min(longitude + reach_deg, 180)
    return AreaOfInterest(west, max(latitude - reach_deg, -90), east, min(latitude + reach_deg, 90))


def _has_wgs84_ellipsoid(crs: pyproj.CRS) -> bool:
    shape = crs.ellipsoid
    return (
        shape is not None and (round(shape.semi_major_metre), round(shape.semi_minor_metre)) == _WGS84_AXES_M
    )
