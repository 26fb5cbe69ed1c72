"""Read time series from tables: plain ones, loggers' files and weather models' exports."""

from collections.abc import Callable

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.farm.errors import InputError
from windscout.formats.files.reading import Place, Reading
from windscout.formats.tables import dates
from windscout.formats.tables.classes import is_calm
from windscout.formats.tables.columns import Column, key_of
from windscout.formats.tables.tables import Table
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.columns import context
from windscout.formats.wind.columns.deviations import DEVIATION, choose_deviation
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
from windscout.formats.wind.series.ambient import NO_AMBIENT
from windscout.formats.wind.series.records import Channel, Records, bin_series, refuse_too_many

COLUMNS = (
    SPEED_SENSOR,
    DIRECTION_SENSOR,
    TURBULENCE_SENSOR,
    EASTWARD,
    NORTHWARD,
    AIR_DENSITY,
    DEVIATION,
    dates.TIME,
)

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
        dates.read_times_s(table, time) if time else np.full(len(table), np.nan),
        file_height_m,
        channels.get(TURBULENCE_SENSOR),
        channels.get(AIR_DENSITY),
        is_variable,
        table.lines,
        _read_deviation(table, pair[0], factor, reading),
    )
    return bin_series(records, profile, reading)


def _read_deviation(table: Table, speed: Column, factor: float, reading: Reading) -> Channel | None:
    """Return the speed's standard deviation, which has the speed's unit unless it states one."""
    if not choose_deviation(table, speed):
        return None
    name = table.heading(DEVIATION).text
    try:
        sigma_ms = table.measurements(DEVIATION)
    except InputError as error:
        if table.is_chosen(DEVIATION):
            raise
        reading.leave_out(Place(table.path, error.line), f"{name} {NO_AMBIENT}: {error.cause}")
        return None
    return Channel(
        name, sigma_ms if table.states_unit(DEVIATION) else sigma_ms * table.unit_factor(speed) * factor
    )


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
    speed_ms = table.measurements(SPEED_SENSOR) * factor
    direction_deg = measured_directions_deg(table, DIRECTION_SENSOR)
    calm_vane = _rows_that_say(table, DIRECTION_SENSOR, np.isnan(direction_deg), is_calm)
    calm_cup = _rows_that_say(table, SPEED_SENSOR, np.isnan(speed_ms), is_calm)
    variable = _rows_that_say(table, DIRECTION_SENSOR, np.isnan(direction_deg), _is_variable)
    speed_ms[calm_cup | (calm_vane & np.isnan(speed_ms))] = 0
    return speed_ms, direction_deg, calm_vane | variable


def _is_variable(text: str) -> bool:
    return key_of(text) in _VARIABLE


def _rows_that_say(table: Table, column: Column, among: Bools, fits: Callable[[str], bool]) -> Bools:
    codes, texts = table.distinct(column)
    fitting = [code for code in np.flatnonzero(np.bincount(codes[among])) if fits(texts[code])]
    return np.isin(codes, fitting)
