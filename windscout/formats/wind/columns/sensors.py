"""Recognise columns by the names that loggers and weather models give them, such as `Spd80mN` or `u100`."""

import re
from dataclasses import dataclass

from windscout.formats.files.wording import listed
from windscout.formats.tables.columns import (
    METRES,
    METRES_PER_SECOND,
    PERCENT,
    Column,
    Heading,
    key_of,
    units,
)
from windscout.formats.tables.tables import Table
from windscout.formats.wind.columns.directions import DIRECTION
from windscout.formats.wind.columns.speeds import SPEED

_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+")
_NOT_A_MEAN = re.compile(
    r"(std|stdev|stddev|dev|deviation|sd|sig|sigma|max|maximum|minimum|gusts?|vert|vertical|count|flags?|qc|quality"
    r"|status|availability|dispersion|variance|error|shear|veer|waves?|swell|current|rotor|generator"
    r"|nacelle|yaw)|.+(std|max)|std.+|.*abweichung"
)
_HEIGHT = re.compile(
    r"(?<![\d.])(\d{1,3}(?:[.,]\d+)?)[ _]?((?i:met(?:er|re)s?|feet|ft)|m|M(?![a-z]))(?![a-z]{2}|/)"
)
_BARE_HEIGHT = re.compile(r"[A-Za-z _@]+?(\d{2,3})(?:[ _]?[A-Za-z][A-Za-z _]*)?")
_CHANNEL = re.compile(r"(ch|channel|sensor|mast|wtg?|t|turbine)[ _]?\d.*|.*[ _](ch|wtg?|t)\d+", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Sensor(Column):
    """A column that may also be known by one word of its heading."""

    words: str = ""  # a regular expression
    short: str = ""  # means it where a fitting unit follows, as in Vortex's `M(m/s)`

    def rank(self, heading: Heading) -> int:
        words = [word.casefold() for word in _WORDS.findall(heading.words)]
        # `10 min` is a period, and `Min` alone a statistic.
        is_least = "min" in words and not re.search(r"(?<!\d)10[ _-]?min", heading.words, re.IGNORECASE)
        if is_least or any(map(_NOT_A_MEAN.fullmatch, (*words, *heading.notes))):
            return 0
        is_named = any(re.fullmatch(self.words, word) for word in words)
        if is_named and not any(re.fullmatch(other, w) for other in self._stronger() for w in words):
            return 2
        if heading.key == self.short and set(heading.notes) & set(self.units):
            return 1
        return super().rank(heading)

    def _stronger(self) -> list[str]:
        """Return the words that overrule this sensor's: `Speed TI` is a turbulence, `WS_Dir` a direction."""
        order = (_TURBULENCE, _DIRECTION, _SPEED)
        return list(order[: order.index(self.words)]) if self.words in order else []


@dataclass(frozen=True, eq=False)
class Patterned(Column):
    """A column whose heading matches a regular expression, once `key_of` has simplified it."""

    pattern: str = ""
    short: str = ""  # means it where a fitting unit follows

    def rank(self, heading: Heading) -> int:
        is_named = re.fullmatch(self.pattern, heading.key)
        return 2 if is_named or (heading.key == self.short and set(heading.notes) & set(self.units)) else 0


_TURBULENCE = "ti|turb|turbulence|turbulenz.*"
_DIRECTION = "(wind|w)?(dir|direction|richtung)|wd|vane|drct"
_SPEED = "(wind|w)?(spd|speed|geschwindigkeit|velocity|vel)|h?ws|wsp|anem|anemometer"

EASTWARD = Patterned("u", units=METRES_PER_SECOND, pattern=r"(\d+m?)?(u|uwind|eastwardwind)(\d+m?)?")
NORTHWARD = Patterned("v", units=METRES_PER_SECOND, pattern=r"(\d+m?)?(v|vwind|northwardwind)(\d+m?)?")
AIR_DENSITY = Patterned(
    "air_density",
    units=units({"kg/m3 kg/m³ k/m3": 1}),
    pattern=r"(air)?(density|rho)(at)?(\d+m?)?(avg|mean|kgm.?)*|luftdichte",
    short="de",
)
TURBULENCE = Column("turbulence_intensity", "turbulence_intensities turbulence ti", units=PERCENT)
SPEED_SENSOR = Sensor(**vars(SPEED), words=_SPEED, short="m")
DIRECTION_SENSOR = Sensor(**vars(DIRECTION), words=_DIRECTION, short="d")
TURBULENCE_SENSOR = Sensor(**vars(TURBULENCE), words=_TURBULENCE)


def height_m(heading: Heading) -> float | None:
    """Return the height in a heading, if any. A bare number counts from 10 to 300, as in `ws100`."""
    if stated := _HEIGHT.search(heading.text):
        return float(stated[1].replace(",", ".")) * METRES[key_of(stated[2])] or None
    bare = _BARE_HEIGHT.fullmatch(heading.words)
    if not bare or _CHANNEL.fullmatch(heading.words) or re.search(r"\d[ _]?min", heading.words.lower()):
        return None
    return float(bare[1]) if 10 <= int(bare[1]) <= 300 and bare[1][0] != "0" else None


def choose_sensor(
    table: Table, column: Column, wanted_m: float | None, hub_height_m: float, within_m: float = 1000
) -> None:
    """Of several columns that fit, take the one nearest to `wanted_m`, or ask the user to choose."""
    if wanted_m is not None and not table.is_chosen(column) and len(fitting := table.candidates(column)) > 1:
        off_m = {i: abs(at - wanted_m) for i in fitting if (at := height_m(table.headings[i]))}
        nearest = [i for i, off in off_m.items() if off == min(off_m.values()) and off <= within_m]
        if len(nearest) == 1:
            table.choose(column, nearest[0])
    if table.is_taken(column) or len(found := [table.headings[i] for i in table.candidates(column)]) < 2:
        return
    i = min(table.candidates(column), key=lambda i: abs((height_m(table.headings[i]) or 0) - hub_height_m))
    likeliest = table.headings[i].text
    typed = likeliest if re.fullmatch(r"\w+", likeliest) else f'"{likeliest}"'
    if found.count(table.headings[i]) > 1:
        typed = str(i + 1)
    raise table.heading_place.error(
        f"several columns could be {column.name}: {listed(heading.text for heading in found)}",
        f"Choose one under `wind`, as in `columns: {{{column.name}: {typed}}}`.",
    )
