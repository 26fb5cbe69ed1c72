"""The search for a free layout: which stage comes next, and what becomes of its result."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from windscout.farm.arrays import Floats
from windscout.search.annealing.context import SearchContext
from windscout.search.population.annealing_stages import ANNEAL, CROSS, LONGEST_S, PATCH, REHEAT
from windscout.search.population.gliding_stages import FLOW, HOP, SETTLE, SIFT, SPLICE
from windscout.search.population.goal_stages import WALK
from windscout.search.population.lattice_stages import INFILL, LATTICE
from windscout.search.population.model_stages import CHECK, POLISH, polish_cost_s
from windscout.search.population.population import (
    MODEL_SHARE,
    START,
    Population,
    charge_turn,
    least_difference,
)
from windscout.search.population.scout_stage import MF_SCOUT, least_scout_cost_s
from windscout.search.population.tasks import Candidate, Member, Stage, Task


class _Shares(NamedTuple):
    """A stage's shares of the work."""

    opening: float
    later: float
    large: float  # on a farm so large that no task can anneal all of it
    founds: bool = False  # its layouts start a line of their own


# The order breaks ties, so it is part of what a seed gives.
_SCHEDULE: dict[Stage[Any], _Shares] = {
    ANNEAL: _Shares(0.15, 0.12, 0, founds=True),
    LATTICE: _Shares(0.08, 0.08, 0.1, founds=True),
    INFILL: _Shares(0.04, 0.06, 0, founds=True),
    REHEAT: _Shares(0.02, 0.06, 0.05),
    PATCH: _Shares(0.04, 0.15, 0.05),
    CROSS: _Shares(0, 0.05, 0),
    FLOW: _Shares(0.12, 0.06, 0, founds=True),
    SIFT: _Shares(0.37, 0.22, 0.55, founds=True),
    SETTLE: _Shares(0.03, 0.06, 0.25),
    HOP: _Shares(0.15, 0.22, 0),
    SPLICE: _Shares(0, 0.12, 0),
}
FREE_STAGES: tuple[Stage[Any], ...] = (*_SCHEDULE, CHECK, POLISH, MF_SCOUT, WALK)
# Any change of the stages changes what a seed gives, so a resumed search keeps the number of its schedule.
SCHEDULE = 2  # 1 has neither mf-scout nor the stages that glide
_SCOUT_SHARES = 0.03, 0.25  # while the members improve, and once they have all stalled
_ANSWER = -3  # stands for `best` as the parent of a task
_WALK_SHARE = 5.0  # beside the schedule's 1, where the pair table knows only a part of goal and limits
_BLIND_WORTH = 0.25  # of gliding, where it cannot see the limits
_FEWEST_PENDING = 4
_OPENING_SWEEPS = 6000
_SLOWEST_POLISH_S = 4.0
_PATIENCE_SWEEPS = 800  # of work without gain, after which a member is half as likely to get more


