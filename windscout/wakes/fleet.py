"""Packs turbines and their sheared inflow into the arrays that the kernels read."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Wind
from windscout.farm.turbine import ROTOR_GRID, Turbine
from windscout.wakes.floris import definition
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels import rotors as r
from windscout.wakes.kernels.vortex import CORE_DIAMETERS
from windscout.wakes.rotor_grids import RotorGrid

_OFF_AXIS_M = 0.001  # keeps the centre point off the vortex line
_BUCKETED_MS = 40  # a table's segment is found at once up to this speed, and by stepping beyond it
# A wake is skipped where it has faded to 1e-4 or so. In a plain sum, such faint wakes would add up.
_REACH_SIGMAS = {"sosfs": 4.0, "max": 4.0, "fls": 5.0}


def pack(turbines: Sequence[Turbine], wind: Wind, grid: RotorGrid) -> f.Fleet:
    """Pack a farm's turbines, with its neighbours."""
    types, kind, profile, mean_inflow = _inflow(turbines, wind, grid)
    constants = [_constants(turbine, wind, grid, mean_inflow) for turbine in types]
    tables = [_segments(t.speed_ms, t.thrust_coefficient) for t in types]
    tables += [_segments(t.speed_ms * np.cbrt(t.air_density / wind.air_density), t.power_w) for t in types]
    segments = np.full((len(tables), max(map(len, tables)) + 1, 3), np.inf)
    for padded, table in zip(segments, tables, strict=True):
        padded[: len(table)] = table
    steps_ms = np.arange(_BUCKETED_MS * f.BUCKETS_PER_MS) / f.BUCKETS_PER_MS
    buckets = [np.searchsorted(table[:, 0], steps_ms, side="right") - 1 for table in tables]
    rotor_mean = np.cbrt((profile**3).mean(axis=1))
    return f.Fleet(kind, np.array(constants, np.float32), rotor_mean, segments, np.array(buckets, np.int32))


def pack_rotors(
    turbines: Sequence[Turbine], wind: Wind, grid: RotorGrid, combination: str, veer_deg: float
) -> r.Rotors:
    """Pack the rotor grid, for the kernels that take any. `combination` is FLORIS's name for the sum."""
    types, _, profile, mean_inflow = _inflow(turbines, wind, grid)
    heights_m = np.array([_heights_m(turbine, grid.above) for turbine in types])
    tilt = np.radians([[_table(turbine)["ref_tilt"]] for turbine in types])
    constants = np.empty((*profile.shape, r.CONSTANTS))
    weight = 0.0 if grid.thrust_weight is None else grid.thrust_weight
    constants[..., r.PROFILE], constants[..., r.THRUST_SHARE] = profile, weight * profile
    constants[..., r.CUBE_SHARE] = profile**3 / (profile**3).sum(axis=1, keepdims=True)
    constants[..., r.DIFFUSION] = _diffusion(profile, heights_m, wind, mean_inflow)
    constants[..., r.TILT], constants[..., r.TILT_COSINE] = tilt, np.cos(tilt)
    asides, column = np.unique(grid.aside, return_inverse=True)
    aboves, row = np.unique(grid.above, return_inverse=True)
    order = np.lexsort((np.abs(grid.above), column))
    is_mirrored = (np.diff(column[order]) == 0) & (np.diff(np.abs(grid.above[order])) == 0)
    has_one_height = len({turbine.hub_height_m for turbine in types}) == 1
    return r.Rotors(
        asides=asides.astype(np.float32),
        aboves=aboves.astype(np.float32),
        column=column[order].astype(np.uint32),
        row=row[order].astype(np.uint32),
        is_twin=np.append(False, is_mirrored & has_one_height),
        constants=np.ascontiguousarray(constants[:, order], np.float32),
        first_column=column[0],
        half_width=asides[-1],
        thrust_mean=np.empty(0) if grid.thrust_weight is None else 1 + (profile - 1) @ grid.thrust_weight,
        combination=r.COMBINATIONS.index(combination),
        reach_sigmas=_REACH_SIGMAS[combination],
        veer_sine=math.sin(math.radians(veer_deg)),
        veer_cosine=math.cos(math.radians(veer_deg)),
    )


