"""Computes how much more often each place has each condition than the site has on average.

As in FLORIS's `WindRoseWRG`, a wind grid changes how often a turbine meets a condition, not the flow in it.
"""

import numpy as np
from scipy import sparse

from windscout.farm.arrays import Floats
from windscout.farm.climate.scaled_wind import ScaledWind
from windscout.farm.climate.wind import Conditions, Wind


def local_factor(wind: Wind, xy_m: Floats, conditions: Conditions) -> Floats:
    """Return factors (..., c) on the conditions' weights at places (..., 2), keeping each sector's total."""
    assert wind.grid is not None
    if isinstance(wind.grid, ScaledWind):
        return _scaled_factor(wind, wind.grid, xy_m, conditions)
    mean = wind.rose.frequency  # (sectors, speeds)
    speed = np.searchsorted(wind.grid.edges_ms, conditions.speed_ms, side="right") - 1
    shares = _sector_shares(wind, conditions.direction_deg, speed, conditions.given_bins)  # (c, sectors)
    condition, sector = np.nonzero(shares)
    cells, cell = np.unique(sector * mean.shape[1] + speed[condition], return_inverse=True)
    mixing = sparse.csr_array((shares[condition, sector], (condition, cell)), shape=(len(speed), len(cells)))
    sector, speed = np.divmod(cells, mean.shape[1])
    frequency, a_ms, k = wind.grid.sectors_at(xy_m.reshape(-1, 2))[:, :, sector]
    low_ms, high_ms = wind.grid.edges_ms[speed], wind.grid.edges_ms[speed + 1]
    local = frequency * (np.exp(-((low_ms / a_ms) ** k)) - np.exp(-((high_ms / a_ms) ** k)))
    factor = mixing @ (local / np.maximum(mean[sector, speed], 1e-300)).T
    return factor.T.reshape(*xy_m.shape[:-1], len(conditions))


def _scaled_factor(wind: Wind, grid: ScaledWind, xy_m: Floats, conditions: Conditions) -> Floats:
    table = wind.given_speed_ups if conditions.given_bins else wind.speed_ups
    direction = table.nearest(conditions.direction_deg - wind.north_deg)
    speed = np.searchsorted(grid.edges_ms[1:-1], conditions.speed_ms, side="right")
    cell, ratio = direction * table.ratio.shape[2] + speed, table.ratio.reshape(len(table.ratio), -1)
    level, part = grid.levels_at(xy_m)
    level, part = level[..., None], part[..., None]
    return (1 - part) * ratio[level, cell] + part * ratio[level + 1, cell]


def _sector_shares(wind: Wind, direction_deg: Floats, speed: np.ndarray, given_bins: bool) -> Floats:
    """Return the share (c, sectors) of each condition's weight that came from each sector of the rose."""
    rose, step_deg = wind.rose, None if given_bins else wind.direction_step_deg
    width_deg = 360 / len(rose.direction_deg)
    off_deg = np.abs((direction_deg[:, None] - wind.north_deg - rose.direction_deg + 180) % 360 - 180)
    if step_deg is not None and wind.refine == "linear" and step_deg < width_deg:
        shares = np.maximum(1 - off_deg / width_deg, 0)
    else:
        shares = np.clip((width_deg + (step_deg or 1e-3)) / 2 - off_deg, 0, min(width_deg, step_deg or 1e-3))
    shares = np.where(shares > 1e-9, shares, 0) * (rose.frequency[:, speed].T + 1e-300)
    return shares / shares.sum(axis=1, keepdims=True)
