"""Wake models by name, as FLORIS configurations."""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from windscout.farm.farm import IEA37, WakeModel
from windscout.formats.documents.floris_data import default_inputs
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import choices, quoted

SWITCHES = ("enable_secondary_steering", "enable_yaw_added_recovery", "enable_transverse_velocities")
# Fitted coefficients, exponents and offsets; all other parameters are sizes.
_SIGNED = (
    "a_s",
    "b_s",
    "c_s1",
    "c_s2",
    "a_f",
    "b_f",
    "c_f",
    "ad",
    "bd",
    "initial",
    "downstream",
    "vertical_deflection_gain_D",
)


class _Recipe(NamedTuple):
    velocity: str
    deflection: str
    turbulence: str
    switches: tuple[str, ...] = ()
    solver: Mapping[str, Any] | None = None


# The companions that FLORIS's example inputs give each velocity model.
_RECIPES = {
    "gch": _Recipe("gauss", "gauss", "crespo_hernandez", SWITCHES),
    "gauss": _Recipe("gauss", "gauss", "crespo_hernandez"),
    "jensen": _Recipe("jensen", "jimenez", "crespo_hernandez"),
    "cc": _Recipe("cc", "gauss", "crespo_hernandez", SWITCHES),
    "turboparkgauss": _Recipe(
        "turboparkgauss", "none", "none", solver={"type": "turbine_cubature_grid", "turbine_grid_points": 4}
    ),
    "empirical_gauss": _Recipe(
        "empirical_gauss", "empirical_gauss", "wake_induced_mixing", ("enable_yaw_added_recovery",)
    ),
}
MODEL_NAMES = (*_RECIPES, IEA37)


def named_model(
    name: str,
    parameters: Mapping[str, Any] | None = None,
    place_of: Callable[[str | None], Place] = lambda _: Place(),
) -> WakeModel:
    """Return a model with FLORIS's default constants, but for `parameters` of its velocity model.

    `place_of` gives the place of a parameter, or for None that of the name.
    """
    if name.lower() == IEA37:  # not one of FLORIS's, and without constants
        return WakeModel(IEA37, {}, {})
    if name.lower() not in _RECIPES:
        raise place_of(None).error(f"there is no wake model {quoted(name)}", choices(name, MODEL_NAMES))
    recipe = _RECIPES[name.lower()]
    inputs = default_inputs()
    wake = inputs["wake"]
    wake["model_strings"].update(
        velocity_model=recipe.velocity, deflection_model=recipe.deflection, turbulence_model=recipe.turbulence
    )
    wake.update({switch: switch in recipe.switches for switch in SWITCHES})
    model = WakeModel(name.lower(), wake, dict(recipe.solver or inputs["solver"]))
    return with_parameters(model, parameters or {}, place_of)


def companion(model: WakeModel, cheap: WakeModel) -> WakeModel:
    """Return the cheap model, with the other's constants if they share the velocity model."""
    if cheap.velocity_model != model.velocity_model:
        return cheap
    return with_parameters(cheap, _constants(model))


def _constants(model: WakeModel) -> dict[str, Any]:
    return model.wake.get("wake_velocity_parameters", {}).get(model.velocity_model, {})


def with_parameters(
    model: WakeModel,
    parameters: Mapping[str, Any],
    place_of: Callable[[str | None], Place] = lambda _: Place(),
) -> WakeModel:
    """Return the model with other constants of its velocity model."""
    model = replace(model, wake=copy.deepcopy(model.wake))
    constants = _constants(model)
    for key, value in parameters.items():
        if key not in constants:
            raise place_of(key).error(f"{model.name} has no parameter {quoted(key)}", choices(key, constants))
        constants[key] = checked_parameter(key, value, constants[key], place_of(key))
    if "breakpoints_D" in constants:
        breakpoints, rates = constants["breakpoints_D"], constants["wake_expansion_rates"]
        if len(rates) != len(breakpoints) + 1 or breakpoints != sorted(breakpoints):
            raise place_of("breakpoints_D").error(
                "`wake_expansion_rates` and `breakpoints_D` do not match",
                "Give rising breakpoints, and one rate more than breakpoints.",
            )
    return model


def checked_parameter(key: str, value: Any, default: Any, place: Place) -> Any:
    """Return a parameter's value, which must be of the same kind as its default."""
    remedy = f"FLORIS's default is {default}."
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise place.error(f"`{key}` is {quoted(value)}, not true or false", remedy)
        return value
    if isinstance(default, list):
        if not isinstance(value, list | tuple):
            raise place.error(f"`{key}` is {quoted(value)}, not a list of numbers", remedy)
        return [checked_parameter(key, item, default[0], place) for item in value]
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise place.error(f"`{key}` is {quoted(value)}, not a number", remedy)
    if value < 0 and key not in _SIGNED:
        raise place.error(f"`{key}` is negative", remedy)
    return float(value)
