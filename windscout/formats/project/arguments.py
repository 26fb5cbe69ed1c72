"""Read Python arguments that stand for keys of a farm file, with the farm file's own checks."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import shapely

from windscout.farm.errors import InputError
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.formats.documents.changes import to_node
from windscout.formats.documents.validation import validate
from windscout.formats.documents.yaml_file import Document
from windscout.formats.files.reading import Reading
from windscout.formats.project.keys.farm_keys import FarmKeys
from windscout.formats.project.sections.boundary import read_boundary
from windscout.formats.project.sections.site import read_site
from windscout.formats.project.sections.source import FarmSource

_NO_FILE = Path("arguments")  # in the working folder, to which paths are then relative


def read_site_and_step(
    site_keys: Mapping[str, Any], direction_step: float | str, turbines: Sequence[Turbine], reading: Reading
) -> tuple[Site, float | None]:
    """Return the site and the direction step, read as `site` and `wind.direction_step` would be."""
    wind = {"file": "-", "north": "grid", "direction_step": direction_step}
    site_keys = {**site_keys, "exclusions": single_outlines(site_keys.get("exclusions"))}
    document = Document(_NO_FILE, to_node({"turbine": "-", "wind": wind, "site": site_keys}))
    try:
        keys = validate(FarmKeys, document)
        source = FarmSource(keys, document, reading)
        return read_site(source, read_boundary(source), turbines), keys.wind.direction_step
    except InputError as error:
        if error.file != str(_NO_FILE):
            raise
        cause = error.cause.replace("`site.", "`").replace("`wind.", "`")
        raise InputError(cause=cause, remedy=error.remedy) from None


def single_outlines(exclusions: Any) -> Any:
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
