"""The trees from which annealing starts: who feeds which substation, and full feeders in sectors round it."""

import itertools
import math

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from windscout.economics.cables.loads import Loads
from windscout.farm.arrays import Floats, Ints

_TRADED = 6  # turbines round the border of two sectors


def assign_substations(distance_m: Floats, loads: Loads) -> Ints | None:
    """Return each turbine's substation, for the least sum of distances (n, substations) within their room.

    There is none if the room is too small. Feeders to these substations do not cross, or a swap would be
    shorter. With mixed ratings a substation may get part of a turbine too much.
    """
    (count, stations), nearest = distance_m.shape, distance_m.argmin(axis=1)
    if (np.bincount(nearest, loads.rating, stations) <= loads.room).all():
        return nearest
    if loads.rating.sum() > loads.room.sum():
        return None
    turbine, station = np.nonzero(np.isfinite(distance_m))
    ones, variable = np.ones(len(turbine)), np.arange(len(turbine))
    flow = linprog(
        distance_m[turbine, station],
        A_ub=sparse.csr_array((ones, (station, variable)), shape=(stations, len(variable))),
        b_ub=loads.room,
        A_eq=sparse.csr_array((ones, (turbine, variable)), shape=(count, len(variable))),
        b_eq=loads.rating,
        method="highs-ds",
    )
    if not flow.success:
        return None
    return sparse.csr_array((flow.x, (turbine, station)), shape=distance_m.shape).toarray().argmax(axis=1)


def sweep(paths_m: list[Floats]) -> Ints:
    """Return the anticlockwise order of shortest paths from one substation, from the widest gap on."""
    bearing = np.angle(np.array([path_m[1] - path_m[0] for path_m in paths_m]) @ [1, 1j])
    rising = np.sort(bearing)
    widest = np.diff(rising, prepend=rising[-1] - 2 * math.pi).argmax()
    keys = [[angle] for angle in (bearing - rising[widest]) % (2 * math.pi)]
    for key, path_m in zip(keys, paths_m, strict=True):
        if len(path_m) > 2:  # paths that share their first legs part where they turn differently
            legs = np.diff(path_m, axis=0) @ [1, 1j]
            key += list(np.angle(legs[1:] * legs[:-1].conj()))
    return np.array(sorted(range(len(keys)), key=keys.__getitem__))


def fill_sectors(order: Ints, loads: Loads, is_tight: bool) -> list[list[int]]:
    """Share turbines among full feeders in their order. Tight sectors trade neighbours, to be fuller."""
    waiting, sectors = order.tolist(), []
    while waiting:
        count = int(np.searchsorted(loads.rating[waiting].cumsum(), loads.per_cable, side="right"))
        if is_tight and count < len(waiting):
            settled = max(count - _TRADED // 2, 0)
            room = loads.per_cable - loads.rating[waiting[:settled]].sum()
            near = np.array(waiting[settled : settled + _TRADED])
            # The choices that take the earliest turbines come first, and win among equals.
            choices = np.array(list(itertools.product([True, False], repeat=len(near))))
            load = choices @ loads.rating[near]
            chosen = choices[np.where(load <= room, load, 0).argmax()]
            waiting[settled : settled + _TRADED] = [*near[chosen], *near[~chosen]]
            count = settled + int(chosen.sum())
        sectors.append(waiting[:count])
        del waiting[:count]
    return sectors


def join_sector(xy_m: Floats, sector: list[int], distance_m: Floats) -> tuple[Ints, Ints]:
    """Return a sector's turbines with the nearest to the substation last, and the parents of the others."""
    turbines = np.array(sorted(sector, key=distance_m.__getitem__, reverse=True))
    return turbines, turbines[_span(xy_m[turbines])]


def _span(xy_m: Floats) -> Ints:
    """Return the parent of each place but the last, in the shortest tree whose root is the last."""
    parent = np.full(len(xy_m) - 1, len(xy_m) - 1)
    reach_m = np.linalg.norm(xy_m[:-1] - xy_m[-1], axis=1)
    is_loose = np.ones(len(parent), bool)
    for _ in parent:
        joined = np.where(is_loose, reach_m, np.inf).argmin()
        is_loose[joined] = False
        apart_m = np.linalg.norm(xy_m[:-1] - xy_m[joined], axis=1)
        is_closer = is_loose & (apart_m < reach_m)
        parent[is_closer], reach_m[is_closer] = joined, apart_m[is_closer]
    return parent
