"""What a search found."""

from dataclasses import dataclass, field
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


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The chosen method's outcome, and SLSQP's where it ran."""

    best: Outcome
    baseline: Outcome | None
    seconds: float
    evaluations: int
    notes: tuple[str, ...]
    free_m: Floats | None = None  # the free layout that was searched beside a regular one
