"""Read KML and KMZ. XML entities are refused, and links are never followed."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import shapely
from defusedxml import ElementTree

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.formats.files.archives import members, open_zip
from windscout.formats.files.picking import pick_layer
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.text import decode
from windscout.formats.gis import WGS84
from windscout.formats.gis.features import Features
from windscout.formats.gis.shapes import drawn_line, drawn_polygon

_EXPORT = "Save it again as KML."
_SCHEMA_HINT = re.compile(r'\sxsi:schemaLocation="[^"]*"')  # ArcGIS leaves its prefix undeclared


def read_kml(spec: FileSpec, reading: Reading, zipped: bool) -> Features:
    """Read the placemarks of the folder named by `layer`, or of all. Each has the attribute `folder`."""
    texts = _unzip(spec) if zipped else [reading.text(spec)]
    roots = [_parse_xml(text, spec) for text in texts]
    if not zipped and any(root.find(".//{*}NetworkLink") is not None for root in roots):
        reading.warn(Place(spec.file), "links to other files were not followed")
    marks = [mark for root in roots for mark in _placemarks(root)]
    if spec.layer:
        names = list(dict.fromkeys(name for _, folders in marks for name in folders)) or [spec.file.stem]
        layer = pick_layer(names, spec.layer, spec.file)
        marks = [(mark, folders) for mark, folders in marks if layer in (folders or names)]
    shapes = []
    for number, (mark, _) in enumerate(marks, 1):
        try:
            shapes.append(shapely.GeometryCollection(list(_shapes(mark))))
        except (ValueError, IndexError, RecursionError):
            cause = f"the coordinates of placemark {number} are not longitude,latitude pairs"
            raise spec.error(cause, _EXPORT) from None
    return Features.of(spec.file, shapes, [_record(*mark) for mark in marks], WGS84)


def _unzip(spec: FileSpec) -> list[str]:
    with open_zip(spec.file, "a KMZ file") as archive:
        contents = [archive.read(name) for name in members(archive) if name.lower().endswith(".kml")]
    return [decode(raw, spec.file) for raw in contents]


def _parse_xml(text: str, spec: FileSpec) -> Element:
    try:
        root: Element = ElementTree.fromstring(_SCHEMA_HINT.sub("", text.lstrip()))
    except ParseError as error:
        raise InputError(spec.file, error.position[0], cause="this is not XML", remedy=_EXPORT) from None
    except ValueError:
        raise spec.error("XML entities are not read", _EXPORT) from None
    return root


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _placemarks(root: Element) -> Iterator[tuple[Element, tuple[str, ...]]]:
    """Yield each placemark with the names of the folders that hold it, the outermost first."""
    waiting: list[tuple[Element, tuple[str, ...]]] = [(root, ())]
    while waiting:
        element, folders = waiting.pop()
        if _tag(element) == "Placemark":
            yield element, folders
        elif _tag(element) in ("kml", "Document", "Folder"):
            name = element.findtext("{*}name", "").strip()
            waiting += [(child, (*folders[-40:], name) if name else folders) for child in reversed(element)]


def _record(mark: Element, folders: tuple[str, ...]) -> dict[str, Any]:
    record = {"Name": mark.findtext("{*}name"), "description": mark.findtext("{*}description")}
    record |= {data.get("name", ""): data.findtext("{*}value") for data in mark.iterfind(".//{*}Data")}
    record |= {data.get("name", ""): data.text for data in mark.iterfind(".//{*}SimpleData")}
    return record | {"folder": folders[-1] if folders else None}


def _shapes(parent: Element) -> Iterator[shapely.Geometry | None]:
    for element in parent:
        if _tag(element) == "MultiGeometry":
            yield from _shapes(element)
        elif _tag(element) in ("Point", "LineString"):
            yield drawn_line(_xy(element.find("{*}coordinates")))
        elif _tag(element) == "LinearRing":
            yield drawn_polygon([_xy(element.find("{*}coordinates"))])
        elif _tag(element) == "Polygon":
            holes = element.findall("{*}innerBoundaryIs//{*}coordinates")
            outline = element.find("{*}outerBoundaryIs//{*}coordinates")
            yield drawn_polygon([_xy(ring) for ring in (outline, *holes)])
        elif _tag(element) == "Model":  # a turbine drawn in 3D
            at = (element.findtext("{*}Location/{*}" + axis, "") for axis in ("longitude", "latitude"))
            yield shapely.Point(list(map(float, at)))


def _xy(coordinates: Element | None) -> Floats:
    text = "" if coordinates is None else coordinates.text or ""
    text = ",".join(map(str.strip, text.split(",")))  # only spaces away from commas divide positions
    positions = [position.rstrip(",").split(",") for position in text.split()]
    xy = np.array([(x, y) for x, y, *_ in positions], dtype=float).reshape(-1, 2)
    if max(map(len, positions), default=0) > 3 or not np.isfinite(xy).all():
        raise ValueError
    return xy
