"""The stages that start a free layout from a lattice."""

from dataclasses import dataclass

import numpy as np

from windscout.farm.area import Area
from windscout.farm.arrays import Floats
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.cooling import cool, log_uniform
from windscout.search.annealing.moves import put_on_best_lattice
from windscout.search.population.annealing_stages import affordable_sweeps, repair_and_score, scoring_cost_s
from windscout.search.population.tasks import Candidate, Plan, Stage, Turn

_MOST_SQUEEZED = 150  # points; a row that is tighter than the spacing can only stretch if it is short


@dataclass(frozen=True, eq=False)
class OnLattice:
    start_m: Floats
    sweeps: int
    lattices: int  # how many to try


def lattices_cost_s(context: SearchContext, lattices: int) -> float:
    return lattices * len(context.movable) * context.pace.trial_s * 1.2


def _plan(context: SearchContext, turn: Turn, start_m: Floats, most_sweeps: int) -> Plan[OnLattice]:
    n = len(context.movable)
    sweeps = affordable_sweeps(context, turn, n, most_sweeps)
    lattices = 10 * sweeps
    seconds = sweeps * context.pace.move_s * n + lattices_cost_s(context, lattices)
    return Plan(OnLattice(start_m, sweeps, lattices), seconds + scoring_cost_s(context))


def _plan_lattice(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[OnLattice]:
    return _plan(context, turn, context.objective.start_m, 150)


def _lattice(context: SearchContext, task: OnLattice, rng: np.random.Generator) -> Candidate | None:
    """Put all turbines on the best of many skewed lattices, and anneal briefly."""
    n = len(context.movable)
    widest = 1.15 + 4 / np.sqrt(n)  # a cell may be larger, as the outer points are pulled in
    lattices_m = _draw_lattices(context, task.lattices, n, (0.9, widest), np.pi, rng)
    xy_m = put_on_best_lattice(context, task.start_m, context.unrestricted, lattices_m)
    heat = log_uniform(0.004, 0.03, rng) * min(task.sweeps / 100, 1)
    return repair_and_score(context, cool(context, xy_m, context.movable, task.sweeps, heat, rng))


def _plan_infill(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[OnLattice]:
    return _plan(context, turn, turn.member.xy_m, 100)


def _infill(context: SearchContext, task: OnLattice, rng: np.random.Generator) -> Candidate | None:
    """Put the inner turbines on a lattice, and anneal briefly."""
    xy_m = draw_infill(context, task.start_m, task.lattices, rng)
    heat = log_uniform(0.002, 0.015, rng)
    return repair_and_score(context, cool(context, xy_m, context.movable, task.sweeps, heat, rng))


def draw_infill(context: SearchContext, xy_m: Floats, lattices: int, rng: np.random.Generator) -> Floats:
    """Keep the turbines on the site's edge, and put the others on the best of some lattices.

    These point in a few directions only: the user's model, not the table, is to choose among them.
    """
    inside_m = _area(context).signed_distance_m(xy_m[context.unrestricted])
    off_the_edge = (inside_m > context.objective.mean_spacing_m / 10).sum()
    count = int(np.clip(off_the_edge + rng.integers(-1, 3), 2, len(inside_m)))
    inner = np.sort(context.unrestricted[np.argsort(-inside_m, kind="stable")[:count]])
    filled = max(1 - 3 / np.sqrt(len(context.movable)), 0.3)  # the share of the site clear of the edge row
    lattices_m = _draw_lattices(context, lattices, count, (filled - 0.15, filled + 0.2), np.pi / 6, rng)
    return put_on_best_lattice(context, xy_m, inner, lattices_m)


def _area(context: SearchContext) -> Area:
    rules = context.objective.rules
    return rules.areas[rules.area_of[context.unrestricted[0]]]


def _draw_lattices(
    context: SearchContext,
    count: int,
    points: int,
    shares: tuple[float, float],
    fan: float,
    rng: np.random.Generator,
) -> Floats:
    """Draw the origins and steps (count, 3, 2) of lattices that cover a share of the site, within a fan."""
    area_m2 = max(_area(context).shape.area, points * context.objective.mean_spacing_m**2 / 4)
    cell_m = np.sqrt(area_m2 / points * rng.uniform(*shares, count))
    if rng.random() < 1 / 3:  # rows alone: the table underrates them, so among others they would always lose
        tightest = max(2 * np.log(cell_m.mean() / context.objective.rules.radii_m.min()), 0.7)
        aspect = rng.uniform(0.6, tightest) + 0.2 * rng.random(count)
    else:
        aspect = 1.2 * rng.random(count)
    if points > _MOST_SQUEEZED:
        # A row also needs room for the points that are pulled in at its ends.
        tightest_m = context.objective.rules.radii_m.min() * (1 + 2 / np.sqrt(points))
        aspect = np.minimum(aspect, 2 * np.log(np.maximum(cell_m / tightest_m, 1)))
    turn = cell_m * np.exp(1j * (rng.uniform(0, np.pi) + fan * rng.random(count)))
    a = turn * np.exp(-aspect / 2)
    b = rng.uniform(-0.5, 0.5, count) * a + 1j * turn * np.exp(aspect / 2)
    origin = complex(*context.site.size_m / 2) + rng.random(count) * a + rng.random(count) * b
    lattices = np.column_stack([origin, a, b])
    return np.stack([lattices.real, lattices.imag], axis=-1)


LATTICE = Stage("lattice", OnLattice, _plan_lattice, _lattice)
INFILL = Stage("infill", OnLattice, _plan_infill, _infill)
