"""Packs the samples of the gradient's terms into one batch per level, and reads the batches' values.

Term m compares levels m and m - 1 on samples of its own. So level m's batch holds the samples of
term m, then those of term m + 1; the top level's holds mu in their place, when it is needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from windscout.optim._checks import Floats, floats


@dataclass(frozen=True, eq=False)
class Batch:
    """Points to evaluate at one level of fidelity.

    Attributes:
        level: 0 is the lowest fidelity.
        x: The points, (s, d), all within the bounds. Read-only.
        seed: The same for all batches of one step. Seed the function's noise with it, so that it cancels.
    """

    level: int
    x: Floats
    seed: int


def pack(points: Sequence[Floats], mu: Floats | None, seed: int) -> list[Batch]:
    """Build the batches from each term's (s, d) points. A level with nothing to evaluate gets none."""
    tails = [*points[1:], points[0][:0] if mu is None else mu[None]]
    batches = []
    for level, parts in enumerate(zip(points, tails, strict=True)):
        x = np.concatenate(parts)
        x.flags.writeable = False
        if len(x):
            batches.append(Batch(level, x, seed))
    return batches


def read_values(batches: list[Batch], objectives: Any, constraints: Any, m: int | None) -> dict[int, Floats]:
    """Return each level's objective and constraints as (s, 1 + m). `m` is None until the first answer."""
    objectives = _per_batch("objectives", objectives, batches)
    constraints = [None] * len(batches) if constraints is None else constraints
    constraints = _per_batch("constraints", constraints, batches)
    values = {}
    for batch, told_f, told_c in zip(batches, objectives, constraints, strict=True):
        s, where = len(batch.x), f"of level {batch.level}"
        f = floats(f"The objectives {where}", told_f)
        if f.shape not in ((s,), (s, 1)):
            raise ValueError(f"The objectives {where} must have shape ({s},), not {f.shape}.")
        c = np.empty((s, 0)) if told_c is None else floats(f"The constraints {where}", told_c)
        if c.ndim not in (1, 2) or len(c) != s:
            raise ValueError(f"The constraints {where} must have shape ({s}, m), not {c.shape}.")
        table = np.column_stack((f, c))
        if m not in (None, table.shape[1] - 1):
            raise ValueError(f"There are {table.shape[1] - 1} constraints {where}, where there were {m}.")
        m = table.shape[1] - 1
        values[batch.level] = table
    return values


def _per_batch(name: str, told: Any, batches: list[Batch]) -> list[Any]:
    try:
        arrays = list(told)
    except TypeError:
        arrays = []
    if len(arrays) != len(batches):
        raise ValueError(f"{name} must be a list of {len(batches)} array(s), one for each batch of ask().")
    return arrays
