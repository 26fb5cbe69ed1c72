"""A raster's cells: where they lie in the working system, and what they hold."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.polynomial import polyval2d, polyvander2d
from scipy.ndimage import distance_transform_edt, map_coordinates

from windscout.farm.arrays import Floats, Singles

Move = Callable[[Floats], Floats]  # of points (n, 2), from one coordinate system to another

_MISFIT_M = 0.001
_HIGHEST_DEGREE = 7
_ROUNDING = 1e-7  # of a cell; a place on an edge belongs to the cell that begins there
_MOST_BLOCKS = 250_000  # of the table that stands in for cells without data


@dataclass(frozen=True, eq=False)
class CellGrid:
    """Gives places their row and column. Cell (r, c) reaches from there to (r + 1, c + 1).

    A polynomial stands in for the change of coordinate system. It is within a millimetre of it, far cheaper,
    and needs no projection library on a cluster's workers.
    """

    middle_m: Floats  # (2,), of a box about the cells, beyond which a place counts as on the box's edge
    reach_m: Floats  # (2,), half the box's sides
    coefficients: Floats  # (degree + 1, degree + 1, 2), for east and north from −1 to 1 over the box

    @classmethod
    def fit(cls, shape: tuple[int, ...], to_cells: Move, to_metres: Move) -> Self:
        """Follow the conversions between places and cells, over so many rows and columns and a rim."""
        steps = np.stack(np.meshgrid(*[np.linspace(-1, 1, 15)] * 2), axis=-1).reshape(-1, 2)
        spread_m = to_metres((steps + 1) / 2 * np.add(shape, 2) - 1)
        spread_m = spread_m[np.isfinite(spread_m).all(axis=1)]
        reach_m = np.ptp(spread_m, axis=0) / 2
        middle_m = spread_m.min(axis=0) + reach_m
        cells = to_cells(middle_m + steps * reach_m)
        for degree in range(1, _HIGHEST_DEGREE + 1):
            terms = polyvander2d(steps[:, 0], steps[:, 1], [degree, degree])
            coefficients = np.linalg.lstsq(terms, cells)[0].astype(float)
            grid = cls(middle_m, reach_m, coefficients.reshape(degree + 1, degree + 1, 2))
            if np.abs((terms @ coefficients - cells) * grid.size_m).max() < _MISFIT_M:
                break
        return grid

    @property
    def is_curved(self) -> bool:
        return len(self.coefficients) > 2

    @cached_property
    def cells_per_m(self) -> Floats:
        """The rows and columns (2, 2) in a metre east and in a metre north, at the middle."""
        return self.coefficients[[1, 0], [0, 1]] / self.reach_m[:, None]

    @cached_property
    def size_m(self) -> Floats:
        """The distances (2,) between rows and between columns, at the middle."""
        return np.linalg.norm(np.linalg.inv(self.cells_per_m), axis=1)

    def cells_at(self, xy_m: Floats) -> Floats:
        """Return the rows and the columns (2, ...) of places (..., 2), with their fractions."""
        within = ((xy_m - self.middle_m) / self.reach_m).clip(-1, 1)
        return polyval2d(within[..., 0], within[..., 1], self.coefficients)

    def places_m(self, cells: Floats) -> Floats:
        """Return the places (n, 2) of rows and columns (n, 2): the reverse of `cells_at`."""
        xy_m, per_cell_m = np.broadcast_to(self.middle_m, cells.shape), np.linalg.inv(self.cells_per_m)
        for _ in range(3 * len(self.coefficients)):
            xy_m = xy_m + (cells - self.cells_at(xy_m).T) @ per_cell_m
        return xy_m


@dataclass(frozen=True, eq=False)
class CellMap:
    """The part of a raster that a farm needs. A value belongs to the centre of its cell."""

    values: Singles  # (rows + 2, columns + 2): NaN for no data, and on a rim of one cell all round
    grid: CellGrid  # of the cells within the rim

    @property
    def windows(self) -> Singles:
        """Each cell with the eight about it, as a view (rows, columns, 3, 3)."""
        return sliding_window_view(self.values, (3, 3))

    @property
    def extremes(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return float(np.fmin.reduce(self.values, axis=None)), float(np.fmax.reduce(self.values, axis=None))

    def windows_at(self, xy_m: Floats) -> Singles:
        """Return the windows (..., 3, 3) of the cells at places (..., 2). Beyond the map they are NaN."""
        windows = self.windows
        row, column = np.floor(self.grid.cells_at(xy_m) + _ROUNDING).astype(int)
        near_row, near_column = row.clip(0, windows.shape[0] - 1), column.clip(0, windows.shape[1] - 1)
        is_within = (row == near_row) & (column == near_column)
        return np.where(is_within[..., None, None], windows[near_row, near_column], np.float32(np.nan))

    def slope_deg(self, windows: Singles) -> Singles:
        """Return Horn's (1981) slopes (...,) of windows (..., 3, 3). They are NaN beside missing data."""
        (a, b, c), (d, e, f), (g, h, i) = np.moveaxis(windows, (-2, -1), (0, 1))
        per_row, per_column = (g - a) + 2 * (h - b) + (i - c), (c - a) + 2 * (f - d) + (i - g)
        east, north = (rows * per_row + columns * per_column for rows, columns in self._horn_weights)
        return np.degrees(np.arctan(np.sqrt(east * east + north * north + 0 * e)))

    @property
    def _horn_weights(self) -> Singles:
        return (self.grid.cells_per_m / 8).astype(np.float32)

    def interpolate(self, xy_m: Floats, or_nearest: bool = False) -> Floats:
        """Return the bilinear values (...,) at places (..., 2). Cells without data have no say in them.

        In such a cell, and beyond the map, the value is NaN, or with `or_nearest` that of the nearest data.
        """
        index = self.grid.cells_at(xy_m.reshape(-1, 2)) + 0.5
        values = map_coordinates(self.values, index, np.float64, order=1, mode="nearest")
        if (is_unknown := np.isnan(values)).any():
            values[is_unknown] = self._beside_gaps(index[:, is_unknown])
            if or_nearest and (is_unknown := np.isnan(values)).any():
                side, blocks = self._filled_blocks
                among_blocks = (index[:, is_unknown] + 0.5) / side - 0.5
                values[is_unknown] = map_coordinates(blocks, among_blocks, order=1, mode="nearest")
        return values.reshape(xy_m.shape[:-1])

    def _beside_gaps(self, index: Floats) -> Floats:
        """Interpolate at indices (2, n) from those of the four cells that have data, if the nearest has."""
        last = np.array(self.values.shape)[:, None] - 1
        first = np.minimum(index.clip(0).astype(int), last - 1)
        down, right = (index - first).clip(0, 1)
        weight = np.array([(1 - down) * (1 - right), (1 - down) * right, down * (1 - right), down * right])
        corners = self.values[first[0] + [[0], [0], [1], [1]], first[1] + [[0], [1], [0], [1]]]
        known = weight * np.isfinite(corners)
        total = np.where(known.max(axis=0) > weight.max(axis=0) - _ROUNDING, known.sum(axis=0), np.nan)
        return (known * np.nan_to_num(corners)).sum(axis=0) / total

    @cached_property
    def _filled_blocks(self) -> tuple[int, Singles]:
        """The side of a block of cells, and a value for each. A block without data takes the nearest."""
        side, blocks = int(np.ceil(np.sqrt(self.values.size / _MOST_BLOCKS))), self.values
        for axis in (1, 0):
            blocks = np.fmax.reduceat(blocks, np.arange(0, blocks.shape[axis], side), axis)
        nearest = distance_transform_edt(np.isnan(blocks), self.grid.size_m, False, return_indices=True)
        return side, blocks[tuple(nearest)]
