"""Make the copy of a file that GDAL is shown.

GDAL takes parts of a path for addresses, writes files beside those that it reads, and picks its driver by a
file's content; some drivers fetch what a file points to. So it only ever sees a checked copy under a plain
name, in a folder that holds nothing else.
"""

import re
import shutil
import sqlite3
from codecs import BOM_UTF8
from contextlib import closing
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

from windscout.farm.errors import InputError
from windscout.formats.files.archives import first_bytes, members, open_zip
from windscout.formats.files.picking import pick_layer
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, quoted
from windscout.formats.gis.features import leave_out_layers
from windscout.formats.gis.kinds import GDAL_KINDS, JSON, KML

_HEAD_BYTES = 2**16  # well beyond what GDAL looks at to pick a driver
_POINTER = re.compile(
    rb"<OGRVRTDataSource|<OGRWFSDataSource|WFS_Capabilities|gdal_streamed_alg|GDALTileIndexDataset|<!ENTITY"
    rb"|PDS_VERSION_ID|ODL_VERSION_ID|pds\.nasa\.gov|LBLSIZE",
    re.IGNORECASE,
)
_MAPINFO_POINTER = re.compile(rb"open\s+table|create\s+view|IsSeamless", re.IGNORECASE)
_INDEX = re.compile(
    r"create virtual table (\"[^\"]*\"|'[^']*'|\w+)"
    r" using (rtree|fts\d|Virtual(SpatialIndex|Elementary|KNN2?))\s*\(",
    re.IGNORECASE,
)


def copy_files(spec: FileSpec, reading: Reading, folder: Path) -> Path:
    """Copy a file with its side files, or a geodatabase's folder, into `folder`. Return the main copy."""
    main = folder / f"layer{spec.suffix}"
    if spec.suffix == ".gdb" and spec.file.is_dir():
        main.mkdir()
        copies = {path: main / path.name for path in sorted(spec.file.iterdir()) if _is_gdb_table(path.name)}
    else:
        endings = (spec.suffix, *GDAL_KINDS[spec.suffix].side_files)
        # Of names that differ only in letter case, the exact one is copied last, and stays.
        beside = sorted(spec.file.parent.iterdir(), key=lambda path: path.stem == spec.file.stem)
        copies = {
            path: folder / f"layer{path.suffix.lower()}"
            for path in beside
            if path.stem.lower() == spec.file.stem.lower()
            and path.suffix.lower() in endings
            and path.is_file()
        }
    for path, copy in copies.items():
        first_bytes(path, None, None)
        shutil.copyfile(path, copy)
        reading.note_source(path)
    return main


def unzip_files(spec: FileSpec, reading: Reading, folder: Path) -> tuple[Path, str | None]:
    """Unpack one file of an archive, with its side files. Return its copy, and its name as a layer."""
    with open_zip(spec.file, "a zip archive") as archive:
        paths = {name: PurePosixPath(name.replace("\\", "/")) for name in members(archive)}
        main, layer = _choose_member(list(paths.values()), spec, reading)
        copy = folder / f"layer{main.suffix.lower()}"
        for name, path in paths.items():
            is_beside = (path.parent, path.stem.lower()) == (main.parent, main.stem.lower())
            if path.parent == main and _is_gdb_table(path.name):
                _unpack(archive, name, copy / path.name)
            elif path == main and copy.suffix != ".gdb":
                _unpack(archive, name, copy)
            elif is_beside and path.suffix.lower() in GDAL_KINDS[copy.suffix].side_files:
                _unpack(archive, name, copy.with_suffix(path.suffix.lower()))
    return copy, layer


def check_copy(copy: Path, spec: FileSpec) -> None:
    """Refuse a file that is not what its name says, or that would make GDAL open something else."""
    if copy.suffix == ".gdb":
        if not copy.is_dir():
            raise damaged(copy, spec)
        return
    with copy.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if _POINTER.search(head.partition(b"\x00")[0]) or (
        copy.suffix == ".tab" and _MAPINFO_POINTER.search(copy.read_bytes())
    ):
        cause = "this file points to other files or to a server, and such links are not followed"
        raise spec.error(cause, "Export the layer itself, as a GeoPackage.")
    if not re.match(GDAL_KINDS[copy.suffix].start, head.removeprefix(BOM_UTF8)):
        raise damaged(copy, spec)
    if head.startswith(b"SQLite"):
        _refuse_virtual_tables(copy, spec)
    # GDAL reads a Shapefile that was cut short as features without shapes.
    if copy.suffix == ".shp" and 2 * int.from_bytes(head[24:28], "big") > copy.stat().st_size:
        raise damaged(copy, spec)


def damaged(copy: Path, spec: FileSpec) -> InputError:
    kind = GDAL_KINDS[copy.suffix].name if copy.suffix in GDAL_KINDS else "layer in JSON"
    article = "an" if kind.startswith(("A", "O", "S-")) else "a"
    return spec.error(f"this is not {article} {kind}, or it is damaged", "Export the layer again.")


def _choose_member(
    paths: list[PurePosixPath], spec: FileSpec, reading: Reading
) -> tuple[PurePosixPath, str | None]:
    """Return the file of an archive to read. Shapefiles come first, since others often only repeat them."""
    found = dict.fromkeys(path.parent if path.parent.suffix.lower() == ".gdb" else path for path in paths)
    mains = [path for path in found if path.suffix.lower() in GDAL_KINDS.keys() - {".xml"}]  # .xml: metadata
    mains = [path for path in mains if path.suffix.lower() == ".shp"] or mains
    if not mains:
        raise spec.error("there is no Shapefile in this file", "Unpack it, and name the file that you mean.")
    stems = {path.stem.lower() for path in mains}
    suffixes = {*GDAL_KINDS, *JSON, *KML} - {".xml", ".json"}
    if others := [p.name for p in found if p.suffix.lower() in suffixes and p.stem.lower() not in stems]:
        what = f"these files in the archive were not read: {listed(map(quoted, others))}"
        reading.leave_out(Place(spec.file), what, matters=spec.layer is None)
    if len(mains) == 1 and mains[0].suffix.lower() != ".shp":
        return mains[0], None
    layers = {path.stem if len(stems) == len(mains) else str(path.with_suffix("")): path for path in mains}
    kind = "Shapefile" if mains[0].suffix.lower() == ".shp" else "GIS file"
    layer = pick_layer(list(layers), spec.layer, spec.file, kind)
    leave_out_layers(layers, layer, spec, reading)
    return layers[layer], layer


def _is_gdb_table(name: str) -> bool:
    return name.endswith((".gdbtable", ".gdbtablx"))


def _unpack(archive: ZipFile, name: str, copy: Path) -> None:
    copy.parent.mkdir(exist_ok=True)
    with archive.open(name) as member, copy.open("wb") as file:
        shutil.copyfileobj(member, file)


def _refuse_virtual_tables(copy: Path, spec: FileSpec) -> None:
    try:
        with closing(sqlite3.connect(copy)) as database:
            statements = database.execute("SELECT sql FROM sqlite_master WHERE type = 'table'").fetchall()
    except sqlite3.Error:
        raise damaged(copy, spec) from None
    for (statement,) in statements:
        words = " ".join(str(statement).split())
        if not words.lower().startswith("create table") and not _INDEX.match(words):
            cause = f"this {GDAL_KINDS[copy.suffix].name} has a virtual table, which may point to other files"
            raise spec.error(cause, "Export the layer to a GeoPackage of its own.")
