"""Read WAsP's wind resource grids (.wrg), and its resource files (.rsf) if their points form a grid."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import gamma

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.wind.wasp_text import leading_numbers, leave_out_comments, words_of

MOST_NODES = 4_000_000

_HEAD = (10, 20, 30, 38, 43, 48, 54, 69, 72)  # where name, x, y, z, height, A, k, power and sectors end
_SECTOR = (0, 4, 8, 13)  # frequency in per mille, 10 A, 100 k
_REMEDY = "Give name, x, y, z, height, A, k, power density, the number of sectors, and f, A, k for each."


@dataclass(frozen=True, eq=False)
class Resource:
    """A wind resource grid at one height, in the file's own coordinates."""

    x_m: Floats  # (columns,)
    y_m: Floats  # (rows,)
    cell_m: float
    height_m: float
    record: Ints  # (rows, columns), into `sectors`; -1 for a node without data
    sectors: Floats  # (records, 3, sectors): frequency, A and k
    heights_m: Floats  # all that the file holds

    @cached_property
    def mean_speeds_ms(self) -> Floats:
        """The mean speed (records,) of each record."""
        frequency, a_ms, k = self.sectors.swapaxes(0, 1)
        return (frequency * a_ms * gamma(1 + 1 / k)).sum(axis=1)


def read_resource(spec: FileSpec, reading: Reading, wanted_height_m: float) -> Resource:
    """Read a grid. If the file holds several heights, take the one nearest to `wanted_height_m`."""
    numbered = leave_out_comments(reading.text(spec), spec.file, reading)
    lines = [(n, line) for n, line in numbered if line.strip(" \t,;")]
    header = leading_numbers(lines[0][1])[:5] if lines and not _parse_record(lines[0][1]) else []
    if len(header) == 5:
        lines = lines[1:]
    if len(lines) > MOST_NODES:
        raise spec.error(f"there are more than {MOST_NODES:,} nodes", "Export a smaller grid.")
    values, at = _read_records(lines, spec), np.array([n for n, _ in lines])
    heights_m = np.unique(values[:, 2])
    height_m = heights_m[np.abs(heights_m - wanted_height_m).argmin()]
    if others := int((values[:, 2] != height_m).sum()):
        text = f"{others:,} of {len(values):,} records are at another height than {height_m:g} m"
        reading.leave_out(Place(spec.file), text)
    text = "each node's name, elevation, power density, and A and k of all sectors together were not used"
    reading.leave_out(Place(spec.file), text)
    values, at = values[values[:, 2] == height_m], at[values[:, 2] == height_m]
    if not 0 <= height_m <= 1000:
        raise Place(spec.file, at[0]).error(f"{height_m:g} is not a height", _REMEDY)
    if len(header) == 5 and header[0] * header[1] != len(values):
        text = f"the heading promises {header[0]:g} × {header[1]:g} nodes, and the file has {len(values):,}"
        if len(values) == 1 or len(values) > header[0] * header[1]:
            raise spec.error(text, "Export the grid again.")
        reading.warn(Place(spec.file), text)
    (x_m, column), (y_m, row) = (_axis(values[:, i], at, spec) for i in (0, 1))
    _refuse_scatter(row * len(x_m) + column, len(x_m) * len(y_m), len(header) == 5, at, spec)
    sectors, valid = _read_sectors(values[:, 3:], at, spec)
    record = np.full((len(y_m), len(x_m)), -1)
    record[row[valid], column[valid]] = np.arange(valid.sum())
    cell_m = max([axis[1] - axis[0] for axis in (x_m, y_m) if len(axis) > 1], default=0)
    return Resource(x_m, y_m, cell_m, float(height_m), record, sectors, heights_m)


def _read_records(lines: list[tuple[int, str]], spec: FileSpec) -> Floats:
    """Return a row for each node: x, y, height, and then three numbers for each sector."""
    if not lines:
        raise spec.error("there are no nodes", "Check that it is the right file.")
    values = np.empty((len(lines), len(_parse_record(lines[0][1]) or ())))
    for i, (n, line) in enumerate(lines):
        record = _parse_record(line)
        if record is None:
            raise Place(spec.file, n).error("this is not a whole record of a resource grid", _REMEDY)
        if len(record) != values.shape[1]:
            cause = f"this node has {len(record) // 3 - 1} sectors, and the first {values.shape[1] // 3 - 1}"
            raise Place(spec.file, n).error(cause, "Give every node the same sectors.")
        values[i] = record
    if (faulty := ~(np.abs(values[:, :3]) < 1e9).all(axis=1)).any():
        raise Place(spec.file, lines[faulty.argmax()][0]).error("this node has no position", _REMEDY)
    return values


def _parse_record(line: str) -> list[float] | None:
    """Parse a node's line, in WAsP's fixed columns or divided by spaces. Return None if it is neither."""
    line = line.rstrip()
    for fields in (_fixed_fields, _spaced_fields, _fixed_sectors):
        try:
            numbers = list(map(float, fields(line)))
        except ValueError:
            continue
        if len(numbers) > 8 and len(numbers) == 8 + 3 * numbers[7]:
            return [numbers[0], numbers[1], numbers[3], *numbers[8:]]
    return None


