"""A wind climate, and the conditions in which a farm is evaluated."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from windscout.farm.arrays import Bools, Floats, Ints, freeze
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.scaled_wind import ScaledWind, SpeedUps
from windscout.farm.climate.wind_grid import WindGrid
from windscout.farm.limits import MeasuredAmbient

HOURS_PER_YEAR = 8760


@dataclass(frozen=True, eq=False)
class Conditions:
    """Wind conditions, each with its share of the year. Those of one direction stand together."""

    direction_deg: Floats  # (c,), where the wind comes from, clockwise from grid north
    speed_ms: Floats  # (c,), at `Wind.height_m`
    turbulence: Floats  # (c,)
    weight: Floats  # (c,), in the site's mean climate
    given_bins: bool = False  # the directions are the rose's own, whatever `Wind.direction_step_deg` says

    def __post_init__(self) -> None:
        freeze(self, "direction_deg", "speed_ms", "turbulence", "weight")

    def __len__(self) -> int:
        return len(self.weight)

    def take(self, which: Ints | Bools | slice, weight: Floats | None = None) -> "Conditions":
        """Return some of the conditions, with their own weights or with new ones."""
        return Conditions(
            self.direction_deg[which],
            self.speed_ms[which],
            self.turbulence[which],
            self.weight[which] if weight is None else weight,
            self.given_bins,
        )


@dataclass(frozen=True, eq=False)
class Wind:
    """The climate of a site."""

    rose: Rose  # on the file's own directions, with speeds at `height_m`
    height_m: float  # the hub height of the farm's main turbine
    shear: float = 0.12
    air_density: float = 1.225
    direction_step_deg: float | None = 1.0  # None keeps the rose's own bins
    refine: Literal["smooth", "linear"] = "smooth"
    north_deg: float = 0.0  # the rose's north, clockwise from grid north
    grid: WindGrid | ScaledWind | None = None  # where the climate varies over the site
    ambient: MeasuredAmbient | None = None  # where a series gave the deviations of its speeds

    @cached_property
    def conditions(self) -> Conditions:
        """Every condition of the refined rose."""
        return self.conditions_at(self.direction_step_deg)

    @cached_property
    def given_conditions(self) -> Conditions:
        """The conditions on the rose's own directions."""
        return self.conditions_at(None)

    @cached_property
    def speed_ups(self) -> SpeedUps:
        """What a map of the mean speed does to `conditions`."""
        assert isinstance(self.grid, ScaledWind)
        return self.grid.speed_ups(self.rose, self.direction_step_deg, self.refine)

    @cached_property
    def given_speed_ups(self) -> SpeedUps:
        """What a map of the mean speed does to `given_conditions`."""
        assert isinstance(self.grid, ScaledWind)
        return self.grid.speed_ups(self.rose, None, self.refine)

    def condition(self, direction_deg: float, speed_ms: float) -> Conditions:
        """Return one condition, from a direction by grid north, with the turbulence of the nearest bin."""
        rose = self.conditions
        off_deg = np.abs((rose.direction_deg - direction_deg + 180) % 360 - 180)
        turbulence = rose.turbulence[[(np.abs(rose.speed_ms - speed_ms) + off_deg).argmin()]]
        return Conditions(np.array([direction_deg % 360]), np.array([speed_ms]), turbulence, np.ones(1))

    def with_turbulence_times(self, factor: float) -> "Wind":
        return replace(self, rose=replace(self.rose, turbulence=factor * self.rose.turbulence))

    def conditions_at(self, step_deg: float | None) -> Conditions:
        """Return the conditions that occur, on directions `step_deg` apart; None keeps the rose's own."""
        rose = self.rose if step_deg is None else self.rose.rebinned(step_deg, self.refine)
        d, s = np.nonzero(rose.frequency > 0)
        return Conditions(
            (rose.direction_deg[d] + self.north_deg) % 360,
            rose.speed_ms[s],
            rose.turbulence[d, s],
            rose.frequency[d, s],
            step_deg is None,
        )
