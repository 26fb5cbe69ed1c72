"""The houses at which noise and shadow flicker are assessed."""

from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats, freeze

LIMITS_DBA = (10, 90)  # between which a limit lies


@dataclass(frozen=True, eq=False)
class Houses:
    """Houses in the order of their file. A limit is the house's own, else the farm's, and else infinite."""

    names: tuple[str, ...]  # unique
    xy_m: Floats  # (h, 2)
    limit_dba: Floats  # (2, h), by day and by night

    def __post_init__(self) -> None:
        freeze(self, "xy_m", "limit_dba")

    def __len__(self) -> int:
        return len(self.names)

    @property
    def has_limits(self) -> bool:
        return bool(np.isfinite(self.limit_dba).any())


NO_HOUSES = Houses((), np.zeros((0, 2)), np.zeros((2, 0)))
