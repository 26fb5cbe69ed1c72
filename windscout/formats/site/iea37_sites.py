"""Read the boundary files of the IEA Wind Task 37 case studies."""

import numpy as np

from windscout.formats.documents.entries import Entry
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis.drawings import Drawing
from windscout.formats.gis.shapes import drawn_polygon


def read_iea37_boundary(spec: FileSpec, reading: Reading, plain: str | None) -> Drawing:
    """Read a case's regions, in its own metres."""
    root = Entry.read(spec, reading)
    if not (regions := root["boundaries"]):
        fault = "has no `boundaries`, so it is no IEA Wind Task 37 boundary, nor a windIO site"
        raise root.error(fault, "Give such a file, a table or a GIS file.")
    entries = list(regions.items().values())
    if not entries:
        raise regions.error("is empty", "Give each region's corners under its name.")
    shapes = np.array([drawn_polygon([entry.points()]) for entry in entries])
    return Drawing(shapes, spec.crs or plain, Place(spec.file), lambda shape, _: entries[shape].place)
