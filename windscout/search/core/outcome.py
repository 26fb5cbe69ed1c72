"""What a search found, and what it takes to go on with one."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from windscout.farm.arrays import Floats

if TYPE_CHECKING:
    from windscout.search.local.scout import Descent
    from windscout.search.patterns.regular import Regular
    from windscout.search.population.evolution import Evolution


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best legal layout of one method."""

    xy_m: Floats  # (n, 2), rounded as it is written
    seconds: float = 0.0
    evaluations: float = 0.0
    history: list[dict[str, Any]] = field(default_factory=list)  # gains are the search's own, over the start
    lattice: list[float] | None = None  # that a regular layout follows


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The chosen method's outcome, and SLSQP's where it ran."""

    ours: Outcome
    slsqp: Outcome | None
    seconds: float
    evaluations: int
    notes: tuple[str, ...]
    free: Outcome | None = None  # searched beside a regular layout


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A search at one moment."""

    seconds: float = 0.0
    evaluations: float = 0.0
    slsqp: Outcome | None = None
    ours: Outcome | None = None  # None until the comparison with SLSQP has ended
    evolution: "Evolution | None" = None  # of `auto`
    descent: "Descent | None" = None  # what is left of the one that SCOUT-Nd has under way
    regular: "Regular | None" = None  # in place of `evolution`, for a pattern