def yaw_constants(turbines: Sequence[Turbine], wind: Wind, grid: RotorGrid) -> tuple[Floats, Floats]:
    """Return the fields `tips` and `exponent` of `Yaws`, which only the yawed kernel needs."""
    types, _, _, mean_inflow = _inflow(turbines, wind, grid)
    diameter_m, hub_m = np.array([(t.rotor_diameter_m, t.hub_height_m) for t in types]).T[..., None]
    tips = diameter_m / 16 * mean_inflow * (1 + diameter_m / 2 / hub_m * [1, -1]) ** wind.shear
    exponents = [_table(turbine)["cosine_loss_exponent_yaw"] / 3 for turbine in types]
    return tips, np.array(exponents)


def _table(turbine: Turbine) -> dict[str, Any]:
    return definition(turbine)["power_thrust_table"]


def _inflow(
    turbines: Sequence[Turbine], wind: Wind, grid: RotorGrid
) -> tuple[list[Turbine], Ints, Floats, float]:
    """Return the types, each turbine's type, the shear factors (types, p) of rotor points, and their mean."""
    types = list(dict.fromkeys(turbines))
    kind = np.array([types.index(turbine) for turbine in turbines], dtype=np.int64)
    profile = np.array([(_heights_m(turbine, grid.above) / wind.height_m) ** wind.shear for turbine in types])
    return types, kind, profile, float(profile[kind].mean())


def _heights_m(turbine: Turbine, above: Floats) -> Floats:
    return turbine.hub_height_m + above * turbine.rotor_diameter_m


def _diffusion(profile: Floats, heights_m: Floats, wind: Wind, mean_inflow: float) -> Floats:
    return 4 * abs(wind.shear) * profile / heights_m / mean_inflow


def _segments(speed_ms: Floats, values: Floats) -> Floats:
    """Return start, value and slope (rows + 1, 3) of a table's straight pieces, which are 0 outside it."""
    inside = np.column_stack([speed_ms[:-1], values[:-1], np.diff(values) / np.diff(speed_ms)])
    return np.vstack([[-1, 0, 0], inside, [np.nextafter(speed_ms[-1], np.inf), 0, 0]])


def _vortex_flow(turbine: Turbine, grid: RotorGrid, height_m: float) -> tuple[Floats, Floats]:
    """Return (v, w) at a turbine's own rotor points, per circulation/2π of a vortex at some height."""
    aside = grid.aside * turbine.rotor_diameter_m + _OFF_AXIS_M
    above = _heights_m(turbine, grid.above) - height_m + _OFF_AXIS_M
    r2 = aside**2 + above**2
    strength = -np.expm1(-r2 / (CORE_DIAMETERS * turbine.rotor_diameter_m) ** 2) / r2
    return above * strength, -aside * strength


def _constants(turbine: Turbine, wind: Wind, grid: RotorGrid, mean_inflow: float) -> Floats:
    diameter_m, hub_m = turbine.rotor_diameter_m, turbine.hub_height_m
    heights_m = _heights_m(turbine, ROTOR_GRID)  # on other grids, only the middle row's constants are read
    profile = (heights_m / wind.height_m) ** wind.shear
    own, mirror = _vortex_flow(turbine, grid, hub_m), _vortex_flow(turbine, grid, -hub_m)
    tips = 0.0
    for side in (1, -1):  # the upper and the lower tip vortex
        sideways, _ = _vortex_flow(turbine, grid, hub_m + side * diameter_m / 2)
        tips += side * (1 + side * diameter_m / 2 / hub_m) ** wind.shear * sideways.mean()
    row = np.zeros(f.CONSTANTS)
    row[[f.DIAMETER, f.HUB]] = diameter_m, hub_m
    row[f.PROFILE : f.PROFILE + 3] = profile
    row[f.CUBE_SHARE : f.CUBE_SHARE + 3] = profile**3 / (3 * (profile**3).sum())
    row[f.DIFFUSION : f.DIFFUSION + 3] = _diffusion(profile, heights_m, wind, mean_inflow)
    row[f.CIRCULATION] = diameter_m / (4 * turbine.tip_speed_ratio)
    row[f.OWN_V] = (own[0] - mirror[0]).mean()
    row[f.OWN_W] = np.maximum(own[1] - mirror[1], 0).mean()
    row[f.CORE_V] = own[0].mean()
    row[f.TIP_V] = diameter_m / 16 * mean_inflow * tips
    return row
