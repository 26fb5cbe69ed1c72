"""GeoJSON, in and out. Nothing that a file links to is opened."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.formats.files.picking import pick_layer
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis.features import Features
from windscout.formats.gis.shapes import drawn_line, drawn_polygon

_EXPORT = "Export the layer again as GeoJSON."


def read_geojson(spec: FileSpec, reading: Reading) -> Features:
    """`crs` is None for a file that states none, which the standard has in longitude and latitude."""
    place = Place(spec.file)
    try:
        document = json.loads(reading.text(spec), strict=False)
    except json.JSONDecodeError as error:
        raise Place(spec.file, error.lineno).error(f"this is not JSON: {error.msg}", _EXPORT) from None
    except (RecursionError, OverflowError):
        raise place.error("this JSON is nested too deeply", _EXPORT) from None
    if isinstance(document, list):
        document = {"features": document}
    if not isinstance(document, dict):
        raise place.error("this is not GeoJSON", _EXPORT)
    items = document.get("features", [document])
    if spec.layer:
        pick_layer([str(document.get("name") or spec.file.stem)], spec.layer, spec.file)
    shapes, records = [], []
    for number, item in enumerate(items if isinstance(items, list) else [items], 1):
        try:
            geometry = item.get("geometry", item)
            shapes.append(None if geometry is None else _shape(geometry))
            records.append({**(item.get("properties") or {})})
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
            raise place.error(f"feature {number} is not a GeoJSON shape", _EXPORT) from None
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
    name = details.get("name") or details.get("code") or "a link" if isinstance(details, dict) else member
    return str(name) if name else None


def _shape(geometry: Mapping[str, Any]) -> shapely.Geometry | None:
    kind = geometry["type"].casefold()
    if kind == "geometrycollection":
        return shapely.GeometryCollection([_shape(part) for part in geometry["geometries"]])
    if not (coordinates := geometry["coordinates"]):
        return None
    if kind.startswith("multi"):
        parts = ({"type": kind.removeprefix("multi"), "coordinates": part} for part in coordinates)
        return shapely.GeometryCollection([_shape(part) for part in parts])
    if kind == "polygon":
        return drawn_polygon([_xy(ring) for ring in coordinates])
    return drawn_line(_xy({"point": [coordinates], "linestring": coordinates}[kind]))


def _xy(positions: Any) -> Floats:
    xy = np.array([(x, y) for x, y, *_ in positions], dtype=float).reshape(-1, 2)
    if not np.isfinite(xy).all():
        raise ValueError
    return xy
