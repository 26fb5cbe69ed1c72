"""The ground, the sea bed and the mean wind of a site, and the limits on them."""

from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Bools, Floats, Singles
from windscout.farm.cells import CellMap


@dataclass(frozen=True, eq=False)
class Terrain:
    """The rasters of a site."""

    elevation: CellMap | None = None  # in metres
    depth: CellMap | None = None  # in metres, positive down
    mean_speed: CellMap | None = None  # in m/s, at the height of `wind.mean_speed` or of the resource grid
    limits: tuple[tuple[str, "CellLimit"], ...] = ()  # by rule, with those that close no land

    def elevation_m(self, xy_m: Floats) -> Floats:
        """Return the ground's elevation (...,) at places (..., 2). It is finite, and 0 without a raster."""
        if self.elevation is None:
            return np.zeros(xy_m.shape[:-1])
        return self.elevation.interpolate(xy_m, or_nearest=True)

    def values_at(self, xy_m: Floats) -> dict[str, Floats]:
        """Return those of elevation_m, slope_deg, depth_m and mean_speed_ms that the site has, each (...,).

        The slope is that of a place's cell, and the others are bilinear. A value is NaN where the raster has
        no data.
        """
        values = {}
        if self.elevation:
            values["elevation_m"] = self.elevation.interpolate(xy_m)
            values["slope_deg"] = self.elevation.slope_deg(self.elevation.windows_at(xy_m)).astype(float)
        if self.depth:
            values["depth_m"] = self.depth.interpolate(xy_m)
        if self.mean_speed:
            values["mean_speed_ms"] = self.mean_speed.interpolate(xy_m)
        return values


@dataclass(frozen=True, eq=False)
class CellLimit:
    """The range of a raster's values, or of its slopes, in which a turbine may stand."""

    cells: CellMap
    least: float  # either may be infinite
    most: float
    unit: str
    is_slope: bool = False

    def judge(self, windows: Singles) -> tuple[Singles, Bools]:
        """Return the values of the cells amid windows (..., 3, 3), and whether each breaks the limit.

        A slope that is unknown breaks it. A cell without data does not, since such land is excluded already.
        """
        own = windows[..., 1, 1]
        values = self.cells.slope_deg(windows) if self.is_slope else own
        return values, ~((values >= self.least) & (values <= self.most) | np.isnan(own))
