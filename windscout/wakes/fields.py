"""The flow between the turbines, from FLORIS wherever it has the model and takes only seconds."""

import math

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.farm import IEA37, Farm
from windscout.farm.layout import Layout
from windscout.farm.turbine import Turbine
from windscout.wakes.compiled import CompiledEngine
from windscout.wakes.floris import FlorisEngine
from windscout.wakes.floris_cost import FlorisCost
from windscout.wakes.kernels import iea37
from windscout.wakes.stand_ins import nearest_model, stand_in_for

_POINTS_PER_CALL = 250_000
_LONGEST_S = 3.0  # of one core, that FLORIS may take for a field
_GAUGE_M = 0.01  # the diameter of a rotor that measures the speed at a point, and leaves no wake
_FEWEST_GAUGES = 64  # in one layout


def is_by_floris(farm: Farm, layout: Layout, points: int) -> bool:
    """Return whether FLORIS gives the flow at so many points. If not, the nearest compiled model does."""
    turbines = layout.turbines + farm.neighbors.turbines
    if farm.wake.model.velocity_model == "turbopark":  # FLORIS has no field for it
        return False
    cost, count = FlorisCost.of(farm.wake.model, turbines), len(turbines)
    return 2 * cost.call_s(count) + cost.condition_s(count) + cost.points_s(count, points) <= _LONGEST_S


def name_field_model(farm: Farm, layout: Layout, points: int) -> str:
    """Return the name of the wake model that gives the flow at so many points."""
    if farm.wake.model.name == IEA37 or is_by_floris(farm, layout, points):
        return farm.wake.model.name
    return nearest_model(farm.wake.model).name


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
    if yaw_deg is None and not is_by_floris(farm, layout, len(points_m)):
        return _gauge(stand_in_for(farm.starting_from(layout)), xy_m, direction_deg, speed_ms, points_m)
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


def _gauge(farm: Farm, xy_m: Floats, direction_deg: float, speed_ms: float, points_m: Floats) -> Floats:
    """Measure the deficit with tiny rotors among the turbines, whose power is made to equal their speed."""
    line, each = np.array([0.0, 200.0]), max(len(xy_m), _FEWEST_GAUGES)
    gauge = Turbine("gauge", _GAUGE_M, farm.wind.height_m, line, line, np.zeros(2), farm.wind.air_density)
    turbines = farm.turbines + farm.neighbors.turbines + (gauge,) * each
    # Neighbouring points go to different layouts, so that no gauge stands right behind another.
    gauges_m = np.resize(points_m, (each, math.ceil(len(points_m) / each), 2)).transpose(1, 0, 2)
    layouts_m = np.concatenate([np.broadcast_to(xy_m, (len(gauges_m), *xy_m.shape)), gauges_m], axis=1)
    engine = CompiledEngine(farm.wake.model, turbines, farm.wind)
    measured_ms = engine.power_w(layouts_m, farm.wind.condition(direction_deg, speed_ms))[:, 0, len(xy_m) :]
    return 1 - measured_ms.T.ravel()[: len(points_m)] / speed_ms
