"""The exact count of the minutes in which rotors shade places, in the worst case."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windscout.farm.arrays import Bools, Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.kernels.shadows import count_shadows
from windscout.limits.sun import DAYS, LOWEST_DEG, Sun

Counts = NDArray[np.int32]
WINDOW_M = 2.0  # the height of a house's window


@dataclass(frozen=True, eq=False)
class Rotors:
    """Some t rotors that cast shadows."""

    hubs_m: Floats  # (t, 3): east, north and elevation
    radius_m: Floats  # (t,)
    reach_m: Floats  # (t,), the straight distance beyond which a shadow is too faint

    @classmethod
    def of(cls, farm: Farm, layout: Layout) -> "Rotors":
        """Return the rotors of a layout, in any mode, and then those of the neighbours."""
        assert farm.limits.flicker
        turbines, xy_m = (
            layout.turbines + farm.neighbors.turbines,
            np.vstack([layout.xy_m, farm.neighbors.xy_m]),
        )
        hubs_m = above_ground(farm, xy_m, np.array([turbine.hub_height_m for turbine in turbines]))
        radius_m = np.array([turbine.rotor_diameter_m / 2 for turbine in turbines])
        return cls(hubs_m, radius_m, np.full(len(turbines), farm.limits.flicker.reach_m))

    def only(self, which: Bools) -> "Rotors":
        return Rotors(self.hubs_m[which], self.radius_m[which], self.reach_m[which])


@dataclass(frozen=True, eq=False)
class Shadows:
    """The minutes of shadow at p places. In a day a minute counts once, however many rotors shade it."""

    by_day: Counts  # (p, DAYS)
    fixed_by_day: Counts  # (p, DAYS), of the fixed rotors alone
    by_rotor: Counts  # (p, t), in the year, each as if it stood alone


def cast_shadows(sun: Sun, rotors: Rotors, windows_m: Floats, is_fixed: Bools | None = None) -> Shadows:
    """Count the minutes in which rotors shade windows (p, 3)."""
    count = len(rotors.radius_m)
    group = np.ones(count, int) if is_fixed is None else (~is_fixed).astype(int)
    order = group.argsort(kind="stable")
    by_day, by_rotor = (
        np.zeros((len(windows_m), 2, DAYS), np.int32),
        np.zeros((len(windows_m), count), np.int32),
    )
    scratch = np.full(len(sun.minutes.day), -1, np.int32)
    in_order = rotors.hubs_m[order], rotors.radius_m[order], rotors.reach_m[order], group[order]
    count_shadows(sun.minutes, *in_order, windows_m, scratch, by_day, by_rotor)
    return Shadows(by_day[:, 0] + by_day[:, 1], by_day[:, 0], by_rotor[:, order.argsort()])


def above_ground(farm: Farm, xy_m: Floats, height_m: Floats | float) -> Floats:
    """Return the points (..., 3) that are so high above places (..., 2)."""
    return np.concatenate([xy_m, (farm.site.terrain.elevation_m(xy_m) + height_m)[..., None]], axis=-1)


def longest_shadow_m(tip_m: float) -> float:
    """Return how far at most from its hub a rotor can shade a window that is so far below its tip."""
    return float(tip_m / np.sin(np.radians(LOWEST_DEG)))
