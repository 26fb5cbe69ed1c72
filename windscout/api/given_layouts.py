"""The layouts that a user brings, with their cables: a file's, a run's, a result's, or plain places."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from windscout.api.preparation import search_start
from windscout.assessment.network_choice import cables_to_keep, choose_network
from windscout.assessment.result import RunResult
from windscout.assessment.sections.cables import describe_cables
from windscout.farm.cables import Network
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, default_names
from windscout.farm.turbine import OFF, Turbine
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import listed
from windscout.formats.layout.limit_inputs import refuse_silent_turbines
from windscout.formats.layout.turbine_types import is_same_machine
from windscout.formats.run.run_layouts import read_cables_beside, read_layout_or_run


def layout_of(farm: Farm, path: Path | None) -> tuple[Farm, Layout, list[str]]:
    """Read the layout of a file or a run, or else take the farm's.

    The farm comes back with the file among its inputs, and with speed bins that fit the layout's turbines.
    """
    if path is None:
        notes = ["The farm has no initial layout, so this is the one from which a search starts."]
        return (farm, search_start(farm), notes) if farm.initial is None else (farm, farm.initial, [])
    layout, reading = read_layout_or_run(path, farm)
    for kind, names in (("locked", farm.placement.locked), ("pinned", farm.placement.pinned)):
        if missing := sorted(names - set(layout.names)):
            reading.warnings.append(f"{path} lacks the {kind} turbines {', '.join(missing)}.")
    if changed := _locked_in_other_modes(farm, layout):
        reading.warnings.append(f"{path} changes the modes of the locked turbines {listed(changed)}.")
    origin = replace(
        farm.origin,
        sources=(*farm.origin.sources, *reading.sources),
        checksums=(*farm.origin.checksums, *reading.checksums()),
        readings=(*(entry for entry in farm.origin.readings if entry["role"] != "layout"), *reading.readings),
        left_out=(*farm.origin.left_out, *reading.left_out),
    )
    return replace(farm, origin=origin).with_bins_for(layout), layout, reading.warnings


def network_of(farm: Farm, layout: Layout, path: Path | None) -> tuple[Network | None, list[str]]:
    """Return the cables of the farm's layout, a file's or a run's, with notes. None has to be routed."""
    own, unread = read_cables_beside(path, farm) if path else ((), [])
    network, notes = choose_network(farm, layout, own)
    return network, unread + notes


def _locked_in_other_modes(farm: Farm, layout: Layout) -> list[str]:
    before = dict(zip(farm.names, farm.initial.modes, strict=True)) if farm.initial else {}
    now = zip(layout.names, layout.modes, strict=True)
    return [name for name, modes in now if name in farm.placement.locked and modes != before[name]]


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


def refuse_unfit_types(farm: Farm, turbines: Sequence[Turbine]) -> None:
    """Raise InputError before the work, where a type lacks a sound power or a price that the farm needs."""
    refuse_silent_turbines(turbines, farm.site.houses, Place(farm.origin.path))
    if costs := farm.finance.costs:
        for prices in (costs.turbine, costs.foundation, costs.turbine_per_year):
            for turbine in dict.fromkeys(turbines):
                prices.of(turbine)
