"""The methods of search. No other file tests a method's name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import compress

from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.limits.waiving import mark_locked
from windscout.search.core.options import SCOUT_OPTIONS, SLSQP_OPTIONS, Options, read_options
from windscout.search.method_runs import MethodRun, PopulationRun, ScoutRun, Setup, SlsqpRun, start_auto
from windscout.search.patterns.lattice_dogs import ALPHA_DOGS
from windscout.search.sizing.lineups import Lineups

_FREE = "free"  # a layout without a pattern
_ANY_OPTION = SCOUT_OPTIONS + SLSQP_OPTIONS  # a farm file may keep them for a run with another method


@dataclass(frozen=True)
class Method:
    name: str
    start: Callable[[Setup], MethodRun]
    options: tuple[str, ...]  # the keys of `search.options` that it accepts
    patterns: tuple[str, ...] = (_FREE,)
    runs_as_tasks: bool = False  # then it uses no options, any workers, and a timed run can be replayed
    fidelities: int = 0  # of SCOUT-Nd, which needs torch
    ends_on_stall: bool = False  # where no time is given
    chooses_modes: bool = False  # and number and types; the others keep those of the start

    def read_options(self, farm: Farm) -> Options:
        return read_options(farm, self.name, self.options, self.fidelities or 2)

    def check_modes(self, farm: Farm) -> None:
        """Raise InputError where there are modes to choose, and the method cannot."""
        free = compress(farm.turbines, ~mark_locked(farm))
        if farm.site.houses.has_limits and any(turbine.modes for turbine in free) and not self.chooses_modes:
            cause = f"the {self.name} method cannot choose the turbines' modes for the noise limit"
            raise InputError(
                farm.origin.path, cause=cause, remedy="Use --method auto, or a turbine without modes."
            )

    def check_sizing(self, farm: Farm) -> None:
        """Raise InputError where there is a number or a type to choose, and the method cannot."""
        if Lineups.if_any(farm) and not self.chooses_modes:
            cause = f"the {self.name} method cannot choose the number or the type of the turbines"
            remedy = "Use --method auto, or give one number of turbines and one type."
            raise InputError(farm.origin.path, cause=cause, remedy=remedy)

    def check_pattern(self, farm: Farm) -> None:
        """Raise InputError unless the method can search the farm's kind of layout."""
        kind = farm.placement.pattern.kind if farm.placement.pattern else _FREE
        if kind in self.patterns:
            return
        if _FREE in self.patterns:
            cause = f"the {self.name} method moves each turbine freely, so it cannot follow layout.pattern"
            remedy = "Use --method auto, or remove the pattern."
        else:
            cause = f"the {self.name} method searches the shape of a lattice"
            remedy = f"Set `layout.pattern: {self.patterns[0]}`, or use --method auto."
        raise InputError(farm.origin.path, cause=cause, remedy=remedy)


SLSQP = Method("slsqp", SlsqpRun, SLSQP_OPTIONS)
_METHODS = (
    Method(
        "auto",
        start_auto,
        _ANY_OPTION,
        (_FREE, "grid", "rows"),
        runs_as_tasks=True,
        ends_on_stall=True,
        chooses_modes=True,
    ),
    Method("scout", ScoutRun, SCOUT_OPTIONS, fidelities=1),
    Method("mf-scout", partial(ScoutRun, multi_fidelity=True), SCOUT_OPTIONS, fidelities=2),
    SLSQP,
    Method("alpha-dogs", partial(PopulationRun, only_stage=ALPHA_DOGS), _ANY_OPTION, ("grid",), True),
)
METHODS = {method.name: method for method in _METHODS}
