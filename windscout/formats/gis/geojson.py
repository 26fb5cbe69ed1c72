"""Read and write GeoJSON. Nothing that a file links to is opened."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from windscout.farm.arrays import Floats
from windscout.formats.files.picking import pick_layer
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis.features import Features

_EXPORT = "Export the layer again as GeoJSON."
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError, ShapelyError)


def read_geojson(spec: FileSpec, reading: Reading) -> Features:
    """Read a GeoJSON file's features. Their `crs` is None if the file states none."""
    try:
        document = json.loads(reading.text(spec), strict=False)
    except json.JSONDecodeError as error:
        raise Place(spec.file, error.lineno).error(f"this is not JSON: {error.msg}", _EXPORT) from None
    except (RecursionError, OverflowError):
        raise spec.error("this JSON is nested too deeply", _EXPORT) from None
    if isinstance(document, list):
        document = {"features": document}
    if not isinstance(document, dict):
        raise spec.error("this is not GeoJSON", _EXPORT)
    items = document.get("features", [document])
    if spec.layer:
        pick_layer([str(document.get("name") or spec.file.stem)], spec.layer, spec.file)
    shapes, records = [], []
    for number, item in enumerate(items if isinstance(items, list) else [items], 1):
        try:
            geometry = item.get("geometry", item)
            shapes.append(None if geometry is None else _read_shape(geometry))
            records.append({**(item.get("properties") or {})})
        except _MALFORMED:
            raise spec.error(f"feature {number} is not a GeoJSON shape", _EXPORT) from None
        if "id" in item:
            records[-1].setdefault("id", item["id"])
    return Features.of(spec.file, shapes, records, _stated_crs(document.get("crs")))


def points_geojson(degrees: Floats, records: Iterable[Mapping[str, Any]]) -> str:
    features = [
        {"type": "Feature", "properties": record, "geometry": {"type": "Point", "coordinates": point}}
        for point, record in zip(degrees.tolist(), records, strict=True)
    ]
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _stated_crs(member: Any) -> str | None:
    details = member.get("properties") if isinstance(member, dict) else None
    if isinstance(details, dict):
        return str(details.get("name") or details.get("code") or "a link")
    return str(member) if member else None


def _read_shape(geometry: Mapping[str, Any]) -> shapely.Geometry:
    with np.errstate(invalid="ignore"):
        shape = shapely.force_2d(shapely.geometry.shape(geometry))
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise ValueError
    return shape
