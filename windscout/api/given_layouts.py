"""The layouts that `windscout.evaluate` is given: plain places, or a result."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from windscout.assessment.network_choice import cables_to_keep, choose_network
from windscout.assessment.result import RunResult
from windscout.assessment.sections.cables import describe_cables
from windscout.farm.cables import Network
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, default_names
from windscout.farm.turbine import OFF, Turbine
from windscout.formats.layout.turbine_types import is_same_machine


def layout_at(xy: ArrayLike, farm: Farm) -> tuple[Layout, list[str]]:
    """Return the farm's turbines at some places, or for another number its main type, with notes.

    All run in their normal modes.
    """
    remedy = "Give an array (n, 2) of metres east and north, or a result."
    try:
        xy_m = np.array(xy, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(cause="xy is not an array of numbers", remedy=remedy) from None
    if xy_m.ndim != 2 or xy_m.shape[1] != 2 or not len(xy_m):
        raise InputError(cause=f"xy has the shape {xy_m.shape}", remedy=remedy)
    if not np.isfinite(xy_m).all():
        raise InputError(cause="xy holds NaN or infinity", remedy="Give every turbine a place.")
    if len(xy_m) == farm.count:
        is_curtailed = farm.initial is not None and farm.initial.is_curtailed
        notes = (
            ["Plain places run in normal modes, unlike the farm's initial layout."] if is_curtailed else []
        )
        return Layout(farm.names, farm.turbines, xy_m), notes
    types = set(farm.turbines)
    turbine = farm.turbines[0] if len(types) == 1 else farm.catalogue.main
    notes = (
        [f"The number of turbines is not the farm's, so all are {turbine.name}."] if len(types) > 1 else []
    )
    return Layout(default_names(len(xy_m)), (turbine,) * len(xy_m), xy_m), notes


def network_for(layout: Layout, farm: Farm, run: RunResult | None) -> tuple[Network | None, list[str]]:
    """Return the cables of plain places or of a result's layout, with notes. None is to be routed."""
    return choose_network(farm, layout, cables_to_keep(farm, describe_cables(run.best)) if run else ())


def layout_from(run: RunResult, farm: Farm) -> tuple[Layout, list[str]]:
    """Return a result's layout, in its modes, for a farm that need not be its own, with notes."""
    if run.farm.site.crs != farm.site.crs:
        systems = [site.crs or "plain metres" for site in (run.farm.site, farm.site)]
        cause = f"The result's places are in {systems[0]}, but the farm's are in {systems[1]}"
        raise InputError(cause=cause, remedy="Give both farms the same `site.crs`.")
    layout, offered = run.best.layout, dict.fromkeys([*farm.turbines, *farm.catalogue.named.values()])

    def find_same(turbine: Turbine) -> Turbine:
        same = (t for t in offered if is_same_machine(t, turbine) and t.hub_height_m == turbine.hub_height_m)
        pairs = zip(layout.turbines, layout.modes, strict=True)
        used = {mode for each, modes in pairs if each is turbine for mode in modes} - {OFF}
        return next((each for each in same if used <= each.by_mode.keys()), turbine)

    types = {turbine: find_same(turbine) for turbine in layout.turbines}
    notes = [
        f"The result's own turbine {turbine.name} was used. For the farm's, give the result's `xy`."
        for turbine in types.values()
        if turbine not in offered
    ]
    return replace(layout, turbines=tuple(types[turbine] for turbine in layout.turbines)), notes
