"""What each turbine of a layout loses from each direction, by the pair table."""

from windscout.search.kernels.anneal import fill
from windscout.search.kernels.site import SiteArrays
from windscout.wakes.jit import Floats3D, Kernel, Singles3D, Written
from windscout.wakes.kernels.pairs import Table, new_state


@Kernel
def tabulate_losses(table: Table, site: SiteArrays, xy_m: Floats3D, losses_mwh: Written[Singles3D]) -> None:
    """Write the losses (k, turbines · blocks, WIDTH) of layouts (k, turbines and neighbours, 2)."""
    state = new_state(table)
    for k in range(len(xy_m)):
        fill(table, site, state, xy_m[k], 0.0)
        for row in range(losses_mwh.shape[1]):
            for lane in range(losses_mwh.shape[2]):
                losses_mwh[k, row, lane] = state.wakes[row, 1, lane]
