"""The layouts that a search ends with: named, in their modes, and ranked with routed cables."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windscout.api.measuring import measure, route_all
from windscout.api.settings import RunSettings
from windscout.assessment.assessed import Assessed
from windscout.assessment.verify import UNCHECKED
from windscout.economics.cables.routing import routing_cost_s
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.binding import limits_of
from windscout.progress import Progress
from windscout.search.core.best_modes import best_modes
from windscout.search.core.objective import Objective
from windscout.search.core.outcome import Outcome
from windscout.search.sizing.lineups import Lineups, farm_with
from windscout.search.sizing.names import rename
from windscout.wakes.energy import Energy
from windscout.wakes.stand_ins import without_slow_turbines

_ROUTING_S = 16.0  # of one core, for all the finalists
_LEAST_EFFORT = 0.02
_MEASURING_S = 8.0  # for the energy of the runners-up
_THOROUGH = 3  # finalists whose modes are planned by the wake model


@dataclass(frozen=True, eq=False)
class Finalist:
    layout: Layout
    outcome: Outcome
    assessed: Assessed | None = None  # by the compiled engine, where there were several to rank


@dataclass(frozen=True, eq=False)
class Finalists:
    """The search's best layout, that of each other count and type, and its runners-up."""

    farm: Farm
    objective: Objective
    begun: Layout  # the search's own start
    outcome: Outcome
    settings: RunSettings

    @cached_property
    def first(self) -> Layout:
        """The best layout as the search saw it, before any cable is routed."""
        if self.objective.modes:
            self.settings.progress(Progress("Planning the modes"))
        return self.make_layout(self._list_outcomes()[0], self.settings.stop.is_set())

    def rank(self) -> list[Finalist]:
        """Measure, route and price the finalists, and return them with the best legal one first."""
        outcomes, layouts, stop = self._list_outcomes(), [self.first], self.settings.stop
        if len(outcomes) == 1 or stop.is_set():
            return [Finalist(self.first, outcomes[0])]
        for outcome in outcomes[1:]:
            layouts.append(self.make_layout(outcome, len(layouts) >= _THOROUGH or stop.is_set()))
        executor = self.objective.energy.executor
        full_s = sum(routing_cost_s(len(layout)) for layout in layouts)
        effort = float(np.clip(_ROUTING_S / full_s, _LEAST_EFFORT, 1.0))
        networks = route_all(self.farm, layouts, [effort] * len(layouts), self.settings, executor)
        assessed = measure(self.farm, layouts, networks, self.settings, executor, UNCHECKED).assessed
        order = sorted(range(len(layouts)), key=lambda k: (not assessed[k].legal, assessed[k].loss))
        return [Finalist(layouts[k], outcomes[k], assessed[k]) for k in order]

    def make_layout(self, outcome: Outcome, is_hurried: bool) -> Layout:
        """Give an outcome's places their names and types, and the best modes for them."""
        farm, objective, begun, xy_m = self.farm, self.objective, self.begun, outcome.xy_m
        if outcome.lineup is None:
            modes = best_modes(objective, xy_m, is_hurried) if objective.modes else begun.modes
            layout = replace(begun, xy_m=xy_m, modes=modes)
            # A dropped turbine's name may be the nearest.
            has_dropped = farm.placement.sizing and len(begun) < farm.count
            return rename(Lineups(farm), layout) if has_dropped else layout
        lineups = Lineups(farm)
        layout = lineups.layout_of(outcome.lineup, xy_m)
        subject = without_slow_turbines(farm_with(farm, layout).with_bins_for(layout))
        if limits_of(subject) or layout.is_curtailed:
            own = Objective.of(Energy.fastest(subject, objective.energy.executor), layout, chooses_modes=True)
            if own.modes:
                layout = replace(layout, modes=best_modes(own, xy_m, is_hurried))
        return rename(lineups, layout)

    def _list_outcomes(self) -> list[Outcome]:
        first, *others = self.outcome.variants or [self.outcome]
        return [first, *others, *first.runners_up[: int(_MEASURING_S / self.objective.evaluation_s)]]
