"""Which task comes next, and what becomes of its result.

No choice here reads the budget, the clock or the number of workers. A search is thus one endless sequence
per seed, and any run, timed or not, is a first part of it.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from windscout.farm.arrays import Floats
from windscout.search.annealing.context import SearchContext
from windscout.search.local.slsqp import step_seconds
from windscout.search.population.stages import POLISH_STEPS, repair_and_score
from windscout.search.population.tasks import Candidate, Task

_MEMBERS = 10
_FEWEST_PENDING, _MOST_PENDING = 4, 64  # tasks under way; more keep more workers busy, on older news
_LONGEST_S = 6.0  # of a task
_SWEEPS = {
    "anneal": 2000,
    "lattice": 150,
    "infill": 100,
    "reheat": 400,
    "cross": 200,
    "patch": 200,
}  # at most
_FOUNDING = ("anneal", "lattice", "infill")  # stages whose layouts start a line of their own
# Shares of the work: at first, later, and on a farm so large that no task can anneal all of it.
_OPENING_SWEEPS = 6000
_OPENING = {"anneal": 0.45, "lattice": 0.25, "infill": 0.15, "reheat": 0.05, "patch": 0.1}
_LATER = {"anneal": 0.15, "lattice": 0.1, "infill": 0.15, "reheat": 0.15, "patch": 0.35, "cross": 0.1}
_LARGE = {"lattice": 0.04, "infill": 0.06, "reheat": 0.4, "patch": 0.5}
_MODEL_SHARE = 0.1  # for polishing, or for checks of what the table ranks first
_SLOWEST_POLISH_S = 4.0
_ALIKE = 0.002  # of a turbine's wake loss: a difference that is no difference
_PATIENCE_SWEEPS = 800  # of work without gain, after which a member is half as likely to get more


@dataclass
class Member:
    """One line of descent. Its children replace it, not the others, which keeps the population diverse."""

    number: int
    origin: str  # the stage that founded it
    xy_m: Floats
    score: float
    stalled_s: float = 0.0  # work on it since it last got clearly better
    lattice: list[float] | None = None  # that it follows, in a search for a regular layout


def distinct_best(context: SearchContext, members: list[Member]) -> list[Member]:
    """The best few, in order, without those that are most likely the same layout again."""
    distinct: list[Member] = []
    for member in sorted(members, key=lambda member: member.score):
        if distinct and member.score - distinct[-1].score < _alike(context):
            distinct[-1].stalled_s = max(distinct[-1].stalled_s, member.stalled_s)
        else:
            distinct.append(member)
    return distinct[:_MEMBERS]


def _alike(context: SearchContext) -> float:
    return _ALIKE * context.unit_mwh / context.objective.no_wake_mwh


@dataclass
class Evolution:
    """The whole state of a global search."""

    seed: int
    members: list[Member]  # the best first
    best: Candidate  # the answer so far
    start_loss: float | None  # by the user's model; None until it has been asked
    best_loss: float | None
    pending: list[Task] = field(default_factory=list)
    planned: int = 0
    planned_s: float = 0.0
    owed_s: dict[str, float] = field(
        default_factory=dict
    )  # by stage: its share of the work, less what it got
    looked_at: float | None = None  # the last score sent to be polished or checked
    spent: int = 0  # evaluations

    @classmethod
    def first(cls, context: SearchContext, seed: int) -> "Evolution":
        start = Candidate(context.objective.start_m, context.score(context.objective.start_m))
        loss = start.score if context.ranks_by_model else None
        return cls(seed, [Member(-1, "start", start.xy_m, start.score)], start, loss, loss)

    @property
    def gain_percent(self) -> float:
        """By the user's model; never the table's own figure."""
        if self.start_loss is None or self.best_loss is None:
            return 0.0
        return 100 * (self.start_loss - self.best_loss) / (1 - self.start_loss)

    def top_up(self, context: SearchContext) -> None:
        """Plan tasks until as many are pending as the search's age allows."""
        while len(self.pending) < np.clip(self.planned // 12, _FEWEST_PENDING, _MOST_PENDING):
            self.plan(context)

    def plan(self, context: SearchContext) -> Task:
        self.pending.append(self._next(context))
        return self.pending[-1]

    def absorb(self, context: SearchContext, found: Candidate | None) -> None:
        """Take the result of the first pending task."""
        task = self.pending.pop(0)
        self.spent += task.work
        if found is None:
            return
        if task.stage == "check":
            self.start_loss = found.score if self.start_loss is None else self.start_loss
            self.best_loss = found.score
            return
        if task.stage != "polish":
            found = self._admit(context, task, found)
        if found.score < self.best.score:
            self.best = found
            self.best_loss = found.score if context.ranks_by_model else self.best_loss

    def _admit(self, context: SearchContext, task: Task, found: Candidate) -> Candidate:
        parent = next((member for member in self.members if member.number == task.member), None)
        if parent and task.stage == "patch" and parent.score < task.score and found.score < task.score:
            # The parent has moved on meanwhile: both changes may hold together.
            moved = np.linalg.norm(found.xy_m - task.xy_m, axis=1) > np.linalg.norm(
                parent.xy_m - task.xy_m, axis=1
            )
            both = repair_and_score(context, np.where(moved[:, None], found.xy_m, parent.xy_m))
            found = both if both and both.score < found.score else found
        if parent and found.score < parent.score:
            parent.stalled_s *= math.exp(max((found.score - parent.score) / (10 * _alike(context)), -50))
            parent.xy_m, parent.score = found.xy_m, found.score
        elif task.stage in _FOUNDING:
            self.members.append(Member(task.number, task.stage, found.xy_m, found.score))
        self.members = distinct_best(context, self.members)
        return found

    def _next(self, context: SearchContext) -> Task:
        shares = self._shares(context)
        stage = max(shares, key=lambda name: self.owed_s.get(name, 0.0) + 1e-9 * shares[name])
        task, seconds = self._task(context, stage)
        for name, share in shares.items():
            self.owed_s[name] = self.owed_s.get(name, 0.0) + seconds * (
                share / sum(shares.values()) - (name == stage)
            )
        self.planned, self.planned_s = self.planned + 1, self.planned_s + seconds
        return task

    def _shares(self, context: SearchContext) -> dict[str, float]:
        sweep_s = context.move_cost_s * len(context.movable)
        opening = self.planned_s < _OPENING_SWEEPS * sweep_s
        shares = dict(_LARGE if 150 * sweep_s > _LONGEST_S else _OPENING if opening else _LATER)
        if "anneal" in shares:
            promise = max(self._leanings(context).sum() / (0.6 ** np.arange(len(self.members))).sum(), 0.15)
            leading = {member.origin for member in self.members[:4]}
            for name in shares:
                shares[name] *= promise if name not in _FOUNDING else 1 if opening or name in leading else 0.5
        if len(context.unrestricted) < 4:
            shares["lattice"] = shares["infill"] = 0.0
        if len(self.members) < 2:
            shares["cross"] = 0.0
        if self.members[0].score != self.looked_at and self.planned >= _FEWEST_PENDING:
            if not context.ranks_by_model and self.planned_s * _MODEL_SHARE >= context.model_cost_s:
                shares["check"] = _MODEL_SHARE
            elif context.ranks_by_model and self._polish_s(context) <= min(
                _SLOWEST_POLISH_S, self.planned_s / 3
            ):
                shares["polish"] = _MODEL_SHARE
        return {name: share for name, share in shares.items() if share}

    @staticmethod
    def _polish_s(context: SearchContext) -> float:
        return POLISH_STEPS * step_seconds(context.objective, len(context.sample[1]))

    def _task(self, context: SearchContext, stage: str) -> tuple[Task, float]:
        rng, n = np.random.default_rng([self.seed, self.planned, 1]), len(context.movable)
        member, other = self._parents(context, rng)
        sweeps = size = 0
        if stage in ("polish", "check"):
            member, seconds = (
                self.members[0],
                self._polish_s(context) if stage == "polish" else context.model_cost_s,
            )
            if stage == "check" and self.looked_at is None:
                member = Member(-1, "start", context.objective.start_m, 1e9)  # gains are measured from it
            self.looked_at = member.score
        else:
            # Tasks grow with the work done, so that a search is good whenever it is stopped.
            allowed_s = min(max(self.planned_s / 6, 12 * context.move_cost_s * min(n, 50)), _LONGEST_S)
            movers = size = min(n, int(rng.integers(4, 20 if n < 200 else 50))) if stage == "patch" else n
            sweeps = int(np.clip(allowed_s / (context.move_cost_s * movers), 2, _SWEEPS[stage]))
            seconds = (
                sweeps
                * context.move_cost_s
                * (movers + (n / 25 if stage == "patch" and n <= 10 * size else 0))
            )
            if stage in ("lattice", "infill"):
                size = 10 * sweeps
                seconds += size * n * context.trial_cost_s * 1.2
            seconds += context.model_cost_s if context.ranks_by_model else 3 * n * context.trial_cost_s
        work = math.ceil(seconds / context.objective.evaluation_s)
        if stage in ("anneal", "lattice"):
            return Task(
                self.planned, stage, self.seed, work, context.objective.start_m, sweeps, size, member=-2
            ), seconds
        if stage == "infill":
            return Task(self.planned, stage, self.seed, work, member.xy_m, sweeps, size, member=-2), seconds
        member.stalled_s += seconds
        other_m = other.xy_m if stage == "cross" else None
        return Task(
            self.planned,
            stage,
            self.seed,
            work,
            member.xy_m,
            sweeps,
            size,
            other_m,
            member.number,
            member.score,
        ), seconds

    def _leanings(self, context: SearchContext) -> Floats:
        stalled = np.array([member.stalled_s for member in self.members]) / (
            context.move_cost_s * len(context.movable)
        )
        return 0.6 ** np.arange(len(stalled)) / (1 + (stalled / _PATIENCE_SWEEPS) ** 2)

    def _parents(self, context: SearchContext, rng: np.random.Generator) -> tuple[Member, Member]:
        """One drawn with a strong leaning to the best, and any other."""
        large = 150 * context.move_cost_s * len(context.movable) > _LONGEST_S
        leanings = self._leanings(context)
        rank = 0 if large else int(rng.choice(len(leanings), p=leanings / leanings.sum()))
        others = [member for member in self.members if member is not self.members[rank]] or self.members
        return self.members[rank], others[rng.integers(len(others))]
