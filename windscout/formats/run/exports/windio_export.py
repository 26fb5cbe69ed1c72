"""Export a farm and a layout as a windIO wind energy system, in one file."""

import json
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
import yaml

from windscout.assessment.periods import has_modes
from windscout.farm.cables import Network
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind import Wind
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.turbine import Turbine
from windscout.formats.files.wording import printable
from windscout.formats.gis.working_system import WorkingSystem, north_deg
from windscout.formats.run.exports.windio_areas import (
    area,
    area_constraints,
    is_coarse,
    without_intricate_terrain,
)
from windscout.formats.run.exports.windio_cables import CONVENTIONS, electrical_keys
from windscout.formats.wake.windio_wakes import lost_settings, windio_attributes

_TABLE_DENSITY = 1.225  # windIO's curves name none
_BARE_EXPONENT = re.compile(r"(?<![\d.])(\d+)e")  # 1e-05 is text in YAML 1.1, and 1.0e-05 a number


def windio_text(farm: Farm, layout: Layout, network: Network | None = None) -> str:
    """Return windio.yaml. A comment at its head says what windIO cannot hold of the farm."""
    head = []
    for clause in windio_omissions(farm, layout, network):
        head += textwrap.wrap(printable(f"{clause}."), 110, initial_indent="# - ", subsequent_indent="#   ")
    if head:
        head.insert(0, "# windIO cannot hold all of this farm:")
    if network:
        head.append(f"# {CONVENTIONS}")
    return "\n".join([*head, *_lines(windio_system(farm, layout, network), ""), ""])


def windio_omissions(farm: Farm, layout: Layout, network: Network | None = None) -> list[str]:
    """List, as clauses, what would give the system another energy or other rules than the farm's."""
    types, conditions = list(dict.fromkeys(layout.turbines)), farm.wind.conditions
    settings = ", ".join(lost_settings(farm.wake.model, farm.wind))
    is_controlled = any(
        turbine.operation_model not in ("cosine-loss", "simple")
        or "floating_tilt_table" in (turbine.floris or {})
        for turbine in types
    )
    lengths = (farm.site.setback, *(exclusion.setback for exclusion in farm.site.exclusions))
    rules = {(*farm.site.spacing.radii_m(kind), *(length.of(kind) for length in lengths)) for kind in types}
    site = without_intricate_terrain(farm.site)
    left_out = (each.rule for each in farm.site.exclusions if each not in site.exclusions)
    intricate = " and ".join(dict.fromkeys(filter(None, left_out))).replace("_", " ")
    is_binned = np.count_nonzero(_rose(farm.wind).frequency) < len(conditions)
    clauses = (
        (settings, f"these settings of the wake model are left out: {settings}"),
        (is_controlled, "the turbines' operation model and tilt are left out"),
        (farm.wind.grid is not None, "the wind varies over the site; this is its mean"),
        (is_binned, "the wind's conditions are summed into bins, each with their mean turbulence"),
        (len(farm.neighbors) > 0, "the neighbours are the second layout; windscout reads no wakes from it"),
        (len(rules) > 1, "all types of turbine get the mildest spacing and setbacks"),
        (
            is_coarse(site),
            "setbacks are drawn coarsely, and are up to a fifth wider away from the turbines",
        ),
        (farm.placement.locked or farm.placement.max_move, "locks and `max_move` are left out"),
        (has_modes(farm, [layout]), "the modes are left out, so this farm is louder and makes other energy"),
        (
            len(farm.site.houses) or any(turbine.iref for turbine in types),
            "the houses, and any limits on noise, shadow flicker and turbulence, are left out",
        ),
        (intricate, f"the land that the limit on {intricate} closes is too intricate, and is left out"),
        (
            network and any(len(link.path_m) > 2 for link in network.links),
            "the cables' bends are left out, so these are straight; cables.csv has their paths",
        ),
    )
    return [clause for applies, clause in clauses if applies]


