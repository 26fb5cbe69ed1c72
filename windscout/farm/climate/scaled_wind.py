"""A wind climate that is one rose, with its speeds scaled from place to place by a map of the mean speed."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.cells import CellMap
from windscout.farm.climate.rose import Rose

_LEVEL_STEP, _MOST_LEVELS = 0.01, 65
_CLASS_MS, _FASTEST_MS = 0.1, 60.0
_WIDEST_ROUNDING_MS = 1.0  # of a series' records
_LISTED_STEP_MS, _MOST_LISTED = 0.25, 40
_OFF_SITE = 1e-5  # the share in the site's rose of the levels that occur only about the site


@dataclass(frozen=True, eq=False)
class SpeedUps:
    """How much more often each level has each direction and speed than the site has on average."""

    direction_deg: Floats  # (d,), rising, from the rose's north
    ratio: Floats  # (levels, d, speeds)

    def nearest(self, direction_deg: Floats) -> Ints:
        around_deg = np.append(self.direction_deg, self.direction_deg[0] + 360)
        turned_deg = (direction_deg - around_deg[0]) % 360 + around_deg[0]
        return np.searchsorted((around_deg[:-1] + around_deg[1:]) / 2, turned_deg) % len(self.direction_deg)


@dataclass(frozen=True, eq=False)
class ScaledWind:
    """Serves as a resource grid. The rose is tabulated at some mean speeds, and read linearly between them.

    The speed bins are those of `Wind.rose`, which is the mean of the scaled roses over the site.
    """

    given: Rose  # as the wind file has it, at `Wind.height_m`
    mean_speed: CellMap
    levels_ms: Floats  # (levels,), rising from the map's least value to its greatest
    given_ms: float  # the mean speed of `given` at the map's height
    edges_ms: Floats  # of the speed bins

    @classmethod
    def of(cls, given: Rose, mean_speed: CellMap, given_ms: float) -> Self:
        least_ms, most_ms = mean_speed.extremes
        count = min(int(np.log(most_ms / least_ms) / _LEVEL_STEP) + 2, _MOST_LEVELS)
        if given.class_ms is None:
            low_ms, high_ms = given.speed_ms[[0, -1]] * [least_ms, most_ms] / given_ms
            steps = min(int((high_ms - low_ms) / _LISTED_STEP_MS) + 1, _MOST_LISTED)
            edges_ms = low_ms + (np.arange(steps + 2) - 0.5) * (high_ms - low_ms) / steps
        else:
            top_ms = min((given.class_ms.max() + _WIDEST_ROUNDING_MS) * most_ms / given_ms, _FASTEST_MS)
            edges_ms = np.arange(0, top_ms + _CLASS_MS, _CLASS_MS)
        return cls(given, mean_speed, np.geomspace(least_ms, most_ms, count), given_ms, edges_ms)

    @property
    def x_m(self) -> Floats:
        """The eastings of the centres of two cells side by side."""
        return self._two_nodes_m[:, 0]

    @property
    def y_m(self) -> Floats:
        """The northings of the centres of two cells, one above the other."""
        return self._two_nodes_m[:, 1]

    @property
    def _two_nodes_m(self) -> Floats:
        grid = self.mean_speed.grid
        return grid.places_m(np.full((1, 2), 0.5)) + np.array([[0], [grid.size_m.min()]])

    def mean_rose(self, xy_m: Floats) -> Rose:
        """Return the mean of the roses at places (n, 2)."""
        level, part = self.levels_at(xy_m)
        count = len(self.levels_ms)
        summed = np.bincount(level, 1 - part, count) + np.bincount(level + 1, part, count)
        # A turbine beside the site may meet any level, so each needs its speeds among the conditions.
        weight = (1 - _OFF_SITE) * summed / len(xy_m) + _OFF_SITE / count
        shares = sum(w * self._shares(level_ms) for w, level_ms in zip(weight, self.levels_ms, strict=True))
        frequency, weighted = self.given.frequency, self.given.frequency * self.given.turbulence
        turbulence = np.full((len(frequency), len(self.edges_ms) - 1), weighted.sum())
        frequency = frequency @ shares
        np.divide(weighted @ shares, frequency, out=turbulence, where=frequency > 1e-30)
        rose = Rose.of_classes(self.given.direction_deg, self.edges_ms, frequency, turbulence.round(12))
        rose = replace(rose, width_deg=self.given.width_deg)
        return replace(rose, class_ms=None) if self.given.class_ms is None else rose

    def levels_at(self, xy_m: Floats) -> tuple[Ints, Floats]:
        """Return the level (...,) beneath the mean speed of places (..., 2), and the share of the next."""
        mean_ms = self.mean_speed.interpolate(xy_m, or_nearest=True)
        between = np.interp(mean_ms, self.levels_ms, np.arange(len(self.levels_ms)))
        level = np.minimum(between.astype(int), len(self.levels_ms) - 2)
        return level, between - level

    def speeds_at(self, xy_m: Floats) -> Floats:
        """Return the frequencies (..., speeds) of all sectors together at places (..., 2)."""
        (level, part), table = self.levels_at(xy_m), self._frequencies.sum(axis=1)
        return table[level] + part[..., None] * (table[level + 1] - table[level])

    def speed_ups(self, mean: Rose, step_deg: float | None, refine: Literal["smooth", "linear"]) -> SpeedUps:
        """Compare each level's rose with the site's, both on directions `step_deg` apart, if given."""
        side_by_side = np.hstack(list(self._frequencies))
        speed_ms = np.tile(mean.speed_ms, len(self.levels_ms))
        levels = Rose(mean.direction_deg, speed_ms, side_by_side, np.zeros(1), width_deg=mean.width_deg)
        if step_deg is not None:
            mean, levels = mean.rebinned(step_deg, refine), levels.rebinned(step_deg, refine)
        local = np.stack(np.hsplit(levels.frequency, len(self.levels_ms)))
        ratio = np.divide(local, mean.frequency, out=np.ones_like(local), where=mean.frequency > 0)
        return SpeedUps(mean.direction_deg, ratio)

    @cached_property
    def _frequencies(self) -> Floats:
        """The rose (levels, sectors, speeds) of each level."""
        return np.array([self.given.frequency @ self._shares(level_ms) for level_ms in self.levels_ms])

    def _shares(self, level_ms: float) -> Floats:
        """Return the share (given speeds, bins) of each of the given speeds that a bin takes at one level."""
        scale = level_ms / self.given_ms
        speed_ms = scale * self.given.speed_ms[:, None]
        # A listed speed is spread over the width of a bin. That shares it between the two nearest, and
        # keeps its mean.
        width_ms = np.diff(self.edges_ms[:2]) if self.given.class_ms is None else scale * self._widths_ms
        below = (0.5 + (self.edges_ms[1:-1] - speed_ms) / width_ms).clip(0, 1)
        return np.diff(below, axis=1, prepend=0, append=1)

    @cached_property
    def _widths_ms(self) -> Floats:
        """The width (given speeds, 1) of each class. A rounded record stands for all that rounds to it."""
        assert self.given.class_ms is not None
        speed_ms = self.given.speed_ms
        gaps_ms = np.diff(speed_ms, prepend=-speed_ms[0], append=np.inf)
        rounding_ms = np.minimum(gaps_ms[:-1], gaps_ms[1:]).clip(1e-9, _WIDEST_ROUNDING_MS)
        return np.maximum(np.ptp(self.given.class_ms, axis=1), rounding_ms)[:, None]
