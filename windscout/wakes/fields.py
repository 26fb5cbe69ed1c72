"""The flow between the turbines, from FLORIS wherever it has the model."""

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.farm import IEA37, Farm
from windscout.farm.layout import Layout
from windscout.wakes.floris import FlorisEngine
from windscout.wakes.kernels import iea37

_POINTS_PER_CALL = 250_000


def deficit(
    farm: Farm,
    layout: Layout,
    direction_deg: float,
    speed_ms: float,
    points_m: Floats,
    yaw_deg: Floats | None = None,
) -> Floats:
    """Return the share (p,) of the free speed that wakes take at points (p, 2), at the main hub height."""
    xy_m, turbines = np.vstack([layout.xy_m, farm.neighbors.xy_m]), layout.turbines + farm.neighbors.turbines
    if farm.wake.model.name == IEA37:
        diameters_m = np.array([turbine.rotor_diameter_m for turbine in turbines])
        return iea37.field(xy_m, diameters_m, direction_deg, points_m)
    centre_m = xy_m.mean(axis=0)
    engine = FlorisEngine(farm.wake.model, turbines, farm.wind)
    yaw_deg = None if yaw_deg is None else np.pad(yaw_deg, (0, len(farm.neighbors)))[None]
    model = engine.model_of(xy_m - centre_m, farm.wind.condition(direction_deg, speed_ms), yaw_deg)
    with np.errstate(all="ignore"):
        speeds = [
            model.sample_flow_at_points(part[:, 0], part[:, 1], np.full(len(part), farm.wind.height_m))[0]
            for part in np.array_split(points_m - centre_m, 1 + len(points_m) // _POINTS_PER_CALL)
        ]
    return 1 - np.concatenate(speeds) / speed_ms
