"""FLORIS's empirical Gaussian model, at zero yaw.

A wake widens at rates that change smoothly at breakpoints, and faster where upwind wakes have mixed the
flow. The rotor's tilt lifts it, and the ground reflects it.
"""

from typing import Any, NamedTuple

from windscout.wakes.jit import Floats3D, Kernel, Singles1D, Written, helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels import rotors as r
from windscout.wakes.kernels import sources as s
from windscout.wakes.kernels.functions import twice_atanh
from windscout.wakes.kernels.lanes import WIDTH, Lanes, larger, load, smaller, splat, sqrt, store, where

_REACH, _REACH_SLOPE, _GROWTH, _DRAG, _TILT_COSINE, _LIFT, _INDUCTION = range(f.FIELDS, f.FIELDS + 7)
_FIELDS = f.FIELDS + 7
_MOST_ROUNDING = 5 / 64  # of the smoothing length: how far a smoothed ramp lies above the sharp one


class Empirical(NamedTuple):
    """The model's constants. Lengths are in diameters."""

    first_rate: float
    breakpoints: Singles1D
    rate_changes: Singles1D  # at each breakpoint
    sigma_0: float
    smoothing_length: float
    mixing_gain_velocity: float
    vertical_deflection_gain: float
    deflection_rate: float
    mixing_gain_deflection: float
    atmospheric_ti_gain: float


@Kernel
def solve(
    model: Empirical, rotors: r.Rotors, fleet: f.Fleet, cases: f.Cases, power_w: Written[Floats3D]
) -> None:
    """Fill `power_w` (k, c, n) with each turbine's power under the empirical Gaussian model."""
    frame, disc, sources = f.new_frame(fleet, _FIELDS), r.new_disc(rotors), s.new_sources(len(fleet.kind))
    work, widest = frame.work, _widest(model)
    for first in range(0, power_w.shape[0] * power_w.shape[1], WIDTH):
        f.arrange(frame, fleet, cases, first)
        speed = load(frame.inflow, 0, f.FREE_SPEED)
        ambient_mixing = load(frame.inflow, 0, f.AMBIENT) * model.atmospheric_ti_gain
        for j in range(len(fleet.kind)):
            r.face(rotors, disc, frame, fleet, j)
            count = s.list_wakes(work, sources, j, _REACH, load(work, j, f.DIAMETER) * rotors.half_width)
            rounds, squares = s.rounds_for(sources, count), ambient_mixing * ambient_mixing
            for number in range(rounds or count):
                i = s.gather(work, sources, number, _REACH, _FIELDS) if rounds else int(sources.ranks[number])
                mixing = _add_wake(model, rotors, disc, work, i, j, speed)
                squares += mixing * mixing
            r.operate(rotors, disc, frame, fleet, cases, j, count, power_w)
            _shed_wake(model, disc, work, j, sqrt(squares), widest, rotors.reach_sigmas)


@helper
def _widest(model: Empirical) -> tuple[float, float]:
    """Return the start and the slope of a line above the width of an unmixed wake."""
    start, slope = model.sigma_0, model.first_rate
    for number in range(len(model.breakpoints)):
        change = model.rate_changes[number]
        start += change * (
            model.smoothing_length * _MOST_ROUNDING if change > 0 else -model.breakpoints[number]
        )
        slope += change
    return start, slope


@helper
def _shed_wake(
    model: Empirical,
    disc: Any,
    work: Any,
    j: int,
    mixing: Lanes,
    widest: tuple[float, float],
    reach_sigmas: float,
) -> None:
    """Store the wake of turbine j, given the mixing that upwind wakes have brought it."""
    ct, diameter, cosine = load(work, j, f.THRUST), load(work, j, f.DIAMETER), load(disc, 0, r.TILT_COSINE)
    faster, sigma_0 = mixing * model.mixing_gain_velocity, diameter * model.sigma_0
    lift = model.vertical_deflection_gain * diameter * ct * load(disc, 0, r.TILT)
    store(work, j, _REACH, diameter * (widest[0] * reach_sigmas))
    store(work, j, _REACH_SLOPE, (faster + widest[1]) * reach_sigmas)
    store(work, j, _GROWTH, faster + model.first_rate)
    store(work, j, _DRAG, ct * (sigma_0 * cosine) * (sigma_0 * cosine))
    store(work, j, _TILT_COSINE, cosine)
    store(work, j, _LIFT, lift / (1.0 + mixing * model.mixing_gain_deflection))
    store(work, j, _INDUCTION, 0.5 - 0.5 * sqrt(1.0 - ct))


