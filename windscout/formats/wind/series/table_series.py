"""Read time series of wind speed and direction: plain tables, loggers' files and weather models' exports."""

import numpy as np

from windscout.farm.arrays import Bools, Floats
from windscout.formats.files.reading import Place
from windscout.formats.files.wording import listed
from windscout.formats.tables import dates
from windscout.formats.tables.columns import Column
from windscout.formats.tables.tables import Table
from windscout.formats.wind import directions, roses, series_bias
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.sensors import (
    AIR_DENSITY,
    EASTWARD,
    NORTHWARD,
    as_sensor,
    choose_sensor,
    height_m,
)
from windscout.formats.wind.series_bins import bin_records, dominant_direction_deg, smoothing_deg

SPEED, DIRECTION, TURBULENCE = map(as_sensor, (roses.SPEED, directions.DIRECTION, roses.TURBULENCE))
COLUMNS = (SPEED, DIRECTION, TURBULENCE, EASTWARD, NORTHWARD, AIR_DENSITY, dates.TIME)
MOST_STEPS = 20_000_000

_FASTEST_MEAN_MS = 75  # above it are the loggers' marks for no value: 99, 999.9, 9999
_MARKS_DEG = (-1, -9, -9.9, -9.99, -99, -99.9, -99.99)  # which a vane from -180° to 180° gives too


def read_series(table: Table, time: list[Column], profile: Profile) -> Climate:
    """Bin a time series into a rose at hub height. `time` holds the columns that date the rows."""
    if len(table) > MOST_STEPS:
        cause = f"{len(table):,} time steps are more than {MOST_STEPS:,}"
        raise Place(table.path).error(cause, "Use hourly means.")
    pair = _wind_columns(table, profile)
    file_height_m = height_m(table.heading(pair[0]))
    extras = _extra_columns(table, file_height_m or profile.height_m or profile.hub_height_m, profile)
    table.load(*pair, *extras, *time)
    speed_ms, direction_deg, marked = _read_records(table, pair)
    used = np.isfinite(speed_ms) & np.isfinite(direction_deg)
    left_out = _left_out(table, pair, used, marked)
    day = dates.read_days(table, time)[used] if time else np.full(used.sum(), np.nan)
    for text in (*series_bias.seasonal_bias(day, speed_ms[used]), *series_bias.gap_bias(speed_ms, used)):
        table.warn(text)
    _warn_of_faults(table, time, dict(zip(pair, (speed_ms, direction_deg), strict=True)))
    speed_ms, direction_deg = speed_ms[used], direction_deg[used]
    turbulence = _read_turbulence(table, used) if TURBULENCE in extras else None
    days = np.unique(day[np.isfinite(day)])
    sigma_deg = smoothing_deg(direction_deg, min(len(speed_ms), 24 * len(days) or np.inf))
    rose = bin_records(
        direction_deg,
        speed_ms * profile.speed_factor(file_height_m),
        np.full(len(speed_ms), profile.turbulence) if turbulence is None else turbulence,
        sigma_deg,
    )
    words = f"A time series from the columns {listed(table.heading(c).text for c in (*pair, *extras))}:"
    words += f" {used.sum():,} of {len(table):,} records"
    if len(days):
        words += f", {dates.day_text(days[0])} to {dates.day_text(days[-1])}"
    if left_out:
        words += f"; {left_out}"
    if sigma_deg:
        words += f". Directions are smoothed by {sigma_deg:.1f}°"
    mean_ms, dominant_deg = float(speed_ms.mean()), dominant_direction_deg(direction_deg)
    density = roses.mean_air_density(table, used.astype(float)) if AIR_DENSITY in extras else None
    return Climate(rose, words + ".", None, mean_ms, dominant_deg, file_height_m, density)


def has_components(table: Table) -> bool:
    has_both = table.has(EASTWARD) and table.has(NORTHWARD)
    return has_both and (table.is_chosen(EASTWARD) or not table.has(DIRECTION))


def _wind_columns(table: Table, profile: Profile) -> tuple[Column, Column]:
    """Choose the anemometer at the profile's height and the vane nearest to it, or else u and v."""
    first, second = (EASTWARD, NORTHWARD) if has_components(table) else (SPEED, DIRECTION)
    choose_sensor(table, first, profile.height_m, profile.hub_height_m, within_m=0.5)
    choose_sensor(table, second, height_m(table.heading(first)), profile.hub_height_m)
    table.heading(second)  # settles the column, or refuses the table
    return first, second


