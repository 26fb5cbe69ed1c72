"""Find a table's heading among its first lines, and where its rows begin."""

import re
from collections.abc import Callable

from windscout.formats.tables.bulk import ALIGNED
from windscout.formats.tables.columns import key_of
from windscout.formats.tables.rows import COMMENT, is_data, is_wkt, number_mask, split_line

_MISSING = ("", "nan", "na", "null", "none", "inf", "tbd", "err", "error")
_NO_DIRECTION = ("calm", "windstille", "vrb", "variable")
_STAMP = re.compile(r"\d+[-/.]\w+[-/.]\d|\d\d?:\d\d")


def find_heading(sample: list[list[str]], known: Callable[[str], bool]) -> tuple[int | None, int]:
    """Return the index of the heading, if there is one, and that of the first row of data."""
    scores = [0 if is_data(cells) else sum(map(known, cells)) for cells in sample]
    data = [i for i, cells in enumerate(sample) if is_data(cells)]
    at = scores.index(max(scores)) if max(scores, default=0) >= 2 else None
    if at is None and len(data) > 1 and _heads_numbers(sample[data[0]], sample[data[1]], known):
        at = data[0]
    first = next((i for i in data if at is None or i > at), len(sample))
    if at is None and 0 < first < len(sample) and any(map(is_wkt, sample[first])):
        at = first - 1  # which may be a single word
    if at is None:
        at = _unknown_heading(sample[:first], scores)
    if at is None:
        # A faulty first row must be reported, not taken for a title.
        while 0 < first < len(sample) and _may_be_row(sample[first - 1], sample[first]):
            first -= 1
        return None, first
    numeric = number_mask(sample[first]) if first < len(sample) else []
    return at, next((i for i in range(at + 1, first) if not _is_subheading(sample[i], numeric)), first)


def split_spaced_heading(line: str, words: list[str], width: int) -> list[str]:
    """Split the heading of a space-divided table into `width` names, which may hold spaces themselves."""
    bare = line.strip().lstrip("#/ ")
    with_units = re.split(r"\s+(?![\s\[(])(?![^\[(]*[\])])", bare)
    for names in (with_units, split_line(bare, ALIGNED)):
        if len(names) == width and '"' not in bare:
            return names
    return words


def _heads_numbers(cells: list[str], below: list[str], known: Callable[[str], bool]) -> bool:
    """Return whether a row is a heading, though it holds numbers, such as the frequencies of octaves."""
    pairs = zip(cells, number_mask(cells), number_mask(below), strict=False)
    return sum(known(cell) for cell, is_numeric, has_number in pairs if has_number and not is_numeric) >= 2


def _unknown_heading(above: list[list[str]], scores: list[int]) -> int | None:
    widths = [0 if any(number_mask(cells)) else sum(map(bool, cells)) for cells in above]
    best = max(range(len(above)), key=lambda i: (widths[i] >= 2, scores[i], widths[i]), default=None)
    return best if best is not None and widths[best] >= 2 else None


def _may_be_row(cells: list[str], row: list[str]) -> bool:
    return any(number_mask(cells)) and len(cells) >= len(row) - 1


def _is_subheading(cells: list[str], numeric: list[bool]) -> bool:
    """Return whether a row holds units or remarks, rather than being a first row that lacks its numbers."""
    if COMMENT.match(cells[0]) or not any(map(key_of, cells)):
        return True
    if any(map(_STAMP.match, cells)):
        return False
    above_numbers = [cell for cell, number in zip(cells, numeric, strict=False) if number and cell[:1] != "#"]
    return not any(number_mask(cells)) and any(
        key_of(cell) not in _MISSING + _NO_DIRECTION for cell in above_numbers
    )
