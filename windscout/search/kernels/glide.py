"""Lets all movers slide at once down the pair table's slopes, with momentum, and shaken by a temperature.

Moving one turbine at a time, a row of them can only creep. Here it slides as one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.search.kernels.anneal import between
from windscout.search.kernels.links import Links, add_link_slopes, new_trees
from windscout.search.kernels.loads import PairStrain, add_strain_slopes
from windscout.search.kernels.site import SiteArrays, new_stack, project
from windscout.wakes.jit import Flag, Floats2D, Ints1D, Kernel, Written, helper
from windscout.wakes.kernels.lanes import anywhere, larger, load, splat, sqrt, total, where
from windscout.wakes.kernels.pairs import AWAY_M, State, Stirring, Table, X, Y, set_place
from windscout.wakes.kernels.places import place_cost
from windscout.wakes.kernels.slopes import find_slopes, new_slopes, slope_of

_LAST_STEPS = 12  # over which steps shrink to nothing, so that turbines that were pushed together part
_SPARE_M = 0.02  # beyond the spacing, since a long row that is a hair too tight is hard to repair
_NUDGE_M = 2e-4  # gives a way out to two turbines that were pulled into the same corner
_MEMORY = 0.8  # the weight that earlier steps keep in the estimate of the curvature


class Gliding(NamedTuple):
    """A schedule for gliding."""

    steps: int
    temperature_mwh: tuple[float, float]  # the first and the last, with a geometric course between them
    momentum: float  # the share of a step that the next one keeps
    longest_step_m: float
    pace: float  # a step's length, as a share of the slope over the curvature
    fine_mwh_per_m: float = 0.0  # for the way that turbines still lack to their spacing at the end


@Kernel
def glide(
    table: Table,
    stirring: Stirring,
    site: SiteArrays,
    xy_m: Written[Floats2D],
    movers: Ints1D,
    gliding: Gliding,
    rng: np.random.Generator,
    abort: Flag,
) -> float:
    """Move some turbines of `xy_m` (turbines and neighbours, 2) in place, and return the final loss."""
    return _glide(table, stirring, site, None, None, xy_m, movers, gliding, rng, abort)


@Kernel
def glide_within(
    table: Table,
    stirring: Stirring,
    site: SiteArrays,
    links: Links,
    strain: PairStrain,
    xy_m: Written[Floats2D],
    movers: Ints1D,
    gliding: Gliding,
    rng: np.random.Generator,
    abort: Flag,
) -> float:
    """Glide with a price on the trees that join the turbines, and on the loads between them."""
    return _glide(table, stirring, site, links, strain, xy_m, movers, gliding, rng, abort)


@helper
def _glide(
    table: Table,
    stirring: Stirring,
    site: SiteArrays,
    links: Any,
    strain: Any,
    xy_m: Any,
    movers: Any,
    gliding: Gliding,
    rng: Any,
    abort: Any,
) -> float:
    slopes, stack = new_slopes(table), new_stack()
    step_m, slope, old_slope = np.zeros((len(xy_m), 2)), np.zeros((len(xy_m), 2)), np.zeros((len(xy_m), 2))
    if links is not None:  # which is settled when the kernel is compiled
        trees = new_trees(table.counted)
    for i in range(len(xy_m)):
        set_place(slopes.state, i, xy_m[i, 0], xy_m[i, 1])
    moved, bent, crowding_m, kept = 0.0, 0.0, 0.0, gliding.momentum
    for step in range(gliding.steps + 1):
        loss_mwh = find_slopes(table, stirring, slopes)
        for i in movers:
            slope[i, 0], slope[i, 1] = slope_of(slopes, i)
        if len(table.place_costs.map_of):
            for i in movers:
                cost_mwh, east, north = place_cost(table.place_costs, i, xy_m[i, 0], xy_m[i, 1])
                slope[i, 0], slope[i, 1] = slope[i, 0] + east, slope[i, 1] + north
                loss_mwh += cost_mwh
        if links is not None:
            loss_mwh += add_link_slopes(links, trees, xy_m, slope)
        if strain is not None:
            loss_mwh += add_strain_slopes(strain, xy_m, slope)
        if step == gliding.steps or abort[0]:
            break
        moved, bent = _MEMORY * moved, _MEMORY * bent
        for i in movers:
            east, north = slope[i, 0], slope[i, 1]
            moved += step_m[i, 0] ** 2 + step_m[i, 1] ** 2 if step else (gliding.longest_step_m / 20) ** 2
            bent += (east - old_slope[i, 0]) ** 2 + (north - old_slope[i, 1]) ** 2
            old_slope[i, 0], old_slope[i, 1] = east, north
        # The step follows the curvature that the last steps have met.
        ending = min((gliding.steps - step) / _LAST_STEPS, 1.0) ** 2
        rate = gliding.pace * math.sqrt(moved / (bent + 1e-30)) * ending
        temperature = between(gliding.temperature_mwh, step / gliding.steps)
        shake_m = math.sqrt(rate * temperature * (1 - kept * kept) * 12)  # a uniform draw's variance is 1/12
        for i in movers:
            east = kept * step_m[i, 0] - rate * old_slope[i, 0] + shake_m * (rng.random() - 0.5)
            north = kept * step_m[i, 1] - rate * old_slope[i, 1] + shake_m * (rng.random() - 0.5)
            share = min(
                ending * gliding.longest_step_m / (math.sqrt(east * east + north * north) + 1e-9), 1.0
            )
            step_m[i, 0], step_m[i, 1] = -xy_m[i, 0], -xy_m[i, 1]  # the place after the pushes is added below
            xy_m[i, 0], xy_m[i, 1] = xy_m[i, 0] + share * east, xy_m[i, 1] + share * north
            set_place(slopes.state, i, xy_m[i, 0], xy_m[i, 1])
        # A push travels along a full row by one turbine in each pass, so a large farm needs more of them.
        passes, vigour = max(4, len(movers) // 50), 0.7
        if step == gliding.steps - 1:
            passes, vigour = len(movers), 0.95
        nudge_m = _NUDGE_M * (rng.random() - 0.5), _NUDGE_M * (rng.random() - 0.5)
        for _ in range(passes):
            crowding_m = _part(site, slopes.state, xy_m, movers, vigour, nudge_m, stack)
            if crowding_m < _SPARE_M / 2:
                break
        for i in movers:
            step_m[i, 0], step_m[i, 1] = step_m[i, 0] + xy_m[i, 0], step_m[i, 1] + xy_m[i, 1]
    return loss_mwh + gliding.fine_mwh_per_m * crowding_m


@helper
def _part(
    site: SiteArrays, state: State, xy_m: Any, movers: Any, vigour: float, nudge_m: Any, stack: Any
) -> float:
    """Push each mover out of the others' spacing and onto the site, and return the sum of the pushes."""
    crowding_m = 0.0
    for i in movers:
        set_place(state, i, AWAY_M, AWAY_M)
        east, north = _push(site, state.xy_m, i, xy_m[i, 0], xy_m[i, 1], nudge_m)
        crowding_m += abs(east) + abs(north)
        x, y = _allowed(site, i, xy_m[i, 0] + vigour * east, xy_m[i, 1] + vigour * north, stack)
        xy_m[i, 0], xy_m[i, 1] = x, y
        set_place(state, i, x, y)
    return crowding_m


