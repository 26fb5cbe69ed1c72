"""Noise at the houses. Levels add as intensities, 10^(L/10), which is what the sums here hold."""

from collections.abc import Iterable

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import DAY, NIGHT, Layout
from windscout.farm.turbine import Turbine
from windscout.limits.propagation import transmission

_PATHS_AT_ONCE = 100_000


def has_sound_powers(farm: Farm, layout: Layout) -> bool:
    """Return whether the noise of a layout and its neighbours can be computed."""
    return all(turbine.sound_power_dba is not None for turbine in layout.turbines + farm.neighbors.turbines)


def noise_dba(farm: Farm, layout: Layout, places_m: Floats) -> Floats:
    """Return the level (2, p) by day and by night at places (p, 2), with the neighbours. Silence is −inf."""
    return decibels(intensity_of(farm, layout, places_m) + intensity_of(farm, farm.neighbors, places_m))


def decibels(intensity: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(intensity)


def sound_powers(turbines: Iterable[Turbine]) -> Floats:
    """Return each turbine's sound power (n, 8), as 10^(L/10)."""
    return 10 ** (np.array([turbine.sound_power_dba for turbine in turbines]).reshape(-1, 8) / 10)


def intensity_of(farm: Farm, layout: Layout, places_m: Floats) -> Floats:
    """Return the intensity (2, p) of some turbines in their modes."""
    summed, step = np.zeros((2, len(places_m))), max(_PATHS_AT_ONCE // max(len(layout), 1), 1)
    is_alike = all(day == night for day, night in layout.modes)
    for period in (DAY,) if is_alike else (DAY, NIGHT):
        if not len(running := layout.running(period)):
            continue
        power = sound_powers(running.turbines)
        hub_m = np.array([turbine.hub_height_m for turbine in running.turbines])
        for first in range(0, len(places_m), step):
            shares = transmission_to(farm, hub_m, running.xy_m, places_m[first : first + step])
            summed[period, first : first + step] = np.einsum("npo,no->p", shares, power)
    return summed[[DAY, DAY]] if is_alike else summed


def transmission_to(farm: Farm, hub_height_m: Floats, xy_m: Floats, places_m: Floats) -> Floats:
    """Return the share (n, p, 8) of each turbine's sound power that arrives at each place."""
    settings, terrain = farm.limits.noise, farm.site.terrain
    hub_m = terrain.elevation_m(xy_m) + hub_height_m
    window_m = terrain.elevation_m(places_m) + settings.height_m
    level_m = np.linalg.norm(xy_m[:, None] - places_m, axis=2)
    return transmission(settings, hub_height_m[:, None], level_m, hub_m[:, None] - window_m)
