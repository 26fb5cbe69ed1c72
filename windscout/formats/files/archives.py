"""Open binary files and zip archives, within a limit of size."""

import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from windscout.farm.errors import InputError
from windscout.formats.files.text import LARGEST_BYTES, read_text


def first_bytes(path: Path, named_in: Path | None, line: int | None) -> bytes:
    """Return a file's first 100 bytes. If it is too large or unreadable, `read_text` raises the error."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size <= LARGEST_BYTES:
                return file.read(100)
    except (OSError, ValueError):
        pass
    return read_text(path, named_in, line)[:100].encode()


@contextmanager
def open_zip(path: Path, kind: str) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive. No member unpacks beyond its stated size, so the limit is checked on their sum."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_BYTES:
                cause = "this file unpacks to more than the limit of 1 GB"
                raise InputError(path, cause=cause, remedy="Keep only what the farm needs in it.")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError):
        cause = f"this is not {kind}, or it is damaged or has a password"
        raise InputError(path, cause=cause, remedy="Save it again, without a password.") from None


def members(archive: zipfile.ZipFile) -> list[str]:
    """Return the names of an archive's files, without the `._` files that macOS adds."""
    return [name for name in archive.namelist() if not PurePosixPath(name).name.startswith("._")]
