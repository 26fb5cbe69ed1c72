"""Check that a turbine is plausible, whatever file it came from, and describe it."""

import math
from collections.abc import Iterator

import numpy as np

from windscout.farm.turbine import Turbine
from windscout.formats.files.reading import Place, Reading
from windscout.formats.turbine.curves import BETZ

RATED_W_PER_M2 = (50, 2500)  # real rotors have 150 to 700, so at most one of W, kW and MW fits

_EARLIEST_CUT_OUT_MS = 18
_LATEST_CUT_IN_MS = 5


def accept(
    turbine: Turbine, words: str, place: Place, origin: Place, reading: Reading, role: str = "turbine"
) -> Turbine:
    """Refuse a turbine that cannot exist, warn of an odd one, and tell what was read.

    `place` is where it is defined, and `origin` where it is asked for.
    """
    _refuse_impossible(turbine, place, origin)
    for text in _oddities(turbine):
        reading.warn(place, text)
    producing = np.flatnonzero(turbine.power_w > 0)
    low_ms, high_ms = turbine.speed_ms[[max(producing[0] - 1, 0), producing[-1]]]
    reading.tell(
        role,
        place.file,
        f"{words} Rotor {turbine.rotor_diameter_m:g} m, hub {turbine.hub_height_m:g} m,"
        f" {turbine.rated_power_w / 1e3:,.0f} kW from {_rated_ms(turbine):.3g} m/s;"
        f" it runs from {low_ms:.3g} to {high_ms:.3g} m/s. The curve holds at {turbine.air_density:g} kg/m³.",
    )
    return turbine


def _rated_ms(turbine: Turbine) -> float:
    """Return the speed at which power first reaches 99% of its peak, since many curves waver near it."""
    return float(turbine.speed_ms[(turbine.power_w >= 0.99 * turbine.rated_power_w).argmax()])


def _area_m2(turbine: Turbine) -> float:
    return math.pi * turbine.rotor_diameter_m**2 / 4


def _refuse_impossible(turbine: Turbine, place: Place, origin: Place) -> None:
    if turbine.hub_height_m <= turbine.rotor_diameter_m / 2:
        raise origin.error(
            f"a rotor of {turbine.rotor_diameter_m:g} m reaches the ground"
            f" from a hub at {turbine.hub_height_m:g} m",
            "Give a `hub_height` above half the `rotor_diameter`, both in metres.",
        )
    least, most = RATED_W_PER_M2
    if turbine.rotor_diameter_m <= 0 or not least <= turbine.rated_power_w / _area_m2(turbine) <= most:
        raise place.error(
            f"{turbine.rated_power_w / 1e3:,.6g} kW does not suit a rotor of {turbine.rotor_diameter_m:g} m",
            "Check the rotor's diameter and the unit of power: kW for FLORIS, W for WAsP and windIO.",
        )


def _oddities(turbine: Turbine) -> Iterator[str]:
    speed_ms, power_w, rated_ms = turbine.speed_ms, turbine.power_w, _rated_ms(turbine)
    thrust = turbine.thrust_coefficient
    # Below 4 m/s, rounding and binning can lift a sound curve over the limit.
    in_wind_w = np.where(speed_ms >= 4, 0.5 * turbine.air_density * _area_m2(turbine) * speed_ms**3, np.inf)
    if (power_w > BETZ * in_wind_w).any():
        yield "the power passes the Betz limit. Check `rotor_diameter` and the units of speed and power"
    if (peak := thrust[speed_ms >= rated_ms].max()) > 1:
        yield (
            f"the thrust coefficient is {peak:g} at or above the rated speed of {rated_ms:.3g} m/s,"
            " where no rotor passes 1. Check the thrust curve"
        )
    if (peak := thrust[power_w > 0].max()) < 0.5:
        yield f"the thrust coefficient never passes {peak:g}, so wakes are weak. Check that it is not Cp"
    if (last_ms := speed_ms[power_w > 0][-1]) < _EARLIEST_CUT_OUT_MS:
        yield f"the curve ends at {last_ms:g} m/s, and there is no power above. Extend it to cut-out"
    if speed_ms[0] > _LATEST_CUT_IN_MS and power_w[0] > 0:
        yield f"the curve starts at {speed_ms[0]:g} m/s, and there is no power below. Extend it to cut-in"
