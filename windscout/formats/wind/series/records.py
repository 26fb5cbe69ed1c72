"""Turn the records of a time series into a climate, whichever kind of file they came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.formats.files.reading import Place, Reading
from windscout.formats.files.wording import listed
from windscout.formats.wind.climate import Climate, Profile, mean_air_density
from windscout.formats.wind.series import bias
from windscout.formats.wind.series.ambient import NO_AMBIENT, measure_ambient
from windscout.formats.wind.series.bins import bin_records, dominant_direction_deg, smoothing_deg
from windscout.formats.wind.series.spans import spans_s

MOST_STEPS = 20_000_000

_FASTEST_MEAN_MS = 75  # above it are the loggers' marks for no value: 99, 999.9, 9999
_MARKS_DEG = (-1, -9, -9.9, -9.99, -99, -99.9, -99.99)  # which a vane from -180° to 180° gives too
_CALM_MS = 0.5
_LIGHT_MS = 2  # below it a vane may stall, and no turbine runs
_DAY_S = 86_400


@dataclass(frozen=True)
class Channel:
    """One column or variable of a series."""

    name: str
    values: Floats  # (records,), in windscout's unit, with NaN in the gaps


@dataclass(frozen=True)
class Records:
    """A time series as its file gives it, with gaps and impossible values."""

    file: Path
    source: str  # what the channels are called in this kind of file
    wind: tuple[Channel, Channel]  # speed and direction, or u and v
    are_components: bool
    time_s: Floats  # (records,), since 1970; NaN where there is no date
    height_m: float | None = None
    turbulence: Channel | None = None  # as fractions or percent
    air_density: Channel | None = None
    is_variable: Bools | None = None  # (records,), where the file says that the wind had no direction
    lines: Ints | None = None
    deviation: Channel | None = None  # the standard deviation of the speed within each record

    def place(self, record: int) -> Place:
        return Place(self.file, None if self.lines is None else int(self.lines[record]))


def refuse_too_many(steps: int, file: Path) -> None:
    if steps > MOST_STEPS:
        raise Place(file).error(f"{steps:,} time steps are more than {MOST_STEPS:,}", "Use hourly means.")


def bin_series(records: Records, profile: Profile, reading: Reading) -> Climate:
    """Bin a series into a rose at hub height, and account for the records that cannot be used."""
    speed_ms, direction_deg, impossible = _speeds_and_directions(records)
    is_calm = _find_calms(speed_ms, direction_deg, records.is_variable) | (speed_ms == 0)
    direction_deg[is_calm] = np.nan  # whatever the vane says at 0 m/s
    used = is_calm | (np.isfinite(speed_ms) & np.isfinite(direction_deg))
    left_out = _leave_out_unused(records, used, used & ~is_calm, impossible, reading)
    span_s = spans_s(records.time_s)
    weight = np.ones(used.sum()) if span_s is None else span_s[used]
    days = bias.Days.of(records.time_s[used] / _DAY_S, speed_ms[used], weight)
    for text in (*bias.seasonal_bias(days), *bias.gap_bias(speed_ms, used)):
        reading.warn(Place(records.file), text)
    _warn_of_faults(records, impossible, reading)
    speed_ms, direction_deg, is_calm = speed_ms[used], direction_deg[used], is_calm[used]
    turbulence = _read_turbulence(records, used, reading)
    known_deg = direction_deg[~is_calm]
    sigma_deg = smoothing_deg(known_deg, min(len(known_deg), 24 * len(days.day) if days else np.inf))
    hub_ms = speed_ms * profile.speed_factor(records.height_m)
    rose = bin_records(
        direction_deg,
        hub_ms,
        profile.turbulence if turbulence is None else turbulence,
        sigma_deg,
        weight,
    )
    channels = filter(None, (*records.wind, records.turbulence, records.air_density))
    words = f"A time series from the {records.source} {listed(channel.name for channel in channels)}:"
    words += f" {used.sum():,} of {len(used):,} records"
    if days:
        words += f", {np.datetime64(int(days.day[0]), 'D')} to {np.datetime64(int(days.day[-1]), 'D')}"
    if is_calm.any():
        words += f", with {is_calm.sum():,} calm or without a steady direction"
    if left_out:
        words += f"; left out are {left_out}"
    if span_s is not None:
        words += ". The time step varies, and each record counts for the time that it stands for"
    if sigma_deg:
        words += f". Directions are smoothed by {sigma_deg:.1f}°"
    ambient = None
    if channel := records.deviation:
        ambient, about = measure_ambient(hub_ms, direction_deg, channel.values[used])
        if ambient:
            words += f". The ambient turbulence is from {channel.name}: {about}"
        else:
            reading.leave_out(Place(records.file), f"{channel.name} {NO_AMBIENT}: {about}")
    density = None
    if channel := records.air_density:
        density = mean_air_density(channel.name, channel.values[used], weight, Place(records.file), reading)
    mean_ms = float(np.average(speed_ms, weights=weight))
    dominant_deg = dominant_direction_deg(known_deg, weight[~is_calm])
    climate = (rose, words + ".", None, mean_ms, dominant_deg, records.height_m, density)
    return Climate(*climate, has_turbulence=turbulence is not None, ambient=ambient)


def _speeds_and_directions(records: Records) -> tuple[Floats, Floats, Sequence[Bools]]:
    """Return speeds and directions with NaN in the gaps, and where each wind channel is impossible."""
    first, second = (channel.values for channel in records.wind)
    if records.are_components:
        impossible = (np.abs(first) > _FASTEST_MEAN_MS, np.abs(second) > _FASTEST_MEAN_MS)
        u = np.where(impossible[0] | impossible[1], np.nan, first)
        return np.hypot(u, second), 180 + np.degrees(np.arctan2(u, second)), impossible
    negative = second[(second < 0) & (second >= -180)]
    least_deg = 0 if np.isin(negative, _MARKS_DEG).all() and (second > 180).any() else -180
    impossible = ((first < 0) | (first > _FASTEST_MEAN_MS), (second < least_deg) | (second > 360.5))
    direction_deg = np.where(impossible[1], np.nan, second)
    direction_deg[direction_deg < 0] += 360
    direction_deg[direction_deg >= 360] -= 360
    return np.where(impossible[0], np.nan, first), direction_deg, impossible


def _find_calms(speed_ms: Floats, direction_deg: Floats, is_variable: Bools | None) -> Bools:
    """Mark the records that lack a direction because the wind had none, rather than through a fault."""
    lacking = np.isfinite(speed_ms) & np.isnan(direction_deg)
    light = lacking & (speed_ms < _LIGHT_MS)
    # A broken vane is blank at all speeds. To keep only its light winds would lower the mean.
    is_calm = light if light.sum() > lacking.sum() / 2 else light & (speed_ms <= _CALM_MS)
    return is_calm if is_variable is None else is_calm | (lacking & is_variable)


def _leave_out_unused(
    records: Records, used: Bools, whole: Bools, impossible: Sequence[Bools], reading: Reading
) -> str:
    """Account for the records that lack a speed or a direction, and return how many they are, in words."""
    if used.all() and whole.any():
        return ""
    marked = [rows & ~used for rows in impossible]
    marks = np.unique(np.concatenate([c.values[rows] for c, rows in zip(records.wind, marked, strict=True)]))
    count = (marked[0] | marked[1]).sum()
    kinds = []
    if gaps := (~used).sum() - count:
        kinds.append(f"{gaps:,} with gaps")
    if count:
        kinds.append(f"{count:,} with impossible values ({listed(f'{mark:g}' for mark in marks)})")
    if not whole.any():
        names = " and ".join(channel.name for channel in records.wind)
        cause = f"no record has both {names}: there are {' and '.join(kinds) or 'only calms'}"
        raise Place(records.file).error(cause, "Choose others with `columns`.")
    text = f"{(~used).sum():,} of {len(used):,} records were left out: {' and '.join(kinds)}"
    if records.lines is not None:
        text += f"; the first is on line {records.lines[used.argmin()]}"
    reading.leave_out(Place(records.file), text, matters=True)
    return " and ".join(kinds)


def _warn_of_faults(records: Records, impossible: Sequence[Bools], reading: Reading) -> None:
    for channel, is_mark in zip(records.wind, impossible, strict=True):
        if run := bias.stuck_run(np.where(is_mark, np.nan, channel.values)):
            text = f"{channel.name} stays the same for {run[1]:,} records, as if it were stuck"
            reading.warn(records.place(run[0]), f"{text}; they were kept")
    # Clocks that are put back in autumn repeat a few.
    if (repeats := bias.repeated_times(records.time_s)) > 0.001 * len(records.time_s):
        text = f"{repeats:,} records repeat an earlier time, and were kept"
        reading.warn(Place(records.file), f"{text}; does the file hold several series?")


def _read_turbulence(records: Records, used: Bools, reading: Reading) -> Floats | None:
    """Return the turbulence of the used records with NaN in the gaps, or None if no value is usable."""
    if not records.turbulence:
        return None
    values = records.turbulence.values[used]
    plausible = (values > 0) & (values < 99)
    if (plausible & (values >= 1)).sum() > plausible.sum() / 2:
        values = values / 100
    valid = (values > 0) & (values < 0.99)
    if not valid.all():
        instead = "the mean of like winds" if valid.any() else "`turbulence_intensity`"
        text = f"{(~valid).sum():,} records have no usable {records.turbulence.name}, and take {instead}"
        reading.warn(Place(records.file), text)
    return np.where(valid, values, np.nan) if valid.any() else None
