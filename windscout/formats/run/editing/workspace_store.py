"""The file in which `windscout edit` keeps its history, baseline and variants.

It is an SQLite table of records, each as compressed JSON under a key. An edit writes two of them in one
transaction, so its cost does not depend on the length of the history. Add to the keys; rename none.
"""

import errno
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, Self, TypeVar

from filelock import FileLock, Timeout
from pydantic import BaseModel, ValidationError

from windscout.farm.errors import InputError
from windscout.formats.run.disk import refuse_folder
from windscout.formats.run.results import later_release

FORMAT = 1
NAME = "workspace.sqlite"
_LOCK = ".windscout-edit.lock"
_APPLICATION = int.from_bytes(b"wsct")


class Head(BaseModel, frozen=True):
    """Where the history stands. Its steps are numbered from 0."""

    revision: int = 0
    position: int = 0
    last: int = 0  # above `position` while something can be redone
    variants: tuple[str, ...] = ()  # their ids


class Subject(BaseModel, frozen=True):
    """What was being edited when the workspace was last opened."""

    identity: str
    farm_file: dict[str, str]  # relative and absolute
    inputs: list[tuple[str, str]]  # each file's name and SHA-256
    crs: str | None
    start: dict[str, Any]  # the draft of the farm's or the run's layout


class Step(BaseModel, frozen=True):
    """A draft with words for it: a step of the history, or the baseline."""

    label: str
    draft: dict[str, Any]


class Variant(BaseModel, frozen=True):
    id: str
    name: str
    folder: str  # within variants/
    draft: dict[str, Any]
    digests: dict[str, str]  # the SHA-256 of each file that was written there
    figures: dict[str, Any] | None = None
    inputs: list[tuple[str, str]] = []  # that `figures` and the report were computed from
    has_report: bool = False


Record = TypeVar("Record", bound=BaseModel)


class WorkspaceStore:
    """A folder's workspace, which one process holds at a time. Its user keeps threads apart."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / NAME
        self._resources = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as resources:
            self._claim(resources)
            with self._explaining():
                self._database = sqlite3.connect(self.path, check_same_thread=False)
                resources.enter_context(closing(self._database))
                self._check()
            self._resources = resources.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    @property
    def is_empty(self) -> bool:
        return self._database.execute("SELECT 1 FROM records LIMIT 1").fetchone() is None

    def read(self, key: str, kind: type[Record]) -> Record:
        with self._explaining():
            row = self._database.execute("SELECT value FROM records WHERE key = ?", (key,)).fetchone()
            if row is None:
                raise self.damaged()
            return kind.model_validate_json(zlib.decompress(row[0]))

    def write(self, records: Mapping[str, BaseModel | None]) -> None:
        """Put all of these on the disk, or none. None removes a record."""
        with self._explaining(), self._database:
            for key, record in records.items():
                if record is None:
                    self._database.execute("DELETE FROM records WHERE key = ?", (key,))
                else:
                    value = zlib.compress(record.model_dump_json().encode())
                    self._database.execute("REPLACE INTO records VALUES (?, ?)", (key, value))

    def damaged(self) -> InputError:
        remedy = (
            "It was left as it is, and so were the variants' files. Restore it from a backup; or, to start "
            "afresh, move it away or choose another folder with --out."
        )
        return InputError(self.path, cause="is damaged, or is no workspace of windscout", remedy=remedy)

    def _claim(self, resources: ExitStack) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            resources.enter_context(FileLock(self.folder.absolute() / _LOCK, timeout=0, thread_local=False))
            if self.path.exists():
                self.path.open("r+b").close()
            # This also shows that the folder can be written, which SQLite's journal needs.
            staged = self.folder / f".{NAME}.new"
            staged.write_bytes(b"")
            if not self.path.exists():
                self._create(staged)
            staged.unlink(missing_ok=True)
        except Timeout:
            cause = "another `windscout edit` is working here"
            raise InputError(
                self.folder, cause=cause, remedy="Use its page, end it, or choose another folder with --out."
            ) from None
        except OSError as error:
            refuse_folder(self.folder, error)

    def _create(self, staged: Path) -> None:
        """Make the file whole before it has its name, so that an empty one can only be a damaged one."""
        with self._explaining(), closing(sqlite3.connect(staged)) as database:
            database.executescript(
                f"PRAGMA journal_mode = OFF; PRAGMA application_id = {_APPLICATION};"
                f"PRAGMA user_version = {FORMAT}; CREATE TABLE records (key TEXT PRIMARY KEY, value BLOB);"
            )
        staged.replace(self.path)

    def _check(self) -> None:
        application, version, soundness = (
            self._database.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version", "quick_check")
        )
        if application != _APPLICATION or soundness != "ok":
            raise self.damaged()
        if version > FORMAT:
            raise later_release(self.path, version)
        for (value,) in self._database.execute("SELECT value FROM records"):
            zlib.decompress(value)  # which holds a checksum

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname == "SQLITE_ERROR":  # the table is missing
                raise self.damaged() from None
            raise OSError(errno.EIO, f"cannot be written ({error})", str(self.path)) from None
        except (sqlite3.DatabaseError, zlib.error, ValidationError, TypeError):
            raise self.damaged() from None
