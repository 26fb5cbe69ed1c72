"""Moves a start off the places that the user forbids."""

from dataclasses import replace

import numpy as np

from windscout.economics.place_map import PlaceMap
from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.user_function import UserFunction
from windscout.legality.repair import is_settled, rounded
from windscout.legality.rules import Rules

_MOST_TRIES = 50  # for one turbine


def leave_forbidden_places(
    farm: Farm, start: Layout, place_cost: UserFunction, places: PlaceMap
) -> tuple[Layout, list[str]]:
    """Move each turbine on a forbidden place to the nearest node that has room. Return notes too.

    One that finds no room, and those of a pattern, are left to the search. Raises InputError for a pin.
    """
    rules, costs_mwh = Rules.of(farm), place_cost.recall(start.xy_m)
    assert costs_mwh is not None
    for name in np.array(farm.names)[np.isinf(costs_mwh)]:
        if name in farm.placement.pinned:
            cause = f"place_cost forbids the place of the pinned turbine {name}"
            raise InputError(cause=cause, remedy="Free the turbine, or lock it if it stands already.")
    offenders = np.flatnonzero(np.isinf(costs_mwh) & rules.movable)
    if farm.placement.pattern or not len(offenders):
        return start, []
    xy_m, nodes_m = np.array(start.xy_m), places.raster.nodes_m[~places.forbidden].round(3)
    for i in offenders.tolist():
        for node_m in _free_nodes(nodes_m, xy_m, i, rules)[:_MOST_TRIES]:
            moved_m = np.where(np.arange(len(xy_m))[:, None] == i, node_m, xy_m)
            cost_mwh = place_cost.ask(node_m[None])
            if cost_mwh is not None and np.isfinite(cost_mwh[0]) and is_settled(moved_m, rules):
                xy_m = moved_m
                break
    note = f"place_cost forbids {len(offenders)} of the start's places. The gain is against them as given."
    return replace(start, xy_m=rounded(xy_m, rules)), [note]


def _free_nodes(nodes_m: Floats, xy_m: Floats, i: int, rules: Rules) -> Floats:
    """Return the nodes at which turbine i may stand while the others stay, the nearest first."""
    is_free = rules.areas[rules.area_of[i]].holds(nodes_m)
    is_free &= np.linalg.norm(nodes_m - rules.initial_m[i], axis=1) <= rules.max_move_m[i]
    for j, other_m in enumerate(rules.with_neighbors(xy_m)):
        if j != i:
            radii_m = np.maximum(rules.radii_m[i], rules.radii_m[j])
            is_free &= np.linalg.norm((nodes_m - other_m) @ rules.axes.T / radii_m, axis=1) >= 1
    return nodes_m[is_free][np.linalg.norm(nodes_m[is_free] - xy_m[i], axis=1).argsort(kind="stable")]
