"""Maps of one rotor's shadow, which stand in for the exact count in a search."""

import numpy as np
import shapely

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.farm.farm import Farm
from windscout.limits.kernels.maps import sum_offset_loads
from windscout.limits.kernels.shadows import paint_shadows
from windscout.limits.loads import OffsetLoads
from windscout.limits.shadows import WINDOW_M, above_ground, longest_shadow_m
from windscout.limits.sun import Sun

_CELL, _FLAT = 1 / 8, 1 / 32  # in rotor diameters; ground that varies less is flat
_LAYER_RATIO, _MOST_LAYERS = 1.15, 10  # of one layer's height to the next, where so many are enough
_MOST_HALF_NODES = 160
_MOST_FINE_MAPS = 10  # more than so many share their nodes, which bounds the memory at about 100 MB
_FADE = 1.0  # cells
_GROUND_SAMPLES = 64  # each way over the site


def channels_by_day(sun: Sun, channels: int) -> Ints:
    """Return each day's channel (DAYS,), rising from 1. Days with a like declination have like shadows."""
    share = (sun.declination_deg - sun.declination_deg[0]) / np.ptp(sun.declination_deg)
    return np.minimum(1 + (share * (channels - 1)).astype(int), channels - 1)


def map_shadows(farm: Farm, is_locked: Bools, per_minute: Floats, allowance: Floats) -> OffsetLoads:
    """Map the shadows of the turbines that are not locked. A minute weighs `per_minute` in each channel."""
    assert farm.limits.flicker
    sun, windows_m = Sun.over(farm.limits.flicker), above_ground(farm, farm.site.houses.xy_m, WINDOW_M)
    sizes_m = np.array([(turbine.rotor_diameter_m, turbine.hub_height_m) for turbine in farm.turbines])
    mapped_m = sizes_m if is_locked.all() else sizes_m[~is_locked]
    diameter_m, rise_m, of_mapped = _choose_maps(mapped_m, *_ground_over_windows_m(farm, windows_m))
    kind = np.full(farm.count, -1)
    kind[~is_locked] = of_mapped[: (~is_locked).sum()]

    tip_m = max(rise_m.max(), 0) + diameter_m.max() / 2
    reach_m = min(farm.limits.flicker.reach_m, longest_shadow_m(tip_m))
    least_m = float(diameter_m.min() / 2)
    # A height between two layers may stretch an offset by half their ratio.
    mapped_reach_m = reach_m * np.exp(np.diff(np.log(rise_m.clip(least_m))).max(initial=0) / 2)
    finest_m = mapped_reach_m / _MOST_HALF_NODES * np.sqrt(max(rise_m.size / _MOST_FINE_MAPS, 1))
    cell_m = float(max(_CELL * diameter_m.min(), finest_m))
    nodes = 2 * int(mapped_reach_m / cell_m + _FADE + 2) + 1
    maps = np.zeros((*rise_m.shape, nodes, nodes, len(per_minute)), np.float32)
    order, channel = sun.minutes.day.argsort(kind="stable"), channels_by_day(sun, len(per_minute))
    scratch = np.zeros((nodes, nodes + 1), np.int32)
    for k, layer in np.ndindex(rise_m.shape):
        radius, rise = diameter_m[k] / 2 / cell_m, rise_m[k, layer] / cell_m
        paint_shadows(sun.minutes, order, channel, radius, rise, scratch, maps[k, layer])
    maps *= per_minute.astype(np.float32)
    return OffsetLoads(windows_m, kind, maps, cell_m, rise_m, least_m, reach_m, allowance)


def sum_loads(loads: OffsetLoads, hubs_m: Floats) -> Floats:
    """Return the loads (k, h, channels) of layouts with hubs (k, n, 3), as the maps give them."""
    is_mapped, cell_m = loads.kind >= 0, loads.cell_m
    sums = np.zeros((len(hubs_m), *loads.allowance.shape))
    sum_offset_loads(
        loads.maps.reshape(-1, *loads.maps.shape[2:]),
        loads.rise_m / cell_m,
        loads.least_rise_m / cell_m,
        loads.reach_m / cell_m,
        _FADE,
        loads.kind[is_mapped],
        hubs_m[:, is_mapped] / cell_m,
        loads.receptors_m / cell_m,
        sums,
    )
    return sums


def _choose_maps(sizes_m: Floats, low_m: float, high_m: float) -> tuple[Floats, Floats, Ints]:
    """Return each kind's diameter, its hub's heights over the windows (kinds, layers), and the kinds (n,).

    `sizes_m` (n, 2) holds diameters and hub heights. The ground is `low_m` to `high_m` over the windows.
    On flat ground each size has one layer at its own height; otherwise all diameters share their layers.
    """
    kinds_m, kind = np.unique(sizes_m, axis=0, return_inverse=True)
    diameter_m, hub_m = kinds_m.T
    if high_m - low_m <= _FLAT * diameter_m.min() and len(kinds_m) <= _MOST_LAYERS:
        return diameter_m, hub_m[:, None] + (low_m + high_m) / 2, kind.ravel()
    diameter_m, kind = np.unique(sizes_m[:, 0], return_inverse=True)
    radius_m = diameter_m.min() / 2
    lowest_m = max(hub_m.min() + low_m, radius_m)
    highest_m = max(hub_m.max() + high_m, lowest_m + 1)
    layers = min(int(np.ceil(np.log(highest_m / lowest_m) / np.log(_LAYER_RATIO))) + 1, _MOST_LAYERS)
    rise_m = np.geomspace(lowest_m, highest_m, layers)
    if hub_m.min() + low_m < radius_m:  # a house may look at a rotor from its own height, or from above
        rise_m = np.append([-radius_m / 3, radius_m / 3], rise_m)
    return diameter_m, np.tile(rise_m, (len(diameter_m), 1)), kind


def _ground_over_windows_m(farm: Farm, windows_m: Floats) -> tuple[float, float]:
    """Return the least and the most by which the site's ground lies above the windows within reach."""
    assert farm.limits.flicker
    outline, reach_m = farm.site.outline, farm.limits.flicker.reach_m
    x_m, y_m = np.meshgrid(*np.linspace(outline.bounds_m[0], outline.bounds_m[1], _GROUND_SAMPLES).T)
    inside = shapely.contains_xy(outline.shape, x_m, y_m)
    places_m = np.vstack(
        [np.column_stack([x_m[inside], y_m[inside]]), shapely.get_coordinates(outline.shape)]
    )
    ground_m = farm.site.terrain.elevation_m(places_m)
    is_near = shapely.dwithin(outline.shape, shapely.points(windows_m[:, :2]), reach_m)
    near_m = windows_m[is_near, 2] if is_near.any() else windows_m[:, 2]
    return float(ground_m.min() - near_m.max()), float(ground_m.max() - near_m.min())
