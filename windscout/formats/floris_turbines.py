"""Turbines in FLORIS v4 files, its own library among them."""

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat

from windscout.farm.turbine import Turbine
from windscout.formats.curves import Curve, tidy_curve
from windscout.formats.reading import FileSpec, Reading
from windscout.formats.validation import validated
from windscout.formats.wording import choices, quoted
from windscout.formats.yaml_file import Document, read_yaml

_CONTROLLER = "controller_dependent_turbine_parameters"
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


class _Table(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    wind_speed: list[float] = Field(min_length=2)
    power: list[float]  # kW
    thrust_coefficient: list[float]
    ref_air_density: PositiveFloat
    ref_tilt: float


class _Definition(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    hub_height: PositiveFloat
    rotor_diameter: PositiveFloat
    TSR: PositiveFloat
    operation_model: str = "cosine-loss"
    power_thrust_table: _Table


def read_floris_turbine(spec: FileSpec, reading: Reading) -> Turbine:
    document = read_yaml(spec, reading)
    definition = document.root.as_typed()
    if definition.get("multi_dimensional_cp_ct"):
        cause = (
            f"{spec.file.stem} has several power tables (`multi_dimensional_cp_ct`), which is not supported"
        )
        raise spec.origin.error(cause, "Use a turbine with one table.")
    if "pP" in definition or "ref_density_cp_ct" in definition:
        remedy = "Convert it with `python -m floris.convert_turbine_v3_to_v4`."
        raise document.place().error("FLORIS v3 turbines are not supported", remedy)
    known = validated(_Definition, document)
    if known.operation_model not in _OPERATION_MODELS:
        cause = f"there is no operation model {quoted(known.operation_model)}"
        raise document.place("operation_model").error(
            cause, choices(known.operation_model, _OPERATION_MODELS)
        )
    curve = _curve(known.power_thrust_table, document, reading)
    table = definition["power_thrust_table"]
    if curve.speed_ms.tolist() != table["wind_speed"] or min(known.power_thrust_table.power) < 0:
        table["wind_speed"], table["power"] = curve.speed_ms.tolist(), (curve.power_w / 1e3).tolist()
        table["thrust_coefficient"] = curve.thrust.tolist()
    if known.operation_model != "controller-dependent":
        table.pop(_CONTROLLER, None)  # it names a file that FLORIS would load for nothing
    return Turbine(
        spec.file.stem,
        known.rotor_diameter,
        known.hub_height,
        curve.speed_ms,
        curve.power_w,
        curve.thrust,
        known.power_thrust_table.ref_air_density,
        known.TSR,
        definition,
    )


def _curve(table: _Table, document: Document, reading: Reading) -> Curve:
    if not len(table.wind_speed) == len(table.power) == len(table.thrust_coefficient):
        raise document.place("power_thrust_table").error(
            "`wind_speed`, `power` and `thrust_coefficient` differ in length", "Give one of each per speed."
        )
    curve = Curve(np.array(table.wind_speed), np.array(table.power) * 1e3, np.array(table.thrust_coefficient))
    return tidy_curve(curve, lambda row: document.place("power_thrust_table", "wind_speed", row), reading)
