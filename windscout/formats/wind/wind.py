"""Read a wind file of any kind but a grid, as a climate at hub height."""

from dataclasses import replace

import numpy as np

from windscout.formats.documents.netcdf import NETCDF_SUFFIXES
from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed
from windscout.formats.tables import dates
from windscout.formats.tables.columns import Column
from windscout.formats.tables.tables import Table, read_table
from windscout.formats.wind import roses
from windscout.formats.wind.climate import Climate, Profile, mean_air_density
from windscout.formats.wind.columns import context
from windscout.formats.wind.columns.directions import (
    DIRECTION,
    DIRECTION_ENDS,
    choose_direction,
    without_totals,
)
from windscout.formats.wind.columns.ends import has_ends
from windscout.formats.wind.columns.frequencies import FREQUENCY, has_frequencies, is_surely_frequency
from windscout.formats.wind.columns.sensors import (
    AIR_DENSITY,
    DIRECTION_SENSOR,
    SPEED_SENSOR,
    TURBULENCE,
    choose_sensor,
)
from windscout.formats.wind.columns.speeds import SPEED, SPEED_ENDS, speed_column
from windscout.formats.wind.iea37_roses import read_iea37_rose
from windscout.formats.wind.lib_files import read_lib
from windscout.formats.wind.matrices import read_matrix
from windscout.formats.wind.series import table_series
from windscout.formats.wind.series.netcdf_series import read_netcdf_series
from windscout.formats.wind.tab_files import read_tab
from windscout.formats.wind.windio_wind import read_windio_climate

_COLUMNS = (*table_series.COLUMNS, FREQUENCY, roses.WEIBULL_A, roses.WEIBULL_K)


def read_climate(spec: FileSpec, profile: Profile, reading: Reading) -> Climate:
    if spec.suffix == ".tab":
        climate = read_tab(spec, profile, reading)
    elif spec.suffix == ".lib":
        climate = read_lib(spec, profile, reading)
    elif spec.suffix in NETCDF_SUFFIXES:
        climate = read_netcdf_series(spec, profile, reading)
    elif spec.suffix in YAML_SUFFIXES:
        climate = read_windio_climate(spec, profile, reading) or read_iea37_rose(spec, profile, reading)
    else:
        climate = read_matrix(spec, profile, reading) or _from_table(spec, profile, reading)
    _warn_of_missing_sectors(climate, Place(spec.file), reading)
    return climate


def _from_table(spec: FileSpec, profile: Profile, reading: Reading) -> Climate:
    table, wanted_m = read_table(spec, reading, _COLUMNS), profile.height_m or profile.hub_height_m
    table.declare_harmless("elevation", "crs")
    if context.has_row_of_heights(table):
        table = context.lift_heights(table)
        choose_sensor(table, SPEED_SENSOR, wanted_m, profile.hub_height_m)
    table, of_rows_m = context.keep_one_height(table, wanted_m)
    time = dates.find_time(table)
    if _is_series(table, time, reading):
        return table_series.read_table_series(table, time, of_rows_m, profile, reading)
    return _read_rose(table, of_rows_m, profile, reading)


def _is_series(table: Table, time: list[Column], reading: Reading) -> bool:
    """Return whether the table is a time series. Beside dates, `P` and `count` are not frequencies."""
    if table.is_chosen(FREQUENCY):
        return False
    if time:
        return not any(map(is_surely_frequency, table.headings))
    if table.has(roses.WEIBULL_K):
        return False
    has_wind = table_series.has_components(table) or (table.has(SPEED_SENSOR) and table.has(DIRECTION_SENSOR))
    return has_wind and not has_frequencies(table, reading)


def _read_rose(table: Table, of_rows_m: float | None, profile: Profile, reading: Reading) -> Climate:
    weibull = (table.has(roses.WEIBULL_A), table.has(roses.WEIBULL_K))
    is_weibull = all(weibull) or (any(weibull) and not table.has(SPEED))
    if is_weibull and not table.is_chosen(SPEED):
        read, kind, speed = roses.weibull_rose, "Weibull distributions", roses.WEIBULL_A
    else:
        read, kind, speed = roses.long_rose, "A rose", speed_column(table)
    if not has_ends(table, DIRECTION, DIRECTION_ENDS):
        choose_direction(table, DIRECTION)
        # Asking for its heading settles the column, or refuses the table.
        table.heading(DIRECTION if table.has(DIRECTION) else DIRECTION_SENSOR)
        table = without_totals(table)
    if speed is SPEED and not table.has(SPEED):
        table.heading(SPEED_SENSOR)
    file_height_m = context.speed_height_m(table, speed, of_rows_m)
    factor = context.factor_from_above(table, speed, reading) * profile.speed_factor(file_height_m)
    rose = read(table, factor, profile.turbulence, reading)
    density = None
    if table.has(AIR_DENSITY):
        name, values = table.heading(AIR_DENSITY).text, table.measurements(AIR_DENSITY)
        density = mean_air_density(name, values, table.numbers(FREQUENCY), Place(table.path), reading)
    taken = filter(table.is_taken, (*SPEED_ENDS, *DIRECTION_ENDS, *_COLUMNS))
    kind += f" from the columns {listed(table.heading(column).text for column in taken)}"
    climate = Climate.of(rose, kind, profile, file_height_m, density)
    return replace(climate, has_turbulence=table.has(TURBULENCE))


def _warn_of_missing_sectors(climate: Climate, place: Place, reading: Reading) -> None:
    rose = climate.rose
    every_deg = rose.completed.direction_deg
    if not rose.has_sectors:
        given = listed(f"{direction:g}°" for direction in rose.direction_deg)
        reading.warn(place, f"the wind comes from exactly {given}, and is not spread over sectors")
    elif climate.sectors and len(absent := np.setdiff1d(every_deg, rose.direction_deg)):
        names = listed(f"{direction:g}°" for direction in absent)
        reading.warn(
            place, f"read as {len(every_deg)} sectors, without wind in those that are left out: {names}"
        )
