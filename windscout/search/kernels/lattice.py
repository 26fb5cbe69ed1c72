"""Finds the free points of a lattice, and anneals its shape and the choice of points that hold turbines.

A lattice is six numbers here, `q`: the rows' bearing, the logarithms of the spacing along and between
them, the skew, and a point's place. Angles are radians.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.search.kernels.anneal import TRIALS, Cooling, between, change, fill, nearest, trial
from windscout.search.kernels.copying import copy_into
from windscout.search.kernels.site import SiteArrays, crowding, new_stack, rough_signed_distance_m
from windscout.wakes.jit import (
    Flag,
    Floats1D,
    Floats2D,
    Ints1D,
    Ints2D,
    Kernel,
    Singles3D,
    Written,
    helper,
    routine,
)
from windscout.wakes.kernels.pairs import Table, new_state

BEARING, STEP, LANE, SKEW, EAST, NORTH = range(6)
SHAPES = 6  # changes of the lattice's shape that are scored in one sweep
_ATTEMPTS = 150  # changes that are drawn in one sweep; most put a turbine off the site, which is quickly seen
_MOST_CELLS = 2_000_000  # in a quarter of the site's box; a finer lattice counts as having no points
_HOPS = 0.02  # the share of changes in which a turbine that no longer fits may take a vacant point


class Plan(NamedTuple):
    """The limits of a pattern. All its turbines get the widest spacing and the smallest area of any."""

    low: Floats1D  # (4,), the bounds of the first four numbers of q
    high: Floats1D
    densest: float  # the least logarithm of a cell's area
    fixed_m: Singles3D  # (blocks of turbines, 2, WIDTH): locked turbines and neighbours
    movers: Ints1D  # the turbines that follow the pattern
    radii_m: Floats1D  # (2,), of the spacing ellipse
    capacity: int  # the most points that a lattice can have on the site


@helper
def steps_m(q: Any) -> tuple[float, float, float, float]:
    """Return the step along a row and that to the next row, each east and north."""
    step, lane, slant = math.exp(q[STEP]), math.exp(q[LANE]), math.tan(q[SKEW])
    sine, cosine = math.sin(q[BEARING]), math.cos(q[BEARING])
    return step * sine, step * cosine, lane * (cosine + slant * sine), lane * (slant * cosine - sine)


@routine
def is_inside(site: SiteArrays, plan: Plan, x: float, y: float, stack: Any) -> bool:
    """Return whether a place lies in the pattern's area, to a tenth of a millimetre."""
    area = site.area_of[plan.movers[0]]
    if rough_signed_distance_m(site, area, x, y) < -3 * site.cell_m:
        return False
    near_x, near_y = nearest(site, area, x, y, stack)
    return (near_x - x) ** 2 + (near_y - y) ** 2 < 1e-8


@routine
def _is_free(site: SiteArrays, plan: Plan, x: float, y: float, stack: Any) -> bool:
    """Return whether a place lies in the area, and clear of locked turbines and neighbours."""
    return is_inside(site, plan, x, y, stack) and crowding(site, plan.fixed_m, plan.movers[0], x, y) == 0


@routine
def _spacing_ratio(site: SiteArrays, plan: Plan, q: Any) -> float:
    """Return the least distance between two of the lattice's points, as a share of the spacing."""
    ax, ay, bx, by = steps_m(q)
    (sine, cosine), (along, across) = (site.axis[0], site.axis[1]), (plan.radii_m[0], plan.radii_m[1])
    a = complex((ax * sine + ay * cosine) / along, (ax * cosine - ay * sine) / across)
    b = complex((bx * sine + by * cosine) / along, (bx * cosine - by * sine) / across)
    for _ in range(30):  # Lagrange's reduction
        b -= round((b / a).real) * a
        if abs(b) >= abs(a):
            break
        a, b = b, a
    return abs(a)


