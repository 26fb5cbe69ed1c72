"""Distances that depend on the turbine: setbacks and spacing."""

from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.turbine import Turbine


@dataclass(frozen=True)
class Length:
    """The largest of so many metres, rotor diameters and tip heights."""

    metres: float = 0.0
    diameters: float = 0.0
    tip_heights: float = 0.0

    def of(self, turbine: Turbine) -> float:
        """Return the length in metres for one type of turbine."""
        by_rotor_m = self.diameters * turbine.rotor_diameter_m
        return max(self.metres, by_rotor_m, self.tip_heights * turbine.tip_height_m)


@dataclass(frozen=True)
class Spacing:
    """An ellipse about each tower that holds no other tower; a circle where both axes are equal."""

    along: Length = Length(diameters=2)
    across: Length = Length(diameters=2)
    direction_deg: float = 0.0  # of the `along` axis, clockwise from grid north

    @property
    def axes(self) -> Floats:
        """The unit vectors along and across the ellipse, as the rows of (2, 2)."""
        angle = np.radians(self.direction_deg)
        return np.array([[np.sin(angle), np.cos(angle)], [np.cos(angle), -np.sin(angle)]])

    def radii_m(self, turbine: Turbine) -> tuple[float, float]:
        return self.along.of(turbine), self.across.of(turbine)
