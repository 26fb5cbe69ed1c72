"""Books the loads that turbines put on houses and on each other, and prices those that do not fit.

`limits/loads.py` says what the tables hold. Coordinates are metres from the search's origin. A *room* is an
allowance less the loads that are booked, and a *strain* is the sum of the squared shortfalls of room.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import (
    Floats1D,
    Floats2D,
    Floats3D,
    Ints1D,
    Singles1D,
    Singles2D,
    Singles3D,
    Singles4D,
    helper,
    routine,
)
from windscout.wakes.kernels.lanes import (
    WIDTH,
    Lanes,
    larger,
    load,
    load_at,
    smaller,
    smallest,
    splat,
    store,
    total,
)

_PROBE_M = 5.0  # each way, for the slope of a map
_U = np.uint64  # unsigned indices spare numba its check for negative ones


class ByDistance(NamedTuple):
    """The loads that depend on a house's distance and a turbine's mode: noise."""

    receptors_m: Singles2D  # (3, h)
    kind: Ints1D  # (n,)
    table: Singles3D  # (kinds, modes, distances); the last mode is a stop
    largest: Singles2D  # (kinds, distances), of any mode
    per_m: float  # of the table's distances in a metre
    weight: Floats2D  # (2, h), of a squared shortfall
    cost_mwh: Floats3D  # (2, n, modes); infinite for a mode that is barred


class ByOffset(NamedTuple):
    """The loads that depend on where a house lies from a turbine: flicker."""

    receptors_m: Singles2D  # (3, h)
    kind: Ints1D  # (n,)
    maps: Singles4D  # (kinds · layers, nodes, nodes, channels)
    largest: Singles1D  # of any channel and corner, for each cell of the maps; and a last 0
    per_m: float  # of the maps' cells in a metre
    rise_m: Floats2D  # (kinds, layers)
    least_rise_m: float
    reach_m: float


class ByPair(NamedTuple):
    """The loads that turbines put on each other: turbulence."""

    kind: Ints1D  # (turbines and neighbours,); empty without such a limit
    maps: Singles4D  # (source kinds · target kinds, nodes, nodes, WIDTH)
    targets: int  # how many target kinds there are
    per_m: Floats1D  # (source kinds,)
    reach_m: Floats1D  # (source kinds,)


class LoadTables(NamedTuple):
    """All of a farm's loads, with what gives the elevation of a hub at any place."""

    by_distance: ByDistance
    by_offset: ByOffset
    by_pair: ByPair
    hub_height_m: Floats1D  # (n,)
    ground_m: Floats2D  # (rows, columns), the elevation at nodes from the origin
    ground_per_m: float


class Books(NamedTuple):
    """The rooms, the modes, and scratch space."""

    by_distance: Any  # (2, h)
    by_offset: Any  # (h, blocks, WIDTH)
    by_pair: Any  # (n, 1, WIDTH)
    pair_allowance: Any  # (n, 1, WIDTH)
    least: Any  # (h,), the least of a house's rooms by offset
    mode: Any  # (2, n)
    at: Any  # (h,), where each house lies in the table of distances
    cell: Any  # (h,), in which it lies on the maps by offset
    within_cell: Any  # (2, h), eastwards and northwards
    stretch: Any  # (h,), of its offset and its loads
    close: Any  # (h + 1,), the houses that a turbine could overload


@helper
def elevation_m(tables: LoadTables, i: int, x: float, y: float) -> float:
    """Return the elevation of turbine i's hub at (x, y)."""
    ground_m = tables.ground_m
    u = min(max(x * tables.ground_per_m, 0.0), ground_m.shape[1] - 1.001)
    v = min(max(y * tables.ground_per_m, 0.0), ground_m.shape[0] - 1.001)
    column, row = int(u), int(v)
    south = ground_m[row, column] + (u - column) * (ground_m[row, column + 1] - ground_m[row, column])
    north_step = ground_m[row + 1, column + 1] - ground_m[row + 1, column]
    north = ground_m[row + 1, column] + (u - column) * north_step
    return tables.hub_height_m[i] + south + (v - row) * (north - south)


