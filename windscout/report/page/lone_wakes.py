"""The wake of each type of turbine standing alone, as a table from which the page draws any direction."""

from typing import Any

import numpy as np

from windscout.farm.farm import Farm
from windscout.farm.layout import NO_TURBINES, Layout
from windscout.farm.turbine import Turbine
from windscout.wakes.fields import deficit, name_field_model

_ROWS, _COLUMNS = 72, 81
_HALF_DIAMETERS, _HALF_SLOPE = 1.2, 0.16  # of the table's width, which grows downwind


def lone_wake(farm: Farm, turbine: Turbine, speed_ms: float, length_m: float) -> dict[str, Any]:
    """Row r lies `length_m` × (r / last)² behind the rotor. Looking downwind, columns run to the left."""
    half_m = _HALF_DIAMETERS * turbine.rotor_diameter_m
    along_m = np.maximum(length_m * np.linspace(0, 1, _ROWS)[:, None] ** 2, 1.0)
    across_m = (half_m + _HALF_SLOPE * along_m) * np.linspace(-1, 1, _COLUMNS)
    points_m = np.stack(np.broadcast_arrays(along_m, across_m), axis=-1).reshape(-1, 2)
    alone = Layout(("",), (turbine,), np.zeros((1, 2)))
    farm = farm.with_placement(neighbors=NO_TURBINES)
    share = deficit(farm, alone, 270.0, speed_ms, points_m)
    return {
        "model": name_field_model(farm, alone, len(points_m)),
        "diameter_m": turbine.rotor_diameter_m,
        "length_m": length_m,
        "half_m": half_m,
        "slope": _HALF_SLOPE,
        "per_10000": (1e4 * np.nan_to_num(share).clip(0, 1)).round().astype(int).reshape(_ROWS, -1).tolist(),
    }
