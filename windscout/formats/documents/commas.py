"""Refuse a comma within a number, such as `[1,000, 4H]`, which YAML would take for two values."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from yaml import ScalarEvent

from windscout.farm.errors import InputError
from windscout.formats.files.wording import quoted

REMEDY = "Write numbers without commas, and with a point before any decimals."

_LENGTHS = ("setback", "max_move", "spacing", "along", "across", "min", "max")  # a list means the largest
_NAMES = ("locked", "pinned", "turbine_identifiers")
_SPLIT = re.compile(r"[+-]?(\d+),\d+(?:\.\d*)?\s*\*?\s*([A-Za-z%°]*)")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},(\d{3})(?!\d)")
_MOST_ROTORS = 20  # so `[500,4H]` is two lengths


def refuse_in_list(items: Sequence[Any], key: str | None, path: Path) -> None:
    """Check the list under `key`. `items` are the parser's events for its scalars."""
    pairs = [(a, b) for a, b in pairwise(items) if a.end_mark.line == b.start_mark.line]
    glued = [(a, f"{a.value},{b.value}") for a, b in pairs if _are_glued(a, b)]
    split = [(item, text, parts) for item, text in glued if (parts := _SPLIT.fullmatch(text))]
    # Where other commas have a space after them, those without one stand out.
    stands_out = len(split) == len(glued) < len(pairs)
    for item, text, parts in split:
        thousands = _THOUSANDS.match(text)
        if key in _LENGTHS:
            is_one = parts[2].upper() not in ("D", "H") or float(parts[1]) < _MOST_ROTORS
        elif key in _NAMES or len(items) < 3:  # as a point, `[1,500]` can only be two numbers
            is_one = False
        else:
            is_one = stands_out and (bool(thousands) or len(split) > 1)
            is_one |= bool(thousands and thousands[1].startswith("0"))
        if is_one:
            raise _error(item, text, path, f"{REMEDY} If two values are meant, put a space after the comma.")


def refuse_in_mapping(value: Any, key: Any, path: Path) -> None:
    """Check a key that has no value, which is what `{setback: 1,000}` makes of `000`."""
    if _are_glued(value, key) and value.value[-1:].isdecimal() and key.value[:1].isdecimal():
        raise _error(value, f"{value.value},{key.value}", path, f"{REMEDY} Put text in quotes.")


def _are_glued(a: Any, b: Any) -> bool:
    are_bare = all(isinstance(event, ScalarEvent) and not event.style for event in (a, b))
    return are_bare and (a.end_mark.line, a.end_mark.column + 1) == (b.start_mark.line, b.start_mark.column)


def _error(item: Any, text: str, path: Path, remedy: str) -> InputError:
    cause = f"the comma in {quoted(text)} divides it into two values"
    return InputError(path, item.start_mark.line + 1, cause=cause, remedy=remedy)
