"""Read time series from tables: plain ones, loggers' files and weather models' exports."""

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.formats.files.reading import Reading
from windscout.formats.tables import dates
from windscout.formats.tables.classes import is_calm
from windscout.formats.tables.columns import Column, key_of
from windscout.formats.tables.tables import Table
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.columns import context
from windscout.formats.wind.columns.directions import choose_direction, measured_directions_deg
from windscout.formats.wind.columns.sensors import (
    AIR_DENSITY,
    DIRECTION_SENSOR,
    EASTWARD,
    NORTHWARD,
    SPEED_SENSOR,
    TURBULENCE_SENSOR,
    choose_sensor,
    height_m,
)
from windscout.formats.wind.series.records import Channel, Records, bin_series, refuse_too_many

COLUMNS = (SPEED_SENSOR, DIRECTION_SENSOR, TURBULENCE_SENSOR, EASTWARD, NORTHWARD, AIR_DENSITY, dates.TIME)

_VARIABLE = ("vrb", "var", "variable", "umlaufend")  # as weather reports call a wind without a direction


def read_table_series(
    table: Table, time: list[Column], of_rows_m: float | None, profile: Profile, reading: Reading
) -> Climate:
    """Read a series. `time` holds the columns that date the rows, and `of_rows_m` is their height, if any."""
    refuse_too_many(len(table), table.path)
    pair = _choose_wind(table, profile)
    file_height_m = context.speed_height_m(table, pair[0], of_rows_m)
    extras = [column for column in (TURBULENCE_SENSOR, AIR_DENSITY) if table.has(column)]
    for column in extras:
        choose_sensor(
            table, column, file_height_m or profile.height_m or profile.hub_height_m, profile.hub_height_m
        )
    # Those at other heights are left out by choice.
    table.declare_harmless(*(column.name for column in extras))
    table.load(*pair, *extras, *time)
    factor = context.factor_from_above(table, pair[0], reading)
    is_variable = None
    if pair[0] is EASTWARD:
        first, second = (table.measurements(column) * factor for column in pair)
    else:
        first, second, is_variable = _read_speeds_and_directions(table, factor)
    channels = {column: Channel(table.heading(column).text, table.measurements(column)) for column in extras}
    records = Records(
        table.path,
        "columns",
        (Channel(table.heading(pair[0]).text, first), Channel(table.heading(pair[1]).text, second)),
        pair[0] is EASTWARD,
        dates.read_days(table, time) * 86_400 if time else np.full(len(table), np.nan),
        file_height_m,
        channels.get(TURBULENCE_SENSOR),
        channels.get(AIR_DENSITY),
        is_variable,
        table.lines,
    )
    return bin_series(records, profile, reading)


def has_components(table: Table) -> bool:
    has_both = table.has(EASTWARD) and table.has(NORTHWARD)
    return has_both and (table.is_chosen(EASTWARD) or not table.has(DIRECTION_SENSOR))


def _choose_wind(table: Table, profile: Profile) -> tuple[Column, Column]:
    """Choose the anemometer at the profile's height and the vane nearest to it, or else u and v."""
    first, second = (EASTWARD, NORTHWARD) if has_components(table) else (SPEED_SENSOR, DIRECTION_SENSOR)
    choose_sensor(table, first, profile.height_m, profile.hub_height_m, within_m=0.5)
    if second is DIRECTION_SENSOR:
        choose_direction(table, second)
    choose_sensor(table, second, height_m(table.heading(first)), profile.hub_height_m)
    table.heading(second)  # settles the column, or refuses the table
    return first, second


def _read_speeds_and_directions(table: Table, factor: float) -> tuple[Floats, Floats, Bools]:
    """Return speeds and directions with NaN in the gaps, and the rows whose direction is calm or variable."""
    speeds, directions = table.cells(SPEED_SENSOR), table.cells(DIRECTION_SENSOR)
    speed_ms = table.measurements(SPEED_SENSOR) * factor
    direction_deg = measured_directions_deg(table, DIRECTION_SENSOR)
    is_variable = np.zeros(len(table), dtype=bool)
    rows = np.flatnonzero(np.isnan(speed_ms) | np.isnan(direction_deg))
    words = {*speeds[rows], *directions[rows]}
    calms = set(filter(is_calm, words))
    if unsteady := calms | {word for word in words if key_of(word) in _VARIABLE}:
        is_still = np.array([speeds[row] in calms or directions[row] in calms for row in rows])
        speed_ms[rows[is_still & np.isnan(speed_ms[rows])]] = 0
        is_variable[rows] = [directions[row] in unsteady for row in rows]
    return speed_ms, direction_deg, is_variable
