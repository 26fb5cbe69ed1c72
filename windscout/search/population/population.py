"""What the searches for a free and for a regular layout share: members, and a queue of tasks.

No choice of theirs reads the budget, the clock or the number of workers. A search is thus one endless
sequence of tasks per seed, and any run, timed or not, is a first part of it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sized
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from windscout.search.annealing.context import SearchContext
from windscout.search.population.tasks import Candidate, Member, Stage, Task, Turn

MODEL_SHARE = 0.1  # of the work, for polishing, or for checks of what the pair table ranks first
START = -1  # the number of the first member
_ADOPTED = -10  # the number of the first member that came from elsewhere; the others count down
_MEMBERS = 10
_MOST_PENDING = 64  # more tasks under way keep more workers busy, but on older news
_ALIKE = 0.002  # of a turbine's wake loss: a difference that is no difference
_NO_SCORE = 1e9


@dataclass(kw_only=True)
class Population(ABC):
    """The whole state of a global search."""

    seed: int
    members: list[Member]  # the best first
    best: Candidate  # the answer so far
    start_loss: float | None = None  # by the user's model; None until it has been asked
    best_loss: float | None = None
    looked_at: float | None = None  # the last score that was sent to be polished or checked
    pending: list[Task] = field(default_factory=list)
    planned: int = 0
    planned_s: float = 0.0
    spent: int = 0  # evaluations
    work: dict[str, int] = field(default_factory=dict)  # the evaluations of each stage
    gains: dict[str, float] = field(default_factory=dict)  # by how much each lowered the first member's score
    refinements: dict[str, float] = field(default_factory=dict)  # what each did for `best` beyond a member

    fewest_pending: ClassVar[int]

    @abstractmethod
    def plan(self, context: SearchContext) -> Task:
        """Queue the next task, and return it."""

    @abstractmethod
    def absorb(self, context: SearchContext, task: Task, found: Candidate | None) -> None:
        """Take the result of the task that was first among the pending."""

    def top_up(self, context: SearchContext) -> None:
        while has_room(self.pending, self.planned, self.fewest_pending):
            self.plan(context)

    def adopt(self, context: SearchContext, found: Candidate, origin: str) -> None:
        """Take a layout that was made elsewhere, if it is better than every member."""
        if found.score < self.members[0].score:
            number = min(_ADOPTED, *(member.number - 1 for member in self.members))
            self.members.append(Member(number, origin, found.xy_m, found.score, lattice=found.lattice))
            self._keep_distinct(context)
        if found.score < self.best.score:
            self.best = found

    def gain_percent(self, context: SearchContext) -> float:
        """Return the gain over the start by the user's model, never by the pair table."""
        if self.start_loss is None or self.best_loss is None:
            return 0.0
        return context.objective.gain_percent(self.best_loss, self.start_loss)

    def rescore_if_stale(self, context: SearchContext) -> None:
        """Score a resumed population again where the release that stored it computed another energy."""
        score = context.score(self.best.xy_m)
        if math.isclose(score, self.best.score, abs_tol=1e-7):
            return
        for member in self.members:
            member.score = context.score(member.xy_m)
        self._keep_distinct(context)
        self.best = replace(self.best, score=score)
        self.start_loss = self.best_loss = self.looked_at = None
        if context.ranks_by_model:
            self.start_loss, self.best_loss = context.start_loss(), score

    def finish_first(self, context: SearchContext, found: Candidate | None) -> None:
        """Take the first task off the queue, with its result."""
        task, before = self.pending.pop(0), self.members[0].score
        name = self._name_of(task)
        self.spent += task.work
        self.work[name] = self.work.get(name, 0) + task.work
        self.absorb(context, task, found)
        has_gain = not context.objective.is_score_of_breach(before)  # a fine is no energy
        self.gains[name] = self.gains.get(name, 0.0) + (before - self.members[0].score if has_gain else 0.0)

    def stages(self, context: SearchContext) -> list[dict[str, Any]]:
        """Return each stage's points of gain and share of the work. Gains by the pair table are not shown.

        A stage that only refines is credited with no more than the answer's lead over the first member.
        """
        lead, refined = self.members[0].score - self.best.score, sum(self.refinements.values())
        start_loss, all_work, rows = self.start_loss, sum(self.work.values()), []
        if start_loss is None:
            start_loss = context.start_loss()
        for name, work in self.work.items():
            gain = self.gains[name] + (lead * self.refinements.get(name, 0) / refined if refined else 0)
            points = 100 * gain / (1 - start_loss) if context.ranks_by_model else None
            rows.append({"name": name, "gain_percent": points, "share_percent": 100 * work / all_work})
        return rows

    def _name_of(self, task: Task) -> str:
        return task.stage.name

    def _plan_task(
        self,
        context: SearchContext,
        stage: Stage[Any],
        members: tuple[Member, Member],
        rng: np.random.Generator,
        first_number: int = 0,
    ) -> tuple[Task, float]:
        """Give a stage its turn. Return its task, and the estimated seconds of it."""
        plan = stage.plan(context, Turn(*members, self.planned, self.planned_s), rng)
        work = math.ceil(plan.seconds / context.objective.evaluation_s)
        parent = None
        if plan.parent is not None:
            parent = plan.parent.number
            plan.parent.stalled_s += plan.seconds
        task = Task(first_number + self.planned, stage, self.seed, work, plan.parameters, parent)
        self.planned += 1
        self.planned_s += plan.seconds
        return task, plan.seconds

    def _member_to_review(self, context: SearchContext) -> Member:
        """Return the member that the user's model is to see next, and note that it was sent."""
        member = self.members[0]
        if self.looked_at is None and not context.ranks_by_model:  # gains are measured from the start
            member = Member(START, "start", context.objective.start_m, _NO_SCORE)
        self.looked_at = member.score
        return member

    def _note_check(self, loss: float) -> None:
        if self.start_loss is None:
            self.start_loss = loss
        self.best_loss = loss

    def _parent_of(self, task: Task) -> Member | None:
        return next((member for member in self.members if member.number == task.parent), None)

    def _keep_distinct(self, context: SearchContext) -> None:
        """Keep the best few members in order, without those that are most likely the same layout again."""
        distinct: list[Member] = []
        for member in sorted(self.members, key=lambda member: member.score):
            if distinct and member.score - distinct[-1].score < least_difference(context):
                distinct[-1].stalled_s = max(distinct[-1].stalled_s, member.stalled_s)
            else:
                distinct.append(member)
        self.members = distinct[:_MEMBERS]


def has_room(pending: Sized, planned: int, fewest: int) -> bool:
    """Return whether a search that has planned so many tasks may have another one pending."""
    return len(pending) < max(fewest, min(planned // 12, _MOST_PENDING))


def charge_turn(owed_s: dict[str, float], shares: Mapping[str, float], turn: str, seconds: float) -> None:
    """Note that one of several takers got so many seconds, of which each was owed its share."""
    for name, share in shares.items():
        got = 1 if name == turn else 0
        owed_s[name] = owed_s.get(name, 0.0) + seconds * (share / sum(shares.values()) - got)


def least_difference(context: SearchContext) -> float:
    """Return the difference in score below which two layouts count as one."""
    return _ALIKE * context.unit_mwh / context.objective.no_wake_mwh
