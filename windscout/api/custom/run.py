"""`optimize` with the user's own functions."""

import signal
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np

from windscout.api.conclude import Contenders, conclude
from windscout.api.custom.functions import Functions
from windscout.api.custom.simulated import SimulatedSearch
from windscout.api.custom.start import exclude_forbidden_places, leave_forbidden_places, meet_constraints
from windscout.api.finalists import Finalists
from windscout.api.limits import start_within_limits
from windscout.api.optimize import run_search
from windscout.api.preparation import compiled_start, engine_notes, starting_layouts, warm_up
from windscout.api.settings import RunSettings
from windscout.api.workers.executors import threads, usable_cores
from windscout.assessment.assessed import Assessed
from windscout.assessment.result import RunResult
from windscout.assessment.sections.custom import Calls, CustomSection, Terms
from windscout.economics.net_energy import NetEnergy
from windscout.economics.place_map import PlaceMap
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.search.core.objective import Objective
from windscout.wakes.energy import Executor

_MENDING_SHARE = 0.25  # of the search's time, at most, for a start that meets the constraints


def optimize_custom(farm: Farm, settings: RunSettings, functions: Functions) -> RunResult:
    """Find and verify a layout. Raises InputError before the search, or NoLegalLayoutError."""
    settings = settings.complete(farm)
    if farm.placement.sizing:
        cause = (
            f"{functions.given[0].name} cannot be combined with a range of turbines, a cap or a list of types"
        )
        remedy = "Give a plain layout.turbines, and run again for each number: load(..., changes=) sets it."
        raise InputError(farm.origin.path, cause=cause, remedy=remedy)
    with (
        closing(functions.caller),
        compiled_start(farm, settings) as starts,
        threads(settings.workers or usable_cores()) as executor,
    ):
        farm, initial, plain, places, notes = _find_allowed_start(farm, starts, settings, functions, executor)
        for function in functions.given:
            if function is not functions.simulator:
                function.require(plain.start_m)
        is_timed = settings.evaluations is None
        limits, exact = functions.make_limits(plain, places), functions.exact_goal(farm)
        goal = functions.estimated_goal(plain, places, is_timed)
        objective = plain.aiming_at(goal, limits)
        if functions.constraints and not farm.placement.pattern:
            met_m = meet_constraints(objective, _MENDING_SHARE * settings.limit if is_timed else np.inf)
            if met_m is not None:
                objective = replace(objective, start_m=met_m)
                notes.append("The start breaks the constraints. The gain is against it as given.")
        if functions.simulator:
            functions.simulator.require(objective.start_m)
        is_moved = not np.array_equal(objective.start_m, initial.xy_m)
        start = initial.at(objective.start_m) if is_moved else initial
        with _stopping_on_interrupt(settings.stop):
            if functions.simulator:
                search = SimulatedSearch(objective, goal, exact, limits, functions, settings).run()
            else:
                search = run_search(objective, settings, None)
            notes = [*engine_notes(farm), *notes, *search.notes]
            settings = replace(settings, goal=exact, limits=limits)
            finalists = Finalists(farm, objective, start, search.best, settings)
            contenders = Contenders.of(initial, finalists, search)
            result = conclude(farm, executor, settings, contenders, search, notes)
        return _describe(result, functions, exact)


def _find_allowed_start(
    farm: Farm,
    starts: tuple[Layout, Layout, list[str]],
    settings: RunSettings,
    functions: Functions,
    executor: Executor,
) -> tuple[Farm, Layout, Objective, PlaceMap | None, list[str]]:
    """Return the farm, its initial layout, the objective of energy alone, the cost of places, and notes."""
    initial, start, notes = starts
    plain, start, limit_notes = start_within_limits(farm, start, settings, executor)
    warm_up(plain.energy, settings.progress)
    if functions.place_cost is None:
        return farm, initial, plain, None, [*notes, *limit_notes]
    functions.place_cost.require(start.xy_m)
    places = PlaceMap.of(functions.place_cost, plain.rules, plain.no_wake_mwh / farm.count)
    start, moves = leave_forbidden_places(farm, start, functions.place_cost, places)
    if farm.placement.pattern and places.forbidden.any():
        farm = exclude_forbidden_places(farm, places)
        initial, start, notes = starting_layouts(farm, settings.progress)
    plain = start_within_limits(farm, replace(start, modes=initial.modes), settings, executor)[0]
    return farm, initial, plain, places, [*notes, *limit_notes, *moves]


@contextmanager
def _stopping_on_interrupt(stop: threading.Event) -> Iterator[None]:
    """Let a first Ctrl-C end the search with its best layout. A second one interrupts as usual."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def end_search(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, end_search)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _describe(result: RunResult, functions: Functions, goal: NetEnergy) -> RunResult:
    """Add what was optimized, and take away the command, which cannot name a function."""
    start, best = _terms(goal, result.start), _terms(goal, result.best)
    section = CustomSection(
        objective=functions.describe(),
        start=start if np.isfinite(start.objective_mwh) else None,
        best=best,
        functions=tuple(Calls(name=f.name, calls=f.calls, failures=f.failures) for f in functions.given),
    )
    notes = [warning for function in functions.given for warning in function.list_warnings()]
    if result.facts.interrupted:
        notes.append("The search was interrupted, so this is its best layout so far.")
    return replace(
        result,
        sections=(section, *result.sections),
        notes=(*result.notes, *notes),
        facts=replace(result.facts, replay=None),
        provenance={**result.provenance, "command": None},
    )


def _terms(goal: NetEnergy, assessed: Assessed) -> Terms:
    xy_m = assessed.layout.xy_m
    return Terms(
        energy_mwh=goal.energy_mwh(xy_m, assessed.aep_mwh),
        place_cost_mwh=float(goal.place_costs_mwh(xy_m).sum()),
        layout_cost_mwh=goal.layout_cost_mwh(xy_m),
        objective_mwh=goal.objective_mwh(xy_m, assessed.aep_mwh),
    )
