"""Open a raster through rasterio, with the files that lie beside it.

GDAL picks its driver by a file's content, and opens overviews and masks beside a file in any format, some of
which fetch what they point to. A raster may be too large to copy to a safe place, as other GIS files are. So
GDAL gets one driver for plain cells and is shown an empty folder, and the side files are read here.
"""

import re
import warnings
from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from defusedxml import ElementTree

from windscout.farm.arrays import Floats, Singles
from windscout.formats.files.archives import first_bytes
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import quoted
from windscout.formats.gis import WGS84

_TIFF = rb"II[*+]\x00|MM\x00[*+]"
_DRIVERS = {
    _TIFF: "GTiff",
    rb"(?i)ncols|nrows|xllc": "AAIGrid",
    rb"DSAA": "GSAG",
    rb"DSBB": "GSBG",
    rb"DSRB": "GS7BG",
    rb"CDF[\x01\x02\x05]|\x89HDF": "netCDF",
}
_BY_SUFFIX = {".xyz": "XYZ", ".hgt": "SRTMHGT"}
_KINDS = "Give a GeoTIFF, an ESRI .asc, a Surfer .grd, a netCDF grid, an .xyz or an .hgt, unpacked."
_HEADING = re.compile(rb"\s*(ncols|nrows|[xy]ll|cellsize|d[xy]|nodata|$)", re.IGNORECASE)
_NUMBER_LETTERS, _SPACES = b"0123456789+-.,e", b" \t\r\n\v\f\x1a"
_SETTINGS = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_CACHEMAX": 2**26, "GDAL_PAM_ENABLED": "NO"}


@dataclass(frozen=True, eq=False)
class RasterFile:
    """An open raster of one band. A value is the stored number times `scale`, plus `offset`."""

    dataset: Any
    transform: Floats  # (2, 3): x and y from column, row and 1
    crs: str | None
    nodata: float | None
    scale: float
    offset: float
    unit: str | None

    @property
    def shape(self) -> tuple[int, int]:
        return self.dataset.height, self.dataset.width

    def coordinates(self, cells: Floats) -> Floats:
        """Return the file's x and y (n, 2) of rows and columns (n, 2)."""
        return cells[:, ::-1] @ self.transform[:, :2].T + self.transform[:, 2]

    def cells(self, xy: Floats) -> Floats:
        """Return the rows and columns (n, 2) of the file's x and y (n, 2)."""
        return ((xy - self.transform[:, 2]) @ np.linalg.inv(self.transform[:, :2]).T)[:, ::-1]

    def read(self, rows: range, columns: range) -> Singles:
        """Return the stored numbers of a window, with NaN where the file says that it has no data."""
        window = (rows.start, rows.stop), (columns.start, columns.stop)
        numbers = self.dataset.read(1, window=window, out_dtype="float32")
        if self.nodata is not None:
            numbers[numbers == np.float32(self.nodata)] = np.nan
        if any(flag.name == "per_dataset" for flag in self.dataset.mask_flag_enums[0]):
            numbers[self.dataset.read_masks(1, window=window) == 0] = np.nan
        return numbers


@contextmanager
def open_raster(spec: FileSpec, reading: Reading) -> Iterator[RasterFile]:
    """Open a raster, and refuse one that does not say where its cells lie."""
    head = first_bytes(spec.file, spec.origin.file, spec.origin.line)
    reading.note_source(spec.file)
    has_lead = head.removeprefix(BOM_UTF8).lstrip() != head and spec.suffix in (".asc", ".txt", ".grd")
    # GDAL refuses a text that begins with a byte order mark or with spaces.
    content = spec.file.read_bytes().removeprefix(BOM_UTF8).lstrip() if has_lead else None
    with _open_dataset(content or spec.file, (content or head)[:100], spec.file) as dataset:
        if dataset.driver == "AAIGrid":
            _check_numbers(spec.file, dataset.width * dataset.height)
        yield _placed(_with_side_files(_describe(dataset, spec.file), spec, reading), spec.file)


@contextmanager
def open_raster_bytes(content: bytes, file: Path) -> Iterator[RasterFile]:
    """Open the content of a raster that has no side files. `file` names it in messages."""
    with _open_dataset(content, content[:100], file) as dataset:
        yield _placed(_describe(dataset, file), file)


@contextmanager
def open_picture(spec: FileSpec, reading: Reading) -> Iterator[RasterFile]:
    """Open a GeoTIFF of any size and any bands, for its colours."""
    try:
        with spec.file.open("rb") as file:
            head = file.read(100)
    except OSError as error:
        raise spec.error(f"this file cannot be read ({error.strerror})", "Check its name.") from None
    if not re.match(_TIFF, head):
        raise spec.error("this is not a GeoTIFF", "Export the picture from a GIS as a GeoTIFF.")
    with _open_dataset(spec.file, head, spec.file) as dataset:
        yield _placed(_with_side_files(_as_stated(dataset, spec.file), spec, reading), spec.file)


@contextmanager
def _open_dataset(source: Path | bytes, head: bytes, file: Path) -> Iterator[Any]:
    """Open a dataset for a while, and turn GDAL's errors into one about the user's file."""
    drivers = (driver for start, driver in _DRIVERS.items() if re.match(start, head))
    if not (driver := next(drivers, _BY_SUFFIX.get(file.suffix.lower()))):
        raise Place(file).error("this is not a kind of raster that is read", _KINDS)
    import rasterio

    try:
        with rasterio.Env(**_SETTINGS), warnings.catch_warnings(action="ignore"), ExitStack() as stack:
            if isinstance(source, bytes):
                dataset = stack.enter_context(rasterio.MemoryFile(source)).open(driver=driver)
            else:
                dataset = rasterio.open(source.absolute(), driver=driver)
            yield stack.enter_context(dataset)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError):
        cause = "this raster is damaged or cut short, or its cells do not form a regular grid"
        raise Place(file).error(cause, "Export it again, as a GeoTIFF.") from None


