"""What `windscout check` says of a farm. Wakes are computed only where a file states an AEP."""

from collections.abc import Mapping
from typing import Any

import shapely

from windscout.api.preparation import engine_notes, search_start
from windscout.api.settings import RunSettings
from windscout.farm.errors import NoLegalLayoutError
from windscout.farm.farm import Farm
from windscout.farm.turbine import Turbine
from windscout.formats.gis.working_system import ground_area_m2
from windscout.formats.run.records import items_of
from windscout.formats.run.results import FORMAT
from windscout.legality.check import Verdict, check
from windscout.wakes.energy import Energy

_WIND_FACTS = ("sectors", "height", "mean_speed", "dominant_direction")


def checkup(farm: Farm) -> dict[str, Any]:
    """Return the JSON of `check`. Raises InputError for options that the search would refuse."""
    RunSettings().complete(farm).method_for(farm).read_options(farm)
    verdict = None if farm.initial is None else check(farm, farm.initial)
    fitted, misfit = _fitted(farm)
    slow = engine_notes(farm)
    wind: Any = next((entry for entry in farm.origin.readings if "mean_speed" in entry), {})
    notes = [*farm.origin.warnings, *slow, *_breaches(verdict, not misfit), *misfit]
    return {
        "format": FORMAT,
        "name": farm.name,
        "warnings": list(dict.fromkeys(notes)),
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
        "initial": _initial(verdict) if verdict else None,
        "engine": {"name": "floris" if slow else "compiled", "model": farm.wake.model.name},
        "left_out": [dict(entry) for entry in farm.origin.left_out],
        "readings": [
            {key: entry[key] for key in ("role", "file", "words")} for entry in farm.origin.readings
        ],
    }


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


def _initial(verdict: Verdict) -> dict[str, Any]:
    return {
        "legal": verdict.legal,
        "violations": items_of(verdict.violations),
        "waived": items_of(verdict.waived),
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


def _fitted(farm: Farm) -> tuple[int, list[str]]:
    """Return how many turbines find a legal place, and a warning if not all do."""
    try:
        return len(search_start(farm)), []
    except NoLegalLayoutError as error:
        return int(error.fitted), [str(error)]


def _breaches(verdict: Verdict | None, can_repair: bool) -> list[str]:
    if verdict is None:
        return []
    notes = []
    if not verdict.legal:
        repair = " `optimize` will repair it first." if can_repair else ""
        notes.append(f"The initial layout is not legal: {verdict.violations[0]}.{repair}")
    if verdict.waived:
        more = f" (and {len(verdict.waived) - 1} more)" if len(verdict.waived) > 1 else ""
        notes.append(f"{verdict.waived[0]}{more}; this is waived, since locked turbines stand already.")
    return notes
