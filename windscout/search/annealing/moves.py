"""Runs the kernels that move turbines, on layouts in the working coordinates.

Temperatures and stiffnesses are given in the context's `unit_mwh`, and steps in mean spacings, so that one
schedule suits every farm.
"""

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.search.annealing.context import SearchContext
from windscout.search.kernels import anneal as annealing_kernels
from windscout.search.kernels import glide as gliding_kernels
from windscout.search.kernels.anneal import Cooling
from windscout.search.kernels.anneal_within import anneal_within
from windscout.search.kernels.glide import Gliding
from windscout.search.kernels.loads import NO_STRAIN, PairStrain

HARD = 1e5  # a stiffness at which the spacing gives way by a few millimetres
_STRAIN_PRICE = 3.0  # in gliding, whose steps a stiffer limit would shorten


def anneal(
    context: SearchContext, xy_m: Floats, movers: Ints, cooling: Cooling, rng: np.random.Generator
) -> Floats:
    """Anneal the movers, without regard to the farm's limits."""
    local_m = context.to_local(xy_m)
    rest = local_m, movers, scale_cooling(context, cooling), rng, context.abort.flag
    if context.has_links:
        annealing_kernels.anneal_linked(context.table, context.site, context.links, *rest)
    else:
        annealing_kernels.anneal(context.table, context.site, *rest)
    return context.to_working(local_m, xy_m, movers)


def scale_cooling(context: SearchContext, cooling: Cooling) -> Cooling:
    """Return a schedule in the MWh and metres that the kernels take."""
    unit_mwh, (hot, cold), (soft, firm) = context.unit_mwh, cooling.temperature_mwh, cooling.stiffness_mwh
    return cooling._replace(
        temperature_mwh=(unit_mwh * hot, unit_mwh * cold),
        stiffness_mwh=(unit_mwh * soft, unit_mwh * firm),
        step_m=cooling.step_m * context.objective.mean_spacing_m,
    )


def glide(
    context: SearchContext, xy_m: Floats, movers: Ints, gliding: Gliding, rng: np.random.Generator
) -> tuple[Floats, float]:
    """Let the movers glide, and return the layout and its loss in MWh."""
    unit_mwh, (hot, cold), limits = context.unit_mwh, gliding.temperature_mwh, context.limits
    gliding = gliding._replace(
        temperature_mwh=(unit_mwh * hot, unit_mwh * cold),
        longest_step_m=gliding.longest_step_m * context.objective.mean_spacing_m,
        fine_mwh_per_m=3 * unit_mwh / float(context.objective.rules.radii_m.min()),
    )
    local_m = context.to_local(xy_m)
    tables = context.gliding_table, context.stirring, context.site
    rest = local_m, movers, gliding, rng, context.abort.flag
    if limits and limits.by_pair:
        strain = PairStrain(limits.tables.by_pair, limits.allowances[2], _STRAIN_PRICE * unit_mwh)
        loss_mwh = gliding_kernels.glide_within(*tables, context.links, strain, *rest)
    elif context.has_links:
        loss_mwh = gliding_kernels.glide_within(*tables, context.links, NO_STRAIN, *rest)
    else:
        loss_mwh = gliding_kernels.glide(*tables, *rest)
    return context.to_working(local_m, xy_m, movers), loss_mwh


def put_on_best_lattice(context: SearchContext, xy_m: Floats, movers: Ints, lattices_m: Floats) -> Floats:
    """Put the movers on the best of some lattices (count, 3, 2), unless none holds them all."""
    local_m, fine_mwh = context.to_local(xy_m), 3 * context.unit_mwh
    annealing_kernels.best_lattice(context.table, context.site, local_m, movers, lattices_m, fine_mwh)
    return context.to_working(local_m, xy_m, movers)


def warm_up(context: SearchContext) -> None:
    """Compile or load the kernels that the moves on this farm need, and measure what tasks will ask for."""
    start_m = context.objective.start_m
    put_on_best_lattice(context, start_m, context.movable, np.zeros((0, 3, 2)))
    context.stirred_loss_mwh(start_m)
    _ = context.unit_mwh, context.sample
    if context.limits:
        anneal_within.load()
    if context.has_links:
        annealing_kernels.anneal_linked.load()
    if context.has_links or (context.limits and context.limits.by_pair):
        gliding_kernels.glide_within.load()
