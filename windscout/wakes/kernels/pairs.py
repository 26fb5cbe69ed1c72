"""Reads from the pair table how much energy one turbine costs at a place, while all others stay put.

The state holds, per turbine and direction, the wakes that it stands in and the energy that they take.
A wake is a squared deficit, or a plain one where the model adds deficits as they are.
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
from windscout.wakes.kernels.places import NO_PLACE_COSTS, PlaceCosts, place_cost

TERMS = 5  # of a loss curve: δ, δ², δ³, and u, u² with u = max(δ − knee, 0)
DEEPEST = 0.6  # the total deficit up to which loss curves hold
AWAY_M = 1e7  # the coordinate of a turbine that is taken out of the layout
X, Y = 0, 1
SQUARES, SUM, STRONGEST = range(3)  # how wakes add
# The fields of `State.polar` say where a pair lies in the table.
ROW, SIDE, CENTRE = range(3)  # the row of its distance, its half of the compass, and its bearing within that
AT, TURN, OUT = range(3, 6)  # the flat index of direction 0, and the fractions to the next phase and row
_SAME = 0.96  # a pair's wake differs a little with the end that it is read from
_SHIFT = np.float32(1024)
_U = np.uint64  # unsigned indices spare numba its check for negative ones


class Table(NamedTuple):
    """The table holds single wakes by distance and angle, and the MWh that a total deficit costs."""

    kind: Ints1D  # (turbines,), the farm's own first
    counted: int  # how many of the turbines are the farm's own
    adding: int  # SQUARES, SUM or STRONGEST
    wake: Singles4D  # (types², distances, phases + 1, width); the first index is source · types + target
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
    place_costs: PlaceCosts = NO_PLACE_COSTS


class Stirring(NamedTuple):
    """A turbine that stands in a wake sheds another wake: the stirred air mixes it away sooner.

    Both tables are laid out like `Table.wake`. They are empty where the model knows no such effect.
    """

    exposure: Singles4D  # how much a wake stirs a turbine's air; 1 in a row at a typical distance
    change: Singles4D  # what an exposure of 1 adds to the turbine's own wake
    rows: int  # how many of the table's distances have any exposure


class State(NamedTuple):
    """The state holds a layout, with the summed wakes and the loss of each turbine in each direction."""

    xy_m: Any  # (blocks of turbines, 2, WIDTH)
    wakes: Any  # (counted · blocks, 2, WIDTH): added wakes, and loss
    second: Any  # (counted · blocks, 1, WIDTH): the second strongest wake, where only the strongest counts
    factor: Any  # (counted + 1, blocks, WIDTH), the last row for a trial
    polar: Any  # (blocks of turbines, 6, WIDTH)
    own: Any  # (blocks, 2, WIDTH): added wakes at a trial place, and the second strongest


@helper
def new_state(table: Table) -> State:
    """Return a state without turbines."""
    groups, blocks = -(-len(table.kind) // WIDTH), table.factor.shape[1]
    xy_m, factor = aligned(groups, 2), aligned(table.counted + 1, blocks)
    xy_m[:] = AWAY_M
    factor[:] = 1
    cells = table.counted * blocks
    return State(xy_m, aligned(cells, 2), aligned(cells, 1), factor, aligned(groups, 6), aligned(blocks, 2))


@helper
def deficit_of(table: Table, wakes: Lanes) -> Lanes:
    """Return the total deficit that some added wakes amount to."""
    return smaller(wakes if table.adding == SUM else sqrt(wakes), DEEPEST)


@helper
def loss_of(table: Table, row: Any, knee: float, wakes: Lanes) -> Lanes:
    """Return the MWh that added wakes take in a block of directions, by one row of `Table.curves`."""
    curves, deficit = table.curves, deficit_of(table, wakes)
    past = larger(deficit - knee, 0.0)
    cubic = load(curves, row, 0) + deficit * (load(curves, row, 1) + deficit * load(curves, row, 2))
    return deficit * cubic + past * (load(curves, row, 3) + past * load(curves, row, 4))


@helper
def locate_pairs(table: Table, state: State, x: float, y: float, groups: int) -> None:
    """Store in `state.polar` where in the table lies the pair of (x, y) and each turbine of some blocks."""
    _, distances, phases, width = table.wake.shape
    half = float(table.half)
    for group in range(groups):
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
        store(state.polar, group, ROW, near)
        store(state.polar, group, SIDE, side)
        store(state.polar, group, CENTRE, centre)
        store(state.polar, group, AT, (near * phases + early) * width + (width // 2 - whole))
        store(state.polar, group, TURN, phase - early)
        store(state.polar, group, OUT, row - near)


@helper
def read(values: Any, at: int, turn: Lanes, out: Lanes) -> Lanes:
    """Interpolate a table that is laid out like `Table.wake`, between two phases and two distances."""
    width = values.shape[3]
    further = at + values.shape[2] * width
    near, far = load_at(values, at), load_at(values, further)
    near += (load_at(values, at + width) - near) * turn
    far += (load_at(values, further + width) - far) * turn
    return near + (far - near) * out


@helper
def directions_hit(centre: float, reach: float) -> tuple[int, int]:
    """Return the first and last direction within reach of a pair's bearing. The last is less if none is."""
    # The shift makes truncation round down.
    return int(centre - reach + _SHIFT) - 1023, int(centre + reach + _SHIFT) - 1024


