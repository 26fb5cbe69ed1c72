"""Jensen's (1983) top-hat wake, at zero yaw."""

from typing import NamedTuple

from windscout.wakes.jit import Floats3D, Kernel, Written
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels.lanes import WIDTH, anywhere, load, magnitude, sqrt, where


class Jensen(NamedTuple):
    """The model's constants, by FLORIS's names."""

    we: float
    ad: float
    bd: float


@Kernel
def solve(model: Jensen, fleet: f.Fleet, cases: f.Cases, power_w: Written[Floats3D]) -> None:
    """Fill `power_w` (k, c, n) with each turbine's power under Jensen's model."""
    frame = f.new_frame(fleet, f.FIELDS)
    work, inflow = frame.work, frame.inflow
    for first in range(0, power_w.shape[0] * power_w.shape[1], WIDTH):
        f.arrange(frame, fleet, cases, first)
        for j in range(len(fleet.kind)):
            x, y, step = load(work, j, f.X), load(work, j, f.Y), load(work, j, f.DIAMETER) * 0.25
            f.clear_deficits(inflow)
            for i in range(j):
                dx = x - load(work, i, f.X)
                dy = y - load(work, i, f.Y) - (model.ad + model.bd * dx)
                rotor = load(work, i, f.DIAMETER) * 0.5
                radius = rotor + model.we * dx
                hit = (magnitude(dy) < radius + step) & (dx > 0.001)
                if not anywhere(hit):
                    continue
                shrink = rotor / (radius + 0.001)
                deficit = where(hit, (1.0 - sqrt(1.0 - load(work, i, f.THRUST))) * shrink * shrink, 0.0)
                dz = load(work, j, f.HUB) - load(work, i, f.HUB)
                for column in range(3):
                    aside = dy + step * (column - 1)
                    for row in range(3):
                        above = dz + step * (row - 1)
                        inside = aside * aside + above * above < radius * radius
                        f.add_deficit(inflow, column, row, where(inside, deficit, 0.0))
            f.operate(frame, fleet, cases, j, f.rotor_ratio(frame, j), power_w)
