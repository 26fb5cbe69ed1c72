"""Reads from the pair table how much energy one turbine costs at a place, while all others stay put.

The state holds, per turbine and direction, the sum of squared deficits and the energy that it takes.
Directions are evenly spaced, and eight of them make a block of lanes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import Floats1D, Ints1D, Singles1D, Singles3D, Singles4D, helper
from windscout.wakes.kernels.frame import aligned
from windscout.wakes.kernels.functions import bearing, log
from windscout.wakes.kernels.lanes import (
    WIDTH,
    Lanes,
    floor,
    larger,
    load,
    load_at,
    smaller,
    splat,
    sqrt,
    store,
    total,
    where,
)

TERMS = 5  # of a loss curve: δ, δ², δ³, and u, u² with u = max(δ − knee, 0)
DEEPEST = 0.6  # the total deficit up to which loss curves hold
AWAY_M = 1e7  # the coordinate of a turbine that is taken out of the layout
X, Y = 0, 1
_ROW, _SIDE, _CENTRE, _AT, _TURN, _OUT = range(6)
_SHIFT = np.float32(1024)
_U = np.uint64  # unsigned indices spare numba its check for negative ones


class Table(NamedTuple):
    """The table holds single wakes by distance and angle, and the MWh that a total deficit costs."""

    kind: Ints1D  # (turbines,), the farm's own first
    counted: int  # how many of the turbines are the farm's own
    squared: Singles4D  # (types², distances, phases + 1, width); the first index is source · types + target
    reach: Singles1D  # (distances,): half the widest wake, in directions; 0 in the last row
    log_first_m: float
    rows_per_log: float
    first_rad: float  # direction number 0
    half: int  # of the number of directions; each half of the compass is padded to whole blocks
    curves: Singles3D  # (types · blocks, TERMS, WIDTH)
    knee: Singles1D  # (types,)
    # The rest describes how the wind varies over the site, on a raster that has one node if it does not.
    free_mwh: Singles3D  # (types, rows, columns), above the mean
    factor: Singles3D  # (rows · columns, blocks, WIDTH), on the loss curves
    corner_m: Floats1D  # (2,)
    cell_m: float


class State(NamedTuple):
    """The state holds a layout, with the summed wakes and the loss of each turbine in each direction."""

    xy_m: Any  # (blocks of turbines, 2, WIDTH)
    wakes: Any  # (counted · blocks, 2, WIDTH): squared deficits, and loss
    factor: Any  # (counted + 1, blocks, WIDTH), the last row for a trial
    polar: Any  # (blocks of turbines, 6, WIDTH)
    own: Any  # (blocks, 1, WIDTH): squared deficits at a trial place


@helper
def new_state(table: Table) -> State:
    groups, blocks = -(-len(table.kind) // WIDTH), table.factor.shape[1]
    xy_m, factor = aligned(groups, 2), aligned(table.counted + 1, blocks)
    xy_m[:] = AWAY_M
    factor[:] = 1
    return State(xy_m, aligned(table.counted * blocks, 2), factor, aligned(groups, 6), aligned(blocks, 1))


@helper
def _loss(table: Table, row: Any, knee: float, squared: Lanes) -> Lanes:
    curves, deficit = table.curves, sqrt(smaller(squared, DEEPEST**2))
    past = larger(deficit - knee, 0.0)
    cubic = load(curves, row, 0) + deficit * (load(curves, row, 1) + deficit * load(curves, row, 2))
    return deficit * cubic + past * (load(curves, row, 3) + past * load(curves, row, 4))


@helper
def _locate_pairs(table: Table, state: State, x: float, y: float) -> None:
    """Store in `state.polar` where in the table the pair of (x, y) and each turbine lies."""
    _, distances, phases, width = table.squared.shape
    half = float(table.half)
    for group in range(len(state.xy_m)):
        east, north = load(state.xy_m, group, X) - x, load(state.xy_m, group, Y) - y
        row = (0.5 * log(east * east + north * north + 1.0) - table.log_first_m) * table.rows_per_log
        row = smaller(larger(row, 0.0), distances - 1.0)
        towards = (bearing(east, north) - table.first_rad) * (half / math.pi)
        towards = where(towards < 0.0, towards + 2 * half, towards)
        side = where(towards < half, 0.0, 1.0)
        centre = towards - side * half
        near, whole = floor(row), floor(centre)
        phase = (centre - whole) * (phases - 1.0)
        early = smaller(floor(phase), phases - 2.0)
        store(state.polar, group, _ROW, near)
        store(state.polar, group, _SIDE, side)
        store(state.polar, group, _CENTRE, centre)
        store(state.polar, group, _AT, (near * phases + early) * width + (width // 2 - whole))
        store(state.polar, group, _TURN, phase - early)
        store(state.polar, group, _OUT, row - near)


@helper
def _squared(table: Table, at: int, turn: Lanes, out: Lanes) -> Lanes:
    values, width = table.squared, table.squared.shape[3]
    further = at + table.squared.shape[2] * width
    near, far = load_at(values, at), load_at(values, further)
    near += (load_at(values, at + width) - near) * turn
    far += (load_at(values, further + width) - far) * turn
    return near + (far - near) * out


@helper
def _apply_wake(table: Table, state: State, j: int, kind: int, block: int, wake: Lanes, sign: int) -> Lanes:
    """Return what a wake adds to turbine j's loss. Sign 1 also stores the wake, and −1 removes it."""
    blocks = len(state.own)
    cell = j * blocks + block
    squared = (
        larger(load(state.wakes, cell, 0) - wake, 0.0) if sign < 0 else load(state.wakes, cell, 0) + wake
    )
    loss = _loss(table, kind * blocks + block, table.knee[_U(kind)], squared)
    if len(table.factor) > 1:
        loss *= load(state.factor, j, block)
    added = loss - load(state.wakes, cell, 1)
    if sign != 0:
        store(state.wakes, cell, 0, squared)
        store(state.wakes, cell, 1, loss)
    return added