@helper
def _locate(loads: ByDistance, books: Books, x: float, y: float, z: float) -> None:
    """Note in `books.at` where each house's distance from a hub lies in the table."""
    east_m, north_m, up_m = np.float32(x), np.float32(y), np.float32(z)
    per_m, last = np.float32(loads.per_m), np.float32(loads.table.shape[2] - 2)
    for h in range(len(books.at)):
        east, north = loads.receptors_m[0, h] - east_m, loads.receptors_m[1, h] - north_m
        up = loads.receptors_m[2, h] - up_m
        books.at[h] = min(math.sqrt(east * east + north * north + up * up) * per_m, last)


@helper
def _read_table(table: Any, kind: int, mode: int, at: float) -> float:
    whole = np.uint32(at)
    near = table[_U(kind), _U(mode), whole]
    return near + (at - np.float32(whole)) * (table[_U(kind), _U(mode), _U(whole + 1)] - near)


@routine
def best_modes(
    loads: ByDistance, books: Books, i: int, x: float, y: float, z: float, price_mwh: float
) -> tuple[float, int, int]:
    """Return what turbine i costs at a place in its best modes, with its strain, and then those modes."""
    kind, rooms = loads.kind[i], books.by_distance
    if kind < 0:
        return 0.0, books.mode[0, i], books.mode[1, i]
    _locate(loads, books, x, y, z)
    count = 0
    for h in range(len(books.at)):
        books.close[_U(count)] = h
        count += loads.largest[_U(kind), np.uint32(books.at[h])] > min(rooms[0, h], rooms[1, h])
    day_mwh, day = _best_mode(loads, books, i, 0, count, price_mwh)
    night_mwh, night = _best_mode(loads, books, i, 1, count, price_mwh)
    return day_mwh + night_mwh, day, night


@helper
def _best_mode(loads: ByDistance, books: Books, i: int, period: int, count: int, price_mwh: float) -> Any:
    """Return the least cost of one period and its mode, given how many houses are listed as close."""
    least_mwh, best = np.inf, 0
    for mode in range(loads.table.shape[1]):
        cost_mwh = loads.cost_mwh[period, i, mode]
        for number in range(count):
            if cost_mwh >= least_mwh:
                break
            h = _U(books.close[number])
            room = books.by_distance[period, h]
            short = max(_read_table(loads.table, loads.kind[i], mode, books.at[h]) - room, 0.0)
            cost_mwh += price_mwh * loads.weight[period, h] * (short * short - min(room, 0.0) ** 2)
        if cost_mwh < least_mwh:
            least_mwh, best = cost_mwh, mode
    return least_mwh, best


@routine
def book_by_distance(
    loads: ByDistance, books: Books, i: int, x: float, y: float, z: float, sign: int
) -> None:
    """Book turbine i's loads in its modes with sign 1, or take them back with −1."""
    kind, day, night = loads.kind[i], books.mode[0, i], books.mode[1, i]
    if kind < 0:
        return
    _locate(loads, books, x, y, z)
    for h in range(len(books.at)):
        by_day = _read_table(loads.table, kind, day, books.at[h])
        by_night = by_day if night == day else _read_table(loads.table, kind, night, books.at[h])
        books.by_distance[0, h] -= sign * by_day
        books.by_distance[1, h] -= sign * by_night


@helper
def _read_map(maps: Any, cell: int, nodes: int, eastwards: float, northwards: float, block: int) -> Lanes:
    """Interpolate one block of channels within a cell, which is numbered by its south-west node."""
    channels = maps.shape[3]
    at = cell * channels + block * WIDTH
    south, north = load_at(maps, at), load_at(maps, at + nodes * channels)
    south += (load_at(maps, at + channels) - south) * eastwards
    north += (load_at(maps, at + (nodes + 1) * channels) - north) * eastwards
    return south + (north - south) * northwards


