"""Read a layer of GML, whose features may each have several geometries."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from windscout.formats.files.reading import FileSpec
from windscout.formats.gis.features import Features
from windscout.formats.gis.gdal.calls import configured, read_layer


def read_gml(copy: Path, layer: str, spec: FileSpec) -> Features:
    """Read all geometries of each feature, east first.

    By itself GDAL keeps only the last, which may be a parcel's label point. Asked for all, it leaves the
    axes of such a feature in the file's order. So the first reading tells how to turn the second.
    """
    features = read_layer(copy, layer, spec, FORCE_SRS_DETECTION="YES")
    copy.with_suffix(".gfs").unlink(missing_ok=True)  # where GDAL has noted which geometry it keeps
    with configured(GML_FETCH_ALL_GEOMETRIES="YES"):
        whole = read_layer(copy, layer, spec).shapes
    shapes = features.shapes.copy()
    for i in np.flatnonzero(shapely.get_num_coordinates(whole) > shapely.get_num_coordinates(shapes)):
        turned = shapely.transform(whole[i], lambda xy: xy[:, ::-1])
        is_turned = shapely.distance(turned, shapes[i]) < shapely.distance(whole[i], shapes[i])
        shapes[i] = turned if is_turned else whole[i]
    return replace(features, shapes=shapes)
