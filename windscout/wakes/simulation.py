"""Layouts in the wind, as goals and limits see them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.farm.layout import NOT_BUILT, Layout, LayoutBatch, default_names
from windscout.farm.turbine import Turbine
from windscout.wakes.energy import Energy
from windscout.wakes.resource import Raster, free_mwh
from windscout.wakes.sampling import WindSampler


class Simulation(Protocol):
    """Some k layouts of n places. Their wakes are solved when first needed, once for all who ask."""

    @property
    def layouts(self) -> LayoutBatch: ...

    @property
    def ideal_mwh(self) -> float:
        """The fixed AEP without wakes, of which `lost_share` is a share."""

    def aep_mwh(self) -> Floats:
        """Return the yearly energy at each place, (k, n)."""

    def lost_share(self) -> Floats:
        """Return one less each layout's AEP over a fixed AEP without wakes, (k,)."""


@dataclass(frozen=True, eq=False)
class Simulator:
    """A farm's wake engine, with what its turbines would make without wakes."""

    energy: Energy

    @cached_property
    def sampler(self) -> WindSampler:
        return WindSampler(self.energy.farm)

    @cached_property
    def free_mwh(self) -> Floats:
        """The energy without wakes in the site's mean climate, (c, n)."""
        return self.energy.no_wake_mwh(self.sampler.conditions)

    @cached_property
    def no_wake_mwh(self) -> float:
        return float(self.free_mwh.sum())

    @cached_property
    def own(self) -> LayoutBatch:
        """One layout of the farm's own turbines. Only its types and kinds count."""
        return LayoutBatch.of(self.energy.farm.turbines, np.zeros((1, self.energy.farm.count, 2)))

    @cached_property
    def _resource(self) -> tuple[Raster, list[Floats]]:
        raster = Raster.over(self.energy.farm)
        return raster, [free_mwh(self.energy.farm, turbine, raster) for turbine in self.own.types]

    def resource_gain_mwh(self, xy_m: Floats) -> Floats:
        """Return what layouts make without wakes, above what they would in the mean climate, (k,)."""
        if self.energy.farm.wind.grid is None:
            return np.zeros(len(xy_m))
        raster, maps_mwh = self._resource
        by_type_mwh = [
            raster.read(map_mwh, xy_m[:, self.own.kind[0, 0] == kind]).sum(axis=1)
            for kind, map_mwh in enumerate(maps_mwh)
        ]
        return np.sum(by_type_mwh, axis=0) - self.no_wake_mwh


@dataclass(frozen=True, eq=False)
class SampledSimulation:
    """A simulation whose wakes are solved on a sample of the wind. The energy without them is exact."""

    simulator: Simulator
    layouts: LayoutBatch
    which: Ints  # the sample's rows among the farm's conditions
    sample: Conditions
    estimated_share: Floats | None = None  # stands for `lost_share`, where the pair table has given it

    @property
    def ideal_mwh(self) -> float:
        return self.simulator.no_wake_mwh

    def aep_mwh(self) -> Floats:
        return self._aep_mwh

    def lost_share(self) -> Floats:
        if self.estimated_share is not None:
            return self.estimated_share
        simulator, xy_m = self.simulator, self.layouts.xy_m
        if not self._has_own_turbines:
            return 1 - self._aep_mwh.sum(axis=1) / simulator.no_wake_mwh
        if len(self.which) == len(simulator.free_mwh):
            return 1 - self._sampled_mwh.sum(axis=1) / simulator.no_wake_mwh
        reweighting = self.sample.weight / simulator.sampler.conditions.weight[self.which]
        mean_mwh = simulator.free_mwh[self.which] * reweighting[:, None]
        unwaked_mwh = simulator.energy.no_wake_at_mwh(xy_m, self.sample, mean_mwh).sum(axis=1)
        wake_loss_mwh = unwaked_mwh - self._sampled_mwh.sum(axis=1)
        return (wake_loss_mwh - simulator.resource_gain_mwh(xy_m)) / simulator.no_wake_mwh

    @property
    def _has_own_turbines(self) -> bool:
        own, kind = self.simulator.own, self.layouts.kind
        if self.layouts.types != own.types or kind.shape[1:] != own.kind.shape[1:]:
            return False
        return bool((kind == own.kind).all())

    @cached_property
    def _sampled_mwh(self) -> Floats:
        return self.simulator.energy.by_turbine_mwh(self.layouts.xy_m, self.sample)

    @cached_property
    def _aep_mwh(self) -> Floats:
        layouts, energy = self.layouts, self.simulator.energy
        if self._has_own_turbines:
            return self._for_the_year(energy, layouts.xy_m, self._sampled_mwh)
        aep_mwh = np.zeros(layouts.xy_m.shape[:2])
        for k, period in np.ndindex(layouts.kind.shape[:2]):
            built = layouts.kind[k, period] != NOT_BUILT
            if built.any():
                other = _energy_with(energy, tuple(layouts.types[i] for i in layouts.kind[k, period, built]))
                xy_m = layouts.xy_m[k, built][None]
                year_mwh = self._for_the_year(other, xy_m, other.by_turbine_mwh(xy_m, self.sample))
                aep_mwh[k, built] += layouts.period_shares[period] * year_mwh[0]
        return aep_mwh

    def _for_the_year(self, energy: Energy, xy_m: Floats, sampled_mwh: Floats) -> Floats:
        """Return the energy of the whole rose without wakes, less the wake loss of the sample."""
        wake_loss_mwh = energy.no_wake_at_mwh(xy_m, self.sample) - sampled_mwh
        return energy.no_wake_at_mwh(xy_m, energy.farm.conditions) - wake_loss_mwh


@lru_cache(maxsize=16)
def _energy_with(energy: Energy, turbines: tuple[Turbine, ...]) -> Energy:
    layout = Layout(default_names(len(turbines)), turbines, np.zeros((len(turbines), 2)))
    return Energy.fastest(energy.farm.starting_from(layout), energy.executor, energy.model)
