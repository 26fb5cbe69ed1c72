"""The tasks of a search for a regular layout. Each is a pure function of the workshop and its description."""

from dataclasses import replace

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.pattern import Lattice
from windscout.search.drafting import MOST_CROWD, Draft, Drafter
from windscout.search.kernels import lattice, rows
from windscout.search.kernels.anneal import Cooling
from windscout.search.kernels.lattice import EAST, LANE, Plan
from windscout.search.tasks import Task, log_uniform
from windscout.search.workshop import Workshop

STARTS_PER_SWEEP = 2
_COLD = 2e-4  # of a turbine's wake loss


def climbed(
    shop: Workshop,
    q: Floats,
    taken: Ints,
    sweeps: int,
    heat: float,
    rng: np.random.Generator,
    plan: Plan | None = None,
) -> float:
    """Anneal a lattice and the points taken, in place; returns the loss on the table."""
    drafter = _drafter(shop)
    local_m, cooling = drafter.local(shop.objective.start_m), _cooling(shop, sweeps, heat)
    return float(
        lattice.climb(
            shop.table, drafter.ground, plan or drafter.plan, q, taken, local_m, cooling, rng, shop.abort.flag
        )
    )


def _drafter(shop: Workshop) -> Drafter:
    assert shop.drafter is not None
    return shop.drafter


def _cooling(shop: Workshop, sweeps: int, heat: float) -> Cooling:
    temperatures = (shop.unit_mwh * heat, shop.unit_mwh * min(_COLD, heat))
    return Cooling(sweeps, temperatures, (1.0, 1.0), shop.objective.pitch_m, 0.2)


def _grid(shop: Workshop, task: Task, rng: np.random.Generator) -> Draft | None:
    """The best of some new lattices, annealed. They are of one sort, since the table misranks unlike ones."""
    drafter, count = _drafter(shop), STARTS_PER_SWEEP * task.sweeps
    crowd = 1 + (MOST_CROWD - 1 + 2 / np.sqrt(drafter.shapes.count)) * rng.random() ** 2
    if drafter.given is not None and task.size:
        lattices = drafter.given[None].copy()
    elif rng.random() < 0.5:
        lattices = drafter.shapes.along_edges(rng, 1 + count // 8, crowd)
    else:
        lattices = drafter.shapes.random(rng, count, crowd)
    starts = [
        (q, drafter.some_points(q, rng)) for q in lattices[drafter.shrunk(lattices) >= drafter.shapes.count]
    ]
    if not starts:
        return None
    q, taken = min(starts, key=lambda start: climbed(shop, start[0], start[1], 0, 1.0, rng))
    climbed(shop, q, taken, task.sweeps, log_uniform(0.005, 0.06, rng), rng)
    return drafter.on_points(q, taken)


def _regrid(shop: Workshop, task: Task, rng: np.random.Generator) -> Draft | None:
    drafter, parent = _drafter(shop), Lattice(*task.lattice or ())
    q, taken = drafter.q_of(parent), parent.indices(task.xy_m[drafter.plan.movers]).round().astype(np.int64)
    climbed(shop, q, taken, task.sweeps, log_uniform(0.001, 0.08, rng), rng)
    return drafter.on_points(q, taken)


def _rows(shop: Workshop, task: Task, rng: np.random.Generator) -> Draft | None:
    """New rows, or those of a new lattice, with the turbines annealed along them."""
    drafter = _drafter(shop)
    if task.size or rng.random() < 0.25:
        start = _grid(shop, replace(task, sweeps=1 + task.sweeps // 8), rng)
        return start and _slid(shop, drafter.q_of(start.lattice), start.xy_m, task.sweeps, 0.03, rng)
    spread_m = shop.objective.origin_m + rng.random(task.xy_m.shape) * drafter.ground.size_m
    xy_m = np.where(drafter.rules.movable[:, None], spread_m, task.xy_m)
    return _slid(shop, drafter.shapes.rows(rng, tightest=False), xy_m, task.sweeps, 0.12, rng)


def _reseat(shop: Workshop, task: Task, rng: np.random.Generator) -> Draft | None:
    """A parent's rows, as they are or turned, spread and shifted a little."""
    drafter = _drafter(shop)
    q, size = drafter.q_of(Lattice(*task.lattice or ())), log_uniform(0.001, 0.03, rng)
    q[EAST:] = task.xy_m[rng.choice(drafter.plan.movers)] - shop.objective.origin_m
    q += rng.normal(0, size, 6) * (rng.random(6) < 0.25) * [1, 0, 1, 0, *drafter.ground.size_m]
    q[: LANE + 1] = q[: LANE + 1].clip(drafter.plan.low[: LANE + 1], drafter.plan.high[: LANE + 1])
    return _slid(shop, q, task.xy_m, task.sweeps, log_uniform(0.003, 0.08, rng), rng)


def _slid(
    shop: Workshop, q: Floats, xy_m: Floats, sweeps: int, heat: float, rng: np.random.Generator
) -> Draft | None:
    drafter = _drafter(shop)
    local_m = drafter.local(xy_m)
    if drafter.seated(q, local_m) < drafter.shapes.count:
        return None
    rows.slide(
        shop.table,
        drafter.ground,
        drafter.plan,
        q,
        local_m,
        _cooling(shop, sweeps, heat),
        rng,
        shop.abort.flag,
    )
    return drafter.draft(q, local_m)


def warm_up(shop: Workshop) -> None:
    """Compile or load the kernels."""
    drafter, rng = _drafter(shop), np.random.default_rng(0)
    q = drafter.q_of(drafter.first.lattice)
    climbed(shop, q.copy(), np.zeros((drafter.shapes.count, 2), np.int64), 0, 1.0, rng)
    drafter.shrunk(np.zeros((0, 6)))
    if drafter.pattern.kind == "rows":
        _slid(shop, q, drafter.first.xy_m, 0, 1.0, rng)


MOVES = {"grid": _grid, "regrid": _regrid, "rows": _rows, "reseat": _reseat}
