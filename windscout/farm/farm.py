"""All that a farm file says."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from textwrap import shorten
from typing import Any

import numpy as np

from windscout.farm.climate.speed_bins import fit_speed_bins
from windscout.farm.climate.wind import Conditions, Wind
from windscout.farm.costs import ENERGY, Costs
from windscout.farm.layout import NO_TURBINES, Layout, default_names
from windscout.farm.lengths import Length
from windscout.farm.limits import Limits
from windscout.farm.pattern import Pattern
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.farm.uncertainty import Uncertainty

IEA37 = "iea37"  # the one wake model that FLORIS lacks
METHODS = ("auto", "scout", "mf-scout", "slsqp", "alpha-dogs")  # search/methods.py defines them


@dataclass(frozen=True, eq=False)
class WakeModel:
    """A wake model, as the `wake` and `solver` sections of a FLORIS v4 input."""

    name: str  # as the user chose it: gch, jensen, ..., or a file's name
    wake: Mapping[str, Any] = field(repr=False)
    solver: Mapping[str, Any] = field(repr=False)
    veer_deg: float = 0.0

    @property
    def velocity_model(self) -> str | None:
        return self.wake.get("model_strings", {}).get("velocity_model")


@dataclass(frozen=True)
class SearchSettings:
    """How the farm file asks for the search to be run."""

    method: str = "auto"
    time_s: float = 60.0
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)  # as typed; the search checks them
    option_lines: Mapping[str, int] = field(default_factory=dict)  # in the farm file, for its messages
    is_time_given: bool = False  # if not, `time_s` is only the most that a search takes


@dataclass(frozen=True, eq=False)
class WakeSettings:
    """The wake model that gives the energy, and the cheap one that may guide a search."""

    model: WakeModel
    low_fidelity: WakeModel
    low_fidelity_step_deg: float | None = None  # None keeps the directions; `paper` merges them in threes


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The types of turbine that the farm file offers."""

    main: Turbine  # the type of every turbine that names no other
    named: Mapping[str, Turbine] = field(default_factory=dict)  # `turbine_types`


@dataclass(frozen=True, eq=False)
class Sizing:
    """What a search may choose of the number and the types of the turbines."""

    least: int  # turbines, with those that are locked or pinned
    most: int
    max_capacity_mw: float = math.inf
    # For every turbine that is neither locked nor pinned. Without any, the initial turbines keep their types,
    # and those that are added are of the main one.
    types: tuple[Turbine, ...] = ()
    mixes_types: bool = False

    @property
    def first_type(self) -> Turbine | None:
        """The type of a start that is made: the first of which the least number keeps the cap."""
        return next((t for t in self.types if self.least * t.rated_mw <= self.max_capacity_mw + 1e-9), None)


@dataclass(frozen=True, eq=False)
class Placement:
    """How many turbines are to be placed, where they start, and how they may move."""

    count: int  # without the neighbours
    initial: Layout | None = None  # None where a start has to be made
    locked: frozenset[str] = frozenset()  # names in `initial` of turbines that stand already
    pinned: frozenset[str] = frozenset()  # of those that stay, and must be legal there
    max_move: Length | None = None  # from `initial`
    neighbors: Layout = NO_TURBINES
    pattern: Pattern | None = None  # None for a free layout
    round_to_m: float | None = None  # the coordinates of a turbine that was placed are multiples of it
    sizing: Sizing | None = None  # None where `count` and the types are settled
    added: frozenset[str] = frozenset()  # names in `initial` that a search added, free of `max_move`

    @property
    def staying(self) -> frozenset[str]:
        """The names of the turbines that may not move."""
        return self.locked | self.pinned


@dataclass(frozen=True, eq=False)
class Finance:
    """What lies between the energy after wakes and the money that a lender counts on."""

    losses: Mapping[str, float] = field(default_factory=dict)  # in percent, after wakes
    uncertainty: Uncertainty | None = None
    costs: Costs | None = None  # None unless the turbines' price, the rate and the years are all given
    objective: str = ENERGY  # LCOE comes with costs, and NPV with a price above the running cost of a MWh too

    @property
    def currency(self) -> str:
        """The user's label for money, which may be empty."""
        return self.costs.currency if self.costs else ""

    @property
    def net_share(self) -> float:
        """The share of the energy after wakes that the losses leave."""
        return math.prod(1 - percent / 100 for percent in self.losses.values())


