"""What a search found."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from windscout.farm.arrays import Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best legal layout of one method."""

    xy_m: Floats  # (n, 2), rounded as it is written
    seconds: float = 0.0
    evaluations: float = 0.0
    history: list[dict[str, Any]] = field(default_factory=list)  # gains are the search's own, over the start
    lattice: list[float] | None = None  # that a regular layout follows
    stages: list[dict[str, Any]] = field(default_factory=list)  # what each added, as in result.json
    has_stalled: bool = False  # it ended before its time, since more had stopped paying
    runners_up: tuple["Outcome", ...] = ()  # other good layouts, the best first
    free_m: Floats | None = None  # the free layout that was searched beside a regular one
    lineup: tuple[int, ...] | None = None  # where number and types were chosen; `xy_m` is in its order
    variants: tuple["Outcome", ...] = ()  # then also the best for each count and type, the best first
    skipped: tuple[int, ...] = ()  # and the numbers of turbines that the budget left no time for

    def with_stages_of_history(self) -> "Outcome":
        """Add what each stage gained and spent, where the stages ran one after another."""
        gains, work = defaultdict[str, float](float), defaultdict[str, float](float)
        for before, row in pairwise(self.history):
            gains[row["stage"]] += row["best_gain_percent"] - before["best_gain_percent"]
            work[row["stage"]] += row["evaluations"] - before["evaluations"]
        total = sum(work.values()) or 1
        stages = [
            {"name": name, "gain_percent": gains[name], "share_percent": 100 * work[name] / total}
            for name in work
        ]
        return replace(self, stages=stages)


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The chosen method's outcome, and SLSQP's where it ran."""

    best: Outcome
    baseline: Outcome | None
    seconds: float
    evaluations: int
    notes: tuple[str, ...]
