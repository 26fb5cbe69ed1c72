"""What a place costs a turbine besides the wakes there, as a search's goal has tabulated it."""

import math
from typing import NamedTuple

import numpy as np

from windscout.wakes.jit import Floats1D, Floats2D, Ints1D, Singles3D, routine


class PlaceCosts(NamedTuple):
    """A cost that is read from a map, and one that grows with the distance to the nearest of some points."""

    maps: Singles3D  # (maps, rows, columns), each at least 2 × 2
    map_of: Ints1D  # (counted,); empty where no place costs anything
    corner_m: Floats1D  # (2,)
    cell_m: float
    mwh_per_unit: float  # of the maps
    points_m: Floats2D  # (points, 2)
    mwh_per_m: Floats1D  # (counted,)


NO_PLACE_COSTS = PlaceCosts(
    np.zeros((0, 0, 0), np.float32),
    np.zeros(0, np.int64),
    np.zeros(2),
    1.0,
    1.0,
    np.zeros((0, 2)),
    np.zeros(0),
)


@routine
def place_cost(costs: PlaceCosts, i: int, x: float, y: float) -> tuple[float, float, float]:
    """Return the MWh that turbine i pays at (x, y), and their rise per metre east and north."""
    maps, number = costs.maps, costs.map_of[i]
    u = min(max((x - costs.corner_m[0]) / costs.cell_m, 0.0), maps.shape[2] - 1.001)
    v = min(max((y - costs.corner_m[1]) / costs.cell_m, 0.0), maps.shape[1] - 1.001)
    column, row = int(u), int(v)
    south_step = maps[number, row, column + 1] - maps[number, row, column]
    north_step = maps[number, row + 1, column + 1] - maps[number, row + 1, column]
    south = maps[number, row, column] + (u - column) * south_step
    north = maps[number, row + 1, column] + (u - column) * north_step
    mwh, per_m = costs.mwh_per_unit * (south + (v - row) * (north - south)), costs.mwh_per_unit / costs.cell_m
    by_east, by_north = per_m * (south_step + (v - row) * (north_step - south_step)), per_m * (north - south)
    if len(costs.points_m) == 0:
        return mwh, by_east, by_north
    least_m, east_m, north_m = np.inf, 0.0, 0.0
    for point in range(len(costs.points_m)):
        away_x, away_y = x - costs.points_m[point, 0], y - costs.points_m[point, 1]
        distance_m = math.sqrt(away_x * away_x + away_y * away_y) + 1e-9
        if distance_m < least_m:
            least_m, east_m, north_m = distance_m, away_x, away_y
    price = costs.mwh_per_m[i]
    return mwh + price * least_m, by_east + price * east_m / least_m, by_north + price * north_m / least_m
