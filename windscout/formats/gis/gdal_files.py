"""Read Shapefiles and GeoPackages through GDAL.

GDAL takes parts of a path for addresses, and picks its driver by a file's content. So it is only ever
shown a copy under a plain name, whose first bytes are checked.
"""

import re
import shutil
import sqlite3
import warnings
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from windscout.formats.files.archives import first_bytes, members, open_zip
from windscout.formats.files.picking import pick_layer
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.gis.features import Features, as_text

_SIDE_FILES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_STARTS = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\x00"}
_KINDS = {".shp": "Shapefile", ".gpkg": "GeoPackage"}
_INDEX = re.compile(r'create virtual table ("[^"]*"|\'[^\']*\'|\w+) using (rtree|fts\d)\s*\(', re.IGNORECASE)


def read_with_gdal(spec: FileSpec, reading: Reading) -> Features:
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        stage = _unzip if spec.suffix in (".zip", ".shz") else _copy
        copy, layer = stage(spec, reading, Path(folder))
        kind = _KINDS[copy.suffix]
        damaged = spec.error(f"this is not a {kind}, or it is damaged", "Export the layer again.")
        if not first_bytes(copy, None, None).startswith(_STARTS[copy.suffix]):
            raise damaged
        try:
            with warnings.catch_warnings(action="ignore"):  # of heights, measures and odd attributes
                return (
                    _read_geopackage(copy, spec)
                    if kind == "GeoPackage"
                    else _read_shapefile(copy, layer, spec)
                )
        except (DataSourceError, DataLayerError, sqlite3.Error, shapely.errors.ShapelyError, UnicodeError):
            raise damaged from None


def _copy(spec: FileSpec, reading: Reading, folder: Path) -> tuple[Path, str]:
    # What QGIS has saved to an open GeoPackage may still be in its log.
    """Copy a file and its side files into `folder`. Return the main copy and the layer's name."""
    endings = _SIDE_FILES if spec.suffix == ".shp" else (".gpkg", ".gpkg-wal")
    # Of names that differ only in letter case, the exact one is copied last, and stays.
    for path in sorted(spec.file.parent.iterdir(), key=lambda path: path.stem == spec.file.stem):
        if path.stem.lower() == spec.file.stem.lower() and path.suffix.lower() in endings and path.is_file():
            first_bytes(path, None, None)
            shutil.copyfile(path, folder / f"layer{path.suffix.lower()}")
            reading.note_source(path)
    return folder / f"layer{spec.suffix}", spec.file.stem


def _unzip(spec: FileSpec, reading: Reading, folder: Path) -> tuple[Path, str]:
    """Unpack the chosen layer's files into `folder`. Return the main copy and the layer's name."""
    with open_zip(spec.file, "a zip archive") as archive:
        paths = {name: PurePosixPath(name.replace("\\", "/")) for name in members(archive)}
        mains = [path for path in paths.values() if path.suffix.lower() == ".shp"]
        packages = [path for path in paths.values() if path.suffix.lower() == ".gpkg"]
        if not mains and len(packages) == 1:
            main, layer = packages[0], packages[0].stem
        else:
            distinct = len({path.stem for path in mains}) == len(mains)
            layers = {path.stem if distinct else str(path.with_suffix("")): path for path in mains}
            layer = pick_layer(list(layers), spec.layer, spec.file, "Shapefile")
            main = layers[layer]
        for name, path in paths.items():
            is_beside = (path.parent, path.stem.lower()) == (main.parent, main.stem.lower())
            if path == main or (is_beside and path.suffix.lower() in _SIDE_FILES):
                copy = folder / f"layer{path.suffix.lower()}"
                with archive.open(name) as member, copy.open("wb") as file:
                    shutil.copyfileobj(member, file)
    return folder / f"layer{main.suffix.lower()}", layer


def _read_shapefile(copy: Path, name: str, spec: FileSpec) -> Features:
    if spec.suffix == ".shp":
        pick_layer([name], spec.layer, spec.file)
    if not copy.with_suffix(".shx").exists():
        cause = f"{name}.shx is missing"
        raise spec.error(cause, "Keep a Shapefile's .shx, .dbf and .prj beside it.")
    with copy.open("rb") as file:
        # GDAL reads a file that was cut short as features without shapes.
        if 2 * int.from_bytes(file.read(28)[24:], "big") > copy.stat().st_size:
            raise DataSourceError
    try:
        return replace(_read(copy, None, spec), layer=name if spec.suffix != ".shp" else None)
    except UnicodeError:  # the .cpg names the wrong encoding
        return _read(copy, None, spec, "ISO-8859-1")


def _read_geopackage(copy: Path, spec: FileSpec) -> Features:
    with closing(sqlite3.connect(copy)) as database:
        statements = database.execute("SELECT sql FROM sqlite_master WHERE type = 'table'").fetchall()
        for (statement,) in statements:
            words = " ".join(str(statement).split())
            if not words.lower().startswith("create table") and not _INDEX.match(words):
                cause = "this GeoPackage has a virtual table, which may point to other files"
                raise spec.error(cause, "Export the layer to a GeoPackage of its own.")
        names = [name for (name,) in database.execute("SELECT table_name FROM gpkg_geometry_columns")]
    layer = pick_layer(names, spec.layer, spec.file)
    return replace(_read(copy, layer, spec), layer=layer)


def _read(copy: Path, layer: str | None, spec: FileSpec, encoding: str | None = None) -> Features:
    about, _, geometry, columns = pyogrio.raw.read(
        copy, layer=layer, encoding=encoding, force_2d=True, datetime_as_string=True
    )
    shapes = shapely.from_wkb([] if geometry is None else geometry, on_invalid="fix")
    fields = {
        name: [as_text(value) for value in column.tolist()]
        for name, column in zip(about["fields"], columns, strict=True)
    }
    is_undefined = re.match(r'LOCAL_CS|ENGCRS|\w+\["Undefined', about["crs"] or "")
    crs = None if is_undefined else about["crs"]
    return Features(spec.file, shapes, fields, np.arange(len(shapes)) + 1, crs)
