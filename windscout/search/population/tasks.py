"""A piece of a global search's work, and what comes of it."""

from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats


@dataclass(frozen=True, eq=False)
class Task:
    """One piece of work."""

    number: int
    stage: str  # a move, or polish or check
    seed: int
    work: int  # evaluations
    xy_m: Floats  # what it starts from
    sweeps: int = 0
    size: int = 0  # turbines in a patch, or lattices to score
    other_m: Floats | None = None  # the second layout of a cross
    member: int = -1  # whose layout `xy_m` is
    score: float = 0.0  # of `xy_m`
    lattice: list[float] | None = None  # the `Lattice` that `xy_m` follows


@dataclass(frozen=True, eq=False)
class Candidate:
    """A legal layout, and its loss."""

    xy_m: Floats
    score: float
    lattice: list[float] | None = None


def log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return float(low * (high / low) ** rng.random())
