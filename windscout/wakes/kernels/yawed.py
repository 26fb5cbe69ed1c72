"""The Gauss-curl hybrid with yawed rotors, which lose thrust and power by FLORIS's cosine laws.

Yaw makes a wake oval, bends it by whole diameters and sheds two tip vortices. `gch` leaves all that out.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import Floats1D, Floats2D, Floats3D, Kernel, Written, helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels import gch, vortex
from windscout.wakes.kernels.functions import asin, exp, log, tan
from windscout.wakes.kernels.lanes import (
    WIDTH,
    Lanes,
    anywhere,
    larger,
    load,
    magnitude,
    smaller,
    splat,
    sqrt,
    store,
    where,
)
from windscout.wakes.kernels.sources import reaches

_YAW, _SINE, _COSINE, _SWIRL, _TOP, _BOTTOM = range(f.FIELDS, f.FIELDS + 6)  # the last three: circulation/2π
_REACH, _REACH_SLOPE, _NEAR_SIGMA, _DRAG, _WAKE_TI, _UNEVEN = range(f.FIELDS + 6, f.FIELDS + 12)
_SKEW, _ROOT_CT, _BEND_WIDTH, _BEND_HEIGHT = range(f.FIELDS + 12, f.FIELDS + 16)
_CORE, _GROWTH, _BEND_CORE, _BEND_GROWTH, _BEND = range(f.FIELDS + 16, f.FIELDS + 21)  # for each column
_COLUMN = 5
_FIELDS = _CORE + 3 * _COLUMN
_NEAR_DIAMETERS = 1.1  # past this, sideways, one point stands for a rotor in the cross flow


class Yaws(NamedTuple):
    """The yaw angles of one call, and the constants by which each type of turbine responds to them."""

    angle: Floats3D  # (k, c, n), radians with FLORIS's sign
    tips: Floats2D  # (types, 2): the upper and lower vortex, per thrust coefficient and condition's speed
    exponent: Floats1D  # (types,): power is read at the speed times this power of the cosine


@Kernel
def solve(model: gch.Gch, fleet: f.Fleet, cases: f.Cases, yaws: Yaws, power_w: Written[Floats3D]) -> None:
    """Fill `power_w` (k, c, n) with each yawed turbine's power."""
    frame = f.new_frame(fleet, _FIELDS)
    work, inflow = frame.work, frame.inflow
    for first in range(0, power_w.shape[0] * power_w.shape[1], WIDTH):
        f.arrange(frame, fleet, cases, first)
        wake_ti = gch.ambient_turbulence_factor(model, inflow)
        for j in range(len(fleet.kind)):
            gch.clear(inflow)
            v, w = splat(0.0), splat(0.0)
            for i in range(j):
                _add_wake(model, work, inflow, i, j)
                if model.transverse_velocities:
                    dv, dw = _cross_flow(work, i, j)
                    v, w = v + dv, w + dw
            f.operate(frame, fleet, cases, j, f.rotor_ratio(frame, j), power_w)
            _turn(frame, fleet, yaws, j, power_w)
            _shed_wake(model, work, inflow, j, v, w, wake_ti)


@helper
def _turn(frame: f.Frame, fleet: f.Fleet, yaws: Yaws, j: int, power_w: Any) -> None:
    """Yaw the turbine of rank j, which `operate` has left facing the wind."""
    work = frame.work
    for lane in range(WIDTH):
        turbine, layout, condition = frame.turbine[j, lane], frame.case[0, lane], frame.case[1, lane]
        angle, kind, sine, cosine = yaws.angle[layout, condition, turbine], fleet.kind[turbine], 0.0, 1.0
        if angle != 0:
            sine, cosine = math.sin(angle), math.cos(angle)
            speed_ms = work[j, f.SPEED, lane] * cosine ** yaws.exponent[kind]
            table = np.uint64(len(fleet.constants) + kind)
            power_w[layout, condition, turbine] = f.look_up(fleet.segments, fleet.buckets, table, speed_ms)
        work[j, _YAW, lane], work[j, _SINE, lane], work[j, _COSINE, lane] = angle, sine, cosine
        work[j, f.THRUST, lane] *= cosine
        circulation = sine * cosine * work[j, f.THRUST, lane] * frame.inflow[0, f.FREE_SPEED, lane]
        work[j, _TOP, lane] = circulation * yaws.tips[kind, 0]
        work[j, _BOTTOM, lane] = -circulation * yaws.tips[kind, 1]


@helper
def _cross_flow(work: Any, i: int, j: int) -> tuple[Lanes, Lanes]:
    """Return the mean sideways and upward flow on rotor j, from wake i's vortices and their mirrors."""
    dx, dy = load(work, j, f.X) - load(work, i, f.X), load(work, j, f.Y) - load(work, i, f.Y)
    step = load(work, j, f.DIAMETER) * 0.25
    near = magnitude(dy) < load(work, i, f.DIAMETER) * _NEAR_DIAMETERS + step
    count = 3 if anywhere(load(work, i, _YAW) != 0.0) else 1
    left, whole = vortex.decay(work, i, j, 1, load(work, j, f.HUB), dx)
    v, w = splat(0.0), splat(0.0)
    for number in range(count):
        dv, dw = _flow(work, i, number, load(work, j, f.HUB), dy, splat(1.0))
        v, w = v + dv, w + dw
    v, w = v * (left / whole), larger(w, 0.0) * (left / whole)
    if anywhere(near):
        near_v, near_w = _near_flow(work, i, j, dx, dy, count)
        v, w = where(near, near_v, v), where(near, near_w, w)
    return v, w


