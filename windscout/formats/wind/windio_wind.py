"""Read the wind resource of a windIO site: probabilities, Weibull sectors or a time series."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind import Wind
from windscout.formats.documents.entries import Entry
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.wording import quoted
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.roses import normalise_rose
from windscout.formats.wind.series.records import Channel, Records, bin_series

_DIRECTION, _SPEED, _TURBULENCE = "wind_direction", "wind_speed", "turbulence_intensity"
_CLIMATE = (_DIRECTION, _SPEED, _TURBULENCE, "probability", "sector_probability", "weibull_a", "weibull_k")
_CONTEXT = ("time", "height", "reference_height", "shear", "density", "operating", "x", "y", "wind_turbine")
_MOST_CELLS = 2_000_000
_FEWEST_HOURS = 8000
_HIGH_TURBULENCE = 0.3


class _Resource:
    """Reads a wind resource's variables by their dimensions, at the height nearest to the hub."""

    def __init__(self, entry: Entry, hub_height_m: float) -> None:
        self.entry = entry
        heights_m = _data(entry["height"]).numbers().ravel() if entry["height"] else np.zeros(0)
        self._level = int(np.abs(heights_m - hub_height_m).argmin()) if len(heights_m) else 0
        stated = entry["reference_height"] or entry["shear"]["h_ref"]
        entry["shear"]["h_ref"].mark_used()  # a power law is the same from any height
        self.height_m = _data(stated).number(1, 1000) if stated else None
        if len(heights_m) > 1:
            text = f"of {len(heights_m)} heights only {heights_m[self._level]:g} m is used"
            entry["height"].leave_out(text)
        if len(heights_m):
            self.height_m = float(heights_m[self._level])
            if self.height_m <= 0:
                raise entry["height"].error("is not above the ground", "Give metres.")

    def coordinate(self, key: str, least: float, most: float) -> Floats:
        values = _within(self.entry[key], _data(self.entry.need(key)).numbers(), least, most)
        if values.ndim > 1 or len(np.unique(values)) < values.size:
            raise self.entry[key].error("is not a list of distinct numbers", "Give each once.")
        return np.atleast_1d(values)

    def variable(self, key: str, sizes: dict[str, int], most: float, default: float | None = None) -> Floats:
        """Return a variable, checked to be from 0 to `most` and broadcast to the dimensions of `sizes`."""
        if default is not None and not self.entry[key]:
            return np.full(tuple(sizes.values()), default)
        values = self.raw(key, sizes)
        return np.broadcast_to(_within(self.entry[key], values, 0, most), tuple(sizes.values()))

    def raw(self, key: str, sizes: dict[str, int], gaps: bool = False) -> Floats:
        """Return a variable on the dimensions of `sizes`, with length 1 in those that it does not have."""
        entry = self.entry.need(key)
        values = _data(entry).numbers(gaps)
        dims = [dim.text() for dim in entry["dims"].each()] if "dims" in entry else list(sizes)[: values.ndim]
        if len(set(dims)) != len(dims) or (len(dims) != values.ndim and values.size > 1):
            raise entry.error("does not have the shape that its `dims` say", "Name each dimension once.")
        values = values.reshape(values.shape if values.size > 1 else (1,) * len(dims))
        for axis, dim in reversed(list(enumerate(dims))):
            length = values.shape[axis]
            if dim in sizes and length != sizes[dim]:
                raise entry.error(f"has {length} values for {sizes[dim]} of `{dim}`", "Give one for each.")
            if dim not in sizes:
                is_level = dim == "height" and self.height_m is not None and self._level < length
                if not is_level and (values != values.take([0], axis)).any():
                    raise entry.error(
                        f"varies with {quoted(dim)}, which is not supported",
                        "Give one climate for the site, or use a farm file with a .wrg grid as `wind.file`.",
                    )
                values = values.take([self._level if is_level else 0], axis).squeeze(axis)
        kept = [dim for dim in dims if dim in sizes]
        values = np.transpose(values, [kept.index(dim) for dim in sizes if dim in kept])
        return values.reshape([size if dim in kept else 1 for dim, size in sizes.items()])