@dataclass(frozen=True, eq=False)
class Origin:
    """The files that a farm was read from, and what their readers had to say."""

    path: Path | None = None  # of the farm file
    sources: tuple[Path, ...] = ()  # every file that was read
    checksums: tuple[str, ...] = ()  # the SHA-256 that each of them had then
    warnings: tuple[str, ...] = ()
    readings: tuple[Mapping[str, Any], ...] = ()  # what each file held, for `windscout check`
    left_out: tuple[Mapping[str, Any], ...] = ()  # the rows, columns and keys that were not used
    flags: Mapping[str, str] = field(default_factory=dict)  # those that stood for keys, such as --turbines


@dataclass(frozen=True, eq=False)
class Farm:
    """A site, its wind and the turbines to place on it. Made by `windscout.load`."""

    name: str
    catalogue: Catalogue
    wind: Wind
    site: Site
    placement: Placement
    wake: WakeSettings
    finance: Finance = field(default_factory=Finance)
    search: SearchSettings = field(default_factory=SearchSettings)
    origin: Origin = field(default_factory=Origin)
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        if self.wind.rose.class_ms is not None:
            object.__setattr__(self, "wind", fit_speed_bins(self.wind, self.turbines))

    def __repr__(self) -> str:
        types = ", ".join(f"{count} × {turbine.name}" for turbine, count in Counter(self.turbines).items())
        width_m, height_m = np.ptp(self.site.outline.bounds_m, axis=0)
        system = f" in {self.site.crs}" if self.site.crs else ""
        return (
            f"<Farm {self.name!r}\n"
            f"  turbines: {shorten(types, 90, placeholder=' ...')}\n"
            f"  site: {width_m:,.0f} × {height_m:,.0f} m{system}\n"
            f"  wakes: {self.wake.model.name}, in {len(self.conditions):,} conditions>"
        )

    @property
    def count(self) -> int:
        return self.placement.count

    @property
    def initial(self) -> Layout | None:
        return self.placement.initial

    @property
    def neighbors(self) -> Layout:
        return self.placement.neighbors

    @property
    def names(self) -> tuple[str, ...]:
        return default_names(self.count) if self.initial is None else self.initial.names

    @property
    def turbines(self) -> tuple[Turbine, ...]:
        """The type of each of the farm's own turbines."""
        first = self.placement.sizing.first_type if self.placement.sizing else None
        return (first or self.catalogue.main,) * self.count if self.initial is None else self.initial.turbines

    @cached_property
    def conditions(self) -> Conditions:
        """The conditions on which energy is optimized and reported."""
        return self._productive(self.wind.conditions)

    @cached_property
    def given_conditions(self) -> Conditions:
        """The conditions on the rose's own directions, before they are refined."""
        return self._productive(self.wind.given_conditions)

    def _productive(self, conditions: Conditions) -> Conditions:
        """Leave out the calms and storms in which every turbine stands still."""
        running = np.zeros(len(conditions), bool)
        for turbine in dict.fromkeys(self.turbines + self.neighbors.turbines):
            hub_ms = conditions.speed_ms * (turbine.hub_height_m / self.wind.height_m) ** self.wind.shear
            density = np.cbrt(self.wind.air_density / turbine.air_density)
            margin = 1.01 + self.wind.shear**2  # for the mean over a sheared rotor
            low_ms, high_ms = turbine.running_ms
            running |= (hub_ms * density * margin >= low_ms) & (hub_ms * min(density, 1) / margin <= high_ms)
        return conditions.take(running)

    def with_wind(self, **changes: Any) -> "Farm":
        return replace(self, wind=replace(self.wind, **changes))

    def with_placement(self, **changes: Any) -> "Farm":
        return replace(self, placement=replace(self.placement, **changes))

    def with_wake(self, **changes: Any) -> "Farm":
        return replace(self, wake=replace(self.wake, **changes))

    def starting_from(self, layout: Layout) -> "Farm":
        """Return the farm with another set of turbines."""
        locked, pinned = self.placement.locked & set(layout.names), self.placement.pinned & set(layout.names)
        return self.with_placement(initial=layout, count=len(layout), locked=locked, pinned=pinned)

    def with_bins_for(self, layout: Layout) -> "Farm":
        """Return the farm with speed bins that fit another set of turbines."""
        return replace(self, wind=fit_speed_bins(self.wind, layout.turbines))
