"""Read the settings of noise, shadow flicker and turbulence, and see that each limit has its inputs."""

from collections.abc import Iterator, Sequence

import numpy as np

from windscout.farm.climate.wind import Wind
from windscout.farm.farm import Placement
from windscout.farm.limits import FlickerSettings, Limits, NoiseSettings, TurbulenceSettings
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.formats.files.wording import listed
from windscout.formats.gis.working_system import WorkingSystem, centre_m, north_deg
from windscout.formats.layout.limit_inputs import refuse_classes, refuse_silent_turbines
from windscout.formats.project.sections.layout import Fleet
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.wind.series.ambient import NO_AMBIENT

_ADD_HOUSES = "Name a file of points or outlines as `site.houses`."
_SAME_LATITUDE_DEG = 0.5


def read_limits(
    source: FarmSource, fleet: Fleet, site: Site, wind: Wind, placement: Placement, own: Sequence[Turbine]
) -> Limits:
    """Read the limits. `own` are the types that the farm's turbines have, or may get."""
    _warn_of_unused_turbine_keys(source, fleet, site, own, placement)
    return Limits(
        _read_noise(source, fleet, site, [*own, *dict.fromkeys(placement.neighbors.turbines)]),
        _read_flicker(source, site),
        _read_turbulence(source, fleet, wind, own),
    )


def _read_noise(source: FarmSource, fleet: Fleet, site: Site, turbines: Sequence[Turbine]) -> NoiseSettings:
    keys, place = source.keys.limits.noise, source.place("limits", "noise")
    settings = NoiseSettings(
        keys.night_hours, keys.height, keys.margin, keys.ground, keys.temperature, keys.humidity
    )
    if not site.houses:
        if keys.day or keys.night:
            raise place.error("a noise limit needs the houses that it holds for", _ADD_HOUSES)
        if keys.model_fields_set - {"night_hours"}:  # which also weighs a layout's modes
            source.reading.leave_out(place, f"`limits.noise` was not used. {_ADD_HOUSES}", matters=True)
        return settings
    if silent := [turbine for turbine in turbines if turbine.sound_power_dba is None]:
        at = source.place(*fleet.keys_of(silent[0])[1])
        refuse_silent_turbines(silent, site.houses, at)
        what = f"noise is not computed, since {listed(each.name for each in silent)} has no `sound_power`"
        source.reading.leave_out(at, what, matters=len(silent) < len(turbines) or bool(keys.model_fields_set))
        return settings
    method = (
        "the German interim method"
        if keys.ground is None
        else f"ISO 9613-2, a ground factor of {keys.ground:g}"
    )
    source.reading.tell(
        "noise",
        None,
        f"By {method}, at {keys.height:g} m, {keys.temperature:g} °C and {keys.humidity:g}% humidity, with a"
        f" margin of {keys.margin:g} dB and nights of {keys.night_hours:g} hours."
        f" {' '.join(_describe_limits(site))}",
    )
    return settings


def _describe_limits(site: Site) -> Iterator[str]:
    for period, limit_dba in zip(("day", "night"), site.houses.limit_dba, strict=True):
        if not len(given := limit_dba[np.isfinite(limit_dba)]):
            yield f"There is no limit by {period}."
            continue
        span = f"{given.min():g} to {given.max():g}" if np.ptp(given) else f"{given[0]:g}"
        where = "" if len(given) == len(limit_dba) else f", at {len(given):,} of {len(limit_dba):,} houses"
        yield f"The limit by {period} is {span} dB(A){where}."


