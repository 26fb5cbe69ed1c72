"""Anneals turbines along straight rows, the lines of the lattice `q`. A seat is a legal place on a row."""

import math
from typing import Any

import numpy as np

from windscout.search.kernels.anneal import MOVES_PER_REFILL, TRIALS, Cooling, between, change, fill, trial
from windscout.search.kernels.lattice import BEARING, EAST, LANE, NORTH, STEP, Plan, is_inside
from windscout.search.kernels.site import SiteArrays, crowding, new_stack
from windscout.wakes.jit import Flag, Floats1D, Floats2D, Kernel, Written, helper, routine
from windscout.wakes.kernels.pairs import Table, new_state

_HALVINGS = 12


@helper
def _place(q: Any, along_m: float, row: int) -> tuple[float, float]:
    sine, cosine, across_m = math.sin(q[BEARING]), math.cos(q[BEARING]), row * math.exp(q[LANE])
    return q[EAST] + along_m * sine + across_m * cosine, q[NORTH] + along_m * cosine - across_m * sine


@helper
def _nearest_seat(q: Any, x: float, y: float) -> tuple[float, int]:
    """Return how far along the rows a place lies, and the number of the nearest row."""
    sine, cosine, dx, dy = math.sin(q[BEARING]), math.cos(q[BEARING]), x - q[EAST], y - q[NORTH]
    return dx * sine + dy * cosine, round((dx * cosine - dy * sine) / math.exp(q[LANE]))


@helper
def _smallest(values: Any) -> float:
    """Return `values.min()`, which numba cannot compile in a routine."""
    smallest = math.inf
    for i in range(len(values)):
        smallest = min(smallest, values[i])
    return smallest


@routine
def _is_open(
    site: SiteArrays, plan: Plan, q: Any, others_m: Any, along_m: float, row: int, stack: Any
) -> bool:
    """Return whether a place on a row is legal among the other turbines, which are (blocks, 2, WIDTH)."""
    x, y = _place(q, along_m, row)
    if not is_inside(site, plan, x, y, stack) or crowding(site, others_m, plan.movers[0], x, y) > 0:
        return False
    least_m = math.exp(plan.low[STEP])
    if least_m > _smallest(plan.radii_m) + 0.001:
        for i in plan.movers:
            dx, dy = others_m[i >> 3, 0, i & 7] - x, others_m[i >> 3, 1, i & 7] - y
            if dx * dx + dy * dy < (least_m + 0.01) ** 2 and _nearest_seat(q, x + dx, y + dy)[1] == row:
                return False
    return True


@Kernel
def seat(site: SiteArrays, plan: Plan, q: Floats1D, xy_m: Written[Floats2D]) -> int:
    """Move each turbine to a seat near it, on its nearest row if it can, and return how many found one."""
    stack, standing_m = new_stack(), plan.fixed_m.copy()
    span_m, stride_m = math.hypot(site.size_m[0], site.size_m[1]), plan.radii_m.min() / 4
    for seated in range(len(plan.movers)):
        i = plan.movers[seated]
        nearest_m, nearest_row = _nearest_seat(q, xy_m[i, 0], xy_m[i, 1])
        strides, found = 2 * int(span_m / stride_m) + 3, False
        # Places are tried outwards along the nearest row, by turns to each side, and then on further rows.
        for place in range(strides * (2 * int(span_m / math.exp(q[LANE])) + 3)):
            outward, aside = place % strides, place // strides
            way, row = 1 - 2 * (outward & 1), nearest_row + (aside + 1) // 2 * (1 - 2 * (aside & 1))
            along_m = nearest_m + way * ((outward + 1) // 2) * stride_m
            if _is_open(site, plan, q, standing_m, along_m, row, stack):
                if outward:
                    shut_m = along_m - way * stride_m
                    along_m = _furthest(site, plan, q, standing_m, along_m, shut_m, row, stack)
                xy_m[i, 0], xy_m[i, 1] = _place(q, along_m, row)
                standing_m[i >> 3, 0, i & 7], standing_m[i >> 3, 1, i & 7] = xy_m[i, 0], xy_m[i, 1]
                found = True
                break
        if not found:
            return seated
    return len(plan.movers)


@routine
def _furthest(
    site: SiteArrays, plan: Plan, q: Any, others_m: Any, open_m: float, shut_m: float, row: int, stack: Any
) -> float:
    """Return the last legal place on a row between a legal one and an illegal one, by bisection."""
    for _ in range(_HALVINGS):
        middle_m = (open_m + shut_m) / 2
        if _is_open(site, plan, q, others_m, middle_m, row, stack):
            open_m = middle_m
        else:
            shut_m = middle_m
    return open_m


@Kernel
def slide(
    table: Table,
    site: SiteArrays,
    plan: Plan,
    q: Floats1D,
    xy_m: Written[Floats2D],
    cooling: Cooling,
    rng: np.random.Generator,
    abort: Flag,
) -> float:
    """Anneal seated turbines along and between their rows, in place, and return the loss."""
    state, stack = new_state(table), new_stack()
    for sweep in range(cooling.sweeps):
        if abort[0]:
            break
        temperature = between(cooling.temperature_mwh, sweep / max(cooling.sweeps - 1, 1))
        if sweep % MOVES_PER_REFILL == 0:
            fill(table, site, state, xy_m, 0.0)
        for i in plan.movers:
            along_m, row = _nearest_seat(q, xy_m[i, 0], xy_m[i, 1])
            change(table, state, i, xy_m[i, 0], xy_m[i, 1], -1)
            loss = trial(table, state, i, xy_m[i, 0], xy_m[i, 1])
            for _ in range(TRIALS):
                jump = rng.random() < cooling.jumps
                new_m = along_m + cooling.step_m * math.exp(-5 * rng.random()) * rng.standard_normal()
                new_row = row
                if jump:
                    x, y = rng.random() * site.size_m[0], rng.random() * site.size_m[1]
                    new_m, new_row = _nearest_seat(q, x, y)
                if not _is_open(site, plan, q, state.xy_m, new_m, new_row, stack):
                    if jump:
                        continue
                    new_m = _furthest(site, plan, q, state.xy_m, along_m, new_m, row, stack)
                x, y = _place(q, new_m, new_row)
                there = trial(table, state, i, x, y)
                if there < loss - temperature * math.log(rng.random() + 1e-300):
                    xy_m[i, 0], xy_m[i, 1], along_m, row, loss = x, y, new_m, new_row, there
            change(table, state, i, xy_m[i, 0], xy_m[i, 1], 1)
    return fill(table, site, state, xy_m, 0.0)
