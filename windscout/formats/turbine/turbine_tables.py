"""Read power and thrust curves from tables."""

import math

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.wording import quoted
from windscout.formats.tables.columns import Column, units
from windscout.formats.tables.tables import Table, read_table
from windscout.formats.turbine.curves import Curve, tidy_curve
from windscout.formats.turbine.turbine_checks import RATED_W_PER_M2
from windscout.formats.wind.columns.speeds import SPEED

POWER = Column(
    "power",
    "p electrical_power electric_power power_output active_power leistung",
    "output kw mw",
    units({"W watt watts": 1, "kW kilowatts": 1e3, "MW megawatts": 1e6}),
)
THRUST = Column("thrust_coefficient", "ct thrust_coeff thrust_coef schubbeiwert", "thrust")

_UNITS = {1: "W", 1e3: "kW", 1e6: "MW"}


def read_curve(spec: FileSpec, rotor_diameter_m: float, reading: Reading) -> tuple[Curve, str]:
    """Return the curve, and words on the columns that it was taken from."""
    table = read_table(spec, reading, (SPEED, POWER, THRUST))
    table.assume_order(SPEED, POWER, THRUST)
    area_m2 = math.pi * rotor_diameter_m**2 / 4
    speed_ms, (power_w, unit) = table.numbers(SPEED), _power_w(table, area_m2)
    if THRUST.unit(table.heading(THRUST)) in ("n", "kn", "mn"):
        raise table.error(None, THRUST, "the thrust is a force", "Give a column `thrust_coefficient`.")
    curve = tidy_curve(Curve(speed_ms, power_w, table.numbers(THRUST)), table.place, reading)
    # Below 4 m/s, rounding and binning can lift a sound curve over the limit.
    in_wind_w = np.where(speed_ms >= 4, 0.5 * 1.225 * area_m2 * speed_ms**3, np.inf)
    remedy = "Check `rotor_diameter` and the units of speed and power."
    table.refuse(power_w > in_wind_w, POWER, "is more power than the wind carries through the rotor", remedy)
    speed, power, thrust = (quoted(table.heading(column).text) for column in (SPEED, POWER, THRUST))
    return curve, f"{len(table)} rows, with speed in {speed}, power in {power}{unit} and thrust in {thrust}."


def _power_w(table: Table, area_m2: float) -> tuple[Floats, str]:
    """Return the power in W, and words on its unit if that had to be inferred from the rotor's size."""
    power = table.numbers(POWER)
    least, most = RATED_W_PER_M2
    for factor in (1,) if table.states_unit(POWER) else _UNITS:
        if power.max() <= 0 or least <= power.max() * factor / area_m2 <= most:
            return power * factor, "" if table.states_unit(POWER) else f" (taken as {_UNITS[factor]})"
    row = int(power.argmax())
    cause = f"the largest power, {table.texts(POWER)[row]}, does not suit a rotor of {area_m2:,.0f} m²"
    raise table.error(row, POWER, cause, "Check `rotor_diameter`, and head the column [W], [kW] or [MW].")
