"""The exact limits of one layout after another, where each differs from the last by a few turbines."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.flicker import FlickerLimit, total_flicker
from windscout.limits.limit import Finding
from windscout.limits.noise import decibels, has_sound_powers, intensity_of
from windscout.limits.noise_limit import NoiseLimit
from windscout.limits.shadows import WINDOW_M, Rotors, Shadows, above_ground, cast_shadows
from windscout.limits.sun import Sun
from windscout.limits.turbulence import TurbulenceLimit
from windscout.limits.waiving import find_fixed

_MOST_FOLLOWED = 8  # turbines that may have moved, beyond which all shadows are cast anew


@dataclass(frozen=True, eq=False)
class Exposure:
    """What a layout gives the houses, as far as the farm has the inputs, and the limits that it breaks."""

    intensity: Floats | None  # (2, n, h), of each turbine by day and by night
    noise_dba: Floats | None  # (2, h), with the neighbours
    flicker: Floats | None  # (2, h): the hours of the year, and the minutes of the worst day
    findings: tuple[Finding, ...]


class Watch:
    """Follows layouts of a farm's own turbines, in any modes. Threads may share it.

    It remembers the last layout, and computes again only what the turbines that changed can affect.
    """

    def __init__(self, farm: Farm) -> None:
        self.farm = farm
        self.noise = NoiseLimit.of(farm)
        self.flicker = FlickerLimit.of(farm)
        self.turbulence = TurbulenceLimit.of(farm)
        houses_m = farm.site.houses.xy_m
        self._is_heard = (
            len(houses_m) > 0 and farm.initial is not None and has_sound_powers(farm, farm.initial)
        )
        self._from_neighbors = intensity_of(farm, farm.neighbors, houses_m) if self._is_heard else np.zeros(1)
        self._windows_m = above_ground(farm, houses_m, WINDOW_M)
        self._intensities: dict[Hashable, Floats] = {}
        self._cast: tuple[Rotors, Shadows] | None = None

    def measure(self, layout: Layout) -> Exposure:
        """Return the exact figures and findings of a layout that leaves the locked turbines in place."""
        intensity = noise_dba = flicker = None
        findings: list[Finding] = []
        if self._is_heard:
            intensity = self._hear(layout)
            noise_dba = decibels(intensity.sum(axis=1) + self._from_neighbors)
            if self.noise:
                findings += self.noise.find_in(intensity[..., self.noise.limited])
        if self.farm.limits.flicker and len(self._windows_m):
            shadows = self._shade(layout)
            flicker = total_flicker(shadows.by_day).T
            if self.flicker:
                findings += self.flicker.find_in(shadows, find_fixed(self.farm, layout.xy_m))
        if self.turbulence:
            findings += self.turbulence.find(layout.xy_m)
        return Exposure(intensity, noise_dba, flicker, tuple(findings))

    def _hear(self, layout: Layout) -> Floats:
        before, houses_m = self._intensities, self.farm.site.houses.xy_m
        now: dict[Hashable, Floats] = {}
        keys = list(zip(layout.turbines, layout.modes, map(tuple, layout.xy_m.tolist()), strict=True))
        for key in keys:
            if (intensity := before.get(key)) is None:
                turbine, modes, xy_m = key
                intensity = intensity_of(
                    self.farm, Layout(("",), (turbine,), np.array(xy_m), (modes,)), houses_m
                )
            now[key] = intensity
        self._intensities = now
        return np.stack([now[key] for key in keys], axis=1)

    def _shade(self, layout: Layout) -> Shadows:
        assert self.farm.limits.flicker
        sun, rotors = Sun.over(self.farm.limits.flicker), Rotors.of(self.farm, layout)
        is_fixed, last = find_fixed(self.farm, layout.xy_m), self._cast
        moved = np.flatnonzero((rotors.hubs_m != last[0].hubs_m).any(axis=1)) if last else None
        if last is None or moved is None or len(moved) > _MOST_FOLLOWED:
            shadows = cast_shadows(sun, rotors, self._windows_m, is_fixed)
        else:
            # Rotors may shade a house in the same minutes, so each house that a moved one shades is redone.
            own = cast_shadows(sun, rotors.only(np.isin(np.arange(len(is_fixed)), moved)), self._windows_m)
            is_changed = own.by_rotor.any(axis=1) | last[1].by_rotor[:, moved].any(axis=1)
            part = cast_shadows(sun, rotors, self._windows_m[is_changed], is_fixed)
            shadows = Shadows(**{name: counts.copy() for name, counts in vars(last[1]).items()})
            for name, counts in vars(shadows).items():
                counts[is_changed] = getattr(part, name)
        self._cast = rotors, shadows
        return shadows
