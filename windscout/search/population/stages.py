"""The tasks of the global search. Each is a pure function of the workshop and its own description."""

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.legality.repair import repair
from windscout.search.annealing.context import HARD, SearchContext
from windscout.search.core.budget import Budget
from windscout.search.core.incumbent import Incumbent
from windscout.search.core.objective import Objective
from windscout.search.core.options import Options
from windscout.search.kernels.anneal import Cooling
from windscout.search.local.slsqp import Slsqp
from windscout.search.population.tasks import Candidate, Task, log_uniform

POLISH_STEPS = 40
_COLD = 0.002  # where cooling ends and the quench begins
_QUENCH_SHARE = 0.1


def repair_and_score(context: SearchContext, xy_m: Floats) -> Candidate | None:
    legal_m = repair(xy_m, context.objective.rules, relocate=False)
    return None if legal_m is None else Candidate(legal_m, context.score(legal_m))


def _cooled(
    context: SearchContext,
    xy_m: Floats,
    movers: Ints,
    sweeps: int,
    heat: float,
    jumps: float,
    rng: np.random.Generator,
) -> Floats:
    """Anneal from a temperature, then quench. How soft the spacing starts is left to chance."""
    short = int(_QUENCH_SHARE * sweeps) + 1
    frozen, soft = heat / log_uniform(3, 12, rng), log_uniform(100, HARD, rng)
    cold, firm = min(_COLD, frozen / 2), max(soft, HARD / 30)
    for cooling in (
        Cooling(max(sweeps - 2 * short, 0), (heat, frozen), (soft, soft), 0.1, jumps),
        Cooling(short, (frozen, cold), (soft, firm), 0.05, jumps),
        Cooling(short, (cold, cold / 300), (firm, HARD), 0.02, jumps),
    ):
        xy_m = context.anneal(xy_m, movers, cooling, rng)
    return xy_m


def _anneal(context: SearchContext, task: Task, rng: np.random.Generator) -> Floats:
    """From the start, hot enough to forget it if there are sweeps enough to cool again."""
    heat = log_uniform(0.05, 0.13, rng) * min(task.sweeps / 200, 1)
    return _cooled(context, task.xy_m, context.movable, task.sweeps, heat, 0.1, rng)


def _reheat(context: SearchContext, task: Task, rng: np.random.Generator) -> Floats:
    heat = log_uniform(0.004, 0.04, rng) * min(task.sweeps / 100, 1)
    return _cooled(context, task.xy_m, context.movable, task.sweeps, heat, 0.1, rng)


def _patch(context: SearchContext, task: Task, rng: np.random.Generator) -> Floats:
    """Melt the turbines nearest to one or two of them, while the rest stand still."""
    xy_m = task.xy_m[context.movable]
    centres_m = xy_m[rng.choice(len(xy_m), rng.integers(1, 3))]
    distance_m = np.linalg.norm(xy_m[:, None] - centres_m, axis=2).min(axis=1)
    movers = np.sort(context.movable[distance_m.argsort(kind="stable")[: task.size]])
    quench = task.sweeps // 25
    melted_m = _cooled(context, task.xy_m, movers, task.sweeps, log_uniform(0.02, 0.15, rng), 0.1, rng)
    if len(context.movable) > 10 * task.size or not quench:
        return melted_m
    return context.anneal(
        melted_m,
        context.movable,
        Cooling(quench, (_COLD / 10, _COLD / 300), (HARD / 10, HARD), 0.01, 0.0),
        rng,
    )


def _cross(context: SearchContext, task: Task, rng: np.random.Generator) -> Floats:
    """One layout on one side of a line, the other on the other, and a mild anneal to heal the seam."""
    assert task.other_m is not None
    angle, xy_m = rng.uniform(0, 2 * np.pi), np.array(task.xy_m)
    ours, theirs = (layout_m @ [np.cos(angle), np.sin(angle)] for layout_m in (xy_m, task.other_m))
    beyond = ours > np.quantile(ours, rng.uniform(0.3, 0.85))
    xy_m[beyond] = task.other_m[beyond]
    kinds = context.table.kind[context.unrestricted]
    for group in (
        context.unrestricted[kinds == kind] for kind in np.unique(kinds)
    ):  # these can stand in for each other
        gone = group[beyond[group]]
        xy_m[gone] = task.other_m[group[np.argsort(-theirs[group], kind="stable")[: len(gone)]]]
    return _cooled(context, xy_m, context.movable, task.sweeps, log_uniform(0.003, 0.02, rng), 0.15, rng)


