"""Mends a start that stands on forbidden places, or breaks the user's constraints."""

import time
from dataclasses import replace

import numpy as np

from windscout.economics.place_map import PlaceMap
from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.site import Exclusion
from windscout.farm.user_function import UserFunction
from windscout.legality.repair import is_settled, rounded
from windscout.legality.rounding import to_multiples
from windscout.legality.rules import Rules
from windscout.limits.user_limits import UserConstraint
from windscout.search.annealing.cooling import log_uniform
from windscout.search.core.objective import Objective

_MOST_TRIES = 50  # for one turbine
_MOVES_PER_TURBINE = 300  # at most, in meeting the constraints


def exclude_forbidden_places(farm: Farm, places: PlaceMap) -> Farm:
    """Return the farm with the forbidden places as an exclusion, so that a pattern is fitted to the rest."""
    exclusion = Exclusion("place_cost", places.outline_forbidden())
    return replace(farm, site=replace(farm.site, exclusions=(*farm.site.exclusions, exclusion)))


def meet_constraints(objective: Objective, most_s: float) -> Floats | None:
    """Move one turbine at a time, legally, for as long as the start breaks a constraint.

    Return the layout, which the search takes on if it still breaks one, or None if nothing was moved.
    """
    constraints = [limit for limit in objective.limits if isinstance(limit, UserConstraint)]
    rules, xy_m, rng = objective.rules, objective.start_m, np.random.default_rng(0)
    places, movers = objective.surrogate.places, np.flatnonzero(rules.movable)

    def measure_excess(layout_m: Floats) -> float:
        return sum(float(constraint.excess_of(layout_m).clip(0).sum()) for constraint in constraints)

    excess, until = measure_excess(xy_m), time.monotonic() + most_s
    for _ in range(_MOVES_PER_TURBINE * len(movers)):
        if not excess or time.monotonic() > until:
            break
        moved_m, i = np.array(xy_m), rng.choice(movers)
        moved_m[i] += objective.mean_spacing_m * log_uniform(0.03, 3, rng) * rng.standard_normal(2)
        moved_m = rounded(rules.project(moved_m), rules)
        if not is_settled(moved_m, rules) or (
            places and places.raster.read(places.forbidden.astype(float), moved_m[[i]])
        ):
            continue
        if (moved_excess := measure_excess(moved_m)) < excess:
            xy_m, excess = moved_m, moved_excess
    return None if xy_m is objective.start_m else xy_m


def leave_forbidden_places(
    farm: Farm, start: Layout, place_cost: UserFunction, places: PlaceMap
) -> tuple[Layout, list[str]]:
    """Move each turbine on a forbidden place to the nearest node that has room. Return notes too.

    One that finds no room, and those of a pattern, are left to the search. Raises InputError for a pin.
    """
    rules, costs_mwh = Rules.of(farm), place_cost.require(start.xy_m)
    for name in np.array(farm.names)[np.isinf(costs_mwh)]:
        if name in farm.placement.pinned:
            cause = f"place_cost forbids the place of the pinned turbine {name}"
            raise InputError(cause=cause, remedy="Free the turbine, or lock it if it stands already.")
    offenders = np.flatnonzero(np.isinf(costs_mwh) & rules.movable)
    if farm.placement.pattern or not len(offenders):
        return start, []
    xy_m, nodes_m = np.array(start.xy_m), places.raster.nodes_m[~places.forbidden].round(3)
    if rules.round_to_m:
        nodes_m = to_multiples(nodes_m, rules.round_to_m)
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
