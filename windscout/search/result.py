"""What a search found."""

from dataclasses import dataclass
from typing import Any

from windscout.farm.arrays import Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best legal layout of one method."""

    xy_m: Floats  # (n, 2), rounded as it is written
    seconds: float
    evaluations: float
    history: list[dict[str, Any]]  # a row per step; gains are the search's own, over the legal start


@dataclass(frozen=True, eq=False)
class Found:
    """The chosen method's outcome, and SLSQP's where it ran."""

    ours: Outcome
    slsqp: Outcome | None
    seconds: float
    evaluations: float
    notes: tuple[str, ...]
