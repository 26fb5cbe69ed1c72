"""The cumulative-curl model (Bay et al. 2023) as FLORIS solves it, at zero yaw.

Super-Gaussian wakes (Blondel and Cathelain 2020) add up in m/s, and each is deepened by its overlap λ with
those before it (Bastankhah et al. 2021). Deflection, turbulence and cross flow are those of `gauss`.

FLORIS takes the offset between two wakes in metres but their widths in diameters, so λ vanishes unless two
turbines stand within metres of one line. Only such pairs are summed, which makes the cost n² and not n³.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import Floats3D, Kernel, Written, helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels import gauss, gch
from windscout.wakes.kernels import rotors as r
from windscout.wakes.kernels import sources as s
from windscout.wakes.kernels.functions import exp, log, per_factorial
from windscout.wakes.kernels.lanes import (
    WIDTH,
    Lanes,
    anywhere,
    larger,
    load,
    smaller,
    splat,
    sqrt,
    store,
    where,
)

_FIRST_WIDTH, _THRUST = gch.NEAR_SIGMA, gch.DRAG  # in the fields that only a Gaussian deficit needs
_SPEED, _RANK = gauss.OWN_FIELDS, gauss.OWN_FIELDS + 1
# The `met` array (wake, field, lane) holds the wakes that the rotor being solved has met so far: the source's
# place and rank, the wake's largest σ², and then σ² and the central deficit at each point in turn.
_MET_Y, _MET_HUB, _MET_RANK, _MET_WIDEST, _MET_VARIANCE, _MET_CENTRE = range(6)
_NOT_MET = 1e9  # as a rank
_FADED = 10.0  # a wake, or an overlap, is skipped where it has faded by e to this power
_TANGENT_AT = 4.0  # see `_shed_wake`
_RESPONSE = 0.5  # FLORIS gives this model tip vortices twice as strong as GCH's, and half the added mixing


class Cumulative(NamedTuple):
    """The model's constants, by FLORIS's names. The profile's exponent must stay at 2 or above."""

    a_s: float
    b_s: float
    c_s1: float
    c_s2: float
    a_f: float
    b_f: float
    c_f: float
    curl: gch.Gch  # but for its `deficit`


@Kernel
def solve(
    model: Cumulative, rotors: r.Rotors, fleet: f.Fleet, cases: f.Cases, power_w: Written[Floats3D]
) -> None:
    """Fill `power_w` (k, c, n) with each turbine's power. `rotors` must add wakes as a plain sum."""
    frame, n = f.new_frame(fleet, gauss.TURBULENCE + len(rotors.asides)), len(fleet.kind)
    work, inflow, disc, sources = frame.work, frame.inflow, r.new_disc(rotors), s.new_sources(n)
    met = f.aligned(n, _MET_VARIANCE + 2 * len(disc))
    for first in range(0, power_w.shape[0] * power_w.shape[1], WIDTH):
        f.arrange(frame, fleet, cases, first)
        wake_ti, free_speed = gch.ambient_turbulence_factor(model.curl, inflow), load(inflow, 0, f.FREE_SPEED)
        for j in range(n):
            r.face(rotors, disc, frame, fleet, j)
            count = _add_wakes(model, rotors, disc, work, met, j, sources, free_speed)
            flow = gauss.cross_flow(model.curl, rotors, disc, work, j, sources)
            r.operate(rotors, disc, frame, fleet, cases, j, count, power_w)
            speed = load(work, j, f.SPEED)
            store(work, j, _SPEED, speed)
            _set_swirl(rotors, frame, fleet, cases, j)
            aside, most = gauss.curl_wake(model.curl, rotors, disc, frame, j, flow, speed, wake_ti, _RESPONSE)
            _shed_wake(model, work, j, aside, most)