@helper
def _axis_m(work: Any, i: int, number: int) -> Lanes:
    """Return the height of a wake's own vortex (number 0), of its upper one (1) or of its lower one (2)."""
    return load(work, i, f.HUB) + load(work, i, f.DIAMETER) * (0.5 * ((number == 1) - (number == 2)))


@helper
def _flow(work: Any, i: int, number: int, height: Lanes, aside: Lanes, core: Lanes) -> tuple[Lanes, Lanes]:
    """Return the flow of one vortex and its mirror. `core` is the share that the vortex's core leaves."""
    axis = _axis_m(work, i, number)
    above, mirrored = height - axis, height + axis
    r2, mirror_r2 = aside * aside + above * above + 0.01, aside * aside + mirrored * mirrored
    scale = load(work, i, _SWIRL + number) / (r2 * mirror_r2)
    return (above * core * mirror_r2 - mirrored * r2) * scale, aside * (r2 - core * mirror_r2) * scale


@helper
def _near_flow(work: Any, i: int, j: int, dx: Lanes, dy: Lanes, count: int) -> tuple[Lanes, Lanes]:
    """Return the mean flow of the first `count` vortices of wake i, from all nine points of rotor j."""
    step, core = load(work, j, f.DIAMETER) * 0.25, load(work, i, f.DIAMETER) * vortex.CORE_DIAMETERS
    falloff, a, b = -1.0 / (core * core), dy - step, dy + step
    in_a, in_middle, in_b = exp(a * a * falloff), exp(dy * dy * falloff), exp(b * b * falloff)
    v, w = splat(0.0), splat(0.0)
    for row in range(3):
        height = load(work, j, f.HUB) + step * (row - 1)
        in_row = w_a = w_middle = w_b = splat(0.0)
        for number in range(count):
            above = height - _axis_m(work, i, number)
            inside = exp(above * above * falloff)
            v_a, up_a = _flow(work, i, number, height, a, 1.0 - inside * in_a)
            v_middle, up_middle = _flow(work, i, number, height, dy, 1.0 - inside * in_middle)
            v_b, up_b = _flow(work, i, number, height, b, 1.0 - inside * in_b)
            in_row = in_row + v_a + v_middle + v_b
            w_a, w_middle, w_b = w_a + up_a, w_middle + up_middle, w_b + up_b
        left, whole = vortex.decay(work, i, j, row, height, dx)
        share = left / (whole * 9.0)
        v += in_row * share
        w += (larger(w_a, 0.0) + larger(w_middle, 0.0) + larger(w_b, 0.0)) * share
    return v, w


@helper
def _deflection(model: gch.Gch, work: Any, i: int, column: int, dx: Lanes) -> Lanes:
    """Return by how many metres the axis of wake i has moved aside, at one column's turbulence."""
    core, m = load(work, i, _BEND_CORE + _COLUMN * column), load(work, i, _ROOT_CT)
    grown = load(work, i, _BEND_GROWTH + _COLUMN * column) * larger(dx - core, 0.0)
    size = sqrt((1.0 + grown / load(work, i, _BEND_WIDTH)) * (1.0 + grown / load(work, i, _BEND_HEIGHT)))
    far = load(work, i, _BEND + _COLUMN * column) * log((1.0 + m) * (size - m) / ((1.0 - m) * (size + m)))
    return load(work, i, _SKEW) * smaller(dx, core) + far + (model.ad + model.bd * dx)


@helper
def _sigma(work: Any, i: int, column: int, dx: Lanes, first: Lanes) -> Lanes:
    """Return the width or the height of wake i, which is `first` where the far wake starts."""
    core, near = load(work, i, _CORE + _COLUMN * column), load(work, i, _NEAR_SIGMA)
    far = first + load(work, i, _GROWTH + _COLUMN * column) * (dx - core)
    return where(dx < core, near + (first - near) * (dx / core), far)


