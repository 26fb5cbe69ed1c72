"""Read a farm file's rasters, and turn the limits on them into exclusions."""

from dataclasses import replace

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.cells import CellMap
from windscout.farm.climate.scaled_wind import ScaledWind
from windscout.farm.climate.wind import Wind
from windscout.farm.layout import Layout
from windscout.farm.site import Site
from windscout.farm.terrain import CellLimit
from windscout.formats.files.reading import FileSpec, Place
from windscout.formats.files.wording import listed, plural
from windscout.formats.project.keys.common import RasterKeys
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.site.raster_areas import exclude_failing_cells, sample_site
from windscout.formats.site.rasters import DEPTH, ELEVATION, MEAN_SPEED, Quantity, RasterSpec, read_raster

_NEEDS = {
    "slope": "Add `site.elevation: FILE`",
    "elevation": "Add `site.elevation: FILE`",
    "depth": "Add `site.depth: FILE`",
    "mean_speed": "Add `wind.mean_speed: {file: FILE, height: METRES}`, or a resource grid as `wind.file`",
}
_USUAL_SCALE = (0.67, 1.5)  # of a rose's speeds, on average over the site


def read_terrain(
    source: FarmSource, wind: Wind, site: Site, initial: Layout | None, neighbors: Layout
) -> tuple[Wind, Site]:
    """Return the wind as `wind.mean_speed` scales it, and the site with its rasters and their exclusions."""
    keys, own_m = source.keys, np.zeros((0, 2)) if initial is None else initial.xy_m
    turbines_m, terrain = np.vstack([own_m, neighbors.xy_m]), site.terrain
    if keys.site.elevation:
        wanted = _spec_of(source, keys.site.elevation, ELEVATION, "site", "elevation")
        cells, site = read_raster(wanted, site, np.vstack([turbines_m, site.houses.xy_m]), source.reading)
        _check_ground(source, cells, site, neighbors, Place(wanted.spec.file))
        terrain = replace(terrain, elevation=cells)
    if keys.site.depth:
        wanted = _spec_of(source, keys.site.depth, DEPTH, "site", "depth")
        cells, site = read_raster(wanted, site, own_m, source.reading)
        terrain = replace(terrain, depth=cells)
    if keys.wind.mean_speed:
        if wind.grid is not None:
            cause = "`mean_speed` scales a single rose, but `wind.file` is a grid that varies over the site"
            raise source.place("wind", "mean_speed").error(cause, "Keep one of the two.")
        wanted = _spec_of(source, keys.wind.mean_speed, MEAN_SPEED, "wind", "mean_speed")
        cells, site = read_raster(wanted, site, turbines_m, source.reading)
        wind = _scale_wind(source, wind, cells, keys.wind.mean_speed.height, sample_site(site))
        terrain = replace(terrain, mean_speed=cells)
    return wind, _apply_limits(source, replace(site, terrain=terrain))


def _spec_of(source: FarmSource, keys: RasterKeys, quantity: Quantity, *at: str) -> RasterSpec:
    spec = FileSpec(source.path(keys.file), source.crs(keys.crs, *at), origin=source.place(*at, "file"))
    return RasterSpec(spec, quantity, keys.unit, keys.nodata)


def _check_ground(source: FarmSource, cells: CellMap, site: Site, neighbors: Layout, place: Place) -> None:
    """Refuse houses without an elevation, and warn of such neighbours."""

    def without_data(names: tuple[str, ...], xy_m: Floats) -> list[str]:
        return [names[i] for i in np.flatnonzero(np.isnan(cells.interpolate(xy_m)))]

    if houses := without_data(site.houses.names, site.houses.xy_m):
        raise place.error(
            f"there is no elevation at the {plural('house', len(houses))} {listed(houses)}",
            "Give a raster that covers every house, or leave those out of `site.houses`.",
        )
    if len(site.houses) and (turbines := without_data(neighbors.names, neighbors.xy_m)):
        text = f"there is no elevation at the neighbours' {listed(turbines)}, so the nearest was taken"
        source.reading.warn(place, text)


def _scale_wind(source: FarmSource, wind: Wind, cells: CellMap, height_m: float, sample_m: Floats) -> Wind:
    """Return the wind whose mean speed at `height_m` is the map's. `sample_m` are places on the site."""
    given, (least_ms, most_ms) = wind.rose, cells.extremes
    given_ms = given.mean_speed_ms * (height_m / wind.height_m) ** wind.shear
    has_data = np.isfinite(cells.interpolate(sample_m))
    sample_m = sample_m[has_data] if has_data.any() else sample_m
    if least_ms == most_ms:
        scale = most_ms / given_ms
        class_ms = None if given.class_ms is None else scale * given.class_ms
        wind = replace(wind, rose=replace(given, speed_ms=scale * given.speed_ms, class_ms=class_ms))
    else:
        grid = ScaledWind.of(given, cells, given_ms)
        wind = replace(wind, rose=grid.mean_rose(sample_m), grid=grid)
    scales = cells.interpolate(sample_m, or_nearest=True) / given_ms
    words = (
        f"The rose's mean of {given_ms:.2f} m/s at {height_m:g} m is scaled to the map's, by"
        f" {scales.min():.3f} to {scales.max():.3f} on the site. That gives a mean of"
        f" {wind.rose.mean_speed_ms:.2f} m/s at the hub."
    )
    source.reading.tell("wind", None, words)
    if not _USUAL_SCALE[0] <= scales.mean() <= _USUAL_SCALE[1]:
        text = (
            f"the map's speeds are {scales.mean():.2f} times the rose's; check the heights and units of both"
        )
        source.reading.warn(source.place("wind", "mean_speed"), text)
    return wind


def _apply_limits(source: FarmSource, site: Site) -> Site:
    terrain = site.terrain
    for rule, cells, unit in (
        ("slope", terrain.elevation, "deg"),
        ("elevation", terrain.elevation, "m"),
        ("depth", terrain.depth, "m"),
        ("mean_speed", terrain.mean_speed, "m/s"),
    ):
        if (keys := getattr(source.keys.limits, rule)) is None:
            continue
        place = source.place("limits", rule)
        if cells is None:
            raise place.error(f"`limits.{rule}` needs a raster", f"{_NEEDS[rule]}, or remove the limit.")
        least = -np.inf if rule == "slope" or keys.min is None else keys.min
        limit = CellLimit(cells, least, np.inf if keys.max is None else keys.max, unit, rule == "slope")
        site = exclude_failing_cells(site, rule, limit, place, source.reading)
        site = replace(site, terrain=replace(site.terrain, limits=(*site.terrain.limits, (rule, limit))))
    return site
