"""A run's folder, whose files are written whole or not at all, and never over a user's own."""

import itertools
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

from filelock import BaseFileLock, FileLock, Timeout

from windscout.farm.errors import InputError
from windscout.formats.run.disk import (
    OTHER_FOLDER,
    STAGED,
    encoded,
    refuse_folder,
    refuse_if_open,
    set_aside,
    stage,
    try_renaming,
    write_atomically,
)
from windscout.formats.run.ledger import OF_RUNS, VARIANTS, Ledger, describe_owner, is_variant

# result.json stands first, so that it is the first to go when a run is replaced.
_OUTPUTS = (
    "result.json",
    "layout.csv",
    "layout.geojson",
    "layout.kml",
    "houses.csv",
    "cables.csv",
    "costs.csv",
    "variants.csv",  # which brings the files of the subfolder with it
    "project.gpkg",
    "windio.yaml",
    "report.html",
    "history.csv",
    "layout.png",
    "wakes.png",
    "convergence.png",
    "costs.png",
    "variants.png",
    "noise.png",
    "flicker.png",
    "turbulence.png",
    "floris.yaml",
    "floris-night.yaml",
    *(f"surfaces-{number}.npz" for number in range(1, 21)),  # one for each controller-dependent type
    "frequencies.csv",
    "checkpoint.json",
)
_LOCK = ".windscout.lock"
_RUN = "run"  # stands for optimize, evaluate and reproduce, which may replace each other's files

Files = Mapping[str, str | bytes]


def find_saved(out: Path, name: str, text: str) -> Path:
    """Return the folder in which a run that was sent to `out` saved this text."""
    files = sorted(out.glob(f"new-*/{name}"))
    return next((file.parent for file in files if file.read_bytes() == text.encode()), out)


