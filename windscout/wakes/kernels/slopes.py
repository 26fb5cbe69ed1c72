"""The loss of a whole layout by the pair table, and how it changes with each turbine's place.

Unlike the moves of one turbine, this follows the stirring: a turbine in a wake sheds a weaker wake. All pairs
are gone through forwards, to find exposures and then wakes, and backwards, to hand on what each of them costs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import helper, routine
from windscout.wakes.kernels.frame import aligned
from windscout.wakes.kernels.lanes import (
    WIDTH,
    Lanes,
    larger,
    load,
    load_at,
    splat,
    sqrt,
    store,
    total,
    where,
)
from windscout.wakes.kernels.pairs import (
    AT,
    CENTRE,
    DEEPEST,
    OUT,
    ROW,
    SIDE,
    STRONGEST,
    SUM,
    TURN,
    State,
    Stirring,
    Table,
    X,
    Y,
    deficit_of,
    directions_hit,
    local_wind,
    locate_pairs,
    loss_of,
    new_state,
    read,
)

# The fields of a turbine in one block of directions. A price is the loss for one unit more.
_EXPOSURE, _WAKES, _WAKE_PRICE, _EXPOSURE_PRICE = range(4)
_FIND_EXPOSURES, _FIND_WAKES, _PRICE_WAKES, _PRICE_EXPOSURES = range(4)
_NEARLY = 0.9999  # a value that is read twice may be rounded differently
_FAINTEST = 1e-6  # the root of no wake at all has an infinite slope
_U = np.uint64


class Slopes(NamedTuple):
    """The scratch space in which a layout's slopes are found. Its places are those of `state`."""

    state: State
    cells: Any  # (turbines · blocks, 4, WIDTH)
    slope: Any  # (turbines, 2, WIDTH): MWh per metre east and north, still to be summed over the lanes


@helper
def new_slopes(table: Table) -> Slopes:
    turbines = len(table.kind)
    return Slopes(new_state(table), aligned(turbines * table.factor.shape[1], 4), aligned(turbines, 2))


@helper
def slope_of(slopes: Slopes, i: int) -> tuple[float, float]:
    return total(load(slopes.slope, i, X)), total(load(slopes.slope, i, Y))


@routine
def find_slopes(table: Table, stirring: Stirring, slopes: Slopes) -> float:
    """Return the loss of the layout in `slopes.state`, and leave its slopes for `slope_of`."""
    for cell in range(len(slopes.cells)):
        for field in range(4):
            store(slopes.cells, cell, field, splat(0.0))
    for i in range(len(slopes.slope)):
        store(slopes.slope, i, X, splat(0.0))
        store(slopes.slope, i, Y, splat(0.0))
    loss_mwh = 0.0
    for job in range(4):
        if job == _PRICE_WAKES:
            loss_mwh = _price_losses(table, slopes)
        if len(stirring.exposure) or job in (_FIND_WAKES, _PRICE_WAKES):
            reach = table.reach if job in (_FIND_WAKES, _PRICE_WAKES) else stirring.exposure_reach
            for i in range(1, len(table.kind)):
                x, y = _place(slopes.state, i)
                locate_pairs(table, slopes.state, x, y, (i + WIDTH - 1) >> 3)
                for j in range(i):
                    _visit_pair(table, stirring, slopes, reach, i, j, job)
    return loss_mwh


@helper
def _place(state: State, i: int) -> tuple[float, float]:
    return state.xy_m[_U(i >> 3), X, _U(i & 7)], state.xy_m[_U(i >> 3), Y, _U(i & 7)]


@helper
def _price_losses(table: Table, slopes: Slopes) -> float:
    """Return the loss of the farm's own turbines, and store the price of the wakes that each stands in."""
    state, blocks, loss_mwh = slopes.state, table.factor.shape[1], 0.0
    for i in range(table.counted):
        kind, own = table.kind[i], splat(0.0)
        x, y = _place(state, i)
        knee, curves = table.knee[kind], table.curves
        for block in range(blocks):
            row, wakes = kind * blocks + block, load(slopes.cells, i * blocks + block, _WAKES)
            deficit = deficit_of(table, wakes)
            price = load(curves, row, 0) + deficit * (2 * load(curves, row, 1) + 3 * deficit * load(curves, row, 2))
            price += where(deficit > knee, load(curves, row, 3) + 2 * (deficit - knee) * load(curves, row, 4), 0.0)
            if table.adding != SUM:
                price = price / (2 * sqrt(wakes + _FAINTEST))
            store(slopes.cells, i * blocks + block, _WAKE_PRICE, where(deficit < DEEPEST, price, 0.0))
            store(state.own, block, 0, loss_of(table, row, knee, wakes))
            own += load(state.own, block, 0)
        if len(table.factor) == 1:
            loss_mwh += total(own)
            continue
        step_m, costs = table.cell_m / 16, (0.0, 0.0, 0.0)
        for side in range(3):  # east, north, and last the place itself, whose factors then stay in the state
            cost = -local_wind(table, state, i, x + step_m * (side == 0), y + step_m * (side == 1), i)
            for block in range(blocks):
                cost += total(load(state.own, block, 0) * load(state.factor, i, block))
            costs = (costs[1], costs[2], cost)
        store(slopes.slope, i, X, splat((costs[0] - costs[2]) / (step_m * WIDTH)))
        store(slopes.slope, i, Y, splat((costs[1] - costs[2]) / (step_m * WIDTH)))
        for block in range(blocks):
            price = load(slopes.cells, i * blocks + block, _WAKE_PRICE) * load(state.factor, i, block)
            store(slopes.cells, i * blocks + block, _WAKE_PRICE, price)
        loss_mwh += costs[2]
    return loss_mwh


