"""The keys of checkpoint.json. They are a stored format: add to them, with a default, and rename none."""

from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, ValidationInfo

from windscout.farm.arrays import Floats


def _read_places(given: Any, info: ValidationInfo) -> Floats:
    """Return a layout (n, 2). The context of a validation is the number of turbines that it must have."""
    xy_m = np.array(given, float).reshape(info.context or -1, 2)
    if not np.isfinite(xy_m).all():
        raise ValueError("a layout is not finite")
    return xy_m


Places = Annotated[Any, PlainValidator(_read_places), PlainSerializer(np.ndarray.tolist)]
LatticeValues = Annotated[list[float], Field(min_length=6, max_length=6)]


class Stored(BaseModel):
    """A part of a checkpoint. It can be made from any value whose attributes have the keys' names."""

    model_config = ConfigDict(frozen=True, from_attributes=True)


class StoredOutcome(Stored):
    xy_m: Places
    seconds: float
    evaluations: float
    history: list[dict[str, str | int | float]]
    lattice: LatticeValues | None = None


class StoredDescent(Stored):
    stage: str
    from_m: Places
    steps: int
    sigma: float
    sigma_end: float
    resumed: bool = False


class StoredCandidate(Stored):
    xy_m: Places
    score: float
    lattice: LatticeValues | None = None


class StoredMember(StoredCandidate):
    number: int
    origin: str
    stalled_s: float


NO_PARENT = -2  # no member has this number


class StoredTask(Stored):
    number: int
    stage: str
    seed: int
    work: int
    xy_m: Places
    sweeps: int = 0
    size: int = 0  # a count or a flag, by the stage
    other_m: Places | None = None
    member: int = NO_PARENT
    score: float = 0.0
    sigma_m: float | None = None
    lattice: LatticeValues | None = None


class StoredPopulation(Stored):
    seed: int
    members: list[StoredMember] = Field(min_length=1)
    best: StoredCandidate
    pending: list[StoredTask]
    planned: int
    planned_s: float
    spent: int
    start_loss: float | None = None
    best_loss: float | None = None
    looked_at: float | None = None
    work: dict[str, int] = {}
    gains: dict[str, float] = {}
    refinements: dict[str, float] = {}


class StoredEvolution(StoredPopulation):
    owed_s: dict[str, float]
    schedule: int = 1
    scouted: float | None = None
    scout_misses: int = 0


class StoredRegular(StoredPopulation):
    method: str
    start_score: float
    free: StoredEvolution
    checked_s: float = 0.0


class StoredVariant(Stored):
    lineup: tuple[int, ...]
    worth: float
    is_legal: bool
    doubt: float
    evolution: StoredEvolution | None = None
    regular: StoredRegular | None = None


class StoredResize(Stored):
    number: int
    work: int
    seed: int
    lineup: tuple[int, ...]
    start_m: Places
    counts: tuple[int, ...]
    sweeps: int
    packs: bool
    lattice: LatticeValues | None


class StoredWithin(Stored):
    """It stands for the next of the tasks that its lineup's population has pending."""

    number: int
    work: int
    lineup: tuple[int, ...]


class StoredPortfolio(Stored):
    seed: int
    variants: list[StoredVariant] = Field(min_length=1)
    start_worth: float
    worth_per_point: float
    evaluation_s: float
    tried: list[tuple[int, ...]]
    misses: list[tuple[tuple[int, ...], int]]
    resizes: list[StoredResize]
    withins: list[StoredWithin]
    planned: int
    planned_s: float
    spent: int
    owed_s: dict[str, float]
    work: dict[str, int]
    gains: dict[str, float]


class StoredSearch(Stored):
    seconds: float
    evaluations: float
    slsqp: StoredOutcome | None
    ours: StoredOutcome | None
    evolution: StoredEvolution | None
    descent: StoredDescent | None
    regular: StoredRegular | None = None
    portfolio: StoredPortfolio | None = None
