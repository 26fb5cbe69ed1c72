"""Read the turbine files of WAsP (.wtg) and WindFarmer (.trbx).

The two use the same names. WAsP gives its values as attributes, and WindFarmer as elements.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from windscout.farm.errors import InputError
from windscout.farm.turbine import Turbine
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, quoted
from windscout.formats.turbine.curves import BY_DENSITY, Curve, carry_reduction, clip_curve, tidy_curve
from windscout.formats.turbine.wtg_modes import (
    ModeTables,
    StatedSound,
    find_sound,
    is_default,
    sort_into_modes,
)
from windscout.formats.turbine.wtg_values import find_number, parse_number, tag_of, values_in

PROGRAMS = {".wtg": "WAsP", ".trbx": "WindFarmer"}

_POINT = ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
_SOUND = ("NoiseMode", "MaximumNoiseLevel", "TurbineNoiseList")
_USED = (*_POINT, *_SOUND, "RotorDiameter", "AirDensity", "LowSpeedCutIn", "HighSpeedCutOut", "IsDefault")
_MOST_TABLES = 2_000
_HEIGHTS = ("SelectedHeight", "SuggestedHeights")
_LABELS = re.compile(r".*(name|date|uri|version|checksum)|comments|description|model|data(source|status)")


@dataclass(frozen=True)
class FileMode:
    """A turbine as it runs in one of its file's modes."""

    turbine: Turbine
    name: str = ""
    sound: StatedSound | None = None


def read_wtg(
    spec: FileSpec, reading: Reading, hub_height_m: float | None, air_density: float
) -> tuple[list[FileMode], str]:
    """Return each mode from its table nearest to the site's air density, and words on what was read."""
    place, program = Place(spec.file), PROGRAMS[spec.suffix]
    root = _parse_xml(reading.text(spec), place, program)
    tables = root.findall(".//{*}PerformanceTable")
    if not tables:
        raise place.error("there is no PerformanceTable", f"Give a turbine file as {program} saves it.")
    if len(tables) > _MOST_TABLES:
        raise place.error(
            f"{len(tables):,} tables are more than the limit of {_MOST_TABLES:,}", "Save fewer."
        )
    hub_m = hub_height_m or _suggested_height_m(root, spec, reading)
    diameter_m = find_number(root, "RotorDiameter", place)
    by_name = sort_into_modes(tables, place)
    modes, chosen, carried = [], [], []
    for name, found in _read_curves(tables, by_name, air_density, place, reading):
        curve, mode, is_first = found.curve, by_name[name], name == next(iter(by_name))
        columns = (curve.speed_ms, curve.power_w, curve.thrust)
        turbine = Turbine(spec.file.stem, diameter_m, hub_m, *columns, found.density)
        sound = find_sound(root, mode, is_first)
        modes.append(FileMode(turbine, "" if is_first and not mode.label else name, sound))
        chosen.append(found.number + 1)
        if found.density not in mode.densities:
            carried.append(quoted(name))
    words = f"A {program} file"
    if len(tables) > 1:
        words += f" with {len(tables)} tables; number {chosen[0]} is {BY_DENSITY}"
    if len(modes) > 1:
        words += f" in the normal mode, the first of {len(modes)}"
    if len(tables) > len(chosen):
        used_words = f"number {chosen[0]} is" if len(chosen) == 1 else f"numbers {listed(chosen)} are"
        reading.leave_out(place, f"of {len(tables)} tables only {used_words} used")
    words += "." if hub_height_m else ". The hub height is the one that it suggests."
    used = {name.lower() for name in (*_USED, *(() if hub_height_m else _HEIGHTS))}
    if idle := dict.fromkeys(_idle_parts(root, used)):
        reading.leave_out(place, f"these parts are not used: {listed(map(quoted, idle))}")
    if carried:
        words += f" Without a table at that density, {listed(carried)} keep their share of the normal curve."
    return modes, words


class _Found(NamedTuple):
    curve: Curve
    density: float
    number: int  # of its table, from 0


def _read_curves(
    tables: list[Element], by_name: dict[str, ModeTables], air_density: float, place: Place, reading: Reading
) -> Iterator[tuple[str, _Found]]:
    """Yield each mode's name and curve. A fault in a reduced mode costs only that mode."""

    def read(mode: ModeTables, near: float) -> _Found:
        number, density = _choose_table(tables, mode, near, place, reading)
        return _Found(_read_curve(tables[number], place, reading), density, number)

    (name, normal), *others = by_name.items()
    first = read(normal, air_density)
    yield name, first
    for name, mode in others:
        try:
            found = read(mode, air_density)
            if found.density != first.density and found.density in normal.densities:
                # FLORIS's correction is kinder than a maker's, and would let a reduced mode gain energy.
                alike = read(normal, found.density).curve
                curve = carry_reduction(found.curve, alike, first.curve, first.density / found.density)
                found = _Found(curve, first.density, found.number)
        except InputError as error:
            reading.leave_out(place, f"the mode {quoted(name)} is not used: {error.cause}", matters=True)
        else:
            yield name, found


def _choose_table(
    tables: list[Element], mode: ModeTables, air_density: float, place: Place, reading: Reading
) -> tuple[int, float]:
    """Return the index and the density of a mode's nearest table. Of equals, the default or the first."""
    densities = np.array(mode.densities)
    density = float(densities[np.abs(densities - air_density).round(9).argmin()])
    if not 0.5 <= density <= 2:
        raise place.error(f"{density:g} is not an air density", "Give AirDensity in kg/m³.")
    alike = [mode.numbers[i] for i in np.flatnonzero(densities == density)]
    defaults = [number for number in alike if is_default(tables[number])]
    if len(alike) > 1:
        which = "the file's default" if defaults else "the first"
        text = f"{len(alike)} tables hold at {density:g} kg/m³, such as noise modes; {which} is used"
        reading.warn(place, f"{text} ({quoted(mode.label)})" if mode.label else text)
    return (defaults or alike)[0], density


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


def _read_curve(table: Element, place: Place, reading: Reading) -> Curve:
    rows = [
        [find_number(point, name, place) for name in _POINT] for point in table.findall(".//{*}DataPoint")
    ]
    curve = tidy_curve(Curve(*np.reshape(rows, (-1, 3)).T), lambda _: place, reading)
    cut_in_ms = find_number(table, "LowSpeedCutIn", place, 0)
    cut_out_ms = find_number(table, "HighSpeedCutOut", place, 0) or math.inf
    return clip_curve(curve, cut_in_ms, cut_out_ms, place, reading)


def _suggested_height_m(root: Element, spec: FileSpec, reading: Reading) -> float:
    place = Place(spec.file)
    if selected_m := find_number(root, "SelectedHeight", place, 0):
        return selected_m
    texts = [height.text or "" for height in root.findall(".//{*}SuggestedHeights/*")]
    heights_m = [m for text in texts if text.strip() and (m := parse_number(text, "Height", place))]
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
            if not is_idle(tag_of(child)):
                continue
            values = list(values_in(child))
            if any(key in used for key, _ in values):
                holders.append(child)
            elif any(text and is_idle(key) for key, text in values):
                yield tag_of(child)
