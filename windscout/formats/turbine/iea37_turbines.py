"""Read the turbine files of the IEA Wind Task 37 case studies."""

import numpy as np

from windscout.farm.turbine import Turbine
from windscout.formats.documents.entries import Entry
from windscout.formats.turbine.curves import STEP_MS, cubic_power

THRUST = 8 / 9

_PIECES = 2000  # this many straight pieces follow the cubic to within 2e-7 of rated power
_FASTEST_MS = 100


def read_iea37_turbine(root: Entry, name: str) -> tuple[Turbine, str]:
    """Return a turbine whose power is cubic up to rated speed and whose thrust is constant, with words."""
    parts = root.need("definitions")
    rotor, mode = _properties(parts.need("rotor")), _properties(parts.need("operating_mode"))
    diameter_m = (
        _default(rotor["diameter"]) if rotor["diameter"]["default"] else 2 * _default(rotor["radius"])
    )
    hub_m = _default(_properties(parts.need("hub"))["height"])
    rated = (
        _properties(parts["wind_turbine"])["rated_power"]["maximum"]
        or _properties(parts["wind_turbine_lookup"])["power"]["maximum"]
    )
    low_ms, rated_ms, high_ms = (
        _default(mode[f"{key}_wind_speed"]) for key in ("cut_in", "rated", "cut_out")
    )
    if not 0 < low_ms < rated_ms < high_ms - STEP_MS < _FASTEST_MS - 1:
        raise mode.error("has speeds out of order", "Give cut-in, rated and cut-out speeds that rise.")
    speed_ms, power_w = cubic_power(low_ms, rated_ms, high_ms - STEP_MS, rated.number(1, 1e9), _PIECES)
    speed_ms, power_w = np.r_[0, speed_ms, high_ms, _FASTEST_MS], np.r_[0, power_w, 0, 0]
    turbine = Turbine(name, diameter_m, hub_m, speed_ms, power_w, np.full(len(speed_ms), THRUST))
    words = "An IEA Wind Task 37 file: power is cubic up to rated speed, and thrust is 8/9 throughout."
    return turbine, words


def _properties(entry: Entry) -> Entry:
    """Step into `properties`, a level that only the files of cases 1 and 2 have."""
    return entry["properties"] or entry


def _default(entry: Entry) -> float:
    return entry["default"].number(0, 1000)
