"""Measures how a wake changes when its turbine stands in another wake, for the pair table's slopes."""

from itertools import product

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.turbine import Turbine
from windscout.wakes.kernels.pairs import STRONGEST, SUM, Stirring, Table
from windscout.wakes.pair_table import offsets_deg, table_types, typical_inflow
from windscout.wakes.probe import TYPICAL_DIAMETERS, Inflow, Probe, Trio

_ANGLES = 121
_NEGLIGIBLE = 0.03  # a change, as a share of the wake
_FAINT_EXPOSURE = 0.03
_MOST_EXPOSURE = 2.0
_BLUR_DEG = 0.7  # models switch the added turbulence on point by point, and steps have no slope
_NONE = Stirring(np.zeros((0, 0, 0, 0)), np.zeros((0, 0, 0, 0)), 0)


def measure_stirring(farm: Farm, table: Table, importance: Floats) -> Stirring:
    """Return the stirring that goes with a farm's table; none where it is slight, or slow to measure."""
    types, inflow = table_types(farm)[0], typical_inflow(farm.conditions, importance)
    if table.adding == STRONGEST or Probe.of(farm, types[0], types[0]).engine.name != "compiled":
        return _NONE
    gauge = _Gauge(farm, table, inflow)
    if any(gauge.is_slight(turbine) for turbine in types):
        return _NONE
    exposure, change = np.zeros_like(table.wake), np.zeros_like(table.wake)
    for pair, (source, target) in enumerate(product(types, types)):
        exposure[pair, :-1] = np.maximum(gauge.exposure(source, target) - _FAINT_EXPOSURE, 0)
        change[pair, :-1] = gauge.change(source, target)
    # No exposure may turn a wake negative, or make one where the table has left it out.
    change = np.maximum(change, -table.wake / max(exposure.max(), 1)) * (table.wake > 0)
    exposed_rows = np.flatnonzero(exposure.any(axis=(0, 2, 3)))
    return Stirring(exposure, change, int(exposed_rows.max(initial=-1)) + 1)


class _Gauge:
    """Measures rows of three turbines at the table's distances, on angles that span each wake."""

    def __init__(self, farm: Farm, table: Table, inflow: Inflow) -> None:
        self._farm, self._inflow, self._power = farm, inflow, 1 if table.adding == SUM else 2
        _, rows, phases, width = table.wake.shape
        step_deg = 180 / table.half
        self._table_deg = offsets_deg(phases - 1, width // 2, step_deg)
        self._asked_deg = np.maximum(table.reach[:-1, None] * step_deg, 1e-3) * np.linspace(-1, 1, _ANGLES)
        distances_m = np.exp(table.log_first_m + np.arange(rows - 1) / table.rows_per_log)
        upwind_m = distances_m[:, None] * 1j * np.exp(1j * np.radians(self._asked_deg))
        self._upwind_m = np.column_stack([upwind_m.real.ravel(), upwind_m.imag.ravel()])

    def is_slight(self, turbine: Turbine) -> bool:
        """Return whether the wake of the second turbine in a row is about that of the first."""
        probe = Probe.of(self._farm, turbine, turbine)
        alone = probe.deficits(_in_row_m(turbine)[0, 1], np.zeros(1), *self._inflow)[0] ** self._power
        return bool(abs(self._change_in_row(turbine)) <= _NEGLIGIBLE * alone)

    def exposure(self, source: Turbine, target: Turbine) -> Floats:
        """Return how much the source stirs the target's air, by its place; 1 is as in a typical row."""
        trio, behind_m = Trio.of(self._farm, source, target, target, self._inflow), _in_row_m(target)
        changes = trio.change_in_wake(self._upwind_m + behind_m, behind_m, self._power)
        shares = np.clip(changes / self._change_in_row(target), 0, _MOST_EXPOSURE).reshape(-1, _ANGLES)
        steps_deg = self._asked_deg[:, 1] - self._asked_deg[:, 0]
        blurred = [gaussian_filter1d(shares[row], _BLUR_DEG / step) for row, step in enumerate(steps_deg)]
        return self._on_table(np.array(blurred))

    def change(self, source: Turbine, target: Turbine) -> Floats:
        """Return how the source's wake on the target changes, by its place, when the source is in a row."""
        trio = Trio.of(self._farm, source, source, target, self._inflow)
        changes = trio.change_in_wake(self._upwind_m + _in_row_m(source), self._upwind_m, self._power)
        return self._on_table(changes.reshape(-1, _ANGLES))

    def _change_in_row(self, turbine: Turbine) -> float:
        trio, behind_m = Trio.of(self._farm, turbine, turbine, turbine, self._inflow), _in_row_m(turbine)
        return float(trio.change_in_wake(2 * behind_m, behind_m, self._power)[0])

    def _on_table(self, values: Floats) -> Floats:
        rows = zip(self._asked_deg, values, strict=True)
        return np.nan_to_num([PchipInterpolator(*row, extrapolate=False)(self._table_deg) for row in rows])


def _in_row_m(turbine: Turbine) -> Floats:
    """Return the way to the next turbine upwind in a typical row."""
    return np.array([[0, TYPICAL_DIAMETERS * turbine.rotor_diameter_m]])
