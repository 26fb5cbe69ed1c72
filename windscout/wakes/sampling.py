"""A few wind conditions that stand for the whole rose."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm


@dataclass(frozen=True, eq=False)
class WindSampler:
    """Draws conditions in proportion to the energy that wakes can take in them, evenly round the compass."""

    farm: Farm
    floor: float = 0.01  # of the most that is at stake, added so that every condition can be drawn

    @property
    def conditions(self) -> Conditions:
        return self.farm.conditions

    @cached_property
    def importance(self) -> Floats:
        """The probability (c,) with which each condition is drawn."""
        return self._shares(self.floor)

    def _shares(self, floor: float) -> Floats:
        speed_ms, at_stake = self.conditions.speed_ms, np.zeros(len(self.conditions))
        for turbine in dict.fromkeys(self.farm.turbines):
            free_w, light_w, deep_w = (
                np.interp(speed_ms * left, turbine.speed_ms, turbine.power_w, 0, 0) for left in (1, 0.88, 0.7)
            )
            thrust = np.interp(speed_ms, turbine.speed_ms, turbine.thrust_coefficient, 0, 0)
            at_stake += thrust * (np.abs(free_w - light_w) + 0.1 * np.abs(free_w - deep_w))
        importance = self.conditions.weight * (at_stake / max(at_stake.max(), 1e-300) + floor)
        return importance / importance.sum()

    def draw(self, count: int, offset: float = 0.5) -> tuple[Ints, Conditions]:
        """Draw a systematic sample. With `offset` uniform in [0, 1), its weighted sums are unbiased."""
        if count >= len(self.conditions):
            return np.arange(len(self.conditions)), self.conditions
        marks = (np.arange(count) + offset) / count
        drawn = np.minimum(np.searchsorted(self._cumulative, marks, side="right"), len(self.conditions) - 1)
        which, times = np.unique(drawn, return_counts=True)
        weight = self.conditions.weight[which] * times / (count * self.importance[which])
        return which, self.conditions.take(which, weight)

    def thinned(self, count: int) -> tuple[Ints, Conditions]:
        """Choose at most `count` conditions. Speeds merge first, so each direction keeps its weight."""
        conditions = self.conditions
        direction = np.unique(conditions.direction_deg, return_inverse=True)[1]
        groups = count // (direction.max() + 1)
        if not groups or count >= len(conditions):
            return self.draw(count)
        speeds_ms, speed = np.unique(conditions.speed_ms, return_inverse=True)
        at_stake = self._shares(1e-9)  # a floor would add weight to the speeds just above rated
        share = np.bincount(speed, at_stake)
        width = np.sqrt(share) / np.sqrt(share).sum()  # wakes act most differently at the rarer speeds
        group = np.minimum((width.cumsum() - width / 2) * groups, groups - 1).astype(int)
        middle_ms = np.bincount(group, share * speeds_ms)[group] / np.bincount(group, share)[group]
        cell = direction * groups + group[speed]
        order = np.lexsort((np.abs(speeds_ms - middle_ms)[speed], at_stake < 1e-6 * at_stake.mean(), cell))
        which = order[np.unique(cell[order], return_index=True)[1]]
        stands_for = np.bincount(cell, at_stake)[cell[which]] / at_stake[which]
        return which, conditions.take(which, conditions.weight[which] * stands_for)

    @cached_property
    def _cumulative(self) -> Floats:
        return self.importance.cumsum()


def merged(conditions: Conditions, first_deg: float, step_deg: float) -> Conditions:
    """Return the conditions on coarser direction bins, of which one is centred on `first_deg`."""
    direction_deg = (np.round((conditions.direction_deg - first_deg) / step_deg) * step_deg + first_deg) % 360
    rows = np.column_stack([direction_deg, conditions.speed_ms, conditions.turbulence])
    distinct, row = np.unique(rows, axis=0, return_inverse=True)
    weight = np.bincount(row.ravel(), conditions.weight).astype(float)
    return Conditions(distinct[:, 0], distinct[:, 1], distinct[:, 2], weight)