def read_windio_wind(entry: Entry, hub_height_m: float, north_deg: float) -> Wind:
    resource = _Resource(entry, hub_height_m)
    shear = _data(entry["shear"].need("alpha")).number(-0.5, 1) if entry["shear"] else Profile.shear
    profile = Profile(hub_height_m, resource.height_m, shear)
    climate = _read_climate(resource, profile)
    density = climate.air_density or 1.225
    mean = (climate.rose.turbulence * climate.rose.frequency).sum()
    values = (
        ("shear", "shear", shear),
        (_TURBULENCE, "turbulence", mean),
        ("density", "air density", density),
    )
    stated = [f"{name} {value:.4g}{'' if entry[key] else ' (the default)'}" for key, name, value in values]
    defaults = [key for key in (_TURBULENCE, "shear") if not entry[key]]
    climate.tell(
        entry.reading, entry.place.file, profile.height_m, f"; {', '.join(stated)}", defaults=defaults
    )
    return Wind(climate.rose, hub_height_m, shear, density, north_deg=north_deg)


def read_windio_climate(spec: FileSpec, profile: Profile, reading: Reading) -> Climate | None:
    """Read an energy resource, or that of a site or a system. Return None if the file is not windIO's."""
    entry = Entry.read(spec, reading)
    for key in ("site", "energy_resource"):
        entry = entry[key] or entry
    if "wind_resource" not in entry:
        return None
    entry = entry.need("wind_resource")
    resource = _Resource(entry, profile.height_m or profile.hub_height_m)
    shear = _data(entry["shear"].need("alpha")).number(-0.5, 1) if entry["shear"] else None
    if shear is not None and profile.is_shear_default:
        profile = replace(profile, shear=shear)
    elif shear not in (None, profile.shear):
        text = f"the shear is {shear:g} here, but the farm's {profile.shear:g} is used"
        reading.leave_out(
            entry["shear"].place, f"{text}. Set `wind.shear` in the farm file to change that", True
        )
    climate = _read_climate(resource, replace(profile, height_m=profile.height_m or resource.height_m))
    shear = shear if profile.is_shear_default else None
    return replace(climate, height_m=resource.height_m, has_turbulence=_TURBULENCE in entry, shear=shear)


def _read_climate(resource: _Resource, profile: Profile) -> Climate:
    entry = resource.entry
    if "weibull_a" in entry:
        climate = _read_weibull(resource, profile)
    elif "probability" in entry:
        climate = _read_probabilities(resource, profile)
    elif "time" in entry:
        climate = _read_series(resource, profile)
    else:
        raise entry.error("holds no climate", "Give `probability`, `weibull_a` and `weibull_k`, or `time`.")
    if entry["operating"] and not _data(entry["operating"]).numbers().all():
        raise entry["operating"].error("switches turbines off, which is not supported", "Remove it.")
    unused = [key for key in entry.value if key not in (*_CLIMATE, *_CONTEXT)]
    entry.leave_out_keys(unused, "these parts of the wind resource are not used", matters=True)
    if (mean := (climate.rose.turbulence * climate.rose.frequency).sum()) > _HIGH_TURBULENCE:
        entry[_TURBULENCE].warn(f"a mean turbulence intensity of {mean:.2f} is unusual, and hides wakes")
    return replace(climate, air_density=_read_density(entry["density"]))


def _read_probabilities(resource: _Resource, profile: Profile) -> Climate:
    entry = resource.entry
    direction_deg = resource.coordinate(_DIRECTION, -360, 360)
    speed_ms = resource.coordinate(_SPEED, 0, 100)
    sizes = {_DIRECTION: len(direction_deg), _SPEED: len(speed_ms)}
    if math.prod(sizes.values()) > _MOST_CELLS:
        raise entry.error(f"has more than {_MOST_CELLS:,} bins", "Use coarser ones.")
    frequency = resource.variable("probability", sizes, 1e15)
    if len(speed_ms) > 1 and resource.raw("probability", sizes).shape[1] == 1:
        raise entry["probability"].error("does not say how often each speed occurs", "Add that dimension.")
    if entry["sector_probability"]:
        sectors, totals = resource.variable("sector_probability", sizes, 1e15), frequency.sum(axis=1)
        # `probability` is then that of a speed within its sector, unless it sums to the sectors' already.
        if not np.allclose(totals, sectors[:, 0], rtol=0.02, atol=1e-4):
            frequency = frequency * sectors
    turbulence, order = resource.variable(_TURBULENCE, sizes, 2, profile.turbulence), speed_ms.argsort()
    raw = Rose(
        direction_deg, speed_ms[order] * profile.speed_factor(), frequency[:, order], turbulence[:, order]
    )
    return Climate.of(_normalise(raw, entry), "Probabilities by direction and speed", profile)


