"""Convert points to and from the working system, in which a farm's distances are measured."""

from dataclasses import dataclass
from types import ModuleType
from typing import Self

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.site import Circle, Site
from windscout.formats.files.reading import Place, Reading
from windscout.formats.gis import WGS84


def proj() -> ModuleType:
    """Import `projections` on first use, since it is slow and a site without a system never needs it."""
    from windscout.formats.gis import projections

    return projections


@dataclass(frozen=True)
class WorkingSystem:
    """A farm's coordinates, in metres east and north. Without `crs`, they are tied to no place on Earth."""

    crs: str | None = None
    plain: str | None = None  # of coordinates that name no system; None for the working system
    at_deg: tuple[float, float] | None = None  # the site's place, for which datum shifts are chosen

    @classmethod
    def of(cls, site: Site) -> Self:
        return cls(site.crs_definition or site.crs, site.plain_crs, site.at_deg)

    def convert(self, xy: Floats, crs: str) -> Floats:
        """Return points (n, 2) of a known system in working metres. Those without a place are infinite."""
        return proj().transform(xy, crs, self.crs, self.at_deg)

    def points(self, xy: Floats, crs: str | None, place: Place) -> Floats:
        """Return points (n, 2) in working metres. Without `crs`, they are taken to be in `plain`."""
        if not (crs := crs or self.plain):
            return xy
        if not self.crs:
            raise place.error(
                f"these coordinates are in {proj().name_of(crs)}, but the boundary's are in no known system",
                "Name the system of the boundary with `site.crs`, such as EPSG:32632.",
            )
        xy_m = self.convert(xy, crs)
        refuse_lost(xy, xy_m, crs, place)
        return xy_m

    def back(self, xy_m: Floats, crs: str | None) -> Floats:
        """Return points in working metres in the system `crs`, or in `plain`: the reverse of `points`."""
        crs = crs or self.plain
        return proj().transform(xy_m, self.crs, crs, self.at_deg) if crs and self.crs else xy_m

    def degrees(self, xy_m: Floats) -> Floats:
        """Return points in working metres as longitude and latitude (n, 2) on WGS 84."""
        degrees = self.back(xy_m, WGS84)
        # A round trip between datums is off by millimetres, enough to break a spacing; this cancels that.
        return self.back(2 * xy_m - self.convert(degrees, WGS84), WGS84) if self.crs else degrees

    def warn_of_rough_shift(self, crs: str | None, place: Place, reading: Reading) -> None:
        """Warn if points in the system `crs` can only be placed roughly in the working system."""
        why = proj().why_rough(crs, self.crs, self.at_deg) if crs and self.crs and self.at_deg else None
        if why and not reading.has_warned(why):
            reading.warn(place, f"{why}. Where that matters, give all files on one datum")


def system_words(crs: str | None) -> str:
    """Return ` in EPSG:32632` to end a phrase with, or nothing where no system is known."""
    return f" in {proj().name_of(crs)}" if crs else ""


def refuse_lost(xy: Floats, moved: Floats, crs: str, place: Place) -> None:
    """Refuse points that their system does not have, or that could not be moved out of it."""
    lost = ~np.isfinite(moved).all(axis=1)
    if in_degrees := proj().is_in_degrees(crs):
        lost |= (np.abs(xy) > (360, 90)).any(axis=1)
    if not lost.any():
        return
    x, y = xy[lost.argmax()]
    point = f"({x:.10g}, {y:.10g})"
    if in_degrees and max(abs(x), abs(y)) > 360:
        raise place.error(f"{point} is not longitude and latitude", "Name the projection with `crs:`.")
    cause = f"{point} is no place near the site in {proj().name_of(crs)}"
    first = "longitude" if in_degrees else "the easting"
    raise place.error(cause, f"Check `crs`, and that the axes are not swapped: {first} comes first.")


def centre_m(site: Site) -> Floats:
    boundary = site.boundary
    return np.array(boundary.center_m if isinstance(boundary, Circle) else boundary.centroid.coords[0])


def north_deg(site: Site) -> float:
    """Return the direction of true north at the site's centre, clockwise from grid north."""
    crs = WorkingSystem.of(site).crs
    return proj().north_deg(crs, centre_m(site)) if crs else 0.0


def ground_area_m2(site: Site) -> float:
    """Return the area within the boundary: on the ellipsoid if the system is known, else in the plane."""
    crs = WorkingSystem.of(site).crs
    if isinstance(site.boundary, Circle):
        parts = [(np.pi * site.boundary.radius_m**2, centre_m(site))]
    else:
        parts = [(part.area, np.array(part.centroid.coords[0])) for part in site.outline.shape.geoms]
    return float(sum(area_m2 / (proj().area_scale(crs, at_m) if crs else 1) for area_m2, at_m in parts))
