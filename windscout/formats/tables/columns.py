"""Match the headings that people write to the quantities that a table may hold."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

_BRACKETS = re.compile(r"[\[({]([^\])}]*)[\])}]")
_SYMBOLS = str.maketrans({"%": "percent", "‰": "permille", "°": "deg", "º": "deg"})
_NO_UNIT = ("", "1", "unitless", "dimensionless", "none", "text")


def key_of(text: str) -> str:
    """Return a text in lower case and without spaces or punctuation, for comparing."""
    return re.sub(r"[\W_]+", "", text.translate(_SYMBOLS).casefold())


def units(table: Mapping[str, float]) -> dict[str, float]:
    """Return a factor for each spelling of a unit, from keys that list several spellings each."""
    return {key_of(spelling): factor for spellings, factor in table.items() for spelling in spellings.split()}


METRES = units({"m metre metres meter meters": 1, "km": 1000, "ft feet": 0.3048, "usft ftus": 1200 / 3937})
METRES_PER_SECOND = units(
    {
        "m/s m/s-1 mps m/sec metres/second meters/second": 1,
        "km/h kph": 1 / 3.6,
        "kn kt kts knots": 1852 / 3600,
        "mph": 0.44704,
        "ft/s": 0.3048,
    }
)
PERCENT = units({"% pct": 0.01, "‰": 0.001, "fraction": 1})


@dataclass(frozen=True, eq=False)
class Column:
    """A quantity that a table may hold. `name` is its plain heading, and its key under `columns:`."""

    name: str
    headings: str = ""  # others that mean it, with spaces between
    last_resort: str = ""  # headings that mean it only where no other does
    units: Mapping[str, float] = field(default_factory=dict)  # factors to windscout's unit

    def rank(self, heading: "Heading") -> int:
        """Return 2 for a heading that means this quantity, 1 for one that may, and 0 for any other."""
        for rank, names in ((2, f"{self.name} {self.headings}"), (1, self.last_resort)):
            for name in map(key_of, names.split()):
                rest = heading.key.removeprefix(name)
                names_unit = (
                    rest in self.units or rest.removeprefix("in") in self.units
                )  # as in `speed in m/s`
                if heading.key.startswith(name) and (not rest or names_unit):
                    return rank
        return 0

    def unit(self, heading: "Heading") -> str:
        """Return the unit that a heading states in brackets or as its last words, even an unknown one."""
        words = re.split(r"[\s_,./]+", re.sub(r"(?<=[a-z])(?=[kKM]W$|%)", " ", heading.words))
        endings = [key_of("".join(words[start:])) for start in range(1, len(words))]
        names = map(key_of, f"{self.name} {self.headings} {self.last_resort}".split())
        joined = [heading.key.removeprefix(name) for name in names if heading.key.startswith(name)]
        known = [unit for unit in (*heading.notes, *endings, *joined, heading.key) if unit in self.units]
        return next(iter(known or heading.notes), "")


@dataclass(frozen=True)
class Heading:
    """The words above one column."""

    text: str
    words: str  # without what is in brackets
    key: str
    notes: tuple[str, ...]  # keys of what is in brackets or in the rows beneath: mostly units

    @classmethod
    def of(cls, text: str, beneath: Sequence[str] = ()) -> "Heading":
        words = _BRACKETS.sub(" ", text).strip()
        notes = map(key_of, [*_BRACKETS.findall(text), *beneath])
        return cls(text.strip(), words, key_of(words), tuple(note for note in notes if note not in _NO_UNIT))