def _read_weibull(resource: _Resource, profile: Profile) -> Climate:
    entry, direction_deg = resource.entry, resource.coordinate(_DIRECTION, -360, 360)
    sizes = {_DIRECTION: len(direction_deg)}
    sectors = resource.variable("sector_probability", sizes, 1e15)
    a_ms = np.where(sectors > 0, resource.variable("weibull_a", sizes, 30), 1)
    k = np.where(sectors > 0, resource.variable("weibull_k", sizes, 12), 1)
    _within(entry["weibull_a"], a_ms, 0.1, 30)
    _within(entry["weibull_k"], k, 0.5, 12)
    rose = Rose.from_weibull(direction_deg, np.ones(len(k)), a_ms * profile.speed_factor(), k, 0.0)
    speeds = resource.coordinate(_SPEED, 0, 100) if entry[_SPEED] else np.zeros(1)
    given = resource.variable(_TURBULENCE, sizes | {_SPEED: len(speeds)}, 2, profile.turbulence)
    given_ms = np.sort(speeds) * profile.speed_factor()
    turbulence = [np.interp(rose.speed_ms, given_ms, row[speeds.argsort()]) for row in given]
    frequency = sectors[:, None] * rose.frequency * len(k)
    rose = _normalise(replace(rose, frequency=frequency, turbulence=np.array(turbulence)), entry)
    return Climate.of(rose, "Weibull distributions", profile)


def _read_series(resource: _Resource, profile: Profile) -> Climate:
    entry = resource.entry
    times = np.ravel(_data(entry.need("time")).value)
    entry["time"].mark_used()

    def channel(key: str) -> Channel:
        values = resource.raw(key, {"time": len(times)}, gaps=True)
        return Channel(key, np.broadcast_to(values, len(times)).astype(float))

    time_s = _read_times_s(times)
    if np.isnan(time_s).all() and len(times) < _FEWEST_HOURS:
        entry.warn(f"{len(times):,} records stand for the whole year, which may bias the energy")
    turbulence = channel(_TURBULENCE) if entry[_TURBULENCE] else None
    wind = channel(_SPEED), channel(_DIRECTION)
    records = Records(entry.place.file or Path(), "variables", wind, False, time_s, turbulence=turbulence)
    return bin_series(records, profile, entry.reading)


def _read_times_s(times: np.ndarray) -> Floats:
    """Return seconds since 1970, or NaN where a time is no ISO date. Plain numbers have no known unit."""
    import pandas as pd  # slow to import, and most resources are no series

    if times.dtype.kind in "fiu":
        return np.full(len(times), np.nan)
    dates = pd.to_datetime(times.astype(str), format="ISO8601", utc=True, errors="coerce")
    return np.asarray((dates - pd.Timestamp(0, tz="UTC")).total_seconds(), float)


def _normalise(raw: Rose, entry: Entry) -> Rose:
    if not raw.frequency.any():
        raise entry.error("has no probability above 0", "Give how often each wind occurs.")
    return normalise_rose(raw, entry.place, entry.reading)


def _read_density(entry: Entry) -> float | None:
    if not entry:
        return None
    values = _within(entry, _data(entry).numbers(), 0.5, 2)
    if np.ptp(values):
        entry.warn(f"the air density varies; its mean, {values.mean():.3f} kg/m³, is used")
    return float(values.mean())


def _data(entry: Entry) -> Entry:
    if not isinstance(entry.value, dict):
        return entry
    entry["dims"].mark_used()
    return entry.need("data")


def _within(entry: Entry, values: Floats, least: float, most: float) -> Floats:
    if (outside := (values < least) | (values > most)).any():
        raise entry.error(f"holds {values[outside].flat[0]:g}", f"Give numbers from {least:g} to {most:g}.")
    return values
