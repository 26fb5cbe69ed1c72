"""A farm and its engine as something to minimize."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.farm import Farm
from windscout.farm.turbine import Turbine
from windscout.farm.wind import Conditions
from windscout.legality.rules import Rules
from windscout.wakes.energy import Energy
from windscout.wakes.resource import Raster, free_mwh
from windscout.wakes.sampling import WindSampler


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
    def mean_spacing_m(self) -> float:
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
        """(c, n): the energy without wakes, in the site's mean climate."""
        return self.energy.no_wake_mwh(self.sampler.conditions)

    @cached_property
    def _resource(self) -> tuple[Raster, dict[Turbine, Floats]]:
        raster = Raster.over(self.farm)
        return raster, {t: free_mwh(self.farm, t, raster) for t in dict.fromkeys(self.farm.turbines)}

    def resource_gain_mwh(self, xy_m: Floats) -> Floats:
        """(k,): what layouts would make without wakes, above what they would in the site's mean climate."""
        if self.farm.wind.grid is None:
            return np.zeros(len(xy_m))
        raster, maps = self._resource
        places = (
            (values, xy_m[:, [t is turbine for t in self.farm.turbines]]) for turbine, values in maps.items()
        )
        return np.sum([raster.read(*place).sum(axis=1) for place in places], axis=0) - self.no_wake_mwh

    @cached_property
    def no_wake_mwh(self) -> float:
        return float(self.free_mwh.sum())

    def loss(self, xy_m: Floats, which: Ints, sample: Conditions) -> Floats:
        """(k,): the share of the no-wake AEP that layouts lose, estimated on a draw of the sampler."""
        aep_mwh = self.energy.aep_mwh(xy_m, sample)
        if len(which) == len(self.free_mwh):
            return 1 - aep_mwh / self.no_wake_mwh
        # The sample is made for the wakes alone; what a place is worth without them is known exactly.
        mean_mwh = self.free_mwh[which] * (sample.weight / self.sampler.conditions.weight[which])[:, None]
        waked_mwh = self.energy.no_wake_at_mwh(xy_m, sample, mean_mwh).sum(axis=1) - aep_mwh
        return (waked_mwh - self.resource_gain_mwh(xy_m)) / self.no_wake_mwh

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
        low = np.maximum(rules.bounds_m[0], rules.initial_m - rules.max_move_m[:, None])
        high = np.minimum(rules.bounds_m[1], rules.initial_m + rules.max_move_m[:, None])
        return np.column_stack([self.variables(low) - 0.001, self.variables(np.maximum(high, low)) + 0.001])
