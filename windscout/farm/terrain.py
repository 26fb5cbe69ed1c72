"""The ground and the sea bed beneath a site."""

from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats


@dataclass(frozen=True, eq=False)
class Terrain:
    """The rasters of a site."""

    def elevation_m(self, xy_m: Floats) -> Floats:
        """Return the ground's elevation (...,) at places (..., 2). It is finite, and 0 without a raster."""
        return np.zeros(xy_m.shape[:-1])

    def values_at(self, xy_m: Floats) -> dict[str, Floats]:
        """Return those of elevation_m, slope_deg, depth_m and mean_speed_ms that the site has, each (...,).

        A value is NaN where the raster has no data.
        """
        return {}
