"""Read a file's text, whatever encoding and line ends it was saved with."""

import logging
import os
import re
from pathlib import Path

from bs4 import UnicodeDammit

from windscout.farm.errors import InputError
from windscout.formats.files.wording import nearest

LARGEST_BYTES = 2**30
_BINARY = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Office file",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF",
    b"CDF\x01": "netCDF",
    b"CDF\x02": "netCDF",
    b"\x89HDF": "netCDF or HDF",
}
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19]")
_FORMATS = (
    "These are read, each known by its extension: tables as CSV in UTF-8, .xlsx, .xls, .xlsb or .ods;"
    " wind also as .nc, .tab, .lib, .wrg, .rsf or a set of .grd; turbines also as .yaml, .wtg or .trbx;"
    " places also as GeoJSON, KML, KMZ, Shapefile, GeoPackage, DXF, GML or GPX."
)

logging.getLogger("bs4.dammit").addHandler(logging.NullHandler())  # or it warns on stderr of an empty file


def read_text(path: Path, named_in: Path | None = None, line: int | None = None) -> str:
    """Read a file. One that cannot be opened is blamed on the place that names it, if any."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > LARGEST_BYTES:
                raise OSError("it is larger than 1 GB")
            raw = file.read(LARGEST_BYTES)
    except (OSError, ValueError) as error:
        problem, remedy = _why_unreadable(path, error)
        subject = str(path) if named_in else "this"
        raise InputError(named_in or path, line, cause=f"{subject} {problem}", remedy=remedy) from None
    text = decode(raw, path).lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text or len(_CONTROLS.findall(text[:1000])) > 3:
        raise InputError(path, cause="this format is not read", remedy=_FORMATS)
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _why_unreadable(path: Path, error: Exception) -> tuple[str, str]:
    if os.path.isdir(path):  # noqa: PTH112 - unlike Path's, it raises on no name
        return "is a folder, not a file", "Name a file in it."
    if not isinstance(error, FileNotFoundError):
        return (
            f"cannot be read: {getattr(error, 'strerror', None) or error}",
            "Check the file and its rights.",
        )
    match = nearest(path.name, (other.name for other in path.parent.glob("*")), cutoff=0.75)
    return "does not exist", f"Did you mean {match}?" if match else "Check the name and the folder."


def decode(raw: bytes, path: Path) -> str:
    """Decode by the byte order mark, else as UTF-8, else as Windows-1252. Refuse known binary formats."""
    for start, kind in _BINARY.items():
        if raw.startswith(start):
            cause = f"this format is not read here, or not under this name: the file is {kind}"
            raise InputError(path, cause=cause, remedy=_FORMATS)
    return UnicodeDammit(raw, user_encodings=["utf-8", "cp1252"]).unicode_markup or ""