@helper
def _exchange(table: Table, state: State, kind: int, j: int, sign: int) -> Lanes:
    """Add turbine j's wake on the moving turbine to `state.own`, and return the loss that j suffers in turn.

    Wind from j's bearing brings j's wake, and wind from the opposite one takes the mover's to j. The two
    halves of the compass are laid out alike, so one index serves both.
    """
    polar, group, lane, other = state.polar, _U(j >> 3), _U(j & 7), table.kind[_U(j)]
    types, half_blocks, added = len(table.knee), len(state.own) >> 1, splat(0.0)
    reach, centre = table.reach[np.uint32(polar[group, _ROW, lane])], polar[group, _CENTRE, lane]
    # A shift makes truncation round down, and leaves no direction between first and last where none is hit.
    first, last = int(centre - reach + _SHIFT) - 1023, int(centre + reach + _SHIFT) - 1024
    if last < first:
        return added
    at, side = np.int32(polar[group, _AT, lane]), np.int32(polar[group, _SIDE, lane])
    turn, out = splat(polar[group, _TURN, lane]), splat(polar[group, _OUT, lane])
    size = table.squared.size // len(table.squared) if types > 1 else 0
    for _ in range(1 + ((first < 0) | (last >= table.half))):
        for block in range(max(first, 0) >> 3, (min(last, table.half - 1) >> 3) + 1):
            wake = _squared(table, (other * types + kind) * size + at + block * WIDTH, turn, out)
            own = side * half_blocks + block
            store(state.own, own, 0, load(state.own, own, 0) + wake)
            if other != kind:
                wake = _squared(table, (kind * types + other) * size + at + block * WIDTH, turn, out)
            if j < table.counted:
                added += _apply_wake(table, state, j, other, (1 - side) * half_blocks + block, wake, sign)
        wrap = table.half if first < 0 else -table.half  # the rest lies in the other half
        first, last, at, side = first + wrap, last + wrap, at - wrap, 1 - side
    return added


@helper
def _local_wind(table: Table, state: State, i: int, x: float, y: float, into: int) -> float:
    """Set a row of factors for the wind at (x, y), and return the free energy there above the mean."""
    _, rows, columns = table.free_mwh.shape
    u = min(max((x - table.corner_m[0]) / table.cell_m, 0.0), columns - 1.001)
    v = min(max((y - table.corner_m[1]) / table.cell_m, 0.0), rows - 1.001)
    column, row, free_mwh = int(u), int(v), 0.0
    for block in range(len(state.own)):
        store(state.factor, into, block, splat(0.0))
    for up in range(2):
        for right in range(2):
            share = (u - column if right else 1 - u + column) * (v - row if up else 1 - v + row)
            free_mwh += share * table.free_mwh[table.kind[i], row + up, column + right]
            for block in range(len(state.own)):
                part = share * load(table.factor, (row + up) * columns + column + right, block)
                store(state.factor, into, block, load(state.factor, into, block) + part)
    return free_mwh


@helper
def visit(table: Table, state: State, i: int, x: float, y: float, sign: int) -> float:
    """Return the energy that turbine i, which is out of the state, costs itself and the others at (x, y).

    With `sign` 0 nothing is stored. With 1 its wakes are added. With −1 it stood there, and they are removed.
    """
    _locate_pairs(table, state, x, y)
    kind, blocks, cost = table.kind[i], len(state.own), splat(0.0)
    for block in range(blocks):
        store(state.own, block, 0, splat(0.0))
    for j in range(len(table.kind)):
        cost += _exchange(table, state, kind, j, sign)
    if i >= table.counted or sign < 0:
        return total(cost)
    factors = i if sign > 0 else table.counted
    free_mwh = _local_wind(table, state, i, x, y, factors) if len(table.factor) > 1 else 0.0
    for block in range(blocks):
        squared = load(state.own, block, 0)
        loss = _loss(table, kind * blocks + block, table.knee[kind], squared)
        loss *= load(state.factor, factors, block)
        cost += loss
        if sign > 0:
            store(state.wakes, i * blocks + block, 0, squared)
            store(state.wakes, i * blocks + block, 1, loss)
    return total(cost) - free_mwh


@helper
def set_place(state: State, i: int, x: float, y: float) -> None:
    state.xy_m[i >> 3, X, i & 7], state.xy_m[i >> 3, Y, i & 7] = x, y
