"""Parse the values that limits are typed in: levels, sound powers, classes, slopes and the weather."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator

from windscout.farm.limits import CLASSES
from windscout.formats.documents.farm_values import DEGREES, parse_intensity, parse_quantity
from windscout.formats.documents.validation import fault
from windscout.formats.files.wording import quoted
from windscout.formats.tables.columns import DECIBELS, METRES_PER_SECOND, key_of, units

_USUAL_IREF = (0.05, 0.3)
_WIND_CLASSES = "I123 -"  # what precedes the turbulence class in `IIB`


def number_in(known: Mapping[str, float], what: str, example: str) -> BeforeValidator:
    """Return a validator for a number that may be followed by one of these units."""
    return BeforeValidator(lambda value: parse_quantity(value, known, what, f"Write it like {example}.")[0])


def _sound_power(value: Any) -> tuple[float, ...]:
    remedy = "Give dB(A): one figure like 106, or eight octaves from 63 Hz to 8 kHz in brackets."
    items = value if isinstance(value, list) else [value]
    if len(items) not in (1, 8):
        raise fault(f"there are {len(items)} levels", remedy)
    return tuple(parse_quantity(item, DECIBELS, "a sound power", remedy)[0] for item in items)


def _turbine_class(value: Any) -> float:
    remedy = "Give A+, A, B or C, or a reference intensity like 0.15."
    letter = str(value).upper().removeprefix("IEC").lstrip(_WIND_CLASSES).strip()
    if letter in CLASSES:
        return CLASSES[letter]
    iref = parse_intensity(value, "a turbulence class", remedy)
    if not _USUAL_IREF[0] <= iref <= _USUAL_IREF[1]:
        raise fault(f"{quoted(value)} is not a turbulence class", remedy)
    return iref


def _ground(value: Any) -> float | None:
    if key_of(str(value)) == "interim":
        return None
    remedy = "Give 0 for water or paving up to 1 for fields, or `interim` for the German interim method."
    factor, _ = parse_quantity(value, {}, "a ground factor", remedy)
    if not 0 <= factor <= 1:
        raise fault(f"{quoted(value)} is not a ground factor", remedy)
    return factor


def _humidity_percent(value: Any) -> float:
    remedy = "Give percent, from 5 to 100, like 70."
    percent, _ = parse_quantity(value, {"percent": 1}, "a relative humidity", remedy)
    if not 5 <= percent <= 100:
        raise fault(f"{quoted(value)} is not a relative humidity", remedy)
    return percent


def _slope_deg(value: Any) -> float:
    remedy = "Write it like 10deg or 17%, above 0 and below 90°."
    number, unit = parse_quantity(value, DEGREES | {"percent": 1}, "a slope", remedy)
    if not unit:
        cause = f"the slope {quoted(value)} has no unit, and 10° is 17.6%"
        raise fault(cause, f"Write {number:g}deg or {number:g}%.")
    slope_deg = math.degrees(math.atan(number / 100)) if unit == "percent" else number
    if not 0 < slope_deg < 90:
        raise fault(f"{quoted(value)} is not a slope", remedy)
    return slope_deg


Decibels = Annotated[float, number_in(DECIBELS, "a level", "45 or 45.4")]
Hours = Annotated[float, number_in(units({"h hour hours": 1}), "a number of hours", "8 or 7.5")]
Minutes = Annotated[float, number_in(units({"min minute minutes": 1}), "a number of minutes", "30")]
Celsius = Annotated[float, number_in(units({"C °C": 1}), "a temperature in °C", "10 or -5")]
Speed = Annotated[float, number_in(METRES_PER_SECOND, "a wind speed", "7.5, in m/s")]
Latitude = Annotated[
    float, number_in(DEGREES | units({"N °N": 1, "S °S": -1}), "a latitude", "52.5, or -33.9 in the south")
]
SoundPower = Annotated[tuple[float, ...], PlainValidator(_sound_power)]  # one figure, or eight
TurbineClass = Annotated[float, PlainValidator(_turbine_class)]  # as its reference intensity
Ground = Annotated[float | None, PlainValidator(_ground)]
Humidity = Annotated[float, PlainValidator(_humidity_percent)]
Slope = Annotated[float, PlainValidator(_slope_deg)]