@helper
def _push(site: SiteArrays, xy_m: Any, i: int, x: float, y: float, nudge_m: Any) -> tuple[float, float]:
    """Return the move that takes turbine i at (x, y) out of the others' spacing."""
    along_m, across_m = site.radii_m[i >> 3, 0, i & 7], site.radii_m[i >> 3, 1, i & 7]
    sine, cosine, push_along, push_across = site.axis[0], site.axis[1], splat(0.0), splat(0.0)
    for group in range(len(xy_m)):
        east, north = x - load(xy_m, group, X) + nudge_m[0], y - load(xy_m, group, Y) + nudge_m[1]
        long_m = larger(load(site.radii_m, group, 0), along_m) + _SPARE_M
        wide_m = larger(load(site.radii_m, group, 1), across_m) + _SPARE_M
        along, across = (east * sine + north * cosine) / long_m, (east * cosine - north * sine) / wide_m
        squared = along * along + across * across
        if anywhere(squared < 1.0):  # the way out is along the normal of the ellipse
            apart, along, across = sqrt(squared), along / long_m, across / wide_m
            length = where(
                squared < 1.0, (1.0 - apart) * apart / (along * along + across * across + 1e-30), 0.0
            )
            push_along, push_across = push_along + length * along, push_across + length * across
    along, across = total(push_along), total(push_across)
    return along * sine + across * cosine, along * cosine - across * sine


@helper
def _allowed(site: SiteArrays, i: int, x: float, y: float, stack: Any) -> tuple[float, float]:
    """Return a place near (x, y) that is on the site, and about within `max_move_m`."""
    east, north = x - site.initial_m[i, 0], y - site.initial_m[i, 1]
    pull = min(site.max_move_m[i] / (math.sqrt(east * east + north * north) + 1e-9), 1.0)
    if pull < 1:
        x, y = site.initial_m[i, 0] + pull * east, site.initial_m[i, 1] + pull * north
    return project(site, site.area_of[i], x, y, stack)