def _read_flicker(source: FarmSource, site: Site) -> FlickerSettings | None:
    keys, place = source.keys.limits.flicker, source.place("limits", "flicker")
    limits = {
        name: value
        for name in ("hours_per_year", "minutes_per_day")
        if (value := getattr(keys, name)) is not None
    }
    if not site.houses or (not site.crs and keys.latitude is None):
        lacks, remedy = "houses", _ADD_HOUSES
        if site.houses:
            lacks, remedy = "the site's place on earth", "Give `site.crs`, or `limits.flicker.latitude`."
        if limits:
            raise place.error(f"a limit on shadow flicker needs {lacks}", remedy)
        if site.houses or keys.model_fields_set:
            what = f"shadow flicker is not computed without {lacks}. {remedy}"
            source.reading.leave_out(place, what, matters=bool(keys.model_fields_set))
        return None
    longitude_deg, latitude_deg = 0.0, keys.latitude or 0.0
    if site.crs:
        longitude_deg, latitude_deg = WorkingSystem.of(site).degrees(centre_m(site)[None])[0].tolist()
        if keys.latitude is not None:
            what = f"`latitude` was not used, since the site's coordinates give {latitude_deg:.2f}°"
            differs = abs(keys.latitude - latitude_deg) > _SAME_LATITUDE_DEG
            source.reading.leave_out(source.place("limits", "flicker", "latitude"), what, matters=differs)
    bounds = " and ".join(f"{value:g} {name.replace('_', ' ')}" for name, value in limits.items())
    words = f"The sun is that of latitude {latitude_deg:.3f}°, and shadows reach {keys.reach:,.0f} m."
    source.reading.tell(
        "flicker", None, f"{words} {f'A house may have {bounds}' if limits else 'There is no limit'}."
    )
    return FlickerSettings(latitude_deg, longitude_deg, north_deg(site), keys.reach, **limits)


def _read_turbulence(
    source: FarmSource, fleet: Fleet, wind: Wind, own: Sequence[Turbine]
) -> TurbulenceSettings | None:
    keys, place = source.keys.limits.turbulence, source.place("limits", "turbulence")
    classed = [turbine for turbine in own if turbine.iref is not None]
    if (ambient := keys.ambient or wind.ambient) is None:
        if classed:
            why = "".join(f"; {e['what']}" for e in source.reading.left_out if NO_AMBIENT in e["what"])
            refuse_classes(classed, source.place(*fleet.keys_of(classed[0])[1], "class"), why)
        if keys.model_fields_set:
            what = (
                "`limits.turbulence` was not used, since it has no `ambient` and the wind has no deviations"
            )
            source.reading.leave_out(place, what, matters=True)
        return None
    words = "The ambient is that of the series' deviations."
    if keys.ambient:
        words = f"The ambient is a mean intensity of {100 * keys.ambient:.3g}% at 15 m/s."
        if wind.ambient:
            source.reading.leave_out(
                place, "the series' deviations were not used, since `ambient` is given", True
            )
    classes = "; ".join(
        f"{turbine.name} bears a reference intensity of {turbine.iref:g}" for turbine in classed
    )
    classes = classes or "no turbine has a `class`, so there is no limit"
    words += f" The Wöhler exponent is {keys.wohler:g}; {classes}."
    source.reading.tell("turbulence", None, words)
    return TurbulenceSettings(ambient, keys.wohler)


def _warn_of_unused_turbine_keys(
    source: FarmSource, fleet: Fleet, site: Site, own: Sequence[Turbine], placement: Placement
) -> None:
    layouts = [layout for layout in (placement.initial, placement.neighbors) if layout]
    own_kinds = set(map(fleet.types.kind_of, own))
    curtailed = {
        fleet.types.kind_of(turbine)
        for layout in layouts
        for turbine, modes in zip(layout.turbines, layout.modes, strict=True)
        if any(mode.name in modes for mode in turbine.modes)
    }
    for turbine in dict.fromkeys(map(fleet.types.kind_of, [*own, *placement.neighbors.turbines])):
        keys, at = fleet.keys_of(turbine)
        unused = {}
        if keys.sound_power and not site.houses:
            unused["sound_power"] = f"was not used. {_ADD_HOUSES}"
        if keys.modes and turbine not in curtailed:
            if turbine not in own_kinds:
                unused["modes"] = "was not used: a neighbour's modes are those of its layout's columns"
            elif not site.houses.has_limits:
                unused["modes"] = "was not used: the search chooses modes only under a noise limit"
        if keys.iref and turbine not in own_kinds:
            unused["class"] = "was not used: the turbulence at neighbours is not checked"
        for key, why in unused.items():
            source.reading.leave_out(source.place(*at, key), f"`{key}` {why}", matters=True)
