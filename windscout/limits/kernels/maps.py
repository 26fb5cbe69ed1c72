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
    """Return the weight of a load at a squared distance: 1 within reach, and falling to 0 over `fade`."""
    return 1.0 if squared <= reach * reach else 1 - (math.sqrt(squared) - reach) / fade


@helper
def _share_of_layer(rises: Any, layer: int, rise: float) -> float:
    """Return a layer's weight in a linear interpolation. It is negative or 0 for one that takes no part."""
    other = layer + 1 if rise > rises[layer] else layer - 1
    if not 0 <= other < len(rises):
        return 1.0
    return (rises[other] - rise) / (rises[other] - rises[layer])


@Kernel
def sum_offset_loads(
    maps: Singles4D,  # (kinds · layers, nodes, nodes, channels)
    rises: Floats2D,  # (kinds, layers)
    least_rise: float,
    reach: float,
    fade: float,
    kind: Ints1D,  # (n,)
    hubs: Floats3D,  # (k, n, 3)
    receptors: Floats2D,  # (h, 3)
    sums: Written[Floats3D],  # (k, h, channels)
) -> None:
    """Sum the loads on each receptor. Lengths are in cells."""
    layers = rises.shape[1]
    for k in range(len(hubs)):
        for i in range(len(kind)):
            for h in range(len(receptors)):
                east, north = receptors[h, 0] - hubs[k, i, 0], receptors[h, 1] - hubs[k, i, 1]
                rise = hubs[k, i, 2] - receptors[h, 2]
                squared = east * east + north * north + rise * rise
                if squared < (reach + fade) * (reach + fade):
                    weight = _faded(squared, reach, fade)
                    for layer in range(layers):
                        share = _share_of_layer(rises[kind[i]], layer, rise)
                        stretch = max(rises[kind[i], layer], least_rise) / max(rise, least_rise)
                        if share > 0 and stretch * max(abs(east), abs(north)) < maps.shape[1] // 2:
                            values, factor = maps[kind[i] * layers + layer], stretch * weight * share
                            _add(sums[k, h], values, stretch * east, stretch * north, factor)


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
