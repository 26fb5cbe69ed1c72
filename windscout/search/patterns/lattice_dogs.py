"""`--method alpha-dogs`: α-DOGS on a lattice's shape, with its wake loss averaged over drawn winds."""

from dataclasses import dataclass, field

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.pattern import Lattice
from windscout.optim import alpha_dogs
from windscout.search.annealing.context import SearchContext
from windscout.search.kernels.lattice import BEARING, EAST, LANE, SKEW, STEP
from windscout.search.patterns.builder import MOST_CROWD, PatternLayout
from windscout.search.patterns.stages import climbed
from windscout.search.population.tasks import Task

CONDITIONS = 256  # in one sample
INNER_SWEEPS = 3
_OFFSETS = 64
_ZOOM = 0.25


@dataclass(eq=False)
class ShapeLoss:
    """Of x: bearing, logarithms of the cell's area and of its aspect, and skew.

    The offset and the points are chosen once for each shape, on the table. Choosing them on the drawn winds
    would flatter the average.
    """

    context: SearchContext
    rng: np.random.Generator
    solved: dict[bytes, tuple[PatternLayout | None, int]] = field(default_factory=dict)

    @property
    def box(self) -> Floats:
        """(4, 2). What the user fixes has equal limits."""
        assert self.context.builder is not None
        shapes = self.context.builder.shapes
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
        """The shape's layout; or None, and how many points it lacks."""
        builder = self.context.builder
        assert builder is not None
        if x.tobytes() not in self.solved:
            shape = np.array([x[0], *builder.shapes.sized(x[1], x[2]), x[3]])
            lattices = np.tile(np.append(shape, [0, 0]), (_OFFSETS, 1))
            lattices[:, EAST:] = self.rng.random((_OFFSETS, 2)) @ builder.lattice_of(lattices[0]).steps_m
            counts = builder.shrunk(lattices, tries=1)
            q, lacking, draft = lattices[counts.argmax()], builder.shapes.count - int(counts.max()), None
            if lacking <= 0:
                taken, held = (
                    builder.some_points(q, self.rng),
                    builder.plan._replace(low=q[:4].copy(), high=q[:4].copy()),
                )
                climbed(self.context, q, taken, INNER_SWEEPS, 0.01, self.rng, held)
                draft = builder.on_points(q, taken)
            self.solved[x.tobytes()] = draft, max(lacking, 1)
        return self.solved[x.tobytes()]

    def __call__(self, x: Floats, seed: int) -> float:
        objective, (draft, lacking) = self.context.objective, self.layout(x)
        drawn = objective.sampler.draw(CONDITIONS, np.random.default_rng(seed).random())
        loss = float(objective.loss((draft.xy_m if draft else objective.start_m)[None], *drawn)[0])
        # Worse than the first lattice, and worse with every point that is missing.
        return loss if draft else loss + abs(loss) * (0.05 + lacking / objective.farm.count)


def by_alpha_dogs(context: SearchContext, task: Task, rng: np.random.Generator) -> PatternLayout | None:
    """One run of `task.sweeps` samples: on the whole box, or with `task.size` on the part about a parent."""
    assert context.builder is not None
    loss, q = ShapeLoss(context, rng), context.builder.q_of(Lattice(*task.lattice or ()))
    low, high = loss.box.T
    start = rng.uniform(low, high)
    if task.size:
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
        evaluations=task.sweeps,
    )
    return loss.layout(found.x)[0]