def _check_numbers(file: Path, due: int) -> None:
    """Refuse an ESRI grid with words among its numbers, or too few or many. GDAL reads such cells as 0."""
    count, remedy = 0, "Give a number for each cell, and the `NODATA_value` for those without data."
    with file.open(encoding="latin-1") as lines:
        for number, text in enumerate(lines, 1):
            line = text.encode("latin-1").removeprefix(BOM_UTF8).lower()
            if not count and _HEADING.match(line):
                continue
            if line.replace(b"nan", b"").translate(None, _NUMBER_LETTERS + _SPACES):
                word = next(w for w in line.split() if w != b"nan" and w.translate(None, _NUMBER_LETTERS))
                raise Place(file, number).error(f"{quoted(word.decode('latin-1'))} is not a number", remedy)
            count += len(line.strip(_SPACES).split())
    if count != due:
        raise Place(file).error(f"the heading calls for {due:,} numbers, and {count:,} follow", remedy)


def _describe(dataset: Any, file: Path) -> RasterFile:
    place, bands = Place(file), [kind.name for kind in dataset.colorinterp if kind.name != "alpha"]
    raster = _as_stated(dataset, file)
    if {"red", "palette"} & set(bands):
        raise place.error(
            "this is a picture, which holds colours", "Give the raster of the values themselves."
        )
    if len(bands) != 1:
        cause = "this file holds several bands or variables, or none that is a grid"
        raise place.error(cause, "Export the one that is meant as a GeoTIFF.")
    return raster


def _as_stated(dataset: Any, file: Path) -> RasterFile:
    if "OVERVIEW_FILE" in map(str.upper, dataset.tags(ns="OVERVIEWS")):
        cause = "this raster points to another file, and such links are not followed"
        raise Place(file).error(cause, "Export it again, as a GeoTIFF without overviews.")
    crs = dataset.crs
    wkt = crs.to_wkt() if crs and (crs.is_projected or crs.is_geographic) else None
    if not wkt and "degrees_east" in dataset.tags().values():  # a netCDF file's axis
        wkt = WGS84
    stated = dataset.nodata, dataset.scales[0], dataset.offsets[0], dataset.units[0] or None
    return RasterFile(dataset, np.reshape(dataset.transform[:6], (2, 3)), wkt, *stated)


def _with_side_files(raster: RasterFile, spec: FileSpec, reading: Reading) -> RasterFile:
    """Add what a .prj, a world file or an .aux.xml says. As in GDAL, only the last overrides the raster."""
    beside = {path.name.lower(): path for path in spec.file.parent.iterdir()}
    name, stem = spec.file.name.lower(), spec.file.stem.lower()
    if mask := beside.get(f"{name}.msk"):
        text = "this mask was not read; name the filler of the cells without data with `nodata`"
        reading.leave_out(Place(mask), text, matters=True)
    for ending in (f"{stem}.prj", f"{stem}.tfw", f"{name}w", f"{stem}.wld", f"{name}.aux.xml"):
        if not (path := beside.get(ending)):
            continue
        text = reading.text(FileSpec(path)).strip()
        try:
            if ending.endswith(".xml"):
                raster = _with_auxiliary(raster, text)
            elif ending.endswith(".prj"):
                raster = replace(raster, crs=raster.crs or text)
            elif not _has_transform(raster):
                steps = np.array(text.replace(",", ".").split(), float).reshape(3, 2).T
                steps[:, 2] -= steps[:, :2].sum(axis=1) / 2  # a world file gives the first cell's centre
                raster = replace(raster, transform=steps)
        except (ValueError, ElementTree.ParseError):
            cause = f"this side file of {spec.file.name} is damaged"
            raise Place(path).error(cause, "Export the raster again, or remove this file.") from None
    return raster


def _with_auxiliary(raster: RasterFile, text: str) -> RasterFile:
    root = ElementTree.fromstring(text)
    changes: dict[str, Any] = {
        "crs": root.findtext("SRS") or raster.crs,
        "unit": root.findtext("PAMRasterBand/UnitType") or raster.unit,
    }
    if numbers := root.findtext("GeoTransform"):
        changes["transform"] = np.roll(np.array(numbers.split(","), float).reshape(2, 3), -1, axis=1)
    for field, tag in (("nodata", "NoDataValue"), ("scale", "Scale"), ("offset", "Offset")):
        if number := root.findtext(f"PAMRasterBand/{tag}"):
            changes[field] = float(number)
    return replace(raster, **changes)


def _has_transform(raster: RasterFile) -> bool:
    """Return whether the cells have a place. Without one, GDAL counts in cells."""
    transform = raster.transform
    is_sound = np.isfinite(transform).all() and np.linalg.det(transform[:, :2]) != 0
    return bool(is_sound and not np.array_equal(transform, np.eye(2, 3)))


def _placed(raster: RasterFile, file: Path) -> RasterFile:
    if not _has_transform(raster):
        raise Place(file).error(
            "this raster has no transform, so it does not say where its cells lie",
            "Export it from a GIS as a GeoTIFF with its coordinates.",
        )
    return raster
