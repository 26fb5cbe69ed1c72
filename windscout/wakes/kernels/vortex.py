"""The sideways and upward flow of a wake's rotation, with its ground mirror (King et al. 2021)."""

from typing import Any

from windscout.wakes.jit import helper
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels import rotors as r
from windscout.wakes.kernels.functions import exp
from windscout.wakes.kernels.lanes import Lanes, larger, load, magnitude, splat

CORE_DIAMETERS = 0.2
_KARMAN = 0.41
_NEAR_DIAMETERS = 0.55  # past this, sideways, the core has no effect and one point stands for the rotor


@helper
def decay(work: Any, i: int, j: int, row: int, height: Lanes, dx: Lanes) -> tuple[Lanes, Lanes]:
    """Return numerator and denominator of the share of vortex i that is left at a row of rotor j."""
    return _decay(load(work, i, f.DIAMETER), load(work, j, f.DIFFUSION + row), height, dx)


@helper
def _decay(diameter: Lanes, diffusion: Lanes, height: Lanes, dx: Lanes) -> tuple[Lanes, Lanes]:
    wall = height * _KARMAN
    core = (diameter + 8.0 * wall) * CORE_DIAMETERS
    return core * core, core * core + diffusion * wall * wall * dx


@helper
def far_flow(work: Any, i: int, j: int, dx: Lanes, dy: Lanes) -> tuple[Lanes, Lanes]:
    """Return the mean (v, w) on rotor j, per circulation/2π of wake i, from its value at the hub.

    The flow is harmonic, so its mean over a square grid equals its value at the centre to fourth order.
    """
    hub, source_hub = load(work, j, f.HUB), load(work, i, f.HUB)
    left, whole = decay(work, i, j, 1, hub, dx)
    above, mirrored = hub - source_hub, hub + source_hub
    r2, mirror_r2 = dy * dy + above * above + 1.0, dy * dy + mirrored * mirrored
    scale = left / (whole * r2 * mirror_r2)
    return (above * mirror_r2 - mirrored * r2) * scale, larger(dy * (r2 - mirror_r2), 0.0) * scale


@helper
def is_near(work: Any, i: int, step: Lanes, dy: Lanes) -> Any:
    """Tell where a rotor of half width `step` is too near the axis of wake i for `far_flow`."""
    return magnitude(dy) < load(work, i, f.DIAMETER) * _NEAR_DIAMETERS + step


@helper
def near_flow(work: Any, i: int, j: int, dx: Lanes, dy: Lanes) -> tuple[Lanes, Lanes]:
    """Return the mean (v, w) on rotor j, per circulation/2π of wake i, from all nine rotor points."""
    hub, source_hub = load(work, j, f.HUB), load(work, i, f.HUB)
    step = load(work, j, f.DIAMETER) * 0.25
    core = load(work, i, f.DIAMETER) * CORE_DIAMETERS
    falloff = -1.0 / (core * core)
    asides = (dy - step, dy, dy + step)
    cores = (
        exp(asides[0] * asides[0] * falloff),
        exp(asides[1] * asides[1] * falloff),
        exp(asides[2] * asides[2] * falloff),
    )
    v, w = splat(0.0), splat(0.0)
    for row in range(3):
        height = hub + step * (row - 1)
        above, mirrored = height - source_hub, height + source_hub
        in_core = exp(above * above * falloff)
        left, whole = decay(work, i, j, row, height, dx)
        left *= 1 / 9
        for column in range(3):
            dv, dw = _at_point(asides[column], above, mirrored, cores[column] * in_core, left, whole)
            v, w = v + dv, w + dw
    return v, w


@helper
def flow_on_grid(
    rotors: r.Rotors, disc: Any, work: Any, i: int, j: int, dx: Lanes, dy: Lanes
) -> tuple[Lanes, Lanes]:
    """Return what `near_flow` does, for any rotor grid."""
    hub, source_hub = load(work, j, f.HUB), load(work, i, f.HUB)
    diameter, target = load(work, i, f.DIAMETER), load(work, j, f.DIAMETER)
    falloff = (-1 / CORE_DIAMETERS**2) / (diameter * diameter)
    r.spread(rotors, disc, target, dy, splat(1.0), falloff)
    r.stack(rotors, disc, target, hub - source_hub, falloff)
    v, w = splat(0.0), splat(0.0)
    for point in range(len(disc)):
        aside = dy + target * load(disc, point, r.ASIDE)
        height = hub + target * load(disc, point, r.ABOVE)
        left, whole = _decay(diameter, load(disc, point, r.DIFFUSION), height, dx)
        in_core = r.product(rotors, disc, point)
        dv, dw = _at_point(aside, height - source_hub, height + source_hub, in_core, left, whole)
        v, w = v + dv, w + dw
    return v * (1 / len(disc)), w * (1 / len(disc))


@helper
def _at_point(
    aside: Lanes, above: Lanes, mirrored: Lanes, in_core: Lanes, left: Lanes, whole: Lanes
) -> tuple[Lanes, Lanes]:
    """Return the flow of a vortex and its mirror, of which the share `left` over `whole` remains."""
    r2, mirror_r2 = aside * aside + above * above + 0.01, aside * aside + mirrored * mirrored
    scale = left / (whole * r2 * mirror_r2)
    own = (1.0 - in_core) * mirror_r2
    return (above * own - mirrored * r2) * scale, larger(aside * (r2 - own), 0.0) * scale
