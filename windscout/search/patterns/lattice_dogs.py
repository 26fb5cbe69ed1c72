"""`--method alpha-dogs`: α-DOGS on a lattice's shape, with its wake loss averaged over drawn winds."""

from dataclasses import dataclass, field

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.pattern import Lattice
from windscout.optim import alpha_dogs
from windscout.search.annealing.context import SearchContext
from windscout.search.kernels.lattice import BEARING, EAST, LANE, SKEW, STEP
from windscout.search.patterns.builder import MOST_CROWD, PatternLayout
from windscout.search.patterns.stages import builder_in, climb, score_pattern, size_task, sweep_cost_s
from windscout.search.population.tasks import Candidate, Plan, Stage, Turn

_CONDITIONS = 256  # in one sample
_INNER_SWEEPS = 3
_OFFSETS = 64
_ZOOM = 0.25
_FEWEST_SAMPLES, _MOST_SAMPLES = 50, 400  # of a task; the corners of the box take 32
_SAMPLE_S = 4e-3  # of α-DOGS's own work


@dataclass(frozen=True, eq=False)
class ShapeSearch:
    start_m: Floats
    samples: int
    lattice: list[float]
    near_parent: bool  # search only the part of the box about `lattice`


@dataclass(eq=False)
class ShapeLoss:
    """The loss of a shape x: its bearing, the logarithms of the cell's area and of its aspect, and skew.

    The offset and the points are chosen once for each shape, on the table. Choosing them on the drawn winds
    would flatter the average.
    """

    context: SearchContext
    rng: np.random.Generator
    solved: dict[bytes, tuple[PatternLayout | None, int]] = field(default_factory=dict)

    @property
    def box(self) -> Floats:
        """The limits of x, (4, 2). What the user fixes has equal limits."""
        shapes = builder_in(self.context).shapes
        low, high = shapes.low, shapes.high
        first = low[BEARING] if np.isfinite(low[BEARING]) else 0.0
        cells = shapes.log_cell + np.log([1 / MOST_CROWD, shapes.edge_share])
        is_fixed = (low == high)[[STEP, LANE]].any()
        return np.array(
            [
                (first, min(high[BEARING], first + np.pi)),
                cells.clip(low[STEP] + low[LANE], high[STEP] + high[LANE]),
                (0, 0) if is_fixed else np.clip([-1.2, 1.2], low[STEP] - high[LANE], high[STEP] - low[LANE]),
                np.clip([-np.pi / 6, np.pi / 6], low[SKEW], high[SKEW]),
            ]
        )

    def layout(self, x: Floats) -> tuple[PatternLayout | None, int]:
        """Return the shape's layout; or None, and how many points it lacks."""
        builder = builder_in(self.context)
        if x.tobytes() not in self.solved:
            shape = np.array([x[0], *builder.shapes.sized(x[1], x[2]), x[3]])
            lattices = np.tile(np.append(shape, [0, 0]), (_OFFSETS, 1))
            lattices[:, EAST:] = self.rng.random((_OFFSETS, 2)) @ builder.lattice_of(lattices[0]).steps_m
            counts = builder.shrink(lattices, tries=1)
            q, lacking, layout = lattices[counts.argmax()], builder.shapes.count - int(counts.max()), None
            if lacking <= 0:
                taken = builder.some_points(q, self.rng)
                held = builder.plan._replace(low=q[:4].copy(), high=q[:4].copy())
                climb(self.context, q, taken, _INNER_SWEEPS, 0.01, self.rng, held)
                layout = builder.on_points(q, taken)
            self.solved[x.tobytes()] = layout, max(lacking, 1)
        return self.solved[x.tobytes()]

    def __call__(self, x: Floats, seed: int) -> float:
        objective, (layout, lacking) = self.context.objective, self.layout(x)
        drawn = objective.sampler.draw(_CONDITIONS, np.random.default_rng(seed).random())
        loss = float(objective.loss((layout.xy_m if layout else objective.start_m)[None], *drawn)[0])
        # Worse than the first lattice, and worse with every point that is missing.
        return loss if layout else loss + abs(loss) * (0.05 + lacking / objective.farm.count)


def _plan(context: SearchContext, turn: Turn, rng: np.random.Generator) -> Plan[ShapeSearch]:
    """Search the whole box and the part about a member by turns."""
    assert turn.member.lattice is not None
    sample_s = _SAMPLE_S + _INNER_SWEEPS * sweep_cost_s(context) / 4
    sample_s += context.objective.energy.seconds(_CONDITIONS)
    samples, seconds = size_task(context, turn, sample_s, _FEWEST_SAMPLES, _MOST_SAMPLES)
    near_parent = turn.planned % 2 == 1
    search = ShapeSearch(turn.member.xy_m, samples, turn.member.lattice, near_parent)
    return Plan(search, seconds, turn.member if near_parent else None)


def _search_shapes(context: SearchContext, task: ShapeSearch, rng: np.random.Generator) -> Candidate | None:
    loss, q = ShapeLoss(context, rng), builder_in(context).q_of(Lattice(*task.lattice))
    low, high = loss.box.T
    start = rng.uniform(low, high)
    if task.near_parent:
        bearing = (q[BEARING] - low[0]) % np.pi + low[0]
        start = np.clip([bearing, q[STEP] + q[LANE], q[STEP] - q[LANE], q[SKEW]], low, high)
        reach = _ZOOM * rng.random() * (high - low)
        low, high = np.maximum(low, start - reach), np.minimum(high, start + reach)

    def watch(_: Floats) -> None:
        if context.abort.is_set():
            raise StopIteration

    bounds = list(zip(low, high, strict=True))
    found = alpha_dogs.minimize(
        loss,
        start,
        bounds=bounds,
        callback=watch,
        seed=rng,
        pass_seed=True,
        first_samples=2,
        spread_points=2,
        evaluations=task.samples,
    )
    return score_pattern(context, loss.layout(found.x)[0])


ALPHA_DOGS = Stage("alpha-dogs", ShapeSearch, _plan, _search_shapes)