@routine
def _free_points(site: SiteArrays, plan: Plan, q: Any, points: Any, stack: Any) -> int:
    """Put the (i, j) of the free points into `points`, by j and then i, and return their count."""
    ax, ay, bx, by = steps_m(q)
    cell, half_x, half_y = ax * by - ay * bx, site.size_m[0] / 2, site.size_m[1] / 2
    dx, dy = half_x - q[EAST], half_y - q[NORTH]
    i0, j0 = round((dx * by - dy * bx) / cell), round((dy * ax - dx * ay) / cell)
    along = int((half_x * abs(by) + half_y * abs(bx)) / abs(cell)) + 1
    across, count = int((half_x * abs(ay) + half_y * abs(ax)) / abs(cell)) + 1, 0
    if along * across > _MOST_CELLS:
        return 0
    for j in range(j0 - across, j0 + across + 1):
        for i in range(i0 - along, i0 + along + 1):
            x, y = q[EAST] + i * ax + j * bx, q[NORTH] + i * ay + j * by
            if count < len(points) and _is_free(site, plan, x, y, stack):
                points[count, 0], points[count, 1], count = i, j, count + 1
    return count


@Kernel
def shrink(
    site: SiteArrays, plan: Plan, lattices: Written[Floats2D], tries: int, points: Written[Ints2D]
) -> Any:
    """Shrink each of (k, 6) lattices until it holds the movers, and return each one's count of free points.

    `points` (capacity, 2) is left with the free points of the last lattice.
    """
    stack, counts = new_stack(), np.zeros(len(lattices), np.int64)
    for k in range(len(lattices)):
        q, factor = lattices[k], 1.0
        for _ in range(tries):
            ratio, before = _spacing_ratio(site, plan, q), q[STEP] + q[LANE]
            factor = max(factor, 1 / ratio)
            for side in (STEP, LANE):
                q[side] = min(max(q[side] + math.log(factor), plan.low[side]), plan.high[side])
            scale = math.exp((q[STEP] + q[LANE] - before) / 2)
            for axis in range(2):
                centre = site.size_m[axis] / 2
                q[EAST + axis] = centre + (q[EAST + axis] - centre) * scale
            keeps_spacing = _spacing_ratio(site, plan, q) > 1 - 1e-9
            counts[k] = _free_points(site, plan, q, points, stack) if keeps_spacing else 0
            is_stuck = factor != 1 and q[STEP] + q[LANE] > before - 1e-9
            if counts[k] >= len(plan.movers) or is_stuck:
                break
            factor = min(max((counts[k] / len(plan.movers)) ** 0.1, 0.8), 0.995)
    return counts


@routine
def _vacant(site: SiteArrays, plan: Plan, q: Any, taken: Any, points: Any, stack: Any) -> int:
    """Put the free points that no turbine has taken into `points`, and return their count."""
    count, kept = _free_points(site, plan, q, points, stack), 0
    for point in range(count):
        is_taken = False
        for m in range(len(taken)):
            is_taken |= (taken[m, 0] == points[point, 0]) & (taken[m, 1] == points[point, 1])
        if not is_taken:
            points[kept, 0], points[kept, 1], kept = points[point, 0], points[point, 1], kept + 1
    return kept


@helper
def _place(q: Any, steps: tuple[float, float, float, float], i: int, j: int) -> tuple[float, float]:
    return q[EAST] + i * steps[0] + j * steps[2], q[NORTH] + i * steps[1] + j * steps[3]


@helper
def _reshape(site: SiteArrays, plan: Plan, q: Any, new: Any, pivot: Any, rng: Any) -> None:
    """Draw a lattice near q into `new`. The point `pivot` stays in place, so a row can stay on an edge."""
    size = 0.03 * math.exp(-8 * rng.random())
    copy_into(new, q)
    for k in range(4):
        new[k] += size * rng.standard_normal() * (rng.random() < 0.4)
    if rng.random() < 0.5:
        new[SKEW] += new[BEARING] - q[BEARING]  # the columns keep their bearing
    for k in range(4):
        new[k] = min(max(new[k], plan.low[k]), plan.high[k])
    before, after = _place(q, steps_m(q), pivot[0], pivot[1]), _place(new, steps_m(new), pivot[0], pivot[1])
    shift_m = size * site.size_m.max() * (rng.random() < 0.3)
    new[EAST] += before[0] - after[0] + shift_m * rng.standard_normal()
    new[NORTH] += before[1] - after[1] + shift_m * rng.standard_normal()


