"""The schedules by which the stages cool a layout."""

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.legality.rules import TOLERANCE_M
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.moves import HARD, anneal, glide
from windscout.search.annealing.within_limits import anneal_in_turn
from windscout.search.kernels.anneal import Cooling
from windscout.search.kernels.glide import Gliding

COLD = 0.002  # where cooling ends and the quench begins
_QUENCH_SHARE = 0.1
QUENCH_STEPS = 60
COMPLY_SWEEPS = 8
_WARMEST_FROZEN = 0.03  # where the heat was that for a change of modes, and not only of places
_MOST_JAMS = 8
_NO_HEAT = (1e-9, 1e-9)


def log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return float(low * (high / low) ** rng.random())


def cool(
    context: SearchContext,
    xy_m: Floats,
    movers: Ints,
    sweeps: int,
    heat: float,
    rng: np.random.Generator,
    jumps: float = 0.1,
) -> Floats:
    """Anneal from a temperature, then quench. How soft the spacing starts is left to chance."""
    short = int(_QUENCH_SHARE * sweeps) + 1
    frozen, soft = heat / log_uniform(3, 12, rng), log_uniform(100, HARD, rng)
    if context.has_house_limits:
        frozen = min(frozen, _WARMEST_FROZEN)
    cold, firm = min(COLD, frozen / 2), max(soft, HARD / 30)
    coolings = (
        Cooling(max(sweeps - 2 * short, 0), (heat, frozen), (soft, soft), 0.1, jumps),
        Cooling(short, (frozen, cold), (soft, firm), 0.05, jumps),
        Cooling(short, (cold, cold / 300), (firm, HARD), 0.02, jumps),
    )
    return anneal_in_turn(context, xy_m, movers, coolings, rng)


def comply(context: SearchContext, xy_m: Floats, caution: float, rng: np.random.Generator) -> Floats:
    """Nudge a layout that nearly meets the farm's limits into them."""
    cooling = Cooling(COMPLY_SWEEPS, (COLD / 30, COLD / 300), (HARD, HARD), 0.003, 0.0)
    return anneal_in_turn(context, xy_m, context.movable, [cooling], rng, caution)


def quench(context: SearchContext, xy_m: Floats, rng: np.random.Generator) -> tuple[Floats, float]:
    """Let all turbines glide to the bottom of their basin. Return the layout, and its loss in MWh."""
    return glide(context, xy_m, context.movable, Gliding(QUENCH_STEPS, _NO_HEAT, 0.9, 0.1, 0.6), rng)


def thaw(context: SearchContext, xy_m: Floats, steps: int, heat: float, rng: np.random.Generator) -> Floats:
    """Let all turbines glide while they cool from a temperature, then quench."""
    gliding = Gliding(steps, (heat, heat / log_uniform(5, 20, rng)), 0.97, 0.1, 0.4)
    return quench(context, glide(context, xy_m, context.movable, gliding, rng)[0], rng)[0]


def unjam(context: SearchContext, xy_m: Floats, rng: np.random.Generator) -> Floats:
    """Take a turbine out of each row that holds one too many, which no push along the row can mend."""
    leaving = Cooling(20, (COLD / 10, COLD / 300), (HARD, HARD), 0.1, 0.5)
    for _ in range(_MOST_JAMS):
        breaches_m = context.objective.rules.breaches_m(xy_m)[context.movable]
        if breaches_m.max() < TOLERANCE_M:
            break
        xy_m = anneal(context, xy_m, context.movable[[breaches_m.argmax()]], leaving, rng)
        xy_m = glide(context, xy_m, context.movable, Gliding(1, _NO_HEAT, 0.0, 0.1, 0.0), rng)[0]
    return xy_m
