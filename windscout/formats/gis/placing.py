"""Move points into a site's working system, and warn when they land far from the site."""

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.site import Site
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis import WGS84, coordinates
from windscout.formats.gis.working_system import WorkingSystem, proj
from windscout.formats.tables.tables import Table

FAR_M = 20_000.0
_ELSEWHERE_M = 100_000.0
_AGREEMENT_M = 5.0


def gap_m(xy_m: Floats, site: Site) -> float:
    """Return the distance between the bounding boxes of the site and of some points."""
    low_m, high_m = site.outline.bounds_m
    apart_m = np.maximum(low_m - xy_m.max(axis=0), xy_m.min(axis=0) - high_m)  # negative where they overlap
    return float(np.hypot(*np.maximum(apart_m, 0)))


def move_to_site(xy: Floats, crs: str | None, site: Site, place: Place, reading: Reading) -> Floats:
    """Return points (n, 2) in working metres. Without `crs`, they are in the site's plain system."""
    system = WorkingSystem.of(site)
    if crs and not system.crs and not proj().why_unfit(crs, xy[0]) and gap_m(xy, site) < FAR_M:
        text = f"the boundary names no system, and was taken to be in this file's, {proj().name_of(crs)}"
        reading.warn(place, f"{text}; set `site.crs` to that")
        return xy
    system.warn_of_rough_shift(crs, place, reading)
    return system.points(xy, crs, place)


def table_points(table: Table, spec: FileSpec, site: Site, reading: Reading) -> tuple[Floats, str | None]:
    """Return a table's points and their coordinate system.

    Beside longitude and latitude, x and y are in the system in which they agree with them. That tells
    windscout's own layouts, which are in the working system, from plain ones, which are in `site.crs`.
    """
    system, place = WorkingSystem.of(site), Place(spec.file)
    xy, crs = coordinates.read_xy(table, spec.crs or system.plain)
    if not (system.crs and coordinates.has_xy(table) and (degrees := _degrees_beside(table)) is not None):
        if crs == system.plain and not spec.crs and _only_fits_as_working(xy, site):
            reading.warn(place, f"x and y do not lie at the site in `site.crs`, and were read in {site.crs}")
            return xy, system.crs
        return xy, crs
    known = np.isfinite(degrees).all(axis=1)
    expected_m = system.convert(degrees[known], WGS84)
    misses_m = {}
    for other in (system.crs, crs or system.crs):
        with np.errstate(invalid="ignore"):
            miss_m = np.hypot(*(system.convert(xy[known], other) - expected_m).T)
        misses_m[other] = np.where(np.isnan(miss_m), np.inf, miss_m)
    best = min(misses_m, key=lambda other: np.median(misses_m[other]))
    if np.median(misses_m[best]) > FAR_M and known.all() and not spec.crs:
        if gap_m(expected_m, site) < gap_m(system.convert(xy, best), site):
            reading.warn(place, "x and y are in some other system; longitude and latitude were read instead")
            return degrees, WGS84
        best = crs or system.crs
    if (worst_m := misses_m[best].max()) > _AGREEMENT_M:
        row = int(np.flatnonzero(known)[misses_m[best].argmax()])
        text = f"longitude and latitude lie {worst_m:,.0f} m from x and y, which were read"
        reading.warn(table.place(row), text)
    return xy, best


def warn_if_far(
    what: str, xy: Floats, crs: str | None, site: Site, place: Place, reading: Reading, far_m: float = FAR_M
) -> None:
    """Warn, with the likely cause, if points lie far from the site. `xy` are in the file's coordinates."""
    system = WorkingSystem.of(site)

    def gap_if(points: Floats, other: str | None) -> float:
        if not system.crs:
            return gap_m(points, site)
        try:
            return gap_m(system.points(points, other, place), site)
        except InputError:
            return np.inf

    if (distance_m := gap_if(xy, crs)) <= far_m:
        return
    near_m = min(far_m, distance_m / 10)
    if gap_if(xy[:, ::-1], crs) <= near_m:
        hint = "the axes look swapped: x is east (longitude) and y is north (latitude)"
    elif np.abs(xy).max() <= 360 and (not system.crs or gap_if(xy, WGS84) <= near_m):
        hint = "the numbers look like degrees taken for metres: set `crs: EPSG:4326`"
    else:
        hint = "check the coordinates, and name their system with `crs:`"
    reading.warn(place, f"{what} {distance_m / 1e3:,.0f} km from the site; {hint}")


def warn_of_strays(names: tuple[str, ...], xy_m: Floats, site: Site, place: Place, reading: Reading) -> None:
    """Warn of a turbine far from a site that the others are near, or of x and y that look swapped."""
    if gap_m(xy_m, site) > FAR_M:
        return
    box = site.outline.shape.envelope
    distances_m = shapely.distance(box, shapely.points(xy_m))
    if distances_m.max() > FAR_M:
        text = f"{names[distances_m.argmax()]} lies {distances_m.max() / 1e3:,.0f} km from the site"
        reading.warn(place, f"{text}; check its coordinates")
    elif (site.clearance_m(xy_m) < -1).mean() > 0.5 and (site.clearance_m(xy_m[:, ::-1]) > -1).all():
        reading.warn(place, "most turbines lie outside the site, and none would if x and y were swapped")


def _only_fits_as_working(xy: Floats, site: Site) -> bool:
    """Return whether points lie at the site in the working system, but far from it in `site.crs`."""
    system = WorkingSystem.of(site)
    if not system.plain or gap_m(xy, site) > 0:
        return False
    xy_m = system.convert(xy, system.plain)
    return not np.isfinite(xy_m).all() or gap_m(xy_m, site) > _ELSEWHERE_M


def _degrees_beside(table: Table) -> Floats | None:
    """Return a table's longitudes and latitudes as a check on x and y, or None if they are unusable."""
    pair = (coordinates.LONGITUDE, coordinates.LATITUDE)
    if not all(map(table.has, pair)):
        return None
    try:
        degrees = np.column_stack([table.numbers(column, gaps=True) for column in pair])
    except InputError:
        return None
    degrees[(np.abs(degrees) > (360, 90)).any(axis=1)] = np.nan
    return degrees if np.isfinite(degrees).all(axis=1).any() else None
