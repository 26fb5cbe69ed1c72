"""One type of turbine."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats, freeze

CONTROLLER = "controller_dependent_turbine_parameters"  # a key of FLORIS's `power_thrust_table`

ROTOR_GRID = np.array([-0.25, 0.0, 0.25])  # FLORIS's rotor points, in diameters from the hub

NORMAL, OFF = "normal", "off"  # the two modes that every turbine has

_AT_HUB = re.compile(r"(.+) at (\d{1,3}(?:\.\d{1,3})?) m")


def split_hub(name: str) -> tuple[str, float | None]:
    """Return `nrel_5MW` and 140 for `nrel_5MW at 140 m`. Any other name comes back whole."""
    match = _AT_HUB.fullmatch(name)
    return (match[1], float(match[2])) if match else (name, None)


def total_dba(levels_dba: Floats | Sequence[float]) -> float:
    """Return the sum of some levels, such as a sound power's octaves."""
    return float(10 * np.log10(np.sum(10 ** (np.asarray(levels_dba) / 10))))


@dataclass(frozen=True, eq=False)
class Mode:
    """A reduced way to run a turbine, with its own sound power and its own power and thrust table."""

    name: str
    sound_power_dba: Floats  # (8,), in the octaves from 63 Hz
    speed_ms: Floats  # (rows,), strictly rising
    power_w: Floats  # (rows,)
    thrust_coefficient: Floats  # (rows,)
    air_density: float = 1.225  # kg/m³, at which the table holds

    def __post_init__(self) -> None:
        freeze(self, "sound_power_dba", "speed_ms", "power_w", "thrust_coefficient")


@dataclass(frozen=True, eq=False)
class Turbine:
    """Sizes and a power and thrust table, read linearly. Outside the table the turbine stands still.

    `name` is unique within a farm. `floris` holds the FLORIS v4 definition that the turbine came from,
    if any, for what the table cannot say (operation model, tilt, further tables).
    """

    name: str
    rotor_diameter_m: float
    hub_height_m: float
    speed_ms: Floats  # (rows,), strictly rising
    power_w: Floats  # (rows,)
    thrust_coefficient: Floats  # (rows,)
    air_density: float = 1.225  # kg/m³, at which the table holds
    tip_speed_ratio: float = 8.0
    floris: Mapping[str, Any] | None = field(default=None, repr=False)
    surfaces_npz: bytes | None = field(default=None, repr=False)  # the user's `cp_ct_data_file`, whole
    sound_power_dba: Floats | None = None  # (8,), in the octaves from 63 Hz, at the loudest wind speed
    modes: tuple[Mode, ...] = ()  # besides NORMAL and OFF
    iref: float | None = None  # the reference turbulence intensity of its class
    normal_name: str = ""  # what its file calls the normal mode, if anything

    def __post_init__(self) -> None:
        freeze(self, "speed_ms", "power_w", "thrust_coefficient")
        if self.sound_power_dba is not None:
            freeze(self, "sound_power_dba")

    @cached_property
    def by_mode(self) -> Mapping[str, "Turbine"]:
        """The turbine as it runs in each of its modes, with NORMAL first and without OFF."""
        return {NORMAL: self} | {mode.name: self._in_mode(mode) for mode in self.modes}

    def _in_mode(self, mode: Mode) -> "Turbine":
        return replace(
            self,
            name=f"{self.name} {mode.name}",
            speed_ms=mode.speed_ms,
            power_w=mode.power_w,
            thrust_coefficient=mode.thrust_coefficient,
            air_density=mode.air_density,
            floris=None,
            surfaces_npz=None,
            sound_power_dba=mode.sound_power_dba,
            modes=(),
        )

    @property
    def tip_height_m(self) -> float:
        return self.hub_height_m + self.rotor_diameter_m / 2

    @property
    def operation_model(self) -> str:
        """The name of the operation model in FLORIS, which says how the turbine responds to yaw."""
        return str((self.floris or {}).get("operation_model", "cosine-loss"))

    @property
    def running_ms(self) -> tuple[float, float]:
        """The speed below which the turbine makes no power, and that above which it has no thrust either."""
        if (self.floris or {}).get("multi_dimensional_cp_ct"):  # its other tables may reach further
            return 0.0, np.inf
        first = int((self.power_w != 0).argmax())
        last = int(np.flatnonzero((self.power_w != 0) | (self.thrust_coefficient > 1e-4)).max(initial=0))
        before, after = max(first - 1, 0), min(last + 1, len(self.speed_ms) - 1)
        return float(self.speed_ms[before]), float(self.speed_ms[after])

    @cached_property
    def rated_power_w(self) -> float:
        return float(self.power_w.max())

    @property
    def rated_mw(self) -> float:
        """The rating to the kilowatt, by which cables and caps count. A curve may waver above it."""
        return round(self.rated_power_w / 1e6, 3)
