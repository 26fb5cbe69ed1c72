"""Runs any FLORIS model as a wake engine, and writes a farm as a FLORIS input."""

import copy
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Any

import numexpr
import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.wind import Conditions, Wind
from windscout.farm.errors import InputError
from windscout.farm.farm import WakeModel
from windscout.farm.turbine import CONTROLLER, Turbine
from windscout.wakes.floris_cost import FlorisCost

CALM_MS = 0.01  # FLORIS divides by the speed
_LEAST_TURBULENCE = 1e-4  # under TurbOPark, where FLORIS takes the NaN of no turbulence for no wake

# While it builds a turbine, FLORIS turns off the validators of all threads. Other builds then lack fields.
_BUILDING = Lock()
_UNPACKING = Lock()
_UNPACKED: dict[tuple[bytes, ...], TemporaryDirectory[str]] = {}  # removed when the process ends

# Without any handler, Python prints FLORIS's remark on a hub off the reference height, stack and all.
logging.getLogger("floris.floris_model").addHandler(logging.NullHandler())
logging.getLogger("floris.logging_manager").addHandler(logging.NullHandler())  # and its core's, at every call


@contextmanager
def floris_in_threads() -> Iterator[None]:
    """Turn off the threads of FLORIS's numexpr, which serve one caller at a time and slow small arrays."""
    before = numexpr.get_num_threads()
    numexpr.set_num_threads(1)
    try:
        yield
    finally:
        numexpr.set_num_threads(before)


def definition(turbine: Turbine) -> dict[str, Any]:
    """Return a turbine's definition in the form of FLORIS v4."""
    given = copy.deepcopy(dict(turbine.floris or {}))
    table = {"ref_tilt": 5.0, "cosine_loss_exponent_yaw": 1.88, "cosine_loss_exponent_tilt": 1.88}
    table |= given.get("power_thrust_table", {})
    columns: dict[str, Any] = {"ref_air_density": float(turbine.air_density)}
    if not given.get("multi_dimensional_cp_ct"):
        columns["wind_speed"] = turbine.speed_ms.tolist()
        columns["power"] = (turbine.power_w / 1000).tolist()
        columns["thrust_coefficient"] = turbine.thrust_coefficient.tolist()
    return given | {
        "turbine_type": turbine.name,
        "hub_height": float(turbine.hub_height_m),
        "rotor_diameter": float(turbine.rotor_diameter_m),
        "TSR": float(turbine.tip_speed_ratio),
        "power_thrust_table": table | columns,
    }


def surface_files(turbines: Sequence[Turbine]) -> dict[str, bytes]:
    """Return the files that FLORIS needs for controller-dependent turbines, by name."""
    distinct = dict.fromkeys(turbine.surfaces_npz for turbine in turbines if turbine.surfaces_npz)
    return {f"surfaces-{number}.npz": data for number, data in enumerate(distinct, 1)}


def _unpack(files: dict[str, bytes]) -> Path:
    """Return a folder on this machine that holds the files. FLORIS reads them anew at each `set`."""
    key = tuple(files.values())
    with _UNPACKING:
        if key not in _UNPACKED:
            folder = TemporaryDirectory(prefix="windscout-")
            for name, data in files.items():
                Path(folder.name, name).write_bytes(data)
            _UNPACKED[key] = folder
        return Path(_UNPACKED[key].name)


