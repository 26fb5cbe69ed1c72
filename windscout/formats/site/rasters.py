"""Read the part of a raster that a farm needs, in metres or m/s."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats, Singles
from windscout.farm.cells import CellMap
from windscout.farm.site import Site
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import quoted
from windscout.formats.gis.working_system import proj
from windscout.formats.site.raster_areas import exclude_missing_data, sample_site, strips
from windscout.formats.site.raster_files import RasterFile, open_raster
from windscout.formats.site.raster_windows import PlacedRaster
from windscout.formats.tables.columns import METRES, METRES_PER_SECOND, key_of, units

_MOST_COUNTED = 1_000_000  # cells among which fillers are looked for
_PATCH_SHARE, _PATCH_LEAD = 0.01, 5  # of all cells, and over the cells of the next value
_DOUBTFUL_SHARE = 0.1  # of a site whose depths have the other sign


@dataclass(frozen=True)
class Quantity:
    """What a raster may hold."""

    name: str
    unit: str
    units: Mapping[str, float]  # factors to `unit`
    examples: str
    possible: tuple[float, float]


_LENGTHS = METRES | units(
    {"cm": 0.01, "dm": 0.1, "mm": 0.001, "fathom fathoms": 1.8288, "foot_us": METRES["usft"]}
)
ELEVATION = Quantity("elevation", "m", _LENGTHS, "m or ft", (-9000, 9000))
DEPTH = Quantity("depth", "m", _LENGTHS, "m, ft or fathoms", (-9000, 9000))
MEAN_SPEED = Quantity("mean speed", "m/s", METRES_PER_SECOND, "m/s, km/h, knots or mph", (0.1, 40))


@dataclass(frozen=True)
class RasterSpec:
    """A raster to read, with what the farm file says of it."""

    spec: FileSpec
    quantity: Quantity
    unit: str | None = None
    nodata: float | None = None  # as it is stored


def read_raster(wanted: RasterSpec, site: Site, places_m: Floats, reading: Reading) -> tuple[CellMap, Site]:
    """Return a raster over a site and some places (n, 2), and the site less the land that has no data."""
    spec, place = wanted.spec, Place(wanted.spec.file)
    with open_raster(spec, reading) as raster:
        placed = PlacedRaster.of(raster, spec, site, reading)
        factor, notes = _unit_factor(wanted, placed, reading)
        rows, columns = placed.window(places_m)
        values = _read_values(raster, rows, columns, wanted, factor, reading)
        cells = CellMap(values, placed.grid(rows, columns))
        if (with_data := exclude_missing_data(site, cells, wanted.quantity.name, place, reading)) is None:
            raise placed.missing_the_site()
        words = _describe(placed, cells)
    if wanted.quantity is DEPTH and _holds_elevations(cells, site, place, reading):
        np.subtract(0, values, out=values)
        notes += " The values on the site are negative, so they were taken for elevations, and negated."
    elif wanted.quantity is DEPTH:
        notes += " The values on the site are positive, so they were taken for depths."
    values.flags.writeable = False
    least, most = (f"{round(value, 3):,g}" for value in cells.extremes)
    words += f" The {wanted.quantity.name} there runs from {least} to {most} {wanted.quantity.unit}.{notes}"
    reading.tell(wanted.quantity.name, spec.file, words)
    return cells, with_data


def _unit_factor(wanted: RasterSpec, placed: PlacedRaster, reading: Reading) -> tuple[float, str]:
    """Return the factor from the raster's unit to windscout's, and a sentence on it."""
    quantity, stored, place = wanted.quantity, placed.raster.unit, Place(wanted.spec.file)
    of_file = quantity.units.get(key_of(stored or ""))
    if wanted.unit:
        if not (factor := quantity.units.get(key_of(wanted.unit))):
            cause = f"{quoted(wanted.unit)} is not a unit of {quantity.name}"
            raise wanted.spec.origin.error(cause, f"Give `unit` as {quantity.examples}.")
        if of_file and not np.isclose(of_file, factor, rtol=1e-4):
            reading.warn(
                place, f"the file says {quoted(stored)}, but the `unit` {quoted(wanted.unit)} was used"
            )
        return factor, f" Its values were read in {quoted(wanted.unit)}."
    if of_file:
        return of_file, f" The file gives its unit as {quoted(stored)}."
    if stored:
        text = f"the file's unit {quoted(stored)} is not known, and {quantity.unit} was taken"
        reading.warn(place, f"{text}; `unit` settles it")
    elif quantity.unit == "m" and placed.crs and 0.3 < proj().unit_m(placed.crs) < 0.31:
        reading.warn(place, "x and y are in feet, but the values were taken for metres; `unit` settles it")
    return 1.0, f" The file names no known unit, so it was taken for {quantity.unit}."


def _read_values(
    raster: RasterFile, rows: range, columns: range, wanted: RasterSpec, factor: float, reading: Reading
) -> Singles:
    """Return the values of a window within a rim, as `CellMap` holds them."""
    place, quantity = Place(wanted.spec.file), wanted.quantity
    scale, offset = (raster.scale or 1) * factor, raster.offset * factor
    low, high = sorted((end - offset) / scale for end in quantity.possible)
    values = np.full((len(rows) + 2, len(columns) + 2), np.nan, np.float32)
    impossible, example = 0, 0.0
    for strip in strips(len(rows), len(columns)):
        with np.errstate(over="ignore"):  # a filler may be beyond single precision
            numbers = raster.read(rows[strip], columns)
            if wanted.nodata is not None:
                numbers[numbers == np.float32(wanted.nodata)] = np.nan
        if (is_impossible := (numbers < low) | (numbers > high)).any():
            impossible += is_impossible.sum()
            example = float(numbers.flat[is_impossible.argmax()])
            numbers[is_impossible] = np.nan
        values[1:-1, 1:-1][strip] = numbers
    if impossible:
        text = f"{impossible:,} cells hold numbers such as {example:g}, which is no {quantity.name} in"
        text += f" {wanted.unit or raster.unit or quantity.unit}"
        if np.isnan(np.fmax.reduce(values, axis=None)):
            raise place.error(f"all {text}", "Check that it is the right raster, and give its `unit`.")
        reading.warn(place, f"{text}, and were taken for no data. Check `unit`, or set `nodata: {example:g}`")
    _warn_of_fillers(values, place, reading)
    values *= scale
    values += offset
    return values


def _warn_of_fillers(numbers: Singles, place: Place, reading: Reading) -> None:
    """Warn of a least or greatest number that fills a large patch, or lies far from all the others."""
    step = int(np.ceil(np.sqrt(numbers.size / _MOST_COUNTED)))
    some = numbers[::step, ::step]
    distinct, counts = np.unique(some[np.isfinite(some)], return_counts=True)
    if len(distinct) < 2:
        return
    for end, following, other_end in ((0, 1, -1), (-1, -2, 0)):
        share, number = counts[end] / counts.sum(), distinct[end]
        is_patch = share >= _PATCH_SHARE and counts[end] > _PATCH_LEAD * counts[following]
        is_apart = abs(number - distinct[following]) > abs(distinct[following] - distinct[other_end])
        if is_patch or (is_apart and len(distinct) > _PATCH_LEAD):
            text = f"{100 * share:.2g}% of the cells that were read hold {number:g}, their"
            text += f" {'greatest' if end else 'least'} number, and were taken for data"
            reading.warn(place, f"{text}. If it is a filler, set `nodata: {number:g}` beside `file`")


def _holds_elevations(cells: CellMap, site: Site, place: Place, reading: Reading) -> bool:
    """Return whether most of a site's depths are negative."""
    values = cells.interpolate(sample_site(site))
    negative, positive = int((values < 0).sum()), int((values > 0).sum())
    if min(negative, positive) > _DOUBTFUL_SHARE * (negative + positive):
        text = f"{negative / (negative + positive):.0%} of the site's values are negative, and the others"
        water = "negative" if negative > positive else "positive"
        reading.warn(place, f"{text} positive. The {water} ones were taken for water, and the rest for land")
    return negative > positive


def _describe(placed: PlacedRaster, cells: CellMap) -> str:
    (rows, columns), (height_m, width_m) = placed.raster.shape, cells.grid.size_m
    size = " × ".join(dict.fromkeys(f"{side_m:.5g}" for side_m in (width_m, height_m)))
    system = f"in {proj().name_of(placed.crs)}" if placed.crs else "taken to be in the site's coordinates"
    read_rows, read_columns = cells.windows.shape[:2]
    part = (
        "All" if (read_rows, read_columns) == (rows, columns) else f"{read_columns:,} × {read_rows:,} of them"
    )
    return f"{columns:,} × {rows:,} cells of {size} m, {system}. {part} were read."
