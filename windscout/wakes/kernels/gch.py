"""The Gauss-curl hybrid at zero yaw; with its three switches off, the plain Gaussian model.

Deficit and deflection: Bastankhah and Porté-Agel (2014, 2016). Added turbulence: Crespo and Hernández
(1996). Secondary steering and yaw-added recovery: King et al. (2021).
"""

import math
from typing import Any, NamedTuple

from windscout.wakes.jit import Floats3D, Kernel, Written, helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels import vortex
from windscout.wakes.kernels.functions import asin, exp, log, tan, twice_atanh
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
from windscout.wakes.kernels.rotors import FELT_MS
from windscout.wakes.kernels.sources import (
    Sources,
    add_source,
    gather,
    list_wakes,
    new_sources,
    reaches,
    rounds_for,
)

# These fields of the work array describe a solved turbine's wake. `WAKE_TI` is the turbulence that it adds.
SWIRL, REACH, REACH_SLOPE, NEAR_SIGMA, DRAG, WAKE_TI = range(f.FIELDS, f.FIELDS + 6)
_SKEW, _ROOT_CT, _BEND_CORE, BEND_GROWTH, BEND, UNEVEN = range(f.FIELDS + 6, f.FIELDS + 12)
# Turbulence may differ between the three columns of a rotor grid. These are the first column's fields; the
# others follow, and differ only where `UNEVEN` is set. The deflection, a few metres, is the middle one's.
_CORE, _GROWTH = range(f.FIELDS + 12, f.FIELDS + 14)
_COLUMN = 2
_FIELDS = _CORE + 3 * _COLUMN
ADDED = 4  # in row 0 of `inflow`, three columns: the largest wake-added turbulence so far

SIGMA_0 = 1 / math.sqrt(8)  # of the diameter, where the far wake starts
NEAR_WIDTH = 0.501  # times D·√(ct/2), at the rotor: a hair over ½, which keeps the deficit's root real
# A wake adds turbulence this many of its diameters behind and aside. float32 must keep a turbine at just 15.
STIRS_BEHIND, STIRS_ASIDE = 15.00001, 2.0
# A wake is skipped past this many of its first width and of its growth: about 4σ, where it has faded to 1e-4.
REACH_SIGMAS, REACH_GROWTHS = 3.4, 3.5
_E0_LINEAR, _E0_CONSTANT = 3 * math.exp(1 / 12), 3 * math.exp(1 / 3)


class Gaussian(NamedTuple):
    """The constants of a Gaussian wake, by FLORIS's names."""

    alpha: float
    beta: float
    ka: float
    kb: float


class Gch(NamedTuple):
    """The model's constants and switches, by FLORIS's names."""

    deficit: Gaussian
    deflection: Gaussian
    ad: float
    bd: float
    dm: float
    initial: float
    constant: float
    ai: float
    downstream: float
    secondary_steering: bool
    yaw_added_recovery: bool
    transverse_velocities: bool


@Kernel
def solve(model: Gch, fleet: f.Fleet, cases: f.Cases, power_w: Written[Floats3D]) -> None:
    """Fill `power_w` (k, c, n) with each turbine's power under the Gauss-curl hybrid."""
    frame = f.new_frame(fleet, _FIELDS)
    work, inflow, n = frame.work, frame.inflow, len(fleet.kind)
    sources = new_sources(n)
    same_hubs = fleet.constants[:, f.HUB].min() == fleet.constants[:, f.HUB].max()
    for first in range(0, power_w.shape[0] * power_w.shape[1], WIDTH):
        f.arrange(frame, fleet, cases, first)
        wake_ti = ambient_turbulence_factor(model, inflow)
        for j in range(n):
            clear(inflow)
            _add_wakes(model, work, inflow, j, sources, same_hubs)
            v, w = _cross_flow(work, j, sources) if model.transverse_velocities else (splat(0.0), splat(0.0))
            f.operate(frame, fleet, cases, j, f.rotor_ratio(frame, j), power_w)
            _shed_wake(model, work, inflow, j, v, w, wake_ti)


@helper
def ambient_turbulence_factor(model: Gch, inflow: Any) -> Lanes:
    """Return the factor of Crespo and Hernández's added turbulence that all wakes of a case share."""
    return model.constant * exp(model.initial * log(larger(load(inflow, 0, f.AMBIENT), 1e-30)))


