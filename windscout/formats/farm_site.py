"""The `site` section of a farm file."""

from collections.abc import Iterable

import numpy as np
import shapely

from windscout.farm.lengths import Length, Spacing
from windscout.farm.site import Circle, Exclusion, Site
from windscout.farm.turbine import Turbine
from windscout.formats.coordinates import refuse_degrees
from windscout.formats.farm_keys import CircleKeys, EllipseKeys, ExclusionKeys, FileKeys
from windscout.formats.farm_source import FarmSource
from windscout.formats.shapes import nested, polygon
from windscout.formats.sites import read_obstacles, read_rings

Points = list[tuple[float, float]]


def read_site(source: FarmSource, turbines: Iterable[Turbine]) -> Site:
    """`turbines` are the types that will stand on the site."""
    keys = source.keys.site
    if keys.crs and source.keys.wind.north == "geographic":
        raise source.place("site", "crs").error(
            "turning wind directions from geographic north to the grid of a `crs` is not supported",
            "Set `north: grid` under `wind` if the directions refer to the grid, or remove `crs`.",
        )
    boundary = _boundary(source)
    exclusions = tuple(_exclusion(source, item, i) for i, item in enumerate(keys.exclusions))
    site = Site(boundary, exclusions, keys.setback, _spacing(source, turbines), keys.crs)
    _warn_of_far_exclusions(source, site)
    return site


def _boundary(source: FarmSource) -> shapely.Geometry | Circle:
    keys, place = source.keys.site.boundary, source.place("site", "boundary")
    if isinstance(keys, CircleKeys):
        refuse_degrees(np.add(keys.center, [[-keys.radius], [keys.radius]]), place)
        return Circle(keys.center, keys.radius)
    if not keys:
        raise place.error("the boundary is empty", "Give its corners as [[x, y], ...], or a file.")
    rings = []
    for i, part in enumerate(keys):
        if isinstance(part, FileKeys):
            rings += read_rings(source.file(part, "site", "boundary", i), source.reading)
        else:
            rings.append(_inline(source, part, "boundary", i))
    area = nested(rings)
    refuse_degrees(np.reshape(area.bounds, (2, 2)), place)
    return area


def _inline(source: FarmSource, points: Points, key: str, i: int) -> shapely.Polygon:
    typed = source.document.node("site", key, 0, 0).value
    at = ("site", key) if isinstance(typed, str) else ("site", key, i)  # a lone ring needs no list round it
    return polygon(np.reshape(points, (-1, 2)), lambda vertex: source.place(*at, vertex))


def _exclusion(source: FarmSource, item: Points | ExclusionKeys, i: int) -> Exclusion:
    if not isinstance(item, ExclusionKeys):
        return Exclusion(f"exclusion {i + 1}", (_inline(source, item, "exclusions", i),))
    spec = source.file(item, "site", "exclusions", i)
    shapes = read_obstacles(spec, source.reading, has_setback=item.setback != Length())
    return Exclusion(item.name or spec.file.stem, tuple(shapes), item.setback)


def _warn_of_far_exclusions(source: FarmSource, site: Site) -> None:
    """One in other coordinates than the site's would exclude nothing, without a word."""
    for i, exclusion in enumerate(site.exclusions):
        boundary = site.boundary
        around = (
            shapely.Point(boundary.center_m).buffer(boundary.radius_m)
            if isinstance(boundary, Circle)
            else boundary
        )
        distance_m = shapely.distance(around.envelope, exclusion.shapes).min()
        if distance_m > 20_000 + exclusion.setback.metres:
            text = f"{exclusion.name} lies {distance_m / 1e3:,.0f} km from the site; check its coordinates"
            source.reading.warn(source.place("site", "exclusions", i), text)


def _spacing(source: FarmSource, turbines: Iterable[Turbine]) -> Spacing:
    keys = source.keys.site.spacing
    spacing = (
        Spacing(keys.along, keys.across, keys.direction % 360)
        if isinstance(keys, EllipseKeys)
        else Spacing(keys, keys)
    )
    for turbine in turbines:
        least_m = min(spacing.radii_m(turbine))
        if least_m < turbine.rotor_diameter_m:
            meant = f"{least_m:g}D" if 1 <= least_m <= 20 else "2D"
            raise source.place("site", "spacing").error(
                f"a spacing of {least_m:g} m is less than a rotor of {turbine.rotor_diameter_m:g} m",
                f"A bare number is metres; for rotor diameters write `{meant}`.",
            )
    return spacing
