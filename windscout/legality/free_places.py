"""Where one turbine may stand, while all others stay."""

import numpy as np
import shapely

from windscout.farm.area import Area
from windscout.farm.arrays import Floats
from windscout.legality.repair import keep_out
from windscout.legality.rounding import to_multiples
from windscout.legality.rules import Rules

_FINEST_STEP_M = 0.01  # between the places that are offered without `layout.round_to`
_ARC_SEGMENTS = 64
_RING_RATIO, _RING_PLACES = 1.04, 150  # so that places lie about 4% of their distance from the centre apart
_WINDOW = np.stack(np.meshgrid(np.arange(-3, 4), np.arange(-3, 4)), axis=-1).reshape(-1, 2)


def free_area(xy_m: Floats, i: int, rules: Rules) -> Area:
    """Return the area in which turbine i keeps the site's rules, its spacing and its `max_move`."""
    room = rules.areas[rules.area_of[i]].shape
    if np.isfinite(rules.max_move_m[i]):
        reach = shapely.Point(rules.initial_m[i]).buffer(rules.max_move_m[i], quad_segs=_ARC_SEGMENTS)
        room = Area(room.intersection(reach)).shape
    radii_m = tuple(rules.radii_m[i])
    taken = [keep_out(at_m, radii_m, j, rules) for j, at_m in enumerate(rules.with_neighbors(xy_m)) if j != i]
    return Area(room.difference(shapely.disjoint_subset_union_all(taken)) if taken else room)


def step_m_of(rules: Rules) -> float:
    """Return the step of the coordinates that a turbine is given."""
    return rules.round_to_m or _FINEST_STEP_M


def places_about(wanted_m: Floats, area: Area, step_m: float) -> Floats:
    """Return places (p, 2) in an area, on multiples of a step, by their distance from a point.

    They begin with the very nearest, and thin out with their distance.
    """
    if area.is_empty:
        return np.zeros((0, 2))
    nearest_m = area.project(wanted_m[None])[0]
    span_m = max(float(np.linalg.norm(np.ptp(area.bounds_m, axis=0))), 2 * step_m)
    first_m = max(step_m, 1.0)
    radius_m = first_m * _RING_RATIO ** np.arange(np.log(max(span_m / first_m, 2)) / np.log(_RING_RATIO) + 1)
    angle = np.linspace(0, 2 * np.pi, _RING_PLACES, endpoint=False)
    rings_m = np.multiply.outer(radius_m, np.column_stack([np.cos(angle), np.sin(angle)])).reshape(-1, 2)
    # A small part of the area may lie between the rings.
    inner_m = shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(area.shape)))
    places_m = np.vstack([nearest_m + step_m * _WINDOW, nearest_m + rings_m, inner_m])
    places_m = to_multiples(places_m, step_m)
    places_m = np.unique(places_m[area.holds(places_m)], axis=0)
    return places_m[np.linalg.norm(places_m - wanted_m, axis=1).argsort(kind="stable")]
