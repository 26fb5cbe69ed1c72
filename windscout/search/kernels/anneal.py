"""Simulated annealing on the pair table, one turbine at a time, and the scoring of lattices."""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.search.kernels.links import Links, cost_with, grow_trees, new_trees
from windscout.search.kernels.site import SiteArrays, crowding, new_stack, project, rough_signed_distance_m
from windscout.wakes.jit import Flag, Floats2D, Floats3D, Ints1D, Kernel, Written, helper, routine
from windscout.wakes.kernels.pairs import AWAY_M, STRONGEST, State, Table, new_state, set_place, visit

TRIALS = 8  # places that are tried for one turbine in one move
MOVES_PER_REFILL = 16  # per turbine, after which rounding has to be cleared from the state
_ACCEPTED = 0.3  # the share of steps that their length is tuned for
_OVERSHOOT = 0.15  # of the site's size: jumps land this far beyond its box, so that many end on its edge


class Cooling(NamedTuple):
    """An annealing schedule. Each pair is a first and a last value, with a geometric course between them."""

    sweeps: int
    temperature_mwh: tuple[float, float]
    stiffness_mwh: tuple[float, float]  # the price of crowding: a soft spacing lets packed rows slide
    step_m: float  # the first length of a step, which then adapts
    jumps: float  # the share of trials that go anywhere on the site


@routine
def trial(table: Table, state: State, i: int, x: float, y: float) -> float:
    """Return the energy that turbine i, which is out of the state, would cost at (x, y)."""
    return visit(table, state, i, x, y, 0)


@routine
def change(table: Table, state: State, i: int, x: float, y: float, sign: int) -> float:
    """Put turbine i into the state at (x, y) with sign 1, or take it out with −1, and return its cost."""
    set_place(state, i, AWAY_M, AWAY_M)
    cost = visit(table, state, i, x, y, sign)
    if sign > 0:
        set_place(state, i, x, y)
    return cost


@routine
def nearest(site: SiteArrays, area: int, x: float, y: float, stack: Any) -> tuple[float, float]:
    """Return what `project` does, without inlining it."""
    return project(site, area, x, y, stack)


@routine
def fill(table: Table, site: SiteArrays, state: State, xy_m: Any, stiffness_mwh: float) -> float:
    """Put a whole layout into the state, and return its loss, with crowding at the given price."""
    state.xy_m[:] = AWAY_M
    cost = 0.0
    for i in range(len(xy_m) - 1, -1, -1):
        if stiffness_mwh:
            cost += stiffness_mwh * crowding(site, state.xy_m, i, xy_m[i, 0], xy_m[i, 1])
        cost += change(table, state, i, xy_m[i, 0], xy_m[i, 1], 1)
    return cost


@helper
def between(ends: tuple[float, float], share: float) -> float:
    """Return the value at a share of the geometric course between two ends."""
    return ends[0] * (ends[1] / ends[0]) ** share


@Kernel
def anneal(
    table: Table,
    site: SiteArrays,
    xy_m: Written[Floats2D],
    movers: Ints1D,
    cooling: Cooling,
    rng: np.random.Generator,
    abort: Flag,
) -> float:
    """Move some turbines of `xy_m` (turbines and neighbours, 2) in place, and return the final loss.

    Another thread may set `abort[0]` to end it early.
    """
    return _anneal(table, site, None, xy_m, movers, cooling, rng, abort)


@Kernel
def anneal_linked(
    table: Table,
    site: SiteArrays,
    links: Links,
    xy_m: Written[Floats2D],
    movers: Ints1D,
    cooling: Cooling,
    rng: np.random.Generator,
    abort: Flag,
) -> float:
    """Anneal with a price on the trees that join the turbines. The loss that is returned leaves it out."""
    return _anneal(table, site, links, xy_m, movers, cooling, rng, abort)


@helper
def _anneal(
    table: Table, site: SiteArrays, links: Any, xy_m: Any, movers: Any, cooling: Cooling, rng: Any, abort: Any
) -> float:
    state, stack = new_state(table), new_stack()
    if links is not None:  # which is settled when the kernel is compiled
        trees = new_trees(table.counted)
    step_m, moves = cooling.step_m, MOVES_PER_REFILL * len(xy_m)
    for sweep in range(cooling.sweeps):
        if abort[0]:
            break
        share = sweep / max(cooling.sweeps - 1, 1)
        temperature = between(cooling.temperature_mwh, share)
        stiffness = between(cooling.stiffness_mwh, share)
        if moves >= MOVES_PER_REFILL * len(xy_m) or table.adding == STRONGEST:
            fill(table, site, state, xy_m, 0.0)
            moves = 0
        for i in movers:
            moves += 1
            x, y = xy_m[i, 0], xy_m[i, 1]
            change(table, state, i, x, y, -1)
            loss = trial(table, state, i, x, y)
            if links is not None:
                others_mwh = grow_trees(links, trees, xy_m, i)
                loss += cost_with(links, trees, x, y) - others_mwh
            cost = loss + stiffness * crowding(site, state.xy_m, i, x, y)
            for _ in range(TRIALS):
                jump = rng.random() < cooling.jumps
                new_x, new_y = propose(site, i, x, y, np.inf if jump else step_m, rng, stack)
                if new_x == x and new_y == y:
                    continue
                limit = cost - temperature * math.log(rng.random() + 1e-300)
                new_cost = stiffness * crowding(site, state.xy_m, i, new_x, new_y)
                if new_cost < limit - loss + abs(loss):  # else crowding alone rules the place out
                    new_loss = trial(table, state, i, new_x, new_y)
                    if links is not None:
                        new_loss += cost_with(links, trees, new_x, new_y) - others_mwh
                    accepted = new_cost + new_loss < limit
                    if accepted:
                        x, y, loss, cost = new_x, new_y, new_loss, new_cost + new_loss
                else:
                    accepted = False
                if not jump:
                    step_m = adapt_step(site, step_m, accepted)
            xy_m[i, 0], xy_m[i, 1] = x, y
            change(table, state, i, x, y, 1)
    return fill(table, site, state, xy_m, 0.0)


