"""What the farm's limits ask for before and after a search: a start within them, and a plan of modes."""

from dataclasses import replace

import numpy as np

from windscout.api.settings import RunSettings
from windscout.farm.farm import Farm
from windscout.farm.houses import NO_HOUSES
from windscout.farm.layout import Layout
from windscout.farm.limits import Limits
from windscout.limits.binding import limits_of
from windscout.progress import Progress
from windscout.search.annealing.context import SearchContext
from windscout.search.core.objective import Objective
from windscout.search.population.annealing_stages import meet_limits
from windscout.wakes.energy import Energy, Executor
from windscout.wakes.stand_ins import without_slow_turbines


def start_within_limits(
    farm: Farm, start: Layout, settings: RunSettings, executor: Executor
) -> tuple[Objective, Layout, list[str]]:
    """Return the objective of energy within the farm's limits, its start, and notes.

    A local method seldom finds its way into the limits, so a start that breaks them is annealed first.
    """
    method, notes = settings.method_for(farm), []
    energy = Energy.fastest(without_slow_turbines(farm), executor)
    objective = Objective.of(energy, start, method.chooses_modes)
    modes = objective.modes
    if modes and not modes.limit and not np.array_equal(modes.plan(start.xy_m), modes.given):
        notes.append("No noise limit asks for the initial layout's modes, so only locked turbines keep them.")
    if method.runs_as_tasks or not objective.summed_limits or not objective.rules.movable.any():
        return objective, start, notes
    settings.progress(Progress("Moving the start into the limits"))
    met_m = meet_limits(SearchContext.of(objective))
    if met_m is None or met_m is objective.start_m:
        return objective, start, notes
    notes.append(f"The start breaks a limit, so it was annealed into the limits before {method.name} began.")
    return replace(objective, start_m=met_m), start.at(met_m), notes


def without_limits(farm: Farm) -> Farm | None:
    """Return the farm with its distances alone, or None if no limit binds it anyway."""
    exclusions = tuple(exclusion for exclusion in farm.site.exclusions if not exclusion.is_limit)
    if not limits_of(farm) and exclusions == farm.site.exclusions:
        return None
    return replace(farm, site=replace(farm.site, exclusions=exclusions, houses=NO_HOUSES), limits=Limits())
