"""Measures how a wake changes when its turbine stands in another wake, for the pair table's slopes."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.wakes.kernels.pairs import STRONGEST, SUM, Stirring, Table
from windscout.wakes.pair_table import offsets_deg, table_types, typical_inflow
from windscout.wakes.probe import TYPICAL_DIAMETERS, Probe, Trio

_ANGLES = 121
_NEGLIGIBLE = 0.03  # a change, as a share of the wake
_FAINT_EXPOSURE = 0.03
_MOST_EXPOSURE = 2.0
_BLUR_DEG = 0.7  # models switch the added turbulence on point by point, and steps have no slope
_NONE = Stirring(np.zeros((0, 0, 0, 0)), np.zeros((0, 0, 0, 0)), 0)


def measure_stirring(farm: Farm, table: Table, importance: Floats) -> Stirring:
    """Return the stirring that goes with a farm's table. It is empty where it is slight or slow to measure."""
    types, inflow = table_types(farm)[0], typical_inflow(farm.conditions, importance)
    if table.adding == STRONGEST or Probe.of(farm, types[0], types[0]).engine.name != "compiled":
        return _NONE
    power, step_deg = 1 if table.adding == SUM else 2, 180 / table.half
    _, rows, phases, width = table.wake.shape
    off_deg = offsets_deg(phases - 1, width // 2, step_deg)
    distances_m = np.exp(table.log_first_m + np.arange(rows - 1) / table.rows_per_log)
    spans_deg = np.maximum(table.reach[:-1] * step_deg, 1e-3)
    asked_deg = spans_deg[:, None] * np.linspace(-1, 1, _ANGLES)
    upwind_m = distances_m[:, None, None] * np.stack(
        [-np.sin(np.radians(asked_deg)), np.cos(np.radians(asked_deg))], axis=-1
    ).reshape(rows - 1, _ANGLES, 2)
    exposure, change = np.zeros_like(table.wake), np.zeros_like(table.wake)
    for pair, (source, target) in enumerate((source, target) for source in types for target in types):
        in_row_m = np.array([[0, TYPICAL_DIAMETERS * source.rotor_diameter_m]])
        behind_m = np.array([[0, TYPICAL_DIAMETERS * target.rotor_diameter_m]])
        typical = Trio.of(farm, target, target, target, inflow).change_in_wake(2 * behind_m, behind_m, power)
        alone = Probe.of(farm, target, target).deficits(behind_m[0, 1], np.zeros(1), *inflow) ** power
        if abs(typical[0]) <= _NEGLIGIBLE * alone[0]:
            return _NONE
        places_m = upwind_m.reshape(-1, 2)
        stirs = Trio.of(farm, source, target, target, inflow).change_in_wake(
            places_m + behind_m, behind_m, power
        )
        changes = Trio.of(farm, source, source, target, inflow).change_in_wake(
            places_m + in_row_m, places_m, power
        )
        stirs = np.clip(stirs / typical[0], 0, _MOST_EXPOSURE).reshape(asked_deg.shape)
        for row, across in enumerate(changes.reshape(asked_deg.shape)):
            blurred = gaussian_filter1d(stirs[row], _BLUR_DEG / (2 * spans_deg[row] / (_ANGLES - 1)))
            exposure[pair, row] = np.maximum(_spread(asked_deg[row], blurred, off_deg) - _FAINT_EXPOSURE, 0)
            change[pair, row] = _spread(asked_deg[row], across, off_deg)
    # No exposure may turn a wake negative, or make one where the table has left it out.
    change = np.maximum(change, -table.wake / max(exposure.max(), 1)) * (table.wake > 0)
    return Stirring(exposure, change, int(np.flatnonzero(exposure.any(axis=(0, 2, 3))).max(initial=-1)) + 1)


def _spread(asked_deg: Floats, values: Floats, off_deg: Floats) -> Floats:
    return np.nan_to_num(PchipInterpolator(asked_deg, values, extrapolate=False)(off_deg))
