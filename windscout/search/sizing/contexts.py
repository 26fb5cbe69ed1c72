"""What the tasks of each lineup need. It is made when first asked for, from tables that all lineups share."""

from collections import OrderedDict
from dataclasses import dataclass, field, replace
from threading import Lock

import numpy as np

from windscout.economics.goals import MostEnergy
from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Wind
from windscout.farm.errors import NoLegalLayoutError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, default_names
from windscout.farm.turbine import Turbine
from windscout.search.annealing.context import SearchContext
from windscout.search.core.abort import Abort
from windscout.search.core.objective import Objective
from windscout.search.patterns.builder import builder_of
from windscout.search.sizing.lineups import Lineup, Lineups, farm_with
from windscout.search.sizing.spreading import Spreader
from windscout.wakes.energy import Energy
from windscout.wakes.kernels.pairs import Stirring, Table
from windscout.wakes.pair_table import pair_table, table_types
from windscout.wakes.sampling import WindSampler
from windscout.wakes.stand_ins import without_slow_turbines
from windscout.wakes.stirring import measure_stirring

_KEPT_TURBINES, _MOST_KEPT, _FEWEST_KEPT = 2500, 32, 4  # in all the contexts that stay in memory


@dataclass(frozen=True, eq=False)
class SharedTables:
    """The wind and the wakes of some types, whatever their numbers."""

    wind: Wind  # on speed bins that fit them
    table: Table  # for coordinates from (0, 0)
    stirring: Stirring
    kind_of: dict[Turbine, int]

    @classmethod
    def of(cls, farm: Farm, types: tuple[Turbine, ...]) -> "SharedTables":
        one_each = Layout(default_names(len(types)), types, np.zeros((len(types), 2)))
        farm = farm.with_bins_for(one_each).starting_from(one_each)
        searched = without_slow_turbines(farm)
        importance = WindSampler(searched).importance
        table = pair_table(searched, np.zeros(2), importance)
        kind_of = dict(zip(types + farm.neighbors.turbines, table_types(searched)[1].tolist(), strict=True))
        return cls(farm.wind, table, measure_stirring(searched, table, importance), kind_of)

    def table_for(self, farm: Farm, origin_m: Floats) -> Table:
        kind = np.array([self.kind_of[turbine] for turbine in farm.turbines + farm.neighbors.turbines])
        return self.table._replace(kind=kind, counted=farm.count, corner_m=self.table.corner_m - origin_m)


@dataclass(eq=False)
class _Kept:
    """A context, or None if no layout of the lineup follows the pattern."""

    turbines: int
    lock: Lock = field(default_factory=Lock)
    is_made: bool = False
    context: SearchContext | None = None


class Contexts:
    """Gives each lineup its context, which is the same on every machine and after a resume."""

    def __init__(self, lineups: Lineups, tables: list[SharedTables]) -> None:
        self.lineups, self.spreader, self.abort = lineups, Spreader(lineups), Abort()
        self._tables, self._lock = tables, Lock()
        self._kept: OrderedDict[Lineup, _Kept] = OrderedDict()

    def __reduce__(self) -> tuple[type, tuple[Lineups, list[SharedTables]]]:
        return Contexts, (self.lineups, self._tables)

    @classmethod
    def of(cls, lineups: Lineups) -> "Contexts":
        """Measure the wakes: of each type beside the staying turbines, or of all types if they may mix."""
        kinds = range(len(lineups.types))
        is_unmixed = bool(lineups.sizing.types) and not lineups.sizing.mixes_types
        groups = [[kind] for kind in kinds] if is_unmixed else [list(kinds)]
        types = (tuple(dict.fromkeys(lineups.turbines_of(group)[::-1])) for group in groups)
        return cls(lineups, [SharedTables.of(lineups.farm, each) for each in types])

    def find(self, lineup: Lineup) -> SearchContext | None:
        """Return a lineup's context, or None if its turbines do not fit the site or the pattern."""
        with self._lock:
            kept = self._kept.setdefault(lineup, _Kept(len(self.lineups.turbines_of(lineup))))
            self._kept.move_to_end(lineup)
            while len(self._kept) > _FEWEST_KEPT and self._is_full:
                self._kept.popitem(last=False)
        with kept.lock:
            if not kept.is_made:
                kept.context, kept.is_made = self._make(lineup), True
        return kept.context

    def __getitem__(self, lineup: Lineup) -> SearchContext:
        """Return the context of a lineup that has a layout."""
        context = self.find(lineup)
        assert context is not None
        return context

    @property
    def _is_full(self) -> bool:
        turbines = sum(kept.turbines for kept in self._kept.values())
        return len(self._kept) > _MOST_KEPT or turbines > _KEPT_TURBINES

    def _make(self, lineup: Lineup) -> SearchContext | None:
        lineups, site = self.lineups, self.lineups.farm.site
        start = lineups.layout_of(lineup, self.spreader.rough_m(lineup))
        if any(site.allowed(turbine).is_empty for turbine in set(start.turbines[len(lineups.staying) :])):
            return None
        tables = next(each for each in self._tables if each.kind_of.keys() >= set(start.turbines))
        farm = replace(farm_with(lineups.farm, start), wind=tables.wind)
        searched = without_slow_turbines(farm)
        if farm.placement.pattern:
            try:
                start = start.at(builder_of(searched).first.xy_m)
            except NoLegalLayoutError:
                return None
        objective = Objective.of(Energy.fastest(searched), start, chooses_modes=True).aiming_at(MostEnergy())
        context = SearchContext.on(objective, tables.table_for(farm, objective.origin_m), tables.stirring)
        return replace(context, abort=self.abort, sized_for=lineups.most_turbines)
