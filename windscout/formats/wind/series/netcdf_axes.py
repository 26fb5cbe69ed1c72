"""Find the times of a netCDF variable, and its node that is nearest to the site."""

from typing import Any

import numpy as np

from windscout.farm.arrays import Floats
from windscout.formats.documents.netcdf import fill_gaps
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed
from windscout.formats.tables.columns import key_of
from windscout.formats.wind.climate import Profile, distance_km

_TIME_NAMES = ("time", "validtime", "times", "t")
_NAMES = {"longitude": ("longitude", "lon", "xlon", "xlong"), "latitude": ("latitude", "lat", "xlat")}


def attribute(variable: Any, name: str) -> str:
    return str(getattr(variable, name, "")).strip()


def find_time(dataset: Any, variable: Any, spec: FileSpec) -> tuple[str, Any | None]:
    """Return a variable's dimension of time, and the variable that dates it, if there is one."""
    clocks = [
        clock
        for clock in dataset.variables.values()
        if clock.ndim == 1
        and clock.dimensions[0] in variable.dimensions
        and " since " in attribute(clock, "units")
    ]
    if clocks:
        clock = max(clocks, key=lambda clock: (clock.size, clock.name == "valid_time"))
        return clock.dimensions[0], clock
    for dimension in variable.dimensions:
        if key_of(dimension) in _TIME_NAMES:
            return dimension, None
    cause = f"{variable.name} is no time series: its dimensions are {listed(variable.dimensions) or 'none'}"
    raise spec.error(cause, "Download a time series, or a .lib file.")


def read_times_s(clock: Any) -> Floats:
    """Return seconds since 1970, or NaN if the library does not know the unit."""
    import netCDF4

    values, calendar = fill_gaps(clock[:]), attribute(clock, "calendar") or "standard"
    try:
        # The scale is linear, so two dates do for millions.
        start = np.floor(values[np.isfinite(values)][0])
        dates = netCDF4.num2date([start, start + 1], attribute(clock, "units"), calendar)
        start_s, next_s = ((date - date.replace(1970, 1, 1, 0, 0, 0, 0)).total_seconds() for date in dates)
    except (ValueError, OverflowError, IndexError):
        return np.full(len(values), np.nan)
    return np.round(start_s + (values - start) * (next_s - start_s))


def pick_node(
    dataset: Any, variable: Any, time: str, profile: Profile, spec: FileSpec, reading: Reading
) -> dict[str, int]:
    """Return the index along each dimension of place, for the node nearest to `where`, else to the site."""
    asked_deg = _read_where(spec)
    axes = [_find_axis(dataset, variable, name) for name in _NAMES]
    if any(axis is None for axis in axes):
        return {}
    dimensions = [d for d in variable.dimensions if d != time and any(d in axis.dimensions for axis in axes)]
    node_deg = np.stack(np.broadcast_arrays(*(_spread_deg(axis, dimensions) for axis in axes)), axis=-1)
    shape, node_deg = node_deg.shape[:-1], node_deg.reshape(-1, 2)
    node_deg[:, 0] = (node_deg[:, 0] + 180) % 360 - 180
    place, nearest = Place(spec.file), 0
    if not np.isfinite(node_deg).all(axis=1).any():
        return {}
    if len(node_deg) > 1:
        wanted_deg = profile.site_deg if asked_deg is None else asked_deg
        if wanted_deg is None:
            longitude, latitude = node_deg[len(node_deg) // 2]
            raise spec.origin.error(
                f"{spec.file.name} has {len(node_deg):,} nodes, and the site has no known place on Earth",
                "Name the site's coordinate system with `site.crs`, or give a place under `wind`, as in"
                f" `where: {{latitude: {latitude:.6g}, longitude: {longitude:.6g}}}`.",
            )
        off_km = distance_km(node_deg, wanted_deg)
        nearest = int(np.nanargmin(off_km))
        longitude, latitude = node_deg[nearest]
        text = (
            f"of {len(node_deg):,} nodes only the nearest was used, at latitude {latitude:.6g} and longitude"
        )
        text += f" {longitude:.6g}, {off_km[nearest]:.1f} km from "
        text += "the site" if asked_deg is None else "the place in `where`"
        reading.leave_out(place, text, matters=asked_deg is None or off_km[nearest] > 1)
    profile.warn_if_far(node_deg[nearest], place, reading)
    return dict(zip(dimensions, map(int, np.unravel_index(nearest, shape)), strict=True))


def _read_where(spec: FileSpec) -> Floats | None:
    if not spec.where:
        return None
    typed = {
        name: value for key, value in spec.where.items() for name in _NAMES if key_of(key) in _NAMES[name]
    }
    try:
        place_deg = np.array([float(typed[name]) for name in _NAMES])
    except (KeyError, ValueError):
        place_deg = np.full(2, np.nan)
    if len(spec.where) != 2 or not (np.abs(place_deg) <= (360, 90)).all():
        remedy = "Give decimal degrees, as in `where: {latitude: 55.5, longitude: 7.75}`."
        raise spec.origin.error("`where` picks a node of a netCDF file by its latitude and longitude", remedy)
    return place_deg


def _find_axis(dataset: Any, variable: Any, name: str) -> Any:
    for axis in dataset.variables.values():
        is_named = key_of(axis.name) in _NAMES[name] or attribute(axis, "standard_name") == name
        if is_named and axis.size and set(axis.dimensions) <= set(variable.dimensions):
            return axis
    return None


def _spread_deg(axis: Any, dimensions: list[str]) -> Floats:
    """Return an axis with one dimension for each of `dimensions`, ready to be broadcast."""
    values = fill_gaps(
        axis[tuple(slice(None) if name in dimensions else 0 for name in axis.dimensions) or ...]
    )
    own = [name for name in axis.dimensions if name in dimensions]
    values = values.transpose([own.index(name) for name in dimensions if name in own])
    return np.expand_dims(values, [i for i, name in enumerate(dimensions) if name not in own])
