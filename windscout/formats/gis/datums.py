"""Choose the one operation that joins two coordinate systems at a site.

Left to itself, PROJ chooses for each point and each direction, so that a place need not come back to itself.
"""

import math
import warnings
from dataclasses import dataclass

import pyproj
from pyproj.transformer import AreaOfInterest, TransformerGroup

from windscout.formats.gis import WGS84

_REACHES_DEG = (0, 0.5, 1, 2, 4, 8)  # from the site, within which a published shift is looked for
_WGS84_AXES_M = (6378137, 6356752)


@dataclass(frozen=True)
class Operation:
    """A conversion from one system to another, whose inverse leads back."""

    transformer: pyproj.Transformer
    doubt: str | None = None  # a clause that says why its datum shift is rough, if it is


def choose_operation(source: pyproj.CRS, target: pyproj.CRS, at_deg: tuple[float, float]) -> Operation:
    """Return the most accurate operation for a place; failing that the nearest, or else a ballpark one."""
    # Today's datums all lie within some metres of WGS 84, whether or not a shift is published for the place.
    are_modern = all(map(_has_wgs84_ellipsoid, (source, target)))
    usual = pyproj.Transformer.from_crs(source, target, always_xy=True)
    at = pyproj.Transformer.from_crs(WGS84, source, always_xy=True).transform(*at_deg)

    def rank(each: pyproj.Transformer) -> tuple[float, float]:
        """Of equally accurate ones, prefer that which PROJ takes by itself, as a user's GIS may have done."""
        accuracy_m = each.accuracy if each.accuracy >= 0 else math.inf
        return accuracy_m, math.dist(each.transform(*at), usual.transform(*at))

    for reach_deg in _REACHES_DEG:
        if published := _find_published(source, target, at_deg, reach_deg):
            doubt = "is published only for a region nearby, so it is a ballpark one, good to tens of metres"
            return Operation(min(published, key=rank), doubt if reach_deg and not are_modern else None)
    ballpark = pyproj.Transformer.from_crs(source, target, always_xy=True, area_of_interest=_about(at_deg, 0))
    doubt = "is not known here, so a ballpark one was taken, which may be off by hundreds of metres"
    return Operation(ballpark, None if are_modern else doubt)


def _find_published(
    source: pyproj.CRS, target: pyproj.CRS, at_deg: tuple[float, float], reach_deg: float
) -> list[pyproj.Transformer]:
    with warnings.catch_warnings(action="ignore"):  # of better operations, whose grids are not installed
        region = _about(at_deg, reach_deg)
        group = TransformerGroup(
            source, target, always_xy=True, area_of_interest=region, allow_ballpark=False
        )
    return group.transformers


def _about(at_deg: tuple[float, float], reach_deg: float) -> AreaOfInterest:
    longitude, latitude = at_deg
    west, east = max(longitude - reach_deg, -180), min(longitude + reach_deg, 180)
    return AreaOfInterest(west, max(latitude - reach_deg, -90), east, min(latitude + reach_deg, 90))


def _has_wgs84_ellipsoid(crs: pyproj.CRS) -> bool:
    shape = crs.ellipsoid
    return (
        shape is not None and (round(shape.semi_major_metre), round(shape.semi_minor_metre)) == _WGS84_AXES_M
    )