@helper
def clear(inflow: Any) -> None:
    """Clear the deficits and the added turbulence that were summed for the previous rotor."""
    f.clear_deficits(inflow)
    for column in range(3):
        store(inflow, 0, ADDED + column, splat(0.0))


@helper
def _add_wakes(model: Gch, work: Any, inflow: Any, j: int, sources: Sources, same_hubs: bool) -> None:
    """Add the wakes that reach rotor j."""
    count = list_wakes(work, sources, j, REACH, load(work, j, f.DIAMETER) * 0.25)
    rounds = rounds_for(sources, count)
    for number in range(rounds or count):
        i = gather(work, sources, number, REACH, _CORE + _COLUMN) if rounds else int(sources.ranks[number])
        uneven = anywhere(load(work, i, UNEVEN) > 0.0)
        if uneven and rounds:
            gather(work, sources, number, _CORE + _COLUMN, _FIELDS)
        _add_wake(model, work, inflow, i, j, uneven, same_hubs)


@helper
def far_cross_flow(work: Any, j: int, sources: Sources, step: Lanes) -> tuple[Lanes, Lanes, int]:
    """Return the flow on rotor j from the vortices far to its side, and list and count the others."""
    x, y = load(work, j, f.X), load(work, j, f.Y)
    v, w, count = splat(0.0), splat(0.0), 0
    for i in range(j):
        dx, dy = x - load(work, i, f.X), y - load(work, i, f.Y)
        near = vortex.is_near(work, i, step, dy)
        swirl = where(near, 0.0, load(work, i, SWIRL))
        dv, dw = vortex.far_flow(work, i, j, dx, dy)
        v, w = v + swirl * dv, w + swirl * dw
        count = add_source(sources, count, i, near)
    return v, w, count


@helper
def _cross_flow(work: Any, j: int, sources: Sources) -> tuple[Lanes, Lanes]:
    """Return the mean sideways and upward flow on rotor j, from all upwind vortices: they fade as 1/r²."""
    x, y, step = load(work, j, f.X), load(work, j, f.Y), load(work, j, f.DIAMETER) * 0.25
    v, w, count = far_cross_flow(work, j, sources, step)
    rounds = rounds_for(sources, count)
    for number in range(rounds or count):
        i = gather(work, sources, number, SWIRL, SWIRL + 1) if rounds else int(sources.ranks[number])
        dx, dy = x - load(work, i, f.X), y - load(work, i, f.Y)
        swirl = where(vortex.is_near(work, i, step, dy), load(work, i, SWIRL), 0.0)
        dv, dw = vortex.near_flow(work, i, j, dx, dy)
        v, w = v + swirl * dv, w + swirl * dw
    return v, w


@helper
def deflection(model: Gch, work: Any, i: int, dx: Lanes) -> Lanes:
    """Return by how many metres the axis of wake i has moved aside, `dx` metres downwind."""
    core, m = load(work, i, _BEND_CORE), load(work, i, _ROOT_CT)
    grown = load(work, i, BEND_GROWTH) * larger(dx - core, 0.0)
    far = load(work, i, BEND) * twice_atanh(m * grown / (1.0 + grown - m * m))
    return load(work, i, _SKEW) * smaller(dx, core) + far + (model.ad + model.bd * dx)


@helper
def _profile(work: Any, i: int, column: int, dx: Lanes) -> tuple[Lanes, Lanes]:
    """Return the deficit at the centre of wake i, and the factor −1/(2σ²) of its Gaussian profile."""
    core, near_sigma = load(work, i, _CORE + _COLUMN * column), load(work, i, NEAR_SIGMA)
    sigma_0 = load(work, i, f.DIAMETER) * SIGMA_0
    ramp = near_sigma + (sigma_0 - near_sigma) * (dx / core)
    sigma = where(dx < core, ramp, sigma_0 + load(work, i, _GROWTH + _COLUMN * column) * (dx - core))
    per_variance = 1.0 / (sigma * sigma)
    return 1.0 - sqrt(larger(1.0 - load(work, i, DRAG) * per_variance, 0.0)), per_variance * -0.5


