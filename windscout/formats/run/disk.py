"""Put one file on the disk: whole or not at all, also where another program holds the old one."""

import errno
import itertools
import os
import secrets
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from windscout.farm.errors import InputError

STAGED = ".windscout-staged-"
OTHER_FOLDER = "Choose another folder with --out"


def write_atomically(path: Path, data: str | bytes) -> None:
    """Replace a file so that a reader, or a crash, finds either the old one or the new."""
    staged = stage(path, encoded(data))
    try:
        staged.replace(path)
    finally:
        staged.unlink(missing_ok=True)


def stage(path: Path, data: bytes) -> Path:
    """Put data on the disk beside `path`. Unlike tempfile's, the file gets the usual permissions."""
    staged = path.with_name(f"{STAGED}{secrets.token_hex(6)}")
    try:
        with staged.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
    except BaseException as error:
        with suppress(OSError):
            staged.unlink()
        if isinstance(error, OSError):
            error.filename = str(path)
        raise
    return staged


def encoded(data: str | bytes) -> bytes:
    return data.encode() if isinstance(data, str) else data


def try_renaming(file: Path) -> None:
    """Give a file its own name. That changes nothing, but Windows forbids it while the file is open."""
    if os.path.lexists(file):
        file.replace(file)


def refuse_if_open(file: Path) -> None:
    try:
        try_renaming(file)
    except PermissionError:
        cause = "cannot be replaced, as when it is open in Excel or another program"
        raise InputError(file, cause=cause, remedy="Close it there, or choose another --out.") from None


def set_aside(file: Path) -> None:
    """Keep a file that the user saved while the search ran: refusing now would lose the search."""
    file.rename(free_name(file, "kept"))


def free_name(file: Path, tag: str) -> Path:
    names = (file.with_name(f"{file.stem}.{tag}-{number}{file.suffix}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def refuse_folder(folder: Path, error: OSError, remedy: str = f"{OTHER_FOLDER}.") -> NoReturn:
    """Raise InputError for a folder that cannot be written. A full disk is no fault of the input."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        raise error
    reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
    cause = f"cannot be used as the output folder ({reason})"
    raise InputError(folder, cause=cause, remedy=remedy) from None