@helper
def _added_strain(room: Lanes, added: Lanes) -> Lanes:
    """Return by how much the squared shortfall of a room grows with an added load."""
    before, after = larger(0.0 - room, 0.0), larger(added - room, 0.0)
    return after * after - before * before


@routine
def visit_by_offset(loads: ByOffset, books: Books, i: int, x: float, y: float, z: float, sign: int) -> float:
    """Return the strain that turbine i adds at a place. Sign 1 also books its loads, and −1 unbooks."""
    if loads.kind[i] < 0:
        return 0.0
    _find_cells(loads, books, loads.kind[i], x, y, z)
    count, strain, nodes = 0, splat(0.0), loads.maps.shape[1]
    for h in range(len(books.least)):  # without a branch, which no processor could predict
        harmless = np.float32(0) if sign else max(books.least[h], np.float32(0))
        books.close[_U(count)] = h
        count += loads.largest[np.uint32(books.cell[h])] * books.stretch[h] > harmless
    for number in range(count):
        h = books.close[number]
        cell, least = books.cell[_U(h)], splat(np.inf)
        eastwards, northwards = books.within_cell[0, _U(h)], books.within_cell[1, _U(h)]
        for block in range(books.by_offset.shape[1]):
            room = load(books.by_offset, h, block)
            added = _read_map(loads.maps, cell, nodes, eastwards, northwards, block) * books.stretch[_U(h)]
            left = room - added * float(sign)
            strain += _added_strain(left if sign < 0 else room, added)
            if sign:
                store(books.by_offset, h, block, left)
                least = smaller(least, left)
        if sign:
            books.least[_U(h)] = smallest(least)
    return total(strain)


@helper
def _find_cells(loads: ByOffset, books: Books, kind: int, x: float, y: float, z: float) -> None:
    """Note in which cell of the maps each house lies, and where in it. One out of reach gets the last."""
    single, whole = np.float32, np.int32
    east_m, north_m, up_m, per_m = single(x), single(y), single(z), single(loads.per_m)
    nodes, none, layers = whole(loads.maps.shape[1]), whole(len(loads.largest) - 1), loads.rise_m.shape[1]
    middle, reach_m2, least_m = single((nodes - 1) / 2), single(loads.reach_m**2), single(loads.least_rise_m)
    for layer in range(layers):  # the nearest layer is left in `cell`, and its height in `stretch`
        rise_m, number = single(loads.rise_m[kind, layer]), whole(kind * layers + layer)
        from_m = (rise_m + single(loads.rise_m[kind, layer - 1])) / single(2) if layer else single(-np.inf)
        for h in range(len(books.least)):
            if up_m - loads.receptors_m[2, h] > from_m:
                books.cell[h], books.stretch[h] = number, rise_m
    for h in range(len(books.least)):
        east, north = loads.receptors_m[0, h] - east_m, loads.receptors_m[1, h] - north_m
        up = up_m - loads.receptors_m[2, h]
        books.stretch[h] = stretch = max(books.stretch[h], least_m) / max(up, least_m)
        u, v = east * stretch * per_m + middle, north * stretch * per_m + middle
        is_reached = east * east + north * north + up * up <= reach_m2
        is_mapped = max(abs(u - middle), abs(v - middle)) < middle - single(0.01)
        cell = whole((books.cell[h] * nodes + whole(v)) * nodes + whole(u))
        books.cell[h] = cell if is_reached & is_mapped else none
        books.within_cell[0, h], books.within_cell[1, h] = u - single(whole(u)), v - single(whole(v))


@helper
def note_least(books: Books, h: int) -> None:
    """Note in `books.least` the least of house h's rooms by offset."""
    least = splat(np.inf)
    for block in range(books.by_offset.shape[1]):
        least = smaller(least, load(books.by_offset, h, block))
    books.least[h] = smallest(least)


