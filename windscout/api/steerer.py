"""Joins a layout with the engines that propose its yaw angles and those that judge them."""

from dataclasses import dataclass

import numpy as np

from windscout.api.kernels import compile_ahead, kernels_to_steer
from windscout.assessment.estimates import with_model
from windscout.assessment.periods import has_modes
from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.wake.wake_models import named_model
from windscout.progress import Listener, Progress, silent
from windscout.steering.objective import YawModel, YawObjective
from windscout.steering.yaw import best_yaw
from windscout.steering.yaw_levels import Levels
from windscout.wakes.energy import Energy, Executor
from windscout.wakes.yawing import cannot_steer, is_compiled_with_yaw

_VERDICT_S = 1.0
_SLOWEST_FLORIS_S = 10.0  # for eight samples; beyond it, a compiled model's verdict goes unchecked


@dataclass(frozen=True, eq=False)
class Steerer:
    """A layout with the engines that can yaw it."""

    layout: Layout
    cheap: YawModel  # compiled: the farm's model, or else GCH
    own: Energy
    notes: list[str]

    @classmethod
    def of(
        cls,
        farm: Farm,
        layout: Layout,
        executor: Executor,
        progress: Listener = silent,
        with_aep: bool = False,
    ) -> "Steerer":
        farm = farm.starting_from(layout)
        everyone, notes = layout.turbines + farm.neighbors.turbines, []
        if why := cannot_steer(farm.wake.model, layout.turbines):
            raise InputError(
                farm.origin.path, cause=f"{why}, so there is nothing to steer", remedy="Use wake.model: gch."
            )
        if has_modes(farm, [layout]):
            notes.append(
                "Steering ignores the modes: the angles and figures are of turbines in normal modes."
            )
        own = cheap = Energy.fastest(farm, executor)
        if not is_compiled_with_yaw(farm.wake.model, everyone):
            own = Energy.by_floris(farm, executor)
            cheap = Energy.fastest(with_model(farm, named_model("gch")))
            notes.append(
                "Only FLORIS can yaw this farm's model, so GCH proposes the angles and FLORIS judges them."
            )
        model = YawModel.of(cheap, layout.xy_m)
        compile_ahead(kernels_to_steer(farm, with_aep and own is cheap), progress)
        progress(Progress("Loading the wake engine"))
        model.power_w(np.zeros((1, len(layout))), farm.wind.condition(0, 8))
        return cls(layout, model, own, notes)

    @property
    def is_compiled(self) -> bool:
        return self.own.engine.name == "compiled"

    def angles(self, objective: YawObjective, nominal: Conditions, seed: int) -> tuple[Floats, str]:
        levels = [self.cheap] if self.is_compiled else [self.cheap, YawModel.of(self.own, self.layout.xy_m)]
        yaw_deg, method = best_yaw(levels, objective, nominal, seed)
        return objective.round_angles(yaw_deg), method

    def verifying_levels(
        self, objective: YawObjective, nominal: Conditions, yaw_deg: Floats, seed: int
    ) -> Levels:
        """Return levels on fresh samples, with FLORIS at the top wherever it takes seconds."""
        floris = Energy.by_floris(self.own.farm)
        levels = [self.cheap]
        if not self.is_compiled or floris.seconds(8) <= _SLOWEST_FLORIS_S:
            levels.append(YawModel.of(floris, self.layout.xy_m))
        return Levels.measured(levels, objective, nominal, yaw_deg, _VERDICT_S, seed)
