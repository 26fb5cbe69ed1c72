"""Read turbines in windIO's plant format, from a power curve, a Cp curve, or rated power alone."""

import math

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.turbine import Turbine
from windscout.formats.documents.entries import Entry
from windscout.formats.turbine.curves import Curve, clip_curve, cubic_power, power_of_cp_w, tidy_curve

_PIECES = 200  # this many straight pieces follow the cubic to within 2e-5 of rated power


def read_windio_turbine(root: Entry, name: str) -> tuple[Turbine, str]:
    """Return the turbine, and words on where its power comes from."""
    diameter_m, hub_m = root["rotor_diameter"].number(1, 1000), root["hub_height"].number(1, 1000)
    performance = root.need("performance")
    speed_ms, power_w, words = _read_power(performance, diameter_m)
    curve = _with_thrust(speed_ms, power_w, performance)
    low_ms = performance["cutin_wind_speed"].number(0, 100, default=0)
    high_ms = performance["cutout_wind_speed"].number(0, 100, default=math.inf)
    curve = clip_curve(curve, low_ms, high_ms, performance.place, root.reading)
    ratio = root["TSR"].number(1, 30, default=8)
    turbine = Turbine(name, diameter_m, hub_m, curve.speed_ms, curve.power_w, curve.thrust, 1.225, ratio)
    return turbine, f"A windIO turbine {words}."


def _read_power(performance: Entry, diameter_m: float) -> tuple[Floats, Floats, str]:
    if performance["power_curve"]:
        speed_ms, power_w = performance["power_curve"].columns("power_wind_speeds", "power_values")
        return speed_ms, power_w, "with a power curve"
    if performance["Cp_curve"]:
        speed_ms, cp = performance["Cp_curve"].columns("Cp_wind_speeds", "Cp_values")
        efficiency = performance["generator_efficiency"].number(0, 1, default=1)
        power_w = efficiency * power_of_cp_w(speed_ms, cp, diameter_m, 1.225)
        rated_w = performance["rated_power"].number(1, 1e9, default=math.inf)
        words = f"with power from its Cp curve, at a generator efficiency of {efficiency:g}"
        return speed_ms, np.minimum(power_w, rated_w), words
    if not performance["rated_power"]:
        raise performance.error("gives no power", "Add `power_curve`, `Cp_curve` or `rated_power`.")
    keys = ("cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed")
    low_ms, rated_ms, high_ms = (performance[key].number(0, 100) for key in keys)
    if not low_ms < rated_ms < high_ms:
        raise performance.error("has speeds out of order", "Give cut-in, rated and cut-out speeds that rise.")
    rated_w = performance["rated_power"].number(1, 1e9)
    speed_ms, power_w = cubic_power(low_ms, rated_ms, high_ms, rated_w, _PIECES)
    return speed_ms, power_w, "without a power curve, so power is taken as cubic from cut-in to rated speed"


def _with_thrust(speed_ms: Floats, power_w: Floats, performance: Entry) -> Curve:
    """Merge the power and thrust curves onto the speeds of both. A shorter thrust curve keeps its ends."""
    entry, reading = performance.need("Ct_curve"), performance.reading
    thrust_ms, ct = entry.columns("Ct_wind_speeds", "Ct_values")
    # Each is tidied as a table of its own; the other column only marks the side of a step.
    marks = np.where(power_w > 0, 1.0, 0.0)
    power = tidy_curve(Curve(speed_ms, power_w, marks), lambda _: performance.place, reading)
    marks = np.where(ct > 0, np.abs(thrust_ms), 0)
    thrust = tidy_curve(Curve(thrust_ms, marks, ct), lambda _: entry.place, reading)
    producing_ms = power.speed_ms[power.power_w > 0]
    if thrust.speed_ms[0] > producing_ms[0] + 1 or thrust.speed_ms[-1] < producing_ms[-1] - 1:
        entry.warn("the Ct curve does not cover the power curve; its end values are held")
    inside = (thrust.speed_ms > power.speed_ms[0]) & (thrust.speed_ms < power.speed_ms[-1])
    both_ms = np.union1d(power.speed_ms, thrust.speed_ms[inside])
    both_ms = both_ms[np.diff(both_ms, append=np.inf) > 1e-9]
    return Curve(
        both_ms,
        np.interp(both_ms, power.speed_ms, power.power_w),
        np.interp(both_ms, thrust.speed_ms, thrust.thrust),
    )
