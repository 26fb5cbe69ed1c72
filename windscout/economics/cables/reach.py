"""The ground that is open to cables, and the part of it from which they reach a substation."""

import numpy as np
import shapely

from windscout.farm.area import Area, polygons_of
from windscout.farm.cables import Cabling

SLACK_M = 0.0012  # by which a routed cable may cut an edge, since a legal tower may stand 1 mm beyond one
_WORLD_M = 4e7


def open_ground(cabling: Cabling) -> Area | None:
    """Return where cables may run, or None if that is everywhere."""
    closed = polygons_of([area.shape for _, area in cabling.closed])
    if not closed:
        return cabling.within
    ground = cabling.within.shape if cabling.within else shapely.box(-_WORLD_M, -_WORLD_M, _WORLD_M, _WORLD_M)
    return Area(ground.difference(shapely.union_all(closed)))


def reachable_area(cabling: Cabling, within: Area) -> Area:
    """Return the part of an area from which a cable can reach a substation."""
    ground = open_ground(cabling)
    if ground is None:
        return within
    parts = shapely.get_parts(ground.shape)
    served = shapely.dwithin(parts, shapely.multipoints(cabling.substations_m), SLACK_M)
    return Area(within.shape.intersection(shapely.MultiPolygon(list(np.compress(served, parts)))))
