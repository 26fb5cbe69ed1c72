"""Turn the cells in which no turbine may stand into exclusions.

Their outlines lie a little outside the cells, so that a tower on the allowed area's edge is clear of them.
Where a search could not afford all the corners, cells are gathered into blocks, of which one failing cell
closes the whole. The exact check of a limit takes the cell itself.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import shapely
from scipy.ndimage import maximum_filter

from windscout.farm.area import polygons_of
from windscout.farm.arrays import Bools, Floats, Ints, Singles
from windscout.farm.cells import CellGrid, CellMap
from windscout.farm.costs import ByType
from windscout.farm.site import Exclusion, Site
from windscout.farm.terrain import CellLimit
from windscout.formats.files.reading import Place, Reading
from windscout.formats.files.wording import listed

_CLEARANCE_M = 0.02
_BEYOND_M = 1.0  # by which an exclusion overlaps the boundary
_CHORD_M = 200  # of an edge that curves in the working system; it misses by a millimetre or two
_MOST_BLOCKS, _MOST_CORNERS, _MOST_TILES = 4_000_000, 40_000, 10_000
_STRIP_CELLS, _STRIP_ROWS = 250_000, 16
_SAMPLES = 40_000
_SLIVER_M2 = 1
_NOTABLE_LOSS = 0.02  # of the land that meets a limit


def strips(rows: int, columns: int) -> Iterator[slice]:
    """Divide rows into strips that are small enough for the processor's cache."""
    step = max(_STRIP_CELLS // columns, _STRIP_ROWS)
    return (slice(first, min(first + step, rows)) for first in range(0, rows, step))


def sample_site(site: Site) -> Floats:
    """Return places (n, 2) that are spread evenly over a site, with at least one on each of its parts."""
    outline = site.outline
    low_m, size_m = outline.bounds_m[0], np.ptp(outline.bounds_m, axis=0)
    counts = np.ceil(size_m / np.sqrt(size_m.prod() / _SAMPLES))
    steps = np.stack(np.meshgrid(*((np.arange(count) + 0.5) / count for count in counts)), axis=-1)
    xy_m = low_m + steps.reshape(-1, 2) * size_m
    on_parts_m = shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(outline.shape)))
    return np.vstack([xy_m[outline.holds(xy_m)], on_parts_m])


def exclude_missing_data(
    site: Site, cells: CellMap, what: str, place: Place, reading: Reading
) -> Site | None:
    """Return the site less the land that a raster leaves out, or None if that is all of it."""
    outline = site.outline.shape
    gaps, _ = _outline_cells(site, cells, lambda windows: np.isnan(windows[..., 1, 1]))
    beyond = outline.buffer(_BEYOND_M).difference(_extent(cells, _CLEARANCE_M))
    missing = shapely.union_all([gaps, beyond])
    lost_m2 = outline.intersection(missing).area
    if lost_m2 > outline.area - _SLIVER_M2:
        return None
    # A raster that ends on the boundary covers the site, though the clearance reaches into that.
    inner = outline.buffer(-2 * _CLEARANCE_M)
    shapely.prepare(inner)
    if not (shapes := tuple(shape for shape in _on_site(site, missing) if inner.intersects(shape))):
        return site
    text = f"{lost_m2 / 1e6:.3g} km² of the site ({lost_m2 / outline.area:.1%}) is outside the raster"
    reading.warn(place, f"{text} or has no data, and is excluded")
    return _with_exclusion(site, Exclusion(f"land without {what} data", shapes))


