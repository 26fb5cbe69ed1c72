"""What `windscout check` says of a farm. Wakes are computed only where a file states an AEP."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from windscout.api.preparation import engine_notes, search_start
from windscout.api.settings import RunSettings
from windscout.assessment.assessed import Judged, describe_waiver, judge
from windscout.assessment.networks import CABLE
from windscout.assessment.screening import screen
from windscout.assessment.sections.limits import find_loudest
from windscout.economics.cables.given import network_as_given
from windscout.farm.cables import Network
from windscout.farm.errors import NoLegalLayoutError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, LayoutBatch, default_names
from windscout.farm.turbine import Turbine
from windscout.formats.gis.working_system import ground_area_m2
from windscout.formats.run.records import house_rows, items_of, screened_rows
from windscout.formats.run.results import FORMAT
from windscout.limits.limit import Finding
from windscout.wakes.energy import Energy
from windscout.wakes.simulation import SampledSimulation, Simulator

_WIND_FACTS = ("sectors", "height", "mean_speed", "dominant_direction")


def checkup(farm: Farm) -> dict[str, Any]:
    """Return the JSON of `check`. Raises InputError for options that the search would refuse."""
    RunSettings().complete(farm).method_for(farm).read_options(farm)
    initial = None if farm.initial is None else judge_layout(farm, farm.initial, _given_network(farm))
    start, fitted, misfit = _fit(farm)
    slow = engine_notes(_with_every_type(farm))
    wind: Any = next((entry for entry in farm.origin.readings if "mean_speed" in entry), {})
    notes = [*farm.origin.warnings, *slow]
    if initial:
        notes += [*_describe_breaches(initial, not misfit), *_describe_waived(initial)]
    elif start:  # what the neighbours alone break shows on any layout
        notes += _describe_waived(judge_layout(farm, start))
    return {
        "format": FORMAT,
        "name": farm.name,
        "warnings": list(dict.fromkeys([*notes, *misfit])),
        "turbine": _sizes(farm.catalogue.main),
        "turbine_types": [
            _sizes(turbine) | {"turbines": farm.turbines.count(turbine)}
            for turbine in dict.fromkeys(farm.turbines)
        ],
        "wind": {key: wind.get(key) for key in _WIND_FACTS} | _inflow(farm, wind),
        "stated": _beside_stated_aep(farm),
        "site": _site(farm),
        "turbines": farm.count,
        "neighbors": len(farm.neighbors),
        "fitted": fitted,
        "initial": _initial(farm, initial) if initial else None,
        "engine": {"name": "floris" if slow else "compiled", "model": farm.wake.model.name},
        "left_out": [dict(entry) for entry in farm.origin.left_out],
        "readings": [
            {key: entry[key] for key in ("role", "file", "words")} for entry in farm.origin.readings
        ],
    }


def _with_every_type(farm: Farm) -> Farm:
    """Return the farm with one turbine of each type that it has or may get, as the engine must run all."""
    if farm.placement.sizing is None:
        return farm
    types = tuple(dict.fromkeys(farm.turbines + (farm.placement.sizing.types or (farm.catalogue.main,))))
    return farm.starting_from(Layout(default_names(len(types)), types, np.zeros((len(types), 2))))


def _inflow(farm: Farm, reading: Mapping[str, Any]) -> dict[str, Any]:
    conditions = farm.wind.given_conditions
    turbulence = round(float(conditions.weight @ conditions.turbulence / conditions.weight.sum()), 9)
    return {
        "turbulence_intensity": turbulence,
        "shear": farm.wind.shear,
        "defaults": reading.get("defaults", []),
    }


def _beside_stated_aep(farm: Farm) -> dict[str, Any] | None:
    """Return the AEP that a file states, with ours unless FLORIS would have to compute that."""
    stated_mwh = next((e["stated_aep_mwh"] for e in farm.origin.readings if "stated_aep_mwh" in e), None)
    if stated_mwh is None or farm.initial is None:
        return None
    energy, aep_mwh = Energy.fastest(farm), None
    if energy.engine.name == "compiled":
        aep_mwh = float(energy.aep_mwh(farm.initial.xy_m[None], farm.conditions)[0])
    return {"stated_aep_mwh": stated_mwh, "aep_mwh": aep_mwh}


def _given_network(farm: Farm) -> Network | None:
    cabling = farm.site.cabling
    return network_as_given(cabling, farm.initial) if cabling and cabling.network and farm.initial else None


def judge_layout(farm: Farm, layout: Layout, network: Network | None = None) -> Judged:
    """Judge a layout. No limit of a farm file asks the simulation for its wakes, so none are solved."""
    batch, conditions = LayoutBatch.in_modes([layout], farm.limits.noise.period_shares), farm.conditions
    simulator = Simulator(Energy.by_floris(farm))
    simulation = SampledSimulation(simulator, batch, np.arange(len(conditions)), conditions)
    return judge(farm, layout, simulation, network=network)


def _initial(farm: Farm, initial: Judged) -> dict[str, Any]:
    screening, houses = screen(farm, initial.layout), farm.site.houses
    keys = {
        "legal": initial.legal,
        "violations": items_of(initial.breaches),
        "waived": items_of(initial.waived),
    }
    if screening.is_empty:
        return keys
    loudest = find_loudest(houses, screening)
    return keys | {
        "layout": screened_rows(initial.layout, screening),
        "houses": house_rows(houses, screening),
        "limits": {"loudest": loudest.model_dump() if loudest else None, "remark": screening.remark},
    }


def _sizes(turbine: Turbine) -> dict[str, Any]:
    return {
        "name": turbine.name,
        "rotor_diameter": float(turbine.rotor_diameter_m),
        "hub_height": float(turbine.hub_height_m),
        "rated_power_kw": turbine.rated_power_w / 1e3,
    }


def _site(farm: Farm) -> dict[str, Any]:
    site = farm.site
    area_km2 = ground_area_m2(site) / 1e6
    return {
        "area_km2": area_km2,
        "allowed_km2": area_km2 * site.allowed(farm.catalogue.main).shape.area / site.outline.shape.area,
        "parts": int(shapely.get_num_geometries(site.outline.shape)),
        "crs": site.crs,
    }


def _fit(farm: Farm) -> tuple[Layout | None, int, list[str]]:
    """Return a start that keeps the distances, how many turbines fit, and a warning if not all do."""
    try:
        return search_start(farm), farm.count, []
    except NoLegalLayoutError as error:
        return None, int(error.fitted), [str(error)]


def _describe_breaches(initial: Judged, can_repair: bool) -> list[str]:
    """Name the worst breach of the distances, and of each limit. Only a search can try to meet a limit."""
    notes = []
    if not initial.verdict.legal:
        repair = " `optimize` will repair it first." if can_repair else ""
        notes.append(f"The initial layout is not legal: {initial.verdict.violations[0]}.{repair}")
    worst: dict[str, Finding] = {}
    for finding in initial.findings:
        if not finding.is_waived:
            worst.setdefault(finding.rule, finding)
    if fault := worst.pop(CABLE, None):
        notes.append(f"`cables.network` is not valid: {fault}. {fault.remedy} `optimize` routes anew.")
    attempt = "`optimize` will search for a layout that meets it, and exit with 3 if it finds none."
    return notes + [f"The initial layout breaks a limit: {finding}. {attempt}" for finding in worst.values()]


def _describe_waived(judged: Judged) -> list[str]:
    if not (waived := judged.waived):
        return []
    more = f" (and {len(waived) - 1} more)" if len(waived) > 1 else ""
    return [f"{waived[0]}{more}; {describe_waiver(waived[0])}."]
