"""The layout with which the map of a farm without an initial one opens."""

from dataclasses import replace

from windscout.api.kernels import LIMITED_SEARCH, compile_ahead, kernels_to_edit
from windscout.api.workers.executors import threads, usable_cores
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.limits.binding import limits_of
from windscout.limits.watch import Watch
from windscout.progress import Listener, Progress
from windscout.search.annealing.context import SearchContext
from windscout.search.core.best_modes import best_modes
from windscout.search.core.objective import Objective
from windscout.search.population.annealing_stages import meet_limits
from windscout.wakes.energy import Energy
from windscout.wakes.stand_ins import stand_in_for

_MOST_TURBINES = 60  # for more, annealing would keep the user waiting for the map


def bring_into_limits(farm: Farm, start: Layout, progress: Listener) -> Layout | None:
    """Return a generated start in places and modes that meet the farm's limits.

    That is None if the start meets them as it is, or if none are soon found. It reads no clock, so the map
    finds the same start each time that it is opened.
    """
    subject = farm.starting_from(start)
    if farm.placement.pattern or len(start) > _MOST_TURBINES or not limits_of(subject):
        return None
    compile_ahead(kernels_to_edit(farm), progress)
    if all(finding.is_waived for finding in Watch(subject).measure(start).findings):
        return None
    compile_ahead(LIMITED_SEARCH, progress)
    progress(Progress("Moving the start into the limits"))
    with threads(usable_cores()) as executor:
        objective = Objective.of(Energy.fastest(stand_in_for(subject), executor), start, chooses_modes=True)
        xy_m = meet_limits(SearchContext.of(objective))
        if xy_m is None:
            return None
        modes = best_modes(objective, xy_m, is_hurried=True) if objective.modes else start.modes
    return replace(start, xy_m=xy_m, modes=modes)