def exclude_failing_cells(
    site: Site,
    rule: str,
    limit: CellLimit,
    place: Place,
    reading: Reading,
    priced: ByType[bool] | None = None,
) -> Site:
    """Return the site less the cells that break a limit. `place` is where the farm file sets it.

    With `priced`, the limit is the range of a table of prices, and holds for the types that have this table.
    """
    source = priced.key if priced else f"limits.{rule}"
    area, block_m = _outline_cells(site, limit.cells, lambda windows: limit.judge(windows)[1])
    sample_m, name = sample_site(site), _name_of(rule, limit)
    values, fails = limit.judge(limit.cells.windows_at(sample_m))
    if priced and priced.by_name:
        name += f" for {listed(kind for kind, holds in priced.by_name.items() if holds)}"
    words = f"{source} closes {_percent(fails.mean())} of the site"
    if np.isfinite(values).any():
        words += f", whose {rule.replace('_', ' ')} runs from about {np.nanmin(values):,.4g} to"
        words += f" {np.nanmax(values):,.4g}{_unit_of(limit)}"
    reading.tell("exclusion", None, f"{name[0].upper()}{name[1:]}: {words}.")
    if (is_unknown := fails & np.isnan(values)).any():
        text = (
            f"the slope is unknown on {_percent(is_unknown.mean())} of the site, which lies on the raster's"
        )
        reading.warn(place, f"{text} rim or beside missing data, and is excluded")
    shapely.prepare(area)
    is_lost = shapely.intersects_xy(area, sample_m) & ~fails
    if block_m and is_lost.sum() > _NOTABLE_LOSS * (~fails).sum():
        text = "the cells that break this limit are so many or so scattered that the search closes blocks of"
        text += (
            f" {block_m:.3g} m about them, and with these {_percent(is_lost.sum() / (~fails).sum())} of the"
        )
        reading.warn(place, f"{text} land that meets it. A raster with coarser cells may serve better")
    if not (shapes := _on_site(site, area)):
        return site
    remedy = f"{words}; {'extend its table' if priced else 'widen that limit'}."
    exclusion = Exclusion(name, shapes, rule=rule, limit=limit, remedy=remedy, source=source, types=priced)
    return _with_exclusion(site, exclusion)


def _with_exclusion(site: Site, exclusion: Exclusion) -> Site:
    return replace(site, exclusions=(*site.exclusions, exclusion))


def _name_of(rule: str, limit: CellLimit) -> str:
    if np.isinf(limit.least):
        values = f"above {limit.most:.4g}"
    elif np.isinf(limit.most):
        values = f"below {limit.least:.4g}"
    else:
        values = f"outside {limit.least:.4g} to {limit.most:.4g}"
    return f"{rule.replace('_', ' ')} {values}{_unit_of(limit)}"


def _unit_of(limit: CellLimit) -> str:
    return "°" if limit.is_slope else f" {limit.unit}"


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _on_site(site: Site, area: shapely.Geometry) -> tuple[shapely.Polygon, ...]:
    near = site.outline.shape.buffer(_BEYOND_M, join_style="mitre")
    return tuple(polygons_of([area.intersection(near)]))


def _extent(cells: CellMap, less_m: float) -> shapely.Geometry:
    """Return the land that a map's cells cover, less a rim."""
    rim = less_m / cells.grid.size_m
    return _to_metres(shapely.box(*rim, *(cells.windows.shape[:2] - rim)), cells.grid)


def _to_metres(shape: shapely.Geometry, grid: CellGrid) -> shapely.Geometry:
    """Move a shape whose coordinates are rows and columns into the working system."""
    if grid.is_curved:
        shape = shape.segmentize(_CHORD_M / grid.size_m.max())
    return shapely.transform(shape, grid.places_m)


