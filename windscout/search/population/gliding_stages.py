"""The stages that move all turbines at once along the pair table's slopes."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from windscout.farm.arrays import Floats
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.cooling import COLD, QUENCH_STEPS, cool, log_uniform, quench, thaw, unjam
from windscout.search.population.annealing_stages import affordable_s, join, repair_and_score, scoring_cost_s
from windscout.search.population.lattice_stages import draw_infill, lattices_cost_s
from windscout.search.population.tasks import Candidate, Plan, Stage, Turn

_LATTICES = 100  # of which the best is quenched; more would always pick the same few
_MOST_QUENCHES = 150
_MOST_QUENCHED_TWICE = 200  # turbines; on a larger farm one more quench takes seconds
_FINISHING_SWEEPS = 60
_MOST_SPLICES = 15  # two layouts have few ways to be joined


@dataclass(frozen=True, eq=False)
class Glide:
    start_m: Floats
    steps: int


@dataclass(frozen=True, eq=False)
class Tries:
    start_m: Floats
    quenches: int


def _finishing_cost_s(context: SearchContext) -> float:
    sweeps = _FINISHING_SWEEPS if context.has_house_limits or context.has_rough_costs else 0
    return scoring_cost_s(context) + sweeps * len(context.movable) * context.pace.move_s


def _plan_steps(context: SearchContext, turn: Turn, start_m: Floats, most: int) -> tuple[Glide, float]:
    steps = int(np.clip(affordable_s(context, turn) / context.pace.step_s, QUENCH_STEPS, most))
    return Glide(start_m, steps), (steps + QUENCH_STEPS) * context.pace.step_s + _finishing_cost_s(context)


def _plan_tries(context: SearchContext, turn: Turn, each_s: float, most: int) -> tuple[Tries, float]:
    quenches = int(np.clip(affordable_s(context, turn) / each_s, 1, most))
    return Tries(turn.member.xy_m, quenches), quenches * each_s + _finishing_cost_s(context)


@dataclass(frozen=True, eq=False)
class Splice(Tries):
    other_m: Floats


def finish(context: SearchContext, xy_m: Floats, rng: np.random.Generator) -> Candidate | None:
    """Quench once more, since one quench leaves a layout short of its basin's bottom, and make it legal."""
    if context.has_house_limits or context.has_rough_costs:  # which gliding knows nothing of
        xy_m = cool(context, xy_m, context.movable, _FINISHING_SWEEPS, COLD, rng)
    elif len(xy_m) <= _MOST_QUENCHED_TWICE:
        xy_m = quench(context, xy_m, rng)[0]
    return repair_and_score(context, xy_m) or repair_and_score(context, unjam(context, xy_m, rng))


def _plan_flow(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Glide]:
    return Plan(*_plan_steps(context, turn, context.objective.start_m, 12000))


def _flow(context: SearchContext, task: Glide, rng: np.random.Generator) -> Candidate | None:
    """Let the start flow, hot enough to forget it if there are steps enough to cool again."""
    heat = log_uniform(0.07, 0.15, rng) * min(task.steps / 1000, 1)
    return finish(context, thaw(context, task.start_m, task.steps, heat, rng), rng)


def _plan_settle(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Glide]:
    return Plan(*_plan_steps(context, turn, turn.member.xy_m, 8000), turn.member)


def _settle(context: SearchContext, task: Glide, rng: np.random.Generator) -> Candidate | None:
    """Let a member flow at a temperature at which it keeps its shape."""
    heat = log_uniform(0.005, 0.03, rng) * min(task.steps / 1000, 1)
    return finish(context, thaw(context, task.start_m, task.steps, heat, rng), rng)


def _plan_sift(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Tries]:
    each_s = QUENCH_STEPS * context.pace.step_s + lattices_cost_s(context, _LATTICES)
    return Plan(*_plan_tries(context, turn, each_s, _MOST_QUENCHES))


def _sift(context: SearchContext, task: Tries, rng: np.random.Generator) -> Candidate | None:
    """Fill a member's ring of edge turbines with one lattice after another, and keep the best.

    Each is only quenched, since any heat destroys the best of these crystals.
    """
    tried = (
        quench(context, draw_infill(context, task.start_m, _LATTICES, rng), rng) for _ in range(task.quenches)
    )
    return finish(context, min(tried, key=lambda each: each[1])[0], rng)


def _plan_hop(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Tries]:
    return Plan(*_plan_tries(context, turn, QUENCH_STEPS * context.pace.step_s, _MOST_QUENCHES), turn.member)


def _hop(context: SearchContext, task: Tries, rng: np.random.Generator) -> Candidate | None:
    """Hop from basin to basin: disturb the layout, quench it, and keep it if it is better."""
    best_m, least_mwh = quench(context, task.start_m, rng)
    for _ in range(task.quenches - 1):
        disturb = _move_to_gap if rng.random() < 0.5 else _kick
        xy_m, loss_mwh = quench(context, disturb(context, best_m, rng), rng)
        if loss_mwh < least_mwh:
            best_m, least_mwh = xy_m, loss_mwh
    return finish(context, best_m, rng)


def _move_to_gap(context: SearchContext, xy_m: Floats, rng: np.random.Generator) -> Floats:
    """Move one turbine to the loneliest of a few random places, which may lie just beyond the site."""
    places_m = context.objective.origin_m + rng.uniform(-0.05, 1.05, (6, 2)) * context.site.size_m
    moved_m = np.array(xy_m)
    moved_m[rng.choice(context.movable)] = places_m[cdist(places_m, xy_m).min(axis=1).argmax()]
    return moved_m


def _kick(context: SearchContext, xy_m: Floats, rng: np.random.Generator) -> Floats:
    """Shift a few neighbouring turbines together, and each a little on its own."""
    distance_m = np.linalg.norm(xy_m[context.movable] - xy_m[rng.choice(context.movable)], axis=1)
    kicked = context.movable[distance_m.argsort(kind="stable")[: rng.integers(2, 12)]]
    spacings = rng.normal(0, 0.3, 2) + rng.normal(0, 0.12, (len(kicked), 2))
    moved_m = np.array(xy_m)
    moved_m[kicked] += spacings * context.objective.mean_spacing_m
    return moved_m


def _plan_splice(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Splice]:
    tries, seconds = _plan_tries(context, turn, QUENCH_STEPS * context.pace.step_s, _MOST_SPLICES)
    return Plan(Splice(tries.start_m, tries.quenches, turn.other.xy_m), seconds, turn.member)


def _splice(context: SearchContext, task: Splice, rng: np.random.Generator) -> Candidate | None:
    """Join two members along one line after another, quench each, and keep the best."""
    tried = (
        quench(context, join(context, task.start_m, task.other_m, rng), rng) for _ in range(task.quenches)
    )
    return finish(context, min(tried, key=lambda each: each[1])[0], rng)


FLOW = Stage("flow", Glide, _plan_flow, _flow)
SETTLE = Stage("settle", Glide, _plan_settle, _settle)
SIFT = Stage("sift", Tries, _plan_sift, _sift)
HOP = Stage("hop", Tries, _plan_hop, _hop)
SPLICE = Stage("splice", Splice, _plan_splice, _splice)