@helper
def _widening(model: Empirical, work: Any, i: int, dx: Lanes) -> Lanes:
    """Return by how many metres wake i has widened."""
    grown, diameter = load(work, i, _GROWTH) * dx, load(work, i, f.DIAMETER)
    length = diameter * model.smoothing_length
    for number in range(len(model.breakpoints)):
        past = dx - diameter * model.breakpoints[number]
        z = smaller(larger(past / length + 0.5, 0.0), 1.0)
        ramp = larger(length * (z * z) * (z * z) * (2.5 + z * (z - 3.0)), past)  # integrates a smooth step
        grown += ramp * model.rate_changes[number]
    return grown


@helper
def _add_wake(
    model: Empirical, rotors: r.Rotors, disc: Any, work: Any, i: int, j: int, speed: Lanes
) -> Lanes:
    """Add the deficit of wake i at rotor j, and return the mixing that it brings."""
    dx, dy = load(work, j, f.X) - load(work, i, f.X), load(work, j, f.Y) - load(work, i, f.Y)
    diameter, target = load(work, i, f.DIAMETER), load(work, j, f.DIAMETER)
    hit = s.reaches(work, i, _REACH, dx, dy, target * rotors.half_width)
    dx = larger(dx, 0.1)
    grown, sigma_0 = _widening(model, work, i, dx), diameter * model.sigma_0
    width, height = sigma_0 + grown, sigma_0 * load(work, i, _TILT_COSINE) + grown
    per_area = 1.0 / (width * height)
    centre = 1.0 - sqrt(larger(1.0 - load(work, i, _DRAG) * per_area, 0.0))
    centre = where(hit, centre * (0.125 / (model.sigma_0 * model.sigma_0)), 0.0)
    sideways = -0.5 * per_area * per_area * (height * height)
    upward = -0.5 * per_area * per_area * (width * width)
    # The wake rises as ln(2 + (x − c)/(x + c)), which is 2 atanh(x/(2x + c)).
    risen = twice_atanh(dx / (dx + dx + diameter * model.deflection_rate))
    hub = load(work, j, f.HUB) - load(work, i, _LIFT) * risen
    dz, image_dz = hub - load(work, i, f.HUB), hub + load(work, i, f.HUB)
    sine, cosine, waked = rotors.veer_sine, rotors.veer_cosine, splat(0.0)
    if sine:
        for point in range(len(disc)):
            aside = dy + target * load(disc, point, r.ASIDE)
            above = target * load(disc, point, r.ABOVE)
            real = r.veered(sine, cosine, aside, dz + above, sideways, upward)
            image = r.veered(sine, cosine, aside, image_dz + above, sideways, upward)
            deficit = centre * sqrt(real * real + image * image)
            r.add_deficit(rotors.combination, disc, point, deficit)
            waked += r.is_felt(disc, point, deficit, speed)
    else:
        r.spread(rotors, disc, target, dy, centre * centre, sideways + sideways)
        r.stack(rotors, disc, target, dz, upward + upward)
        r.stack_image(rotors, disc, target, image_dz, upward + upward)
        r.add_squares(rotors, disc)
        waked = r.count_felt_squares(rotors, disc, speed)
    nearness = smaller(target / dx, 10.0)  # FLORIS measures this distance in the waked rotor's diameters
    return waked * (1 / len(disc)) * load(work, i, _INDUCTION) * nearness * nearness
