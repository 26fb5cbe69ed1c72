"""The places at which one turbine would keep the limits, while the others stay. Tables give the answer."""

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.farm.layout import Layout
from windscout.farm.turbine import OFF
from windscout.limits.flicker import FlickerLimit
from windscout.limits.flicker_maps import sum_loads
from windscout.limits.noise_limit import NoiseLimit
from windscout.limits.shadows import above_ground
from windscout.limits.turbulence import TurbulenceLimit
from windscout.limits.watch import Watch

_AWAY_M = 1e7  # where a turbine is neither heard nor seen
_SLIGHT = 0.01  # of an allowance: the shadow or turbulence that may be added to what is broken already


def take_away(layout: Layout, i: int) -> Layout:
    """Return the layout with turbine i so far off that it counts for no limit."""
    xy_m = np.array(layout.xy_m)
    xy_m[i] += _AWAY_M
    return layout.at(xy_m)


def mark_within_limits(watch: Watch, layout: Layout, i: int, places_m: Floats) -> Bools:
    """Mark the places (p, 2) at which turbine i causes no breach of a limit, in its present modes.

    The tables may be a few percent off, so only `Watch.measure` can vouch for a place.
    """
    others, fits = take_away(layout, i), np.ones(len(places_m), bool)
    hubs_m = above_ground(watch.farm, places_m, layout.turbines[i].hub_height_m)
    if watch.noise and (intensity := watch.measure(others).intensity) is not None:
        fits &= _mark_quiet(watch.noise, others, i, intensity[..., watch.noise.limited], hubs_m)
    if watch.flicker:
        fits[fits] = _mark_shadowless(watch.flicker, others, i, hubs_m[fits])
    if watch.turbulence:
        fits[fits] = _mark_calm(watch.turbulence, others, i, places_m[fits])
    return fits


def _mark_quiet(limit: NoiseLimit, others: Layout, i: int, intensity: Floats, hubs_m: Floats) -> Bools:
    loads, modes = limit.loads, list(others.turbines[i].by_mode)
    room = limit.allowance - intensity[:, loads.kind >= 0].sum(axis=1)
    # Every place is heard a little, so a house that the others break alone would else leave no place at all.
    room = np.where(room > 0, room, limit.allowance)
    least_m = np.zeros(len(loads.receptors_m))
    for period, mode in enumerate(others.modes[i]):
        if mode != OFF:
            rising = np.maximum.accumulate(loads.table[loads.kind[i], modes.index(mode)][::-1])
            least_m = np.maximum(
                least_m, loads.step_m * (len(rising) - np.searchsorted(rising, room[period]))
            )
    fits, columns = np.ones(len(hubs_m), bool), np.ascontiguousarray(hubs_m.T)
    for window_m, radius_m in zip(loads.receptors_m, least_m, strict=True):
        fits[_within(columns, window_m, radius_m)] = False
    return fits


def _mark_shadowless(limit: FlickerLimit, others: Layout, i: int, hubs_m: Floats) -> Bools:
    loads, room = limit.loads, np.maximum(limit.room(others.xy_m), _SLIGHT)
    fits, columns = np.ones(len(hubs_m), bool), np.ascontiguousarray(hubs_m.T)
    for h, window_m in enumerate(loads.receptors_m):
        if len(near := _within(columns, window_m, loads.reach_m)):
            on_house = sum_loads(loads.of_pair(i, h), hubs_m[near, None])[:, 0]
            fits[near[(on_house > room[h]).any(axis=1)]] = False
    return fits


def _mark_calm(limit: TurbulenceLimit, others: Layout, i: int, places_m: Floats) -> Bools:
    loads, room = limit.loads, np.maximum(limit.room(others.xy_m), _SLIGHT)
    fits, columns = np.ones(len(places_m), bool), np.ascontiguousarray(places_m.T)
    on_own = np.zeros((len(places_m), room.shape[1]), np.float32)

    def read(source: int, target: int, offset_m: Floats) -> Floats:
        values, kind = loads.maps[loads.kind[source], loads.kind[target]], loads.kind[source]
        is_near = np.hypot(*offset_m.T) <= loads.reach_m[kind]
        nodes = np.rint(offset_m / loads.cell_m[kind]).astype(int) + len(values) // 2
        column, row = nodes.clip(0, len(values) - 1).T
        return values[row, column] * is_near[:, None]

    for j, other_m in enumerate(np.vstack([others.xy_m, limit.farm.neighbors.xy_m])):
        if j != i and len(near := _within(columns, other_m, loads.reach_m.max())):
            on_own[near] += read(j, i, places_m[near] - other_m)
            if j < len(others):
                fits[near[(read(i, j, other_m - places_m[near]) > room[j]).any(axis=1)]] = False
    return fits & (on_own <= room[i]).all(axis=1)


def _within(columns_m: Floats, centre_m: Floats, radius_m: float) -> np.ndarray:
    """Return which of some points, given as (axes, p), are nearer to a centre than a radius."""
    strip = np.flatnonzero(np.abs(columns_m[0] - centre_m[0]) < radius_m)
    return strip[((columns_m[:, strip] - centre_m[:, None]) ** 2).sum(axis=0) < radius_m**2]
