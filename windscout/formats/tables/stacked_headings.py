"""Read a heading of two rows, as merged cells give it: `Name` beside `Coordinates [ft]` over `X` and `Y`."""

from collections.abc import Callable, Sequence
from itertools import zip_longest

from windscout.formats.tables.accounts import MEANINGS
from windscout.formats.tables.columns import METRES, Column, Heading, key_of
from windscout.formats.tables.rows import COMMENT, number_mask


def join_stacked_heading(
    lines: list[list[str]], at: int, known: Callable[[str], bool], places: Sequence[Column]
) -> tuple[int, tuple[Heading, ...]] | None:
    """Return the index of the upper row and the joined headings, or None if the heading has one row.

    `lines` are the cells of all lines above the data. The one at `at` has the most known headings.
    """

    def has_meaning(cell: str) -> bool:
        heading = Heading.of(cell)
        return known(cell) or any(meaning.rank(heading) for meaning in MEANINGS)

    for top in (at, at - 1):
        rows = lines[top : top + 2]
        if top < 0 or len(rows) < 2 or any(COMMENT.match(row[0]) or any(number_mask(row)) for row in rows):
            continue
        pairs, is_upper_main = list(zip_longest(rows[0], rows[1], fillvalue="")), top == at
        units = _units_of_groups(pairs, places)
        # Neither a title nor a row of units names a column that the heading leaves without a name.
        main_first = pairs if is_upper_main else [(lower, upper) for upper, lower in pairs]
        fills_gap = any(not main and has_meaning(other) for main, other in main_first)
        if not fills_gap and not any(units):
            continue
        headings = []
        for i, (upper, lower) in enumerate(pairs):
            beneath = [cells[i] for cells in lines[top + 2 :] if i < len(cells)]
            if (fills_gap or is_upper_main) and _is_named_above(pairs[i : i + 2], is_upper_main, has_meaning):
                headings.append(Heading.of(upper, [lower, *beneath]))
            else:
                headings.append(Heading.of(lower, [*beneath, *units[i]]))
        return top, tuple(headings)
    return None


def _is_named_above(
    pairs: list[tuple[str, str]], is_upper_main: bool, has_meaning: Callable[[str], bool]
) -> bool:
    """Return whether the first of these columns, each an upper and a lower cell, is named by the upper."""
    upper, lower = pairs[0]
    if not upper or not lower:
        return bool(upper)
    if not has_meaning(lower):
        return is_upper_main or has_meaning(upper)
    spans_next_column = len(pairs) > 1 and not pairs[1][0] and has_meaning(pairs[1][1])
    return is_upper_main and has_meaning(upper) and not spans_next_column


def _units_of_groups(pairs: list[tuple[str, str]], places: Sequence[Column]) -> list[list[str]]:
    """Return for each column the units of length that a title such as `Coordinates [ft]` gives it."""
    lengths = [column for column in places if not column.is_angle]
    stated: dict[int, list[str]] = {}
    title = ""
    for i, (upper, lower) in enumerate(pairs):
        title = upper or title  # a merged cell has its text in its first column alone
        heading = Heading.of(lower)
        if any(column.rank(heading) for column in lengths):
            stated[i] = [note for note in Heading.of(title).remarks if key_of(note) in METRES]
    # A coordinate that stands apart from the title still has the unit of its partner.
    shared = next(filter(None, stated.values()), [])
    return [(stated[i] or shared) if i in stated else [] for i in range(len(pairs))]
