"""Sort the tables of a WAsP or WindFarmer file into modes, and find the sound power of each."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from windscout.farm.turbine import NORMAL, OFF, total_dba
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import number_repeats, printable
from windscout.formats.turbine.sound import POSSIBLE_DBA, TOLERANCE_DB
from windscout.formats.turbine.wtg_values import find_number, find_text, to_number

_OCTAVES = ("DB63", "DB125", "DB250", "DB500", "DB1K", "DB2K", "DB4K", "DB8K")
_LEVEL = re.compile(r"(\d{2,3}(?:[.,]\d+)?) ?dB(?: ?\(A\)|A)?", re.IGNORECASE)
_DENSITY = re.compile(
    r"((air )?density|rho)\W{0,3}[01][.,]\d+( ?kg/m\S*)?|[01][.,]\d+ ?kg/m\S*", re.IGNORECASE
)
_LONGEST_NAME = 40


@dataclass
class ModeTables:
    """The tables of one mode, which differ in air density."""

    label: str  # as the file has it
    numbers: list[int]  # among the file's tables, from 0
    densities: list[float]
    level_dba: float | None


@dataclass(frozen=True)
class StatedSound:
    """A sound power as a file states it, and what a user of it should know."""

    levels_dba: tuple[float, ...]  # one, or eight octaves
    caveats: tuple[str, ...] = ()


def sort_into_modes(tables: list[Element], place: Place) -> dict[str, ModeTables]:
    """Return a file's modes by name. The first is its default, or else the one that it begins with."""
    labelled: dict[str | float | None, ModeTables] = {}
    for number, table in enumerate(tables):
        label = _DENSITY.sub("", printable(find_text(table, "NoiseMode") or find_text(table, "Comments")))
        level_dba = _possible_dba(find_text(table, "MaximumNoiseLevel"))
        mode = labelled.setdefault(label or level_dba, ModeTables(label, [], [], level_dba))
        mode.numbers.append(number)
        mode.densities.append(find_number(table, "AirDensity", place, 1.225))
        mode.level_dba = max(filter(None, (mode.level_dba, level_dba)), default=None)
    modes: list[ModeTables] = []
    for mode in labelled.values():
        # Remarks may change from one density to the next without making a new mode.
        if same := next((other for other in modes if _continues(other, mode)), None):
            same.numbers += mode.numbers
            same.densities += mode.densities
        else:
            modes.append(mode)
    modes.sort(key=lambda mode: not any(is_default(tables[number]) for number in mode.numbers))
    names = number_repeats([NORMAL, OFF, *map(_name, modes)])[2:]
    return dict(zip(names, modes, strict=True))


def is_default(table: Element) -> bool:
    return find_text(table, "IsDefault").lower() == "true"


def _continues(earlier: ModeTables, later: ModeTables) -> bool:
    return later.level_dba in (earlier.level_dba, None) and set(earlier.densities).isdisjoint(later.densities)


def _name(mode: ModeTables) -> str:
    """Return `Mode 2` for `Mode 2, 104.5 dB(A)`. A mode without words goes by its level."""
    words = _LEVEL.sub("", mode.label).replace("()", "").strip(" ,;:|-") or mode.label.strip(" ,;:|-")
    if not words:
        return f"{mode.level_dba:g} dB(A)" if mode.level_dba else f"table {mode.numbers[0] + 1}"
    return words[:_LONGEST_NAME].strip()


def _possible_dba(text: str) -> float | None:
    """Return a level, or None for what stands in for an unknown one, such as 0 and -99999."""
    level_dba = to_number(text)
    return level_dba if POSSIBLE_DBA[0] <= level_dba <= POSSIBLE_DBA[1] else None


def find_sound(root: Element, mode: ModeTables, is_first: bool) -> StatedSound | None:
    """Return a mode's sound power. WindFarmer lists those apart; the level in a mode's name picks one."""
    if mode.level_dba:
        return StatedSound((mode.level_dba,))
    entries = root.findall(".//{*}TurbineNoise")
    if named := _LEVEL.search(mode.label):
        level_dba = to_number(named[1])
        entries = [
            e for e in entries if abs(to_number(find_text(e, "ReferenceNoiseLevel")) - level_dba) < 0.06
        ]
    elif not is_first:
        return None
    return _read_windfarmer_sound(entries[0]) if len(entries) == 1 else None


def _read_windfarmer_sound(entry: Element) -> StatedSound | None:
    stated_dba = _possible_dba(find_text(entry, "ReferenceNoiseLevel"))
    octaves_dba = np.array([to_number(find_text(entry, name)) for name in _OCTAVES])
    caveats = []
    if find_text(entry, "IsNoiseSpecifiedInOctaveBands").lower() == "true":
        if not (octaves_dba.min() >= 0 and POSSIBLE_DBA[0] <= octaves_dba.max() <= POSSIBLE_DBA[1]):
            return None
        levels_dba = tuple(octaves_dba.tolist())
        if stated_dba and abs(total_dba(octaves_dba) - stated_dba) >= TOLERANCE_DB:
            sums = f"the octaves sum to {total_dba(octaves_dba):.1f} dB(A), not to the stated {stated_dba:g}"
            caveats.append(f"{sums}; the octaves are used")
    elif stated_dba:
        levels_dba = (stated_dba,)
    else:
        return None
    rises_db = [to_number(rise.text or "") for rise in entry.findall(".//{*}NoiseDifference")]
    if rise_db := max((rise for rise in rises_db if rise > 0), default=0):
        at_ms = to_number(find_text(entry, "ReferenceWindSpeed"))
        caveats.append(
            f"the sound power is that at the reference speed of {at_ms:g} m/s, though the file adds up to"
            f" {rise_db:.1f} dB at others. Give the loudest as `sound_power`"
        )
    if find_text(entry, "DoesTurbineProduceTonalNoise").lower() == "true":
        caveats.append("the file's penalty for tonal noise is not used. Add it to `limits.noise.margin`")
    return StatedSound(levels_dba, tuple(caveats))