class FlorisEngine:
    """Runs FLORIS itself, which is the authority on every energy that is reported."""

    name = "floris"
    batch_size = 8_000  # larger arrays fall out of the processor's cache
    is_ready = True

    def __init__(self, model: WakeModel, turbines: Sequence[Turbine], wind: Wind) -> None:
        self._model, self._turbines, self._wind = model, tuple(turbines), wind
        self._cost = FlorisCost.of(model, turbines)

    def cost_s(self, turbines: int, conditions: int) -> float:
        calls = 1 + conditions * turbines // self.batch_size
        return calls * self._cost.call_s(turbines) + conditions * self._cost.condition_s(turbines)

    def configuration(
        self,
        xy_m: Floats,
        conditions: Conditions,
        folder: Path | None = None,
        files: dict[str, bytes] | None = None,
    ) -> dict[str, Any]:
        """Return the FLORIS input for one layout (n, 2), in plain Python values.

        `folder` is where the caller keeps the `surface_files`; without it they go to a temporary one.
        `files` are those that it keeps, if they are of more turbines than these.
        """
        definitions = {turbine: definition(turbine) for turbine in dict.fromkeys(self._turbines)}
        files = files or surface_files(list(definitions))
        for name, data in files.items():
            path = (folder or _unpack(files)).absolute() / name  # FLORIS seeks any other in its own library
            for turbine, keys in definitions.items():
                if turbine.surfaces_npz == data:
                    keys["power_thrust_table"][CONTROLLER]["cp_ct_data_file"] = str(path)
        listed = self._turbines if len(definitions) > 1 else self._turbines[:1]
        turbulence = conditions.turbulence
        if self._model.velocity_model in ("turbopark", "turboparkgauss"):
            turbulence = np.maximum(turbulence, _LEAST_TURBULENCE)
        quiet = {"enable": False, "level": "WARNING"}
        return {
            "name": self._model.name,
            "description": "Written by windscout",
            "floris_version": "v4",
            "logging": {"console": dict(quiet), "file": dict(quiet)},
            "solver": dict(self._model.solver),
            "farm": {
                "layout_x": xy_m[:, 0].tolist(),
                "layout_y": xy_m[:, 1].tolist(),
                "turbine_type": [definitions[turbine] for turbine in listed],
            },
            "flow_field": {
                "air_density": float(self._wind.air_density),
                "reference_wind_height": float(self._wind.height_m),
                "wind_shear": float(self._wind.shear),
                "wind_veer": float(self._model.veer_deg),
                "wind_directions": conditions.direction_deg.tolist(),
                "wind_speeds": np.maximum(conditions.speed_ms, CALM_MS).tolist(),
                "turbulence_intensities": turbulence.tolist(),
            },
            "wake": copy.deepcopy(dict(self._model.wake)),
        }

    def model_of(self, xy_m: Floats, conditions: Conditions, yaw_deg: Floats | None = None) -> Any:
        """Return a `FlorisModel` that is ready to run, with yaw angles (c, n) if they are given."""
        import floris  # takes a second, and most searches never need it

        configuration = self.configuration(xy_m, conditions)
        with _BUILDING:
            model = floris.FlorisModel(configuration)
        if yaw_deg is not None:
            model.set_operation(yaw_angles=np.array(yaw_deg))
        return model

    def power_w(self, xy_m: Floats, conditions: Conditions, yaw_deg: Floats | None = None) -> Floats:
        power_w = np.empty((len(xy_m), len(conditions), len(self._turbines)))
        yaws = [None] * len(xy_m) if yaw_deg is None else list(np.broadcast_to(yaw_deg, power_w.shape))
        for layout_m, layout_w, yaw in zip(xy_m, power_w, yaws, strict=True):
            model = self.model_of(layout_m, conditions, yaw)
            with np.errstate(all="ignore"):
                model.run()
                layout_w[:] = model.get_turbine_powers()
            self._refuse_nan(np.isfinite(layout_w + model.turbine_average_velocities).all(axis=1), conditions)
        return power_w

    def _refuse_nan(self, finite: Any, conditions: Conditions) -> None:
        if not finite.all():
            c = finite.argmin()
            raise InputError(
                cause=f"FLORIS's {self._model.name} model gives NaN for {conditions.speed_ms[c]:g} m/s "
                f"from {conditions.direction_deg[c]:g}° at turbulence {conditions.turbulence[c]:g}",
                remedy="Check the turbine's table and the model's parameters, or choose another wake.model.",
            )
