"""Pick a layer (`layer`) or some rows (`where`) from a file that holds more."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from windscout.farm.arrays import Bools
from windscout.farm.errors import InputError
from windscout.formats.files.numerals import parse_numeral
from windscout.formats.files.wording import choices, fold, listed, quoted


def pick_layer(names: Sequence[str], layer: str | None, path: Path, kind: str = "layer") -> str:
    """Return the layer that `layer` names or numbers from 1. Without `layer`, there must be only one."""
    if not names:
        raise InputError(
            path, cause=f"there is no {kind} in this file", remedy="Check that it is the right one."
        )
    if layer is None:
        if len(names) == 1:
            return names[0]
        cause = f"there are {len(names)} {kind}s: {listed(map(quoted, names))}"
        example = f"`{{file: {path.name}, layer: {quoted(names[0]).strip('`')}}}`"
        raise InputError(path, cause=cause, remedy=f"Choose one with `layer:`, as in {example}.")
    alike = [name for name in names if fold(name.strip()) == fold(layer)]
    if layer in names or len(alike) == 1:
        return layer if layer in names else alike[0]
    if layer in (numbers := [str(i + 1) for i in range(len(names))]):
        return names[numbers.index(layer)]
    raise InputError(path, cause=f"there is no {kind} {quoted(layer)}", remedy=choices(layer, names))


def match_cells(cells: Iterable[str], pattern: str) -> Bools:
    """Mark the cells that fit a pattern: `*` is any text, `?` any letter, and numbers match by value."""
    wild = fold(pattern.strip()).replace("[", "[[]")
    wanted, cells = _number_and_unit(pattern), list(cells)
    fits = {
        cell: fnmatchcase(fold(cell.strip()), wild) or bool(wanted and wanted == _number_and_unit(cell))
        for cell in set(cells)
    }
    return np.array([fits[cell] for cell in cells], dtype=bool)


def match_names(cells: Collection[str], names: Collection[str]) -> dict[str, str]:
    """Return the name that each cell stands for, where it is only one: `t1` is `T1`, and `NM 2` is `NM2`.

    Numbers match by value, since a spreadsheet saves the names `01` and `98.0` as 1 and 98.
    """
    found: dict[str, str] = {}
    for form in (_loosely, fold, str):  # the strictest has the last word
        spellings = defaultdict(list)
        for name in names:
            spellings[form(name)].append(name)
        found |= {cell: alike[0] for cell in cells if len(alike := spellings[form(cell)]) == 1}
    return found


def _loosely(name: str) -> object:
    if re.fullmatch(r"\d{1,15}([.,]\d+)?", name, re.ASCII):
        return float(name.replace(",", "."))
    return "".join(fold(name).split())


def _number_and_unit(text: str) -> tuple[float | None, str] | None:
    numeral = parse_numeral(text)
    if numeral is None:
        return None
    value = numeral.with_comma if numeral.with_point is None else numeral.with_point
    return value, numeral.unit
