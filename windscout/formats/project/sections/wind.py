"""Read the `wind` section of a farm file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from windscout.farm.climate.wind import Wind
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.files.reading import Place
from windscout.formats.gis.working_system import WorkingSystem, centre_m
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.wind import wind_grids
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.wind import read_climate

_USUAL_MEAN_MS = (2.5, 15)
_TURBULENCE, _DEFAULT = "turbulence_intensity", " (the default)"


def read_wind(
    source: FarmSource, main: Turbine, turbines: Sequence[Turbine], site: Site
) -> tuple[Wind, Site]:
    """Return the wind at the main turbine's hub, and the site less any land that a wind grid leaves out."""
    keys = source.keys.wind
    spec = source.file(keys, "wind")
    profile = Profile(
        main.hub_height_m,
        keys.height,
        keys.shear,
        keys.turbulence_intensity,
        keys.roughness,
        is_shear_default="shear" not in keys.model_fields_set,
        site_deg=WorkingSystem.of(site).degrees(centre_m(site)[None])[0] if site.crs else None,
    )
    if keys.roughness is not None and spec.suffix != ".lib":
        text = "`roughness` was not used: it picks a climate of a .lib file, and `shear` sets the profile"
        source.reading.leave_out(source.place("wind", "roughness"), text, matters=True)
    if spec.picks and (wind_grids.is_grid(spec) or spec.suffix in (".tab", ".lib", *YAML_SUFFIXES)):
        key = spec.picks[0]
        raise source.place("wind", key).error(f"`{key}` picks from tables only", "Remove it.")
    if wind_grids.is_grid(spec):
        climate, site = wind_grids.read_grid(spec, profile, site, source.reading, bool(keys.mean_speed))
    else:
        climate = read_climate(spec, profile, source.reading)
    rose, shear = climate.rose, keys.shear if climate.shear is None else climate.shear
    is_typed = "air_density" in keys.model_fields_set
    air_density = keys.air_density if is_typed else climate.air_density or keys.air_density
    _tell(source, spec.file, climate, profile, air_density)
    speed_ms = rose.speed_ms[rose.frequency.any(axis=0)]

    def runs(turbine: Turbine) -> bool:
        at_hub_ms = speed_ms * (turbine.hub_height_m / main.hub_height_m) ** shear
        return bool(np.interp(at_hub_ms, turbine.speed_ms, turbine.power_w, left=0, right=0).any())

    if not any(map(runs, turbines)):
        raise spec.error(
            f"all the wind, {speed_ms[0]:.3g} to {speed_ms[-1]:.3g} m/s at the hub, is below cut-in or above"
            " cut-out, so no layout gives any energy",
            "Check the speeds and their unit.",
        )
    wind = Wind(rose, main.hub_height_m, shear, air_density, keys.direction_step, keys.refine)
    return replace(wind, grid=climate.grid, ambient=climate.ambient), site


def _tell(source: FarmSource, file: Path, climate: Climate, profile: Profile, air_density: float) -> None:
    height_m = profile.height_m or climate.height_m
    if climate.height_m and height_m != climate.height_m:
        text = f"{file.name} says {climate.height_m:g} m, but this `height` of {height_m:g} m was used"
        source.reading.warn(source.place("wind", "height"), text)
    density = (
        f"; the file's air density is {air_density:.3f} kg/m³" if air_density == climate.air_density else ""
    )
    at_hub = height_m not in (None, profile.hub_height_m)
    words, facts = _turbulence_and_shear(source, file, climate)
    climate.tell(source.reading, file, height_m, f"{density}. {words}", at_hub, **facts)
    if climate.sectors != 1 and not _USUAL_MEAN_MS[0] <= climate.mean_speed_ms <= _USUAL_MEAN_MS[1]:
        text = f"a mean speed of {climate.mean_speed_ms:.3g} m/s is unusual; check the unit"
        source.reading.warn(Place(file), text)


def _turbulence_and_shear(source: FarmSource, file: Path, climate: Climate) -> tuple[str, dict[str, object]]:
    """Return a sentence that gives both with their origin, and the same as facts."""
    keys = source.keys.wind
    origin = {key: "" if key in keys.model_fields_set else _DEFAULT for key in (_TURBULENCE, "shear")}
    if climate.has_turbulence:
        origin[_TURBULENCE] = " (the file's mean)"
        if _TURBULENCE in keys.model_fields_set:
            text = f"`{_TURBULENCE}` was not used, since {file.name} gives its own"
            source.reading.leave_out(source.place("wind", _TURBULENCE), text, matters=True)
    shear = keys.shear
    if climate.shear is not None:
        shear, origin["shear"] = climate.shear, " (the file's)"
    turbulence = round(float((climate.rose.turbulence * climate.rose.frequency).sum()), 6)
    words = f"The turbulence intensity is {100 * turbulence:.3g}%{origin[_TURBULENCE]}"
    words += f", and the shear {shear:g}{origin['shear']}"
    defaults = [key for key in origin if origin[key] == _DEFAULT]
    return words, {_TURBULENCE: turbulence, "shear": shear, "defaults": defaults}
