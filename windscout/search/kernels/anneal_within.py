"""Simulated annealing within limits. Each place that a turbine tries, it tries in its best modes there."""

import math
from typing import Any

import numpy as np

from windscout.search.kernels.anneal import (
    MOVES_PER_REFILL,
    TRIALS,
    Cooling,
    adapt_step,
    between,
    change,
    fill,
    propose,
    trial,
)
from windscout.search.kernels.copying import copy_into
from windscout.search.kernels.links import Links, cost_with, grow_trees, new_trees
from windscout.search.kernels.loads import (
    Books,
    LoadTables,
    best_modes,
    book_by_distance,
    elevation_m,
    note_least,
    visit_by_offset,
    visit_by_pair,
)
from windscout.search.kernels.site import SiteArrays, crowding, new_stack
from windscout.wakes.jit import Flag, Floats2D, Ints1D, Ints2D, Kernel, Singles3D, Written, helper, routine
from windscout.wakes.kernels.pairs import STRONGEST, Table, new_state

_SOFTNESS = 0.1  # of the limits beside the spacing, which lets one turbine take over another's quiet mode


@Kernel
def anneal_within(
    table: Table,
    site: SiteArrays,
    links: Links,
    loads: LoadTables,
    xy_m: Written[Floats2D],
    mode: Written[Ints2D],
    by_distance: Written[Floats2D],
    by_offset: Written[Singles3D],
    by_pair: Written[Singles3D],
    movers: Ints1D,
    cooling: Cooling,
    rng: np.random.Generator,
    abort: Flag,
) -> None:
    """Move some turbines of `xy_m` and change the modes (2, n) of any, in place.

    The three arrays after those come in as allowances, and go out as the rooms of the last layout.
    """
    allowances = by_distance.copy(), by_offset.copy()
    heard, shaded = by_distance.shape[1], len(by_offset)
    books = Books(
        by_distance,
        by_offset,
        by_pair,
        by_pair.copy(),
        np.zeros(shaded, np.float32),
        mode,
        np.zeros(heard, np.float32),
        np.zeros(shaded, np.int32),
        np.zeros((2, shaded), np.float32),
        np.zeros(shaded, np.float32),
        np.zeros(max(heard, shaded) + 1, np.int64),
    )
    state, stack, trees = new_state(table), new_stack(), new_trees(table.counted)
    step_m, moves = cooling.step_m, MOVES_PER_REFILL * len(xy_m)
    for sweep in range(cooling.sweeps):
        if abort[0]:
            break
        share = sweep / max(cooling.sweeps - 1, 1)
        temperature = between(cooling.temperature_mwh, share)
        stiffness = between(cooling.stiffness_mwh, share)
        price = _SOFTNESS * stiffness
        if moves >= MOVES_PER_REFILL * len(xy_m) or table.adding == STRONGEST:
            fill(table, site, state, xy_m, 0.0)
            _open_books(loads, books, allowances, xy_m)
            moves = 0
        for i in movers:
            moves += 1
            x, y = xy_m[i, 0], xy_m[i, 1]
            change(table, state, i, x, y, -1)
            strain, loss = _book(loads, books, xy_m, i, -1), trial(table, state, i, x, y)
            others_mwh = grow_trees(links, trees, xy_m, i)
            loss += cost_with(links, trees, x, y) - others_mwh
            z = elevation_m(loads, i, x, y)
            cost, day, night = best_modes(loads.by_distance, books, i, x, y, z, price)
            cost += loss + price * strain + stiffness * crowding(site, state.xy_m, i, x, y)
            for _ in range(TRIALS):
                jump = rng.random() < cooling.jumps
                new_x, new_y = propose(site, i, x, y, np.inf if jump else step_m, rng, stack)
                if new_x == x and new_y == y:
                    continue
                limit = cost - temperature * math.log(rng.random() + 1e-300)
                new_cost, accepted = stiffness * crowding(site, state.xy_m, i, new_x, new_y), False
                if new_cost < limit - loss + abs(loss):
                    new_loss = trial(table, state, i, new_x, new_y)
                    new_loss += cost_with(links, trees, new_x, new_y) - others_mwh
                    left = limit - new_cost - new_loss
                    priced, new_day, new_night = _price(loads, books, xy_m, i, new_x, new_y, price, left)
                    accepted = priced < left
                    if accepted:
                        x, y, day, night = new_x, new_y, new_day, new_night
                        loss, cost = new_loss, new_cost + new_loss + priced
                if not jump:
                    step_m = adapt_step(site, step_m, accepted)
            xy_m[i, 0], xy_m[i, 1], mode[0, i], mode[1, i] = x, y, day, night
            change(table, state, i, x, y, 1)
            _book(loads, books, xy_m, i, 1)
        if len(movers) < mode.shape[1]:  # those that stand still may change their modes too
            for _ in range(1 + len(movers) // 4):
                _change_modes(loads, books, xy_m, int(rng.random() * mode.shape[1]), price)
    _open_books(loads, books, allowances, xy_m)


@routine
def _price(
    loads: LoadTables, books: Books, xy_m: Any, i: int, x: float, y: float, price_mwh: float, most_mwh: float
) -> tuple[float, int, int]:
    """Return what modes and strain cost turbine i at (x, y), and its modes. It stops beyond `most_mwh`."""
    if most_mwh <= 0:
        return 0.0, 0, 0
    z = elevation_m(loads, i, x, y)
    cost_mwh, day, night = best_modes(loads.by_distance, books, i, x, y, z, price_mwh)
    if cost_mwh < most_mwh:
        cost_mwh += price_mwh * visit_by_pair(loads.by_pair, books, xy_m, i, x, y, 0)
    if cost_mwh < most_mwh:
        cost_mwh += price_mwh * visit_by_offset(loads.by_offset, books, i, x, y, z, 0)
    return cost_mwh, day, night


@routine
def _book(loads: LoadTables, books: Books, xy_m: Any, i: int, sign: int) -> float:
    """Book turbine i's loads with sign 1, or unbook them with −1. Return its strain by offset and by pair."""
    x, y = xy_m[i, 0], xy_m[i, 1]
    z = elevation_m(loads, i, x, y)
    book_by_distance(loads.by_distance, books, i, x, y, z, sign)
    strain = visit_by_offset(loads.by_offset, books, i, x, y, z, sign)
    return strain + visit_by_pair(loads.by_pair, books, xy_m, i, x, y, sign)


@helper
def _change_modes(loads: LoadTables, books: Books, xy_m: Any, i: int, price_mwh: float) -> None:
    """Give turbine i its best modes where it stands."""
    x, y = xy_m[i, 0], xy_m[i, 1]
    z = elevation_m(loads, i, x, y)
    book_by_distance(loads.by_distance, books, i, x, y, z, -1)
    _, books.mode[0, i], books.mode[1, i] = best_modes(loads.by_distance, books, i, x, y, z, price_mwh)
    book_by_distance(loads.by_distance, books, i, x, y, z, 1)


@routine
def _open_books(loads: LoadTables, books: Books, allowances: Any, xy_m: Any) -> None:
    """Book a whole layout afresh, which clears what rounding has left."""
    copy_into(books.by_distance, allowances[0])
    copy_into(books.by_offset, allowances[1])
    for h in range(len(books.least)):
        note_least(books, h)
    for i in range(books.mode.shape[1]):
        x, y = xy_m[i, 0], xy_m[i, 1]
        z = elevation_m(loads, i, x, y)
        book_by_distance(loads.by_distance, books, i, x, y, z, 1)
        visit_by_offset(loads.by_offset, books, i, x, y, z, 1)
        visit_by_pair(loads.by_pair, books, xy_m, i, x, y, 0)
