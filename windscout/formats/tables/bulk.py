"""Hold the ordinary lines of a long table as bytes, so that no Python runs once per row.

The first lines, the last, and any that may be more than a plain row are handed back, to be read like those of
a short table. So both kinds of table give the same values and the same messages.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from windscout.farm.arrays import Bools, Ints

SPACES = " "
ALIGNED = "  "  # columns that two or more spaces divide, so that a cell may hold one
_FOOT_LINES = 200
_WORD_BYTES = 8
_CHUNK = 2**20  # bytes at a time: fresh memory for copies of a whole file costs more than the work on it
_LINE_FEED, _SPACE, _TAB, _QUOTE = b'\n \t"'

Bytes = NDArray[np.uint8]
Packed = NDArray[np.bytes_]  # cells in UTF-8, all padded to one length


@dataclass(frozen=True)
class Bulk:
    """Rows of `width` cells or fewer, each of which is a stretch of `data`."""

    data: Bytes
    befores: Ints  # (cells,), the position just before each cell
    ends: Ints  # (cells,)
    firsts: Ints  # (rows,), each row's first cell
    counts: Ints  # (rows,), how many cells it has
    lines: Ints  # (rows,)
    width: int

    def take(self, rows: Bools | Ints) -> "Bulk":
        return replace(self, firsts=self.firsts[rows], counts=self.counts[rows], lines=self.lines[rows])

    def packed(self, i: int) -> Packed:
        """Return column `i` (rows,)."""
        cells = self.firsts + np.minimum(i, self.counts - 1)
        starts = self.befores[cells] + 1
        lengths = np.where(i < self.counts, self.ends[cells] - starts, 0)
        longest = max(int(lengths.max(initial=0)), 1)
        letters = sliding_window_view(self.data, longest)[starts]  # (rows, longest)
        for k in range(int(lengths.min(initial=0)), longest):
            letters[:, k] *= k < lengths
        return letters.view(f"S{longest}").ravel()


def split_bulk(
    text: str, first_line: int, separator: str, width: int, headings: Sequence[str]
) -> tuple[Bulk, list[tuple[int, str]]] | None:
    """Divide a table's later lines into the bulk, and the numbered lines that need a closer look.

    `headings` are the lines that may be repeated. Return None if a quotation mark guards a separator.
    """
    is_spaced = separator.startswith(SPACES)
    if is_spaced and (not text.isascii() or '"' in text):
        return None
    raw = _encode_without_quotes(text, separator)
    if raw is None:
        return None
    data = np.frombuffer(raw, np.uint8)
    if is_spaced:
        breaks = np.flatnonzero(data == _LINE_FEED)
        befores, ends = _find_words(data, separator)
        edges = np.searchsorted(befores, breaks)
    else:
        marks, breaks = _find_bytes(data, ord(separator), _LINE_FEED), _find_bytes(data, _LINE_FEED)
        befores, ends, edges = marks[:-1], marks[1:], np.searchsorted(marks, breaks)
    firsts, counts, lengths = edges[:-1], np.diff(edges), np.diff(breaks)
    longest = 4 * int(np.median(lengths[::101])) + 40  # one long remark must not widen a whole column
    is_odd = lengths > longest
    if is_spaced:
        is_odd |= counts != width
    else:
        is_blank = np.isin(np.arange(256), list(f"\n \t\u00a0{separator}".encode()))
        is_odd |= is_blank[data[breaks[:-1] + 1]] & is_blank[data[breaks[1:] - 1]]
        wide = np.flatnonzero(counts > width)  # which is harmless if only separators follow
        is_odd[wide] |= breaks[wide + 1] - befores[firsts[wide] + width] > counts[wide] - width
    needles = [b"#", b"//", *(line.replace('"', "").strip(f" \t{separator}").encode() for line in headings)]
    for needle in filter(None, needles):
        if all(letter in raw for letter in set(needle)):  # a single byte is much quicker to seek
            found = [match.start() for match in re.finditer(re.escape(needle), raw)]
            is_odd[np.searchsorted(breaks, found) - 1] = True
    is_odd[np.flatnonzero(~is_odd)[-_FOOT_LINES:]] = True
    odd = [
        (first_line + n, raw[breaks[n] + 1 : breaks[n + 1]].decode()) for n in np.flatnonzero(is_odd).tolist()
    ]
    # The foot is odd, so `data` goes on after the last row, but perhaps not for as long as a column is wide.
    rows = np.flatnonzero(~is_odd)
    if len(rows) and breaks[rows[-1] + 1] + longest >= len(data):
        data = np.append(data, np.zeros(longest, np.uint8))
    return Bulk(data, befores, ends, firsts[rows], counts[rows], rows + first_line, width), odd


def _encode_without_quotes(text: str, separator: str) -> bytearray | None:
    """Return the text between two line feeds, or None if a quotation mark cannot be dropped."""
    raw, start = bytearray(b"\n"), 0
    while start <= len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        lines = f"\n{text[start:end]}\n".encode(errors="replace")
        if b'"' in lines and not _are_quotes_idle(np.frombuffer(lines, np.uint8), ord(separator)):
            return None
        raw += lines[1:].replace(b'"', b"")
        start = end + 1
    return raw


def _find_bytes(data: Bytes, *letters: int) -> Ints:
    """Return the positions of some letters."""
    count = sum(np.count_nonzero(chunk) for _, chunk in _matches(data, letters))
    filled, found = 0, np.empty(count, np.int32)
    for start, chunk in _matches(data, letters):
        positions = start + np.flatnonzero(chunk)
        found[filled : filled + len(positions)] = positions
        filled += len(positions)
    return found  # type: ignore[return-value]


def _matches(data: Bytes, letters: Sequence[int]) -> Iterator[tuple[int, Bools]]:
    for start in range(0, len(data), _CHUNK):
        yield start, np.logical_or.reduce([data[start : start + _CHUNK] == letter for letter in letters])


def _are_quotes_idle(data: Bytes, separator: int) -> bool:
    """Return whether every pair of quotation marks encloses one whole cell, and so can be dropped."""
    marks = np.flatnonzero((data == _QUOTE) | (data == separator) | (data == _LINE_FEED))
    quotes = np.flatnonzero(data[marks] == _QUOTE)
    opening, closing = quotes[::2], quotes[1::2]
    if len(opening) != len(closing) or (closing != opening + 1).any():
        return False
    return bool(np.isin(data[marks[opening] - 1], (separator, _LINE_FEED, _SPACE)).all())


def _find_words(data: Bytes, separator: str) -> tuple[Ints, Ints]:
    """Return the positions just before and just after each cell of a table that spaces divide."""
    is_gap = (data == _SPACE) | (data == _TAB) | (data == _LINE_FEED)
    if separator == ALIGNED:
        is_gap[1:-1] &= (data[1:-1] != _SPACE) | is_gap[:-2] | is_gap[2:]
    changes = np.flatnonzero(is_gap[1:] != is_gap[:-1])
    return changes[::2], changes[1::2] + 1


def factorize(cells: Packed) -> tuple[Ints, list[str]]:
    """Return each cell's index among the distinct cells, and those in the order in which they first come."""
    import pandas as pd  # slow to import, and most tables are short

    size = -(-cells.itemsize // _WORD_BYTES) * _WORD_BYTES
    words = np.ascontiguousarray(cells, f"S{size}").view(np.uint64).reshape(-1, size // _WORD_BYTES)
    codes = pd.factorize(words[:, 0])[0]
    for word in words.T[1:]:
        more, distinct = pd.factorize(word)
        codes = pd.factorize(codes * len(distinct) + more)[0]
    examples = np.empty(codes.max(initial=-1) + 1, dtype=int)
    examples[codes] = np.arange(len(codes))
    texts = b"\n".join(cells[examples].tolist()).decode(errors="replace").split("\n")
    return codes, texts[: len(examples)]
