"""Shadow flicker at the houses, and its limits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.limits import FlickerSettings
from windscout.limits.flicker_maps import channels_by_day, map_shadows, sum_loads
from windscout.limits.limit import Finding
from windscout.limits.loads import CHANNELS, OffsetLoads
from windscout.limits.shadows import (
    WINDOW_M,
    Counts,
    Rotors,
    Shadows,
    above_ground,
    cast_shadows,
    longest_shadow_m,
)
from windscout.limits.sun import Sun
from windscout.limits.waiving import find_fixed, initial_places_m
from windscout.wakes.resource import Raster
from windscout.wakes.simulation import Simulation

_PLACES_AT_ONCE = 1000
_FIGURE_NODES = 240  # along the longer side
_FIGURE_ROTOR_NODES = 400  # that all rotor discs together may cover, since the time goes by that
_LEAST_SCALE = 5.0  # hours or minutes, for a limit of about 0
_SUMS_AT_ONCE = 1_000_000
_FLAT_SAFETY, _HILLY_SAFETY = 1.04, 1.1  # factors on the maps' loads


def flicker_at(farm: Farm, layout: Layout, places_m: Floats) -> tuple[Floats, Floats]:
    """Return the hours a year and the minutes of the worst day, each (p,), at places (p, 2)."""
    assert farm.limits.flicker
    sun, rotors = Sun.over(farm.limits.flicker), Rotors.of(farm, layout)
    windows_m = above_ground(farm, places_m, WINDOW_M)
    hours, minutes = np.zeros((2, len(places_m)))
    for first in range(0, len(places_m), _PLACES_AT_ONCE):
        part = slice(first, first + _PLACES_AT_ONCE)
        by_day = cast_shadows(sun, rotors, windows_m[part]).by_day
        hours[part], minutes[part] = total_flicker(by_day).T
    return hours, minutes


def map_flicker(farm: Farm, layout: Layout) -> tuple[Raster, Floats]:
    """Return the hours a year (rows, columns) about a layout and its neighbours, for a figure.

    Each node is exact. The map leaves out the neighbours whose shadows cannot meet those of the layout.
    """
    assert farm.limits.flicker
    rotors = Rotors.of(farm, layout)
    xy_m, lowest_m = (
        rotors.hubs_m[:, :2],
        farm.site.terrain.elevation_m(farm.site.houses.xy_m).min(initial=np.inf),
    )
    ground_m = np.minimum(farm.site.terrain.elevation_m(xy_m), lowest_m)
    tip_m = (rotors.hubs_m[:, 2] + rotors.radius_m - ground_m).max()
    reach_m = min(farm.limits.flicker.reach_m, longest_shadow_m(tip_m))
    off_m = xy_m - xy_m.clip(layout.xy_m.min(axis=0), layout.xy_m.max(axis=0))
    is_near = np.linalg.norm(off_m, axis=1) <= 2 * reach_m
    corner_m, size_m = xy_m[is_near].min(axis=0) - reach_m, np.ptp(xy_m[is_near], axis=0) + 2 * reach_m
    discs_m2 = np.pi * (rotors.radius_m[is_near] ** 2).sum()
    cell_m = max(size_m.max() / _FIGURE_NODES, np.sqrt(discs_m2 / _FIGURE_ROTOR_NODES))
    raster = Raster.covering(corner_m, size_m, cell_m)
    return raster, flicker_at(farm, layout, raster.nodes_m.reshape(-1, 2))[0].reshape(raster.shape)


@dataclass(frozen=True, eq=False)
class FlickerLimit:
    """The most shadow that a house may get in a year and in a day.

    Where locked turbines and neighbours alone break either limit, the others may add no minute.
    Channel 0 of the loads is the year, and each other channel holds days with a like path of the sun.
    """

    farm: Farm
    settings: FlickerSettings

    @classmethod
    def of(cls, farm: Farm) -> "FlickerLimit | None":
        settings = farm.limits.flicker
        if (
            settings
            and len(farm.site.houses)
            and min(settings.hours_per_year, settings.minutes_per_day) < np.inf
        ):
            return cls(farm, settings)
        return None

    @cached_property
    def loads(self) -> OffsetLoads:
        xy_m = initial_places_m(self.farm)
        is_fixed = find_fixed(self.farm, xy_m)
        rotors = self._rotors(xy_m).only(is_fixed)
        shadows = cast_shadows(Sun.over(self.settings), rotors, self._windows_m, is_fixed[is_fixed])
        return map_shadows(self.farm, is_fixed[: len(xy_m)], self._per_minute, self._room(shadows))

    def room(self, xy_m: Floats) -> Floats:
        return self._room(self._cast(xy_m, find_fixed(self.farm, xy_m)))

    def excess(self, simulation: Simulation) -> Floats:
        """Return the share (k, h) by which each house is over the tighter of its limits, by the maps."""
        loads, hub_m = self.loads, np.array([turbine.hub_height_m for turbine in self.farm.turbines])
        hubs_m = above_ground(self.farm, simulation.layouts.xy_m, hub_m)
        safety = _FLAT_SAFETY if loads.maps.shape[1] == 1 else _HILLY_SAFETY
        parts = np.array_split(hubs_m, 1 + len(hubs_m) * loads.allowance.size // _SUMS_AT_ONCE)
        return np.vstack([(safety * sum_loads(loads, part) - loads.allowance).max(axis=2) for part in parts])

    def findings(self, simulation: Simulation) -> list[list[Finding]]:
        return [self.find(xy_m) for xy_m in simulation.layouts.xy_m]

    def find(self, xy_m: Floats) -> list[Finding]:
        """Return the breaches of one layout (n, 2), the worst first."""
        is_fixed = find_fixed(self.farm, xy_m)
        return self.find_in(self._cast(xy_m, is_fixed), is_fixed)

    def find_in(self, shadows: Shadows, is_fixed: Bools) -> list[Finding]:
        """Return the breaches of the shadows that a layout and its neighbours cast on the houses."""
        names = self.farm.names + self.farm.neighbors.names
        actual, fixed = total_flicker(shadows.by_day), total_flicker(shadows.fixed_by_day)
        findings = []
        for house, which in np.argwhere(actual > self._limits).tolist():
            minutes, name = shadows.by_rotor[house], self.farm.site.houses.names[house]
            shading = np.flatnonzero(minutes)
            shading = shading[np.argsort(-minutes[shading], kind="stable")].tolist()
            key, unit, period, short_unit = _WORDS[which]
            amount, limit = float(actual[house, which]), float(self._limits[which])
            words = (
                f"house {name} gets {amount:.4g} {unit} of shadow flicker {period}, "
                f"which is {amount - limit:.3g} more than the limit of {limit:g}"
            )
            is_waived, standing = bool(actual[house, 0] == fixed[house, 0]), float(fixed[house, which])
            movable = [names[i] for i in shading if not is_fixed[i]]
            findings.append(
                Finding(
                    "flicker",
                    tuple(names[i] for i in shading),
                    f"limits.flicker.{key}",
                    limit,
                    amount,
                    short_unit,
                    name,
                    is_waived,
                    words,
                    "" if is_waived else _remedy(movable, key, bool((fixed[house] > self._limits).any())),
                    amount - standing if standing > limit and not is_waived else None,
                )
            )
        return sorted(findings, key=lambda finding: finding.limit / finding.actual)

    @cached_property
    def _limits(self) -> Floats:
        return np.array([self.settings.hours_per_year, self.settings.minutes_per_day])

    @cached_property
    def _per_minute(self) -> Floats:
        """The load (channels,) of one minute of shadow. It is 0 in a channel without a limit."""
        per_hour, per_minute = 1 / np.maximum(self._limits, _LEAST_SCALE)
        channels = 3 * CHANNELS if per_minute else CHANNELS
        return np.append(per_hour / 60, np.full(channels - 1, per_minute))

    @cached_property
    def _windows_m(self) -> Floats:
        return above_ground(self.farm, self.farm.site.houses.xy_m, WINDOW_M)

    def _rotors(self, xy_m: Floats) -> Rotors:
        return Rotors.of(self.farm, Layout(self.farm.names, self.farm.turbines, xy_m))

    def _cast(self, xy_m: Floats, is_fixed: Bools) -> Shadows:
        return cast_shadows(Sun.over(self.settings), self._rotors(xy_m), self._windows_m, is_fixed)

    def _room(self, shadows: Shadows) -> Floats:
        channel = channels_by_day(Sun.over(self.settings), len(self._per_minute))
        first_days, fixed = np.flatnonzero(np.diff(channel, prepend=0)), total_flicker(shadows.fixed_by_day)
        is_spent = np.any(fixed > self._limits, axis=1, keepdims=True)
        # In a house that is over a limit already, every added minute is one too many.
        by_day = shadows.by_day - shadows.fixed_by_day * is_spent
        limits = np.where(is_spent, 0, self._limits)
        year = 60 * (limits[:, :1] - by_day.sum(axis=1, keepdims=True) / 60)
        minutes = np.hstack([year, limits[:, 1:] - np.maximum.reduceat(by_day, first_days, axis=1)])
        is_limited = self._per_minute > 0
        return np.multiply(minutes, self._per_minute, out=np.full_like(minutes, np.inf), where=is_limited)


_WORDS = (
    ("hours_per_year", "hours", "a year", "h/year"),
    ("minutes_per_day", "minutes", "on its worst day", "min/day"),
)


def total_flicker(by_day: Counts) -> Floats:
    """Return the hours of the year and the minutes of the worst day, (h, 2)."""
    return np.column_stack([by_day.sum(axis=1) / 60, by_day.max(axis=1)])


def _remedy(movable: list[str], key: str, is_spent: bool) -> str:
    cause = "Turbines that stand already put this house over a limit, so others may add no shadow. "
    return (cause if is_spent else "") + (
        f"Move {' and '.join(movable[:2])} away from the house, or allow fewer or smaller turbines. "
        f"If the turbines will stop while they cast shadows, raise or remove limits.flicker.{key}."
    )
