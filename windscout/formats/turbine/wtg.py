"""Read WAsP turbine files (.wtg)."""

import math
import re
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from windscout.farm.turbine import Turbine
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, printable, quoted
from windscout.formats.turbine.curves import Curve, clip_curve, tidy_curve


def read_wtg(
    spec: FileSpec, reading: Reading, hub_height_m: float | None, air_density: float
) -> tuple[Turbine, str]:
    """Return the turbine from the table nearest to the site's air density, and words on what was read."""
    place = Place(spec.file)
    root = _parse_xml(reading.text(spec), place)
    tables = root.findall(".//{*}PerformanceTable")
    if not tables:
        raise place.error("there is no PerformanceTable", "Give a turbine file as WAsP saves it.")
    densities = np.array([_number(table, "AirDensity", place, 1.225) for table in tables])
    chosen = int(np.abs(densities - air_density).round(9).argmin())
    density = float(densities[chosen])
    if not 0.5 <= density <= 2:
        raise place.error(f"{density:g} is not an air density", "Give AirDensity in kg/m³.")
    words = "A WAsP file"
    if len(tables) > 1:
        words += f" with {len(tables)} tables; number {chosen + 1} is nearest to the site's air density"
    if (alike := int((densities == density).sum())) > 1:
        mode = printable(tables[chosen].findtext("{*}Comments") or "")
        text = f"{alike} tables hold at {density:g} kg/m³, such as noise modes; the first is used"
        reading.warn(place, f"{text} ({quoted(mode)})" if mode else text)
    curve = _read_curve(tables[chosen], place, reading)
    hub_m = hub_height_m or _suggested_height_m(root, spec, reading)
    words += "." if hub_height_m else ". The hub height is the one that it suggests."
    diameter_m = _number(root, "RotorDiameter", place)
    turbine = Turbine(spec.file.stem, diameter_m, hub_m, curve.speed_ms, curve.power_w, curve.thrust, density)
    return turbine, words


def _parse_xml(text: str, place: Place) -> Element:
    # The text is decoded already, whatever its declaration says.
    text = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text)
    try:
        return ElementTree.fromstring(text)
    except DefusedXmlException:
        raise place.error("XML entities are not read", "Remove the DOCTYPE.") from None
    except ElementTree.ParseError as error:
        raise Place(place.file, error.position[0]).error(
            f"this is not valid XML: {str(error).split(':')[0]}", "Give a turbine file as WAsP saves it."
        ) from None


def _number(element: Element, name: str, place: Place, default: float | None = None) -> float:
    text = next((text for key, text in element.items() if key.lower() == name.lower()), "").strip()
    if not text and default is not None:
        return default
    if not text:
        raise place.error(f"a {element.tag} has no {name}", "Add it.")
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
    names = ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
    rows = [[_number(point, name, place) for name in names] for point in table.findall(".//{*}DataPoint")]
    curve = tidy_curve(Curve(*np.reshape(rows, (-1, 3)).T), lambda _: place, reading)
    strategy = table.find("{*}StartStopStrategy")
    if strategy is None:
        return curve
    cut_in_ms = _number(strategy, "LowSpeedCutIn", place, 0)
    return clip_curve(curve, cut_in_ms, _number(strategy, "HighSpeedCutOut", place, 0) or math.inf, place)


def _suggested_height_m(root: Element, spec: FileSpec, reading: Reading) -> float:
    place = Place(spec.file)
    texts = [height.text or "" for height in root.findall(".//{*}SuggestedHeights/{*}Height")]
    heights_m = [m for text in texts if text.strip() and (m := _parse_number(text, "Height", place))]
    remedy = f"Write it as {{file: {spec.file.name}, hub_height: METRES}}"
    if not heights_m:
        raise spec.origin.error(f"{spec.file.name} suggests no hub height", f"{remedy}.")
    if len(set(heights_m)) > 1:
        suggested = listed(f"{height_m:g}" for height_m in heights_m)
        reading.warn(place, f"of the hub heights {suggested} m the first is used. {remedy} for another")
    return heights_m[0]