@helper
def adapt_step(site: SiteArrays, step_m: float, accepted: bool) -> float:
    """Return the step a little longer after a success, and else shorter: from 1 cm to the site's size."""
    return min(max(step_m * (1 + 0.01 * (accepted - _ACCEPTED)), 0.01), max(site.size_m[0], site.size_m[1]))


@helper
def propose(
    site: SiteArrays, i: int, x: float, y: float, step_m: float, rng: Any, stack: Any
) -> tuple[float, float]:
    """Return a new place on the site and within `max_move_m`, or the old. An infinite step goes anywhere."""
    max_move_m, initial_x, initial_y = site.max_move_m[i], site.initial_m[i, 0], site.initial_m[i, 1]
    if step_m < np.inf:
        length_m = step_m * math.exp(4 * rng.random() - 2)
        new_x, new_y = x + length_m * rng.standard_normal(), y + length_m * rng.standard_normal()
    elif max_move_m < np.inf:
        new_x = initial_x + max_move_m * (2 * rng.random() - 1)
        new_y = initial_y + max_move_m * (2 * rng.random() - 1)
    else:
        new_x = ((1 + 2 * _OVERSHOOT) * rng.random() - _OVERSHOOT) * site.size_m[0]
        new_y = ((1 + 2 * _OVERSHOOT) * rng.random() - _OVERSHOOT) * site.size_m[1]
    if max_move_m < np.inf:
        pull = min(max_move_m / max(math.hypot(new_x - initial_x, new_y - initial_y), 1e-9), 1.0)
        new_x, new_y = initial_x + (new_x - initial_x) * pull, initial_y + (new_y - initial_y) * pull
    new_x, new_y = nearest(site, site.area_of[i], new_x, new_y, stack)
    if max_move_m < np.inf and math.hypot(new_x - initial_x, new_y - initial_y) > max_move_m + 1e-6:
        return x, y
    return new_x, new_y


@Kernel
def best_lattice(
    table: Table,
    site: SiteArrays,
    xy_m: Written[Floats2D],
    movers: Ints1D,
    lattices: Floats3D,
    stiffness_mwh: float,
) -> float:
    """Put the movers on the best of some lattices (count, 3, 2), each an origin and two steps.

    They take the points that lie furthest inside the site, and those outside are pulled onto its edge.
    """
    state, stack, trial_m, best = new_state(table), new_stack(), xy_m.copy(), np.inf
    most_points = 60 * len(movers) + 200  # of one lattice; any further ones are left out
    points_m, outside_m, scratch_m = np.zeros((most_points, 2)), np.zeros(most_points), np.zeros(most_points)
    for number in range(len(lattices)):
        count = _lattice_points(site, site.area_of[movers[0]], lattices[number], points_m, outside_m)
        if count < len(movers):
            continue
        cut_m, mover = _kth_smallest(outside_m, count, len(movers) - 1, scratch_m), 0
        for point in range(count):
            if outside_m[point] <= cut_m and mover < len(movers):
                i, mover = movers[mover], mover + 1
                x, y = points_m[point, 0], points_m[point, 1]
                trial_m[i, 0], trial_m[i, 1] = nearest(site, site.area_of[i], x, y, stack)
        cost = fill(table, site, state, trial_m, stiffness_mwh)
        if cost < best:
            best = cost
            for i in movers:
                xy_m[i, 0], xy_m[i, 1] = trial_m[i, 0], trial_m[i, 1]
    return best


@helper
def _kth_smallest(values: Any, count: int, k: int, scratch: Any) -> float:
    """Select among the first values by Hoare's method, since np.partition takes numba seconds to compile."""
    for i in range(count):
        scratch[i] = values[i]
    low, high = 0, count - 1
    while low < high:
        pivot, i, j = scratch[k], low, high
        while i <= j:
            while scratch[i] < pivot:
                i += 1
            while scratch[j] > pivot:
                j -= 1
            if i <= j:
                scratch[i], scratch[j] = scratch[j], scratch[i]
                i, j = i + 1, j - 1
        if j < k:
            low = i
        if k < i:
            high = j
    return scratch[k]


@helper
def _lattice_points(site: SiteArrays, area: int, lattice: Any, points_m: Any, outside_m: Any) -> int:
    """List a lattice's points on and near the site, and return their count, or 0 if there are too many."""
    x0, y0 = lattice[0, 0], lattice[0, 1]
    ax, ay, bx, by = lattice[1, 0], lattice[1, 1], lattice[2, 0], lattice[2, 1]
    cell = abs(ax * by - ay * bx)
    margin_m = math.sqrt(cell)
    half_x, half_y = site.size_m[0] / 2 + margin_m, site.size_m[1] / 2 + margin_m
    along = int((half_x * abs(by) + half_y * abs(bx)) / cell) + 1
    across = int((half_x * abs(ay) + half_y * abs(ax)) / cell) + 1
    if along * across > 2 * len(points_m):
        return 0
    count = 0
    for u in range(-along, along + 1):
        for v in range(-across, across + 1):
            x, y = x0 + u * ax + v * bx, y0 + u * ay + v * by
            signed_distance_m = rough_signed_distance_m(site, area, x, y)
            if signed_distance_m > -margin_m and count < len(points_m):
                points_m[count, 0], points_m[count, 1], outside_m[count] = x, y, -signed_distance_m
                count += 1
    return count
