"""Ratings and limits as whole numbers, so that the router's sums are exact."""

import math
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.cables import LOAD_TOLERANCE_MW, Cabling


@dataclass(frozen=True, eq=False)
class Loads:
    """All loads count in the largest unit that divides every rating."""

    unit_mw: float
    rating: Ints  # (n,); that of a turbine which no cable carries is cut to `per_cable`
    per_cable: int
    most_feeders: Ints  # (substations,)
    most_load: Ints  # (substations,)

    @classmethod
    def of(cls, cabling: Cabling, rated_mw: Floats) -> "Loads":
        rating_kw = np.maximum(np.rint(rated_mw * 1000).astype(np.int64), 1)
        unit_kw = int(np.gcd.reduce(rating_kw))
        rating, unit_mw = rating_kw // unit_kw, unit_kw / 1000

        def count_units(capacity_mw: float) -> int:
            return math.floor(min((capacity_mw + LOAD_TOLERANCE_MW) / unit_mw, rating.sum()))

        per_cable = max(count_units(cabling.largest_mw), 1)
        most_feeders = np.array([int(min(each.max_feeders, len(rating))) for each in cabling.substations])
        most_load = np.array([count_units(each.capacity_mw) for each in cabling.substations])
        return cls(unit_mw, np.minimum(rating, per_cable), per_cable, most_feeders, most_load)

    @property
    def room(self) -> Ints:
        """The most that each substation takes, by both of its limits."""
        return np.minimum(self.most_load, self.most_feeders * self.per_cable)