def windio_system(farm: Farm, layout: Layout, network: Network | None = None) -> dict[str, Any]:
    """Return the system's keys. Neighbours are a second layout."""
    crs = {"crs": name} if (name := WorkingSystem.of(farm.site).crs) else {}
    types = list(dict.fromkeys(layout.turbines + farm.neighbors.turbines))
    layouts: list[dict[str, Any]] = []
    for each in filter(len, (layout, farm.neighbors)):
        coordinates = {"x": each.xy_m[:, 0].tolist(), "y": each.xy_m[:, 1].tolist(), **crs}
        layouts.append({"coordinates": coordinates, "turbine_identifiers": list(each.names)})
        if len(types) > 1:
            layouts[-1]["turbine_types"] = [types.index(turbine) for turbine in each.turbines]
    defined = [_turbine(turbine) for turbine in types]
    turbines = {"turbine_types": dict(enumerate(defined))} if len(types) > 1 else {"turbines": defined[0]}
    cables = electrical_keys(network, layout, crs) if network else {}
    return {
        "name": farm.name,
        "site": {
            "name": farm.name,
            "boundaries": area(farm.site.boundary),
            "energy_resource": {"name": farm.name, "wind_resource": _resource(farm)},
        },
        "wind_farm": {"name": farm.name, "layouts": layouts, **turbines, **cables},
        "optimisation": {"constraints": _constraints(farm, layout)},
        "attributes": windio_attributes(farm.wake.model),
    }


def _turbine(turbine: Turbine) -> dict[str, Any]:
    power_ms = turbine.speed_ms * np.cbrt(turbine.air_density / _TABLE_DENSITY)
    return {
        "name": turbine.name,
        "hub_height": float(turbine.hub_height_m),
        "rotor_diameter": float(turbine.rotor_diameter_m),
        "TSR": float(turbine.tip_speed_ratio),
        "performance": {
            "power_curve": {"power_wind_speeds": power_ms.tolist(), "power_values": turbine.power_w.tolist()},
            "Ct_curve": {
                "Ct_wind_speeds": turbine.speed_ms.tolist(),
                "Ct_values": turbine.thrust_coefficient.tolist(),
            },
        },
    }


def _rose(wind: Wind) -> Rose:
    return wind.rose.rebinned(wind.direction_step_deg, wind.refine) if wind.direction_step_deg else wind.rose


def _resource(farm: Farm) -> dict[str, Any]:
    """Return the conditions on which the farm's energy is computed, as listed speeds and directions."""
    wind, rose = farm.wind, _rose(farm.wind)
    direction_deg = np.round(rose.direction_deg + wind.north_deg - north_deg(farm.site), 9) % 360
    order, dims = direction_deg.argsort(), ["wind_direction", "wind_speed"]
    turbulence = {"data": float(rose.turbulence[0, 0]), "dims": []}
    if np.ptp(rose.turbulence):
        turbulence = {"data": rose.turbulence[order].round(6).tolist(), "dims": dims}
    return {
        "wind_direction": direction_deg[order].tolist(),
        "wind_speed": rose.speed_ms.tolist(),
        "probability": {"data": rose.frequency[order].round(12).tolist(), "dims": dims},
        "turbulence_intensity": turbulence,
        "reference_height": float(wind.height_m),
        "shear": {"alpha": float(wind.shear), "h_ref": float(wind.height_m)},
        "density": {"data": float(wind.air_density), "dims": []},
    }


def _constraints(farm: Farm, layout: Layout) -> dict[str, Any]:
    """Return the spacing and the areas. windIO has one rule for all types, so it gets the mildest."""
    site, types = farm.site, list(dict.fromkeys(layout.turbines))
    along_m, across_m = np.min([site.spacing.radii_m(turbine) for turbine in types], axis=0).tolist()
    spacing = {"radius": along_m}
    if along_m != across_m:
        spacing = {"major_axis": along_m, "minor_axis": across_m, "orientation": site.spacing.direction_deg}
    areas = area_constraints(without_intricate_terrain(site), layout)
    return {"minimum_spacing": spacing, **({"area_constraints": areas} if areas else {})}


def _lines(keys: dict[Any, Any], indent: str) -> Iterator[str]:
    """Yield keys as lines that YAML 1.1 and 1.2 read alike. PyYAML is too slow for a million numbers."""
    for key, value in keys.items():
        if isinstance(value, dict):
            yield f"{indent}{key}:"
            yield from _lines(value, f"{indent}  ")
        elif isinstance(value, list) and value and isinstance(value[0], dict | list):
            yield f"{indent}{key}:"
            for item in value:
                first, *rest = _lines(item, f"{indent}  ") if isinstance(item, dict) else [_inline(item)]
                yield f"{indent}- {first.lstrip()}"
                yield from rest
        else:
            yield f"{indent}{key}: {_inline(value)}"


def _inline(value: Any) -> str:
    """Return a value or a flat list on one line. All text is quoted, so that `08` and `no` stay text."""
    if isinstance(value, str):
        return yaml.safe_dump(str(value), default_style='"', width=np.inf).rstrip("\n")
    if isinstance(value, list) and value and isinstance(value[0], str):
        return f"[{', '.join(map(_inline, value))}]"
    text = json.dumps(value)
    return _BARE_EXPONENT.sub(r"\1.0e", text) if "e" in text else text
