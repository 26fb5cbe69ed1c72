"""Cut a table's rows into columns, whether they are lines of text or lie in the bulk of a long table."""

from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from windscout.farm.arrays import Bools, Ints
from windscout.formats.tables.bulk import Bulk, Packed, factorize
from windscout.formats.tables.rows import Row

_LONGEST_PACKED = 60


class Cells(NamedTuple):
    """A column, without the spaces round its cells. Most texts recur, so each is parsed only once."""

    codes: Ints  # (rows,), into `texts`
    texts: list[str]  # a few may be equal


class Grid:
    """A table's rows, in the order of their lines."""

    def __init__(self, rows: Sequence[Row], joint: str, bulk: Bulk | None = None) -> None:
        self._rows, self._joint, self._bulk = rows, joint, bulk
        self._columns: dict[int, Cells] = {}
        self.lines = np.array([line for line, _ in rows], dtype=int)
        self._is_text = np.ones(len(rows), dtype=bool)
        if bulk:
            at = np.searchsorted(bulk.lines, self.lines)
            self.lines = np.insert(bulk.lines, at, self.lines)
            self._is_text = np.insert(np.zeros(len(bulk.lines), dtype=bool), at, True)

    def take(self, rows: Bools) -> "Grid":
        bulk = self._bulk and self._bulk.take(rows[~self._is_text])
        return Grid(list(compress(self._rows, rows[self._is_text])), self._joint, bulk)

    def sample(self, rows: slice, width: int) -> list[list[str]]:
        """Return the cells of a few rows. Some may lack their last cells."""
        is_text, wanted = self._is_text[rows], np.arange(len(self.lines))[rows]
        texts_before = np.searchsorted(self._text_rows, wanted)
        texts = (self._rows[k][1].split(self._joint) for k in texts_before[is_text])
        if self._bulk is None or is_text.all():
            return list(texts)
        few = self._bulk.take((wanted - texts_before)[~is_text])
        others = zip(*(np.strings.decode(few.packed(i)).tolist() for i in range(width)), strict=True)
        return [next(texts) if one else list(next(others)) for one in is_text]

    def cells(self, i: int) -> Cells:
        if i not in self._columns:
            index: dict[str, int] = {}
            codes = np.array([index.setdefault(cell, len(index)) for cell in self._text_cells(i)], dtype=int)
            texts = list(index)
            if self._bulk:
                bulk_codes, bulk_texts = factorize(self._bulk.packed(i))
                codes = self._merge(codes + len(bulk_texts), bulk_codes)
                texts = [*map(str.strip, bulk_texts), *texts]
            self._columns[i] = Cells(codes, texts)
        return self._columns[i]

    def packed(self, i: int) -> Packed:
        """Return a column (rows,) as bytes, which suits short cells that all differ, such as times."""
        texts = [cell[:_LONGEST_PACKED].encode(errors="replace") for cell in self._text_cells(i)]
        cells = np.array(texts, dtype=bytes)
        if not self._bulk:
            return cells
        return self._merge(cells, np.strings.strip(self._bulk.packed(i)))

    @cached_property
    def _text_rows(self) -> Ints:
        return np.flatnonzero(self._is_text)

    def _text_cells(self, i: int) -> list[str]:
        rows = (row.split(self._joint, i + 1) for _, row in self._rows)
        return [cells[i].strip() if i < len(cells) else "" for cells in rows]

    def _merge(self, of_texts: np.ndarray, of_bulk: np.ndarray) -> np.ndarray:
        merged = np.empty(len(self.lines), np.result_type(of_texts, of_bulk))
        merged[self._text_rows], merged[~self._is_text] = of_texts, of_bulk
        return merged
