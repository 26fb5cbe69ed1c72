"""Jensen's (1983) top-hat wake, at zero yaw."""

from typing import Any, NamedTuple

from windscout.wakes.jit import Floats3D, Kernel, Written, helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels import rotors as r
from windscout.wakes.kernels.lanes import WIDTH, anywhere, load, magnitude, sqrt, where


class Jensen(NamedTuple):
    """The model's constants, by FLORIS's names."""

    we: float
    ad: float
    bd: float


@Kernel
def solve(
    model: Jensen, rotors: r.Rotors, fleet: f.Fleet, cases: f.Cases, power_w: Written[Floats3D]
) -> None:
    """Fill `power_w` (k, c, n) with each turbine's power under Jensen's model."""
    frame, disc = f.new_frame(fleet, f.FIELDS), r.new_disc(rotors)
    for first in range(0, power_w.shape[0] * power_w.shape[1], WIDTH):
        f.arrange(frame, fleet, cases, first)
        for j in range(len(fleet.kind)):
            r.face(rotors, disc, frame, fleet, j)
            count = _add_wakes(model, rotors, disc, frame.work, j)
            r.operate(rotors, disc, frame, fleet, cases, j, count, power_w)


@helper
def _add_wakes(model: Jensen, rotors: r.Rotors, disc: Any, work: Any, j: int) -> int:
    """Add the wakes that reach rotor j, and return their count. They are too cheap to be worth listing."""
    x, y, diameter = load(work, j, f.X), load(work, j, f.Y), load(work, j, f.DIAMETER)
    count = 0
    for i in range(j):
        dx = x - load(work, i, f.X)
        dy = y - load(work, i, f.Y) - (model.ad + model.bd * dx)
        rotor = load(work, i, f.DIAMETER) * 0.5
        radius = rotor + model.we * dx
        hit = (magnitude(dy) < radius + diameter * rotors.half_width) & (dx > 0.001)
        if not anywhere(hit):
            continue
        shrink = rotor / (radius + 0.001)
        deficit = where(hit, (1.0 - sqrt(1.0 - load(work, i, f.THRUST))) * shrink * shrink, 0.0)
        dz = load(work, j, f.HUB) - load(work, i, f.HUB)
        for point in range(len(disc)):
            aside = dy + diameter * load(disc, point, r.ASIDE)
            above = dz + diameter * load(disc, point, r.ABOVE)
            inside = aside * aside + above * above < radius * radius
            r.add_deficit(rotors.combination, disc, point, where(inside, deficit, 0.0))
        count += 1
    return count
