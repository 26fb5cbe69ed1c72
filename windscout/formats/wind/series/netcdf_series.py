"""Read time series from netCDF files, such as those of ERA5, MERRA-2 and the New European Wind Atlas."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.documents.netcdf import fill_gaps, open_netcdf
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import choices, listed, quoted
from windscout.formats.tables.columns import METRES, Column, Heading, key_of
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.columns.sensors import (
    AIR_DENSITY,
    DIRECTION_SENSOR,
    EASTWARD,
    NORTHWARD,
    SPEED_SENSOR,
    TURBULENCE_SENSOR,
    height_m,
)
from windscout.formats.wind.series.netcdf_axes import attribute, find_time, pick_node, read_times_s
from windscout.formats.wind.series.records import Channel, Records, bin_series, refuse_too_many

_STANDARD_NAMES = {  # of the CF conventions
    SPEED_SENSOR: ("wind_speed",),
    DIRECTION_SENSOR: ("wind_from_direction", "wind_to_direction"),
    EASTWARD: ("eastward_wind",),
    NORTHWARD: ("northward_wind",),
    TURBULENCE_SENSOR: (),
    AIR_DENSITY: ("air_density",),
}
_HEIGHT_NAMES = ("height", "heightaboveground", "heights", "z")


@dataclass(frozen=True)
class _Level:
    """A variable at one height."""

    variable: Any
    height_m: float | None
    index: dict[str, int]  # along its dimension of heights, if it has one


def read_netcdf_series(spec: FileSpec, profile: Profile, reading: Reading) -> Climate:
    """Read the wind at the node nearest to the site, and the height nearest to the profile's or the hub."""
    if spec.layer:
        raise spec.origin.error(f"{spec.file.name} has no layers or sheets", "Remove `layer`.")
    spec.refuse_unknown_columns([column.name for column in _STANDARD_NAMES])
    with open_netcdf(spec, reading) as dataset:
        levels = {column: _find_levels(dataset, column, spec) for column in _STANDARD_NAMES}
        chosen = _choose_levels(levels, profile.height_m or profile.hub_height_m, dataset, spec)
        first = next(iter(chosen.values()))
        dimension, time = find_time(dataset, first.variable, spec)
        refuse_too_many(steps := len(dataset.dimensions[dimension]), spec.file)
        node = pick_node(dataset, first.variable, dimension, profile, spec, reading)
        channels = {
            column: _read_channel(column, level, dimension, node, spec)
            for column, level in chosen.items()
            if dimension in level.variable.dimensions
        }
        time_s = np.full(steps, np.nan) if time is None else read_times_s(time)
        _leave_out_others(dataset, chosen, levels, dimension, Place(spec.file), reading)
    pair = list(chosen)[:2]
    if not steps or not all(column in channels for column in pair):
        raise spec.error("the wind does not vary with time here", "Give a time series.")
    records = Records(
        spec.file,
        "variables",
        (channels[pair[0]], channels[pair[1]]),
        EASTWARD in chosen,
        time_s,
        first.height_m,
        channels.get(TURBULENCE_SENSOR),
        channels.get(AIR_DENSITY),
    )
    return bin_series(records, profile, reading)


def _find_levels(dataset: Any, column: Column, spec: FileSpec) -> list[_Level]:
    """Return every variable that could hold this quantity, once for each of its heights."""
    variables = {name: v for name, v in dataset.variables.items() if np.dtype(v.dtype).kind in "fiu"}
    if name := spec.columns.get(column.name):
        if name not in variables:
            cause = f"{spec.file.name} has no variable {quoted(name)}"
            raise spec.origin.error(cause, choices(name, variables))
        return _levels_of(dataset, variables[name])
    ranks = {
        name: 2
        if attribute(variable, "standard_name") in _STANDARD_NAMES[column]
        else column.rank(Heading.of(name))
        for name, variable in variables.items()
        if name not in dataset.dimensions and variable.ndim
    }
    return [
        level for name, rank in ranks.items() if rank == 2 for level in _levels_of(dataset, variables[name])
    ]


def _levels_of(dataset: Any, variable: Any) -> list[_Level]:
    def heights_m(name: str) -> Floats:
        axis = dataset.variables.get(name)
        if axis is None or not (
            key_of(name) in _HEIGHT_NAMES or attribute(axis, "standard_name") == "height"
        ):
            return np.empty(0)
        values_m = fill_gaps(axis[...]).ravel() * METRES.get(key_of(attribute(axis, "units") or "m"), np.nan)
        return values_m if ((values_m > 0) & (values_m < 20_000)).all() else np.empty(0)

    for dimension in variable.dimensions:
        if len(of_index_m := heights_m(dimension)):
            return [_Level(variable, float(at_m), {dimension: i}) for i, at_m in enumerate(of_index_m)]
    named = [height_m(Heading.of(text)) for text in (variable.name, attribute(variable, "long_name"))]
    scalars = [
        at_m
        for name in (*attribute(variable, "coordinates").split(), "height")
        if len(at_m := heights_m(name)) == 1
    ]
    return [_Level(variable, next(filter(None, [*named, *(float(at_m[0]) for at_m in scalars)]), None), {})]


