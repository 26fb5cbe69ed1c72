"""Spell out the farm of a windIO system as the keys of a farm file, with the files that they need."""

from pathlib import Path
from typing import Any

import shapely

from windscout.farm.farm import IEA37, Farm
from windscout.farm.site import Circle, Exclusion, Site
from windscout.formats.project.moved_keys import path_from
from windscout.formats.run.exports.floris_export import yaml_text
from windscout.formats.tables.spreadsheets import csv_text
from windscout.wakes.floris import definition

Keys = dict[str, Any]
Files = dict[str, str]


def spell_out(farm: Farm, folder: Path) -> tuple[Keys, Files]:
    """Return all keys but `layout`. The wind stays in the system, and the rest is copied to `folder`.

    A farm file cannot take a system's turbines, wake model, spacing or named exclusions by naming it.
    """
    assert farm.origin.path is not None
    keys: Keys = {"name": farm.name, "turbine": farm.catalogue.main.name, "turbine_types": {}}
    files = {}
    for number, turbine in enumerate([farm.catalogue.main, *farm.catalogue.named.values()], 1):
        keys["turbine_types"][turbine.name] = f"turbine-{number}.yaml"
        files[f"turbine-{number}.yaml"] = yaml_text(definition(turbine))
    keys["wind"] = {"file": path_from(folder, farm.origin.path)}
    if farm.wind.direction_step_deg is None:
        keys["wind"]["direction_step"] = "given"
    keys["site"] = _spell_site(farm, files)
    model = farm.wake.model
    keys["wake"] = {"model": IEA37 if model.name == IEA37 else "wake.yaml"}
    if model.name != IEA37:
        sections = {"wake": dict(model.wake), "solver": dict(model.solver)}
        files["wake.yaml"] = yaml_text(sections | {"flow_field": {"wind_veer": model.veer_deg}})
    return keys, files


def spell_exclusion(exclusion: Exclusion, site: Site, file: str, files: Files) -> Keys:
    """Return an item of `site.exclusions`, and add its file to `files`."""
    keys = {"name": exclusion.name, **_spell_shapes(exclusion.shapes, site, file, files)}
    return keys | {"setback": float(exclusion.setback.metres)} if exclusion.setback.metres else keys


def _spell_site(farm: Farm, files: Files) -> Keys:
    site, spacing = farm.site, farm.site.spacing
    keys: Keys = {"crs": site.crs_definition} if site.crs else {}
    if isinstance(site.boundary, Circle):
        keys["boundary"] = {"center": list(site.boundary.center_m), "radius": site.boundary.radius_m}
    else:
        keys["boundary"] = _spell_shapes(shapely.get_parts(site.boundary), site, "boundary.csv", files)
    keys["exclusions"] = [
        spell_exclusion(exclusion, site, f"exclusion-{number}.csv", files)
        for number, exclusion in enumerate(site.exclusions, 1)
    ]
    if spacing.along != spacing.across:  # a farm file's direction is from true north
        direction_deg = float(spacing.direction_deg - farm.wind.north_deg) % 360
        keys["spacing"] = {"along": spacing.along.metres, "across": spacing.across.metres}
        keys["spacing"]["direction"] = direction_deg
    elif spacing.along.metres:
        keys["spacing"] = spacing.along.metres
    return keys


def _spell_shapes(shapes: Any, site: Site, file: str, files: Files) -> Keys:
    files[file] = csv_text(["wkt"], ([text] for text in shapely.to_wkt(shapes, rounding_precision=-1)))
    return {"file": file, "crs": site.crs_definition or site.crs} if site.crs else {"file": file}
