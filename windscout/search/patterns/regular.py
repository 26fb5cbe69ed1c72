"""The search for a regular layout, with a free one searched beside it to show what regularity costs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from windscout.search.annealing.context import SearchContext
from windscout.search.patterns.goal_stages import RESHAPE
from windscout.search.patterns.lattice_dogs import ALPHA_DOGS
from windscout.search.patterns.stages import GRID, REGRID, RESEAT, ROWS, builder_in
from windscout.search.population.evolution import FREE_STAGES, Evolution
from windscout.search.population.model_stages import CHECK
from windscout.search.population.population import MODEL_SHARE, START, Population
from windscout.search.population.tasks import Candidate, Member, Stage, Task

FIRST_NUMBER = 10**9  # of the pattern's own tasks; the free search counts from 0
STAGES = {stage.name: stage for stage in (*FREE_STAGES, GRID, REGRID, ROWS, RESEAT, RESHAPE, ALPHA_DOGS)}
_FOUNDER_AND_CHILD = {"grid": (GRID, REGRID), "rows": (ROWS, RESEAT)}
_FREE_SHARE = 0.25
_RESHAPE_SHARE = 0.5  # of the turns, where the pair table knows only a part of goal and limits
_FEWEST_PENDING = 8


@dataclass(kw_only=True)
class Regular(Population):
    """A population of layouts that follow the farm's pattern."""

    start_score: float
    free: Evolution
    only_stage: Stage[Any] | None = None  # takes the place of the pattern's usual stages
    checked_s: float = 0.0  # the work spent on checks by a slow model

    fewest_pending = _FEWEST_PENDING

    @classmethod
    def first(cls, context: SearchContext, seed: int, only_stage: Stage[Any] | None = None) -> "Regular":
        free, lattice = Evolution.first(context, seed), list(builder_in(context).first.lattice)
        start = Candidate(free.best.xy_m, free.best.score, lattice)
        members = [Member(START, "start", start.xy_m, start.score, lattice=lattice)]
        return cls(
            seed=seed,
            members=members,
            best=start,
            start_score=_start_score(context),
            free=free,
            only_stage=only_stage,
        )

    def gain_percent(self, context: SearchContext) -> float:
        if context.ranks_by_model:
            return context.objective.gain_percent(self.best.score, self.start_score)
        return super().gain_percent(context)

    def rescore_if_stale(self, context: SearchContext) -> None:
        super().rescore_if_stale(context)
        self.free.rescore_if_stale(context)
        self.start_score = _start_score(context)

    def plan(self, context: SearchContext) -> Task:
        is_frees_turn = self.free.planned_s * (1 - _FREE_SHARE) < self.planned_s * _FREE_SHARE
        self.pending.append(self.free.plan(context) if is_frees_turn else self._next_task(context))
        return self.pending[-1]

    def absorb(self, context: SearchContext, task: Task, found: Candidate | None) -> None:
        if task.number < FIRST_NUMBER:
            self.free.finish_first(context, found)
        elif found is not None and task.stage is CHECK:
            self._note_check(found.score)
        elif found is not None:
            self._admit(context, task, found)

    def _name_of(self, task: Task) -> str:
        return "free" if task.number < FIRST_NUMBER else task.stage.name

    def _admit(self, context: SearchContext, task: Task, found: Candidate) -> None:
        parent = self._parent_of(task)
        if parent is None:
            founder = Member(task.number, task.stage.name, found.xy_m, found.score, lattice=found.lattice)
            self.members.append(founder)
        elif found.score < parent.score:
            parent.xy_m, parent.score, parent.lattice = found.xy_m, found.score, found.lattice
        self._keep_distinct(context)
        if found.score < self.best.score:
            self.best = found

    def _next_task(self, context: SearchContext) -> Task:
        rng = np.random.default_rng([self.seed, self.planned, 2])
        stage: Stage[Any]
        if self._is_check_due(context):
            stage, member = CHECK, self._member_to_review(context)
            self.checked_s += context.model_cost_s
        else:
            leanings = 0.7 ** np.arange(len(self.members))
            member = self.members[rng.choice(len(leanings), p=leanings / leanings.sum())]
            founder, child = _FOUNDER_AND_CHILD[builder_in(context).pattern.kind]
            is_childs_turn = self.planned >= _FEWEST_PENDING and rng.random() < 0.2
            stage = self.only_stage or (child if is_childs_turn else founder)
            is_partial = context.objective.surrogate.is_partial or context.limits or context.has_links
            if is_partial and rng.random() < _RESHAPE_SHARE:
                stage = RESHAPE
        return self._plan_task(context, stage, (member, member), rng, FIRST_NUMBER)[0]

    def _is_check_due(self, context: SearchContext) -> bool:
        if context.ranks_by_model or self.members[0].score == self.looked_at:
            return False
        return self.checked_s + context.model_cost_s <= MODEL_SHARE * self.planned_s


def _start_score(context: SearchContext) -> float:
    return context.start_loss() if context.ranks_by_model else context.score(context.objective.start_m)
