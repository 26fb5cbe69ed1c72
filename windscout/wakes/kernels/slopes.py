"""The loss of a whole layout by the pair table, and how it changes with each turbine's place.

Unlike the moves of one turbine, this follows the stirring: a turbine in a wake sheds a weaker wake. All pairs
are gone through forwards, to find exposures and then wakes, and backwards, to hand on what each costs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import helper, routine
from windscout.wakes.kernels.encounters import (
    BLOCKS,
    DISTANCE,
    EAST,
    FIRST,
    NORTH,
    PHASE,
    PLACES,
    SECOND,
    Encounters,
    list_encounters,
    new_encounters,
)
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
    DEEPEST,
    STRONGEST,
    SUM,
    State,
    Stirring,
    Table,
    X,
    Y,
    deficit_of,
    local_wind,
    loss_of,
    new_state,
    place_of,
    read,
)

# The fields of a turbine in one block of directions. A price is the loss for one unit more.
_EXPOSURE, _WAKES, _WAKE_PRICE, _EXPOSURE_PRICE = range(4)
_NEARLY = 0.9999  # a value that is read twice may be rounded differently
_FAINTEST = 1e-6  # the root of no wake at all has an infinite slope


class Slopes(NamedTuple):
    """The scratch space in which a layout's slopes are found. Its places are those of `state`."""

    state: State
    encounters: Encounters
    cells: Any  # (turbines · blocks, 4, WIDTH)
    slope: Any  # (turbines, 2, WIDTH): MWh per metre east and north, still to be summed over the lanes


@helper
def new_slopes(table: Table) -> Slopes:
    turbines = len(table.kind)
    cells = aligned(turbines * table.factor.shape[1], 4)
    return Slopes(new_state(table), new_encounters(table), cells, aligned(turbines, 2))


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
    loss_mwh, count, close, is_listed = 0.0, 0, 0, False
    for field in range(4):  # each is one pass over the encounters
        if field == _WAKE_PRICE:
            loss_mwh = _price_losses(table, slopes)
        if field in (_EXPOSURE, _EXPOSURE_PRICE) and not stirring.rows:
            continue
        done: Any = np.int64(0)  # a literal 0 would have the listing compiled twice
        while done < len(table.kind):
            if is_listed:
                done = len(table.kind)
            else:  # a huge farm's encounters are listed in parts, and anew for each field
                count, close, left = list_encounters(
                    table, slopes.state, slopes.encounters, stirring.rows, done
                )
                is_listed, done = done == 0 and left == len(table.kind), left
            if field == _EXPOSURE:
                _add_exposures(table, stirring, slopes, close)
            elif field == _WAKES:
                _add_wakes(table, stirring, slopes, count)
            elif field == _WAKE_PRICE:
                _price_wakes(table, stirring, slopes, count)
            else:
                _price_exposures(table, stirring, slopes, close)
    return loss_mwh


@helper
def _way(table: Table, listed: Encounters, number: Any, way: int) -> tuple[Any, Any, Any]:
    """Return the cells of the source and the target of one of an encounter's two wakes, and its place."""
    blocks, block = np.uint64(table.factor.shape[1]), listed.indices[number, BLOCKS + way]
    source, target = listed.indices[number, SECOND - way], listed.indices[number, FIRST + way]
    return source * blocks + block, target * blocks + block, np.int64(listed.indices[number, PLACES + way])


@helper
def _fractions(listed: Encounters, number: Any) -> tuple[Lanes, Lanes]:
    return splat(listed.values[number, PHASE]), splat(listed.values[number, DISTANCE])


@helper
def _add_exposures(table: Table, stirring: Stirring, slopes: Slopes, close: int) -> None:
    """Find how stirred each turbine's air is. Only the wake that stirs it most counts."""
    listed, cells = slopes.encounters, slopes.cells
    for k in range(np.uint64(close)):
        turn, out = _fractions(listed, listed.close[k])
        for way in range(2):
            _, target, at = _way(table, listed, listed.close[k], way)
            exposure = read(stirring.exposure, at, turn, out)
            store(cells, target, _EXPOSURE, larger(load(cells, target, _EXPOSURE), exposure))


@helper
def _add_wakes(table: Table, stirring: Stirring, slopes: Slopes, count: int) -> None:
    """Add up the wakes that each turbine stands in, as their sources' exposures change them."""
    listed, cells, alone, change = slopes.encounters, slopes.cells, splat(0.0), splat(0.0)
    for number in range(np.uint64(count)):
        turn, out = _fractions(listed, number)
        for way in range(2):
            source, target, at = _way(table, listed, number, way)
            if way == 0 or len(table.knee) > 1:  # turbines of one type shade each other alike
                alone = read(table.wake, at, turn, out)
                if stirring.rows:
                    change = read(stirring.change, at, turn, out)
            wake, wakes = alone + load(cells, source, _EXPOSURE) * change, load(cells, target, _WAKES)
            store(cells, target, _WAKES, larger(wakes, wake) if table.adding == STRONGEST else wakes + wake)


