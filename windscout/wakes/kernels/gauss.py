"""The model of `gch` for any rotor grid, way of adding wakes and veer. `cumulative` shares its curl."""

import math
from typing import Any

from windscout.wakes.jit import Floats3D, Kernel, Written, helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels import gch, vortex
from windscout.wakes.kernels import rotors as r
from windscout.wakes.kernels import sources as s
from windscout.wakes.kernels.functions import exp, log
from windscout.wakes.kernels.lanes import (
    WIDTH,
    Lanes,
    anywhere,
    larger,
    load,
    magnitude,
    splat,
    sqrt,
    store,
    where,
)

# A wake has the fields of `gch` up to `UNEVEN`. Then come two of the model's own, and the turbulence of
# each column of the source, which governs the same column of every rotor behind it.
OWN_FIELDS = gch.UNEVEN + 1
TURBULENCE = OWN_FIELDS + 2
_CORE_REACH, _SLOWING = OWN_FIELDS, OWN_FIELDS + 1
_ABREAST_M = 0.002  # float32 cannot tell which of two turbines is ahead by less
_GCH_SIGMAS = 4  # the widths at which `gch` ends a wake


@Kernel
def solve(
    model: gch.Gch, rotors: r.Rotors, fleet: f.Fleet, cases: f.Cases, power_w: Written[Floats3D]
) -> None:
    """Fill `power_w` (k, c, n) with each turbine's power under the Gauss-curl hybrid."""
    frame = f.new_frame(fleet, TURBULENCE + len(rotors.asides))
    work, inflow = frame.work, frame.inflow
    disc, sources = r.new_disc(rotors), s.new_sources(len(fleet.kind))
    for first in range(0, power_w.shape[0] * power_w.shape[1], WIDTH):
        f.arrange(frame, fleet, cases, first)
        wake_ti = gch.ambient_turbulence_factor(model, inflow)
        for j in range(len(fleet.kind)):
            r.face(rotors, disc, frame, fleet, j)
            count = s.list_wakes(work, sources, j, gch.REACH, load(work, j, f.DIAMETER) * rotors.half_width)
            rounds = s.rounds_for(sources, count)
            for number in range(rounds or count):
                i = take_source(rotors, work, sources, number, rounds)
                _add_wake(model, rotors, disc, work, i, j, load(inflow, 0, f.FREE_SPEED))
            v, w = cross_flow(model, rotors, disc, work, j, sources)
            r.operate(rotors, disc, frame, fleet, cases, j, count, power_w)
            speed = load(work, j, f.SPEED)
            store(work, j, gch.SWIRL, load(work, j, f.CIRCULATION) * (load(work, j, f.THRUST) * 0.25) * speed)
            aside, most = curl_wake(model, rotors, disc, frame, j, (v, w), speed, wake_ti, 1.0)
            _shed_wake(model, work, j, aside, most, rotors.reach_sigmas / _GCH_SIGMAS)


@helper
def take_source(rotors: r.Rotors, work: Any, sources: s.Sources, number: int, rounds: int) -> int:
    """Return the row of the work array that holds the next listed wake."""
    if rounds:
        return s.gather(work, sources, number, gch.REACH, TURBULENCE + len(rotors.asides))
    return int(sources.ranks[number])


@helper
def _add_wake(model: gch.Gch, rotors: r.Rotors, disc: Any, work: Any, i: int, j: int, speed: Lanes) -> None:
    """Add the deficit and the turbulence of wake i at rotor j."""
    dx, dy = load(work, j, f.X) - load(work, i, f.X), load(work, j, f.Y) - load(work, i, f.Y)
    dz, target = load(work, j, f.HUB) - load(work, i, f.HUB), load(work, j, f.DIAMETER)
    hit = s.reaches(work, i, gch.REACH, dx, dy, target * rotors.half_width)
    offset, uneven = dy - gch.deflection(model, work, i, dx), anywhere(load(work, i, gch.UNEVEN) > 0.0)
    waked = centre = sideways = upward = deficit = splat(0.0)
    for point in range(len(disc)):
        column = rotors.column[point]
        if point == 0 or (uneven and column != rotors.column[point - 1]):
            turbulence = load(work, i, TURBULENCE + column)
            centre, sideways, upward = _profile(model, work, i, dx, turbulence, rotors.veer_cosine)
            centre = where(hit, centre, 0.0)
        if rotors.veer_sine or not rotors.is_twin[point]:
            aside = offset + target * load(disc, point, r.ASIDE)
            above = dz + target * load(disc, point, r.ABOVE)
            deficit = centre * r.veered(rotors.veer_sine, rotors.veer_cosine, aside, above, sideways, upward)
        r.add_deficit(rotors.combination, disc, point, deficit)
        waked += r.is_felt(disc, point, deficit, speed)
    add_turbulence(model, rotors, disc, work, i, j, waked)


