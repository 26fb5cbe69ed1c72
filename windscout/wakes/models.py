"""The wake models that are compiled. A new one is its file in `kernels/`, and an entry at the end here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from windscout.farm.farm import IEA37, WakeModel
from windscout.wakes.jit import Kernel
from windscout.wakes.kernels import gch, iea37, jensen, turbopark, yawed

_GCH_SWITCHES = ("secondary_steering", "yaw_added_recovery", "transverse_velocities")
_GAUSSIAN = gch.Gaussian._fields
_CRESPO_HERNANDEZ = ("initial", "constant", "ai", "downstream")


@dataclass(frozen=True)
class CompiledModel:
    """One kernel, with the configurations that it can run and the constants that it takes from them."""

    unsupported: Callable[[WakeModel], str | None]  # names what the kernel lacks for a configuration
    constants: Callable[[WakeModel], tuple[Any, ...]]  # the kernel's first argument
    kernel: Kernel
    yawed_kernel: Kernel | None = None  # takes the same constants, and yaw angles
    pair_cost_s: float = 0.8e-9  # of one core, for one pair of turbines in one condition
    at_hub: bool = False  # the speed at the hub stands for the whole rotor
    is_in_floris: bool = True  # so FLORIS can take over the turbines that no kernel can run


@dataclass(frozen=True)
class _Requirements:
    """What a FLORIS configuration must be like for a kernel to give the same powers."""

    sub_models: Mapping[str, tuple[str, ...]]  # by role, those that the kernel holds
    switched_off: tuple[str, ...]
    parameters: Mapping[str, tuple[str, ...]]  # by role, those that must be given

    def __call__(self, model: WakeModel) -> str | None:
        """Name the first thing in a configuration that the kernel lacks, or return None."""
        for role, known in self.sub_models.items():
            if sub_model(model, role) not in known:
                return f"the {sub_model(model, role)} {role} model"
        for switch in self.switched_off:
            if model.wake.get(f"enable_{switch}"):
                return f"enable_{switch} with the {velocity_model(model)} model"
        for role, names in self.parameters.items():
            if missing := set(names) - set(_parameters(model, role)):
                return f"a {role} model that leaves {min(missing)} to FLORIS's default"
        if model.veer_deg:
            return "wind veer"
        if (model.solver["type"], model.solver["turbine_grid_points"]) != ("turbine_grid", 3):
            return "a rotor grid other than 3 × 3"
        return None


def velocity_model(model: WakeModel) -> str:
    """Return the name of the velocity model, which is the key of `COMPILED_MODELS`."""
    return IEA37 if model.name == IEA37 else sub_model(model, "velocity")


def sub_model(model: WakeModel, role: str) -> str:
    """Return FLORIS's name for the velocity, deflection, turbulence or combination model."""
    return str(model.wake["model_strings"][f"{role}_model"]).lower()


def _parameters(model: WakeModel, role: str) -> Mapping[str, Any]:
    return model.wake[f"wake_{role}_parameters"].get(sub_model(model, role)) or {}


def _gch_constants(model: WakeModel) -> gch.Gch:
    velocity, deflection = _parameters(model, "velocity"), _parameters(model, "deflection")
    return gch.Gch(
        deficit=gch.Gaussian(*(velocity[name] for name in _GAUSSIAN)),
        deflection=gch.Gaussian(*(deflection[name] for name in _GAUSSIAN)),
        ad=deflection.get("ad", 0),
        bd=deflection.get("bd", 0),
        dm=deflection.get("dm", 1),
        **{name: _parameters(model, "turbulence")[name] for name in _CRESPO_HERNANDEZ},
        **{switch: model.wake[f"enable_{switch}"] for switch in _GCH_SWITCHES},
    )


def _jensen_constants(model: WakeModel) -> jensen.Jensen:
    velocity, deflection = _parameters(model, "velocity"), _parameters(model, "deflection")
    return jensen.Jensen(velocity["we"], deflection.get("ad", 0), deflection.get("bd", 0))


def _turbopark_constants(model: WakeModel) -> turbopark.TurbOPark:
    velocity = _parameters(model, "velocity")
    return turbopark.TurbOPark(velocity["A"], velocity["include_mirror_wake"])


def _iea37_constants(model: WakeModel) -> tuple[float, float]:
    return iea37.GROWTH, iea37.THRUST


def _lacks_nothing(model: WakeModel) -> None:
    return None


COMPILED_MODELS = {
    "gauss": CompiledModel(
        _Requirements(
            {"combination": ("sosfs",), "deflection": ("gauss",), "turbulence": ("crespo_hernandez",)},
            ("turbine_turbulence_grid",),
            {"velocity": _GAUSSIAN, "deflection": _GAUSSIAN, "turbulence": _CRESPO_HERNANDEZ},
        ),
        _gch_constants,
        gch.solve,
        yawed_kernel=yawed.solve,
    ),
    "jensen": CompiledModel(
        _Requirements(
            {"combination": ("sosfs",), "deflection": ("jimenez", "none")},
            _GCH_SWITCHES,
            {"velocity": ("we",)},
        ),
        _jensen_constants,
        jensen.solve,
    ),
    "turboparkgauss": CompiledModel(
        _Requirements(
            {"combination": ("sosfs",), "turbulence": ("none",)},
            _GCH_SWITCHES,
            {"velocity": ("A", "include_mirror_wake")},
        ),
        _turbopark_constants,
        turbopark.solve,
    ),
    IEA37: CompiledModel(
        _lacks_nothing, _iea37_constants, iea37.solve, pair_cost_s=0.4e-9, at_hub=True, is_in_floris=False
    ),
}
