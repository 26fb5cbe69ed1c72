"""layout.csv, layout.geojson and layout.kml: a layout for spreadsheets, a GIS and Google Earth."""

from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.turbine import NORMAL, split_hub
from windscout.formats.gis.geojson import features_geojson
from windscout.formats.gis.working_system import WorkingSystem
from windscout.formats.layout.structures import mentions_structure
from windscout.formats.run.exports.cable_features import Feature, cable_features
from windscout.formats.tables.spreadsheets import as_text, csv_text

Rows = Sequence[Mapping[str, Any]]  # `layout` of result.json

ENERGY_COLUMNS = ("gross_mwh", "aep_mwh", "net_mwh", "wake_loss_percent")
MODE_COLUMNS = ("mode_day", "mode_night")
TERRAIN_COLUMNS = ("elevation_m", "slope_deg", "depth_m", "mean_speed_ms")
_DECIMALS = dict.fromkeys(ENERGY_COLUMNS, 2) | {"required_iref": 4} | dict.fromkeys(TERRAIN_COLUMNS, 2)


def applicable(farm: Farm, rows: Rows) -> Rows:
    """Return the rows without the keys that are null throughout, or that give modes of no consequence."""
    unused = {key for key in rows[0] if all(row[key] is None for row in rows)}
    if not len(farm.site.houses) and all(row.get(key) == NORMAL for row in rows for key in MODE_COLUMNS):
        unused.update(MODE_COLUMNS)
    return [{key: value for key, value in row.items() if key not in unused} for row in rows]


def layout_csv(farm: Farm, rows: Rows) -> str:
    """Return layout.csv. Coordinates keep every digit, so it reads back as the layout that was checked."""
    rows = with_hubs(farm, applicable(farm, rows))
    typed = len(farm.catalogue.named) > 0 or any(row["turbine"] != farm.catalogue.main.name for row in rows)
    columns = {"name": [as_text(row["name"]) for row in rows]}
    for axis in ("x", "y"):  # adding 0.0 turns -0 into 0
        columns[axis] = [np.format_float_positional(row[axis] + 0.0, trim="-") for row in rows]
    if typed or any(mentions_structure(row["name"]) for row in rows):  # a type shows that `OSS` is a turbine
        columns["turbine"] = [as_text(row["turbine"]) for row in rows]
    if "hub_height" in rows[0]:
        columns["hub_height"] = [_hub_text(row) for row in rows]
    if farm.site.crs:  # longitude and latitude also tell the reader that x and y are in the working system
        for key, angles in zip(("longitude", "latitude"), degrees_of(farm, rows).T, strict=True):
            columns[key] = [f"{angle:.9f}" for angle in angles]
    for key in _DECIMALS:
        if key in rows[0]:  # a layout that is saved before its check has none
            columns[key] = [_figure_text(row, key) for row in rows]
    for key in MODE_COLUMNS:
        if key in rows[0]:
            columns[key] = [as_text(row[key]) for row in rows]
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def layout_geojson(farm: Farm, rows: Rows, cables: Mapping[str, Any] | None = None) -> str:
    """Return the turbines, and after them any substations and cables. `kind` then tells them apart."""
    records = with_hubs(farm, applicable(farm, rows))
    others = [feature for features in _other_features(farm, cables).values() for feature in features]
    if others:
        records = [*({**row, "kind": "turbine"} for row in records), *(each.attributes for each in others)]
    return features_geojson(
        [*shapely.points(degrees_of(farm, rows)), *(each.shape for each in others)], records
    )


def _other_features(farm: Farm, cables: Mapping[str, Any] | None) -> dict[str, list[Feature]]:
    """Return the substations and the cables on WGS 84, by their kind."""
    if not cables:
        return {}
    system, by_kind = WorkingSystem.of(farm.site), {}
    for kind, features in zip(("substation", "cable"), cable_features(farm, cables), strict=True):
        shapes = shapely.transform([each.shape for each in features], system.degrees) if features else []
        pairs = zip(shapes, features, strict=True)
        by_kind[kind] = [Feature(shape, {**each.attributes, "kind": kind}) for shape, each in pairs]
    return by_kind


def layout_kml(farm: Farm, rows: Rows, cables: Mapping[str, Any] | None = None) -> str:
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add_child(root, "Document")
    _add_child(document, "name", farm.name)
    places = degrees_of(farm, rows).tolist()
    for row, place in zip(with_hubs(farm, applicable(farm, rows)), places, strict=True):
        values = {"turbine": row["turbine"]}
        if "hub_height" in row:
            values["hub_height"] = _hub_text(row)
        values |= {key: _figure_text(row, key) for key in _DECIMALS if key in row}
        values |= {key: row[key] for key in MODE_COLUMNS if key in row}
        _add_placemark(document, row["name"], values, shapely.Point(place))
    for kind, features in _other_features(farm, cables).items():
        folder = _add_child(document, "Folder")
        _add_child(folder, "name", f"{kind.capitalize()}s")
        for feature in features:
            values = {
                key: str(round(value, 3) if isinstance(value, float) else value)
                for key, value in feature.attributes.items()
            }
            name = values.pop("name", None) or f"{values['from']} to {values['to']}"
            _add_placemark(folder, name, values, feature.shape)
    ElementTree.indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_placemark(
    parent: ElementTree.Element, name: str, values: Mapping[str, str], shape: shapely.Geometry
) -> None:
    mark = _add_child(parent, "Placemark")
    _add_child(mark, "name", name)
    data = _add_child(mark, "ExtendedData")
    for key, value in values.items():
        _add_child(_add_child(data, "Data", name=key), "value", value)
    geometry = _add_child(mark, shape.geom_type)
    if shape.geom_type == "LineString":
        _add_child(geometry, "tessellate", "1")  # so that it follows the ground
    _add_child(geometry, "coordinates", " ".join(f"{x:.12f},{y:.12f}" for x, y in shape.coords))


def _add_child(parent: ElementTree.Element, tag: str, text: str = "", **keys: str) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag, keys)
    element.text = text.replace("\ufffe", "").replace("\uffff", "")  # XML forbids these two
    return element


def with_hubs(farm: Farm, rows: Rows) -> Rows:
    """Where turbines have hubs of their own, turn `nrel_5MW at 140 m` into a type and a `hub_height`."""
    offered = (farm.catalogue.main, *farm.catalogue.named.values())
    types = {turbine.name: (turbine.name, turbine.hub_height_m) for turbine in offered}
    in_use = {*(row["turbine"] for row in rows), *(turbine.name for turbine in farm.turbines)}
    others = {name: split_hub(name) for name in in_use if name not in types}
    if not any(hub_m for _, hub_m in others.values()):
        return rows
    keys = {name: {"turbine": kind, "hub_height": hub_m} for name, (kind, hub_m) in (types | others).items()}
    return [{**row, **keys[row["turbine"]]} for row in rows]


def _figure_text(row: Mapping[str, Any], key: str) -> str:
    return "" if row[key] is None else f"{row[key]:z.{_DECIMALS[key]}f}"


def _hub_text(row: Mapping[str, Any]) -> str:
    return f"{row['hub_height']:g}" if row["hub_height"] else ""


def degrees_of(farm: Farm, rows: Rows) -> Floats:
    """Return the turbines' longitude and latitude (n, 2) on WGS 84. The farm's system must be known."""
    return WorkingSystem.of(farm.site).degrees(np.array([(row["x"], row["y"]) for row in rows]))