def _lattice(context: SearchContext, task: Task, rng: np.random.Generator) -> Floats:
    """All turbines on the best of many skewed lattices, briefly annealed."""
    widest = 1.15 + 4 / np.sqrt(
        len(context.movable)
    )  # a cell may be larger, as the outer points are pulled in
    lattices_m = _lattices(context, task.size, len(context.movable), (0.9, widest), np.pi, rng)
    xy_m = context.on_best_lattice(task.xy_m, context.unrestricted, lattices_m)
    heat = log_uniform(0.004, 0.03, rng) * min(task.sweeps / 100, 1)
    return _cooled(context, xy_m, context.movable, task.sweeps, heat, 0.1, rng)


def _infill(context: SearchContext, task: Task, rng: np.random.Generator) -> Floats:
    """Keep the turbines on the site's edge, and put the others on a lattice.

    Each task tries a few directions only: the user's model, not the table, is to choose among them.
    """
    area = context.objective.rules.areas[context.objective.rules.area_of[context.unrestricted[0]]]
    signed_distance_m = area.signed_distance_m(task.xy_m[context.unrestricted])
    count = int(
        np.clip(
            (signed_distance_m > context.objective.mean_spacing_m / 10).sum() + rng.integers(-1, 2),
            2,
            len(signed_distance_m),
        )
    )
    inner = np.sort(context.unrestricted[np.argsort(-signed_distance_m, kind="stable")[:count]])
    filled = max(
        1 - 3 / np.sqrt(len(context.movable)), 0.3
    )  # about this share of the site lies clear of the edge row
    lattices_m = _lattices(context, task.size, count, (filled - 0.15, filled + 0.2), np.pi / 6, rng)
    xy_m = context.on_best_lattice(task.xy_m, inner, lattices_m)
    return _cooled(context, xy_m, context.movable, task.sweeps, log_uniform(0.002, 0.015, rng), 0.1, rng)


def _lattices(
    context: SearchContext,
    count: int,
    points: int,
    shares: tuple[float, float],
    fan: float,
    rng: np.random.Generator,
) -> Floats:
    """(count, 3, 2): origins and steps of lattices that cover some share of the site, within a fan."""
    rules = context.objective.rules
    area_m2 = max(
        rules.areas[rules.area_of[context.unrestricted[0]]].shape.area,
        points * context.objective.mean_spacing_m**2 / 4,
    )
    cell_m = np.sqrt(area_m2 / points * rng.uniform(*shares, count))
    # One time in three, rows alone: the table underrates them, so they would always lose.
    tightest = max(2 * np.log(cell_m.mean() / rules.radii_m.min()), 0.7)
    aspect = (
        rng.uniform(0.6, tightest) + 0.2 * rng.random(count)
        if rng.random() < 1 / 3
        else 1.2 * rng.random(count)
    )
    turn = cell_m * np.exp(1j * (rng.uniform(0, np.pi) + fan * rng.random(count)))
    a = turn * np.exp(-aspect / 2)
    b = rng.uniform(-0.5, 0.5, count) * a + 1j * turn * np.exp(aspect / 2)
    origin = complex(*context.site.size_m / 2) + rng.random(count) * a + rng.random(count) * b
    lattices = np.column_stack([origin, a, b])
    return np.stack([lattices.real, lattices.imag], axis=-1)


def polish(context: SearchContext, xy_m: Floats) -> Candidate:
    """SLSQP on the user's model."""
    best = Incumbent(
        "polish",
        Objective(context.objective.energy, xy_m),
        Budget(np.inf, False, context.abort),
        lambda _: None,
        context.sample,
    )
    Slsqp(best, len(context.sample[1]), Options(maxiter=POLISH_STEPS), fine=True).run()
    return Candidate(best.xy_m, best.loss)


MOVES = {
    "anneal": _anneal,
    "lattice": _lattice,
    "infill": _infill,
    "reheat": _reheat,
    "patch": _patch,
    "cross": _cross,
}
