"""Read turbines as FLORIS v4 and v3 define them, including those of its library."""

import io
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from windscout.farm.turbine import CONTROLLER, Turbine
from windscout.formats.documents.entries import Entry
from windscout.formats.documents.floris_data import floris_folder
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import choices, listed, quoted
from windscout.formats.turbine.curves import BETZ, Curve, power_of_cp_w, tidy_curve

_SURFACES = ("cp_lut", "ct_lut", "pitch_lut", "tsr_lut")
_OPERATION_MODELS = (
    "simple",
    "cosine-loss",
    "controller-dependent",
    "simple-derating",
    "mixed",
    "awc",
    "peak-shaving",
    "unified-momentum",
)
_V4_KEYS = (
    "turbine_type",
    "hub_height",
    "rotor_diameter",
    "TSR",
    "operation_model",
    "power_thrust_table",
    "correct_cp_ct_for_tilt",
    "floating_tilt_table",
    "multi_dimensional_cp_ct",
    "power_thrust_data_file",
    "turbine_library_path",
)
_NEEDED = {
    "peak-shaving": ("peak_shaving_fraction", "peak_shaving_TI_threshold"),
    "controller-dependent": (CONTROLLER,),
}


def read_floris_turbine(root: Entry, name: str, origin: Place) -> tuple[Turbine, str]:
    """Return the turbine, and words on what was read. `origin` is the place that asks for it."""
    if root["multi_dimensional_cp_ct"].plain():
        cause = f"{name} has several power tables (`multi_dimensional_cp_ct`), which is not supported"
        raise origin.error(cause, "Give the one table that suits the site, as a CSV file.")
    diameter_m, hub_m = root["rotor_diameter"].number(1, 1000), root["hub_height"].number(1, 1000)
    table = root.need("power_thrust_table")
    is_v3 = "thrust" in table and "thrust_coefficient" not in table
    definition, density, given = _from_v3(root, diameter_m) if is_v3 else _from_v4(root)
    rows = table["wind_speed"].each()
    curve = tidy_curve(given, lambda row: rows[row].place, root.reading)
    definition["power_thrust_table"] |= {
        "wind_speed": curve.speed_ms.tolist(),
        "power": (curve.power_w / 1e3).tolist(),
        "thrust_coefficient": curve.thrust.tolist(),
    }
    words = "A FLORIS turbine"
    if is_v3:
        words = "A FLORIS v3 turbine, with power from its Cp as in FLORIS's converter"
    if definition.get("correct_cp_ct_for_tilt"):
        words += "; it floats, and its tilt is followed"
    ratio = root["TSR"].number(0.1, 100, default=8 if is_v3 else None)
    columns = (curve.speed_ms, curve.power_w, curve.thrust)
    surfaces = _read_surfaces(table[CONTROLLER]) if CONTROLLER in definition["power_thrust_table"] else None
    return Turbine(name, diameter_m, hub_m, *columns, density, ratio, definition, surfaces), f"{words}."


def _from_v4(root: Entry) -> tuple[dict[str, Any], float, Curve]:
    table = root["power_thrust_table"]
    speed_ms, power_kw, thrust = table.columns("wind_speed", "power", "thrust_coefficient")
    for key, entry in root.items().items():
        if key not in _V4_KEYS:
            raise entry.error("is not a key of a FLORIS v4 turbine", choices(key, _V4_KEYS))
    definition = {key: entry.plain() for key, entry in root.items().items() if key in _V4_KEYS[:6] and entry}
    definition["power_thrust_table"]["ref_tilt"] = table["ref_tilt"].number(-90, 90)
    operation = root["operation_model"].text("cosine-loss")
    if operation not in _OPERATION_MODELS:
        cause = f"there is no operation model {quoted(operation)}"
        raise root["operation_model"].place.error(cause, choices(operation, _OPERATION_MODELS))
    for key in _NEEDED.get(operation, ()):
        table.need(key)
    if operation != "controller-dependent" and definition["power_thrust_table"].pop(CONTROLLER, None):
        # FLORIS would load its file for nothing.
        table[CONTROLLER].leave_out(f"the {operation} operation model does not use `{CONTROLLER}`")
    if root["correct_cp_ct_for_tilt"].plain():
        definition |= _floating(root)
    return definition, table["ref_air_density"].number(0.5, 2), Curve(speed_ms, power_kw * 1e3, thrust)


def _from_v3(root: Entry, diameter_m: float) -> tuple[dict[str, Any], float, Curve]:
    speed_ms, cp, thrust = root["power_thrust_table"].columns("wind_speed", "power", "thrust")
    if cp.max() > 2 * BETZ:
        raise root["power_thrust_table"]["power"].error(
            f"reaches {cp.max():g}, but beside `thrust` it is FLORIS v3's power coefficient",
            "Give coefficients, or give kW and rename `thrust` to `thrust_coefficient`.",
        )
    density = root["ref_density_cp_ct"].number(0.5, 2, default=1.225)  # as v3.0 and v3.1 assumed
    power_w = root["generator_efficiency"].number(0, 1) * power_of_cp_w(speed_ms, cp, diameter_m, density)
    table = {
        "ref_air_density": density,
        "ref_tilt": root["ref_tilt_cp_ct"].number(-90, 90, default=5),
        "cosine_loss_exponent_yaw": root["pP"].number(0, 10, default=1.88),
        "cosine_loss_exponent_tilt": root["pT"].number(0, 10, default=1.88),
    }
    definition = {"operation_model": "cosine-loss", "power_thrust_table": table}
    if root["floating_correct_cp_ct_for_tilt"].plain():
        definition |= _floating(root)
    return definition, density, Curve(speed_ms, power_w, thrust)


def _floating(root: Entry) -> dict[str, Any]:
    table = root.need("floating_tilt_table")
    speed_ms, tilt_deg = table.columns("wind_speeds" if "wind_speeds" in table else "wind_speed", "tilt")
    if len(np.unique(speed_ms)) < max(2, len(speed_ms)):
        raise table.error("needs two speeds or more, each once", "Give the tilt at each speed.")
    columns = {"wind_speed": speed_ms.tolist(), "tilt": tilt_deg.tolist()}
    return {"correct_cp_ct_for_tilt": True, "floating_tilt_table": columns}


def _read_surfaces(controller: Entry) -> bytes | None:
    """Return the file of Cp and Ct surfaces, or None for one in FLORIS's library, which FLORIS finds."""
    entry, library = controller.need("cp_ct_data_file"), (floris_folder() / "turbine_library").resolve()
    named = Path(entry.text())
    if not named.is_absolute() and ".." not in named.parts and (library / named).is_file():
        return None
    folders = (library, entry.place.file.parent) if entry.place.file else (library,)
    if not (found := [folder / named for folder in folders if (folder / named).is_file()]):
        raise entry.error(f"names {quoted(named)}, which does not exist", "Put it beside the turbine's file.")
    entry.reading.note_source(found[0])
    data = found[0].read_bytes()
    try:
        for name in _SURFACES:
            np.load(io.BytesIO(data))[name]
    except (BadZipFile, EOFError, LookupError, ValueError):
        remedy = f"Give a file of `numpy.savez` with the arrays {listed(_SURFACES)}."
        raise Place(found[0]).error("this file holds no Cp and Ct surfaces", remedy) from None
    return data