def _outline_cells(
    site: Site, cells: CellMap, fail: Callable[[Singles], Bools]
) -> tuple[shapely.Geometry, float | None]:
    """Return an area that covers a site's failing cells, and the side of its blocks if it has such.

    `fail` judges windows (..., 3, 3).
    """
    grid, reach = cells.grid, site.outline.shape.buffer(_BEYOND_M).intersection(_extent(cells, 0))
    if reach.is_empty:
        return shapely.MultiPolygon(), None
    reach = shapely.transform(reach.segmentize(_CHORD_M), lambda xy_m: grid.cells_at(xy_m).T)
    low, high = np.reshape(reach.bounds, (2, 2))
    first, end = np.clip([np.floor(low), np.ceil(high)], 0, cells.windows.shape[:2]).astype(int)
    windows = cells.windows[first[0] : end[0], first[1] : end[1]]
    tile = 2 ** max(int(np.ceil(np.log2(np.sqrt(np.prod(end - first) / _MOST_TILES)))), 0)
    failing = np.zeros(-((first - end) // tile) * tile, bool)
    for strip in strips(*windows.shape[:2]):
        failing[strip, : windows.shape[1]] = fail(windows[strip])
    if not failing.any():
        return shapely.MultiPolygon(), None
    _clear_tiles_beyond(failing, tile, shapely.transform(reach, lambda at: at - first))
    levels = [failing]  # each of blocks twice as wide as the last
    while 2 ** len(levels) <= tile and _is_too_fine(levels[-1]):
        finer = levels[-1]
        levels.append(finer[::2, ::2] | finer[1::2, ::2] | finer[::2, 1::2] | finer[1::2, 1::2])
    block, clearance = 2 ** (len(levels) - 1), np.minimum(_CLEARANCE_M / grid.size_m, 0.25)
    area = _polygonize(levels[-1], block, clearance)
    if len(openings := _openings(levels, tile)):
        boxes = shapely.box(*(openings + np.append(clearance, -clearance)).T)
        area = area.difference(shapely.multipolygons(boxes))
    area = _to_metres(shapely.transform(area, lambda at: at + first), grid)
    return area, float(block * grid.size_m.max()) if block > 1 else None


def _tiles_of(mask: Bools, side: int) -> Bools:
    """Return a view (rows, columns, side, side) of a mask in square tiles."""
    return mask.reshape(len(mask) // side, side, -1, side).swapaxes(1, 2)


def _clear_tiles_beyond(failing: Bools, tile: int, reach: shapely.Geometry) -> None:
    """Clear the tiles that lie off the site, whose corners would cost as much as any."""
    tiles = _tiles_of(failing, tile)
    row, column = np.indices(tiles.shape[:2]) * tile
    shapely.prepare(reach)
    tiles[~shapely.intersects(reach, shapely.box(row, column, row + tile, column + tile))] = False


def _is_too_fine(mask: Bools) -> bool:
    if mask.size > _MOST_BLOCKS:
        return True
    steps = np.diff(np.diff(np.pad(mask, 1).astype(np.int8), axis=0), axis=1)
    return bool(np.abs(steps).sum() > _MOST_CORNERS)


def _polygonize(mask: Bools, block: int, clearance: Floats) -> shapely.Geometry:
    """Return the outlines of a mask's blocks in rows and columns, widened by a clearance (2,).

    Each line between blocks becomes a thin cell of its own, which is closed if a block beside it is. That
    widens the outlines exactly, and joins the blocks that meet only at a corner.
    """
    from rasterio.features import shapes

    with_lines = np.zeros(2 * np.array(mask.shape) + 1, np.uint8)
    with_lines[1::2, 1::2] = mask
    with_lines = maximum_filter(with_lines, 3, mode="constant")
    area = shapely.MultiPolygon(
        [shapely.geometry.shape(each) for each, _ in shapes(with_lines, with_lines > 0)]
    )
    return shapely.transform(
        area, lambda at: at[:, ::-1] // 2 * block + (at[:, ::-1] % 2 * 2 - 1) * clearance
    )


def _openings(levels: list[Bools], tile: int) -> Ints:
    """Return the bounds (n, 4) of the largest open square in each tile that the coarsest blocks close.

    Without these, scattered failing cells could close a whole site on which most cells pass.
    """
    side = tile >> (len(levels) - 1)
    closed, found = np.argwhere(_tiles_of(levels[-1], side).all(axis=(2, 3))), [np.zeros((0, 4), int)]
    for mask in levels[-2::-1]:
        side *= 2
        tiles = _tiles_of(mask, side)[closed[:, 0], closed[:, 1]].reshape(len(closed), side * side)
        is_open, width = ~tiles.all(axis=1), tile // side
        corner = closed * tile + np.column_stack(np.divmod(tiles.argmin(axis=1), side)) * width
        found.append(np.hstack([corner, corner + width])[is_open])
        closed = closed[~is_open]
    return np.vstack(found)
