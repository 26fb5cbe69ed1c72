"""The search for the number and the types of the turbines: which lineup gets work next.

Each lineup that has been reached has a population of its own. Most of the work goes to the places of the best
one and of its rivals. The rest carries layouts from one lineup to the next, so that each gains by what the
others find. Like a population, this reads neither the clock nor the budget.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from windscout.search.population.annealing_stages import LONGEST_S, scoring_cost_s
from windscout.search.population.population import charge_turn, has_room
from windscout.search.population.tasks import Candidate
from windscout.search.sizing.choosing import choose_opening, draw_rival, draw_step
from windscout.search.sizing.contexts import Contexts
from windscout.search.sizing.lineups import Counts, Lineup, Lineups, Row
from windscout.search.sizing.stages import Resize, Resized, Within
from windscout.search.sizing.variant import Variant

# Shares of the work. To open is to try some counts for the first time, and to carry is any later step.
_LEADER, _RIVALS, _OPEN, _CARRY = "leader", "rivals", "open", "carry"
_SHARES = {_OPEN: 1.0, _CARRY: 0.3, _LEADER: 0.5, _RIVALS: 0.2}
_FEWEST_PENDING = 4
_MATURE_TASKS, _MATURE_TASKS_PER_ROW = 600, 40
_PER_ROW = 3  # lineups of one count and the same types
_SWEEPS = 40, 400  # of a change of lineup, the least and the most
_CONTEXT_S, _PATTERN_S, _PACKING_S = 0.03, 0.03, 3.0  # beside its sweeps


@dataclass(kw_only=True)
class Portfolio:
    """The whole state of a search of number and types."""

    seed: int
    variants: list[Variant]  # the best first
    start_worth: float
    worth_per_point: float  # of the gain over the start
    evaluation_s: float  # of the start's turbines; work is counted in these
    tried: set[Counts]
    misses: dict[Counts, int] = field(default_factory=dict)  # tries in which so many turbines found no room
    pending: list[Resize | Within] = field(default_factory=list)
    planned: int = 0
    planned_s: float = 0.0
    spent: int = 0
    owed_s: dict[str, float] = field(default_factory=dict)
    work: dict[str, int] = field(default_factory=dict)  # the evaluations of each stage
    gains: dict[str, float] = field(default_factory=dict)  # and its points of gain

    @classmethod
    def first(cls, contexts: Contexts, seed: int, lineup: Lineup, start: Candidate) -> "Portfolio":
        context = contexts[lineup]
        objective, variant = context.objective, Variant.first(context, seed, lineup, start)
        per_point = (objective.worth(0) - objective.worth(0.01)) * abs(1 - objective.fined_loss(start.score))
        return cls(
            seed=seed,
            variants=[variant],
            start_worth=variant.worth,
            worth_per_point=max(per_point, 1e-300),
            evaluation_s=objective.evaluation_s,
            tried={contexts.lineups.counts_of(lineup)},
        )

    @property
    def best(self) -> Candidate:
        return self.variants[0].population.best

    def gain_percent(self, contexts: Contexts) -> float:
        """Return the gain over the start by the user's model, never by the pair table."""
        return self._points if contexts[self.variants[0].lineup].ranks_by_model else 0.0

    def stages(self, contexts: Contexts) -> list[dict[str, Any]]:
        is_measured, all_work = contexts[self.variants[0].lineup].ranks_by_model, sum(self.work.values())
        return [
            {
                "name": name,
                "gain_percent": self.gains[name] if is_measured else None,
                "share_percent": 100 * work / all_work,
            }
            for name, work in self.work.items()
        ]

    def rescore_if_stale(self, contexts: Contexts) -> None:
        """Score a resumed search again where the release that stored it computed another worth."""
        leader = self.variants[0]
        if math.isclose(contexts[leader.lineup].score(self.best.xy_m), self.best.score, abs_tol=1e-7):
            return
        for variant in self.variants:
            variant.population.rescore_if_stale(contexts[variant.lineup])
            variant.rate(contexts[variant.lineup])
        self._sort()

    def is_mature(self, contexts: Contexts) -> bool:
        """Return whether every count and type has had its turn, and the search is old enough to be judged."""
        leader, lineups = self.variants[0], contexts.lineups
        if not leader.is_legal or self.planned < _MATURE_TASKS + _MATURE_TASKS_PER_ROW * len(lineups.targets):
            return False
        return contexts[leader.lineup].ranks_by_model and not self.untried(lineups)

    def untried(self, lineups: Lineups) -> list[Counts]:
        """List what has had no turn and might have room: unmixed counts, and the steps from the best."""
        leading = lineups.counts_of(self.variants[0].lineup)
        wanted = dict.fromkeys([*lineups.targets, *lineups.steps_from(leading)])
        return [counts for counts in wanted if counts not in self.tried and not self._missed(counts)]

    def list_skipped(self, lineups: Lineups) -> tuple[int, ...]:
        """List the numbers of turbines for which no try has ended, since the budget ran out first."""
        reached = {lineups.row_of(counts)[1] for counts in self._reached(lineups)}
        hopeful = {lineups.row_of(counts)[1] for counts in lineups.targets if not self._missed(counts)}
        return tuple(sorted(hopeful - reached))

    def top_up(self, contexts: Contexts) -> None:
        while has_room(self.pending, self.planned, _FEWEST_PENDING):
            rng = np.random.default_rng([self.seed, self.planned, 4])
            shares = {name: share for name, share in _SHARES.items() if self._can(name, contexts)}
            if not shares:
                return
            turn = max(shares, key=lambda name: self.owed_s.get(name, 0.0))
            task = self._plan(turn, contexts, rng)
            seconds = task.work * self.evaluation_s
            charge_turn(self.owed_s, shares, turn, seconds)
            self.pending.append(task)
            self.planned, self.planned_s = self.planned + 1, self.planned_s + seconds

    def finish_first(self, contexts: Contexts, found: Candidate | None) -> None:
        """Take the first task off the queue, with its result."""
        task, before = self.pending.pop(0), self._points
        if isinstance(task, Within):
            variant = next(variant for variant in self.variants if variant.lineup == task.lineup)
            variant.population.finish_first(contexts[task.lineup], found)
            variant.rate(contexts[task.lineup])
        elif isinstance(found, Resized):
            self._admit(contexts, task, found)
        elif task.counts not in self._reached(contexts.lineups):
            self.misses[task.counts] = self.misses.get(task.counts, 0) + 1
        self._sort()
        self._prune(contexts.lineups)
        self.spent += task.work
        self.work[task.name] = self.work.get(task.name, 0) + task.work
        self.gains[task.name] = self.gains.get(task.name, 0.0) + self._points - before

    @property
    def _points(self) -> float:
        leader = self.variants[0]
        return (leader.worth - self.start_worth) / self.worth_per_point if leader.is_legal else 0.0

    def _sort(self) -> None:
        self.variants.sort(key=lambda variant: (not variant.is_legal, -variant.worth))

    def _admit(self, contexts: Contexts, task: Resize, found: Resized) -> None:
        context, layout = contexts[found.lineup], Candidate(found.xy_m, found.score, found.lattice)
        if variant := next((each for each in self.variants if each.lineup == found.lineup), None):
            variant.population.adopt(context, layout, task.name)
            variant.rate(context)
        else:
            self.variants.append(Variant.first(context, self.seed, found.lineup, layout))
        for counts in [each for each in self.misses if np.less_equal(each, task.counts).all()]:
            del self.misses[counts]  # what has room now proves that fewer have it too
            if counts != task.counts:
                self.tried.discard(counts)

    def _prune(self, lineups: Lineups) -> None:
        """Keep the best few lineups of each row, and any that still have tasks under way."""
        seen: dict[Row, int] = {}
        kept = []
        for variant in self.variants:
            row = lineups.row_of(lineups.counts_of(variant.lineup))
            seen[row] = seen.get(row, 0) + 1
            if seen[row] <= _PER_ROW or variant.population.pending:
                kept.append(variant)
        self.variants = kept

    def _reached(self, lineups: Lineups) -> list[Counts]:
        return [lineups.counts_of(variant.lineup) for variant in self.variants]

    def _missed(self, counts: Counts) -> int:
        """Return how often these counts, or smaller ones, found no room."""
        return sum(number for each, number in self.misses.items() if np.less_equal(each, counts).all())

    def _can(self, turn: str, contexts: Contexts) -> bool:
        lineups = contexts.lineups
        if turn == _OPEN:
            return bool(self.untried(lineups))
        if turn == _CARRY:
            return any(map(lineups.steps_from, self._reached(lineups)))
        workable = self._workable(lineups)
        return len(workable) > 1 if turn == _RIVALS else bool(workable)

    def _workable(self, lineups: Lineups) -> list[Variant]:
        """List the variants in which a turbine can move."""
        max_move = lineups.farm.placement.max_move
        tied = len(lineups.tied) if max_move and not max_move.of(lineups.types[0]) else 0
        return [variant for variant in self.variants if max(variant.lineup[tied:], default=-1) >= 0]

    def _plan(self, turn: str, contexts: Contexts, rng: np.random.Generator) -> Resize | Within:
        lineups = contexts.lineups
        if turn == _OPEN:
            opening = choose_opening(lineups, self.variants, self.tried, self.untried(lineups))
            return self._plan_resize(contexts, *opening)
        if turn == _CARRY:
            return self._plan_resize(contexts, *draw_step(lineups, self.variants, self._missed, rng))
        variant, *rivals = self._workable(lineups)
        if turn == _RIVALS:
            variant = draw_rival(rivals, self.variants[0], rng)
        context = contexts[variant.lineup]
        task = variant.population.plan(context)
        return Within(
            self.planned, self._as_work(task.work * context.objective.evaluation_s), variant.lineup, task
        )

    def _plan_resize(self, contexts: Contexts, parent: Variant, counts: Counts) -> Resize:
        context, layout = contexts[parent.lineup], parent.population.best
        growth = contexts.lineups.row_of(counts)[1] / len(layout.xy_m)
        sweep_s = context.pace.move_s * growth * max(sum(counts), 1)
        sweeps = int(np.clip(self.planned_s / 100 / sweep_s, *_SWEEPS))
        sweeps = min(sweeps, math.ceil(LONGEST_S / sweep_s))
        packs = self.misses.get(counts) == 1 and layout.lattice is None
        packs = packs and not any(isinstance(task, Resize) and task.packs for task in self.pending)
        seconds = sweeps * sweep_s + scoring_cost_s(context) * growth**2 + (_PACKING_S if packs else 0)
        if counts not in self.tried:
            seconds += _CONTEXT_S + (_PATTERN_S if layout.lattice else 0)
        self.tried.add(counts)
        what = parent.lineup, layout.xy_m, counts, sweeps, packs, layout.lattice
        return Resize(self.planned, self._as_work(seconds), self.seed, *what)

    def _as_work(self, seconds: float) -> int:
        return math.ceil(seconds / self.evaluation_s)
