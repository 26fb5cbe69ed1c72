"""Read KML and KMZ. XML entities are refused, and links are never followed."""

import posixpath
import re
from collections.abc import Collection, Iterator
from typing import Any
from urllib.parse import unquote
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
from windscout.formats.files.wording import listed, quoted
from windscout.formats.gis import WGS84
from windscout.formats.gis.features import Features, leave_out_layers
from windscout.formats.gis.shapes import drawn_line, drawn_polygon

_EXPORT = "Save it again as KML."
_SCHEMA_HINT = re.compile(r'\sxsi:schemaLocation="[^"]*"')  # ArcGIS leaves its prefix undeclared


def read_kml(spec: FileSpec, reading: Reading, zipped: bool) -> Features:
    """Read the placemarks of the folder named by `layer`, or of all. Each has the attribute `folder`."""
    texts = _unzip(spec) if zipped else {"": reading.text(spec)}
    items = [item for text in texts.values() for item in _items(_parse_xml(text, spec))]
    if spec.layer:
        held = (folders for element, folders in items if _tag(element) == "Placemark")
        names = list(dict.fromkeys(name for folders in held for name in folders)) or [spec.file.stem]
        layer = pick_layer(names, spec.layer, spec.file)
        others = [folders[-1] for _, folders in items if folders and layer not in folders]
        leave_out_layers(dict.fromkeys(others), layer, spec, reading)
        items = [(element, folders) for element, folders in items if layer in (folders or names)]
    _leave_out_unread([element for element, _ in items], texts, Place(spec.file), reading)
    marks = [(element, folders) for element, folders in items if _tag(element) == "Placemark"]
    shapes = []
    for number, (mark, _) in enumerate(marks, 1):
        try:
            shapes.append(shapely.GeometryCollection(list(_shapes(mark))))
        except (ValueError, IndexError, RecursionError):
            cause = f"the coordinates of placemark {number} are not longitude,latitude pairs"
            raise spec.error(cause, _EXPORT) from None
    return Features.of(spec.file, shapes, [_record(*mark) for mark in marks], WGS84)


def _unzip(spec: FileSpec) -> dict[str, str]:
    """Return the text of every KML file in the archive, by its name."""
    with open_zip(spec.file, "a KMZ file") as archive:
        names = [name for name in members(archive) if name.lower().endswith(".kml")]
        return {name: decode(archive.read(name), spec.file) for name in names}


def _leave_out_unread(items: list[Element], packed: Collection[str], place: Place, reading: Reading) -> None:
    """Account for links and pictures. A link to one of the files `packed` in a KMZ is read all the same."""
    inside = {posixpath.dirname(name) for name in packed}
    links = [item.findtext(".//{*}href", "") for item in items if _tag(item) == "NetworkLink"]
    links = [unquote(link.strip()).replace("\\", "/") for link in links]
    unread = [
        link
        for link in links
        if not any(posixpath.normpath(posixpath.join(folder, link)) in packed for folder in inside)
    ]
    if unread:
        what = f"links to other files were not followed: {listed(map(quoted, unread))}"
        reading.leave_out(place, f"{what}; name those files in the farm file too", matters=True)
    if names := [item.findtext("{*}name", "") for item in items if _tag(item) == "GroundOverlay"]:
        what = f"pictures on the ground have no shapes, and were not read: {listed(map(quoted, names))}"
        reading.leave_out(place, what, matters=True)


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


def _items(root: Element) -> Iterator[tuple[Element, tuple[str, ...]]]:
    """Yield each placemark, link and picture with the names of its folders, the outermost first."""
    waiting: list[tuple[Element, tuple[str, ...]]] = [(root, ())]
    while waiting:
        element, folders = waiting.pop()
        if _tag(element) in ("Placemark", "NetworkLink", "GroundOverlay"):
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
        if _tag(element) in ("MultiGeometry", "MultiTrack"):
            yield from _shapes(element)
        elif _tag(element) in ("Point", "LineString"):
            yield drawn_line(_xy(element.find("{*}coordinates")))
        elif _tag(element) == "LinearRing":
            yield drawn_polygon([_xy(element.find("{*}coordinates"))])
        elif _tag(element) == "Polygon":
            holes = element.findall("{*}innerBoundaryIs//{*}coordinates")
            outline = element.find("{*}outerBoundaryIs//{*}coordinates")
            yield drawn_polygon([_xy(ring) for ring in (outline, *holes)])
        elif _tag(element) == "Track":  # from a GPS receiver
            positions = [(coord.text or "").split()[:2] for coord in element.iterfind("{*}coord")]
            yield drawn_line(np.array(list(filter(None, positions)), dtype=float))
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
