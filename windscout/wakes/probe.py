"""Measures single wakes, and how they meet, in whichever wake model a farm uses."""

from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm
from windscout.farm.turbine import Turbine
from windscout.wakes.engine import WakeEngine, fastest_engine
from windscout.wakes.kernels.pairs import SQUARES, STRONGEST, SUM

TYPICAL_DIAMETERS = 7  # between two turbines in a row
_ASIDE = 300  # diameters, at which a turbine is out of every wake

Inflow = tuple[Floats, Floats]  # speeds in m/s, and turbulence intensities


def _gauge(like: Turbine) -> Turbine:
    """Return a rotor of a type's size that has no wake, and whose power is in proportion to its speed."""
    line, no_thrust = np.array([0.0, 200.0]), np.full(2, 1e-4)
    name = f"{like.name} probe"
    return Turbine(name, like.rotor_diameter_m, like.hub_height_m, line, line * 1e3, no_thrust)


@dataclass(frozen=True, eq=False)
class Probe:
    """Measures one type's wake with a rotor of another."""

    engine: WakeEngine

    @classmethod
    def of(cls, farm: Farm, source: Turbine, target: Turbine) -> "Probe":
        return cls(fastest_engine(farm.wake.model, [source, _gauge(target)], farm.wind))

    def deficits(self, distance_m: float, off_deg: Floats, speed_ms: Floats, turbulence: Floats) -> Floats:
        """Return the share of its speed that the rotor loses in wind `off_deg` clockwise of the pair."""
        off_deg, speed_ms, turbulence = np.broadcast_arrays(off_deg, speed_ms, turbulence)
        # From the south the rotor stands free. Its speed there is in proportion to the wind's.
        direction_deg, asked_ms = np.append(off_deg % 360, 180), np.append(speed_ms, 10)
        conditions = Conditions(direction_deg, asked_ms, np.append(turbulence, 0.1), np.ones(len(asked_ms)))
        power_w = self.engine.power_w(np.array([[[0, distance_m], [0, 0.0]]]), conditions)[0, :, 1]
        return np.maximum(1 - power_w[:-1] / power_w[-1] * 10 / speed_ms, 0)


@dataclass(frozen=True, eq=False)
class Trio:
    """Measures the wakes of two turbines together, in wind from the north."""

    engine: WakeEngine
    rotor_m: float
    inflow: Inflow

    @classmethod
    def of(cls, farm: Farm, first: Turbine, second: Turbine, target: Turbine, inflow: Inflow) -> "Trio":
        engine = fastest_engine(farm.wake.model, [first, second, _gauge(target)], farm.wind)
        return cls(engine, max(first.rotor_diameter_m, second.rotor_diameter_m), inflow)

    def way_of_adding(self) -> int:
        """Return the rule that comes nearest to how two wakes of equal depth add."""
        behind_m = 3 * TYPICAL_DIAMETERS * self.rotor_m
        first_m, second_m = np.array([[[-0.25 * self.rotor_m, behind_m]], [[0.25 * self.rotor_m, behind_m]]])
        both, alone = self._deficits(first_m, second_m), self._deficits(first_m, self._aside_m)
        ratio = float(both[0] / max(alone[0], 1e-9))
        return min({SQUARES: 2**0.5, SUM: 2.0, STRONGEST: 1.0}.items(), key=lambda by: abs(by[1] - ratio))[0]

    def change_in_wake(self, first_m: Floats, second_m: Floats, power: int) -> Floats:
        """Return how the second turbine's deficit, to a power, changes because the first one is there.

        Places (k, 2) are from the rotor that measures.
        """
        first, second = self._deficits(first_m, self._aside_m), self._deficits(self._aside_m, second_m)
        return self._deficits(first_m, second_m) ** power - first**power - second**power

    @property
    def _aside_m(self) -> Floats:
        return np.array([[_ASIDE * self.rotor_m, -self.rotor_m]])

    def _deficits(self, first_m: Floats, second_m: Floats) -> Floats:
        layouts_m = np.stack(np.broadcast_arrays(first_m, second_m, np.zeros(2)), axis=1)
        free_m = np.stack([self._aside_m, 2 * self._aside_m, np.zeros((1, 2))], axis=1)
        north = Conditions(np.zeros(1), *self.inflow, np.ones(1))
        power_w = self.engine.power_w(np.vstack([layouts_m, free_m]), north)[:, 0, 2]
        return np.maximum(1 - power_w[:-1] / power_w[-1], 0)
