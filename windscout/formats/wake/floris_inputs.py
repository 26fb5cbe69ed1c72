"""Read the wake model of a FLORIS input, v4 or v3."""

from collections.abc import Collection
from pathlib import PurePath
from typing import Any

import numpy as np

from windscout.farm.climate.wind import Wind
from windscout.farm.farm import WakeModel
from windscout.farm.turbine import Turbine
from windscout.formats.documents.entries import Entry
from windscout.formats.documents.floris_data import default_inputs, library_files
from windscout.formats.documents.yaml_file import read_yaml
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.wording import choices, listed, printable, quoted
from windscout.formats.wake.wake_models import SWITCHES, checked_parameter

_ROLES = ("velocity", "deflection", "turbulence", "combination")
_GRIDS = ("turbine_grid", "turbine_cubature_grid")
_LATER_SWITCHES = ("enable_active_wake_mixing", "enable_turbine_turbulence_grid")  # off where absent
_KEYS = ("model_strings", *SWITCHES, *_LATER_SWITCHES, *(f"wake_{role}_parameters" for role in _ROLES[:3]))


def read_floris_model(root: Entry, name: str) -> WakeModel:
    """Read the input's `wake`, `solver` and veer. Constants that it leaves out take FLORIS's defaults."""
    if "model_strings" not in root["wake"]:
        raise root.error("has no `wake.model_strings`", "Give a FLORIS input file, or a model's name.")
    veer_deg = root["flow_field"]["wind_veer"].number(-90, 90, default=0.0)
    model = WakeModel(name, read_wake(root["wake"]), _read_solver(root.need("solver")), veer_deg)
    try_out(model, root["wake"])
    return model


def describe_model(model: WakeModel) -> str:
    parts = [f"{role} {model.wake['model_strings'][role + '_model']}" for role in _ROLES]
    parts += [key.removeprefix("enable_").replace("_", " ") for key, on in model.wake.items() if on is True]
    grid = f"{model.solver['type']} of {model.solver['turbine_grid_points']}"
    return f"{', '.join(parts)}; a {grid}; {model.veer_deg:g}° of veer"


def warn_of_unused(root: Entry, wind: Wind, turbines: Collection[Turbine], has_height: bool) -> None:
    """Warn of the input's wind and turbines, which are not used, where they differ from the farm's."""
    flow = root["flow_field"]
    intensity = "turbulence_intensities" if "turbulence_intensities" in flow else "turbulence_intensity"
    rose = wind.rose
    for key, farm_key, used in (
        ("air_density", "air_density", wind.air_density),
        ("wind_shear", "shear", wind.shear),
        (intensity, "turbulence_intensity", float((rose.turbulence * rose.frequency).sum())),
        ("reference_wind_height", "height", None if has_height else wind.height_m),
    ):
        if used is not None and flow[key].plain() not in (None, [], -1):
            given = float(flow[key].numbers().mean())
            if not np.isclose(given, used, rtol=1e-3):
                text = f"`{key}` is {given:g} here, but the farm's {used:.4g} is used"
                flow[key].leave_out(f"{text}. Set `wind.{farm_key}` in the farm file to change that", True)
    for key in ("heterogeneous_inflow_config", "heterogenous_inflow_config", "multidim_conditions"):
        if flow[key]:
            flow[key].leave_out(f"`{key}` is not used: wind and turbines come from the farm file", True)
    kinds = root["farm"]["turbine_type"].value if "turbine_type" in root["farm"] else None
    # An included turbine goes by its file's name, and is not opened.
    texts = [kind.value for kind in kinds if isinstance(kind.value, str)] if isinstance(kinds, list) else []
    own = {turbine.name for turbine in turbines}
    if absent := {text for text in texts if PurePath(text).stem not in own and text not in own}:
        text = f"the turbines come from the farm file, so {listed(map(quoted, sorted(absent)))} is not used"
        root["farm"]["turbine_type"].leave_out(text, matters=True)


def read_wake(entry: Entry) -> dict[str, Any]:
    """Read a `wake` section, and fill in every constant that it leaves to FLORIS."""
    from floris.core.wake import MODEL_MAP  # takes a second

    for key in entry.value:
        if key not in _KEYS:
            raise entry[key].error("is not a key of FLORIS", choices(key, _KEYS))
    wake: dict[str, Any] = {"model_strings": {}}
    for key in (*SWITCHES, *_LATER_SWITCHES):
        switch = entry.need(key) if key in SWITCHES else entry[key]
        word = switch.text("false").lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise switch.error(f"is {quoted(word)}", "Write true or false.")
        wake[key] = word in ("true", "yes", "on", "1")
    for role in _ROLES:
        choice, known = entry["model_strings"].need(f"{role}_model"), MODEL_MAP[f"{role}_model"]
        name = choice.text().lower()
        name = "gauss" if name == "multidim_cp_ct" else name  # v3's name, as FLORIS's converter reads it
        if name not in known:
            raise choice.error(f"is {quoted(name)}, which FLORIS lacks", choices(name, known))
        wake["model_strings"][f"{role}_model"] = name
        if role != "combination":
            section = f"wake_{role}_parameters"
            wake[section] = (
                {} if name == "none" else {name: _read_constants(entry[section][name], known[name])}
            )
    return wake


def _read_constants(given: Entry, model_class: Any) -> dict[str, Any]:
    constants = {key: np.asarray(value).tolist() for key, value in model_class().as_dict().items()}
    for key, entry in given.items().items():
        if key not in constants:
            raise entry.error("is not a parameter of this model", choices(key, constants))
        constants[key] = checked_parameter(key, entry.plain(), constants[key], entry.place)
    return constants


def _read_solver(entry: Entry) -> dict[str, Any]:
    kind, points = entry.need("type"), entry["turbine_grid_points"]
    if kind.text() not in _GRIDS:
        raise kind.error(f"is {quoted(kind.text())}, which gives no energy", choices(kind.text(), _GRIDS))
    count = points.number(1, 3 if kind.text() == "turbine_grid" else 10)
    if count != int(count):
        raise points.error(f"is {count:g}", "Give a whole number.")
    return {"type": kind.text(), "turbine_grid_points": int(count)}


def try_out(model: WakeModel, entry: Entry) -> None:
    """Run the model on two turbines, since only FLORIS knows which of its sub-models go together."""
    import floris

    inputs = default_inputs() | {"wake": dict(model.wake), "solver": dict(model.solver)}
    inputs["logging"]["console"]["enable"] = False
    # Installed behind a symbolic link, FLORIS refuses the names of its own library's turbines.
    turbine = read_yaml(FileSpec(library_files()["nrel_5MW"]), Reading()).root.as_typed()
    inputs["farm"] |= {"layout_x": [0, 800], "layout_y": [0, 50], "turbine_type": [turbine]}
    inputs["flow_field"] |= {"wind_directions": [270], "wind_speeds": [8], "turbulence_intensities": [0.06]}
    inputs["flow_field"]["wind_veer"] = model.veer_deg
    try:
        with np.errstate(all="ignore"):
            floris.FlorisModel(inputs).run()
    except Exception as error:  # FLORIS raises whatever the missing piece happens to cause
        raise entry.place.error(
            f"FLORIS cannot run this wake model: {printable(str(error)) or type(error).__name__}",
            "Check that the sub-models and switches go together.",
        ) from None
