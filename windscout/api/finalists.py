"""The layouts that a search ends with: named, in their modes, and ranked with routed cables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from windscout.api.measuring import measure, route_all
from windscout.api.settings import RunSettings
from windscout.assessment.assessed import Assessed
from windscout.assessment.verify import UNCHECKED
from windscout.economics.cables.routing import routing_cost_s
from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.binding import limits_of
from windscout.progress import Progress
from windscout.search.core.best_modes import best_modes
from windscout.search.core.objective import Objective
from windscout.search.core.outcome import Outcome
from windscout.search.sizing.lineups import Lineups, farm_with
from windscout.search.sizing.names import rename
from windscout.wakes.energy import Energy, Executor
from windscout.wakes.stand_ins import without_slow_turbines

_ROUTING_S = 16.0  # of one core, for all the finalists
_LEAST_EFFORT = 0.02
_MEASURING_S = 8.0  # for the energy of the runners-up
_THOROUGH = 3  # finalists whose modes are planned by the wake model


@dataclass(frozen=True, eq=False)
class Finalist:
    layout: Layout
    outcome: Outcome
    assessed: Assessed | None = None  # by the compiled engine, once it has been ranked


def list_finalists(
    farm: Farm, objective: Objective, begun: Layout, best: Outcome, settings: RunSettings
) -> list[Finalist]:
    """Return the search's best layout, then that of each other count and type, and then its runners-up."""
    first, *others = best.variants or [best]
    runners_up = first.runners_up[: int(_MEASURING_S / objective.evaluation_s)]
    outcomes = [first] if settings.stop.is_set() else [first, *others, *runners_up]
    if objective.modes:
        settings.progress(Progress("Planning the modes"))
    return [
        Finalist(
            name(farm, objective, begun, each, each.xy_m, rank >= _THOROUGH or settings.stop.is_set()), each
        )
        for rank, each in enumerate(outcomes)
    ]


def name(
    farm: Farm, objective: Objective, begun: Layout, outcome: Outcome, xy_m: Floats, is_hurried: bool
) -> Layout:
    """Return places of the outcome's turbines as a layout, in the best modes for them."""
    if outcome.lineup is None:
        modes = best_modes(objective, xy_m, is_hurried) if objective.modes else begun.modes
        layout = replace(begun, xy_m=xy_m, modes=modes)
        if farm.placement.sizing and len(begun) < farm.count:  # a dropped turbine's name may be the nearest
            return rename(Lineups(farm), layout)
        return layout
    lineups = Lineups(farm)
    layout = lineups.layout_of(outcome.lineup, xy_m)
    own = without_slow_turbines(farm_with(farm, layout).with_bins_for(layout))
    if limits_of(own) or layout.is_curtailed:
        objective = Objective.of(Energy.fastest(own, objective.energy.executor), layout, chooses_modes=True)
        if objective.modes:
            layout = replace(layout, modes=best_modes(objective, xy_m, is_hurried))
    return rename(lineups, layout)


def rank(
    farm: Farm, finalists: Sequence[Finalist], settings: RunSettings, executor: Executor
) -> list[Finalist]:
    """Measure, route and price the finalists, and return them with the best legal one first."""
    if len(finalists) == 1:
        return list(finalists)
    layouts = [finalist.layout for finalist in finalists]
    full_s = sum(routing_cost_s(len(layout)) for layout in layouts)
    effort = float(np.clip(_ROUTING_S / full_s, _LEAST_EFFORT, 1.0))
    networks = route_all(farm, layouts, [effort] * len(layouts), settings, executor)
    measured = measure(farm, layouts, networks, settings, executor, UNCHECKED)
    ranked = [
        replace(each, assessed=assessed) for each, assessed in zip(finalists, measured.assessed, strict=True)
    ]
    order = sorted(
        range(len(ranked)), key=lambda k: (not measured.assessed[k].legal, measured.assessed[k].loss)
    )
    return [ranked[k] for k in order]