@helper
def _apply_wake(table: Table, state: State, j: int, kind: int, block: int, wake: Lanes, sign: int) -> Lanes:
    """Return what a wake adds to turbine j's loss. Sign 1 also stores the wake, and −1 removes it."""
    blocks = len(state.own)
    cell = j * blocks + block
    wakes = load(state.wakes, cell, 0)
    if table.adding != STRONGEST:
        wakes = larger(wakes - wake, 0.0) if sign < 0 else wakes + wake
    elif sign < 0:  # the third strongest is not known, until the state is filled anew
        second = load(state.second, cell, 0)
        store(state.second, cell, 0, where(wake > _SAME * second, 0.0, second))
        wakes = where(wake > _SAME * wakes, second, wakes)
    else:
        if sign > 0:
            store(state.second, cell, 0, larger(load(state.second, cell, 0), smaller(wakes, wake)))
        wakes = larger(wakes, wake)
    loss = loss_of(table, kind * blocks + block, table.knee[_U(kind)], wakes)
    if len(table.factor) > 1:
        loss *= load(state.factor, j, block)
    added = loss - load(state.wakes, cell, 1)
    if sign != 0:
        store(state.wakes, cell, 0, wakes)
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
    first, last = directions_hit(polar[group, CENTRE, lane], table.reach[np.uint32(polar[group, ROW, lane])])
    if last < first:
        return added
    at, side = np.int32(polar[group, AT, lane]), np.int32(polar[group, SIDE, lane])
    turn, out = splat(polar[group, TURN, lane]), splat(polar[group, OUT, lane])
    size = table.wake.size // len(table.wake) if types > 1 else 0
    for _ in range(1 + ((first < 0) | (last >= table.half))):
        for block in range(max(first, 0) >> 3, (min(last, table.half - 1) >> 3) + 1):
            wake = read(table.wake, (other * types + kind) * size + at + block * WIDTH, turn, out)
            own = side * half_blocks + block
            wakes = load(state.own, own, 0)
            if table.adding == STRONGEST:
                store(state.own, own, 1, larger(load(state.own, own, 1), smaller(wakes, wake)))
                store(state.own, own, 0, larger(wakes, wake))
            else:
                store(state.own, own, 0, wakes + wake)
            if other != kind:
                wake = read(table.wake, (kind * types + other) * size + at + block * WIDTH, turn, out)
            if j < table.counted:
                added += _apply_wake(table, state, j, other, (1 - side) * half_blocks + block, wake, sign)
        wrap = table.half if first < 0 else -table.half  # the rest lies in the other half
        first, last, at, side = first + wrap, last + wrap, at - wrap, 1 - side
    return added


@helper
def local_wind(table: Table, state: State, i: int, x: float, y: float, into: int) -> float:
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
    locate_pairs(table, state, x, y, len(state.xy_m))
    kind, blocks, cost = table.kind[i], len(state.own), splat(0.0)
    for block in range(blocks):
        store(state.own, block, 0, splat(0.0))
        store(state.own, block, 1, splat(0.0))
    for j in range(len(table.kind)):
        cost += _exchange(table, state, kind, j, sign)
    if i >= table.counted or sign < 0:
        return total(cost)
    factors = i if sign > 0 else table.counted
    free_mwh = local_wind(table, state, i, x, y, factors) if len(table.factor) > 1 else 0.0
    if len(table.place_costs.map_of):
        free_mwh -= place_cost(table.place_costs, i, x, y)[0]
    for block in range(blocks):
        wakes = load(state.own, block, 0)
        loss = loss_of(table, kind * blocks + block, table.knee[kind], wakes)
        loss *= load(state.factor, factors, block)
        cost += loss
        if sign > 0:
            store(state.wakes, i * blocks + block, 0, wakes)
            store(state.second, i * blocks + block, 0, load(state.own, block, 1))
            store(state.wakes, i * blocks + block, 1, loss)
    return total(cost) - free_mwh


@helper
def set_place(state: State, i: int, x: float, y: float) -> None:
    state.xy_m[i >> 3, X, i & 7], state.xy_m[i >> 3, Y, i & 7] = x, y


@helper
def place_of(state: State, i: int) -> tuple[float, float]:
    return state.xy_m[_U(i >> 3), X, _U(i & 7)], state.xy_m[_U(i >> 3), Y, _U(i & 7)]
