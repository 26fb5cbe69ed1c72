"""Annealing within the farm's limits, on tables that the exact formulas correct."""

from collections.abc import Sequence

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.load_tables import Rooms
from windscout.search.kernels.anneal import Cooling
from windscout.search.kernels.anneal_within import anneal_within

STILL = Cooling(0, (1.0, 1.0), (1.0, 1.0), 1.0, 0.0)
_LEEWAY = 0.01  # of a load, for the first plan of modes: a short move mends that more cheaply than a mode
_MARGINS = 3e-4, 2e-3, 2e-3  # of an allowance: by distance, and for the two rougher kinds of map
_MARGIN_PER_M = 2e-3  # by which places are rounded


def anneal_in_turn(
    context: SearchContext,
    xy_m: Floats,
    movers: Ints,
    coolings: Sequence[Cooling],
    rng: np.random.Generator,
    caution: float = 1.0,
) -> Floats:
    """Anneal by one schedule after another, in the units of `SearchContext.anneal`.

    The last one should be cold: it runs on allowances that make the tables exact where it begins, less a
    margin that grows with `caution`.
    """
    if (limits := context.limits) is None:
        for cooling in coolings:
            xy_m = context.anneal(xy_m, movers, cooling, rng)
        return xy_m
    local_m, modes = context.to_local(xy_m), limits.plan(xy_m, _LEEWAY)

    def run(cooling: Cooling, allowances: Rooms) -> Rooms:
        one, two, three = (np.array(each) for each in allowances)
        tables, cooling = (context.table, context.site, limits.tables), context.in_mwh(cooling)
        anneal_within(*tables, local_m, modes, one, two, three, movers, cooling, rng, context.abort.flag)
        return one, two, three

    for cooling in coolings[:-1]:
        run(cooling, limits.allowances)
    if not context.abort.is_set():
        nothing = tuple(np.zeros_like(each) for each in limits.allowances)
        exact = limits.exact_rooms(context.to_working(local_m, xy_m, movers), modes)
        by_tables = run(STILL, (nothing[0], nothing[1], nothing[2]))
        rounding = _MARGIN_PER_M * (context.objective.farm.placement.round_to_m or 0) / 2
        one, two, three = (caution * (margin + rounding) for margin in _MARGINS)
        allowances = [room - less_loads for room, less_loads in zip(exact, by_tables, strict=True)]
        run(coolings[-1], (allowances[0] * (1 - one), allowances[1] - two, allowances[2] - three))
    return context.to_working(local_m, xy_m, movers)
