"""The stages that anneal: the start, a member, a patch of one, or a cross of two."""

from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.legality.repair import repair
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.cooling import COLD, COMPLY_SWEEPS, comply, cool, log_uniform
from windscout.search.annealing.moves import HARD
from windscout.search.annealing.within_limits import anneal_in_turn
from windscout.search.kernels.anneal import Cooling
from windscout.search.population.tasks import Candidate, Member, Plan, Stage, Turn

LONGEST_S = 6.0  # of a task
_CAUTIONS = 3, 12, 40  # of the tries to mend a layout that the tables passed, and the formulas did not
_MEETING_S, _MEETING_HEATS = 0.5, (0.002, 0.02, 0.1, 0.1, 0.3, 0.3)  # of the tries to mend a start
_LONGER = 4  # how many times as many sweeps a task may have within limits, where fewer moves are open


@dataclass(frozen=True, eq=False)
class Melt:
    start_m: Floats
    sweeps: int


@dataclass(frozen=True, eq=False)
class Patch(Melt):
    turbines: int
    start_score: float


@dataclass(frozen=True, eq=False)
class Cross(Melt):
    other_m: Floats


def repair_and_score(context: SearchContext, xy_m: Floats) -> Candidate | None:
    """Return the nearest legal layout with its loss, or None if repair fails or the search has ended."""
    found = _repair_and_score(context, xy_m)
    for caution in _CAUTIONS if context.limits else ():
        if found is None or not context.objective.is_score_of_breach(found.score):
            break
        mended = _repair_and_score(context, comply(context, found.xy_m, caution, np.random.default_rng(0)))
        found = mended or found
    return found


def _repair_and_score(context: SearchContext, xy_m: Floats) -> Candidate | None:
    if context.abort.is_set():
        return None
    legal_m = repair(xy_m, context.objective.rules, relocate=False)
    return None if legal_m is None else Candidate(legal_m, context.score(legal_m))


def meet_limits(context: SearchContext) -> Floats | None:
    """Return the start if it meets the farm's limits, or else the coolest annealing of it that does."""
    objective, rng = context.objective, np.random.default_rng(0)
    if not objective.is_score_of_breach(context.score(objective.start_m)):
        return objective.start_m
    sweeps = int(np.clip(_MEETING_S / (context.pace.move_s * len(context.movable)), 20, 300))
    for heat in _MEETING_HEATS:
        found = repair_and_score(
            context, cool(context, objective.start_m, context.movable, sweeps, heat, rng)
        )
        if found and not objective.is_score_of_breach(found.score):
            return found.xy_m
    return None


def affordable_s(context: SearchContext, turn: Turn) -> float:
    """Return a task's seconds. They grow with the work done, so that a search is good whenever it stops."""
    least_s = 12 * context.pace.move_s * min(len(context.movable), 50) + 4 * context.objective.limits_s
    return min(max(turn.planned_s / 6, least_s), LONGEST_S)


def affordable_sweeps(context: SearchContext, turn: Turn, movers: int, most: int) -> int:
    most = _LONGER * most if context.limits else most
    return int(np.clip(affordable_s(context, turn) / (context.pace.move_s * movers), 2, most))


def scoring_cost_s(context: SearchContext) -> float:
    n = len(context.movable)
    score_s = context.model_cost_s if context.ranks_by_model else 3 * n * context.pace.trial_s
    if context.limits:  # the tables are corrected, and now and then a layout is mended
        return 1.5 * score_s + 2 * context.objective.limits_s + COMPLY_SWEEPS * n * context.pace.move_s / 2
    return score_s


def _whole_farm(context: SearchContext, turn: Turn, most: int) -> tuple[int, float]:
    """Return the sweeps and the estimated seconds of a task that moves every turbine."""
    sweeps = affordable_sweeps(context, turn, len(context.movable), most)
    return sweeps, sweeps * context.pace.move_s * len(context.movable) + scoring_cost_s(context)


def _plan_anneal(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Melt]:
    sweeps, seconds = _whole_farm(context, turn, 2000)
    return Plan(Melt(context.objective.start_m, sweeps), seconds)


def _anneal(context: SearchContext, melt: Melt, rng: np.random.Generator) -> Candidate | None:
    """Anneal the start, hot enough to forget it if there are sweeps enough to cool again."""
    hottest = 1.0 if context.has_house_limits else 0.13  # a mode can cost more than all wakes do
    heat = log_uniform(0.05, hottest, rng) * min(melt.sweeps / 200, 1)
    return repair_and_score(context, cool(context, melt.start_m, context.movable, melt.sweeps, heat, rng))