@helper
def _profile(
    model: gch.Gch, work: Any, i: int, dx: Lanes, turbulence: Lanes, veer_cosine: float
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the deficit at the centre of wake i, and −1/(2σ²) of its width and of its height."""
    core = gch.core_length(model.deficit, load(work, i, _CORE_REACH), load(work, i, _SLOWING), turbulence)
    near_sigma, sigma_0 = load(work, i, gch.NEAR_SIGMA), load(work, i, f.DIAMETER) * gch.SIGMA_0
    formed = where(dx < core, dx / core, 1.0)
    rest = near_sigma * (1.0 - formed) + (model.deficit.ka * turbulence + model.deficit.kb) * larger(
        dx - core, 0.0
    )
    width, height = rest + formed * sigma_0 * veer_cosine, rest + formed * sigma_0
    per_area = 1.0 / (width * height)
    centre = 1.0 - sqrt(larger(1.0 - load(work, i, gch.DRAG) * per_area, 0.0))
    scale = -0.5 * per_area * per_area
    return centre, scale * height * height, scale * width * width


@helper
def _shed_wake(model: gch.Gch, work: Any, j: int, aside: Lanes, turbulence: Lanes, further: float) -> None:
    """Store the shape of wake j, and its reach, which is `further` times that in `gch`."""
    ct, diameter = load(work, j, f.THRUST), load(work, j, f.DIAMETER)
    root, growth = sqrt(1.0 - ct), model.deficit.ka * turbulence + model.deficit.kb
    store(work, j, gch.NEAR_SIGMA, gch.NEAR_WIDTH * diameter * sqrt(ct * 0.5))
    store(work, j, gch.DRAG, ct * diameter * diameter * 0.125)
    store(work, j, _CORE_REACH, diameter * (1.0 + root))
    store(work, j, _SLOWING, ct / (1.0 + root))
    store(work, j, gch.REACH, diameter * (gch.SIGMA_0 * gch.REACH_SIGMAS * further) + aside + abs(model.ad))
    store(work, j, gch.REACH_SLOPE, growth * (gch.REACH_GROWTHS * further) + abs(model.bd))


@helper
def is_stirred(work: Any, i: int, dx: Lanes, dy: Lanes, half_width: Lanes) -> Any:
    """Tell where wake i may add turbulence to a rotor."""
    diameter = load(work, i, f.DIAMETER)
    is_beside = magnitude(dy) - half_width < diameter * gch.STIRS_ASIDE
    return is_beside & (dx <= diameter * gch.STIRS_BEHIND) & (dx > _ABREAST_M)


@helper
def add_turbulence(
    model: gch.Gch, rotors: r.Rotors, disc: Any, work: Any, i: int, j: int, waked: Lanes
) -> None:
    """Add the turbulence of wake i at rotor j, of which so many points are waked."""
    dx, dy = load(work, j, f.X) - load(work, i, f.X), load(work, j, f.Y) - load(work, i, f.Y)
    diameter, target = load(work, i, f.DIAMETER), load(work, j, f.DIAMETER)
    is_affected = is_stirred(work, i, dx, dy, target * rotors.half_width) & (waked > 0.0)
    if anywhere(is_affected):
        behind_m = where(dx > 0.1, dx, 1.0)  # FLORIS's rule within 0.1 m
        fading = exp(model.downstream * log(behind_m / diameter))
        added = where(is_affected, load(work, i, gch.WAKE_TI) * waked * (1 / len(disc)) * fading, 0.0)
        for column in range(len(rotors.asides)):
            within = magnitude(dy + target * rotors.asides[column]) < diameter * gch.STIRS_ASIDE
            store(disc, column, r.ADDED, larger(load(disc, column, r.ADDED), where(within, added, 0.0)))


@helper
def cross_flow(
    model: gch.Gch, rotors: r.Rotors, disc: Any, work: Any, j: int, sources: s.Sources
) -> tuple[Lanes, Lanes]:
    """Return the mean sideways and upward flow on rotor j, from all upwind vortices."""
    if not model.transverse_velocities:
        return splat(0.0), splat(0.0)
    half_width = load(work, j, f.DIAMETER) * rotors.half_width
    v, w, count = gch.far_cross_flow(work, j, sources, half_width)
    rounds = s.rounds_for(sources, count)
    for number in range(rounds or count):
        i = (
            s.gather(work, sources, number, gch.SWIRL, gch.SWIRL + 1)
            if rounds
            else int(sources.ranks[number])
        )
        dx, dy = load(work, j, f.X) - load(work, i, f.X), load(work, j, f.Y) - load(work, i, f.Y)
        swirl = where(vortex.is_near(work, i, half_width, dy), load(work, i, gch.SWIRL), 0.0)
        dv, dw = vortex.flow_on_grid(rotors, disc, work, i, j, dx, dy)
        v, w = v + swirl * dv, w + swirl * dw
    return v, w


@helper
def curl_wake(
    model: gch.Gch,
    rotors: r.Rotors,
    disc: Any,
    frame: f.Frame,
    j: int,
    flow: tuple[Lanes, Lanes],
    speed: Lanes,
    wake_ti: Lanes,
    response: float,
) -> tuple[Lanes, Lanes]:
    """Store the deflection and turbulence of wake j, whose swirl is set, given the cross flow on it.

    Return how far aside it gets, and its largest turbulence. `response` scales the effects of cross flow.
    """
    work, inflow, (v, w) = frame.work, frame.inflow, flow
    ct, swirl = load(work, j, f.THRUST), load(work, j, gch.SWIRL)
    root = sqrt(1.0 - ct)
    slowing = ct / (1.0 + root)
    store(work, j, gch.WAKE_TI, wake_ti * exp(model.ai * log(slowing * 0.5)))
    # `gch` reads the turbulence for mixing from its first column, and that for deflection from its second.
    first = load(disc, rotors.first_column, r.ADDED)
    store(inflow, 0, gch.ADDED, first)
    store(inflow, 0, gch.ADDED + 1, load(disc, len(rotors.asides) // 2, r.ADDED))
    own_v = swirl * load(work, j, f.CORE_V)  # only what exceeds this steers
    aside = gch.bend_wake(model, work, inflow, j, own_v + (v - own_v) * response, root, slowing)
    narrowing = math.sqrt(rotors.veer_cosine)  # of the geometric mean of the wake's two first widths
    store(work, j, gch.BEND_GROWTH, load(work, j, gch.BEND_GROWTH) * (1 / narrowing))
    store(work, j, gch.BEND, load(work, j, gch.BEND) * narrowing)

    mixing = uneven = most = splat(0.0)
    if model.yaw_added_recovery and model.transverse_velocities:
        v, w = v + swirl * load(work, j, f.OWN_V), w + swirl * load(work, j, f.OWN_W)
        mixing = gch.added_mixing(inflow, v, w, speed) * response
    ambient = load(inflow, 0, f.AMBIENT)
    for column in range(len(rotors.asides)):
        added = load(disc, column, r.ADDED)
        turbulence = sqrt(added * added + ambient * ambient) + mixing
        store(work, j, TURBULENCE + column, turbulence)
        uneven, most = where(added != first, 1.0, uneven), larger(most, turbulence)
    store(work, j, gch.UNEVEN, uneven)
    return aside, most
