"""Turn a `FlorisModel` in memory into a farm, without changing the model."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from windscout.farm.climate.listed_wind import ListedWind, rose_of
from windscout.farm.climate.wind import Conditions, Wind
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, default_names
from windscout.farm.turbine import Turbine
from windscout.formats.documents.entries import Entry
from windscout.formats.files.reading import Place, Reading
from windscout.formats.files.wording import printable
from windscout.formats.layout.layouts import MOST_TURBINES, warn_if_astray
from windscout.formats.project.arguments import read_site_and_step
from windscout.formats.project.windio import assemble_farm
from windscout.formats.turbine.floris_turbines import read_floris_turbine
from windscout.formats.turbine.turbine_checks import accept
from windscout.formats.wake.floris_inputs import describe_model, read_floris_model

_FULL_POWER_W = 1e12  # FLORIS's set point for a turbine that is left alone


def farm_of(fmodel: Any, site_keys: Mapping[str, Any], direction_step: float | str) -> Farm:
    """Build a farm from a FLORIS model. `site_keys` are the keys of a farm file's `site` section."""
    _refuse_what_is_not_followed(fmodel)
    reading, core = Reading(), fmodel.core
    layout = _read_layout(core.farm, reading)
    types = list(dict.fromkeys(layout.turbines))
    site, step_deg = read_site_and_step(site_keys, direction_step, types, reading)
    warn_if_astray(layout, site, Place(), reading)
    inputs = {"wake": core.wake.as_dict(), "solver": core.solver}
    inputs["flow_field"] = {"wind_veer": core.flow_field.wind_veer}
    name = printable(str(core.name)) or "FLORIS model"
    model = read_floris_model(Entry(_to_plain(inputs), Place(), reading), name)
    reading.tell("model", None, f"The model's own: {describe_model(model)}.")
    wind = _read_wind(fmodel, types[0].hub_height_m, step_deg, reading)
    return assemble_farm(name, layout, wind, site, model, reading.origin(None))


def _refuse_what_is_not_followed(fmodel: Any) -> None:
    import floris

    if not isinstance(fmodel, floris.FlorisModel):
        remedy = "Give a FlorisModel; an UncertainFlorisModel holds one as `fmodel_unexpanded`."
        raise InputError(cause=f"fmodel is of the type {type(fmodel).__name__}", remedy=remedy)
    farm, flow = fmodel.core.farm, fmodel.core.flow_field
    reset = "Call `reset_operation()` on a copy of the model."
    for is_there, what, remedy in (
        (not flow.n_findex, "no wind conditions", "Set them first, as with `fmodel.set(wind_data=...)`."),
        (farm.n_turbines > MOST_TURBINES, f"more than {MOST_TURBINES:,} turbines", "Give a smaller farm."),
        (
            isinstance(fmodel.wind_data, floris.WindRoseWRG),
            "a WindRoseWRG, which is not taken",
            "Name its .wrg file as `wind.file` in a farm file.",
        ),
        (
            flow.heterogeneous_inflow_config is not None,
            "heterogeneous inflow, which is not supported",
            "Give uniform wind, or name a .wrg file as `wind.file` in a farm file.",
        ),
        (
            np.any(farm.power_setpoints < _FULL_POWER_W),
            "turbines that are switched off or derated (`disable_turbines`, `power_setpoints`)",
            reset,
        ),
        (np.any(farm.yaw_angles), "`yaw_angles`, which suit one layout only", reset),
        (np.any(farm.awc_modes != "baseline") or np.any(farm.awc_amplitudes), "active wake mixing", reset),
    ):
        if is_there:
            raise InputError(cause=f"The FLORIS model has {what}", remedy=remedy)


def _read_layout(farm: Any, reading: Reading) -> Layout:
    types: dict[str, Turbine] = {}
    turbines = []
    # FLORIS keeps types apart by the names under which they were asked for, not by their inner names.
    names = [kind if isinstance(kind, str) else kind["turbine_type"] for kind in farm.turbine_type]
    names *= farm.n_turbines // len(names)  # one name may stand for all turbines
    for key, definition in zip(names, farm.turbine_definitions, strict=True):
        if key not in types:
            name = printable(key)
            root = Entry(_to_plain(definition), Place(), reading, name)
            turbine, words = read_floris_turbine(root, name, Place())
            types[key] = accept(turbine, words, Place(), Place(), reading)
        turbines.append(types[key])
    xy_m = np.column_stack([farm.layout_x, farm.layout_y])
    if not np.isfinite(xy_m).all():
        raise InputError(cause="The FLORIS model's layout holds NaN", remedy="Give every turbine a place.")
    return Layout(default_names(len(xy_m)), tuple(turbines), xy_m)


def _read_wind(fmodel: Any, hub_m: float, step_deg: float | None, reading: Reading) -> Wind:
    """Return the model's conditions, weighted as in `get_farm_AEP` and sheared to hub height."""
    flow, data = fmodel.core.flow_field, fmodel.wind_data
    weight = np.full(flow.n_findex, 1 / flow.n_findex) if data is None else data.unpack_freq()
    rows = np.array([flow.wind_directions, flow.wind_speeds, flow.turbulence_intensities, weight], float)
    if not np.isfinite(rows).all() or (rows[1:] < 0).any() or not rows[3].any():
        cause = "The FLORIS model's wind holds NaN, or a negative speed, turbulence or frequency"
        raise InputError(cause=cause, remedy="Leave such conditions out.")
    if not flow.reference_wind_height > 0:
        cause = f"The FLORIS model's reference_wind_height is {flow.reference_wind_height:g}"
        raise InputError(cause=cause, remedy="Give the height of its wind speeds.")
    rows[0] %= 360
    rows[1] *= (hub_m / flow.reference_wind_height) ** flow.wind_shear
    distinct, which = np.unique(rows[:3].T, axis=0, return_inverse=True)
    weight = np.bincount(which.ravel(), rows[3]).astype(float)
    every = Conditions(distinct[:, 0], distinct[:, 1], distinct[:, 2], weight, given_bins=True)
    listed, rose = every.take(every.weight > 0), rose_of(every)
    if step_deg is not None and np.count_nonzero(rose.frequency) < len(listed):
        reading.warn(Place(), "With `direction_step`, the conditions in one bin share their mean turbulence")
    if any(getattr(data, key, None) is not None for key in ("value_table", "values")):
        reading.warn(Place(), "The wind's values are not used: energy is optimized, not revenue")
    return ListedWind(rose, hub_m, flow.wind_shear, flow.air_density, step_deg, listed=listed)


def _to_plain(value: Any) -> Any:
    """Copy a value into Python's own containers and numbers."""
    if isinstance(value, Mapping):
        return {key: _to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_to_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else copy.copy(value)