class RunFolder:
    """The output folder of one run. Enter it before the search, so that it fails before the work."""

    def __init__(
        self,
        path: Path,
        inputs: Sequence[Path],
        outputs: Sequence[str] = _OUTPUTS,
        *,
        command: str = _RUN,
        notes: Sequence[str] = (),
        resumes: bool = False,
        unwritten: Sequence[str] = (),
    ) -> None:
        self.path = Path(path)  # becomes a subfolder if the earlier run cannot be replaced
        self.notes = list(notes)  # warnings about where the files are
        self._outputs, self._command = tuple(outputs), command
        self._resumes = resumes  # then it may replace nothing, and `refuse_open_files` is left to the caller
        self._unwritten = unwritten  # an earlier run's files of these names go, and the user's own stay
        self._inputs = tuple(Path(file) for file in inputs)
        self._created: list[Path] = []  # deepest first
        self._saved: list[str] = []
        self._lock = _lock_of(self.path)

    def __enter__(self) -> Self:
        try:
            self._claim()
            if "variants.csv" in self._outputs:
                self._claim_variants()
            spared = {name for name in self._unwritten if self._is_input(name) or self._is_anothers(name)}
            self._outputs = tuple(name for name in self._outputs if name not in spared)
            for name in self._outputs:
                self._check_replaceable(name)
            if not self._resumes:
                self.refuse_open_files()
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

    def refuse_open_files(self) -> None:
        """Raise InputError if another program holds one of the files that the run would replace."""
        for name in self._outputs:
            refuse_if_open(self.path / name)

    def adopt(self) -> None:
        """Take the files that are there as this run's own, so that `add` leaves them alone."""
        self._saved = [name for name in self._outputs if (self.path / name).exists()]

    def publish(self, files: Files | Callable[[], Files]) -> None:
        """Replace all that the folder holds of a run with these files, or else write them to a subfolder.

        Files whose text depends on `path` or `notes` are given by a function.
        """
        make = files if callable(files) else lambda: files
        try:
            for name in self._outputs:
                try_renaming(self.path / name)
            self._write(make(), clear=True)
        except PermissionError as error:
            self._move_to_subfolder(error.filename2 or error.filename)
            self._write(make(), clear=True)

    def add(self, name: str, data: str | bytes) -> None:
        """Write one more file of this run. A run's first file displaces the earlier run."""
        if self._saved:
            self._write({name: data}, clear=False)
        else:
            self.publish({name: data})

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
            stage(self.path / OF_RUNS, b"writable?")
            self._sweep()
            self._ledger = Ledger.read(self.path / OF_RUNS)
        except Timeout:
            self._created = []
            remedy = "Wait for it to end, or choose another folder with --out."
            raise InputError(self.path, cause="another run is writing here", remedy=remedy) from None
        except OSError as error:
            refuse_folder(self.path, error)

    def _claim_variants(self) -> None:
        """Count an earlier run's variants among the outputs. One that the user changed stays."""
        earlier = [name for name in filter(is_variant, self._ledger.digests) if not self._is_anothers(name)]
        self._outputs += tuple(earlier)
        folder = self.path / VARIANTS
        if "variants.csv" in self._unwritten:
            self._unwritten = [*self._unwritten, *earlier]
        elif os.path.lexists(folder) and not folder.is_dir():
            cause = "is a file, where the run needs a folder for its variants"
            raise InputError(folder, cause=cause, remedy=f"{OTHER_FOLDER}, or move the file away.")

    def _move_to_subfolder(self, stuck: str | None) -> None:
        """Leave the earlier run as it is: its layout.csv beside a new result.json would pass for the new."""
        folders = (self.path / f"new-{number}" for number in itertools.count(1))
        subfolder = next(folder for folder in folders if not os.path.lexists(folder))
        self.notes.append(
            f"{stuck or 'A file'} could not be replaced, as when it is open in another program, so "
            f"everything is saved in {subfolder}. Give that folder to any later command."
        )
        self.close()
        self.path, self._lock, self._saved = subfolder, _lock_of(subfolder), []
        self._claim()

    def _sweep(self) -> None:
        """Remove what a failed or killed run staged."""
        for file in self.path.glob(f"{STAGED}*"):
            with suppress(OSError):
                file.unlink()

    def _check_replaceable(self, name: str) -> None:
        file = self.path / name
        if self._is_input(name):
            cause = "is an input of this farm, and the run would overwrite it"
            raise InputError(file, cause=cause, remedy=f"{OTHER_FOLDER}.")
        if self._is_anothers(name):
            cause = f"{describe_owner(file)}, and the run would overwrite it"
            raise InputError(file, cause=cause, remedy=f"{OTHER_FOLDER}, or move the file away.")

    def _is_input(self, name: str) -> bool:
        return any(_same_file(self.path / name, source) for source in self._inputs)

    def _is_anothers(self, name: str) -> bool:
        """Return whether the file is the user's, or another command's."""
        command = self._ledger.commands.get(name, _RUN if name in _OUTPUTS else self._command)
        return self._ledger.is_foreign(name) or (command != self._command and (self.path / name).exists())

    def _write(self, files: Files, clear: bool) -> None:
        self._outputs = tuple(dict.fromkeys([*self._outputs, *filter(is_variant, files)]))
        if unknown := set(files) - set(self._outputs):
            raise ValueError(f"{sorted(unknown)} are not among a run's outputs")
        contents = {name: encoded(data) for name, data in files.items()}
        displaced = self._outputs if clear else tuple(contents)
        # These are never missing. Any other could pass for this run's if a crash left it beside the first.
        replaced_at_once = {next(iter(contents)), *({"layout.csv"} & set(self._saved) & set(contents))}
        try:
            # All are staged in the run's own folder, which is swept.
            staged = {name: stage(self.path / Path(name).name, data) for name, data in contents.items()}
            if any(map(is_variant, contents)):
                (self.path / VARIANTS).mkdir(exist_ok=True)
            kept = [name for name in displaced if self._is_anothers(name)]
            self._record(contents)
            for name in displaced:
                if name in kept:
                    set_aside(self.path / name)
                elif name not in replaced_at_once:
                    (self.path / name).unlink(missing_ok=True)
            self._saved = [name for name in self._saved if name not in displaced]
            for name, file in staged.items():
                file.replace(self.path / name)
                self._saved.append(name)
            if clear and any(map(is_variant, displaced)):
                with suppress(OSError):  # unless it is empty now
                    (self.path / VARIANTS).rmdir()
        finally:
            self._sweep()

    def _record(self, contents: Mapping[str, bytes]) -> None:
        ledger = self._ledger.with_files(contents)
        for name in contents:
            ledger = ledger.with_command(name, self._command)
        write_atomically(ledger.path, ledger.text())
        self._ledger = ledger


def _lock_of(folder: Path) -> BaseFileLock:
    return FileLock(folder.absolute() / _LOCK, timeout=0, thread_local=False)


def _same_file(one: Path, other: Path) -> bool:
    with suppress(OSError):
        return one.samefile(other)
    return False
