"""The wake models that are compiled. A new one is its file in `kernels/`, and an entry at the end here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windscout.farm.farm import IEA37, WakeModel
from windscout.wakes.jit import Kernel
from windscout.wakes.kernels import cumulative, empirical, gauss, gch, iea37, jensen, turbopark, yawed
from windscout.wakes.rotor_grids import SQUARE

_GCH_SWITCHES = ("secondary_steering", "yaw_added_recovery", "transverse_velocities")
_STRAIGHT = ("none", "jimenez", "gauss")  # without yaw, these move a wake only by the offsets ad and bd
_GAUSSIAN = gch.Gaussian._fields
_CRESPO_HERNANDEZ = ("initial", "constant", "ai", "downstream")
_CUMULATIVE = cumulative.Cumulative._fields[:-1]
_EMPIRICAL = (
    "wake_expansion_rates",
    "breakpoints_D",
    "sigma_0_D",
    "smoothing_length_D",
    "mixing_gain_velocity",
)
_EMPIRICAL_DEFLECTION = (
    "horizontal_deflection_gain_D",
    "vertical_deflection_gain_D",
    "deflection_rate",
    "mixing_gain_deflection",
)
_MOST_VEER_DEG = 45  # beyond it a wake starts so flat that one width no longer serves for its deflection
_NEARLY_ZERO = 1e-6  # replaces a deflection's kb or beta of 0, which divide alone in air without turbulence


@dataclass(frozen=True)
class CompiledModel:
    """One kernel, with the configurations that it can run and the constants that it takes from them."""

    unsupported: Callable[[WakeModel], str | None]  # names what the kernel lacks for a configuration
    constants: Callable[[WakeModel], tuple[Any, ...]]  # the kernel's first argument
    kernel: Kernel
    yawed_kernel: Kernel | None = None  # takes the same constants, and yaw angles
    pair_cost_s: float = 0.8e-9  # of one core, for one pair of turbines in one condition, on nine points
    takes_rotors: bool = True  # as its second argument: any rotor grid, way of adding wakes and veer
    combination: str | None = None  # how it adds wakes, if FLORIS ignores the configuration's way
    feels_tilt: bool = False  # so it cannot run a turbine whose tilt varies
    is_in_floris: bool = True  # so FLORIS can take over the turbines that no kernel can run
    otherwise: "CompiledModel | None" = None  # a slower kernel, for configurations that this one lacks


@dataclass(frozen=True)
class _Requirements:
    """What a FLORIS configuration must be like for a kernel to give the same powers."""

    sub_models: Mapping[str, tuple[str, ...]]  # by role, those that the kernel holds
    switched_off: tuple[str, ...]
    parameters: Mapping[str, tuple[str, ...]]  # by role, those that must be given
    beyond: Callable[[WakeModel], str | None] = lambda model: None  # names values that it cannot take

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
        return self.beyond(model)


def velocity_model(model: WakeModel) -> str:
    """Return the name of the velocity model, which is the key of `COMPILED_MODELS`."""
    return IEA37 if model.name == IEA37 else sub_model(model, "velocity")


def compiled_model(model: WakeModel) -> CompiledModel | None:
    """Return the entry that runs a configuration, or else the one whose `unsupported` says why none does."""
    compiled = COMPILED_MODELS.get(velocity_model(model))
    if compiled and compiled.otherwise and compiled.unsupported(model):
        return compiled.otherwise
    return compiled


def sub_model(model: WakeModel, role: str) -> str:
    """Return FLORIS's name for the velocity, deflection, turbulence or combination model."""
    return str(model.wake["model_strings"][f"{role}_model"]).lower()


def _parameters(model: WakeModel, role: str) -> Mapping[str, Any]:
    return model.wake[f"wake_{role}_parameters"].get(sub_model(model, role)) or {}


