"""Annealing within the farm's limits, on tables that the exact formulas correct."""

from collections.abc import Sequence

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.search.annealing.context import STILL, SearchContext
from windscout.search.annealing.moves import HARD, anneal, scale_cooling
from windscout.search.kernels.anneal import Cooling
from windscout.search.kernels.anneal_within import anneal_within
from windscout.search.kernels.loads import LoadTables

_TIGHTENING = Cooling(6, (1e-5, 1e-5), (HARD, HARD), 0.001, 0.0)
_LEEWAY = 0.01  # of a load, for the first plan of modes: a short move mends that more cheaply than a mode
# Shares of an allowance that are kept free: by distance, by offset and by pair.
_MARGINS = np.array([3e-4, 2e-3, 2e-3])
_MARGINS_PER_M = np.array([1e-3, 2e-3, 6e-3])  # of the step to which places are rounded


def anneal_in_turn(
    context: SearchContext,
    xy_m: Floats,
    movers: Ints,
    coolings: Sequence[Cooling],
    rng: np.random.Generator,
    caution: float = 1.0,
) -> Floats:
    """Anneal by one schedule after another, in the units of `moves`.

    The last one should be cold: it runs on allowances that make the tables exact where it begins, less a
    margin that grows with `caution`.
    """
    if (limits := context.limits) is None:
        for cooling in coolings:
            xy_m = anneal(context, xy_m, movers, cooling, rng)
        return xy_m
    farm, local_m, modes = context.objective.farm, context.to_local(xy_m), limits.plan(xy_m, _LEEWAY)

    def run(
        cooling: Cooling, allowances: Sequence[Floats], loads: LoadTables = limits.tables
    ) -> list[Floats]:
        rooms = [np.array(each, like.dtype) for each, like in zip(allowances, limits.allowances, strict=True)]
        tables, cooling = (context.table, context.site, context.links, loads), scale_cooling(context, cooling)
        anneal_within(*tables, local_m, modes, *rooms, movers, cooling, rng, context.abort.flag)
        return rooms

    for cooling in coolings[:-1]:
        run(cooling, limits.allowances)
    if not context.abort.is_set():
        exact = limits.exact_rooms(context.to_working(local_m, xy_m, movers), modes)
        less_loads = run(STILL, [np.zeros_like(each) for each in limits.allowances])
        by_distance, by_offset, by_pair = (room - less for room, less in zip(exact, less_loads, strict=True))
        # The table by distance is all but exact, and a wider margin there would cost a mode.
        margins = _MARGINS * [1, caution, caution] + _MARGINS_PER_M * (farm.placement.round_to_m or 0)
        allowances = [by_distance * (1 - margins[0]), by_offset - margins[1], by_pair - margins[2]]
        run(coolings[-1], allowances)
        if limits.modes:
            run(_TIGHTENING, allowances, limits.holding(modes))
    return context.to_working(local_m, xy_m, movers)
