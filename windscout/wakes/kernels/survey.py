"""Reads a whole layout from the pair table, and tries one of its turbines at many places."""

from windscout.wakes.jit import Floats1D, Floats2D, Kernel, Written, routine
from windscout.wakes.kernels.lanes import load, total
from windscout.wakes.kernels.pairs import State, Table, new_state, set_place, visit


@routine
def _visit(table: Table, state: State, i: int, x: float, y: float, sign: int) -> float:
    return visit(table, state, i, x, y, sign)


@Kernel
def survey(
    table: Table,
    xy_m: Floats2D,  # (turbines and neighbours, 2)
    held: int,  # the turbine that is left out of the layout, or −1
    places_m: Floats2D,  # (p, 2); none unless a turbine is held
    lost_mwh: Written[Floats1D],  # (own turbines,)
    cost_mwh: Written[Floats1D],  # (p,)
) -> None:
    """Write what wakes take from each own turbine, and what the held one costs the farm at each place."""
    state = new_state(table)
    blocks = len(state.own)
    for i in range(len(xy_m) - 1, -1, -1):
        if i != held:
            _visit(table, state, i, xy_m[i, 0], xy_m[i, 1], 1)
            set_place(state, i, xy_m[i, 0], xy_m[i, 1])
    for i in range(table.counted):
        lost_mwh[i] = 0.0
        if i != held:
            for block in range(blocks):
                lost_mwh[i] += total(load(state.wakes, i * blocks + block, 1))
    for p in range(len(places_m)):
        cost_mwh[p] = _visit(table, state, held, places_m[p, 0], places_m[p, 1], 0)
