"""Account for the columns and lines of a table that no reader used."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from windscout.formats.files.reading import Place, Reading
from windscout.formats.files.wording import listed, plural, quoted
from windscout.formats.tables.columns import METRES, Column, Heading, units

# What windscout knows of, so that whoever gives such a column may expect it to count.
MEANINGS = (
    Column("rotor_diameter", "diameter rotor rotor_diam rd rotordurchmesser", units=METRES),
    Column("hub_height", "hub hh hub_ht nabenhöhe", units=METRES),
    Column("height", "measurement_height height_agl höhe", units=METRES),
    Column("elevation", "z elev altitude alt ground_level ground_elevation z_coord point_z", units=METRES),
    Column("locked", "lock fixed pinned is_locked is_fixed movable moveable"),
    Column("max_move", units=METRES),
    Column("setback", "buffer radius", units=METRES),
    Column("crs", "epsg srid utm_zone coordinate_system"),
    Column("yaw", "yaw_angle yaw_offset", units=units({"deg": 1})),
    Column("air_density", "density rho luftdichte", units=units({"kg/m3 kg/m³": 1})),
    Column("turbulence_intensity", "turbulence ti", units=units({"%": 1})),
    Column("shear", "wind_shear shear_exponent alpha"),
    Column("veer", "wind_veer"),
    Column("roughness", "roughness_length z0", units=METRES),
)
_NOTHING = ("", "0", "0.0", "0,0")  # as a GIS writes for a z that it does not know
_MOST_SHOWN = 3


class Passed(NamedTuple):
    """A line that is no row of the table. `why` ends the sentence "It was left out ..."."""

    line: int
    text: str
    why: str
    matters: bool = False


@dataclass(eq=False)
class Account:
    """What became of a table's columns and lines. The `Reading` settles it once the readers are done."""

    path: Path
    heading_line: int | None
    headings: Sequence[Heading]
    filled: dict[int, bool]  # the columns that hold anything, and whether that is more than zeros
    passed: list[Passed]
    chosen: dict[str, int] = field(default_factory=dict)  # each quantity's column
    used: set[int] = field(default_factory=set)  # other columns that had a say
    harmless: set[str] = field(default_factory=set)  # names among MEANINGS
    # All accounts of this table, which may be read both as houses and as an exclusion.
    readers: list["Account"] = field(default_factory=list, repr=False)

    def settle(self, reading: Reading) -> None:
        self._settle_lines(reading)
        used = {i for account in (self, *self.readers) for i in (*account.used, *account.chosen.values())}
        idle = [i for i in self.filled if i not in used]
        meant = [i for i in idle if self.filled[i] and self._has_meaning(i)]
        for columns, matters in ((meant, True), ([i for i in idle if i not in meant], False)):
            if columns:
                names = f"the {plural('column', len(columns))} {listed(map(self._name, columns))}"
                what = f"{names} {'was' if len(columns) == 1 else 'were'} not used"
                reading.leave_out(Place(self.path, self.heading_line), what, matters)

    def _settle_lines(self, reading: Reading) -> None:
        alike: dict[tuple[str, bool], list[Passed]] = {}
        for passed in sorted(self.passed):
            alike.setdefault((passed.why, passed.matters), []).append(passed)
        for (why, matters), lines in alike.items():
            texts = list(dict.fromkeys(line.text for line in lines))
            shown = ", ".join(map(quoted, texts[:_MOST_SHOWN])) + (", ..." if texts[_MOST_SHOWN:] else "")
            subject = f"{shown} was" if len(lines) == 1 else f"{len(lines):,} lines ({shown}) were each"
            reading.leave_out(Place(self.path, lines[0].line), f"{subject} left out {why}", matters)

    def _has_meaning(self, i: int) -> bool:
        meanings = (meaning for meaning in MEANINGS if meaning.name not in self.harmless)
        return i < len(self.headings) and any(meaning.rank(self.headings[i]) for meaning in meanings)

    def _name(self, i: int) -> str:
        has_heading = i < len(self.headings) and self.headings[i].text
        return quoted(self.headings[i].text) if has_heading else f"number {i + 1}"


def filled_columns(rows: Sequence[Sequence[str]]) -> dict[int, bool]:
    """Return the columns that hold anything in these rows, and for each whether that is more than zeros."""
    cells = {(i, cell.strip() not in _NOTHING) for row in rows for i, cell in enumerate(row) if cell.strip()}
    return dict(sorted(cells))