def _fixed_fields(line: str) -> list[str]:
    if len(line) != _HEAD[-1] + _SECTOR[-1] * int(line[_HEAD[-2] : _HEAD[-1]]):
        return []
    return [line[start:end] for start, end in pairwise(_HEAD)] + _cut_sectors(line[_HEAD[-1] :])


def _spaced_fields(line: str) -> list[str]:
    """Split a line at spaces, counting from its end, since the name may be empty or hold spaces."""
    words = words_of(line)
    most = (len(words) - 8) // 3
    count = next((n for n in range(most, max(most - 3, 0), -1) if words[-3 * n - 1] == str(n)), None)
    return words[-3 * count - 8 :] if count else []


def _fixed_sectors(line: str) -> list[str]:
    for count in range((len(line) - 16) // _SECTOR[-1], 0, -1):
        head = line[: -count * _SECTOR[-1]]
        if head.endswith(f" {count}"):
            return head.split()[-8:] + _cut_sectors(line[len(head) :])
    return []


def _cut_sectors(text: str) -> list[str]:
    fields = list(pairwise(_SECTOR))
    return [text[i + start : i + end] for i in range(0, len(text), _SECTOR[-1]) for start, end in fields]


def _axis(coordinate_m: Floats, at: Ints, spec: FileSpec) -> tuple[Floats, Ints]:
    """Return evenly spaced grid lines, and the index of each node's line. Files round their coordinates."""
    distinct = np.unique(coordinate_m)
    if len(distinct) == 1:
        return distinct, np.zeros(len(coordinate_m), dtype=int)
    gaps = np.diff(distinct)
    steps = (gaps / np.median(gaps[gaps < 1.5 * gaps.min()])).round().sum()
    index = (coordinate_m - distinct[0]) / np.ptp(distinct) * steps
    if steps > MOST_NODES or np.abs(index - index.round()).max() > 0.11:
        raise _no_grid(Place(spec.file, at[np.abs(index - index.round()).argmax()]))
    return np.linspace(distinct[0], distinct[-1], int(steps) + 1), index.round().astype(int)


def _refuse_scatter(node: Ints, nodes: int, has_header: bool, at: Ints, spec: FileSpec) -> None:
    if nodes > 10 * MOST_NODES or (not has_header and (len(node) <= 0.5 * nodes or 1 < len(node) < 4)):
        raise _no_grid(Place(spec.file))
    first = np.unique(node, return_index=True)[1]
    if len(first) < len(node):
        line = at[np.setdiff1d(np.arange(len(node)), first)[0]]
        raise Place(spec.file, line).error("this node is given twice", "Keep one grid in the file.")


def _no_grid(place: Place) -> Exception:
    return place.error(
        "the points do not form a regular grid, so they do not give the wind between them, and no turbine"
        " could move from its position",
        "Export a resource grid (.wrg) that covers the site.",
    )


def _read_sectors(numbers: Floats, at: Ints, spec: FileSpec) -> tuple[Floats, Bools]:
    frequency, a_ms, k = np.moveaxis(numbers.reshape(len(numbers), -1, 3) / [1000, 10, 100], 2, 0)
    remedy = "Give each sector's frequency in per mille, A times 10 and k times 100."
    return check_sectors(frequency, a_ms, k, 1000, lambda record: Place(spec.file, at[record]), remedy)


def check_sectors(
    frequency: Floats, a_ms: Floats, k: Floats, whole: int, place_of: Callable[[int], Place], remedy: str
) -> tuple[Floats, Bools]:
    """Return frequency, A and k (records, 3, sectors) of the records with data, and a mask of those.

    The arguments are (records, sectors). `whole` is what the frequencies sum to as the file writes them.
    """
    windy = (frequency > 0) & (a_ms > 0) & (k > 0)
    valid = windy.any(axis=1)
    if not valid.any():
        raise Place(place_of(0).file).error("no node has any wind", "Check that the grid was calculated.")
    total = np.where(windy, frequency, 0).sum(axis=1)
    for faulty, cause in (
        ((frequency < 0).any(axis=1), "a frequency is negative"),
        ((windy & ((a_ms > 40) | (k < 0.3) | (k > 20))).any(axis=1), "a sector's A or k is out of range"),
        (np.abs(total - 1) > 0.05, f"the frequencies of the sectors with wind are far from {whole}"),
    ):
        if (faulty := faulty & valid).any():
            raise place_of(int(faulty.argmax())).error(cause, remedy)
    windy = windy[valid]
    share = np.where(windy, frequency[valid], 0) / total[valid, None]

    def fill_calm(values: Floats) -> Floats:
        """Give a sector without wind the node's mean, so that interpolation beside it stays sound."""
        known = np.where(windy, values[valid], 0)
        return np.where(windy, known, (share * known).sum(axis=1, keepdims=True))

    return np.stack([share, fill_calm(a_ms), fill_calm(k)], axis=1), np.asarray(valid)