def _choose_levels(
    levels: dict[Column, list[_Level]], wanted_m: float, dataset: Any, spec: FileSpec
) -> dict[Column, _Level]:
    """Return speed and direction or u and v, whichever is nearer to `wanted_m`, and then any extras."""
    pairs = [
        pair
        for pair in ((SPEED_SENSOR, DIRECTION_SENSOR), (EASTWARD, NORTHWARD))
        if all(map(levels.get, pair))
    ]
    if not pairs:
        raise spec.error(
            f"there is no speed and direction, nor u and v, among the variables {listed(dataset.variables)}",
            "Name them under `wind`, as in `columns: {wind_speed: NAME, wind_direction: NAME}` or"
            " `columns: {u: NAME, v: NAME}`.",
        )

    def off_m(level: _Level, from_m: float) -> float:
        return abs(level.height_m - from_m) if level.height_m else np.inf

    def nearest(column: Column, to_m: float) -> _Level:
        # Of two heights that are equally near, the upper has more in common with a rotor.
        best = min(levels[column], key=lambda level: (off_m(level, to_m), -(level.height_m or 0)))
        found = [level.variable.name for level in levels[column] if level.height_m == best.height_m]
        if len(found) > 1:
            cause = f"several variables could be {column.name}: {listed(found)}"
            raise spec.error(
                cause, f"Choose one under `wind`, as in `columns: {{{column.name}: {found[0]}}}`."
            )
        return best

    def preference(pair: tuple[Column, Column]) -> tuple[bool, float]:
        is_chosen = any(column.name in spec.columns for column in pair)
        return not is_chosen, min(off_m(level, wanted_m) for level in levels[pair[0]])

    first, second = min(pairs, key=preference)
    chosen = {first: nearest(first, wanted_m)}
    at_m = chosen[first].height_m or wanted_m
    others = (column for column in (second, TURBULENCE_SENSOR, AIR_DENSITY) if levels[column])
    return chosen | {column: nearest(column, at_m) for column in others}


def _read_channel(column: Column, level: _Level, time: str, node: dict[str, int], spec: FileSpec) -> Channel:
    variable, index = level.variable, node | level.index
    free = [name for name in variable.dimensions if name not in index]
    for name, size in zip(variable.dimensions, variable.shape, strict=True):
        is_pressure = key_of(name) in ("level", "pressurelevel", "plev", "isobaricinhpa")
        if name in free and name not in (time, "expver") and (size > 1 or is_pressure):
            raise spec.error(
                f"{variable.name} is given by {quoted(name)}, which is no time, place or height in metres",
                "Keep one series at a height above the ground, such as ERA5's u100 and v100.",
            )
    values = fill_gaps(variable[tuple(index.get(name, slice(None)) for name in variable.dimensions)])
    # ERA5 keeps final and recent data side by side along `expver`, each missing where the other is given.
    versions = np.moveaxis(values, free.index(time), -1).reshape(-1, values.shape[free.index(time)] or 1)
    values = (
        versions[np.isfinite(versions).argmax(axis=0), np.arange(versions.shape[1])]
        if versions.size
        else values
    )
    values = values * _unit_factor(column, variable, spec)
    if attribute(variable, "standard_name") == "wind_to_direction":
        values = np.where(np.abs(values) <= 360, (values + 180) % 360, values)
    return Channel(variable.name, values)


def _unit_factor(column: Column, variable: Any, spec: FileSpec) -> float:
    unit = attribute(variable, "units")
    known = {
        "": 1.0,
        "1": 1.0,
        "degreestrue": 1.0,
        "degreetrue": 1.0,
        "degreesfromnorth": 1.0,
        **column.units,
    }
    if key_of(unit) not in known:
        cause = f"{quoted(unit)} of the variable {variable.name} is not a known unit of {column.name}"
        raise spec.error(cause, "Correct its attribute `units`, or choose another variable with `columns`.")
    return known[key_of(unit)]


def _leave_out_others(
    dataset: Any,
    chosen: dict[Column, _Level],
    levels: dict[Column, list[_Level]],
    time: str,
    place: Place,
    reading: Reading,
) -> None:
    used = {level.variable.name for level in chosen.values()}
    idle = [
        name
        for name, variable in dataset.variables.items()
        if time in variable.dimensions and name not in (*used, time, "expver", "time", "valid_time")
    ]
    if idle:
        reading.leave_out(place, f"these variables were not used: {listed(idle)}")
    column, first = next(iter(chosen.items()))
    others_m = [
        f"{level.height_m:g}"
        for level in levels[column]
        if level.variable is first.variable and level is not first
    ]
    if others_m:
        reading.leave_out(
            place, f"the other heights of {first.variable.name} were not used: {listed(others_m)} m"
        )
