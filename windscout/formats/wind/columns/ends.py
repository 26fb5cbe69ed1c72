"""Find the two columns that give the ends of a class, such as `Direction from` and `Direction to`."""

import re
from dataclasses import dataclass

from windscout.formats.tables.columns import Column, Heading, key_of
from windscout.formats.tables.tables import Table

_LOWER, _UPPER = "from|min|lower|low|start|begin|von", "to|max|upper|high|end|stop|bis"


@dataclass(frozen=True, eq=False)
class End(Column):
    """A column that is headed by a quantity and an end, or by an end and the quantity's unit."""

    quantity: str = ""  # regular expressions, both
    end: str = ""

    def rank(self, heading: Heading) -> int:
        end, unit = f"({self.end})(edge|bound|limit)?", f"(in)?({'|'.join(self.units)})"
        named = f"(({self.quantity}){end}|{end}({self.quantity}))"
        is_end = re.fullmatch(f"{named}({unit})?|{end}{unit}", key_of(heading.text))
        return 2 if is_end or re.fullmatch(named, heading.key) else 0


def ends_of(column: Column, quantity: str) -> tuple[End, End]:
    """Return the columns for the ends of a column's classes. `quantity` matches the words that name it."""
    return (
        End(f"{column.name} from", units=column.units, quantity=quantity, end=_LOWER),
        End(f"{column.name} to", units=column.units, quantity=quantity, end=_UPPER),
    )


def has_ends(table: Table, column: Column, ends: tuple[End, End]) -> bool:
    return not table.is_chosen(column) and all(map(table.has, ends))
