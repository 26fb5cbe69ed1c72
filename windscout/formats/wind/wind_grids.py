"""Lay a wind resource grid over a site."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from windscout.farm.area import polygons_of
from windscout.farm.arrays import Bools, Floats
from windscout.farm.cells import CellGrid, CellMap, Move
from windscout.farm.climate.rose import Rose
from windscout.farm.climate.wind_grid import WindGrid
from windscout.farm.site import Exclusion, Site
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed
from windscout.formats.gis.working_system import WorkingSystem, proj
from windscout.formats.wind.climate import Climate, Profile
from windscout.formats.wind.grd_sets import is_grd_set, read_grd_set
from windscout.formats.wind.wrg_files import Resource, read_resource

SUFFIXES = (".wrg", ".rsf")

_MARGIN_M = 3000  # for neighbouring farms
_RIM_M = 50  # by which the excluded land overlaps the boundary
_MOST_AVERAGED = 2500
_CHUNK = 500
_SLIVER_M2 = 1


def is_grid(spec: FileSpec) -> bool:
    return spec.suffix in SUFFIXES or is_grd_set(spec)


def read_grid(
    spec: FileSpec, profile: Profile, site: Site, reading: Reading, is_scaled: bool
) -> tuple[Climate, Site]:
    """Return the grid's climate, and the site with its mean speeds, less the land that it does not cover.

    `is_scaled` says that a map of mean speeds will vary the wind over the site.
    """
    place = Place(spec.file)
    read = read_resource if spec.suffix in SUFFIXES else read_grd_set
    resource = read(spec, reading, profile.height_m or profile.hub_height_m)
    frequency, a_ms, k = resource.sectors.swapaxes(0, 1)
    count = frequency.shape[1]
    direction_deg = np.arange(count) * 360 / count
    factor = profile.speed_factor(resource.height_m)
    grid, moves = None, None
    if resource.record.size == 1:
        if not is_scaled:
            reading.warn(place, "the grid has one node, so the wind is uniform over the site")
        rose = Rose.from_weibull(direction_deg, frequency[0], a_ms[0] * factor, k[0], profile.turbulence)
    else:
        moves = _moves(spec, site)
        rows, columns = _window(resource, site, moves[1] if moves else None)
        covered = _covered(resource, rows, columns)
        if moves:
            covered = shapely.make_valid(shapely.transform(covered.segmentize(200), moves[0]))
        land = site.outline.shape.intersection(covered)
        site = _exclude_uncovered(site, covered, resource, place, reading)
        site = replace(
            site, terrain=replace(site.terrain, mean_speed=_mean_speeds(resource, rows, columns, moves))
        )
        grid = _crop(resource, rows, columns, factor)
        grid = _resample(grid, resource.cell_m, site, moves[1]) if moves else grid
        rose = Rose.of_classes(
            direction_deg, grid.edges_ms, _mean_rose(grid, land), np.array(profile.turbulence)
        )
    dominant_deg = float(direction_deg[frequency.sum(axis=0).argmax()])
    height_m = resource.height_m or None
    words = _describe(resource, count, bool(moves))
    mean_ms = float(resource.mean_speeds_ms.mean())
    return Climate(rose, words, count, mean_ms, dominant_deg, height_m, grid=grid), site


def _moves(spec: FileSpec, site: Site) -> tuple[Move, Move] | None:
    """Return the conversions from the file's coordinates to the site's and back, or None if they agree."""
    system = WorkingSystem.of(site)
    # A grid is never in degrees, whatever the plain coordinates of the farm file are.
    crs = spec.crs or (system.plain if system.plain and not proj().is_in_degrees(system.plain) else None)
    if not crs or (system.crs and proj().is_same(crs, system.crs)):
        return None
    if proj().is_in_degrees(crs):
        raise spec.origin.error("a resource grid is not in degrees", "Give its map projection as `crs`.")
    return lambda xy: system.points(xy, crs, Place(spec.file)), lambda xy_m: system.back(xy_m, crs)


def _describe(resource: Resource, sectors: int, is_resampled: bool) -> str:
    rows, columns = resource.record.shape
    words = f"A resource grid of {columns} × {rows} nodes"
    if resource.record.size > 1:
        words += f", {resource.cell_m:g} m apart"
    words += f", in {sectors} sectors"
    if empty := (resource.record < 0).sum():
        words += f"; {empty:,} nodes have no data"
    if len(resource.heights_m) > 1:
        words += f"; its heights are {listed(f'{h:g}' for h in resource.heights_m)} m"
        if resource.height_m not in resource.heights_m:
            words += ", between which it is interpolated"
    if is_resampled:
        words += "; resampled into the site's coordinates"
    return words + "."


def _window(resource: Resource, site: Site, to_file: Move | None) -> tuple[slice, slice]:
    """Return the grid's rows and columns that reach over the site and its margin."""
    corners = shapely.get_coordinates(site.outline.shape.envelope.buffer(_MARGIN_M, join_style="mitre"))
    corners = to_file(corners) if to_file else corners

    def reach(axis_m: Floats, wanted_m: Floats) -> slice:
        first, last = np.searchsorted(axis_m, [wanted_m.min(), wanted_m.max()])
        return slice(max(first - 2, 0), last + 2)

    return reach(resource.y_m, corners[:, 1]), reach(resource.x_m, corners[:, 0])


