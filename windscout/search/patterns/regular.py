"""The search for a regular layout, with a free one searched beside it to show what regularity costs.

Like `Evolution`, it is one endless sequence of tasks per seed.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from windscout.search.annealing.context import SearchContext
from windscout.search.kernels.lattice import SHAPES
from windscout.search.patterns.lattice_dogs import CONDITIONS, INNER_SWEEPS
from windscout.search.patterns.stages import STARTS_PER_SWEEP
from windscout.search.population.evolution import Evolution, Member, distinct_best
from windscout.search.population.tasks import Candidate, Task

_FREE_SHARE = 0.25
FIRST_NUMBER = 10**9  # of our own tasks; the free search counts from 0
_PENDING = 8
_CHILDREN = {"grid": "regrid", "rows": "reseat"}
_SWEEPS = {"grid": 40, "regrid": 200, "rows": 200, "reseat": 300, "alpha-dogs": 400}  # at most
_FEWEST_SAMPLES = 50  # of α-DOGS, whose corners take 32
_LONGEST_S = 4.0
_SHAPE_S, _START_S, _DOGS_S = 2e-4, 2e-4, 4e-3  # beside the looks at the table


@dataclass
class Regular:
    """The whole state of such a search."""

    seed: int
    method: str
    members: list[Member]  # the best first
    best: Candidate
    start_score: float
    free: Evolution
    pending: list[Task] = field(default_factory=list)
    planned: int = 0
    planned_s: float = 0.0
    spent: int = 0  # evaluations

    @classmethod
    def first(cls, context: SearchContext, seed: int, method: str) -> "Regular":
        assert context.builder is not None
        free, lattice = Evolution.first(context, seed), list(context.builder.first.lattice)
        start = Candidate(free.best.xy_m, free.best.score, lattice)
        return cls(
            seed,
            method,
            [Member(-1, "start", start.xy_m, start.score, lattice=lattice)],
            start,
            start.score,
            free,
        )

    @property
    def gain_percent(self) -> float:
        return 100 * (self.start_score - self.best.score) / (1 - self.start_score)

    def top_up(self, context: SearchContext) -> None:
        while len(self.pending) < max(_PENDING, min(self.planned // 12, 64)):
            is_frees_turn = self.free.planned_s * (1 - _FREE_SHARE) < self.planned_s * _FREE_SHARE
            self.pending.append(self.free.plan(context) if is_frees_turn else self._next(context))

    def absorb(self, context: SearchContext, found: Candidate | None) -> None:
        """Take the result of the first pending task."""
        task = self.pending.pop(0)
        self.spent += task.work
        if task.number < FIRST_NUMBER:
            self.free.absorb(context, found)
        elif found is not None:
            parent = next((member for member in self.members if member.number == task.member), None)
            if parent is None:
                self.members.append(
                    Member(task.number, task.stage, found.xy_m, found.score, lattice=found.lattice)
                )
            elif found.score < parent.score:
                parent.xy_m, parent.score, parent.lattice = found.xy_m, found.score, found.lattice
            self.members = distinct_best(context, self.members)
            self.best = found if found.score < self.best.score else self.best

    def _next(self, context: SearchContext) -> Task:
        assert context.builder is not None
        rng, n, kind = (
            np.random.default_rng([self.seed, self.planned, 2]),
            len(context.movable),
            context.builder.pattern.kind,
        )
        leanings = 0.7 ** np.arange(len(self.members))
        member = self.members[rng.choice(len(leanings), p=leanings / leanings.sum())]
        is_child = self.planned >= _PENDING and rng.random() < 0.2
        stage = self.method if self.method != "auto" else _CHILDREN[kind] if is_child else kind
        each_s = n * context.move_cost_s + (kind == "grid") * (SHAPES * n * context.trial_cost_s + _SHAPE_S)
        if stage == "alpha-dogs":
            is_child = self.planned % 2 == 1
            each_s = _DOGS_S + INNER_SWEEPS * each_s / 4 + context.objective.energy.seconds(CONDITIONS)
        elif stage == "grid":
            each_s += STARTS_PER_SWEEP * (n * context.trial_cost_s / 2 + _START_S)
        fewest = _FEWEST_SAMPLES if stage == "alpha-dogs" else 2
        sweeps = int(np.clip(min(max(self.planned_s / 6, 0.02), _LONGEST_S) / each_s, fewest, _SWEEPS[stage]))
        seconds = sweeps * each_s + (
            context.model_cost_s if context.ranks_by_model else n * context.trial_cost_s
        )
        # `size` asks the first task for the initial layout's own lattice, and α-DOGS for a part of its box.
        size = int(is_child if stage == "alpha-dogs" else self.planned == 0)
        task = Task(
            FIRST_NUMBER + self.planned,
            stage,
            self.seed,
            math.ceil(seconds / context.objective.evaluation_s),
            member.xy_m,
            sweeps,
            size,
            member=member.number if is_child else -2,
            lattice=member.lattice,
        )
        self.planned, self.planned_s = self.planned + 1, self.planned_s + seconds
        return task
