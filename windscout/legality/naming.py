"""Which turbine of a layout is which of the initial ones."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windscout.farm.arrays import Floats, Ints
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.legality.rules import TOLERANCE_M, Rules


def match_places(started_m: Floats, places_m: Floats) -> tuple[Ints, Ints]:
    """Pair turbines with places, so that as many as can stay where they were. Return the indices of both.

    Contracts hang on names. With squared distances, names would shift along a chain of turbines.
    """
    return linear_sum_assignment(np.sqrt(cdist(started_m, places_m)))


def initial_names(farm: Farm, layout: Layout) -> tuple[str, ...]:
    """Return the name that each turbine has in the initial layout, or its own if it is new.

    A lock or a `max_move` holds whatever a file calls its turbines. So those with unknown names stand for the
    restricted ones that are missing, paired such that the fewest have moved too far.
    """
    rules, names = Rules.of(farm), list(layout.names)
    known, present = set(farm.names), set(names)
    missing = [i for i in np.flatnonzero(np.isfinite(rules.max_move_m)) if farm.names[i] not in present]
    unknown = [i for i, name in enumerate(names) if name not in known]
    moved_m = cdist(rules.initial_m[missing], layout.xy_m[unknown])
    is_too_far = moved_m > rules.max_move_m[missing, None] + TOLERANCE_M
    cost_m = np.where(is_too_far, moved_m + moved_m.sum(), moved_m)
    for old, new in zip(*linear_sum_assignment(cost_m), strict=True):
        names[unknown[new]] = farm.names[missing[old]]
    return tuple(names)
