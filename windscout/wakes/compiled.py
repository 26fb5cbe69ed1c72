"""The compiled engine, which runs the wake models that `models.py` lists."""

import copy
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions, Wind
from windscout.farm.farm import WakeModel
from windscout.farm.turbine import Turbine
from windscout.wakes.fleet import pack, pack_rotors, yaw_constants
from windscout.wakes.kernels.frame import Cases
from windscout.wakes.kernels.lanes import WIDTH
from windscout.wakes.kernels.yawed import Yaws
from windscout.wakes.models import CompiledModel, compiled_model, sub_model, velocity_model
from windscout.wakes.rotor_grids import grid_of


def unsupported(model: WakeModel, turbines: Sequence[Turbine]) -> str | None:
    """Name what the compiled engine lacks to run this farm, or return None if it lacks nothing."""
    compiled = compiled_model(model)
    if compiled is None:
        return f"the {velocity_model(model)} velocity model"
    if lack := compiled.unsupported(model):
        return lack
    if compiled.is_in_floris:
        for turbine in dict.fromkeys(turbines):
            if lack := _unsupported_turbine(turbine, compiled):
                return lack
    return None


def _unsupported_turbine(turbine: Turbine, compiled: CompiledModel) -> str | None:
    definition = turbine.floris or {}
    if turbine.operation_model not in ("cosine-loss", "simple"):
        return f"the {turbine.operation_model} operation model of {turbine.name}"
    if definition.get("multi_dimensional_cp_ct"):
        return f"the multi-dimensional table of {turbine.name}"
    if definition.get("correct_cp_ct_for_tilt") or (
        compiled.feels_tilt and definition.get("floating_tilt_table")
    ):
        return f"the floating tilt of {turbine.name}"
    return None


class CompiledEngine:
    """Runs a wake model in numba. Calls release the interpreter lock, so threads may share one engine."""

    name = "compiled"
    batch_size = 400_000

    def __init__(self, model: WakeModel, turbines: Sequence[Turbine], wind: Wind) -> None:
        compiled = compiled_model(model)
        if compiled is None:
            raise ValueError(f"the {velocity_model(model)} velocity model is not compiled")
        self._model, self._grid = compiled, grid_of(model)
        self._constants = [compiled.constants(model)]  # the kernel's arguments before the fleet
        if compiled.takes_rotors:
            combination = compiled.combination or sub_model(model, "combination")
            self._constants.append(pack_rotors(turbines, wind, self._grid, combination, model.veer_deg))
        self._fleet = pack(turbines, wind, self._grid)
        self._turbines, self._wind = turbines, wind

    @cached_property
    def _solve(self) -> Callable[..., None]:
        """The kernel with the farm's constants converted once, which is much of a small call's time."""
        return self._model.kernel.given(*self._constants, self._fleet)

    @cached_property
    def _yaw_constants(self) -> tuple[Floats, Floats]:
        return yaw_constants(self._turbines, self._wind, self._grid)

    @property
    def is_ready(self) -> bool:
        return self._model.kernel.is_ready

    def cost_s(self, turbines: int, conditions: int) -> float:
        # What does not grow with the rotor grid costs as much as twenty of its points.
        for_grid = (len(self._grid.aside) + 20) / (9 + 20) if self._model.takes_rotors else 1
        return conditions * turbines * (turbines + 60) * self._model.pair_cost_s * for_grid

    def among(self, which: Ints) -> "CompiledEngine":
        """Return an engine for some of the turbines, as if the others were not there."""
        engine = copy.copy(self)
        engine._fleet = self._fleet._replace(kind=self._fleet.kind[which])
        vars(engine).pop("_solve", None)  # which holds the whole fleet
        return engine

    def for_one_layout(self, conditions: Conditions) -> Callable[[Floats], Floats]:
        """Return a function from a finite layout (n, 2) to its power (c, n), with all else prepared once."""
        kernel, wind, shape = self._solve, _wind_of(conditions), (1, len(conditions), len(self._fleet.kind))

        def power_w(xy_m: Floats) -> Floats:
            if xy_m.shape != (shape[2], 2):
                raise ValueError(f"expected a layout of shape ({shape[2]}, 2)")
            east_m, north_m = xy_m.T.tolist()  # on so few numbers, numpy's reductions take longer
            centre_m = (min(east_m) + max(east_m)) / 2, (min(north_m) + max(north_m)) / 2
            result_w = np.empty(shape)
            kernel(((xy_m - centre_m)[None], *wind, False), result_w)
            return result_w[0]

        return power_w

    def power_w(self, xy_m: Floats, conditions: Conditions, yaw_deg: Floats | None = None) -> Floats:
        if xy_m.shape[1:] != (len(self._fleet.kind), 2) or not np.isfinite(xy_m).all():
            raise ValueError(f"expected finite layouts of shape (k, {len(self._fleet.kind)}, 2)")
        centre_m = (xy_m.min(axis=1, keepdims=True) + xy_m.max(axis=1, keepdims=True)) / 2
        layouts_first = len(xy_m) >= WIDTH and len(conditions) < WIDTH * _count_directions(conditions)
        cases = Cases(xy_m - centre_m, *_wind_of(conditions), layouts_first)
        power_w = np.empty((len(xy_m), len(conditions), xy_m.shape[1]))
        if yaw_deg is None:
            self._solve(cases, power_w)
        elif self._model.yawed_kernel is not None:
            yaws = Yaws(np.broadcast_to(np.radians(yaw_deg), power_w.shape), *self._yaw_constants)
            self._model.yawed_kernel(*self._constants, self._fleet, cases, yaws, power_w)
        else:
            raise ValueError("this wake model is not compiled with yaw")
        return power_w


def _count_directions(conditions: Conditions) -> int:
    """Count the runs of conditions that share a direction."""
    return 1 + int(np.count_nonzero(np.diff(conditions.direction_deg % 360)))


def _wind_of(conditions: Conditions) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the fields of `Cases` that describe the conditions."""
    turn = np.radians((conditions.direction_deg - 270) % 360)
    return np.sin(turn), np.cos(turn), np.maximum(conditions.speed_ms, 1e-3), conditions.turbulence