@helper
def _add_wake(model: gch.Gch, work: Any, inflow: Any, i: int, j: int) -> None:
    """Add the deficit and the turbulence of wake i at rotor j."""
    dx, dy = load(work, j, f.X) - load(work, i, f.X), load(work, j, f.Y) - load(work, i, f.Y)
    dz, step = load(work, j, f.HUB) - load(work, i, f.HUB), load(work, j, f.DIAMETER) * 0.25
    hit = reaches(work, i, _REACH, dx, dy, step)
    if not anywhere(hit):
        return
    uneven, first = anywhere(load(work, i, _UNEVEN) > 0.0), load(work, i, f.DIAMETER) * gch.SIGMA_0
    waked = offset = centre = falloff = low = middle = high = splat(0.0)
    for column in range(3):
        if column == 0 or uneven:
            offset = dy - _deflection(model, work, i, column, dx)
            width = _sigma(work, i, column, dx, first * load(work, i, _COSINE))
            height = _sigma(work, i, column, dx, first)
            centre = 1.0 - sqrt(larger(1.0 - load(work, i, _DRAG) / (width * height), 0.0))
            falloff, upward = -0.5 / (width * width), -0.5 / (height * height)
            low, high = exp((dz - step) * (dz - step) * upward), exp((dz + step) * (dz + step) * upward)
            middle = exp(dz * dz * upward)
        aside = offset + step * (column - 1)
        deficit = where(hit, centre * exp(aside * aside * falloff), 0.0)
        waked += gch.add_column(work, inflow, j, column, deficit * low, deficit * middle, deficit * high)
    gch.add_turbulence(model, work, inflow, i, j, waked * load(work, i, _WAKE_TI))


@helper
def _shed_wake(model: gch.Gch, work: Any, inflow: Any, j: int, v: Lanes, w: Lanes, wake_ti: Lanes) -> None:
    """Store the wake of turbine j, given the cross flow on it."""
    ct, speed, diameter = load(work, j, f.THRUST), load(work, j, f.SPEED), load(work, j, f.DIAMETER)
    cosine, root = load(work, j, _COSINE), sqrt(1.0 - ct)
    induction, slowing = 0.5 * ct / (1.0 + sqrt(1.0 - ct * cosine)), ct / (1.0 + root)
    swirl = load(work, j, f.CIRCULATION) * (induction - induction * induction) * speed
    store(work, j, _SWIRL, swirl)
    store(work, j, _NEAR_SIGMA, gch.NEAR_WIDTH * diameter * sqrt(ct * 0.5))
    store(work, j, _DRAG, ct * cosine * diameter * diameter * 0.125)
    store(work, j, _WAKE_TI, wake_ti * exp(model.ai * log(induction)))
    store(work, j, _UNEVEN, where(gch.is_uneven(inflow), 1.0, 0.0))
    aside = _bend_wake(model, work, inflow, j, v, root, slowing)
    mixing, widest = splat(0.0), splat(0.0)
    if model.yaw_added_recovery and model.transverse_velocities:
        own_v, own_w = _near_flow(work, j, j, splat(0.0), splat(0.0), 3)
        mixing = gch.added_mixing(inflow, v + own_v, w + own_w, speed)
    for column in range(3):
        turbulence = gch.turbulence_at(inflow, column) + mixing
        core = gch.core_length(model.deficit, diameter * cosine * (1.0 + root), slowing, turbulence)
        growth = model.deficit.ka * turbulence + model.deficit.kb
        store(work, j, _CORE + _COLUMN * column, core)
        store(work, j, _GROWTH + _COLUMN * column, growth)
        widest = larger(widest, growth)
    store(work, j, _REACH, diameter * (gch.SIGMA_0 * gch.REACH_SIGMAS) + aside + abs(model.ad))
    store(work, j, _REACH_SLOPE, widest * gch.REACH_GROWTHS + abs(model.bd))


@helper
def _bend_wake(
    model: gch.Gch, work: Any, inflow: Any, j: int, v: Lanes, root: Lanes, slowing: Lanes
) -> Lanes:
    """Store the deflection of wake j by its yaw and the cross flow, and return how far aside it gets."""
    ct, diameter = load(work, j, f.THRUST), load(work, j, f.DIAMETER)
    added_sine, added_cosine = gch.added_yaw(model, work, inflow, j, v, load(work, j, _SWIRL))
    cosine = larger(load(work, j, _COSINE) * added_cosine - load(work, j, _SINE) * added_sine, 0.01)
    yawed_root = sqrt(1.0 - ct * cosine)
    skew = (-0.3 * model.dm) * (load(work, j, _YAW) + asin(added_sine)) * ct / (1.0 + yawed_root)
    height, slope = diameter * sqrt(0.125 * (1.0 + yawed_root) / (1.0 + root)), tan(skew)
    store(work, j, _SKEW, slope)
    store(work, j, _ROOT_CT, sqrt(ct) * (1 / 1.6))
    store(work, j, _BEND_WIDTH, height * cosine)
    store(work, j, _BEND_HEIGHT, height)
    furthest = splat(0.0)
    for column in range(3):
        turbulence = gch.turbulence_at(inflow, column)  # from before the mixing
        core = gch.core_length(model.deflection, diameter * cosine * (1.0 + yawed_root), slowing, turbulence)
        growth = model.deflection.ka * turbulence + model.deflection.kb
        bend = skew * gch.e0(slowing) * height * sqrt(cosine / ct) / (5.2 * growth)
        store(work, j, _BEND_CORE + _COLUMN * column, core)
        store(work, j, _BEND_GROWTH + _COLUMN * column, growth)
        store(work, j, _BEND + _COLUMN * column, bend)
        furthest = larger(furthest, magnitude(slope * core + 1.5 * bend))  # the far logarithm is below 1.5
    return furthest
