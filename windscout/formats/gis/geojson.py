"""Read and write GeoJSON. Nothing that a file links to is opened."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from windscout.formats.files.picking import pick_layer
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis.features import Features
from windscout.formats.gis.kinds import JSON_LINES

_EXPORT = "Export the layer again as GeoJSON."
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError, ShapelyError)


def read_geojson(spec: FileSpec, reading: Reading) -> Features:
    """Read a GeoJSON file's features. Their `crs` is None if the file states none."""
    document = _read_document(spec, reading)
    for notes in (document, document.get("properties")):
        if isinstance(notes, dict) and notes.get("exceededTransferLimit"):
            what = "the server that wrote this file left some features out; download a smaller region"
            reading.leave_out(Place(spec.file), what, matters=True)
    if document.get("type") == "Topology" or ("type" not in document and "geometryType" in document):
        from windscout.formats.gis.gdal.layers import read_other_json  # GDAL is slow to load

        driver = "TopoJSON" if document.get("type") == "Topology" else "ESRIJSON"
        features = read_other_json(document, driver, spec, reading)
        return replace(features, crs=features.crs or _stated_crs(document.get("crs")))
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


def features_geojson(shapes: Iterable[shapely.Geometry], records: Iterable[Mapping[str, Any]]) -> str:
    features = [
        {"type": "Feature", "properties": record, "geometry": shapely.geometry.mapping(shape)}
        for shape, record in zip(shapes, records, strict=True)
    ]
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _read_document(spec: FileSpec, reading: Reading) -> dict[str, Any]:
    text = reading.text(spec)
    if spec.suffix in JSON_LINES:  # a feature on each line, or after each record separator
        records = text.split("\x1e" if "\x1e" in text else "\n")
        text = "[" + ",\n".join(filter(None, map(str.strip, records))) + "]"
    try:
        document = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise Place(spec.file, error.lineno).error(f"this is not JSON: {error.msg}", _EXPORT) from None
    except (RecursionError, OverflowError):
        raise spec.error("this JSON is nested too deeply", _EXPORT) from None
    if isinstance(document, list):
        return {"features": document}
    if not isinstance(document, dict):
        raise spec.error("this is not GeoJSON", _EXPORT)
    return document


def _stated_crs(member: Any) -> str | None:
    details = member.get("properties") if isinstance(member, dict) else None
    if isinstance(details, dict):
        return str(details.get("name") or details.get("code") or "a link")
    return str(member) if member else None


def _read_shape(geometry: Mapping[str, Any]) -> shapely.Geometry:
    if "geometries" in geometry:
        return shapely.GeometryCollection([_read_shape(part) for part in geometry["geometries"]])
    with np.errstate(invalid="ignore"):
        shape = shapely.geometry.shape({**geometry, "coordinates": _drop_heights(geometry["coordinates"])})
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise ValueError
    return shape


def _drop_heights(coordinates: Any) -> Any:
    """Keep the first two numbers of each position, however deeply it is nested."""
    if coordinates and isinstance(coordinates[0], list):
        return [_drop_heights(part) for part in coordinates]
    return coordinates and coordinates[:2]
