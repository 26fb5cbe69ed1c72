"""Find the two columns that give the ends of a class, such as `Direction from` and `Direction to`."""

import re
from dataclasses import dataclass

from windscout.formats.tables.columns import Column, Heading, key_of
from windscout.formats.tables.tables import Table

_LOWER, _UPPER = "from|min|lower|low|start|begin|von", "to|max|upper|high|end|stop|bis"


@dataclass(frozen=True, eq=False)
class End(Column):
    """A column that is headed by an end, best with the quantity or its unit."""

    quantity: str = ""  # regular expressions, both
    end: str = ""

    def rank(self, heading: Heading) -> int:
        end, unit = f"({self.end})(edge|bound|limit)?", f"(in)?({'|'.join(self.units)})"
        named = f"(({self.quantity}){end}|{end}({self.quantity}))"
        is_end = re.fullmatch(f"{named}({unit})?|{end}{unit}", key_of(heading.text))
        if is_end or re.fullmatch(named, heading.key):
            return 2
        return 1 if key_of(heading.text) in self.end.split("|") else 0


def ends_of(column: Column, quantity: str) -> tuple[End, End]:
    """Return the columns for the ends of a column's classes. `quantity` matches the words that name it."""
    return (
        End(f"{column.name} from", units=column.units, quantity=quantity, end=_LOWER),
        End(f"{column.name} to", units=column.units, quantity=quantity, end=_UPPER),
    )


def has_ends(table: Table, column: Column, ends: tuple[End, End]) -> bool:
    """Return whether two columns give the ends. A bare `From` and `To` do only where nothing else fits."""
    if table.is_chosen(column) or not all(map(table.has, ends)):
        return False
    return not table.has(column) or any(ends[0].rank(heading) == 2 for heading in table.headings)
