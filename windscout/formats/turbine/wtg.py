"""Read the turbine files of WAsP (.wtg) and WindFarmer (.trbx).

The two use the same names. WAsP gives its values as attributes, and WindFarmer as elements.
"""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from windscout.farm.turbine import Turbine
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, printable, quoted
from windscout.formats.turbine.curves import BY_DENSITY, Curve, clip_curve, tidy_curve

PROGRAMS = {".wtg": "WAsP", ".trbx": "WindFarmer"}

_POINT = ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
_USED = (*_POINT, "RotorDiameter", "AirDensity", "LowSpeedCutIn", "HighSpeedCutOut", "IsDefault")
_HEIGHTS = ("SelectedHeight", "SuggestedHeights")
_LABELS = re.compile(r".*(name|date|uri|version|checksum)|comments|description|model|data(source|status)")


def read_wtg(
    spec: FileSpec, reading: Reading, hub_height_m: float | None, air_density: float
) -> tuple[Turbine, str]:
    """Return the turbine from the table nearest to the site's air density, and words on what was read."""
    place, program = Place(spec.file), PROGRAMS[spec.suffix]
    root = _parse_xml(reading.text(spec), place, program)
    tables = root.findall(".//{*}PerformanceTable")
    if not tables:
        raise place.error("there is no PerformanceTable", f"Give a turbine file as {program} saves it.")
    chosen, density = _choose_table(tables, air_density, place, reading)
    words = f"A {program} file"
    if len(tables) > 1:
        words += f" with {len(tables)} tables; number {chosen + 1} is {BY_DENSITY}"
        reading.leave_out(place, f"of {len(tables)} tables only number {chosen + 1} is used")
    curve = _read_curve(tables[chosen], place, reading)
    hub_m = hub_height_m or _suggested_height_m(root, spec, reading)
    words += "." if hub_height_m else ". The hub height is the one that it suggests."
    used = {name.lower() for name in (*_USED, *(() if hub_height_m else _HEIGHTS))}
    if idle := dict.fromkeys(_idle_parts(root, used)):
        reading.leave_out(place, f"these parts are not used: {listed(map(quoted, idle))}")
    diameter_m = _number(root, "RotorDiameter", place)
    turbine = Turbine(spec.file.stem, diameter_m, hub_m, curve.speed_ms, curve.power_w, curve.thrust, density)
    return turbine, words


def _parse_xml(text: str, place: Place, program: str) -> Element:
    # The text is decoded already, whatever its declaration says.
    text = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text)
    try:
        return ElementTree.fromstring(text)
    except DefusedXmlException:
        raise place.error("XML entities are not read", "Remove the DOCTYPE.") from None
    except ElementTree.ParseError as error:
        raise Place(place.file, error.position[0]).error(
            f"this is not valid XML: {str(error).split(':')[0]}",
            f"Give a turbine file as {program} saves it.",
        ) from None


def _choose_table(
    tables: list[Element], air_density: float, place: Place, reading: Reading
) -> tuple[int, float]:
    """Return the index and the density of the nearest table. Of equals, the default or the first is taken."""
    densities = np.array([_number(table, "AirDensity", place, 1.225) for table in tables])
    density = float(densities[np.abs(densities - air_density).round(9).argmin()])
    if not 0.5 <= density <= 2:
        raise place.error(f"{density:g} is not an air density", "Give AirDensity in kg/m³.")
    alike = np.flatnonzero(densities == density).tolist()
    defaults = [i for i in alike if _text(tables[i], "IsDefault").lower() == "true"]
    chosen = (defaults or alike)[0]
    if len(alike) > 1:
        mode = printable(_text(tables[chosen], "NoiseMode") or _text(tables[chosen], "Comments"))
        which = "the file's default" if defaults else "the first"
        text = f"{len(alike)} tables hold at {density:g} kg/m³, such as noise modes; {which} is used"
        reading.warn(place, f"{text} ({quoted(mode)})" if mode else text)
    return chosen, density


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _values(element: Element) -> Iterator[tuple[str, str]]:
    """Yield the name in lower case and the text of every attribute and element, from this one down."""
    for part in element.iter():
        yield _tag(part).lower(), (part.text or "").strip()
        yield from ((key.lower(), text.strip()) for key, text in part.items())


def _text(element: Element, name: str) -> str:
    return next((text for key, text in _values(element) if key == name.lower()), "")


def _number(element: Element, name: str, place: Place, default: float | None = None) -> float:
    text = _text(element, name)
    if not text and default is not None:
        return default
    if not text:
        raise place.error(f"a {_tag(element)} has no {name}", "Add it.")
    return _parse_number(text, name, place)


def _parse_number(text: str, name: str, place: Place) -> float:
    try:
        value = float(text.replace(",", "."))  # as some editors save it on a continental Windows
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise place.error(f"{name} is {quoted(text)}, not a number", "Write a plain number.")
    return value


def _read_curve(table: Element, place: Place, reading: Reading) -> Curve:
    rows = [[_number(point, name, place) for name in _POINT] for point in table.findall(".//{*}DataPoint")]
    curve = tidy_curve(Curve(*np.reshape(rows, (-1, 3)).T), lambda _: place, reading)
    cut_in_ms = _number(table, "LowSpeedCutIn", place, 0)
    cut_out_ms = _number(table, "HighSpeedCutOut", place, 0) or math.inf
    return clip_curve(curve, cut_in_ms, cut_out_ms, place, reading)


def _suggested_height_m(root: Element, spec: FileSpec, reading: Reading) -> float:
    place = Place(spec.file)
    if selected_m := _number(root, "SelectedHeight", place, 0):
        return selected_m
    texts = [height.text or "" for height in root.findall(".//{*}SuggestedHeights/*")]
    heights_m = [m for text in texts if text.strip() and (m := _parse_number(text, "Height", place))]
    remedy = f"Write it as {{file: {spec.file.name}, hub_height: METRES}}"
    if not heights_m:
        raise spec.origin.error(f"{spec.file.name} suggests no hub height", f"{remedy}.")
    if len(set(heights_m)) > 1:
        suggested = listed(f"{height_m:g}" for height_m in heights_m)
        reading.warn(place, f"of the hub heights {suggested} m the first is used. {remedy} for another")
    return heights_m[0]


def _idle_parts(root: Element, used: set[str]) -> Iterator[str]:
    """Yield the names of the outermost attributes and elements that hold values of which none is used."""

    def is_idle(name: str) -> bool:
        return name.lower() not in used and not _LABELS.fullmatch(name.lower()) and "}" not in name

    holders = [root]
    for element in holders:
        yield from (key for key, text in element.items() if text and is_idle(key))
        for child in element:
            if not is_idle(_tag(child)):
                continue
            values = list(_values(child))
            if any(key in used for key, _ in values):
                holders.append(child)
            elif any(text and is_idle(key) for key, text in values):
                yield _tag(child)
