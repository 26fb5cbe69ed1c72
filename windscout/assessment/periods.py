"""The farms that run by day and by night, where turbines leave their normal modes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.farm import Farm
from windscout.farm.layout import DAY, NIGHT, Layout
from windscout.farm.turbine import OFF


@dataclass(frozen=True, eq=False)
class Period:
    """A part of the year in which every turbine keeps one mode."""

    share: float  # of the year
    which: Ints  # the layout's turbines that run
    xy_m: Floats  # their places
    farm: Farm  # of these turbines and the neighbours that run, each with its mode's curves


def has_modes(farm: Farm, layouts: Sequence[Layout]) -> bool:
    """Return whether any turbine of these layouts, or any neighbour, ever leaves its normal mode."""
    return any(layout.is_curtailed for layout in (*layouts, farm.neighbors))


def differs_by_night(farm: Farm, layout: Layout) -> bool:
    return any(day != night for day, night in layout.modes + farm.neighbors.modes)


def periods_of(farm: Farm, layout: Layout) -> list[Period]:
    """Return the day and the night, or the whole year if they are alike. One without energy is left out."""
    shares = farm.limits.noise.period_shares if differs_by_night(farm, layout) else (1.0, 0.0)
    periods = []
    for period in (DAY, NIGHT):
        which = np.flatnonzero([modes[period] != OFF for modes in layout.modes])
        if shares[period] and len(which):
            running = farm.starting_from(layout.running(period))
            running = running.with_placement(neighbors=farm.neighbors.running(period))
            periods.append(Period(shares[period], which, layout.xy_m[which], running))
    return periods
