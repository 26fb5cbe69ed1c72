"""The pair table with a goal's cost of places in it."""

import numpy as np

from windscout.economics.goals import Surrogate
from windscout.farm.arrays import Floats
from windscout.wakes.kernels.pairs import Table
from windscout.wakes.resource import Raster


def with_place_costs(table: Table, surrogate: Surrogate, origin_m: Floats) -> Table:
    """Return the table on the raster of the surrogate's map, whose costs come off the free energy."""
    if surrogate.places is None:
        return table
    raster, cost_mwh = surrogate.places.raster, surrogate.places.with_fines_mwh()
    nodes_m, (_, rows, columns) = raster.nodes_m, table.free_mwh.shape
    if len(table.factor) == 1:
        free_mwh, factor = table.free_mwh, table.factor.repeat(cost_mwh.size, axis=0)
    else:
        wind = Raster(table.corner_m + origin_m, table.cell_m, (rows, columns))
        free_mwh = np.array([wind.read(by_type, nodes_m) for by_type in table.free_mwh])
        by_direction = table.factor.reshape(rows, columns, -1).transpose(2, 0, 1)
        factor = np.stack([wind.read(each, nodes_m) for each in by_direction], axis=-1)
    above_mwh = (cost_mwh - np.median(surrogate.places.cost_mwh)) / surrogate.energy_weight
    return table._replace(
        free_mwh=np.ascontiguousarray(free_mwh - above_mwh, np.float32),
        factor=np.ascontiguousarray(factor.reshape(-1, *table.factor.shape[1:]), np.float32),
        corner_m=raster.corner_m - origin_m,
        cell_m=raster.cell_m,
    )
