"""Parse the values typed in a farm file: lengths, angles, percentages, durations and points."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator

from windscout.farm.lengths import Length
from windscout.formats.documents import commas
from windscout.formats.documents.durations import parse_duration_s
from windscout.formats.documents.validation import fault
from windscout.formats.files.wording import choices, quoted
from windscout.formats.tables.columns import METRES, key_of, units

LARGEST_COORDINATE_M = 1e9
DEGREES = units({"° degree degrees": 1})

_UNIT = r"[A-Za-z%°]*(?:/s| ?\(A\))?"
_QUANTITY = re.compile(rf"\s*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)\s*\*?\s*({_UNIT})\s*")


def parse_quantity(value: Any, known: Mapping[str, float], what: str, remedy: str) -> tuple[float, str]:
    """Return a number times its unit's factor, and the unit. `known` holds the allowed units' factors."""
    if isinstance(value, str) and re.search(r"\d,\d", value):
        raise fault(f"{quoted(value)} is not {what}, as it has a comma", commas.REMEDY)
    parts = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    unit = key_of(parts[2]) if parts else ""
    if not parts or (unit and unit not in known) or not math.isfinite(float(parts[1])):
        raise fault(f"{'an empty value' if value is None else quoted(value)} is not {what}", remedy)
    return float(parts[1]) * known.get(unit, 1), unit


def _length(value: Any) -> Length:
    sizes = {"m": 0.0, "d": 0.0, "h": 0.0}
    remedy = "Give metres (250), rotor diameters (2.5D) or tip heights (1.1H), from 0 up."
    for item in value if isinstance(value, list) and value else [value]:
        size, unit = parse_quantity(item, METRES | {"d": 1, "h": 1}, "a length", remedy)
        if not 0 <= size <= 1e7:
            raise fault(f"{quoted(item)} is not a length", remedy)
        kind = unit if unit in sizes else "m"
        sizes[kind] = max(sizes[kind], size)
    return Length(sizes["m"], sizes["d"], sizes["h"])


def _metres(value: Any) -> float:
    return parse_quantity(value, METRES, "a number of metres", "Write it like 90 or 90.5.")[0]


def _degrees(value: Any) -> float:
    return parse_quantity(value, DEGREES, "an angle", "Give degrees, clockwise from north.")[0]


def _step_deg(value: Any) -> float | None:
    if isinstance(value, str) and value.lower() == "given":
        return None
    remedy = "Give a whole part of 360°, from 0.1 to 90."
    step_deg, _ = parse_quantity(value, DEGREES, "a step in degrees or `given`", remedy)
    if not 0.1 <= step_deg <= 90 or abs(360 / step_deg - round(360 / step_deg)) > 0.01:
        raise fault(f"{quoted(value)} is not a step round the compass", remedy)
    return step_deg


def parse_intensity(value: Any, what: str, remedy: str) -> float:
    """Return a turbulence intensity as a fraction. A bare number of 1 or more can only be percent."""
    number, unit = parse_quantity(value, {"percent": 1}, what, remedy)
    return number / 100 if unit or number >= 1 else number


def _turbulence(value: Any) -> float:
    remedy = "Write it like 0.06 or 6%, up to 50%."
    fraction = parse_intensity(value, "a turbulence intensity", remedy)
    if not 0 <= fraction <= 0.5:
        raise fault(f"{quoted(value)} is not a turbulence intensity", remedy)
    return fraction


def _percent(value: Any) -> float:
    remedy = "Write it like 3 or 2.5%, from 0 to below 100."
    percent, _ = parse_quantity(value, {"percent": 1}, "a percentage", remedy)
    if not 0 <= percent < 100:
        raise fault(f"{quoted(value)} is not a percentage that can be meant here", remedy)
    return percent


def _duration_s(value: Any) -> float:
    try:
        return parse_duration_s(value)
    except ValueError:
        raise fault(
            f"{quoted(value)} is not a duration above zero", "Write it like 90s, 2min or 1.5h."
        ) from None


def _format_number(value: Any) -> None:
    if value not in ("1", "1.0"):
        raise fault("only format 1 is supported", "Use a newer windscout.")


def _point(value: Any) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise fault(f"{quoted(value)} is not a point", "Write [x, y], without commas inside the numbers.")
    x_m, y_m = map(_metres, value)
    if max(abs(x_m), abs(y_m)) > LARGEST_COORDINATE_M:
        raise fault(f"{quoted(value)} is not on Earth", "Give metres east and north.")
    return x_m, y_m


def one_of(*words: str) -> BeforeValidator:
    """Return a validator that accepts these words in any letter case."""

    def check(value: Any) -> str:
        for word in words:
            if key_of(str(value)) == key_of(word):
                return word
        raise fault(f"{quoted(value)} is not known", choices(str(value), words))

    return BeforeValidator(check)


FormatNumber = Annotated[None, PlainValidator(_format_number)]
AnyLength = Annotated[Length, PlainValidator(_length)]
Metres = Annotated[float, BeforeValidator(_metres)]
Degrees = Annotated[float, PlainValidator(_degrees)]
Step = Annotated[float | None, PlainValidator(_step_deg)]
Turbulence = Annotated[float, PlainValidator(_turbulence)]
Percent = Annotated[float, PlainValidator(_percent)]
Seconds = Annotated[float, PlainValidator(_duration_s)]
Point = Annotated[tuple[float, float], PlainValidator(_point)]
