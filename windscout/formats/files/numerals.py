"""Parse numbers as they are spelled in different countries."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_UNIT = r"[%‰°º]|d[Bb] ?\(A\)|[A-Za-z][A-Za-z/]{0,7}"
_PARTS = re.compile(rf"([+-]?)\s?([.,]?\d(?:[\d.,' ]*\d)?\.?)([eE][+-]?\d+)?\s*({_UNIT})?", re.ASCII)
_PLAIN = str.maketrans({"−": "-", "–": "-", "’": "'", "\u00a0": " ", "\u202f": " ", "\u2009": " "})
_PLAIN |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width digits and signs
_WITH_POINT = re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?")
_WITH_COMMA = re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?")
_DROP_COMMAS = str.maketrans("", "", ",' ")
_DROP_POINTS = str.maketrans(",", ".", ".' ")


class Numeral(NamedTuple):
    """A cell's number as read with a decimal point and with a decimal comma. An impossible one is None."""

    with_point: float | None
    with_comma: float | None
    unit: str


def parse_numeral(cell: str) -> Numeral | None:
    text = cell.translate(_PLAIN).strip().removeprefix("'").removeprefix("=").strip('"')
    if len(text) > 60 or not (parts := _PARTS.fullmatch(text)):
        return None
    sign, digits, exponent, unit = parts.groups("")
    point = float(sign + digits.translate(_DROP_COMMAS) + exponent) if _WITH_POINT.fullmatch(digits) else None
    comma = float(sign + digits.translate(_DROP_POINTS) + exponent) if _WITH_COMMA.fullmatch(digits) else None
    return None if point is None and comma is None else Numeral(point, comma, unit)


def is_number(cell: str) -> bool:
    return parse_numeral(cell) is not None


def decimal_marks(numerals: Iterable[Numeral | None]) -> set[str]:
    """Return the decimal marks shown by those numbers that can be read in only one way."""
    return {
        "." if numeral.with_comma is None else ","
        for numeral in numerals
        if numeral and (numeral.with_point is None or numeral.with_comma is None)
    }