@helper
def _set_swirl(rotors: r.Rotors, frame: f.Frame, fleet: f.Fleet, cases: f.Cases, j: int) -> None:
    """Set the swirl of wake j, for which FLORIS takes the thrust in free wind.

    For all else it takes the thrust at the cubic mean speed, even on a grid that has another mean.
    """
    work = frame.work
    for lane in range(WIDTH):
        kind = np.uint64(fleet.kind[np.uint64(frame.turbine[j, lane])])
        mean = rotors.thrust_mean[kind] if len(rotors.thrust_mean) else fleet.rotor_mean[kind]
        free_ms = cases.speed_ms[np.uint64(frame.case[1, lane])] * mean
        work[j, gch.SWIRL, lane] = f.thrust_at(fleet, kind, free_ms)
        if len(rotors.thrust_mean):
            work[j, f.THRUST, lane] = f.thrust_at(fleet, kind, np.float64(work[j, _SPEED, lane]))
    swirl = load(work, j, f.CIRCULATION) * (load(work, j, gch.SWIRL) * 0.25) * load(work, j, _SPEED)
    store(work, j, gch.SWIRL, swirl)


@helper
def _shed_wake(model: Cumulative, work: Any, j: int, aside: Lanes, turbulence: Lanes) -> None:
    """Store the wake of turbine j, which gets so far `aside` and has at most this `turbulence`."""
    ct, diameter = load(work, j, f.THRUST), load(work, j, f.DIAMETER)
    width = (model.c_s1 * ct + model.c_s2) * sqrt(0.5 + 0.5 / sqrt(1.0 - ct))
    store(work, j, _FIRST_WIDTH, width)
    store(work, j, _THRUST, ct)
    store(work, j, _RANK, splat(j))
    # The wake has faded at t^(2/n) diameters, with t = σ·√(2·_FADED). That is at most 1, or else is
    # largest for the least n, and concave in t, so that any tangent lies above it.
    power = 2 / min(model.c_f, model.c_f + model.a_f)
    at_tangent = _TANGENT_AT**power
    per_width = power * at_tangent / _TANGENT_AT * math.sqrt(2 * _FADED)
    reach = larger(width * per_width + at_tangent * (1 - power), 1.0)
    store(work, j, gch.REACH, reach * diameter + aside + abs(model.curl.ad))
    store(work, j, gch.REACH_SLOPE, (model.a_s * turbulence + model.b_s) * per_width + abs(model.curl.bd))


@helper
def _add_wakes(
    model: Cumulative,
    rotors: r.Rotors,
    disc: Any,
    work: Any,
    met: Any,
    j: int,
    sources: s.Sources,
    free_speed: Lanes,
) -> int:
    """Add the deficits and turbulence at rotor j, and return the count of wakes that reach it."""
    x, y, half_width = load(work, j, f.X), load(work, j, f.Y), load(work, j, f.DIAMETER) * rotors.half_width
    count = wakes = 0
    for i in range(j):
        dx, dy = x - load(work, i, f.X), y - load(work, i, f.Y)
        hit = s.reaches(work, i, gch.REACH, dx, dy, half_width)
        count = s.add_source(sources, count, i, hit | gauss.is_stirred(work, i, dx, dy, half_width))
    rounds, waked = s.rounds_for(sources, count), splat(0.0)
    for number in range(rounds or count):
        i = gauss.take_source(rotors, work, sources, number, rounds)
        hit = s.reaches(work, i, gch.REACH, x - load(work, i, f.X), y - load(work, i, f.Y), half_width)
        if anywhere(hit):
            waked = _add_wake(model, rotors, disc, work, met, wakes, i, j, hit, free_speed)
            wakes += 1
        # A source adds turbulence where any wake so far is felt, even if its own is not.
        gauss.add_turbulence(model.curl, rotors, disc, work, i, j, waked)
    for point in range(len(disc)):  # deficits were in m/s until all were there
        share = load(disc, point, r.DEFICIT) / (free_speed * load(disc, point, r.PROFILE))
        store(disc, point, r.DEFICIT, share)
    return wakes