def _extra_columns(table: Table, at_m: float, profile: Profile) -> list[Column]:
    extras: list[Column] = [column for column in (TURBULENCE, AIR_DENSITY) if table.has(column)]
    for column in extras:
        choose_sensor(table, column, at_m, profile.hub_height_m)
    return extras


def _read_records(table: Table, pair: tuple[Column, Column]) -> tuple[Floats, Floats, dict[Column, Bools]]:
    """Return speeds and directions with NaN in the gaps, and each column's rows of impossible values."""
    if pair[0] is EASTWARD:
        u, v = map(table.measurements, pair)
        marked = {pair[0]: np.abs(u) > _FASTEST_MEAN_MS, pair[1]: np.abs(v) > _FASTEST_MEAN_MS}
        u[marked[pair[0]] | marked[pair[1]]] = np.nan
        return np.hypot(u, v), np.degrees(np.arctan2(-u, -v)) % 360, marked
    speed_ms, direction_deg = table.measurements(SPEED), directions.measured_directions_deg(table, DIRECTION)
    negative = direction_deg[(direction_deg < 0) & (direction_deg >= -180)]
    least_deg = 0 if np.isin(negative, _MARKS_DEG).all() and (direction_deg > 180).any() else -180
    marked = {
        SPEED: (speed_ms < 0) | (speed_ms > _FASTEST_MEAN_MS),
        DIRECTION: (direction_deg < least_deg) | (direction_deg > 360.5),
    }
    speed_ms[marked[SPEED]] = direction_deg[marked[DIRECTION]] = np.nan
    return speed_ms, direction_deg % 360, marked


def _left_out(table: Table, pair: tuple[Column, Column], used: Bools, marked: dict[Column, Bools]) -> str:
    """Warn of the records that lack a speed or a direction, and say how many they are."""
    if used.all():
        return ""
    marks = {cell.strip() for column, rows in marked.items() for cell in set(table.cells(column)[rows])}
    count = (marked[pair[0]] | marked[pair[1]]).sum()
    kinds = []
    if gaps := (~used).sum() - count:
        kinds.append(f"{gaps:,} with gaps")
    if count:
        kinds.append(f"{count:,} with impossible values ({listed(sorted(marks))})")
    names = " and ".join(table.heading(column).text for column in pair)
    if not used.any():
        raise Place(table.path).error(
            f"no record has both {names}: there are {' and '.join(kinds)}", "Choose others with `columns`."
        )
    text = f"{(~used).sum():,} of {len(table):,} records were left out: {' and '.join(kinds)}"
    table.warn(f"{text}; the first is on line {table.lines[used.argmin()]}")
    return f"left out are {' and '.join(kinds)}"


def _warn_of_faults(table: Table, time: list[Column], sensors: dict[Column, Floats]) -> None:
    for column, values in sensors.items():
        if run := series_bias.stuck_run(values):
            text = f"{table.heading(column).text} stays the same for {run[1]:,} records, as if it were stuck"
            table.warn(f"{text}; they were kept", run[0])
    # Clocks that are put back in autumn repeat a few.
    if time == [dates.TIME] and (repeats := dates.repeated_stamps(table)) > 0.001 * len(table):
        text = f"{repeats:,} records repeat an earlier time, and were kept"
        table.warn(f"{text}; does the file hold several series?")


def _read_turbulence(table: Table, used: Bools) -> Floats | None:
    """Return the turbulence of the used records with NaN in the gaps, or None if no value is usable."""
    values = table.measurements(TURBULENCE)[used]
    plausible = values[(values > 0) & (values < 99)]
    if len(plausible) and not table.states_unit(TURBULENCE) and np.median(plausible) >= 1:
        values = values / 100
    valid = (values > 0) & (values < 0.99)
    if not valid.all():
        instead = "the mean of like winds" if valid.any() else "`turbulence_intensity`"
        name = table.heading(TURBULENCE).text
        table.warn(f"{(~valid).sum():,} records have no usable {name}, and take {instead}")
    return np.where(valid, values, np.nan) if valid.any() else None
