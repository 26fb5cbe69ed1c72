"""Find the type of turbine that a layout names, at the hub height that it gives.

A type at another hub is a type of its own, named as in `nrel_5MW at 140 m`. So the search and the wake
engines need to know nothing of it, and any file that holds the names of types holds the hubs too.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.turbine import Turbine, split_hub
from windscout.formats.files.wording import choices, fold, quoted

HIGHEST_HUB_M = 1_000

_SAME_SIZE_M = 0.001
_COMPARED_MS = np.arange(0.137, 40, 0.25)  # off the round speeds at which curves have steps


@dataclass(frozen=True)
class TurbineTypes:
    """The types that one layout may name."""

    default: Turbine  # of a turbine that names none
    named: Mapping[str, Turbine]  # by what a layout calls them
    known: dict[str, Turbine] = field(default_factory=dict)  # shared by a farm's layouts; `at_hub` adds to it
    is_default_chosen: bool = False  # the farm file names the type for this very layout

    def __post_init__(self) -> None:
        self.known.update({turbine.name: turbine for turbine in self.named.values()})

    @classmethod
    def of(cls, farm: Farm) -> Self:
        main, in_use = farm.catalogue.main, farm.turbines + farm.neighbors.turbines
        return cls(main, {main.name: main, **farm.catalogue.named}, {each.name: each for each in in_use})

    def find(self, name: str) -> Turbine | None:
        """Return the type of this name, in any case if that leaves no doubt."""
        alike = [turbine for key, turbine in self.named.items() if fold(key) == fold(name)]
        if turbine := self.named.get(name) or (alike[0] if len(alike) == 1 else None):
            return turbine
        kind, hub_m = split_hub(name)
        if hub_m and (turbine := self.named.get(kind)) and hub_m > turbine.rotor_diameter_m / 2:
            return self.at_hub(turbine, hub_m)
        return None

    def explain_unknown(self, name: str) -> tuple[str, str]:
        """Return the cause and the remedy for a name that `find` does not know."""
        remedy = f"{choices(name, self.named)} Others go under `turbine_types`."
        return f"{quoted(name)} is not a turbine type of this farm", remedy

    def at_hub(self, turbine: Turbine, hub_m: float) -> Turbine:
        """Return the same machine with its hub at this height, to the millimetre."""
        for same in (turbine, kind := self.kind_of(turbine)):
            if abs(same.hub_height_m - hub_m) < _SAME_SIZE_M:
                return same
        hub_m = round(hub_m, 3)
        name = f"{kind.name} at {hub_m:g} m"
        if name not in self.known:
            floris = kind.floris and {**kind.floris, "turbine_type": name, "hub_height": hub_m}
            self.known[name] = replace(kind, name=name, hub_height_m=hub_m, floris=floris)
        return self.known[name]

    def kind_of(self, turbine: Turbine) -> Turbine:
        """Return the type from which `at_hub` made this one, or else the turbine itself."""
        kind = self.known.get(split_hub(turbine.name)[0], turbine)
        return kind if kind is turbine or is_same_machine(kind, turbine) else turbine


def is_same_machine(one: Turbine, other: Turbine) -> bool:
    """Return whether two types differ in no more than their names and hubs."""
    (power_w, thrust), (other_w, other_thrust) = _sample_curves(one), _sample_curves(other)
    return (
        abs(one.rotor_diameter_m - other.rotor_diameter_m) < _SAME_SIZE_M
        and one.operation_model == other.operation_model
        and np.allclose(power_w, other_w, atol=1e-4 * one.rated_power_w)
        and np.allclose(thrust[power_w > 0], other_thrust[power_w > 0], atol=1e-3)
    )


def _sample_curves(turbine: Turbine) -> tuple[Floats, Floats]:
    """Return power, at the standard air density, and thrust, at speeds that are the same for every type."""
    standard_ms = turbine.speed_ms * np.cbrt(turbine.air_density / 1.225)
    return (
        np.interp(_COMPARED_MS, standard_ms, turbine.power_w, left=0, right=0),
        np.interp(_COMPARED_MS, turbine.speed_ms, turbine.thrust_coefficient),
    )