@helper
def _add_wake(model: Gch, work: Any, inflow: Any, i: int, j: int, uneven: bool, same_hubs: bool) -> None:
    """Add the deficit and the turbulence of wake i at rotor j."""
    dx, dy = load(work, j, f.X) - load(work, i, f.X), load(work, j, f.Y) - load(work, i, f.Y)
    dz, step = load(work, j, f.HUB) - load(work, i, f.HUB), load(work, j, f.DIAMETER) * 0.25
    hit = reaches(work, i, REACH, dx, dy, step)
    offset = dy - deflection(model, work, i, dx)
    waked = centre = falloff = low = middle = high = splat(0.0)
    for column in range(3):
        if column == 0 or uneven:
            centre, falloff = _profile(work, i, column, dx)
            low = exp((dz - step) * (dz - step) * falloff)
            middle = splat(1.0) if same_hubs else exp(dz * dz * falloff)
            high = low if same_hubs else exp((dz + step) * (dz + step) * falloff)
        aside = offset + step * (column - 1)
        deficit = where(hit, centre * exp(aside * aside * falloff), 0.0)
        waked += add_column(work, inflow, j, column, deficit * low, deficit * middle, deficit * high)
    add_turbulence(model, work, inflow, i, j, waked * load(work, i, WAKE_TI))


@helper
def add_column(work: Any, inflow: Any, j: int, column: int, low: Lanes, middle: Lanes, high: Lanes) -> Lanes:
    """Add the deficits of one column of rotor j, and return how many of its points carry turbulence."""
    speed = load(inflow, 0, f.FREE_SPEED)
    waked = _add_point(work, inflow, j, column, 0, low, speed)
    waked += _add_point(work, inflow, j, column, 1, middle, speed)
    return waked + _add_point(work, inflow, j, column, 2, high, speed)


@helper
def add_turbulence(model: Gch, work: Any, inflow: Any, i: int, j: int, wake_ti: Lanes) -> None:
    """Add the turbulence of wake i at rotor j. `wake_ti` is the wake's own times the points it covers."""
    dx, dy = load(work, j, f.X) - load(work, i, f.X), load(work, j, f.Y) - load(work, i, f.Y)
    diameter, step = load(work, i, f.DIAMETER), load(work, j, f.DIAMETER) * 0.25
    is_affected = (dx <= diameter * STIRS_BEHIND) & (wake_ti > 0.0)
    if anywhere(is_affected):
        fading = exp(model.downstream * log(larger(dx, 0.1) / diameter))
        added = where(is_affected, wake_ti * (1 / 9) * fading, 0.0)
        for column in range(3):
            within = magnitude(dy + step * (column - 1)) < diameter * STIRS_ASIDE
            largest = larger(load(inflow, 0, ADDED + column), where(within, added, 0.0))
            store(inflow, 0, ADDED + column, largest)


@helper
def _add_point(work: Any, inflow: Any, j: int, column: int, row: int, deficit: Lanes, speed: Lanes) -> Lanes:
    """Add a deficit at one rotor point, and return 1 where it is large enough to carry turbulence."""
    f.add_deficit(inflow, column, row, deficit)
    return where(deficit * (speed * load(work, j, f.PROFILE + row)) > FELT_MS, 1.0, 0.0)


@helper
def turbulence_at(inflow: Any, column: int) -> Lanes:
    """Return the turbulence in one column of the rotor being solved, before its own mixing."""
    added, ambient = load(inflow, 0, ADDED + column), load(inflow, 0, f.AMBIENT)
    return sqrt(added * added + ambient * ambient)


@helper
def core_length(constants: Gaussian, reach: Lanes, slowing: Lanes, turbulence: Lanes) -> Lanes:
    """Return the length of the near wake. `reach` is D·(1 + √(1 − ct)), and `slowing` is 1 − √(1 − ct)."""
    return reach / (math.sqrt(32) * constants.alpha * turbulence + math.sqrt(8) * constants.beta * slowing)


@helper
def is_uneven(inflow: Any) -> Any:
    """Tell where the columns of the rotor being solved differ in turbulence."""
    added = load(inflow, 0, ADDED)
    return (added != load(inflow, 0, ADDED + 1)) | (added != load(inflow, 0, ADDED + 2))


@helper
def added_mixing(inflow: Any, v: Lanes, w: Lanes, speed: Lanes) -> Lanes:
    """Return the turbulence that the cross flow adds to a wake."""
    first = turbulence_at(inflow, 0)
    return 2.0 * (sqrt(first * first + (v * v + w * w) / (3.0 * speed * speed + 1e-20)) - first)


