"""Read Python arguments that stand for keys of a farm file, with the farm file's own checks."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from windscout.farm.errors import InputError
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.formats.documents.validation import validate
from windscout.formats.documents.yaml_file import Document, Node
from windscout.formats.files.reading import Reading
from windscout.formats.project.farm_boundary import read_boundary
from windscout.formats.project.farm_keys import FarmKeys
from windscout.formats.project.farm_site import read_site
from windscout.formats.project.farm_source import FarmSource

_NO_FILE = Path("arguments")  # in the working folder, to which paths are then relative


def read_site_and_step(
    site_keys: Mapping[str, Any], direction_step: float | str, turbines: Sequence[Turbine], reading: Reading
) -> tuple[Site, float | None]:
    """Return the site and the direction step, read as `site` and `wind.direction_step` would be."""
    wind = {"file": "-", "north": "grid", "direction_step": direction_step}
    site_keys = {**site_keys, "exclusions": _single_outlines(site_keys.get("exclusions"))}
    document = Document(_NO_FILE, _to_node({"turbine": "-", "wind": wind, "site": site_keys}))
    try:
        keys = validate(FarmKeys, document)
        source = FarmSource(keys, document, reading)
        return read_site(source, read_boundary(source), turbines), keys.wind.direction_step
    except InputError as error:
        if error.file != str(_NO_FILE):
            raise
        cause = error.cause.replace("`site.", "`").replace("`wind.", "`")
        raise InputError(cause=cause, remedy=error.remedy) from None


def _single_outlines(exclusions: Any) -> Any:
    """Split Shapely exclusions into single polygons. Refuse holes, which mere outlines cannot express."""
    if not isinstance(exclusions, list | tuple | shapely.Geometry):
        return exclusions
    items = []
    for item in [exclusions] if isinstance(exclusions, shapely.Geometry) else exclusions:
        parts = list(shapely.get_parts(item)) if isinstance(item, shapely.Geometry) else [item]
        if any(isinstance(part, shapely.Polygon) and part.interiors for part in parts):
            raise InputError(cause="An exclusion has a hole", remedy="Give it as a GIS file.")
        items += parts
    return items


def _to_node(value: Any) -> Node:
    if isinstance(value, shapely.Polygon | shapely.MultiPolygon):
        value = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(value))]
        value = value[0] if len(value) == 1 else value
    elif isinstance(value, shapely.Geometry):
        raise InputError(cause=f"A {value.geom_type} is no area", remedy="Give polygons, or a GIS file.")
    if isinstance(value, Mapping):
        return Node({str(key): _to_node(item) for key, item in value.items()}, 0)
    if isinstance(value, Iterable) and not isinstance(value, str | os.PathLike):
        return Node([_to_node(item) for item in (np.asarray(value) if hasattr(value, "shape") else value)], 0)
    return Node(None if value is None else str(value), 0, bare=True)
