"""A map of the energy that a turbine would make alone, where the wind varies over the site."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import HOURS_PER_YEAR, Conditions, Wind
from windscout.farm.farm import Farm, WakeModel
from windscout.farm.turbine import Turbine
from windscout.wakes.energy import lone_power_w
from windscout.wakes.engine import fastest_engine

_MOST_NODES = 40_000


@dataclass(frozen=True, eq=False)
class Raster:
    """Square cells over the site, on the wind grid's own nodes unless those are too many."""

    corner_m: Floats
    cell_m: float
    shape: tuple[int, int]  # rows, columns

    @classmethod
    def covering(cls, corner_m: Floats, size_m: Floats, cell_m: float) -> "Raster":
        """Return the raster whose last nodes lie just beyond a box of this width and height."""
        columns, rows = (size_m / cell_m).astype(int) + 2
        return cls(corner_m, float(cell_m), (int(rows), int(columns)))

    @classmethod
    def over(cls, farm: Farm, most_nodes: int = _MOST_NODES) -> "Raster":
        grid, bounds_m = farm.wind.grid, farm.site.outline.bounds_m
        assert grid is not None
        first_m = np.array([grid.x_m[0], grid.y_m[0]])
        cell_m = min(np.diff(grid.x_m).min(), np.diff(grid.y_m).min())
        finest_m = np.sqrt((np.ptp(bounds_m, axis=0) + 1).prod() / most_nodes)
        cell_m *= np.ceil(finest_m / cell_m) if finest_m > cell_m else 1 / min(int(cell_m / finest_m), 4)
        corner_m = first_m + np.floor((bounds_m[0] - first_m) / cell_m) * cell_m
        return cls.covering(corner_m, bounds_m[1] - corner_m, cell_m)

    @property
    def nodes_m(self) -> Floats:
        """The places (rows, columns, 2) of the nodes."""
        return self.corner_m + np.stack(np.meshgrid(*map(np.arange, self.shape[::-1])), axis=-1) * self.cell_m

    def read(self, values: Floats, xy_m: Floats) -> Floats:
        """Interpolate values (rows, columns) at places (..., 2)."""
        cells = np.moveaxis((xy_m - self.corner_m)[..., ::-1], -1, 0) / self.cell_m
        return map_coordinates(values, cells, order=1, mode="nearest")


def free_mwh(farm: Farm, turbine: Turbine, raster: Raster) -> Floats:
    """Return the AEP (rows, columns) of a turbine that stands alone at each node."""
    where = (*raster.corner_m.tolist(),), raster.cell_m, raster.shape
    return _free_mwh(farm.wind, farm.wake.model, turbine, float(farm.conditions.turbulence.mean()), where)


@lru_cache(maxsize=16)  # a search of the number of turbines asks again for each
def _free_mwh(wind: Wind, model: WakeModel, turbine: Turbine, turbulence: float, where: Any) -> Floats:
    """Return `free_mwh` on the raster whose fields are `where`, which unlike it are equal by value."""
    grid, speed_ms, raster = wind.grid, wind.rose.speed_ms, Raster(np.array(where[0]), *where[1:])
    assert grid is not None
    speeds = Conditions(0 * speed_ms, speed_ms, np.full(len(speed_ms), turbulence), 0 * speed_ms)
    mwh = lone_power_w(fastest_engine(model, [turbine], wind), speeds) * HOURS_PER_YEAR / 1e6
    return np.array([grid.speeds_at(row_m) @ mwh for row_m in raster.nodes_m])