@helper
def _price_losses(table: Table, slopes: Slopes) -> float:
    """Return the loss of the farm's own turbines, and store the price of the wakes that each stands in."""
    state, blocks, loss_mwh = slopes.state, table.factor.shape[1], 0.0
    for i in range(table.counted):
        kind, own = table.kind[i], splat(0.0)
        x, y = place_of(state, i)
        knee, curves = table.knee[kind], table.curves
        for block in range(blocks):
            row, wakes = kind * blocks + block, load(slopes.cells, i * blocks + block, _WAKES)
            wakes = larger(wakes, 0.0)
            deficit = deficit_of(table, wakes)
            price = load(curves, row, 0) + deficit * (
                2 * load(curves, row, 1) + 3 * deficit * load(curves, row, 2)
            )
            price += where(
                deficit > knee, load(curves, row, 3) + 2 * (deficit - knee) * load(curves, row, 4), 0.0
            )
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
def _price_wakes(table: Table, stirring: Stirring, slopes: Slopes, count: int) -> None:
    """Hand the price of each wake on to the places of its pair, and to the exposure of its source."""
    listed, cells, nothing = slopes.encounters, slopes.cells, splat(0.0)
    wake, change = (nothing, nothing, nothing), (nothing, nothing, nothing)
    for number in range(np.uint64(count)):
        (turn, out), by_turn, by_out = _fractions(listed, number), nothing, nothing
        for way in range(2):
            source, target, at = _way(table, listed, number, way)
            if way == 0 or len(table.knee) > 1:
                wake = _read_with_slopes(table.wake, at, turn, out)
                if stirring.rows:
                    change = _read_with_slopes(stirring.change, at, turn, out)
            price, exposure = load(cells, target, _WAKE_PRICE), load(cells, source, _EXPOSURE)
            if table.adding == STRONGEST:
                price = where(wake[0] > _NEARLY * load(cells, target, _WAKES), price, 0.0)
            store(cells, source, _EXPOSURE_PRICE, load(cells, source, _EXPOSURE_PRICE) + price * change[0])
            by_turn += price * (wake[1] + exposure * change[1])
            by_out += price * (wake[2] + exposure * change[2])
        _add_slopes(table, slopes, number, by_turn, by_out)


@helper
def _price_exposures(table: Table, stirring: Stirring, slopes: Slopes, close: int) -> None:
    """Hand the price of each exposure on to the places of the pair that causes it."""
    listed, cells = slopes.encounters, slopes.cells
    for k in range(np.uint64(close)):
        (turn, out), by_turn, by_out = _fractions(listed, listed.close[k]), splat(0.0), splat(0.0)
        for way in range(2):
            _, target, at = _way(table, listed, listed.close[k], way)
            exposure, per_turn, per_out = _read_with_slopes(stirring.exposure, at, turn, out)
            is_strongest = exposure > _NEARLY * load(cells, target, _EXPOSURE)
            price = where(is_strongest, load(cells, target, _EXPOSURE_PRICE), 0.0)
            by_turn, by_out = by_turn + price * per_turn, by_out + price * per_out
        _add_slopes(table, slopes, listed.close[k], by_turn, by_out)


@helper
def _add_slopes(table: Table, slopes: Slopes, number: Any, by_turn: Lanes, by_out: Lanes) -> None:
    """Turn a loss per phase and row of the table into one per metre, for both turbines of an encounter."""
    listed, slope = slopes.encounters, slopes.slope
    first, second = listed.indices[number, FIRST], listed.indices[number, SECOND]
    east, north = listed.values[number, EAST], listed.values[number, NORTH]
    by_turn *= np.float32((table.wake.shape[2] - 1) * table.half / math.pi)
    by_out *= np.float32(table.rows_per_log)
    by_east, by_north = by_turn * north + by_out * east, by_out * north - by_turn * east
    store(slope, second, X, load(slope, second, X) + by_east)
    store(slope, second, Y, load(slope, second, Y) + by_north)
    store(slope, first, X, load(slope, first, X) - by_east)
    store(slope, first, Y, load(slope, first, Y) - by_north)


@helper
def _read_with_slopes(values: Any, at: int, turn: Lanes, out: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return what `read` does, and how it changes from one phase to the next, and from row to row."""
    width = values.shape[3]
    further = at + values.shape[2] * width
    near, far = load_at(values, at), load_at(values, further)
    near_step, far_step = load_at(values, at + width) - near, load_at(values, further + width) - far
    near += near_step * turn
    by_out = far + far_step * turn - near
    return near + by_out * out, near_step + (far_step - near_step) * out, by_out
