"""A stage of the global search, one piece of its work, and what comes of that."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from windscout.farm.arrays import Floats
from windscout.search.annealing.context import SearchContext

P = TypeVar("P")


@dataclass(frozen=True, eq=False)
class Candidate:
    """A legal layout, and its loss."""

    xy_m: Floats
    score: float
    lattice: list[float] | None = None


@dataclass(eq=False)
class Member:
    """One line of descent. Its children replace it, not the others, which keeps the population diverse."""

    number: int
    origin: str  # the stage that founded it
    xy_m: Floats
    score: float
    stalled_s: float = 0.0  # work on it since it last got clearly better
    lattice: list[float] | None = None  # that it follows, in a search for a regular layout


@dataclass(frozen=True, eq=False)
class Turn:
    """What a stage is told of the population when its turn comes."""

    member: Member  # the one to work on
    other: Member  # another, where there is one
    planned: int  # how many tasks came before
    planned_s: float  # and their estimated seconds


@dataclass(frozen=True, eq=False)
class Plan(Generic[P]):
    """What a stage wants to do in its turn."""

    parameters: P
    seconds: float  # by a formula, so that no choice depends on a clock
    parent: Member | None = None  # whom the result may replace; None founds a line of its own


@dataclass(frozen=True, eq=False)
class Stage(Generic[P]):
    """One way to make a layout. Its functions are pure, and have names, so that they can be pickled."""

    name: str  # stored in checkpoints and histories
    parameters: type[P]  # a dataclass, whose fields formats/run/snapshots.py stores
    plan: Callable[[SearchContext, Turn, np.random.Generator], Plan[P]]
    run: Callable[[SearchContext, P, np.random.Generator], Candidate | None]  # None: nothing legal was found
    # Joins the result with what the parent has gained while the task ran.
    merge: Callable[[SearchContext, P, Candidate, Member], Candidate] | None = None


class Work(Protocol):
    """One piece of a search, which any worker can do, given the search's context."""

    @property
    def number(self) -> int: ...

    @property
    def work(self) -> int:
        """The evaluations that it counts for."""

    @property
    def name(self) -> str:
        """The name of its stage."""

    def run(self, context: Any, /) -> Candidate | None: ...


@dataclass(frozen=True, eq=False)
class Task:
    """The work of one stage on a farm whose turbines are settled."""

    number: int
    stage: Stage[Any]
    seed: int
    work: int  # evaluations
    parameters: Any
    parent: int | None = None  # the number of the member that the result may replace

    @property
    def name(self) -> str:
        return self.stage.name

    def run(self, context: SearchContext) -> Candidate | None:
        return self.stage.run(context, self.parameters, np.random.default_rng([self.seed, self.number]))
