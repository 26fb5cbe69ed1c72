"""Write layers as one GeoPackage."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyogrio
import shapely

from windscout.formats.gis.gdal.calls import configured
from windscout.formats.gis.layer import Layer

_PLAIN_METRES = 'LOCAL_CS["Undefined Cartesian SRS"]'  # which GDAL stores as the standard's own system −1
_VERSION = "1.2"  # an older QGIS warns of a later one
_SETTINGS = {
    "OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z",  # so that the same layers give the same bytes
    "OGR_SQLITE_SYNCHRONOUS": "OFF",  # only the bytes are kept
}


def geopackage_bytes(layers: Iterable[Layer], crs: str | None) -> bytes:
    """Return a GeoPackage of those layers that have features. Without `crs`, it is in plain metres."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, configured(**_SETTINGS):
        path = Path(folder) / "layers.gpkg"  # pyogrio cannot add a layer to a file in memory
        for layer in layers:
            if len(layer.shapes):
                pyogrio.raw.write(
                    path,
                    shapely.to_wkb(np.array(layer.shapes, object), output_dimension=2),
                    list(layer.fields.values()),
                    list(layer.fields),
                    layer=layer.name,
                    driver="GPKG",
                    geometry_type=layer.geometry_type,
                    crs=crs or _PLAIN_METRES,
                    dataset_options={"VERSION": _VERSION},
                    layer_options={"DESCRIPTION": layer.description},
                )
        return path.read_bytes()
