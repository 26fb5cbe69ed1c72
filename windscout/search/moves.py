"""The tasks of the global search. Each is a pure function of the workshop and its own description."""

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.repair import repaired
from windscout.search.baseline import Slsqp
from windscout.search.budget import Budget
from windscout.search.incumbent import Incumbent
from windscout.search.kernels.anneal import Cooling
from windscout.search.objective import Objective
from windscout.search.options import Options
from windscout.search.tasks import Candidate, Task, log_uniform
from windscout.search.workshop import HARD, Workshop

POLISH_STEPS = 40
_COLD = 0.002  # where cooling ends and the quench begins
_QUENCH_SHARE = 0.1


def judged(shop: Workshop, xy_m: Floats) -> Candidate | None:
    legal_m = repaired(xy_m, shop.objective.rules, relocate=False)
    return None if legal_m is None else Candidate(legal_m, shop.score(legal_m))


def _cooled(
    shop: Workshop,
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
        xy_m = shop.annealed(xy_m, movers, cooling, rng)
    return xy_m


def _anneal(shop: Workshop, task: Task, rng: np.random.Generator) -> Floats:
    """From the start, hot enough to forget it if there are sweeps enough to cool again."""
    heat = log_uniform(0.05, 0.13, rng) * min(task.sweeps / 200, 1)
    return _cooled(shop, task.xy_m, shop.movable, task.sweeps, heat, 0.1, rng)


def _reheat(shop: Workshop, task: Task, rng: np.random.Generator) -> Floats:
    heat = log_uniform(0.004, 0.04, rng) * min(task.sweeps / 100, 1)
    return _cooled(shop, task.xy_m, shop.movable, task.sweeps, heat, 0.1, rng)


def _patch(shop: Workshop, task: Task, rng: np.random.Generator) -> Floats:
    """Melt the turbines nearest to one or two of them, while the rest stand still."""
    xy_m = task.xy_m[shop.movable]
    centres_m = xy_m[rng.choice(len(xy_m), rng.integers(1, 3))]
    distance_m = np.linalg.norm(xy_m[:, None] - centres_m, axis=2).min(axis=1)
    movers = np.sort(shop.movable[distance_m.argsort(kind="stable")[: task.size]])
    quench = task.sweeps // 25
    melted_m = _cooled(shop, task.xy_m, movers, task.sweeps, log_uniform(0.02, 0.15, rng), 0.1, rng)
    if len(shop.movable) > 10 * task.size or not quench:
        return melted_m
    return shop.annealed(
        melted_m, shop.movable, Cooling(quench, (_COLD / 10, _COLD / 300), (HARD / 10, HARD), 0.01, 0.0), rng
    )


def _cross(shop: Workshop, task: Task, rng: np.random.Generator) -> Floats:
    """One layout on one side of a line, the other on the other, and a mild anneal to heal the seam."""
    assert task.other_m is not None
    angle, xy_m = rng.uniform(0, 2 * np.pi), np.array(task.xy_m)
    ours, theirs = (layout_m @ [np.cos(angle), np.sin(angle)] for layout_m in (xy_m, task.other_m))
    beyond = ours > np.quantile(ours, rng.uniform(0.3, 0.85))
    xy_m[beyond] = task.other_m[beyond]
    kinds = shop.table.kind[shop.roaming]
    for group in (
        shop.roaming[kinds == kind] for kind in np.unique(kinds)
    ):  # these can stand in for each other
        gone = group[beyond[group]]
        xy_m[gone] = task.other_m[group[np.argsort(-theirs[group], kind="stable")[: len(gone)]]]
    return _cooled(shop, xy_m, shop.movable, task.sweeps, log_uniform(0.003, 0.02, rng), 0.15, rng)


def _lattice(shop: Workshop, task: Task, rng: np.random.Generator) -> Floats:
    """All turbines on the best of many skewed lattices, briefly annealed."""
    widest = 1.15 + 4 / np.sqrt(len(shop.movable))  # a cell may be larger, as the outer points are pulled in
    lattices_m = _lattices(shop, task.size, len(shop.movable), (0.9, widest), np.pi, rng)
    xy_m = shop.on_best_lattice(task.xy_m, shop.roaming, lattices_m)
    heat = log_uniform(0.004, 0.03, rng) * min(task.sweeps / 100, 1)
    return _cooled(shop, xy_m, shop.movable, task.sweeps, heat, 0.1, rng)


def _infill(shop: Workshop, task: Task, rng: np.random.Generator) -> Floats:
    """Keep the turbines on the site's edge, and put the others on a lattice.

    Each task tries a few directions only: the user's model, not the table, is to choose among them.
    """
    area = shop.objective.rules.areas[shop.objective.rules.area_of[shop.roaming[0]]]
    depth_m = area.depth_m(task.xy_m[shop.roaming])
    count = int(np.clip((depth_m > shop.objective.pitch_m / 10).sum() + rng.integers(-1, 2), 2, len(depth_m)))
    inner = np.sort(shop.roaming[np.argsort(-depth_m, kind="stable")[:count]])
    filled = max(
        1 - 3 / np.sqrt(len(shop.movable)), 0.3
    )  # about this share of the site lies clear of the edge row
    lattices_m = _lattices(shop, task.size, count, (filled - 0.15, filled + 0.2), np.pi / 6, rng)
    xy_m = shop.on_best_lattice(task.xy_m, inner, lattices_m)
    return _cooled(shop, xy_m, shop.movable, task.sweeps, log_uniform(0.002, 0.015, rng), 0.1, rng)


def _lattices(
    shop: Workshop, count: int, points: int, shares: tuple[float, float], fan: float, rng: np.random.Generator
) -> Floats:
    """(count, 3, 2): origins and steps of lattices that cover some share of the site, within a fan."""
    rules = shop.objective.rules
    area_m2 = max(
        rules.areas[rules.area_of[shop.roaming[0]]].shape.area, points * shop.objective.pitch_m**2 / 4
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
    origin = complex(*shop.ground.size_m / 2) + rng.random(count) * a + rng.random(count) * b
    lattices = np.column_stack([origin, a, b])
    return np.stack([lattices.real, lattices.imag], axis=-1)


def polished(shop: Workshop, xy_m: Floats) -> Candidate:
    """SLSQP on the user's model."""
    best = Incumbent(
        "polish",
        Objective(shop.objective.energy, xy_m),
        Budget(np.inf, False, shop.abort),
        lambda _: None,
        shop.sample,
    )
    Slsqp(best, len(shop.sample[1]), Options(maxiter=POLISH_STEPS), fine=True).run()
    return Candidate(best.xy_m, best.loss)


MOVES = {
    "anneal": _anneal,
    "lattice": _lattice,
    "infill": _infill,
    "reheat": _reheat,
    "patch": _patch,
    "cross": _cross,
}
