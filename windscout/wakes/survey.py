"""The pair table's energy of any layout of some types, turbine by turbine and place by place."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, default_names
from windscout.farm.turbine import OFF, Turbine
from windscout.wakes.energy import SERIAL, Energy, Executor
from windscout.wakes.kernels.pairs import Table
from windscout.wakes.kernels.survey import survey
from windscout.wakes.pair_table import pair_table
from windscout.wakes.resource import Raster, free_mwh
from windscout.wakes.sampling import WindSampler
from windscout.wakes.stand_ins import stand_in_for

_PARTS = 4  # of the places, which threads share
_NOWHERE = np.zeros((0, 2))


@dataclass(frozen=True, eq=False)
class Survey:
    """A farm's pair table for some types of turbine, in any number. Its figures are estimates."""

    farm: Farm  # of one turbine of each type, as the compiled engine runs it
    table: Table
    number: Mapping[Turbine, int]  # of each type, among the farm's turbines
    alone_mwh: Floats  # (types,), in the site's mean climate
    kept: Mapping[tuple[Turbine, str], float]  # the share of that which a type makes in a mode

    @classmethod
    def of(cls, farm: Farm, types: tuple[Turbine, ...]) -> "Survey":
        compiled = _compiled_with(farm, types)
        table = pair_table(compiled, farm.site.outline.bounds_m[0], WindSampler(compiled).importance)
        running = {(turbine, mode): each for turbine in types for mode, each in turbine.by_mode.items()}
        mwh = dict(zip(running.values(), _alone_mwh(farm, tuple(running.values())), strict=True))
        kept = {
            (turbine, mode): mwh[each] / max(mwh[turbine], 1e-9) for (turbine, mode), each in running.items()
        }
        kept |= {(turbine, OFF): 0.0 for turbine in types}
        number = {turbine: i for i, turbine in enumerate(types)}
        return cls(compiled, table, number, np.array([mwh[turbine] for turbine in types]), kept)

    def by_turbine_mwh(self, layout: Layout) -> Floats:
        """Return each turbine's energy (3, n): without wakes, after wakes, and after its modes too."""
        numbers, lost_mwh = self._numbers(layout), np.zeros(len(layout))
        survey(*self._arguments(layout), -1, _NOWHERE, lost_mwh, np.zeros(0))
        no_wake_mwh = self.alone_mwh[numbers]
        if self.farm.wind.grid is not None:
            for number in np.unique(numbers).tolist():
                own = numbers == number
                no_wake_mwh[own] = self._alone_at_mwh(number, layout.xy_m[own])
        normal_mwh = (no_wake_mwh - lost_mwh).clip(0)
        return np.array([no_wake_mwh, normal_mwh, normal_mwh * self._kept_shares(layout)])

    def worth_mwh(self, layout: Layout, i: int, places_m: Floats, executor: Executor = SERIAL) -> Floats:
        """Return what turbine i adds to the farm (p,) at places (p, 2): its energy, less its wakes' cost."""
        (table, xy_m), origin_m = self._arguments(layout), self.farm.site.outline.bounds_m[0]
        table = table._replace(free_mwh=np.zeros_like(table.free_mwh))  # so that only wakes cost

        def try_at(part_m: Floats) -> Floats:
            cost_mwh = np.zeros(len(part_m))
            survey(table, xy_m, i, part_m - origin_m, np.zeros(len(layout)), cost_mwh)
            return cost_mwh

        cost_mwh = np.concatenate(list(executor.map(try_at, np.array_split(places_m, _PARTS))))
        alone_mwh = self._alone_at_mwh(self.number[layout.turbines[i]], places_m)
        return self._kept_shares(layout)[i] * (alone_mwh - cost_mwh)

    def _numbers(self, layout: Layout) -> Ints:
        return np.array([self.number[turbine] for turbine in layout.turbines], np.int64)

    def _arguments(self, layout: Layout) -> tuple[Table, Floats]:
        kind = np.append(self.table.kind[self._numbers(layout)], self.table.kind[len(self.number) :])
        xy_m = np.vstack([layout.xy_m, self.farm.neighbors.xy_m]) - self.farm.site.outline.bounds_m[0]
        return self.table._replace(kind=kind, counted=len(layout)), xy_m

    def _alone_at_mwh(self, number: int, xy_m: Floats) -> Floats:
        if self.farm.wind.grid is None:
            return np.full(len(xy_m), self.alone_mwh[number])
        raster = Raster.over(self.farm)
        return raster.read(free_mwh(self.farm, self.farm.turbines[number], raster), xy_m)

    def _kept_shares(self, layout: Layout) -> Floats:
        pairs = zip(layout.turbines, layout.modes, strict=True)
        kept = np.array([[self.kept[turbine, mode] for mode in modes] for turbine, modes in pairs])
        return kept @ self.farm.limits.noise.period_shares


def _compiled_with(farm: Farm, types: tuple[Turbine, ...]) -> Farm:
    one_of_each = Layout(default_names(len(types)), types, np.zeros((len(types), 2)))
    return stand_in_for(farm.starting_from(one_of_each))


def _alone_mwh(farm: Farm, types: tuple[Turbine, ...]) -> list[float]:
    compiled = _compiled_with(farm, types)
    return Energy.fastest(compiled).no_wake_mwh(compiled.conditions).sum(axis=0).tolist()
