"""Files that windscout writes: whole or not at all, and never over a user's own."""

import errno
import hashlib
import itertools
import json
import os
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from windscout.farm.errors import InputError

# result.json stands first, so that it is the first to go when a run is replaced.
_OUTPUTS = (
    "result.json",
    "layout.csv",
    "layout.geojson",
    "layout.kml",
    "windio.yaml",
    "report.html",
    "history.csv",
    "layout.png",
    "wakes.png",
    "convergence.png",
    "floris.yaml",
    "frequencies.csv",
    "checkpoint.json",
)
_RECORD = ".windscout.json"  # the digests of what runs wrote, which tell their files from the user's
_LOCK = ".windscout.lock"
_STAGED = ".windscout-staged-"
_OTHER_FOLDER = "Choose another folder with --out"


def write_atomically(path: Path, data: str | bytes) -> None:
    """Replace a file so that a reader, or a crash, finds either the old one or the new."""
    staged = _stage(path, _encoded(data))
    try:
        staged.replace(path)
    finally:
        staged.unlink(missing_ok=True)


def figure_path(out: Path, default_name: str) -> Path:
    """Return the file for a figure, of which the user named the file or the folder."""
    if out.is_dir() or not out.suffix:
        out = out / default_name
    elif out.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(
            out, cause="is neither a folder nor a figure's name", remedy="End it in .png, .pdf or .svg."
        )
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be used as the output folder ({error.strerror})"
        raise InputError(out.parent, cause=cause, remedy="Choose another with --out.") from None
    return out


def save_figure(path: Path, data: bytes) -> None:
    """Write a figure to a path that `figure_path` gave."""
    write_atomically(path, data)


class RunFolder:
    """The output folder of one run. Enter it before the search, so that it fails before the work."""

    def __init__(self, path: Path, inputs: Sequence[Path], outputs: Sequence[str] = _OUTPUTS) -> None:
        self.path = Path(path)
        self._outputs = tuple(outputs)
        self._inputs = tuple(Path(file) for file in inputs)
        self._lock = FileLock(self.path.absolute() / _LOCK, timeout=0, thread_local=False)
        self._created: list[Path] = []  # deepest first
        self._digests: dict[str, list[str]] = {}
        self._saved: list[str] = []

    def __enter__(self) -> Self:
        try:
            self._claim()
            self._digests = _read_record(self.path / _RECORD)
            for name in self._outputs:
                self._check_replaceable(name)
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def saved(self) -> tuple[str, ...]:
        """The names that this run has written."""
        return tuple(self._saved)

    @property
    def holds_earlier_run(self) -> bool:
        return not self._saved and any((self.path / name).exists() for name in self._outputs)

    def publish(self, files: Mapping[str, str | bytes]) -> None:
        """Replace all that the folder holds of a run with these files."""
        self._write(files, clear=True)

    def add(self, name: str, data: str | bytes) -> None:
        """Write one more file of this run. A run's first file displaces the earlier run."""
        self._write({name: data}, clear=not self._saved)

    def close(self) -> None:
        """Release the folder, and remove it if it was made for nothing."""
        if self._lock.is_locked:
            self._sweep()
            # Removed while held, so that no run locks a file about to vanish. Windows does it on release.
            with suppress(OSError):
                (self.path / _LOCK).unlink()
            self._lock.release()
        for folder in self._created:
            with suppress(OSError):
                folder.rmdir()
        self._created = []

    def _claim(self) -> None:
        try:
            self._created = [folder for folder in (self.path, *self.path.parents) if not folder.exists()]
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
            _stage(self.path / _RECORD, b"writable?")
            self._sweep()
        except Timeout:
            self._created = []
            remedy = "Wait for it to end, or choose another folder with --out."
            raise InputError(self.path, cause="another run is writing here", remedy=remedy) from None
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise
            reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            cause = f"cannot be used as the output folder ({reason})"
            raise InputError(self.path, cause=cause, remedy=f"{_OTHER_FOLDER}.") from None

    def _sweep(self) -> None:
        """Remove what a failed or killed run staged."""
        for file in self.path.glob(f"{_STAGED}*"):
            with suppress(OSError):
                file.unlink()

    def _check_replaceable(self, name: str) -> None:
        file = self.path / name
        if any(_same_file(file, source) for source in self._inputs):
            cause = "is an input of this farm, and the run would overwrite it"
            raise InputError(file, cause=cause, remedy=f"{_OTHER_FOLDER}.")
        if self._is_users(name):
            whose = "was changed after windscout wrote it"
            if name not in self._digests:
                whose = "was not written by windscout"
            remedy = f"{_OTHER_FOLDER}, or move the file away."
            raise InputError(file, cause=f"{whose}, and the run would overwrite it", remedy=remedy)

    def _is_users(self, name: str) -> bool:
        file = self.path / name
        return os.path.lexists(file) and _digest_of(file) not in self._digests.get(name, ())

    def _write(self, files: Mapping[str, str | bytes], clear: bool) -> None:
        if unknown := set(files) - set(self._outputs):
            raise ValueError(f"{sorted(unknown)} are not among a run's outputs")
        contents = {name: _encoded(data) for name, data in files.items()}
        displaced = self._outputs if clear else tuple(contents)
        try:
            staged = {name: _stage(self.path / name, data) for name, data in contents.items()}
            self._record(contents)
            for name in displaced:
                if self._is_users(name):
                    _set_aside(self.path / name)
                elif clear:
                    (self.path / name).unlink(missing_ok=True)
            self._saved = [name for name in self._saved if name not in displaced]
            for name, file in staged.items():
                file.replace(self.path / name)
                self._saved.append(name)
        finally:
            self._sweep()

    def _record(self, contents: Mapping[str, bytes]) -> None:
        """Note the new files beside the present ones, so that a crash at any point leaves both known."""
        digests = {
            name: [digest]
            for name, known in self._digests.items()
            if (digest := _digest_of(self.path / name)) in known
        }
        for name, data in contents.items():
            digests.setdefault(name, []).append(hashlib.sha256(data).hexdigest())
        write_atomically(self.path / _RECORD, json.dumps(digests, indent=1, sort_keys=True))
        self._digests = digests


def _encoded(data: str | bytes) -> bytes:
    return data.encode() if isinstance(data, str) else data


def _stage(path: Path, data: bytes) -> Path:
    """Put data on the disk beside `path`. Unlike tempfile's, the file gets the usual permissions."""
    staged = path.with_name(f"{_STAGED}{secrets.token_hex(6)}")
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


def _read_record(path: Path) -> dict[str, list[str]]:
    """Read the digests, also those of other commands that share the folder."""
    with suppress(OSError, ValueError, AttributeError):
        record = json.loads(path.read_bytes())
        return {
            name: known
            for name, known in record.items()
            if isinstance(known, list) and Path(name).name == name
        }
    return {}


def _digest_of(file: Path) -> str:
    """Return a file's SHA-256, or nothing for whatever is not a readable, plain file."""
    with suppress(OSError):
        if file.is_file() and not file.is_symlink():
            return hashlib.sha256(file.read_bytes()).hexdigest()
    return ""


def _same_file(one: Path, other: Path) -> bool:
    with suppress(OSError):
        return one.samefile(other)
    return False


def _set_aside(file: Path) -> None:
    """Keep a file that the user saved while the search ran: refusing now would lose the search."""
    names = (file.with_name(f"{file.stem}.kept-{number}{file.suffix}") for number in itertools.count(1))
    file.rename(next(name for name in names if not os.path.lexists(name)))
