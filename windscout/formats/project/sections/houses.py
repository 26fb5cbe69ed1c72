"""Read a farm file's houses, and give each its noise limits."""

from dataclasses import replace

import numpy as np
import shapely

from windscout.farm.houses import NO_HOUSES, Houses
from windscout.farm.site import Site
from windscout.formats.layout import houses
from windscout.formats.project.keys.common import FileKeys
from windscout.formats.project.sections.source import FarmSource


def read_houses(source: FarmSource, site: Site) -> Houses:
    """Return the houses. A limit is the house's own, else that of `limits.noise`, and else infinite."""
    keys, noise = source.keys.site.houses, source.keys.limits.noise
    if keys is None:
        return NO_HOUSES
    if isinstance(keys, FileKeys):
        found = houses.read_houses(source.file(keys, "site", "houses"), site, source.reading)
    else:
        found = _read_listed(source, keys, site)
    limit_dba = np.where(
        np.isnan(found.limit_dba), [[noise.day or np.inf], [noise.night or np.inf]], found.limit_dba
    )
    if (is_swapped := np.isfinite(limit_dba[1]) & (limit_dba[0] < limit_dba[1])).any():
        text = f"{found.names[is_swapped.argmax()]} may have more noise by night than by day"
        source.reading.warn(source.place("site", "houses"), f"{text}; check that the limits are not swapped")
    return replace(found, limit_dba=limit_dba)


def _read_listed(source: FarmSource, points: list[tuple[float, float]], site: Site) -> Houses:
    place, count = source.place("site", "houses"), len(points)
    if not count:
        raise place.error("`site.houses` is an empty list", "Give points or a file, or remove the key.")
    houses.refuse_many(count, place)
    names = houses.house_names(count)
    xy_m = houses.place_houses(names, shapely.points(points), site.plain_crs, site, place, source.reading)
    source.reading.tell("houses", None, f"{count:,} listed in the farm file.")
    return Houses(names, xy_m, np.full((2, count), np.nan))
