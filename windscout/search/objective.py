"""A farm and its engine as something to minimize."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.farm import Farm
from windscout.farm.rules import Rules
from windscout.farm.wind import Conditions
from windscout.search.sampling import WindSampler
from windscout.wakes.energy import Energy


@dataclass(frozen=True, eq=False)
class Objective:
    """The wake loss of layouts. Variables are the movable turbines' coordinates, from `origin_m`."""

    energy: Energy
    start_m: Floats  # (n, 2), legal

    @property
    def farm(self) -> Farm:
        return self.energy.farm

    @cached_property
    def rules(self) -> Rules:
        return Rules.of(self.farm)

    @cached_property
    def sampler(self) -> WindSampler:
        return WindSampler(self.farm)

    @cached_property
    def pitch_m(self) -> float:
        """How far apart the turbines would stand if they were spread evenly: the natural unit of a move."""
        shape = max((area.shape for area in self.rules.areas), key=lambda s: s.area)
        along_m = np.linalg.norm(np.ptp(self.rules.bounds_m, axis=0)) / self.farm.count  # on a thin strip
        return float(max(np.sqrt(shape.area / self.farm.count), along_m))

    @cached_property
    def side_m(self) -> float:
        """The longer side of the site's box, by which the published method normalises lengths."""
        return float(np.ptp(self.farm.site.outline.bounds_m, axis=0).max())

    @cached_property
    def free_mwh(self) -> Floats:
        """(c,): the farm's energy without wakes."""
        return self.energy.no_wake_mwh(self.sampler.conditions).sum(axis=1)

    @cached_property
    def no_wake_mwh(self) -> float:
        return float(self.free_mwh.sum())

    def loss(self, xy_m: Floats, which: Ints, sample: Conditions) -> Floats:
        """(k,): the share of the no-wake AEP that layouts lose, estimated on a draw of the sampler."""
        free_mwh = self.free_mwh[which] @ (sample.weight / self.sampler.conditions.weight[which])
        return (free_mwh - self.energy.aep_mwh(xy_m, sample)) / self.no_wake_mwh

    def evaluations(self, cases: float) -> float:
        """What so many layouts × conditions count for."""
        return cases / len(self.sampler.conditions)

    @property
    def evaluation_s(self) -> float:
        """Roughly how long one core takes for one evaluation. A formula, so that plans repeat."""
        return self.energy.seconds(len(self.sampler.conditions))

    @property
    def origin_m(self) -> Floats:
        return self.rules.bounds_m[0]

    def variables(self, xy_m: Floats) -> Floats:
        """(2 · movable,), of one layout."""
        return (xy_m[self.rules.movable] - self.origin_m).ravel()

    def layouts(self, x: Floats) -> Floats:
        """(k, n, 2), of variables (k, 2 · movable)."""
        xy_m = np.repeat(self.start_m[None], len(x), axis=0)
        xy_m[:, self.rules.movable] = x.reshape(len(x), -1, 2) + self.origin_m
        return xy_m

    @cached_property
    def bounds(self) -> Floats:
        """(2 · movable, 2): the lowest and highest value of each variable."""
        rules = self.rules
        low = np.maximum(rules.bounds_m[0], rules.home_m - rules.leash_m[:, None])
        high = np.minimum(rules.bounds_m[1], rules.home_m + rules.leash_m[:, None])
        return np.column_stack([self.variables(low) - 0.001, self.variables(np.maximum(high, low)) + 0.001])
