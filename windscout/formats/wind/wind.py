"""Read a wind file of any kind but a grid, as a climate at hub height."""

import numpy as np

from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed
from windscout.formats.tables import dates
from windscout.formats.tables.columns import Column
from windscout.formats.tables.tables import Table, read_table
from windscout.formats.wind import roses, series
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.iea37_roses import read_iea37_rose
from windscout.formats.wind.matrices import read_matrix
from windscout.formats.wind.sensors import AIR_DENSITY, height_m
from windscout.formats.wind.tab_files import read_tab

_COLUMNS = (*series.COLUMNS, roses.FREQUENCY, roses.WEIBULL_A, roses.WEIBULL_K)
_MOST_SECTORS = 72


def read_climate(spec: FileSpec, profile: Profile, reading: Reading) -> Climate:
    if spec.suffix == ".tab":
        climate = read_tab(spec, profile, reading)
    elif spec.suffix in YAML_SUFFIXES:
        climate = read_iea37_rose(spec, profile, reading)
    else:
        climate = read_matrix(spec, profile, reading) or _from_table(spec, profile, reading)
    _warn_of_missing_sectors(climate, Place(spec.file), reading)
    return climate


def _from_table(spec: FileSpec, profile: Profile, reading: Reading) -> Climate:
    table = read_table(spec, reading, _COLUMNS)
    time = dates.find_time(table)
    if _is_series(table, time):
        return series.read_series(table, time, profile)
    weibull = (table.has(roses.WEIBULL_A), table.has(roses.WEIBULL_K))
    is_weibull = all(weibull) or (any(weibull) and not table.has(roses.SPEED))
    if is_weibull and not table.is_chosen(roses.SPEED):
        read, kind, speed = roses.weibull_rose, "Weibull distributions", roses.WEIBULL_A
    else:
        read, kind, speed = roses.long_rose, "A rose", roses.SPEED
        for plain, sensor in ((roses.DIRECTION, series.DIRECTION), (speed, series.SPEED)):
            table.heading(plain if table.has(plain) else sensor)  # settles the column, or refuses the table
    file_height_m = height_m(table.heading(speed)) if table.has(speed) else None
    rose = read(table, profile.speed_factor(file_height_m), profile.turbulence, reading)
    has_density = table.has(AIR_DENSITY)
    density = roses.mean_air_density(table, table.numbers(roses.FREQUENCY)) if has_density else None
    names = listed(table.heading(column).text for column in _COLUMNS if table.is_taken(column))
    return Climate.of(rose, f"{kind} from the columns {names}", profile, file_height_m, density)


def _is_series(table: Table, time: list[Column]) -> bool:
    """Return whether the table is a time series. Beside dates, `P` and `count` are not frequencies."""
    if table.is_chosen(roses.FREQUENCY):
        return False
    if time:
        return not any(roses.FREQUENCY.rank(heading) == 2 for heading in table.headings)
    if table.has(roses.FREQUENCY) or table.has(roses.WEIBULL_K):
        return False
    if series.has_components(table):
        return True
    if not (table.has(series.SPEED) and table.has(series.DIRECTION)):
        return False
    known = (series.SPEED, series.DIRECTION, series.TURBULENCE, AIR_DENSITY, dates.TIME)
    if table.width > sum(map(table.has, known)) and _looks_binned(table):
        raise table.heading_place.error(
            "the rows look like the bins of a rose, but there is no column frequency",
            "Head one column `frequency`, or choose it with `columns: {frequency: HEADING}`; a time series"
            " needs a column of dates.",
        )
    return True


def _looks_binned(table: Table) -> bool:
    pair = (series.DIRECTION, series.SPEED)
    if not all(table.is_taken(column) or len(table.candidates(column)) == 1 for column in pair):
        return False
    directions, speeds = map(table.cells, pair)
    is_each_once = len(set(zip(directions, speeds, strict=True))) == len(table)
    is_dense = len(table) >= 0.2 * len(set(directions)) * len(set(speeds))
    return is_each_once and (is_dense or len(table) <= _MOST_SECTORS)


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
