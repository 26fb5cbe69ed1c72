"""Turn a column's cells into numbers in windscout's unit."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.files.numerals import Numeral, decimal_marks, parse_numeral
from windscout.formats.tables.angles import parse_angle_deg
from windscout.formats.tables.columns import Column, key_of

_MEASURED = re.compile(r"[^#\d]*\d")  # not `#DIV/0!`
_GAPS = ("", "nan", "na", "null", "none")

Faults = dict[int, tuple[str, str]]  # for each text that is no number, what is wrong and the remedy


@dataclass(frozen=True)
class CellParser:
    """Parses the cells of one column."""

    column: Column
    factor: float  # of the heading's unit
    marks: set[str]  # the decimal marks that the table's first rows prove, in any column
    separator: str

    def parse(self, texts: Sequence[str], skips_words: bool) -> tuple[Floats, Faults]:
        """Return the values, with NaN for gaps and faults. `skips_words` makes a gap of `ERR` too."""
        values = self._parse_plain(texts)
        if skips_words and (values is None or np.isinf(values).any()):
            texts = [text if _MEASURED.match(text) else "" for text in texts]
            values = self._parse_plain(texts)
        return self._parse_spelled(texts) if values is None else (values * self.factor, {})

    def _parse_plain(self, texts: Sequence[str]) -> Floats | None:
        """Parse bare numbers quickly if their decimal mark is not in doubt. Otherwise return None."""
        text = "\n".join(texts)
        if self.marks == {","} and "." not in text:
            texts = text.replace(",", ".").split("\n")
        elif "." in text and self.marks != {"."}:
            return None
        if "_" not in text:  # Python would read 1_0 as 10
            with suppress(ValueError):
                return np.array([cell or "nan" for cell in texts], dtype=float)
        return None

    def _parse_spelled(self, texts: Sequence[str]) -> tuple[Floats, Faults]:
        """Parse numbers that may have units, thousands separators or either decimal mark."""
        numerals = list(map(parse_numeral, texts))
        marks = decimal_marks(numerals) or self.marks
        if not marks and self.separator not in ";\t" and not any("," in text for text in texts):
            marks = {"."}
        values, faults = np.full(len(texts), np.nan), {}
        for k, (text, numeral) in enumerate(zip(texts, numerals, strict=True)):
            try:
                values[k] = self._value(text, numeral, marks)
            except ValueError as error:
                faults[k] = error.args
        return values, faults

    def _value(self, text: str, numeral: Numeral | None, marks: set[str]) -> float:
        column = self.column
        if numeral is None and key_of(text) in _GAPS:
            return np.nan
        may_be_angle = column.is_angle and (numeral is None or numeral.unit)
        if may_be_angle and (angle_deg := parse_angle_deg(text, column.name, self.factor)) is not None:
            return angle_deg
        if numeral is None or (numeral.unit and key_of(numeral.unit) not in column.units):
            raise ValueError("is not a number", "Give a plain number, or remove the row.")
        factor = column.units.get(key_of(numeral.unit), self.factor)
        readings = {value for value in (numeral.with_point, numeral.with_comma) if value is not None}
        if len(readings) == 1 or (column.is_below_thousand and len(marks) != 1):
            return min(readings, key=abs) * factor
        if len(marks) != 1:
            raise ValueError(
                f"may be {min(readings):g} or {max(readings):g}",
                "Save the table without thousands separators, or with another number of decimals.",
            )
        return ((numeral.with_comma if marks == {","} else numeral.with_point) or 0.0) * factor
