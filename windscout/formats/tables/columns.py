"""Match the headings that people write to the quantities that a table may hold."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from windscout.formats.files.wording import fold

_BRACKETS = re.compile(r"[\[({]([^\])}]*)[\])}]")
# In `Limit (night)`, the brackets hold no unit but a part of the name.
_PERIOD = re.compile(r"(?:(?<=mode)|(?<=limit))\s*[\[(](day|night)[\])]", re.IGNORECASE)
_SYMBOLS = str.maketrans({"%": "percent", "‰": "permille", "°": "deg", "º": "deg"})
_NO_UNIT = ("", "1", "unitless", "dimensionless", "none", "text")
# What a note to a heading may say besides a unit: a statistic, a mounting, a datum, a kind of value.
_REMARKS = re.compile(
    r"avg|ave|average|averaged|mean|smp|sample|wvc|inst|instant|instantaneous|hourly|daily|annual|min|max"
    r"|at|in|of|the|from|to|above|ground|level|agl|amsl|asl|msl|hub|height|top|boom|mast|cup|vane|lidar|sodar"
    r"|sonic|sensor|anemometer|primary|secondary|[a-d]|north|south|east|west|[ns][ew]|true|grid|clockwise|cw"
    r"|measured|modell?ed|corrected|scaled|raw|observed|predicted|calculated|estimated|long|term|free|stream"
    r"|horizontal|ambient|wind|met|meteorological|cent(er|re)|mid|bin|class|sector|scale|shape|weibull"
    r"|rel|relative|normali[sz]ed|total|net|gross|electrical|standard|mode|new|old|final|approx|optional"
    r"|utm|zone|epsg|wgs|etrs|nad|osgb|bng|itm|gda|mga|rd|gk|lambert|sweref|tm|gps|local|decimal|easting"
    r"|northing|[xy]|float|double|real|number"
)
_OTHER_SPEEDS = ("bft", "beaufort")  # which are known for units even without brackets
_OTHER_UNITS = re.compile(
    r"bft|beaufort|per|(yard|yd|mile|mi|nmi|inche?|chain|furlong|fathom|link|\w+met(er|re)|gon|mil|grade?"
    r"|\w*watt|[kmg](wh|va)|gw|b?hp|horsepower|second|minute|day|week|month|year|point|octant)s?"
)
_SPELLINGS = ("m/s", "km/h", "knots", "mph", "m", "km", "ft", "deg", "rad", "W", "kW", "MW", "%", "hours")
_BELOW_THOUSAND = re.compile(
    "longitude|latitude|wind_speed(_std)?|wind_direction|[uv]|weibull_[ak]|thrust_coefficient|turbulence_intensity"
    "|air_density|hub_height|rotor_diameter"
)
_HEMISPHERES = {
    "longitude": {"E °E east degE degrees_east E/W": 1, "W °W west degrees_west °west": -1},
    "latitude": {"N °N north degN degrees_north N/S": 1, "S °S south degrees_south °south": -1},
}


def key_of(text: str) -> str:
    """Return a text in lower case and without spaces or punctuation, for comparing."""
    return re.sub(r"[\W_]+", "", fold(text.translate(_SYMBOLS)))


def is_name(note: str) -> bool:
    """Return whether a note that is not known looks like a name, as `Irish Grid` does, rather than a unit."""
    words = re.findall(r"[^\W\d_]+", note)
    is_like_unit = (
        "/" in note or re.search(r"\d", note) or any(_OTHER_UNITS.fullmatch(w.lower()) for w in words)
    )
    return not is_like_unit and any(len(word) > 2 and (word[0].isupper() or len(words) > 1) for word in words)


def units(table: Mapping[str, float]) -> dict[str, float]:
    """Return a factor for each spelling of a unit, from keys that list several spellings each."""
    return {key_of(spelling): factor for spellings, factor in table.items() for spelling in spellings.split()}


def _rates(lengths: str, times: str) -> str:
    """Return the ways to write a length per time, such as `km/hr`, `km h-1` and `miles per hour`."""
    forms = ("{}/{}", "{}/{}-1", "{}/{}⁻¹", "{}_per_{}")
    return " ".join(form.format(*pair) for pair in product(lengths.split(), times.split()) for form in forms)


_M, _KM, _FT = "m metre metres meter meters", "km kilometre kilometres kilometer kilometers", "ft foot feet"
_SECOND, _HOUR = "s sec second", "h hr hour"
METRES = units({_M: 1, _KM: 1000, _FT: 0.3048, "usft ftus us_survey_feet us_survey_foot": 1200 / 3937})
METRES_PER_SECOND = units(
    {
        f"{_rates(_M, _SECOND)} mps": 1,
        f"{_rates(_KM, _HOUR)} kph kmph": 1 / 3.6,
        "kn kt kts knot knots knt knoten": 1852 / 3600,
        f"{_rates('mi mile miles', _HOUR)} mph": 0.44704,
        f"{_rates(_FT, _SECOND)} fps": 0.3048,
        _rates("cm", _SECOND): 0.01,
    }
)
PERCENT = units({"% pct": 0.01, "‰": 0.001, "fraction": 1})
MEGAWATTS = units({"MW": 1, "kW": 0.001, "GW": 1000})
DECIBELS = units({"dB dB(A)": 1})


@dataclass(frozen=True, eq=False)
class Column:
    """A quantity that a table may hold. `name` is its plain heading, and its key under `columns:`."""

    name: str
    headings: str = ""  # others that mean it, with spaces between
    last_resort: str = ""  # headings that mean it only where no other does
    units: Mapping[str, float] = field(default_factory=dict)  # factors to windscout's unit

    def __post_init__(self) -> None:
        if self.is_angle:
            forms = units(_HEMISPHERES[self.name]) | units({"dms dm ddm": 1})
            object.__setattr__(self, "units", {**forms, **self.units})

    @property
    def is_angle(self) -> bool:
        """Whether this is a longitude or a latitude, which may have minutes, seconds and a hemisphere."""
        return self.name in _HEMISPHERES

    @property
    def is_below_thousand(self) -> bool:
        """Whether the mark in `7.781` or `7,781` must be a decimal one, since 7781 is impossible."""
        return bool(_BELOW_THOUSAND.fullmatch(self.name))

    @property
    def usual_units(self) -> list[str]:
        return [spelling for spelling in _SPELLINGS if key_of(spelling) in self.units]

    def completions(self, start: str) -> list[str]:
        """Return the headings of this quantity that begin with a text."""
        names = f"{self.name} {self.headings} {self.last_resort}".split()
        return [name for name in names if key_of(name).startswith(key_of(start))]

    def rank(self, heading: "Heading") -> int:
        """Return 2 for a heading that means this quantity, 1 for one that may, and 0 for any other."""
        for rank, names in ((2, f"{self.name} {self.headings}"), (1, self.last_resort)):
            for name in map(key_of, names.split()):
                rest = heading.key.removeprefix(name)
                # The unit may follow a word, as in `speed in m/s`.
                names_unit = rest in self.units or rest.removeprefix("in") in self.units
                if heading.key.startswith(name) and (not rest or names_unit):
                    return rank
        return 0

    def unit(self, heading: "Heading") -> str:
        """Return the unit that a heading states in brackets or as its last words, even an unknown one.

        A note that is plainly no unit, such as `(80 m)`, `(mean)` or `(UTM 32N)`, gives none.
        """
        words = re.split(r"[\s_,./]+", re.sub(r"(?<=[a-z])(?=[kKM]W$|%)", " ", heading.words))
        endings = [key_of("".join(words[start:])) for start in range(1, len(words))]
        names = map(key_of, f"{self.name} {self.headings} {self.last_resort}".split())
        joined = [heading.key.removeprefix(name) for name in names if heading.key.startswith(name)]
        noted = [unit for note in heading.remarks if (unit := self._unit_in(note))]
        known = [
            unit for unit in (*heading.notes, *noted, *endings, *joined, heading.key) if unit in self.units
        ]
        return next(iter(known or noted or [unit for unit in endings if unit in _OTHER_SPEEDS]), "")

    def _unit_in(self, note: str) -> str:
        """Return the key of the unit in a note such as `mean, km/h at 80 m`, known or not, if any."""
        words = [word for word in re.split(r"[\s_=:@]+|(?<=[,;])(?!\d)", note.casefold()) if key_of(word)]
        runs = [(i, i + n) for n in (3, 2, 1) for i in range(len(words) - n + 1)]
        for start, stop in runs:
            unit, before = key_of("".join(words[start:stop])), words[start - 1] if start else ""
            if unit not in self.units:
                continue
            if re.fullmatch(r"0[.,]0*1|1/10+|x?10+|tenths", before) or "per" in words[:start] + words[stop:]:
                return key_of(note)
            if not before[-1:].isdecimal():  # `5 MW` names a turbine
                return unit
        if scaled := re.fullmatch(r"(?:0[.,]0*1|1/10+)(.+)", "".join(words)):
            return key_of(note) if key_of(scaled[1]) in self.units else ""
        # A number makes a height, a system or a sensor of the words beside it, but `-1` is an exponent.
        has_number = re.search(r"\d", re.sub(r"(?<=[a-z])(\*\*|\^)?-1\b", "", note.casefold()))
        is_prose = len(words) > 2 and "per" not in words and "/" not in note
        rest = [word for word in re.findall(r"[^\s,;_.\-]+", note.casefold()) if not _REMARKS.fullmatch(word)]
        return "" if has_number or is_prose or key_of("".join(rest)) in _NO_UNIT else key_of(note)


@dataclass(frozen=True)
class Heading:
    """The words above one column."""

    text: str
    words: str  # without what is in brackets
    key: str
    notes: tuple[str, ...]  # keys of what is in brackets or in the rows beneath: mostly units
    remarks: tuple[str, ...] = ()  # the same, as typed

    @classmethod
    def of(cls, text: str, beneath: Sequence[str] = ()) -> "Heading":
        plain = _PERIOD.sub(r" \1", text)
        words, notes = _BRACKETS.sub(" ", plain).strip(), (*_BRACKETS.findall(plain), *beneath)
        remarks = tuple(note for note in notes if key_of(note) not in _NO_UNIT)
        return cls(text.strip(), words, key_of(words), tuple(map(key_of, remarks)), remarks)