@helper
def added_yaw(model: Gch, work: Any, inflow: Any, j: int, v: Lanes, swirl: Lanes) -> tuple[Lanes, Lanes]:
    """Return the sine and cosine of the yaw whose tip vortices would give rotor j its cross flow."""
    twice_sine = splat(0.0)
    if model.secondary_steering:
        tips = load(work, j, f.TIP_V) * load(work, j, f.THRUST) * load(inflow, 0, f.FREE_SPEED)
        twice_sine = smaller(larger(2.0 * (v - swirl * load(work, j, f.CORE_V)) / tips, -1.0), 1.0)
    cosine = sqrt(0.5 + 0.5 * sqrt(1.0 - twice_sine * twice_sine))
    return 0.5 * twice_sine / cosine, cosine


@helper
def e0(slowing: Lanes) -> Lanes:
    """Return the factor E₀ of the far wake's deflection."""
    return slowing * (slowing - _E0_LINEAR) + _E0_CONSTANT


@helper
def _shed_wake(model: Gch, work: Any, inflow: Any, j: int, v: Lanes, w: Lanes, wake_ti: Lanes) -> None:
    """Store the wake of turbine j, given the cross flow on it."""
    ct, speed, diameter = load(work, j, f.THRUST), load(work, j, f.SPEED), load(work, j, f.DIAMETER)
    root = sqrt(1.0 - ct)
    slowing = ct / (1.0 + root)  # twice the axial induction
    swirl = load(work, j, f.CIRCULATION) * (ct * 0.25) * speed  # a − a² is ct/4
    store(work, j, SWIRL, swirl)
    store(work, j, NEAR_SIGMA, NEAR_WIDTH * diameter * sqrt(ct * 0.5))
    store(work, j, DRAG, ct * diameter * diameter * 0.125)
    store(work, j, WAKE_TI, wake_ti * exp(model.ai * log(slowing * 0.5)))

    aside = bend_wake(model, work, inflow, j, v, root, slowing)

    mixing = splat(0.0)
    if model.yaw_added_recovery and model.transverse_velocities:
        v, w = v + swirl * load(work, j, f.OWN_V), w + swirl * load(work, j, f.OWN_W)
        mixing = added_mixing(inflow, v, w, speed)

    widest = splat(0.0)
    store(work, j, UNEVEN, where(is_uneven(inflow), 1.0, 0.0))
    for column in range(3):
        turbulence = turbulence_at(inflow, column) + mixing
        core = core_length(model.deficit, diameter * (1.0 + root), slowing, turbulence)
        growth = model.deficit.ka * turbulence + model.deficit.kb
        store(work, j, _CORE + _COLUMN * column, core)
        store(work, j, _GROWTH + _COLUMN * column, growth)
        widest = larger(widest, growth)
    store(work, j, REACH, diameter * (SIGMA_0 * REACH_SIGMAS) + aside + abs(model.ad))
    store(work, j, REACH_SLOPE, widest * REACH_GROWTHS + abs(model.bd))


@helper
def bend_wake(model: Gch, work: Any, inflow: Any, j: int, v: Lanes, root: Lanes, slowing: Lanes) -> Lanes:
    """Store the deflection that the cross flow gives wake j, and return how far aside the wake gets.

    The numbers 0.3, 1.6 and 5.2 are those of Bastankhah and Porté-Agel (2016).
    """
    ct, diameter = load(work, j, f.THRUST), load(work, j, f.DIAMETER)
    sine, cosine = added_yaw(model, work, inflow, j, v, load(work, j, SWIRL))
    yawed_root = sqrt(1.0 - ct * cosine)
    skew = (-0.3 * model.dm) * asin(sine) * ct / (1.0 + yawed_root)
    # The yaw is a few degrees, so the geometric mean of the wake's two widths serves for both.
    sigma = diameter * sqrt(0.125 * cosine * (1.0 + yawed_root) / (1.0 + root))
    turbulence = turbulence_at(inflow, 1)  # from before the mixing
    core = core_length(model.deflection, diameter * cosine * (1.0 + yawed_root), slowing, turbulence)
    growth = (model.deflection.ka * turbulence + model.deflection.kb) / sigma
    bend = skew * e0(slowing) / (5.2 * sqrt(ct) * growth)
    store(work, j, _SKEW, tan(skew))
    store(work, j, _ROOT_CT, sqrt(ct) * (1 / 1.6))
    store(work, j, _BEND_CORE, core)
    store(work, j, BEND_GROWTH, growth)
    store(work, j, BEND, bend)
    return magnitude(skew * core + bend)
