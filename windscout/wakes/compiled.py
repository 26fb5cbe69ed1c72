"""The compiled engine: which FLORIS configurations it runs, and their constants."""

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.farm import IEA37, WakeModel
from windscout.farm.turbine import Turbine
from windscout.farm.wind import Conditions, Wind
from windscout.wakes.fleet import pack, yaw_constants
from windscout.wakes.jit import Kernel
from windscout.wakes.kernels import gch, iea37, jensen, turbopark, yawed
from windscout.wakes.kernels.frame import Cases
from windscout.wakes.kernels.lanes import WIDTH

_SWITCHES = ("secondary_steering", "yaw_added_recovery", "transverse_velocities")
# By velocity model: the sub-models that its kernel holds, and the switches that must be off.
_COMPANIONS: dict[str, dict[str, tuple[str, ...]]] = {
    "gauss": {"combination": ("sosfs",), "deflection": ("gauss",), "turbulence": ("crespo_hernandez",)},
    "jensen": {"combination": ("sosfs",), "deflection": ("jimenez", "none")},
    "turboparkgauss": {"combination": ("sosfs",), "turbulence": ("none",)},
}
_MUST_BE_OFF = {"gauss": ("turbine_turbulence_grid",), "jensen": _SWITCHES, "turboparkgauss": _SWITCHES}
_NEEDED: dict[str, dict[str, tuple[str, ...]]] = {
    "gauss": {
        "velocity": gch.Gaussian._fields,
        "deflection": gch.Gaussian._fields,
        "turbulence": ("initial", "constant", "ai", "downstream"),
    },
    "jensen": {"velocity": ("we",)},
    "turboparkgauss": {"velocity": ("A", "include_mirror_wake")},
}


def unsupported(model: WakeModel, turbines: Sequence[Turbine]) -> str | None:
    """What the compiled engine lacks to run this farm, or None."""
    if model.name == IEA37:
        return None
    velocity = chosen(model, "velocity")
    if velocity not in _COMPANIONS:
        return f"the {velocity} velocity model"
    for role, known in _COMPANIONS[velocity].items():
        if chosen(model, role) not in known:
            return f"the {chosen(model, role)} {role} model"
    for switch in _MUST_BE_OFF[velocity]:
        if model.wake.get(f"enable_{switch}"):
            return f"enable_{switch} with the {velocity} model"
    for role, names in _NEEDED[velocity].items():
        if missing := set(names) - set(_parameters(model, role)):
            return f"a {role} model that leaves {min(missing)} to FLORIS's default"
    if model.veer_deg:
        return "wind veer"
    if (model.solver["type"], model.solver["turbine_grid_points"]) != ("turbine_grid", 3):
        return "a rotor grid other than 3 × 3"
    return next(filter(None, map(_unsupported_turbine, dict.fromkeys(turbines))), None)


def _unsupported_turbine(turbine: Turbine) -> str | None:
    definition = turbine.floris or {}
    if turbine.operation_model not in ("cosine-loss", "simple"):
        return f"the {turbine.operation_model} operation model of {turbine.name}"
    if definition.get("multi_dimensional_cp_ct"):
        return f"the multi-dimensional table of {turbine.name}"
    if definition.get("correct_cp_ct_for_tilt"):
        return f"the floating tilt of {turbine.name}"
    return None


def chosen(model: WakeModel, role: str) -> str:
    return str(model.wake["model_strings"][f"{role}_model"]).lower()


def _parameters(model: WakeModel, role: str) -> Mapping[str, Any]:
    return model.wake[f"wake_{role}_parameters"].get(chosen(model, role)) or {}


def _kernel(model: WakeModel) -> tuple[Kernel, tuple[Any, ...]]:
    if model.name == IEA37:
        return iea37.solve, (iea37.GROWTH, iea37.THRUST)
    velocity, deflection = _parameters(model, "velocity"), _parameters(model, "deflection")
    if chosen(model, "velocity") == "turboparkgauss":
        mirror = float(velocity["include_mirror_wake"])
        return turbopark.solve, turbopark.TurbOPark(float(velocity["A"]), mirror)
    drift = float(deflection.get("ad", 0)), float(deflection.get("bd", 0))
    if chosen(model, "velocity") == "jensen":
        return jensen.solve, jensen.Jensen(float(velocity["we"]), *drift)
    turbulence = _parameters(model, "turbulence")
    constants: list[Any] = [
        *(
            gch.Gaussian(*(float(given[name]) for name in gch.Gaussian._fields))
            for given in (velocity, deflection)
        ),
        *drift,
        float(deflection.get("dm", 1)),
        *(float(turbulence[name]) for name in _NEEDED["gauss"]["turbulence"]),
        *(bool(model.wake[f"enable_{switch}"]) for switch in _SWITCHES),
    ]
    return gch.solve, gch.Gch(*constants)


class CompiledEngine:
    """A wake model in numba. Calls release the interpreter lock, so threads may share one engine."""

    name = "compiled"
    batch_size = 400_000

    def __init__(self, model: WakeModel, turbines: Sequence[Turbine], wind: Wind) -> None:
        self._solve, self._constants = _kernel(model)
        self._fleet = pack(turbines, wind, at_hub=model.name == IEA37)
        self._turbines, self._wind = turbines, wind

    @cached_property
    def _yaw_constants(self) -> tuple[Floats, Floats]:
        return yaw_constants(self._turbines, self._wind)

    @property
    def is_ready(self) -> bool:
        return self._solve.is_ready

    def among(self, which: Ints) -> "CompiledEngine":
        """The engine of some of the turbines."""
        engine = copy.copy(self)
        engine._fleet = self._fleet._replace(kind=self._fleet.kind[which])
        return engine

    def power_w(self, xy_m: Floats, conditions: Conditions, yaw_deg: Floats | None = None) -> Floats:
        if xy_m.shape[1:] != (len(self._fleet.kind), 2) or not np.isfinite(xy_m).all():
            raise ValueError(f"expected finite layouts of shape (k, {len(self._fleet.kind)}, 2)")
        centre_m = (xy_m.min(axis=1, keepdims=True) + xy_m.max(axis=1, keepdims=True)) / 2
        turn = np.radians((conditions.direction_deg - 270) % 360)
        directions = 1 + np.count_nonzero(np.diff(turn))
        cases = Cases(
            np.ascontiguousarray(xy_m - centre_m, dtype=np.float32),
            np.sin(turn),
            np.cos(turn),
            np.maximum(conditions.speed_ms, 1e-3),
            conditions.turbulence.copy(),
            bool(len(xy_m) >= WIDTH and len(conditions) < WIDTH * directions),
        )
        power_w = np.empty((len(xy_m), len(conditions), xy_m.shape[1]))
        if yaw_deg is None:
            self._solve(self._constants, self._fleet, cases, power_w)
        elif self._solve is gch.solve:
            yaws = yawed.Yaws(
                np.broadcast_to(np.radians(yaw_deg), power_w.shape).copy(), *self._yaw_constants
            )
            yawed.solve(self._constants, self._fleet, cases, yaws, power_w)
        else:
            raise ValueError("only the Gaussian models are compiled with yaw")
        return power_w
