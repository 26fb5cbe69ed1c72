"""Packs turbines and their sheared inflow into the arrays that the kernels read."""

from collections.abc import Sequence

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Wind
from windscout.farm.turbine import ROTOR_GRID, Turbine
from windscout.wakes.floris import definition
from windscout.wakes.kernels import frame as f
from windscout.wakes.kernels.vortex import CORE_DIAMETERS

_OFF_AXIS_M = 0.001  # keeps the centre point off the vortex line


def pack(turbines: Sequence[Turbine], wind: Wind, at_hub: bool = False) -> f.Fleet:
    """Pack a farm's turbines, with its neighbours. With `at_hub`, the hub's speed stands for the rotor's."""
    types, kind, profile, mean_inflow = _inflow(turbines, wind)
    constants = [_constants(t, p, mean_inflow, wind.shear) for t, p in zip(types, profile, strict=True)]
    tables = [_segments(t.speed_ms, t.thrust_coefficient) for t in types]
    tables += [_segments(t.speed_ms * np.cbrt(t.air_density / wind.air_density), t.power_w) for t in types]
    segments = np.full((len(tables), max(map(len, tables)) + 1, 3), np.inf)
    for padded, table in zip(segments, tables, strict=True):
        padded[: len(table)] = table
    steps_ms = np.arange(40 * f.BUCKETS_PER_MS) / f.BUCKETS_PER_MS
    buckets = [np.searchsorted(table[:, 0], steps_ms, side="right") - 1 for table in tables]
    rotor_mean = profile[:, 1].copy() if at_hub else np.cbrt((profile**3).mean(axis=1))
    return f.Fleet(kind, np.array(constants, np.float32), rotor_mean, segments, np.array(buckets, np.int32))


def yaw_constants(turbines: Sequence[Turbine], wind: Wind) -> tuple[Floats, Floats]:
    """Return the fields `tips` and `exponent` of `Yaws`, which only the yawed kernel needs."""
    types, _, _, mean_inflow = _inflow(turbines, wind)
    diameter_m, hub_m = np.array([(t.rotor_diameter_m, t.hub_height_m) for t in types]).T[..., None]
    tips = diameter_m / 16 * mean_inflow * (1 + diameter_m / 2 / hub_m * [1, -1]) ** wind.shear
    exponents = [definition(t)["power_thrust_table"]["cosine_loss_exponent_yaw"] / 3 for t in types]
    return tips, np.array(exponents)


def _inflow(turbines: Sequence[Turbine], wind: Wind) -> tuple[list[Turbine], Ints, Floats, float]:
    """Return the types, each turbine's type, the shear factors (types, 3) of rotor rows, and their mean."""
    types = list(dict.fromkeys(turbines))
    kind = np.array([types.index(turbine) for turbine in turbines], dtype=np.int64)
    profile = np.array([(_heights_m(turbine) / wind.height_m) ** wind.shear for turbine in types])
    return types, kind, profile, float(profile[kind].mean())


def _heights_m(turbine: Turbine) -> Floats:
    return turbine.hub_height_m + ROTOR_GRID * turbine.rotor_diameter_m


def _segments(speed_ms: Floats, values: Floats) -> Floats:
    """Return start, value and slope (rows + 1, 3) of a table's straight pieces, which are 0 outside it."""
    inside = np.column_stack([speed_ms[:-1], values[:-1], np.diff(values) / np.diff(speed_ms)])
    return np.vstack([[-1, 0, 0], inside, [np.nextafter(speed_ms[-1], np.inf), 0, 0]])


def _vortex_flow(turbine: Turbine, height_m: float) -> tuple[Floats, Floats]:
    """Return (v, w) at a turbine's own rotor points, per circulation/2π of a vortex at some height."""
    aside = ROTOR_GRID[:, None] * turbine.rotor_diameter_m + _OFF_AXIS_M
    above = _heights_m(turbine) - height_m + _OFF_AXIS_M
    r2 = aside**2 + above**2
    strength = -np.expm1(-r2 / (CORE_DIAMETERS * turbine.rotor_diameter_m) ** 2) / r2
    return above * strength, -aside * strength


def _constants(turbine: Turbine, profile: Floats, mean_inflow: float, shear: float) -> Floats:
    diameter_m, hub_m, heights_m = turbine.rotor_diameter_m, turbine.hub_height_m, _heights_m(turbine)
    own, mirror = _vortex_flow(turbine, hub_m), _vortex_flow(turbine, -hub_m)
    tips = 0.0
    for side in (1, -1):  # the upper and the lower tip vortex
        sideways, _ = _vortex_flow(turbine, hub_m + side * diameter_m / 2)
        tips += side * (1 + side * diameter_m / 2 / hub_m) ** shear * sideways.mean()
    row = np.zeros(f.CONSTANTS)
    row[[f.DIAMETER, f.HUB]] = diameter_m, hub_m
    row[f.PROFILE : f.PROFILE + 3] = profile
    row[f.CUBE_SHARE : f.CUBE_SHARE + 3] = profile**3 / (3 * (profile**3).sum())
    row[f.DIFFUSION : f.DIFFUSION + 3] = 4 * abs(shear) * profile / heights_m / mean_inflow
    row[f.CIRCULATION] = diameter_m / (4 * turbine.tip_speed_ratio)
    row[f.OWN_V] = (own[0] - mirror[0]).mean()
    row[f.OWN_W] = np.maximum(own[1] - mirror[1], 0).mean()
    row[f.CORE_V] = own[0].mean()
    row[f.TIP_V] = diameter_m / 16 * mean_inflow * tips
    return row