@routine
def _follow(
    site: SiteArrays, plan: Plan, q: Any, taken: Any, xy_m: Any, points: Any, stack: Any, hop: bool
) -> bool:
    """Move the turbines onto a changed lattice, if they fit. With `hop`, they may take a vacant point."""
    steps, vacant = steps_m(q), -1
    for m in range(len(taken)):
        x, y = _place(q, steps, taken[m, 0], taken[m, 1])
        if not _is_free(site, plan, x, y, stack):
            if hop and vacant < 0:
                vacant = _vacant(site, plan, q, taken, points, stack)
            if vacant <= 0:
                return False
            best, least = 0, np.inf
            for point in range(vacant):
                there = _place(q, steps, points[point, 0], points[point, 1])
                if (there[0] - x) ** 2 + (there[1] - y) ** 2 < least:
                    best, least = point, (there[0] - x) ** 2 + (there[1] - y) ** 2
            taken[m, 0], taken[m, 1], vacant = points[best, 0], points[best, 1], vacant - 1
            points[best, 0], points[best, 1] = points[vacant, 0], points[vacant, 1]
            x, y = _place(q, steps, taken[m, 0], taken[m, 1])
        xy_m[plan.movers[m], 0], xy_m[plan.movers[m], 1] = x, y
    return True


@Kernel
def climb(
    table: Table,
    site: SiteArrays,
    plan: Plan,
    q: Written[Floats1D],
    taken: Written[Ints2D],
    xy_m: Written[Floats2D],
    cooling: Cooling,
    rng: np.random.Generator,
    abort: Flag,
) -> float:
    """Anneal the lattice `q`, its points `taken` (movers, 2) and `xy_m` in place, and return the loss."""
    state, stack, points = new_state(table), new_stack(), np.empty((plan.capacity, 2), np.int64)
    new_q, new_taken, new_m = q.copy(), taken.copy(), xy_m.copy()
    _follow(site, plan, q, taken, xy_m, points, stack, False)
    for sweep in range(cooling.sweeps):
        if abort[0]:
            break
        temperature = between(cooling.temperature_mwh, sweep / max(cooling.sweeps - 1, 1))
        steps, vacant = steps_m(q), _vacant(site, plan, q, taken, points, stack)
        cost = fill(table, site, state, xy_m, 0.0)
        for m in range(len(taken) if vacant else 0):
            i = plan.movers[m]
            change(table, state, i, xy_m[i, 0], xy_m[i, 1], -1)
            loss = trial(table, state, i, xy_m[i, 0], xy_m[i, 1])
            for _ in range(min(TRIALS, vacant)):
                point = int(rng.random() * vacant)
                x, y = _place(q, steps, points[point, 0], points[point, 1])
                there = trial(table, state, i, x, y)
                if there < loss - temperature * math.log(rng.random() + 1e-300):
                    xy_m[i, 0], xy_m[i, 1], cost, loss = x, y, cost + there - loss, there
                    for k in range(2):
                        taken[m, k], points[point, k] = points[point, k], taken[m, k]
            change(table, state, i, xy_m[i, 0], xy_m[i, 1], 1)
        scored = 0
        for _ in range(_ATTEMPTS):
            _reshape(site, plan, q, new_q, taken[int(rng.random() * len(taken))], rng)
            is_too_dense = new_q[STEP] + new_q[LANE] < min(plan.densest, q[STEP] + q[LANE])
            if is_too_dense or _spacing_ratio(site, plan, new_q) < 1 - 1e-9:
                continue
            copy_into(new_taken, taken)
            if _follow(site, plan, new_q, new_taken, new_m, points, stack, rng.random() < _HOPS):
                new_cost, scored = fill(table, site, state, new_m, 0.0), scored + 1
                if new_cost < cost - temperature * math.log(rng.random() + 1e-300):
                    cost = new_cost
                    copy_into(q, new_q)
                    copy_into(taken, new_taken)
                    copy_into(xy_m, new_m)
                if scored == SHAPES:
                    break
    return fill(table, site, state, xy_m, 0.0)
