"""Ends long work soon after the user asks for a stop."""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm
from windscout.wakes.energy import Energy, Executor
from windscout.wakes.floris import FlorisEngine

_PART_S = 0.25  # of one core, between two looks at the stop


class StoppedError(Exception):
    """The user asked for a stop, and the work is left undone."""


def raise_if_set(stop: Event) -> None:
    if stop.is_set():
        raise StoppedError


class _StoppableFloris(FlorisEngine):
    """One condition of a large farm takes FLORIS a minute, so it is stopped between any two turbines."""

    stop: Event

    def model_of(self, xy_m: Floats, conditions: Conditions, yaw_deg: Floats | None = None) -> Any:
        raise_if_set(self.stop)
        model = super().model_of(xy_m, conditions, yaw_deg)
        thrusts = model.core.farm.turbine_thrust_coefficient_functions  # each solver asks at each turbine
        for name, function in thrusts.items():
            thrusts[name] = partial(self._call, function)
        return model

    def _call(self, function: Callable[..., Any], /, **arguments: Any) -> Any:
        raise_if_set(self.stop)
        return function(**arguments)


def stoppable_floris(farm: Farm, executor: Executor, stop: Event) -> Energy:
    """Return FLORIS's energy of a farm, which raises StoppedError once `stop` is set."""
    engine = _StoppableFloris(farm.wake.model, farm.turbines + farm.neighbors.turbines, farm.wind)
    engine.stop = stop
    return Energy(farm, engine, farm.wake.model, executor)


def in_short_parts(energy: Energy) -> Energy:
    """Return an energy whose calls to the compiled engine are short enough to be waited for."""
    engine, turbines = copy.copy(energy.engine), energy.farm.count + len(energy.farm.neighbors)
    engine.batch_size = min(engine.batch_size, int(turbines * _PART_S / energy.seconds(1)))
    return replace(energy, engine=engine)