def _plan_reheat(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Melt]:
    sweeps, seconds = _whole_farm(context, turn, 400)
    return Plan(Melt(turn.member.xy_m, sweeps), seconds, turn.member)


def _reheat(context: SearchContext, melt: Melt, rng: np.random.Generator) -> Candidate | None:
    """Anneal a member from a temperature at which it keeps its shape."""
    heat = log_uniform(0.004, 0.04, rng) * min(melt.sweeps / 100, 1)
    return repair_and_score(context, cool(context, melt.start_m, context.movable, melt.sweeps, heat, rng))


def _plan_patch(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Patch]:
    n = len(context.movable)
    turbines = min(n, int(rng.integers(4, 20 if n < 200 else 50)))
    sweeps = affordable_sweeps(context, turn, turbines, 200)
    quenched = n / 25 if n <= 10 * turbines else 0
    seconds = sweeps * context.pace.move_s * (turbines + quenched) + scoring_cost_s(context)
    return Plan(Patch(turn.member.xy_m, sweeps, turbines, turn.member.score), seconds, turn.member)


def _patch(context: SearchContext, patch: Patch, rng: np.random.Generator) -> Candidate | None:
    """Melt the turbines nearest to one or two of them, while the rest stand still."""
    movable_m = patch.start_m[context.movable]
    centres_m = movable_m[rng.choice(len(movable_m), rng.integers(1, 3))]
    distance_m = np.linalg.norm(movable_m[:, None] - centres_m, axis=2).min(axis=1)
    movers = np.sort(context.movable[distance_m.argsort(kind="stable")[: patch.turbines]])
    xy_m = cool(context, patch.start_m, movers, patch.sweeps, log_uniform(0.02, 0.15, rng), rng)
    quench = Cooling(patch.sweeps // 25, (COLD / 10, COLD / 300), (HARD / 10, HARD), 0.01, 0.0)
    if quench.sweeps and len(context.movable) <= 10 * patch.turbines:
        xy_m = anneal_in_turn(context, xy_m, context.movable, [quench], rng)
    return repair_and_score(context, xy_m)


def _merge_patch(context: SearchContext, patch: Patch, found: Candidate, parent: Member) -> Candidate:
    """Where both the patch and its parent have gained meanwhile, try their changes together."""
    if max(parent.score, found.score) >= patch.start_score:
        return found
    by_patch_m, by_parent_m = (np.linalg.norm(each.xy_m - patch.start_m, axis=1) for each in (found, parent))
    both = _repair_and_score(context, np.where((by_patch_m > by_parent_m)[:, None], found.xy_m, parent.xy_m))
    return both if both and both.score < found.score else found


def _plan_cross(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[Cross]:
    sweeps, seconds = _whole_farm(context, turn, 200)
    return Plan(Cross(turn.member.xy_m, sweeps, turn.other.xy_m), seconds, turn.member)


def _cross(context: SearchContext, cross: Cross, rng: np.random.Generator) -> Candidate | None:
    """Join two layouts, and anneal mildly to heal the seam."""
    xy_m, heat = join(context, cross.start_m, cross.other_m, rng), log_uniform(0.003, 0.02, rng)
    return repair_and_score(
        context, cool(context, xy_m, context.movable, cross.sweeps, heat, rng, jumps=0.15)
    )


def join(context: SearchContext, one_m: Floats, other_m: Floats, rng: np.random.Generator) -> Floats:
    """Take one layout on one side of a random line, and the other beyond it."""
    angle, xy_m = rng.uniform(0, 2 * np.pi), np.array(one_m)
    along_m, other_along_m = (layout_m @ [np.cos(angle), np.sin(angle)] for layout_m in (one_m, other_m))
    beyond = along_m > np.quantile(along_m, rng.uniform(0.3, 0.85))
    xy_m[beyond] = other_m[beyond]
    for group in context.interchangeable:
        gone = group[beyond[group]]
        xy_m[gone] = other_m[group[np.argsort(-other_along_m[group], kind="stable")[: len(gone)]]]
    return xy_m


ANNEAL = Stage("anneal", Melt, _plan_anneal, _anneal)
REHEAT = Stage("reheat", Melt, _plan_reheat, _reheat)
PATCH = Stage("patch", Patch, _plan_patch, _patch, _merge_patch)
CROSS = Stage("cross", Cross, _plan_cross, _cross)
