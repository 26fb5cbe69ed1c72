"""What each turbine of a layout costs by the pair table, so that the dearest can be dropped."""

from windscout.search.kernels.anneal import change, trial
from windscout.search.kernels.links import Links, cost_with, grow_trees, new_trees
from windscout.wakes.jit import Floats1D, Floats2D, Kernel, Written
from windscout.wakes.kernels.pairs import Table, new_state


@Kernel
def weigh(table: Table, links: Links, xy_m: Floats2D, cost_mwh: Written[Floats1D]) -> None:
    """Write what each own turbine costs: the wakes that it sheds and suffers, its place and its links."""
    state, trees = new_state(table), new_trees(table.counted)
    for i in range(len(xy_m) - 1, -1, -1):
        change(table, state, i, xy_m[i, 0], xy_m[i, 1], 1)
    for i in range(table.counted):
        x, y = xy_m[i, 0], xy_m[i, 1]
        change(table, state, i, x, y, -1)
        others_mwh = grow_trees(links, trees, xy_m, i)
        cost_mwh[i] = trial(table, state, i, x, y) + cost_with(links, trees, x, y) - others_mwh
        change(table, state, i, x, y, 1)