@helper
def _pair_load(loads: ByPair, source: int, target: int, east: float, north: float) -> Lanes:
    """Return the load on a target that stands so many metres east and north of the source."""
    kind, last = loads.kind[source], loads.maps.shape[1] - 1
    u = min(max(east * loads.per_m[kind] + last / 2, 0.0), last - 0.001)
    v = min(max(north * loads.per_m[kind] + last / 2, 0.0), last - 0.001)
    cell = ((kind * loads.targets + loads.kind[target]) * (last + 1) + int(v)) * (last + 1) + int(u)
    return _read_map(loads.maps, cell, last + 1, u - int(u), v - int(v), 0)


@routine
def visit_by_pair(loads: ByPair, books: Books, xy_m: Any, i: int, x: float, y: float, sign: int) -> float:
    """Return the strain that turbine i bears and adds at (x, y). Sign 1 books its loads, and −1 unbooks.

    Its own room is set to that of this place in any case, since nothing reads it while the turbine moves.
    """
    if not len(loads.kind):
        return 0.0
    own, strain, reach_m = load(books.pair_allowance, i, 0), splat(0.0), loads.reach_m[loads.kind[i]]
    for j in range(len(xy_m)):
        east, north = xy_m[j, 0] - x, xy_m[j, 1] - y
        squared = east * east + north * north
        if j != i and squared <= loads.reach_m[_U(loads.kind[j])] ** 2:
            own -= _pair_load(loads, j, i, -east, -north)
        if j != i and squared <= reach_m * reach_m and j < len(books.by_pair):
            room, added = load(books.by_pair, j, 0), _pair_load(loads, i, j, east, north)
            left = room - added * float(sign)
            strain += _added_strain(left if sign < 0 else room, added)
            store(books.by_pair, j, 0, left)
    store(books.by_pair, i, 0, own)
    short = larger(0.0 - own, 0.0)
    return total(strain + short * short)


class PairStrain(NamedTuple):
    """The loads by pair, as gliding follows them."""

    loads: ByPair
    allowance: Singles3D  # (n, 1, WIDTH)
    price_mwh: float


NO_PAIRS = ByPair(np.zeros(0, np.int64), np.zeros((0, 0, 0, 0), np.float32), 0, np.zeros(0), np.zeros(0))
NO_STRAIN = PairStrain(NO_PAIRS, np.zeros((0, 1, WIDTH), np.float32), 0.0)


@routine
def add_strain_slopes(strain: PairStrain, xy_m: Any, slope: Any) -> float:
    """Return the price of a layout's strain by pair, and add its slopes to `slope` (turbines, 2)."""
    loads, cost_mwh = strain.loads, 0.0
    for i in range(len(strain.allowance)):
        room = load(strain.allowance, i, 0)
        for j in range(len(xy_m)):
            east, north = xy_m[i, 0] - xy_m[j, 0], xy_m[i, 1] - xy_m[j, 1]
            if j != i and east * east + north * north <= loads.reach_m[_U(loads.kind[j])] ** 2:
                room -= _pair_load(loads, j, i, east, north)
        short = larger(0.0 - room, 0.0)
        cost_mwh += strain.price_mwh * total(short * short)
        for j in range(len(xy_m) if total(short) > 0 else 0):
            east, north = xy_m[i, 0] - xy_m[j, 0], xy_m[i, 1] - xy_m[j, 1]
            if j != i and east * east + north * north <= loads.reach_m[_U(loads.kind[j])] ** 2:
                for axis in range(2):
                    u, v = _PROBE_M * (1 - axis), _PROBE_M * axis
                    ahead = _pair_load(loads, j, i, east + u, north + v)
                    rise = ahead - _pair_load(loads, j, i, east - u, north - v)
                    per_m = strain.price_mwh * total(short * rise) / _PROBE_M
                    slope[i, axis], slope[j, axis] = slope[i, axis] + per_m, slope[j, axis] - per_m
    return cost_mwh