@helper
def _add_wake(
    model: Cumulative,
    rotors: r.Rotors,
    disc: Any,
    work: Any,
    met: Any,
    wake: int,
    i: int,
    j: int,
    hit: Any,
    free_speed: Lanes,
) -> Lanes:
    """Add the deficit of source i at rotor j as number `wake` of `met`, and count the waked points."""
    dx, per_diameter = larger(load(work, j, f.X) - load(work, i, f.X), 0.0), 1.0 / load(work, i, f.DIAMETER)
    axis, distance = load(work, i, f.Y) + gch.deflection(model.curl, work, i, dx), dx * per_diameter
    widest = splat(0.0)
    for point in range(len(disc)):
        turbulence = load(work, i, gauss.TURBULENCE + rotors.column[point])
        sigma = (model.a_s * turbulence + model.b_s) * distance + load(work, i, _FIRST_WIDTH)
        store(met, wake, _MET_VARIANCE + 2 * point, sigma * sigma)
        store(disc, point, r.BY_POINT, splat(1.0))
        widest = larger(widest, sigma * sigma)
    store(met, wake, _MET_Y, load(work, i, f.Y))
    store(met, wake, _MET_HUB, load(work, i, f.HUB))
    store(met, wake, _MET_RANK, where(hit, load(work, i, _RANK), _NOT_MET))
    store(met, wake, _MET_WIDEST, widest)
    _subtract_overlaps(disc, met, wake, load(work, i, f.Y) * 2.0 - axis, hit, free_speed)

    half_n = 0.5 * (model.a_f * exp(model.b_f * distance) + model.c_f)
    z = 1.0 / half_n
    peak, thrust = exp((z - 1.0) * math.log(2)), load(work, i, _THRUST) * 0.125 * per_factorial(z)
    dy = (load(work, j, f.Y) - axis) * per_diameter
    dz = (load(work, j, f.HUB) - load(work, i, f.HUB)) * per_diameter
    size, speed = load(work, j, f.DIAMETER) * per_diameter, where(hit, load(work, i, _SPEED), 0.0)
    uneven = anywhere(load(work, i, gch.UNEVEN) > 0.0)
    waked = drag = falloff = shape = splat(0.0)
    for point in range(len(disc)):
        column = rotors.column[point]
        if point == 0 or (uneven and column != rotors.column[point - 1]):
            variance = load(met, wake, _MET_VARIANCE + 2 * point)
            drag, falloff = thrust * exp(0.0 - z * log(variance)), -0.5 / variance
        if not rotors.is_twin[point]:
            aside, above = dy + size * load(disc, point, r.ASIDE), dz + size * load(disc, point, r.ABOVE)
            log_r2 = log(aside * aside + above * above + 1e-12)
            shape = exp(exp(smaller(half_n * log_r2, 40.0)) * falloff)  # `exp` cannot overflow gracefully
        most = peak * load(disc, point, r.BY_POINT)
        rest = sqrt(larger(most * most - drag, 0.0))
        centre = where(most > 0.0, most - rest, most + rest)
        store(met, wake, _MET_CENTRE + 2 * point, centre)
        deficit_ms = load(disc, point, r.DEFICIT) + speed * centre * shape
        store(disc, point, r.DEFICIT, deficit_ms)
        waked += where(deficit_ms > r.FELT_MS, 1.0, 0.0)
    return waked


@helper
def _subtract_overlaps(disc: Any, met: Any, wake: int, line: Lanes, hit: Any, free_speed: Lanes) -> None:
    """Take from `BY_POINT` the sum of λ·C/U over the earlier wakes whose sources stand on the `line`."""
    for other in range(wake):
        dy, dz = line - load(met, other, _MET_Y), load(met, wake, _MET_HUB) - load(met, other, _MET_HUB)
        half_r2 = 0.5 * (dy * dy + dz * dz)
        is_close = half_r2 < (load(met, wake, _MET_WIDEST) + load(met, other, _MET_WIDEST)) * _FADED
        # FLORIS leaves out the turbine that comes just before the source.
        counts = hit & is_close & (load(met, other, _MET_RANK) < load(met, wake, _MET_RANK) - 1.5)
        if anywhere(counts):
            for point in range(len(disc)):
                variance = load(met, other, _MET_VARIANCE + 2 * point)
                per_sum = 1.0 / (variance + load(met, wake, _MET_VARIANCE + 2 * point))
                overlap = variance * per_sum * exp(0.0 - half_r2 * per_sum)
                free_ms = free_speed * load(disc, point, r.PROFILE)
                depth = load(met, other, _MET_CENTRE + 2 * point) / free_ms
                left = load(disc, point, r.BY_POINT) - where(counts, overlap * depth, 0.0)
                store(disc, point, r.BY_POINT, left)
