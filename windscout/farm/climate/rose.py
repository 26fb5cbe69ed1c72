"""A table of wind frequency by direction and speed, and how it is put on other directions."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline, make_interp_spline

from windscout.farm.arrays import Floats, freeze

_FEWEST_SECTORS = 4  # fewer are single directions, not a compass
_ROUNDING = 0.051  # of a sector's width: 22.5° sectors are often written 0, 23, 45
WEIBULL_EDGES_MS = np.linspace(0, 40, 401)


@dataclass(frozen=True, eq=False)
class Rose:
    """How often the wind comes from each sector at each speed."""

    direction_deg: Floats  # (d,), sector centres, rising within [0, 360)
    speed_ms: Floats  # (s,), rising
    frequency: Floats  # (d, s), sums to 1
    turbulence: Floats  # (d, s); a single value is given to every cell
    class_ms: Floats | None = None  # (s, 2), the range that each speed stands for; None for listed speeds
    width_deg: Floats | None = None  # (d,), of sectors that are stated; None where they meet half way
    fitted_from: "Rose | None" = None  # the rose of classes that `speed_bins` made this one from

    def __post_init__(self) -> None:
        turbulence = np.broadcast_to(self.turbulence, np.shape(self.frequency))
        freeze(self, "direction_deg", "speed_ms", "frequency", turbulence=turbulence)

    @classmethod
    def from_weibull(
        cls, direction_deg: Floats, frequency: Floats, a_ms: Floats, k: Floats, turbulence: Floats | float
    ) -> "Rose":
        """Put Weibull sectors into fine classes. Each argument has one value per sector."""
        table = np.asarray(frequency)[:, None] * weibull_shares(a_ms, k, WEIBULL_EDGES_MS)
        return cls.of_classes(direction_deg, WEIBULL_EDGES_MS, table, np.reshape(turbulence, (-1, 1)))

    @classmethod
    def of_classes(cls, direction_deg: Floats, edges_ms: Floats, table: Floats, turbulence: Floats) -> "Rose":
        """Make a rose of frequencies (d, s) between speed edges (s + 1,)."""
        class_ms = np.column_stack([edges_ms[:-1], edges_ms[1:]])
        return cls(direction_deg, class_ms.mean(axis=1), table / table.sum(), turbulence, class_ms)

    @property
    def mean_speed_ms(self) -> float:
        if self.fitted_from:  # a fitted bin stands at the speed of its mean power
            return self.fitted_from.mean_speed_ms
        return float(self.frequency.sum(axis=0) @ self.speed_ms)

    @property
    def dominant_direction_deg(self) -> float:
        return float(self.direction_deg[self.frequency.sum(axis=1).argmax()])

    @cached_property
    def completed(self) -> "Rose":
        """The rose with the sectors that its table left out put back, without wind."""
        if self.width_deg is not None:
            return self._with_gaps_as_sectors(self.width_deg)
        gaps = np.diff(self.direction_deg, append=self.direction_deg[0] + 360)
        count = round(360 / gaps[gaps < 1.5 * gaps.min()].mean())
        slots = (self.direction_deg - self.direction_deg[0]) * count / 360
        if not len(gaps) < count <= 3600 or np.abs(slots - slots.round()).max() > _ROUNDING:
            return self
        given = slots.round().astype(int)
        direction = (self.direction_deg[0] + np.arange(count) * 360 / count) % 360
        frequency = np.zeros((count, len(self.speed_ms)))
        turbulence = np.full_like(frequency, self.turbulence.mean())
        direction[given] = self.direction_deg
        frequency[given], turbulence[given] = self.frequency, self.turbulence
        order = direction.argsort()
        return Rose(direction[order], self.speed_ms, frequency[order], turbulence[order], self.class_ms)

    def _with_gaps_as_sectors(self, width_deg: Floats) -> "Rose":
        end_deg = self.direction_deg + width_deg / 2
        start_deg = end_deg - width_deg
        gap_deg = np.append(start_deg[1:], start_deg[0] + 360) - end_deg
        is_gap = gap_deg > 1e-3
        if not is_gap.any():
            return self
        direction_deg = np.append(self.direction_deg, (end_deg + gap_deg / 2)[is_gap] % 360)
        order, added = direction_deg.argsort(), ((0, is_gap.sum()), (0, 0))
        return replace(
            self,
            direction_deg=direction_deg[order],
            frequency=np.pad(self.frequency, added)[order],
            turbulence=np.pad(self.turbulence, added, "edge")[order],
            width_deg=np.append(width_deg, gap_deg[is_gap])[order],
        )

    @property
    def has_sectors(self) -> bool:
        """Whether the directions are sectors. A few single directions are never spread round the compass."""
        return self.width_deg is not None or len(self.completed.direction_deg) >= _FEWEST_SECTORS

    @property
    def edges_deg(self) -> Floats:
        """The edges (d + 1,) of the sectors of a completed rose: as stated, or half way between centres."""
        centres = self.direction_deg
        if self.width_deg is not None:
            start_deg = centres - self.width_deg / 2
            return np.append(start_deg, start_deg[0] + 360)
        around = np.concatenate([centres[-1:] - 360, centres, centres[:1] + 360])
        return (around[:-1] + around[1:]) / 2

    def rebinned(self, step_deg: float, refine: Literal["smooth", "linear"] = "smooth") -> "Rose":
        """Return the rose on directions `step_deg` apart. Every speed keeps its total frequency."""
        rose = self.completed
        count = max(1, round(360 / step_deg))
        widths = np.diff(rose.edges_deg)
        if not self.has_sectors or np.allclose(widths, 360 / count):
            return self
        centres = np.arange(count) * 360 / count
        edges = np.append(centres, 360) - 180 / count
        # Point samples would miss the sectors that fall between the new centres.
        if refine == "linear" and widths.min() > 360 / count:
            frequency = _interpolate(rose.direction_deg, rose.frequency / widths[:, None], centres)
            frequency *= rose.frequency.sum(axis=0) / np.maximum(frequency.sum(axis=0), 1e-300)
        else:
            frequency = _spread(rose.edges_deg, rose.frequency, edges)
        return Rose(centres, self.speed_ms, frequency, rose._turbulence_at(centres), self.class_ms)

    def _turbulence_at(self, direction_deg: Floats) -> Floats:
        if np.ptp(self.turbulence) == 0:
            return self.turbulence[:1]
        weight = self.frequency + 1e-15  # a cell without wind has no say beside one with
        total = _interpolate(self.direction_deg, weight * self.turbulence, direction_deg)
        return total / _interpolate(self.direction_deg, weight, direction_deg)


def weibull_shares(a_ms: Floats, k: Floats, edges_ms: Floats) -> Floats:
    """Return the share (..., s) that Weibull distributions (...) give each class. The last is open-ended."""
    above = np.exp(-((edges_ms[:-1] / np.asarray(a_ms)[..., None]) ** np.asarray(k)[..., None]))
    return -np.diff(above, axis=-1, append=0)


def _interpolate(known_deg: Floats, values: Floats, wanted_deg: Floats) -> Floats:
    """Interpolate values (d, s) linearly round the compass."""
    line = make_interp_spline(np.append(known_deg, known_deg[0] + 360), np.vstack([values, values[:1]]), k=1)
    return np.maximum(line((wanted_deg - known_deg[0]) % 360 + known_deg[0]), 0)


def _spread(edges_deg: Floats, frequency: Floats, new_edges_deg: Floats) -> Floats:
    """Share (d, s) sector totals out over new bins, along a smooth density that keeps each total.

    The density is the slope of a periodic spline through the running total. Where that would dip below
    zero it is limited as in Hyman (1983).
    """
    running = np.vstack([np.zeros(frequency.shape[1]), frequency.cumsum(axis=0)])
    total = running[-1]
    periodic = running - np.outer(edges_deg - edges_deg[0], total) / 360
    periodic[-1] = 0
    slope = CubicSpline(edges_deg, periodic, bc_type="periodic")(edges_deg, 1) + total / 360
    mean = frequency / np.diff(edges_deg)[:, None]
    limit = 3 * np.minimum(np.vstack([mean[-1:], mean]), np.vstack([mean, mean[:1]]))
    curve = CubicHermiteSpline(edges_deg, running, np.clip(slope, 0, limit))
    turns, rest = np.divmod(new_edges_deg - edges_deg[0], 360)
    shares = np.diff(curve(rest + edges_deg[0]) + np.outer(turns, total), axis=0)
    return np.where(shares > 1e-14 * total, shares, 0.0)
