"""Read power and thrust curves from tables."""

import math

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.wording import quoted
from windscout.formats.tables.columns import PERCENT, Column, units
from windscout.formats.tables.tables import Table, read_table
from windscout.formats.turbine.curves import BY_DENSITY, Curve, tidy_curve
from windscout.formats.turbine.turbine_checks import RATED_W_PER_M2
from windscout.formats.wind.columns.sensors import AIR_DENSITY
from windscout.formats.wind.columns.speeds import SPEED

POWER = Column(
    "power",
    "p electrical_power electric_power power_output active_power leistung",
    "output kw mw",
    units({"W watt watts": 1, "kW kilowatts": 1e3, "MW megawatts": 1e6}),
)
THRUST = Column("thrust_coefficient", "ct thrust_coeff thrust_coef schubbeiwert", "thrust", PERCENT)

_UNITS = {1: "W", 1e3: "kW", 1e6: "MW"}


def read_curve(
    spec: FileSpec, rotor_diameter_m: float, air_density: float, reading: Reading
) -> tuple[Curve, float, str]:
    """Return the curve, the air density at which it holds, and words on the columns that it was taken from.

    `air_density` is the site's, and chooses among a table's curves.
    """
    table = read_table(spec, reading, (SPEED, POWER, THRUST, AIR_DENSITY))
    table.assume_order(SPEED, POWER, THRUST)
    table, density, density_words = _choose_density(table, air_density, reading)
    area_m2 = math.pi * rotor_diameter_m**2 / 4
    speed_ms, (power_w, unit) = table.numbers(SPEED), _power_w(table, area_m2)
    if THRUST.unit(table.heading(THRUST)) in ("n", "kn", "mn"):
        raise table.error(None, THRUST, "the thrust is a force", "Give a column `thrust_coefficient`.")
    curve = tidy_curve(Curve(speed_ms, power_w, _thrust(table)), table.place, reading)
    # Below 4 m/s, rounding and binning can lift a sound curve over the limit.
    in_wind_w = np.where(speed_ms >= 4, 0.5 * density * area_m2 * speed_ms**3, np.inf)
    remedy = "Check `rotor_diameter` and the units of speed and power."
    table.refuse(power_w > in_wind_w, POWER, "is more power than the wind carries through the rotor", remedy)
    speed, power, thrust = (quoted(table.heading(column).text) for column in (SPEED, POWER, THRUST))
    words = f"{len(table)} rows, with speed in {speed}, power in {power}{unit} and thrust in {thrust}."
    return curve, density, words + density_words


def _choose_density(table: Table, site_density: float, reading: Reading) -> tuple[Table, float, str]:
    """Return the rows of the curve that suits the site, its air density, and words on any choice."""
    if not table.has(AIR_DENSITY):
        return table, 1.225, ""
    given = table.numbers(AIR_DENSITY, gaps=np.arange(len(table)) > 0)
    table.refuse((given < 0.5) | (given > 2), AIR_DENSITY, "is not an air density", "Give kg/m³.")
    # An empty cell continues the one above.
    given = given[np.maximum.accumulate(np.where(np.isnan(given), 0, np.arange(len(given))))]
    densities, rows = np.unique(given, return_counts=True)
    if len(densities) == 1:
        return table, float(given[0]), ""
    if rows.min() < 2 or len(np.unique(table.numbers(SPEED))) == len(table):
        # A measured curve lists each bin's mean density, but is normalised to one that it does not give.
        what = f"{quoted(table.heading(AIR_DENSITY).text)} varies along the curve, and is not used"
        remedy = "The curve is taken to hold at 1.225 kg/m³; if not, give its density in every row"
        reading.leave_out(table.heading_place, f"{what}. {remedy}", matters=True)
        return table, 1.225, ""
    density = float(densities[np.abs(densities - site_density).round(9).argmin()])
    words = f" Of {len(densities)} curves, this is the one {BY_DENSITY}."
    return table.keep(given == density, "for holding at other air densities"), density, words


def _thrust(table: Table) -> Floats:
    thrust = table.numbers(THRUST)
    if table.unit_factor(THRUST) == PERCENT["percent"] and 0 < thrust.max() <= 0.02:
        table.warn(f"{quoted(table.heading(THRUST).text)} never passes 2, so it was read as fractions")
        return thrust * 100
    return thrust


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
