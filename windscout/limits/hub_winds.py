"""The wind that hubs meet at each speed for which turbulence is checked, without wakes.

A deviation σ at a hub speed V is given as its reference intensity σ / (0.75 V + 5.6), which compares with
a class at every speed. Directions are those from which the wind comes, clockwise from the rose's north.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.farm.climate.local_wind import local_factor
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind import Conditions, Wind
from windscout.farm.limits import MeasuredAmbient
from windscout.farm.turbine import Turbine

_FIRST_OF_RATED, _RATED_POWER = 0.6, 0.99
_SINGLE_DIRECTION_DEG = 0.01  # the width of a direction that stands for no sector


def sigma_per_iref(speed_ms: Floats) -> Floats:
    """Return the deviation in m/s that the normal turbulence model has at a reference intensity of 1."""
    return 0.75 * speed_ms + 5.6


@dataclass(frozen=True, eq=False)
class HubWinds:
    """The rose and the ambient turbulence for some types of turbine, at v whole hub speeds."""

    wind: Wind
    speed_ms: Floats  # (v,)
    is_checked: Bools  # (types, v)
    rose_speed_ms: Floats  # (types, v), of the same wind at the rose's height
    edges_deg: Floats  # (d + 1,), of the refined rose's bins
    running_share: Floats  # (types, d + 1, v), of the wind at each speed up to each edge
    ambient: Floats  # (types, sectors, v); the first sector is centred on north

    @classmethod
    def of(cls, wind: Wind, ambient: float | MeasuredAmbient, types: Sequence[Turbine]) -> "HubWinds":
        first_ms, last_ms = np.array([_checked_range_ms(turbine) for turbine in types]).T
        speed_ms = np.arange(first_ms.min(), last_ms.max() + 1)
        is_checked = (first_ms[:, None] <= speed_ms) & (speed_ms <= last_ms[:, None])
        hub_m = np.array([turbine.hub_height_m for turbine in types])
        rose_speed_ms = np.outer((wind.height_m / hub_m) ** wind.shear, speed_ms)
        rose = _refine(wind)
        occurs = rose.frequency.any(axis=0)
        running = np.pad(rose.frequency[:, occurs].cumsum(axis=0), ((1, 0), (0, 0)))
        running_share = _by_speed(running / running[-1], rose.speed_ms[occurs], rose_speed_ms)
        if isinstance(ambient, MeasuredAmbient):
            # The deviation hardly changes with height. Beyond the records it grows as in the normal model.
            measured = ambient.sigma_ms / sigma_per_iref(ambient.speed_ms)
            to_hub = sigma_per_iref(rose_speed_ms) / sigma_per_iref(speed_ms)
            iref = _by_speed(measured, ambient.speed_ms, rose_speed_ms) * to_hub[:, None]
        else:
            iref = np.full((len(types), 1, len(speed_ms)), ambient)
        return cls(wind, speed_ms, is_checked, rose_speed_ms, rose.edges_deg, running_share, iref)

    @property
    def steps_deg(self) -> Floats:
        """The directions at which the ambient or a wind grid's factor steps. There is at least one."""
        sectors = self.ambient.shape[1]
        of_grid_deg = np.zeros(0) if self.wind.grid is None else self.wind.rose.edges_deg[1:]
        return np.union1d((np.arange(sectors) + 0.5) * 360 / sectors, np.mod(of_grid_deg, 360))

    def share_up_to(self, kind: Ints, direction_deg: Floats) -> Floats:
        """Return the share (a, v) of the wind up to some directions. It grows by 1 with each full turn."""
        turns, rest_deg = np.divmod(direction_deg - self.edges_deg[0], 360)
        place = np.interp(rest_deg + self.edges_deg[0], self.edges_deg, np.arange(len(self.edges_deg)))
        edge = np.minimum(place.astype(int), len(self.edges_deg) - 2)
        before, after = self.running_share[kind, edge], self.running_share[kind, edge + 1]
        return turns[:, None] + before + (place - edge)[:, None] * (after - before)

    def ambient_at(self, kind: Ints, direction_deg: Floats) -> Floats:
        """Return the ambient's reference intensity (a, v) in some directions."""
        sectors = self.ambient.shape[1]
        return self.ambient[kind, (direction_deg * sectors / 360 + 0.5).astype(int) % sectors]

    def local_factors(self, kind: Ints, xy_m: Floats, turbine: Ints, direction_deg: Floats) -> Floats:
        """Return how much more often (a, v) a wind grid has some directions at some of n turbines."""
        rose, count = self.wind.rose, len(self.speed_ms)
        sector_deg = np.repeat(rose.direction_deg + self.wind.north_deg, count)
        factors, unused = np.zeros((len(xy_m), len(sector_deg))), np.zeros(len(sector_deg))
        for own in np.unique(kind):
            speed_ms = np.tile(self.rose_speed_ms[own], len(rose.direction_deg))
            conditions = Conditions(sector_deg, speed_ms, unused, unused, given_bins=True)
            factors[kind == own] = local_factor(self.wind, xy_m[kind == own], conditions)
        edges_deg = rose.edges_deg
        sector = np.searchsorted(edges_deg[1:-1], (direction_deg - edges_deg[0]) % 360 + edges_deg[0])
        # The floor leaves the site's mean rose to a speed that never occurs at a place.
        return np.maximum(factors.reshape(len(xy_m), -1, count)[turbine, sector], 1e-200)


def _checked_range_ms(turbine: Turbine) -> tuple[float, float]:
    """Return the first and the last whole speed from 0.6 of rated to cut-out."""
    rated_ms = turbine.speed_ms[(turbine.power_w >= _RATED_POWER * turbine.rated_power_w).argmax()]
    first_ms = max(np.ceil(_FIRST_OF_RATED * rated_ms - 1e-9), 1.0)
    return first_ms, max(np.floor(turbine.speed_ms[turbine.power_w > 0][-1] + 1e-9), first_ms)


def _refine(wind: Wind) -> Rose:
    """Return the rose on the directions that the farm file asks for, with bins all round the compass."""
    rose = wind.rose
    if not rose.has_sectors:
        return replace(rose, width_deg=np.full(len(rose.direction_deg), _SINGLE_DIRECTION_DEG)).completed
    if wind.direction_step_deg is not None:
        rose = rose.rebinned(wind.direction_step_deg, wind.refine)
    return rose.completed


def _by_speed(values: Floats, known_ms: Floats, wanted_ms: Floats) -> Floats:
    """Interpolate values (d, s) to (types, d, v) at speeds (types, v). Beyond its ends a row stays level."""
    place = np.interp(wanted_ms, known_ms, np.arange(len(known_ms)))
    low, high = np.floor(place).astype(int), np.ceil(place).astype(int)
    between = values[:, low] + (place - low) * (values[:, high] - values[:, low])
    return np.ascontiguousarray(between.transpose(1, 0, 2))
