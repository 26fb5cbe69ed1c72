"""Lists in which directions each pair of turbines shades the other, so that later loops need not search."""

from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import helper, routine
from windscout.wakes.kernels.lanes import WIDTH
from windscout.wakes.kernels.pairs import (
    AT,
    CENTRE,
    OUT,
    ROW,
    SIDE,
    TURN,
    State,
    Table,
    directions_hit,
    locate_pairs,
    place_of,
)

# An encounter is a pair in one block of directions, where the second turbine shades the first, and in the
# opposite block, where the first shades the second. Each way has a block and a place in the table.
FIRST, SECOND, BLOCKS, PLACES = 0, 1, 2, 4
PHASE, DISTANCE, EAST, NORTH = range(4)  # fractions in the table, and the pair's offset over its square
_MOST_KEPT = 2_000_000  # 88 MB; more are listed in parts
_U = np.uint64


class Encounters(NamedTuple):
    """The list of a layout's encounters, or of a part of them."""

    indices: Any  # (capacity, 6)
    values: Any  # (capacity, 4)
    close: Any  # (capacity,): the numbers of those that lie within the table's first `close_rows`


@helper
def new_encounters(table: Table) -> Encounters:
    per_turbine = _most_per_turbine(table)
    capacity = min(len(table.kind) * per_turbine // 2, _MOST_KEPT) + per_turbine
    return Encounters(
        np.empty((capacity, 6), np.uint32), np.empty((capacity, 4), np.float32), np.empty(capacity, np.uint32)
    )


@helper
def _most_per_turbine(table: Table) -> int:
    """Return a bound on one turbine's encounters. A wake's two ends and a wrap may each add a block."""
    return len(table.kind) * (table.wake.shape[3] // WIDTH + 3)


@routine
def list_encounters(
    table: Table, state: State, listed: Encounters, close_rows: int, i: int
) -> tuple[Any, Any, int]:
    """List the encounters of turbine i and later ones with all before them, while there is room.

    Return their number, that of the close ones, and the first turbine that was left out.
    """
    polar, types, half_blocks = state.polar, len(table.knee), table.factor.shape[1] >> 1
    size, count, close = table.wake.size // len(table.wake), _U(0), _U(0)
    while i < len(table.kind) and count + _U(_most_per_turbine(table)) <= _U(len(listed.close)):
        x, y = place_of(state, i)
        locate_pairs(table, state, x, y, (i + WIDTH - 1) >> 3)
        for j in range(i):
            group, lane, own, other = _U(j >> 3), _U(j & 7), table.kind[_U(i)], table.kind[_U(j)]
            row = np.uint32(polar[group, ROW, lane])
            first, last = directions_hit(polar[group, CENTRE, lane], table.reach[row])
            if last < first:
                continue
            at, side = np.int32(polar[group, AT, lane]), np.int32(polar[group, SIDE, lane])
            other_x, other_y = place_of(state, j)
            east, north = other_x - x, other_y - y
            inverse = np.float32(1) / (east * east + north * north + np.float32(1))
            for _ in range(1 + ((first < 0) | (last >= table.half))):
                for block in range(max(first, 0) >> 3, (min(last, table.half - 1) >> 3) + 1):
                    listed.indices[count, FIRST], listed.indices[count, SECOND] = i, j
                    listed.indices[count, BLOCKS] = side * half_blocks + block
                    listed.indices[count, BLOCKS + 1] = (1 - side) * half_blocks + block
                    listed.indices[count, PLACES] = (other * types + own) * size + at + block * WIDTH
                    listed.indices[count, PLACES + 1] = (own * types + other) * size + at + block * WIDTH
                    listed.values[count, PHASE] = polar[group, TURN, lane]
                    listed.values[count, DISTANCE] = polar[group, OUT, lane]
                    listed.values[count, EAST], listed.values[count, NORTH] = east * inverse, north * inverse
                    listed.close[close] = count
                    count, close = count + _U(1), close + _U(row < close_rows)
                wrap = table.half if first < 0 else -table.half  # the rest lies in the other half
                first, last, at, side = first + wrap, last + wrap, at - wrap, 1 - side
        i += 1
    return np.int64(count), np.int64(close), i
