"""What comes before any energy is computed."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from windscout.api.kernels import (
    awaiting,
    kernels_to_cross_check,
    kernels_to_optimize,
    precompiling,
    reference_models,
)
from windscout.api.settings import RunSettings
from windscout.assessment.estimates import Estimator
from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.legality.check import check
from windscout.legality.start import legal_start, refuse_illegal_pins
from windscout.progress import COMPILING, Listener, Progress, silent
from windscout.search.kernels import lattice
from windscout.search.patterns.builder import builder_of
from windscout.search.sizing.start import sized_start
from windscout.wakes.compiled import unsupported
from windscout.wakes.energy import Energy, Executor
from windscout.wakes.floris_cost import is_slow_turbine
from windscout.wakes.stand_ins import without_slow_turbines


def warm_up(energy: Energy, listener: Listener) -> None:
    """Compile or load the engine, so that no budget pays for it, and refuse a farm that makes no power."""
    farm = without_slow_turbines(energy.farm)
    if farm is not energy.farm:
        energy = Energy.fastest(farm, energy.executor)
    listener(Progress("Loading the wake engine" if energy.engine.is_ready else COMPILING))
    if not (len(farm.conditions) and energy.no_wake_mwh(farm.conditions).sum() > 0):
        speeds_ms = farm.wind.conditions.speed_ms
        cause = f"the turbines make no power in this wind of {speeds_ms.min():g} to {speeds_ms.max():g} m/s"
        remedy = "It is all below cut-in or above cut-out: check the wind file's speeds and their unit."
        raise InputError(farm.origin.path, cause=cause, remedy=remedy)


def estimator_of(farm: Farm, executor: Executor) -> Estimator:
    return Estimator.of(farm, executor, reference_models())


def engine_notes(farm: Farm) -> list[str]:
    """Tell the user where FLORIS has to stand in for the compiled engine."""
    sizing = farm.placement.sizing
    turbines = farm.turbines + (sizing.types if sizing else ()) + farm.neighbors.turbines
    if lack := unsupported(farm.wake.model, turbines):
        if any(map(is_slow_turbine, turbines)):
            table = "a search uses the power and thrust that FLORIS gives for a lone turbine"
            return [f"The compiled engine does not implement {lack}, so {table}."]
        return [f"The compiled engine does not implement {lack}, so FLORIS runs this farm, far more slowly."]
    return []


def network_notes(farm: Farm) -> list[str]:
    """Tell the user that the figures of the start are not those of the given network."""
    if not (farm.site.cabling and farm.site.cabling.network):
        return []
    return [
        "`cables.network` was not used: all cables were routed anew, also the initial layout's, from which "
        "the change is counted. `evaluate` gives the figures with the given network."
    ]


def search_start(farm: Farm, listener: Listener = silent) -> Layout:
    """Make a legal layout, which follows the farm's pattern if it has one. Raises NoLegalLayoutError."""
    if farm.placement.sizing:
        return sized_start(farm, lambda sized: search_start(sized, listener))
    if farm.placement.pattern is None:
        return legal_start(farm)
    refuse_illegal_pins(farm)
    listener(Progress("Drafting the pattern" if lattice.shrink.is_ready else COMPILING))
    modes = farm.initial.modes if farm.initial else ()
    return Layout(farm.names, farm.turbines, builder_of(farm).first.xy_m, modes)


@contextmanager
def compiled_start(farm: Farm, settings: RunSettings) -> Iterator[tuple[Layout, Layout, list[str]]]:
    """Give the `starting_layouts`, and have the search's kernels compiled in the meantime.

    Those of the cross-check are compiled while the block begins, since only its end needs them.
    """
    method = settings.method_for(farm)
    method.read_options(farm)  # so that a fault in them is told before the wait
    later = kernels_to_cross_check(farm) if settings.cross_check else []
    with precompiling(kernels_to_optimize(farm, method), settings.workers, later) as precompilation:
        with awaiting(precompilation, settings.progress, settings.stop):
            # The start of a pattern takes kernels itself.
            layouts = None if farm.placement.pattern else starting_layouts(farm, settings.progress)
        yield layouts or starting_layouts(farm, settings.progress)


def starting_layouts(farm: Farm, listener: Listener) -> tuple[Layout, Layout, list[str]]:
    """Return the layout that gains are measured against, the search's legal start, and notes."""
    start = search_start(farm, listener)
    if farm.initial is None or start is farm.initial:
        return start, start, []
    breaches = check(farm, farm.initial).violations
    if not breaches:  # it was only rounded, or gave way to a pattern or to other turbines
        return farm.initial, start, []
    note = f"The initial layout is not legal: {breaches[0]}."
    if farm.placement.pattern or (start.names, start.turbines) != (farm.names, farm.turbines):
        return farm.initial, start, [note]
    moved_m: Floats = np.linalg.norm(start.xy_m - farm.initial.xy_m, axis=1)
    note += (
        f" It was repaired by moving {(moved_m > 0.001).sum()} of its turbines, by at most "
        f"{moved_m.max():.3f} m. The gain is against the layout as given."
    )
    return farm.initial, start, [note]