@dataclass(kw_only=True)
class Evolution(Population):
    """A population of free layouts, on which the stages take turns by their shares of the work."""

    owed_s: dict[str, float] = field(default_factory=dict)  # by stage: its share, less what it got
    schedule: int
    scouted: float | None = None  # the score of the member from which mf-scout last set out
    scout_misses: int = 0  # its tasks in a row that gained next to nothing

    fewest_pending = _FEWEST_PENDING

    @classmethod
    def first(cls, context: SearchContext, seed: int, start: Candidate | None = None) -> "Evolution":
        start = start or Candidate(context.objective.start_m, context.score(context.objective.start_m))
        losses = (context.start_loss(), start.score) if context.ranks_by_model else (None, None)
        members = [Member(START, "start", start.xy_m, start.score)]
        return cls(
            seed=seed,
            members=members,
            best=start,
            start_loss=losses[0],
            best_loss=losses[1],
            schedule=SCHEDULE,
        )

    def plan(self, context: SearchContext) -> Task:
        """Queue a task of the stage that is owed the most work, and return it."""
        shares = self._shares(context)
        stage = max(shares, key=lambda each: self.owed_s.get(each.name, 0.0) + 1e-9 * shares[each])
        rng = np.random.default_rng([self.seed, self.planned, 1])
        member, other = self._draw_members(context, rng)
        if stage in (CHECK, POLISH):
            member = self._member_to_review(context)
        elif stage is MF_SCOUT and not context.objective.surrogate.is_partial:
            member = self._member_to_scout()
        task, seconds = self._plan_task(context, stage, (member, other), rng)
        charge_turn(self.owed_s, {each.name: share for each, share in shares.items()}, stage.name, seconds)
        self.pending.append(task)
        return task

    def absorb(self, context: SearchContext, task: Task, found: Candidate | None) -> None:
        if found is None:
            return
        if task.stage is CHECK:
            self._note_check(found.score)
            return
        is_partial = context.objective.surrogate.is_partial  # then annealing follows the whole goal too
        if task.stage is MF_SCOUT:
            parent = self._parent_of(task) if is_partial else None
            has_paid = found.score < (parent or self.best).score - least_difference(context) / 10
            self.scout_misses = 0 if has_paid else self.scout_misses + 1
        is_refined = task.stage is POLISH or (task.stage is MF_SCOUT and not is_partial)
        if not is_refined:  # a refined layout would outrank all that annealing makes of it
            found = self._admit(context, task, found)
        if found.score < self.best.score:
            self._note_refinement(task, found, is_refined)
            self.best = found
            if context.ranks_by_model:
                self.best_loss = found.score

    def _member_to_scout(self) -> Member:
        """Return the first member if mf-scout has not had it yet, and else the answer so far."""
        if self.members[0].score == self.scouted:
            return Member(_ANSWER, "answer", self.best.xy_m, self.best.score)
        self.scouted = self.members[0].score
        return Member(self.members[0].number, "first", self.members[0].xy_m, self.scouted)

    def _note_refinement(self, task: Task, found: Candidate, is_refined: bool) -> None:
        name = task.stage.name
        if task.parent == _ANSWER:
            self.refinements[name] = self.refinements.get(name, 0.0) + self.best.score - found.score
        else:
            self.refinements = {name: self.members[0].score - found.score} if is_refined else {}

    def _admit(self, context: SearchContext, task: Task, found: Candidate) -> Candidate:
        """Let a layout replace its parent or found a line. Return it, merged with the parent's own gains."""
        parent = self._parent_of(task)
        if parent and task.stage.merge:
            found = task.stage.merge(context, task.parameters, found, parent)
        if parent and found.score < parent.score:
            progress = (parent.score - found.score) / (10 * least_difference(context))
            parent.stalled_s *= math.exp(-min(progress, 50))
            parent.xy_m, parent.score = found.xy_m, found.score
        elif task.parent is None:
            self.members.append(Member(task.number, task.stage.name, found.xy_m, found.score))
        self._keep_distinct(context)
        return found

    def _shares(self, context: SearchContext) -> dict[Stage[Any], float]:
        if _is_large(context):
            shares = {stage: row.large for stage, row in _SCHEDULE.items()}
        else:
            shares = self._adapted_shares(context)
        for stage in (FLOW, SIFT, SETTLE, HOP, SPLICE):
            shares[stage] *= self._worth_of_gliding(context)
        if len(context.unrestricted) < 4:
            shares[LATTICE] = shares[INFILL] = shares[SIFT] = 0.0
        if context.objective.surrogate.is_partial:
            shares[WALK] = _WALK_SHARE
        if len(self.members) < 2:
            shares[CROSS] = shares[SPLICE] = 0.0
        if self.members[0].score != self.looked_at and self.planned >= _FEWEST_PENDING:
            if not context.ranks_by_model:
                if self.planned_s * MODEL_SHARE >= context.model_cost_s:
                    shares[CHECK] = MODEL_SHARE
            elif polish_cost_s(context) <= min(_SLOWEST_POLISH_S, self.planned_s / 3):
                shares[POLISH] = MODEL_SHARE
        shares[MF_SCOUT] = self._scout_share(context) * max(sum(shares.values()), 1)
        return {stage: share for stage, share in shares.items() if share}

    def _worth_of_gliding(self, context: SearchContext) -> float:
        """Return the share of the turbines that may move, since each step of gliding reads all pairs.

        The first tasks do not glide: they must be brief enough for the smallest budget.
        """
        if self.schedule < 2 or self.planned < _FEWEST_PENDING:
            return 0.0
        worth = _BLIND_WORTH if context.has_house_limits else 1.0
        return worth * len(context.movable) / len(context.table.kind)

    def _scout_share(self, context: SearchContext) -> float:
        """Return a share that grows as annealing stalls, and dwindles while mf-scout finds nothing either."""
        if self.schedule < 2 or not context.ranks_by_model or self.planned < _FEWEST_PENDING:
            return 0.0
        if context.limits:  # a good layout lies on them, and a descent would step across
            return 0.0
        if least_scout_cost_s(context) > min(LONGEST_S, self.planned_s / 6):
            return 0.0
        least, most = _SCOUT_SHARES
        return (most - (most - least) * self._promise(context)) / (1 + self.scout_misses)

    def _promise(self, context: SearchContext) -> float:
        """Return 1 while every member still improves, and less the longer they have stalled."""
        return max(self._leanings(context).sum() / (0.6 ** np.arange(len(self.members))).sum(), 0.15)

    def _adapted_shares(self, context: SearchContext) -> dict[Stage[Any], float]:
        """Return shares that give less to stalled members, and more to stages that founded the best."""
        is_opening = self.planned_s < _OPENING_SWEEPS * _sweep_cost_s(context)
        promise = self._promise(context)
        leading = [member.origin for member in self.members[:4]]
        shares = {}
        for stage, row in _SCHEDULE.items():
            shares[stage] = row.opening if is_opening else row.later
            if not row.founds:
                shares[stage] *= promise
            elif not is_opening:
                shares[stage] *= 0.4 + 0.6 * leading.count(stage.name)
        return shares

    def _leanings(self, context: SearchContext) -> Floats:
        """Return each member's weight in a draw, which falls with its rank and the longer it has stalled."""
        stalled_sweeps = np.array([member.stalled_s for member in self.members]) / _sweep_cost_s(context)
        return 0.6 ** np.arange(len(self.members)) / (1 + (stalled_sweeps / _PATIENCE_SWEEPS) ** 2)

    def _draw_members(self, context: SearchContext, rng: np.random.Generator) -> tuple[Member, Member]:
        """Draw one member with a strong leaning to the best, and any other."""
        member, leanings = self.members[0], self._leanings(context)
        if not _is_large(context):
            member = self.members[rng.choice(len(leanings), p=leanings / leanings.sum())]
        others = [other for other in self.members if other is not member] or self.members
        return member, others[rng.integers(len(others))]


def _sweep_cost_s(context: SearchContext) -> float:
    return context.pace.move_s * len(context.movable)


def _is_large(context: SearchContext) -> bool:
    return 150 * _sweep_cost_s(context) > LONGEST_S