def _gch_constants(model: WakeModel, deficit_role: str = "velocity") -> gch.Gch:
    velocity, deflection = _parameters(model, deficit_role), _parameters(model, "deflection")
    bending = gch.Gaussian(*(deflection[name] for name in _GAUSSIAN))
    return gch.Gch(
        deficit=gch.Gaussian(*(velocity[name] for name in _GAUSSIAN)),
        deflection=bending._replace(kb=bending.kb or _NEARLY_ZERO, beta=bending.beta or _NEARLY_ZERO),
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


def _cumulative_constants(model: WakeModel) -> cumulative.Cumulative:
    velocity = _parameters(model, "velocity")
    curl = _gch_constants(model, deficit_role="deflection")  # its `deficit` is never read
    return cumulative.Cumulative(**{name: velocity[name] for name in _CUMULATIVE}, curl=curl)


def _empirical_constants(model: WakeModel) -> empirical.Empirical:
    velocity, deflection = _parameters(model, "velocity"), _parameters(model, "deflection")
    gain = deflection["vertical_deflection_gain_D"]
    return empirical.Empirical(
        first_rate=velocity["wake_expansion_rates"][0],
        breakpoints=np.array(velocity["breakpoints_D"], np.float32),
        rate_changes=np.diff(velocity["wake_expansion_rates"]).astype(np.float32),
        sigma_0=velocity["sigma_0_D"],
        smoothing_length=max(velocity["smoothing_length_D"], 1e-6),
        mixing_gain_velocity=velocity["mixing_gain_velocity"],
        vertical_deflection_gain=deflection["horizontal_deflection_gain_D"] if gain == -1 else gain,
        deflection_rate=deflection["deflection_rate"],
        mixing_gain_deflection=deflection["mixing_gain_deflection"],
        atmospheric_ti_gain=_parameters(model, "turbulence")["atmospheric_ti_gain"],
    )


def _iea37_constants(model: WakeModel) -> tuple[float, float]:
    return iea37.GROWTH, iea37.THRUST


def _lacks_nothing(model: WakeModel) -> None:
    return None


def _beyond_turbulence_grid(model: WakeModel) -> str | None:
    """FLORIS fails with this switch on a cubature grid. On a square one, these wakes do not feel it."""
    if model.wake.get("enable_turbine_turbulence_grid") and model.solver["type"] != SQUARE:
        return "enable_turbine_turbulence_grid on a cubature grid"
    return None


def _beyond_gch(model: WakeModel) -> str | None:
    if (model.solver["type"], model.solver["turbine_grid_points"]) != (SQUARE, 3):
        return "a rotor grid other than 3 × 3"
    if sub_model(model, "combination") != "sosfs":
        return f"the {sub_model(model, 'combination')} combination model"
    return "wind veer" if model.veer_deg else _beyond_gauss(model)


def _beyond_gauss(model: WakeModel) -> str | None:
    """The deflection divides by these sums, and a wake whose reach is NaN would be skipped unnoticed."""
    deflection = _parameters(model, "deflection")
    if min(deflection["ka"] + deflection["kb"], deflection["alpha"] + deflection["beta"]) <= 0:
        return "a deflection whose wake never widens"
    return f"wind veer of more than {_MOST_VEER_DEG}°" if abs(model.veer_deg) > _MOST_VEER_DEG else None


def _beyond_cumulative(model: WakeModel) -> str | None:
    """The reach of a wake is bounded only if it widens, and falls off at least as fast as a Gaussian."""
    cc = _cumulative_constants(model)
    if cc.b_f > 0 or min(cc.c_f, cc.c_f + cc.a_f) < 2:
        return "a cc wake whose exponent grows without end or falls below 2"
    if min(cc.a_s, cc.b_s) < 0 or min(cc.c_s2, cc.c_s1 + cc.c_s2) <= 0:
        return "a cc wake that narrows or starts without width"
    return _beyond_gauss(model)


def _beyond_empirical(model: WakeModel) -> str | None:
    return None if _parameters(model, "velocity")["sigma_0_D"] > 0 else "a wake that starts without width"


_GAUSS = _Requirements(
    {"deflection": ("gauss",), "turbulence": ("crespo_hernandez",)},
    ("turbine_turbulence_grid",),
    {"velocity": _GAUSSIAN, "deflection": _GAUSSIAN, "turbulence": _CRESPO_HERNANDEZ},
    _beyond_gauss,
)

COMPILED_MODELS = {
    "gauss": CompiledModel(
        replace(_GAUSS, beyond=_beyond_gch),
        _gch_constants,
        gch.solve,
        yawed_kernel=yawed.solve,
        takes_rotors=False,
        otherwise=CompiledModel(_GAUSS, _gch_constants, gauss.solve, pair_cost_s=1.1e-9),
    ),
    "jensen": CompiledModel(
        _Requirements(
            {"deflection": _STRAIGHT, "turbulence": ("crespo_hernandez", "none")},
            _GCH_SWITCHES,
            {"velocity": ("we",)},
            _beyond_turbulence_grid,
        ),
        _jensen_constants,
        jensen.solve,
    ),
    "turboparkgauss": CompiledModel(
        _Requirements(
            {"deflection": _STRAIGHT, "turbulence": ("none",)},
            _GCH_SWITCHES,
            {"velocity": ("A", "include_mirror_wake")},
            _beyond_turbulence_grid,
        ),
        _turbopark_constants,
        turbopark.solve,
        pair_cost_s=0.5e-9,
    ),
    "cc": CompiledModel(
        replace(_GAUSS, parameters={**_GAUSS.parameters, "velocity": _CUMULATIVE}, beyond=_beyond_cumulative),
        _cumulative_constants,
        cumulative.solve,
        pair_cost_s=1.7e-9,
        combination="fls",
    ),
    "empirical_gauss": CompiledModel(
        _Requirements(
            {"deflection": ("empirical_gauss",), "turbulence": ("wake_induced_mixing",)},
            ("secondary_steering", "transverse_velocities"),
            {
                "velocity": _EMPIRICAL,
                "deflection": _EMPIRICAL_DEFLECTION,
                "turbulence": ("atmospheric_ti_gain",),
            },
            _beyond_empirical,
        ),
        _empirical_constants,
        empirical.solve,
        pair_cost_s=0.55e-9,
        feels_tilt=True,
    ),
    IEA37: CompiledModel(
        _lacks_nothing,
        _iea37_constants,
        iea37.solve,
        pair_cost_s=0.4e-9,
        takes_rotors=False,
        is_in_floris=False,
    ),
}
