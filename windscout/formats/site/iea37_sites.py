"""The boundary files of the IEA Wind Task 37 case studies."""

import numpy as np

from windscout.formats.documents.entries import Entry
from windscout.formats.documents.yaml_file import read_yaml
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis.drawings import Drawing
from windscout.formats.gis.shapes import drawn_polygon


def read_iea37_boundary(spec: FileSpec, reading: Reading, plain: str | None) -> Drawing:
    """The regions, in the case's own metres."""
    regions = _root(spec, reading, "boundaries", "boundary")["boundaries"]
    entries = list(regions.items().values())
    if not entries:
        raise regions.error("is empty", "Give each region's corners under its name.")
    shapes = np.array([drawn_polygon([entry.points()]) for entry in entries])
    return Drawing(shapes, spec.crs or plain, Place(spec.file), lambda shape, _: entries[shape].place)


def _root(spec: FileSpec, reading: Reading, key: str, what: str) -> Entry:
    if spec.columns or spec.layer or spec.where:
        raise spec.origin.error("a YAML file has no `columns`, `layer` or `where`", "Remove the key.")
    root = Entry.of(read_yaml(spec, reading, includes=True), reading)
    if not root[key]:
        raise root.error(
            f"has no `{key}`, so it is no IEA Wind Task 37 {what}", "Give such a file, a table or a GIS file."
        )
    return root
