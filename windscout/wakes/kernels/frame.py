"""The wake kernels solve eight cases side by side, each with its turbines sorted from upwind to downwind.

A case is one layout in one condition, and fills one lane. No lane's result depends on the other lanes.
The work array is (rank, field, lane), where a turbine's rank is its place in the order from upwind.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from windscout.wakes.jit import Floats1D, Floats3D, Ints1D, Singles2D, Singles3D, helper
from windscout.wakes.kernels.functions import exp, log
from windscout.wakes.kernels.lanes import WIDTH, Lanes, larger, load, splat, sqrt, store, where

BUCKETS_PER_MS = 128

# Constants of a turbine's type, which `Fleet.constants` holds in this order. Rows are the three
# heights of the rotor grid, from below.
DIAMETER, HUB = 0, 1
PROFILE = 2  # three rows: free speed over the condition's speed
CUBE_SHARE = 5  # three rows: a point's share of the free rotor's mean cubed speed
DIFFUSION = 8  # three rows: 4ν/U∞ over the squared mixing length, which makes vortices decay
CIRCULATION = 11  # of the wake's rotation, over (a − a²)·u
OWN_V, OWN_W, CORE_V = 12, 13, 14  # mean sideways and upward flow at its own rotor, per circulation
TIP_V = 15  # mean sideways flow of the two tip vortices, per thrust coefficient and condition's speed
CONSTANTS = 16
# The fields of one turbine in one case follow the constants.
X, Y, SPEED, THRUST = range(CONSTANTS, CONSTANTS + 4)
FIELDS = CONSTANTS + 4

# The `inflow` array has the same form. Row 0 holds the condition, row 1 the squared deficits at
# the nine rotor points of the turbine being solved.
FREE_SPEED, AMBIENT, SINE, COSINE = range(4)
_EAST, _NORTH, _RANK = range(3)


class Fleet(NamedTuple):
    """The turbines of a farm, as the arrays that the kernels read."""

    kind: Ints1D  # (n,): each turbine's type
    constants: Singles2D  # (types, CONSTANTS)
    rotor_mean: Floats1D  # (types,): free rotor speed over the condition's speed
    segments: Floats3D  # (2 types, rows, 3): start, value and slope; thrust tables first, then power
    buckets: Annotated[Any, np.int32, 2]  # (2 types, speeds): the segment that holds each step of speed


class Cases(NamedTuple):
    """The cases of one call are every layout in every condition."""

    xy_m: Singles3D  # (k, n, 2), centred
    sine: Floats1D  # (c,), of the turn from a west wind
    cosine: Floats1D  # (c,)
    speed_ms: Floats1D  # (c,)
    turbulence: Floats1D  # (c,)
    layouts_first: bool  # which index runs fastest; lanes that are alike skip the same pairs


class Frame(NamedTuple):
    """The arrays that one call of a kernel works in."""

    work: Any  # (n + 1, fields, WIDTH); the last row is spare
    unsorted: Any  # (n, 3, WIDTH)
    inflow: Any  # (2, 9, WIDTH)
    turbine: Any  # (n, WIDTH): which turbine has each rank
    case: Any  # (2, WIDTH): each lane's layout and condition


@helper
def aligned(rows: int, fields: int) -> Any:
    """Return zeros (rows, fields, WIDTH) that start on a cache line."""
    size = rows * fields * WIDTH
    raw = np.zeros(size + 16, np.float32)  # a line has 64 bytes
    skip = (64 - np.int64(raw.ctypes.data) % 64) // 4
    return raw[skip : skip + size].reshape(rows, fields, WIDTH)


@helper
def new_frame(fleet: Fleet, fields: int) -> Frame:
    n = len(fleet.kind)
    work = aligned(n + 1, fields | 1)  # an odd stride spreads the rows over the cache's sets
    for j in range(n):
        for field in range(CONSTANTS):
            store(work, j, field, splat(fleet.constants[0, field]))
    return Frame(
        work, aligned(n, 3), aligned(2, 9), np.zeros((n, WIDTH), np.int64), np.zeros((2, WIDTH), np.int64)
    )


@helper
def arrange(frame: Frame, fleet: Fleet, cases: Cases, first: int) -> None:
    """Load eight cases from number `first` on, turned so that the wind blows along x, and sorted by x."""
    work, unsorted, inflow, turbine, case = frame
    xy_m = cases.xy_m
    k, n, c = xy_m.shape[0], xy_m.shape[1], len(cases.sine)
    for lane in range(WIDTH):
        number = min(first + lane, k * c - 1)
        layout, condition = (number % k, number // k) if cases.layouts_first else (number // c, number % c)
        case[0, lane], case[1, lane] = layout, condition
        inflow[0, FREE_SPEED, lane] = cases.speed_ms[condition]
        inflow[0, AMBIENT, lane] = cases.turbulence[condition]
        inflow[0, SINE, lane] = cases.sine[condition]
        inflow[0, COSINE, lane] = cases.cosine[condition]
        for j in range(n):
            unsorted[j, _EAST, lane], unsorted[j, _NORTH, lane] = xy_m[layout, j, 0], xy_m[layout, j, 1]
    sine, cosine = load(inflow, 0, SINE), load(inflow, 0, COSINE)
    for j in range(n):
        east, north = load(unsorted, j, _EAST), load(unsorted, j, _NORTH)
        store(unsorted, j, _EAST, east * cosine - north * sine)
        store(unsorted, j, _NORTH, east * sine + north * cosine)
    # Counting who stands upwind has no branches, and beats a sort for as long as the wakes cost n² too.
    for j in range(n):
        x, rank = load(unsorted, j, _EAST), splat(0.0)
        for i in range(j):
            ahead = where(load(unsorted, i, _EAST) <= x, 1.0, 0.0)
            rank += ahead
            store(unsorted, i, _RANK, load(unsorted, i, _RANK) + (1.0 - ahead))
        store(unsorted, j, _RANK, rank)
    for j in range(n):
        for lane in range(WIDTH):
            place = np.uint32(unsorted[j, _RANK, lane])
            turbine[place, lane] = j
            work[place, X, lane], work[place, Y, lane] = unsorted[j, _EAST, lane], unsorted[j, _NORTH, lane]
    if len(fleet.constants) > 1:
        for j in range(n):
            for lane in range(WIDTH):
                for field in range(CONSTANTS):
                    work[j, field, lane] = fleet.constants[fleet.kind[turbine[j, lane]], field]


@helper
def clear_deficits(inflow: Any) -> None:
    for point in range(9):
        store(inflow, 1, point, splat(0.0))


@helper
def add_deficit(inflow: Any, column: int, row: int, deficit: Lanes) -> None:
    store(inflow, 1, 3 * column + row, load(inflow, 1, 3 * column + row) + deficit * deficit)


@helper
def rotor_ratio(frame: Frame, j: int) -> Lanes:
    """Return the cubic mean speed of rotor j over its free one, which is exactly 1 without a wake."""
    lost = splat(0.0)
    for row in range(3):
        in_row = splat(0.0)
        for column in range(3):
            left = 1.0 - sqrt(load(frame.inflow, 1, 3 * column + row))
            in_row += 1.0 - left * left * left
        lost += in_row * load(frame.work, j, CUBE_SHARE + row)
    return exp(log(larger(1.0 - lost, 1e-12)) * (1 / 3))


@helper
def look_up(segments: Any, buckets: Any, table: Any, speed_ms: float) -> float:
    """Return the value of one thrust or power table at a speed."""
    row = np.uint64(buckets[table, np.uint64(min(speed_ms * BUCKETS_PER_MS, buckets.shape[1] - 1.0))])
    while segments[table, row + np.uint64(1), 0] <= speed_ms:
        row += np.uint64(1)
    return segments[table, row, 1] + segments[table, row, 2] * (speed_ms - segments[table, row, 0])


@helper
def thrust_at(fleet: Fleet, kind: Any, speed_ms: float) -> float:
    """Return a type's thrust coefficient at a speed, clipped as in FLORIS."""
    return min(max(look_up(fleet.segments, fleet.buckets, kind, speed_ms), 1e-4), 0.9999)


@helper
def operate(frame: Frame, fleet: Fleet, cases: Cases, j: int, ratio: Lanes, power_w: Any) -> None:
    """Set the speed and thrust of the turbine of rank j, and write out its power."""
    work, types = frame.work, np.uint64(len(fleet.constants))
    store(work, j, SPEED, ratio)
    for lane in range(WIDTH):
        turbine = np.uint64(frame.turbine[j, lane])
        layout, condition = np.uint64(frame.case[0, lane]), np.uint64(frame.case[1, lane])
        kind = np.uint64(fleet.kind[turbine])
        # In float64, so that a free turbine at the very end of its table is still inside it.
        speed_ms = cases.speed_ms[condition] * fleet.rotor_mean[kind] * work[j, SPEED, lane]
        work[j, SPEED, lane] = speed_ms
        work[j, THRUST, lane] = thrust_at(fleet, kind, speed_ms)
        power_w[layout, condition, turbine] = look_up(fleet.segments, fleet.buckets, types + kind, speed_ms)