@helper
def _visit_pair(table: Table, stirring: Stirring, slopes: Slopes, reach: Any, i: int, j: int, job: int) -> None:
    """Do one of the four jobs for the wake of j on i, and for that of i on j in the opposite wind."""
    polar, group, lane = slopes.state.polar, _U(j >> 3), _U(j & 7)
    first, last = directions_hit(polar[group, CENTRE, lane], reach[np.uint32(polar[group, ROW, lane])])
    if last < first:
        return
    at, side = np.int32(polar[group, AT, lane]), np.int32(polar[group, SIDE, lane])
    turn, out = splat(polar[group, TURN, lane]), splat(polar[group, OUT, lane])
    types, blocks = len(table.knee), table.factor.shape[1]
    size = table.wake.size // len(table.wake) if types > 1 else 0
    own, other = table.kind[_U(i)], table.kind[_U(j)]
    by_turn, by_out = splat(0.0), splat(0.0)
    for _ in range(1 + ((first < 0) | (last >= table.half))):
        for block in range(max(first, 0) >> 3, (min(last, table.half - 1) >> 3) + 1):
            near, far = side * (blocks >> 1) + block, (1 - side) * (blocks >> 1) + block
            where_, back = at + block * WIDTH + (other * types + own) * size, (own - other) * (types - 1) * size
            a, b = _hand_on(table, stirring, slopes.cells, j * blocks + near, i * blocks + near, where_, turn, out, job)
            c, d = _hand_on(table, stirring, slopes.cells, i * blocks + far, j * blocks + far, where_ + back, turn, out, job)
            by_turn, by_out = by_turn + a + c, by_out + b + d
        wrap = table.half if first < 0 else -table.half  # the rest lies in the other half
        first, last, at, side = first + wrap, last + wrap, at - wrap, 1 - side
    if job < _PRICE_WAKES:
        return
    (x, y), (other_x, other_y) = _place(slopes.state, i), _place(slopes.state, j)
    east, north = other_x - x, other_y - y
    inverse = np.float32(1) / (east * east + north * north + np.float32(1))
    by_turn *= inverse * np.float32((table.wake.shape[2] - 1) * table.half / math.pi)
    by_out *= inverse * np.float32(table.rows_per_log)
    by_east, by_north = by_turn * north + by_out * east, by_out * north - by_turn * east
    store(slopes.slope, j, X, load(slopes.slope, j, X) + by_east)
    store(slopes.slope, j, Y, load(slopes.slope, j, Y) + by_north)
    store(slopes.slope, i, X, load(slopes.slope, i, X) - by_east)
    store(slopes.slope, i, Y, load(slopes.slope, i, Y) - by_north)


@helper
def _hand_on(
    table: Table, stirring: Stirring, cells: Any, source: int, target: int, at: int, turn: Lanes, out: Lanes, job: int
) -> tuple[Lanes, Lanes]:
    """Do a job for one wake in one block of directions. Return the loss per phase and per row of the table."""
    nothing = splat(0.0)
    if job == _FIND_EXPOSURES:
        exposure = read(stirring.exposure, at, turn, out)
        store(cells, target, _EXPOSURE, larger(load(cells, target, _EXPOSURE), exposure))
        return nothing, nothing
    if job == _PRICE_EXPOSURES:  # only the wake that stirs most counts
        exposure, by_turn, by_out = _read_with_slopes(stirring.exposure, at, turn, out)
        counts = exposure > _NEARLY * load(cells, target, _EXPOSURE)
        price = where(counts, load(cells, target, _EXPOSURE_PRICE), 0.0)
        return price * by_turn, price * by_out
    wake, by_turn, by_out = _read_with_slopes(table.wake, at, turn, out)
    change = nothing
    if len(stirring.change):
        change, change_by_turn, change_by_out = _read_with_slopes(stirring.change, at, turn, out)
        exposure = load(cells, source, _EXPOSURE)
        wake += exposure * change
        by_turn, by_out = by_turn + exposure * change_by_turn, by_out + exposure * change_by_out
    wakes = load(cells, target, _WAKES)
    if job == _FIND_WAKES:
        wake = larger(wake, 0.0)
        store(cells, target, _WAKES, larger(wakes, wake) if table.adding == STRONGEST else wakes + wake)
        return nothing, nothing
    price = load(cells, target, _WAKE_PRICE)
    if table.adding == STRONGEST:
        price = where(wake > _NEARLY * wakes, price, 0.0)
    store(cells, source, _EXPOSURE_PRICE, load(cells, source, _EXPOSURE_PRICE) + price * change)
    return price * by_turn, price * by_out


@helper
def _read_with_slopes(values: Any, at: int, turn: Lanes, out: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return what `read` does, and how it changes from one phase to the next, and from one row to the next."""
    width = values.shape[3]
    further = at + values.shape[2] * width
    near, far = load_at(values, at), load_at(values, further)
    near_step, far_step = load_at(values, at + width) - near, load_at(values, further + width) - far
    near += near_step * turn
    by_out = far + far_step * turn - near
    return near + by_out * out, near_step + (far_step - near_step) * out, by_out
