"""TurbOPark with a Gaussian profile (Pedersen et al. 2022), at zero yaw."""

from typing import Any, NamedTuple

from windscout.wakes.jit import Floats3D, Kernel, Written, helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels.functions import exp, log
from windscout.wakes.kernels.lanes import (
    WIDTH,
    Lanes,
    anywhere,
    larger,
    load,
    magnitude,
    smaller,
    sqrt,
    store,
    where,
)

_FIRST_WIDTH, _BETA = f.FIELDS, f.FIELDS + 1
_C1, _C2 = 1.5, 0.8  # of Frandsen's (2007) wake turbulence
_REACH_SIGMAS = 4.0


class TurbOPark(NamedTuple):
    """The model's constants."""

    growth: float  # FLORIS's A
    mirror: float  # 1 where the ground reflects the wake, else 0


@Kernel
def solve(model: TurbOPark, fleet: f.Fleet, cases: f.Cases, power_w: Written[Floats3D]) -> None:
    """Fill `power_w` (k, c, n) with each turbine's power under TurbOPark."""
    frame = f.new_frame(fleet, f.FIELDS + 2)
    work, inflow = frame.work, frame.inflow
    for first in range(0, power_w.shape[0] * power_w.shape[1], WIDTH):
        f.arrange(frame, fleet, cases, first)
        ambient = larger(load(inflow, 0, f.AMBIENT), 1e-3)
        fastest = model.growth * (ambient + 1 / _C1)  # no wake widens faster than at its rotor
        for j in range(len(fleet.kind)):
            x, y, step = load(work, j, f.X), load(work, j, f.Y), load(work, j, f.DIAMETER) * 0.25
            f.clear_deficits(inflow)
            for i in range(j):
                dx, dy = x - load(work, i, f.X), y - load(work, i, f.Y)
                widest = load(work, i, _FIRST_WIDTH) * load(work, i, f.DIAMETER) + fastest * dx
                hit = (magnitude(dy) - step < widest * _REACH_SIGMAS) & (dx > 0.001)
                if anywhere(hit):
                    _add_wake(model, work, inflow, i, j, ambient, hit)
            f.operate(frame, fleet, cases, j, f.rotor_ratio(frame, j), power_w)
            ct = load(work, j, f.THRUST)
            store(work, j, _FIRST_WIDTH, sqrt(smaller(0.5 + 0.5 / sqrt(1.0 - ct), 3.0)) * 0.25)
            store(work, j, _BETA, _C2 * ambient / sqrt(ct))


@helper
def _add_wake(model: TurbOPark, work: Any, inflow: Any, i: int, j: int, ambient: Lanes, hit: Any) -> None:
    diameter, beta, alpha = load(work, i, f.DIAMETER), load(work, i, _BETA), ambient * _C1
    far = alpha + beta * larger(load(work, j, f.X) - load(work, i, f.X), 0.0) / diameter
    root, first_root = sqrt(far * far + 1.0), sqrt(alpha * alpha + 1.0)
    spread = root - first_root - log((root + 1.0) * alpha / ((first_root + 1.0) * far))
    width = load(work, i, _FIRST_WIDTH) + model.growth * ambient / beta * spread
    centre = where(hit, 1.0 - sqrt(larger(1.0 - load(work, i, f.THRUST) / (8.0 * width * width), 0.0)), 0.0)
    falloff = -0.5 / (width * width * diameter * diameter)
    dy, step = load(work, j, f.Y) - load(work, i, f.Y), load(work, j, f.DIAMETER) * 0.25
    asides = (
        centre * exp((dy - step) * (dy - step) * falloff),
        centre * exp(dy * dy * falloff),
        centre * exp((dy + step) * (dy + step) * falloff),
    )
    for row in range(3):
        height, source_hub = load(work, j, f.HUB) + step * (row - 1), load(work, i, f.HUB)
        real = exp((height - source_hub) * (height - source_hub) * falloff)
        image = exp((height + source_hub) * (height + source_hub) * falloff) * model.mirror
        both = sqrt(real * real + image * image)
        for column in range(3):
            f.add_deficit(inflow, column, row, larger(asides[column] * both, 1e-9))  # no denormal squares
