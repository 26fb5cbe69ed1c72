"""A wind climate that varies over the site."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from windscout.farm.arrays import Floats, freeze
from windscout.farm.climate.rose import WEIBULL_EDGES_MS, weibull_shares


@dataclass(frozen=True, eq=False)
class WindGrid:
    """Weibull sectors at the nodes of a grid, read bilinearly between them and as at the edge beyond.

    The sectors are those of `Wind.rose`, which is the mean of the nodes over the site.
    """

    x_m: Floats  # (columns,), rising, at least two; in the working coordinates
    y_m: Floats  # (rows,), likewise
    frequency: Floats  # (rows, columns, sectors), summing to 1 at each node
    a_ms: Floats  # (rows, columns, sectors), at `Wind.height_m`
    k: Floats  # (rows, columns, sectors)
    edges_ms: Floats = field(default_factory=lambda: WEIBULL_EDGES_MS[::2])  # of the rose's speed bins

    def __post_init__(self) -> None:
        freeze(self, "x_m", "y_m", "frequency", "a_ms", "k")

    @cached_property
    def _between_nodes(self) -> RegularGridInterpolator:
        values = np.stack([self.frequency, self.a_ms, self.k], axis=2)
        return RegularGridInterpolator((self.y_m, self.x_m), values)

    def sectors_at(self, xy_m: Floats) -> Floats:
        """Return each sector's frequency, A and k (3, ..., sectors) at places (..., 2)."""
        inside_m = np.clip(xy_m, [self.x_m[0], self.y_m[0]], [self.x_m[-1], self.y_m[-1]])
        return np.moveaxis(self._between_nodes(inside_m[..., ::-1]), -2, 0)

    def rose_at(self, xy_m: Floats) -> Floats:
        """Return the frequencies (..., sectors, speeds) at places (..., 2)."""
        frequency, a_ms, k = self.sectors_at(xy_m)
        return frequency[..., None] * weibull_shares(a_ms, k, self.edges_ms)

    def speeds_at(self, xy_m: Floats) -> Floats:
        """Return the frequencies (..., speeds) of all sectors together at places (..., 2)."""
        return self.rose_at(xy_m).sum(axis=-2)
