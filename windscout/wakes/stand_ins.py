"""The nearest model and turbines that are compiled, for a farm that only FLORIS can run."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from operator import itemgetter
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions, Wind
from windscout.farm.farm import Farm, WakeModel
from windscout.farm.layout import Layout
from windscout.farm.turbine import Turbine
from windscout.wakes.compiled import unsupported
from windscout.wakes.floris import FlorisEngine
from windscout.wakes.floris_cost import is_slow_turbine
from windscout.wakes.models import COMPILED_MODELS, sub_model, velocity_model
from windscout.wakes.rotor_grids import CUBATURE, SQUARE

_COMPANIONS = {
    "deflection": ("gauss", "empirical_gauss", "jimenez", "none"),
    "turbulence": ("crespo_hernandez", "wake_induced_mixing", "none"),
    "combination": ("sosfs",),
}
# Where no kernel can take a model's constants, those of these roles give way to FLORIS's defaults.
_RESETS = ((), ("velocity",), ("deflection",), ("velocity", "deflection"))
_GRID = {"type": SQUARE, "turbine_grid_points": 3}
_CUBATURE = {"type": CUBATURE, "turbine_grid_points": 4}
_STEP_MS = 0.25  # of a table that is measured
_SLOW_ROWS = 24  # of one whose every row takes FLORIS a quarter of a second
_MEASURED: dict[tuple[Turbine, float], Turbine] = {}  # by type and turbulence


def stand_in_for(farm: Farm) -> Farm:
    """Return the nearest farm that the compiled engine runs, which may be the farm itself."""
    if not unsupported(farm.wake.model, farm.turbines + farm.neighbors.turbines):
        return farm
    farm = farm.with_wake(model=nearest_model(farm.wake.model))
    return _with_tables(farm, lambda turbine: bool(unsupported(farm.wake.model, [turbine])))


def without_slow_turbines(farm: Farm) -> Farm:
    """Return the farm with tables in the place of turbines on which no search could afford FLORIS."""
    everyone = farm.turbines + farm.neighbors.turbines
    if not unsupported(farm.wake.model, everyone) or not any(map(is_slow_turbine, everyone)):
        return farm
    return _with_tables(farm, is_slow_turbine)


def describe_stand_in(farm: Farm) -> str:
    """Say what stands in for a farm that is not compiled."""
    model = nearest_model(farm.wake.model)
    everyone = dict.fromkeys(farm.turbines + farm.neighbors.turbines)
    words = "the compiled engine"
    if model is not farm.wake.model:
        words = f"the nearest compiled model, {model.name}"
    if names := [turbine.name for turbine in everyone if unsupported(model, [turbine])]:
        words += f", with the power and thrust that FLORIS gives for a lone {' and '.join(names)}"
    return words


def with_turbines(farm: Farm, swap: Callable[[Turbine], Turbine]) -> Farm:
    """Return the farm with another type in the place of each type of turbine that it has."""
    others = {turbine: swap(turbine) for turbine in dict.fromkeys(farm.turbines + farm.neighbors.turbines)}

    def swapped(layout: Layout) -> Layout:
        return replace(layout, turbines=tuple(map(others.__getitem__, layout.turbines)))

    initial = None if farm.initial is None else swapped(farm.initial)
    catalogue = replace(farm.catalogue, main=others.get(farm.catalogue.main, farm.catalogue.main))
    placement = replace(farm.placement, initial=initial, neighbors=swapped(farm.neighbors))
    return replace(farm, catalogue=catalogue, placement=placement)


@lru_cache(maxsize=8)
def nearest_model(model: WakeModel) -> WakeModel:
    """Return the compiled model that takes the fewest changes. It keeps every constant that it can."""
    if not unsupported(model, ()):
        return model
    nearest = next(
        variant
        for reset in _RESETS
        for _, variant in sorted(_variants(_with_compiled_velocity(model, reset)), key=itemgetter(0))
        if not unsupported(variant, ())
    )
    is_gch = velocity_model(nearest) == "gauss" and nearest.wake.get("enable_transverse_velocities")
    return replace(nearest, name="gch" if is_gch else velocity_model(nearest))


def _with_compiled_velocity(model: WakeModel, reset: tuple[str, ...]) -> WakeModel:
    """Return the model with a velocity model that has a kernel.

    It has FLORIS's default constants in the roles that are `reset`, and wherever it had gaps.
    """
    import floris  # takes a second, and most farms never need it

    wake: dict[str, Any] = {**model.wake, "model_strings": dict(model.wake["model_strings"])}
    defaults = floris.FlorisModel.get_defaults()["wake"]
    for role in ("velocity", "deflection", "turbulence"):
        key = f"wake_{role}_parameters"
        given = {} if role in reset else wake[key]
        wake[key] = {name: usual | (given.get(name) or {}) for name, usual in defaults[key].items()}
    if velocity_model(model) == "turbopark":  # it adds squares and averages over the rotor, whatever is set
        wake["model_strings"] |= {"velocity_model": "turboparkgauss", "combination_model": "sosfs"}
        own = model.wake["wake_velocity_parameters"].get("turbopark") or {}
        constants = wake["wake_velocity_parameters"]["turboparkgauss"]
        constants["A"] = own.get("A", constants["A"])
        return replace(model, wake=wake, solver=_CUBATURE)
    if velocity_model(model) not in COMPILED_MODELS:
        wake["model_strings"]["velocity_model"] = "gauss"
    return replace(model, wake=wake)


def _variants(model: WakeModel) -> Iterator[tuple[int, WakeModel]]:
    """Yield the model with other companions, switches, veer and rotor grid, and how many are changed."""
    switches = [key for key, is_on in model.wake.items() if key.startswith("enable_") and is_on]
    choices: dict[str, tuple[Any, ...]] = {
        role: (sub_model(model, role), *names) for role, names in _COMPANIONS.items()
    }
    choices |= dict.fromkeys(switches, (True, False))
    choices |= {"veer": (model.veer_deg, 0.0), "solver": (model.solver, _GRID)}
    for values in itertools.product(*choices.values()):
        chosen = dict(zip(choices, values, strict=True))
        strings = model.wake["model_strings"] | {f"{role}_model": chosen[role] for role in _COMPANIONS}
        wake = {**model.wake, "model_strings": strings} | {switch: chosen[switch] for switch in switches}
        changes = sum(chosen[key] != own for key, (own, *_) in choices.items())
        yield changes, WakeModel(model.name, wake, chosen["solver"], chosen["veer"])


def _with_tables(farm: Farm, is_replaced: Callable[[Turbine], bool]) -> Farm:
    wind = farm.wind.conditions
    turbulence = round(float(np.average(wind.turbulence, weights=wind.weight)), 4)

    def swap(turbine: Turbine) -> Turbine:
        if not is_replaced(turbine):
            return turbine
        if (turbine, turbulence) not in _MEASURED:
            _MEASURED[turbine, turbulence] = _measure(turbine, farm.wake.model, farm.wind, turbulence)
        return _MEASURED[turbine, turbulence]

    return with_turbines(farm, swap)


def _measure(turbine: Turbine, model: WakeModel, wind: Wind, turbulence: float) -> Turbine:
    """Return a plain turbine, whose table is what FLORIS makes of this one alone in a uniform wind."""
    first_ms, last_ms = turbine.speed_ms[[0, -1]]
    speed_ms = np.union1d(turbine.speed_ms, np.arange(first_ms, last_ms, _STEP_MS).round(6))
    if is_slow_turbine(turbine):
        speed_ms = _sharpest_bends_ms(turbine, _SLOW_ROWS)
    inside_ms = speed_ms.clip(first_ms + 1e-9, last_ms - 1e-9)  # lest rounding put an end outside the table
    conditions = Conditions(0 * speed_ms, inside_ms, np.full(len(speed_ms), turbulence), 0 * speed_ms)
    uniform = replace(wind, shear=0.0, air_density=turbine.air_density)
    lone = FlorisEngine(model, [turbine], uniform).model_of(np.zeros((1, 2)), conditions)
    with np.errstate(all="ignore"):
        lone.run()
        measured = lone.get_turbine_powers()[:, 0], lone.get_turbine_thrust_coefficients()[:, 0]
    power_w, thrust = (
        np.where(np.isfinite(column), column, np.interp(speed_ms, turbine.speed_ms, given))
        for column, given in zip(measured, (turbine.power_w, turbine.thrust_coefficient), strict=True)
    )
    plain = replace(turbine, floris=None, surfaces_npz=None)
    return replace(plain, speed_ms=speed_ms, power_w=power_w, thrust_coefficient=thrust.clip(0, 0.9999))


def _sharpest_bends_ms(turbine: Turbine, count: int) -> Floats:
    """Return so many speeds of a turbine's table that straight lines between them follow it best."""
    speed_ms, kept = turbine.speed_ms, {0, len(turbine.speed_ms) - 1}
    columns = turbine.power_w / turbine.rated_power_w, turbine.thrust_coefficient
    for _ in range(count - 2):
        rows = sorted(kept)
        missed = sum(np.abs(np.interp(speed_ms, speed_ms[rows], each[rows]) - each) for each in columns)
        kept.add(int(np.argmax(missed)))
    return speed_ms[sorted(kept)]
