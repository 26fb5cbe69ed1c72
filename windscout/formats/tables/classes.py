"""Parse speeds and directions that are written as classes: `4-5`, `> 25`, `calm`, `345°-15°`."""

import math
import re
from collections.abc import Sequence

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.tables.columns import METRES_PER_SECOND, key_of

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_SIGNED = r"(-?\d+(?:[.,]\d+)?)"
_UNIT = re.compile(
    r"(?<![a-z])((?:m|ft|cm)/s(?:ec)?|(?:km|mi)/hr?|kmh|km?ph|mph|knots?|kts?|kn)(?![a-z])", re.IGNORECASE
)
_NOISE = re.compile(r"^'|^(ws|speed|wd|dir|u|v)[ _=]*(?=[\d<>≤≥(\[])|°|º|\bdeg\b|[\[\]()]", re.IGNORECASE)
_BETWEEN = re.compile(rf"{_SIGNED}\s*(?:[-–—]\s*<?|to|bis|\.\.+|, |;|<=?\s*[a-z]*\s*<=?)\s*{_NUMBER}")
_BELOW = re.compile(rf"(?:<=?|≤|under|below)\s*{_NUMBER}")
_ABOVE = re.compile(rf"(?:>=?|≥|over|above)\s*{_NUMBER}|{_NUMBER}\s*(?:\+|and over|(?:-|,)\s*inf)")


def is_calm(label: str) -> bool:
    return key_of(label).startswith(("calm", "windstille"))


def bounds(label: str) -> tuple[float, float] | None:
    """Return a class's two ends, or None for other text. A number's are equal; an open end is infinite."""
    if is_calm(label):
        return 0, 0
    text = _NOISE.sub("", _UNIT.sub("", label).strip()).strip().lower()
    for pattern in (_SIGNED, _BETWEEN, _BELOW, _ABOVE):
        if parts := re.fullmatch(pattern, text):
            ends = [float(part.replace(",", ".")) for part in parts.groups() if part]
            return (0 if pattern is _BELOW else ends[0], math.inf if pattern is _ABOVE else ends[-1])
    return None


def speed_unit(texts: Sequence[str]) -> float | None:
    """Return the factor to m/s of the first unit of speed that these texts name, if any."""
    found = next(filter(None, map(_UNIT.search, texts)), None)
    return METRES_PER_SECOND[key_of(found[1])] if found else None


def class_speeds(labels: Sequence[str]) -> Floats:
    """Return the middle of each class, or NaN. An open class is taken to be as wide as the one below it."""
    ends = {label: bounds(label) or (math.nan, math.nan) for label in set(labels)}
    closed = sorted((low, high) for low, high in ends.values() if math.isfinite(high))
    width = closed[-1][1] - closed[-1][0] if closed else 0
    # `<1, <2, <3` names the upper edges of classes that follow each other.
    tops = sorted(high for low, high in set(closed) if low == 0 < high)
    floors = dict(zip(tops[1:], tops, strict=False))

    def middle(low: float, high: float) -> float:
        if math.isinf(high):
            return low + (width - floors.get(width, 0)) / 2
        return ((low or floors.get(high, 0)) + high) / 2 if 0 <= low <= high else math.nan

    return np.array([middle(*ends[label]) for label in labels])


def class_direction_deg(label: str) -> float:
    """Return a sector's centre, or NaN. `345-15` runs clockwise through north."""
    ends = None if is_calm(label) else bounds(label)
    if ends is None or max(map(abs, ends)) > 360:
        return math.nan
    return ends[0] if ends[0] == ends[1] else (ends[0] + (ends[1] - ends[0]) % 360 / 2) % 360