def _covered(resource: Resource, rows: slice, columns: slice) -> shapely.Geometry:
    """Return the land within the outermost nodes whose nearest node has data."""

    def edges(axis_m: Floats) -> Floats:
        beyond_m = resource.cell_m / 2 if len(axis_m) == 1 else 0
        return np.concatenate([axis_m[:1] - beyond_m, (axis_m[:-1] + axis_m[1:]) / 2, axis_m[-1:] + beyond_m])

    x_m, y_m = edges(resource.x_m[columns]), edges(resource.y_m[rows])
    whole = shapely.box(x_m[0], y_m[0], x_m[-1], y_m[-1])
    empty: Bools = resource.record[rows, columns] < 0
    change = np.diff(np.pad(empty, ((0, 0), (1, 1))).astype(int), axis=1)
    (row, start), (_, end) = np.nonzero(change > 0), np.nonzero(change < 0)
    return whole.difference(shapely.union_all(shapely.box(x_m[start], y_m[row], x_m[end], y_m[row + 1])))


def _exclude_uncovered(
    site: Site, covered: shapely.Geometry, resource: Resource, place: Place, reading: Reading
) -> Site:
    outline = site.outline.shape
    land = outline.intersection(covered)
    if land.area < _SLIVER_M2:
        west, south, east, north = outline.bounds
        x_m, y_m = resource.x_m, resource.y_m
        raise place.error(
            f"the grid, from ({x_m[0]:.0f}, {y_m[0]:.0f}) to ({x_m[-1]:.0f}, {y_m[-1]:.0f}), has no wind on"
            f" the site, from ({west:.0f}, {south:.0f}) to ({east:.0f}, {north:.0f})",
            "If its coordinates are in another system, name that with `crs` under `wind`.",
        )
    lost_m2 = outline.area - land.area
    if lost_m2 < _SLIVER_M2:
        return site
    reading.warn(
        place,
        f"{lost_m2 / 1e6:.3g} km² of the site ({lost_m2 / outline.area:.1%}) is outside the grid or has no"
        " data, and is excluded",
    )
    uncovered = outline.envelope.buffer(_RIM_M, join_style="mitre").difference(covered)
    shapes = tuple(part for part in polygons_of([uncovered]) if part.intersects(outline))
    return replace(site, exclusions=(*site.exclusions, Exclusion("land outside the wind grid", shapes)))


def _crop(resource: Resource, rows: slice, columns: slice, speed_factor: float) -> WindGrid:
    """Cut the window out of the grid, at hub height. A node without data takes that of the nearest node."""
    record, x_m, y_m = resource.record[rows, columns], resource.x_m[columns], resource.y_m[rows]
    record = record[tuple(distance_transform_edt(record < 0, return_distances=False, return_indices=True))]
    either_side_m = np.array([-0.5, 0.5]) * resource.cell_m
    if len(x_m) == 1:
        x_m, record = x_m + either_side_m, record.repeat(2, axis=1)
    if len(y_m) == 1:
        y_m, record = y_m + either_side_m, record.repeat(2, axis=0)
    frequency, a_ms, k = np.moveaxis(resource.sectors[record], 2, 0)
    return WindGrid(x_m, y_m, frequency, a_ms * speed_factor, k)


def _mean_speeds(resource: Resource, rows: slice, columns: slice, moves: tuple[Move, Move] | None) -> CellMap:
    """Return the mean speeds of the window at the grid's own height, with a cell about each node."""
    record, axes_m = resource.record[rows, columns], (resource.y_m[rows], resource.x_m[columns])
    size_m = np.array([axis[1] - axis[0] if len(axis) > 1 else resource.cell_m for axis in axes_m])
    corner_m = np.array([axis[0] for axis in axes_m]) - size_m / 2
    to_site, to_file = moves or (np.asarray, np.asarray)
    grid = CellGrid.fit(
        record.shape,
        lambda xy_m: (to_file(xy_m)[:, ::-1] - corner_m) / size_m,
        lambda cells: to_site((corner_m + cells * size_m)[:, ::-1]),
    )
    values = np.where(record < 0, np.nan, resource.mean_speeds_ms[record])
    return CellMap(np.pad(values, 1, constant_values=np.nan).astype(np.float32), grid)


def _resample(grid: WindGrid, cell_m: float, site: Site, to_file: Move) -> WindGrid:
    """Resample into the site's coordinates, at half the cell if affordable, so that little detail is lost."""
    low_m, high_m = np.reshape(site.outline.shape.bounds, (2, 2)) + np.array([[-1], [1]]) * _MARGIN_M
    step_m = max(cell_m / 2, np.sqrt(np.prod(high_m - low_m) / 500_000))
    x_m, y_m = (np.arange(low, high + step_m, step_m) for low, high in zip(low_m, high_m, strict=True))
    rows = [grid.sectors_at(to_file(np.column_stack([x_m, np.full_like(x_m, y)]))) for y in y_m]
    return WindGrid(x_m, y_m, *np.stack(rows, axis=1))


def _mean_rose(grid: WindGrid, land: shapely.Geometry) -> Floats:
    """Return the frequencies summed over the land's nodes, or over points on it if it has none."""
    xy_m = np.stack(np.meshgrid(grid.x_m, grid.y_m), axis=-1).reshape(-1, 2)
    xy_m = xy_m[shapely.intersects_xy(land, xy_m)]
    if not len(xy_m):
        xy_m = shapely.get_coordinates(shapely.point_on_surface(polygons_of([land])))
    xy_m = xy_m[np.linspace(0, len(xy_m) - 1, min(len(xy_m), _MOST_AVERAGED)).astype(int)]
    return np.sum([grid.rose_at(xy_m[i : i + _CHUNK]).sum(axis=0) for i in range(0, len(xy_m), _CHUNK)], 0)
