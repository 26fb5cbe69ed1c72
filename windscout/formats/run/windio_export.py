"""Export a farm and a layout as a windIO wind energy system, in one file."""

from typing import Any

import numpy as np
import shapely
from shapely.ops import split

from windscout.farm.area import polygons_of
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.site import Circle
from windscout.farm.turbine import Turbine
from windscout.formats.gis.working_system import WorkingSystem, north_deg

_TABLE_DENSITY = 1.225  # windIO's curves name none


def windio_system(farm: Farm, layout: Layout) -> dict[str, Any]:
    """Return the system's keys. Neighbours are a second layout; setbacks and exclusions become parcels."""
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
    return {
        "name": farm.name,
        "site": {
            "name": farm.name,
            "boundaries": _area(farm.site.boundary),
            "energy_resource": {"name": farm.name, "wind_resource": _resource(farm)},
        },
        "wind_farm": {"name": farm.name, "layouts": layouts, **turbines},
        "optimisation": {"constraints": _constraints(farm, layout)},
        **_analysis(farm),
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


def _resource(farm: Farm) -> dict[str, Any]:
    wind = farm.wind
    rose = wind.rose.rebinned(wind.direction_step_deg, wind.refine) if wind.direction_step_deg else wind.rose
    direction_deg = np.round(rose.direction_deg + wind.north_deg - north_deg(farm.site), 9) % 360
    order, dims = direction_deg.argsort(), ["wind_direction", "wind_speed"]
    turbulence = {"data": float(rose.turbulence[0, 0]), "dims": []}
    if np.ptp(rose.turbulence):
        turbulence = {"data": rose.turbulence[order].round(6).tolist(), "dims": list(dims)}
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
    """Return the spacing and the parcels. windIO has one rule for all types, so it gets the mildest."""
    site, types = farm.site, list(dict.fromkeys(layout.turbines))
    along_m, across_m = np.min([site.spacing.radii_m(turbine) for turbine in types], axis=0).tolist()
    spacing = {"radius": along_m}
    if along_m != across_m:
        spacing = {"major_axis": along_m, "minor_axis": across_m, "orientation": site.spacing.direction_deg}
    if not site.exclusions and not any(site.setback.of(turbine) for turbine in types):
        return {"minimum_spacing": spacing}
    allowed = shapely.union_all([site.allowed(turbine).shape for turbine in types])
    return {"minimum_spacing": spacing, "area_constraints": {"parcels": _area(allowed)}}


def _area(shape: shapely.Geometry | Circle) -> dict[str, Any]:
    if isinstance(shape, Circle):
        return {"circle": {"center": dict(zip("xy", shape.center_m, strict=True)), "radius": shape.radius_m}}
    rings = (np.array(piece.exterior.coords[:-1]) for piece in _without_holes(shape))
    return {"polygons": [{"x": ring[:, 0].tolist(), "y": ring[:, 1].tolist()} for ring in rings]}


def _without_holes(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """Cut a shape through its holes into polygons that have none, since windIO cannot express holes."""
    whole, waiting = [], polygons_of([shape])
    while waiting:
        piece = waiting.pop()
        if not piece.interiors:
            whole.append(piece)
            continue
        holes_x = sorted((ring.bounds[0] + ring.bounds[2]) / 2 for ring in piece.interiors)
        x, (_, south, _, north) = holes_x[len(holes_x) // 2], piece.bounds
        parts = polygons_of([split(piece, shapely.LineString([(x, south - 1), (x, north + 1)]))])
        waiting += parts if len(parts) > 1 else [shapely.Polygon(piece.exterior)]  # a hole without width
    return whole


def _analysis(farm: Farm) -> dict[str, Any]:
    """Return the keys that name the wake model, or none if windIO has no name for it."""
    velocity = farm.wake.model.velocity_model
    constants = farm.wake.model.wake.get("wake_velocity_parameters", {}).get(velocity, {})
    if velocity == "jensen":
        model = {"name": "Jensen", "wake_expansion_coefficient": {"k_a": constants.get("we", 0.05)}}
    elif farm.wake.model.name == "gauss":
        rate = {"k_a": constants["kb"], "k_b": constants["ka"]}
        model = {"name": "Bastankhah2016", "wake_expansion_coefficient": rate}
    elif velocity == "turboparkgauss":
        model = {"name": "TurbOPark"}
    else:
        return {}
    return {"attributes": {"analysis": {"wind_deficit_model": model}}}
