"""TurbOPark with a Gaussian profile (Pedersen et al. 2022), at zero yaw."""

import math
from typing import Any, NamedTuple

from windscout.wakes.jit import Floats3D, Kernel, Written, helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels import rotors as r
from windscout.wakes.kernels import sources as s
from windscout.wakes.kernels.functions import log
from windscout.wakes.kernels.lanes import WIDTH, Lanes, larger, load, smaller, sqrt, store, where

_REACH, _REACH_SLOPE, _FIRST_WIDTH, _ROOT_CT = range(f.FIELDS, f.FIELDS + 4)
_FIELDS = f.FIELDS + 4
_C1, _C2 = 1.5, 0.8  # of Frandsen's (2007) wake turbulence
_LEAST_TURBULENCE = 1e-4  # the width's formula is 0/0 without any
# A wake's own turbulence, integrated over x diameters, is at most ln(1 + x·c₂/c₁)/c₂. That is concave, so
# it stays below its tangent at 20 diameters, which is this line.
_OWN_SLOPE = 1 / (_C1 + _C2 * 20)
_OWN_START = math.log(1 + 20 * _C2 / _C1) / _C2 - 20 * _OWN_SLOPE


class TurbOPark(NamedTuple):
    """The model's constants."""

    growth: float  # FLORIS's A
    has_image: bool  # the ground reflects the wake


@Kernel
def solve(
    model: TurbOPark, rotors: r.Rotors, fleet: f.Fleet, cases: f.Cases, power_w: Written[Floats3D]
) -> None:
    """Fill `power_w` (k, c, n) with each turbine's power under TurbOPark."""
    frame, disc, sources = f.new_frame(fleet, _FIELDS), r.new_disc(rotors), s.new_sources(len(fleet.kind))
    work = frame.work
    for first in range(0, power_w.shape[0] * power_w.shape[1], WIDTH):
        f.arrange(frame, fleet, cases, first)
        ambient = larger(load(frame.inflow, 0, f.AMBIENT), _LEAST_TURBULENCE)
        for j in range(len(fleet.kind)):
            r.face(rotors, disc, frame, fleet, j)
            half_width = load(work, j, f.DIAMETER) * rotors.half_width
            count = s.list_wakes(work, sources, j, _REACH, half_width)
            rounds = s.rounds_for(sources, count)
            for number in range(rounds or count):
                i = s.gather(work, sources, number, _REACH, _FIELDS) if rounds else int(sources.ranks[number])
                _add_wake(model, rotors, disc, work, i, j, ambient)
            r.operate(rotors, disc, frame, fleet, cases, j, count, power_w)
            _shed_wake(model, work, j, ambient, rotors.reach_sigmas)


@helper
def _shed_wake(model: TurbOPark, work: Any, j: int, ambient: Lanes, reach_sigmas: float) -> None:
    """Store the first width of wake j, in diameters, and its reach."""
    ct = load(work, j, f.THRUST)
    width = sqrt(smaller(0.5 + 0.5 / sqrt(1.0 - ct), 3.0)) * 0.25
    store(work, j, _FIRST_WIDTH, width)
    store(work, j, _ROOT_CT, sqrt(ct))
    store(work, j, _REACH, (width + model.growth * _OWN_START) * load(work, j, f.DIAMETER) * reach_sigmas)
    store(work, j, _REACH_SLOPE, (ambient + _OWN_SLOPE) * (model.growth * reach_sigmas))


@helper
def _add_wake(
    model: TurbOPark, rotors: r.Rotors, disc: Any, work: Any, i: int, j: int, ambient: Lanes
) -> None:
    """Add the deficit of wake i at rotor j. Its growth is the closed form of the turbulence's integral."""
    dx, dy = load(work, j, f.X) - load(work, i, f.X), load(work, j, f.Y) - load(work, i, f.Y)
    diameter, target = load(work, i, f.DIAMETER), load(work, j, f.DIAMETER)
    root_ct, alpha = load(work, i, _ROOT_CT), ambient * _C1
    far = alpha + _C2 * ambient * larger(dx, 0.0) / (diameter * root_ct)
    root, first_root = sqrt(far * far + 1.0), sqrt(alpha * alpha + 1.0)
    grown = root - first_root - log((root + 1.0) * alpha / ((first_root + 1.0) * far))
    width = load(work, i, _FIRST_WIDTH) + (model.growth / _C2) * root_ct * grown
    falloff = -0.5 / (width * width * diameter * diameter)
    centre = 1.0 - sqrt(larger(1.0 + 0.25 * (root_ct * diameter) * (root_ct * diameter) * falloff, 0.0))
    hit = s.reaches(work, i, _REACH, dx, dy, target * rotors.half_width)
    hub, source_hub = load(work, j, f.HUB), load(work, i, f.HUB)
    squared = falloff + falloff  # the falloff of the deficit's square
    r.spread(rotors, disc, target, dy, where(hit, centre * centre, 0.0), squared)
    r.stack(rotors, disc, target, hub - source_hub, squared)
    if model.has_image:
        r.stack_image(rotors, disc, target, hub + source_hub, squared)
    r.add_squares(rotors, disc)
