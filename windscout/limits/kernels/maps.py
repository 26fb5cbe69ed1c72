"""Reads the maps of `OffsetLoads` and `PairLoads` for many layouts at once.

A load fades over `fade` cells beyond its reach, so that the sums have no steps.
"""

import math
from typing import Any

from windscout.wakes.jit import Floats1D, Floats2D, Floats3D, Ints1D, Kernel, Singles4D, Written, helper


@helper
def _add(sums: Any, values: Any, east: float, north: float, weight: float) -> None:
    """Add a map's values (nodes, nodes, channels) so many cells from its middle, read bilinearly."""
    u, v = east + len(values) // 2, north + len(values) // 2
    column, row = int(u), int(v)
    u, v = u - column, v - row
    south_west, south_east = weight * (1 - v) * (1 - u), weight * (1 - v) * u
    north_west, north_east = weight * v * (1 - u), weight * v * u
    for c in range(len(sums)):
        sums[c] += (
            south_west * values[row, column, c]
            + south_east * values[row, column + 1, c]
            + north_west * values[row + 1, column, c]
            + north_east * values[row + 1, column + 1, c]
        )


@helper
def _faded(squared: float, reach: float, fade: float) -> float:
    return 1.0 if squared <= reach * reach else 1 - (math.sqrt(squared) - reach) / fade


@Kernel
def sum_offset_loads(
    maps: Singles4D,  # (kinds · layers, nodes, nodes, channels)
    layers: int,
    lowest: float,
    step: float,
    reach: float,
    fade: float,
    kind: Ints1D,  # (n,)
    hubs: Floats3D,  # (k, n, 3)
    receptors: Floats2D,  # (h, 3)
    sums: Written[Floats3D],  # (k, h, channels)
) -> None:
    """Sum the loads on each receptor. Lengths are in cells."""
    for k in range(len(hubs)):
        for i in range(len(kind)):
            for h in range(len(receptors)):
                east, north = receptors[h, 0] - hubs[k, i, 0], receptors[h, 1] - hubs[k, i, 1]
                rise = hubs[k, i, 2] - receptors[h, 2]
                squared = east * east + north * north + rise * rise
                if squared < (reach + fade) * (reach + fade):
                    weight = _faded(squared, reach, fade)
                    level = min(max((rise - lowest) / step, 0.0), layers - 1.0)
                    for layer in range(int(level), math.ceil(level) + 1):
                        share = 1 - abs(level - layer)
                        _add(sums[k, h], maps[kind[i] * layers + layer], east, north, weight * share)


@Kernel
def sum_pair_loads(
    maps: Singles4D,  # (source kinds · target kinds, nodes, nodes, channels)
    cell_m: Floats1D,  # (source kinds,)
    reach_m: Floats1D,  # (source kinds,)
    fade: float,
    kind: Ints1D,  # (n + neighbours,)
    xy_m: Floats3D,  # (k, n + neighbours, 2); NaN for a turbine that is left out
    sums: Written[Floats3D],  # (k, n, channels)
) -> None:
    """Sum the loads on each of the first n turbines."""
    targets = len(maps) // len(cell_m)
    for k in range(len(xy_m)):
        for j in range(len(kind)):
            per_m = 1 / cell_m[kind[j]]
            reach = reach_m[kind[j]] * per_m
            for i in range(sums.shape[1]):
                east, north = (xy_m[k, i, 0] - xy_m[k, j, 0]) * per_m, (xy_m[k, i, 1] - xy_m[k, j, 1]) * per_m
                squared = east * east + north * north
                if squared < (reach + fade) * (reach + fade) and i != j:
                    weight = _faded(squared, reach, fade)
                    _add(sums[k, i], maps[kind[j] * targets + kind[i]], east, north, weight)
