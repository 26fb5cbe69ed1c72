"""Define what every reader is given: the file to read, and a record of what has been read."""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from windscout.farm.errors import InputError
from windscout.farm.farm import Origin
from windscout.formats.files.archives import first_bytes
from windscout.formats.files.text import read_text
from windscout.formats.files.wording import choices, listed, plural, quoted
from windscout.formats.files.workbooks import WORKBOOKS, sheet_text


@dataclass(frozen=True)
class Place:
    """A file and a line in it, for errors and warnings to point at."""

    file: Path | None = None
    line: int | None = None

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(self.file, self.line, cause=cause, remedy=remedy)


@dataclass(frozen=True)
class FileSpec:
    """A file to read, and the part to pick from it."""

    file: Path
    crs: str | None = None
    layer: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)  # quantity to heading, or to number from 1
    origin: Place = field(default_factory=Place, compare=False)  # where the file is named

    @property
    def suffix(self) -> str:
        return self.file.suffix.lower()

    @property
    def picks(self) -> list[str]:
        """The keys among `columns`, `where` and `layer` that were given."""
        return [key for key in ("columns", "where", "layer") if getattr(self, key)]

    def refuse_unknown_columns(self, known: Sequence[str]) -> None:
        """Refuse a key under `columns` that is none of the quantities which a reader knows."""
        for name in self.columns:
            if name not in known:
                raise self.origin.error(f"`columns` has the unknown key {quoted(name)}", choices(name, known))

    def error(self, cause: str, remedy: str) -> InputError:
        """Blame the file itself; `origin.error` blames the line that names it."""
        return Place(self.file).error(cause, remedy)


@dataclass
class Reading:
    """The record of reading a farm: its warnings, the files opened, and what was taken from each.

    Ask for `warnings`, `left_out` or `origin` only once the readers are done: that settles the `accounts`,
    in which each table lists what nobody has taken from it.
    """

    sources: list[Path] = field(default_factory=list)
    readings: list[dict[str, Any]] = field(default_factory=list)
    accounts: list[Callable[["Reading"], None]] = field(default_factory=list)
    tables: dict[Hashable, list[Any]] = field(default_factory=dict)  # each one's accounts, one for each role
    _warnings: list[str] = field(default_factory=list)
    _left_out: list[dict[str, Any]] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        self._settle_accounts()
        return self._warnings

    @property
    def left_out(self) -> list[dict[str, Any]]:
        self._settle_accounts()
        return self._left_out

    def _settle_accounts(self) -> None:
        while self.accounts:
            self.accounts.pop(0)(self)

    def tell(self, role: str, file: Path | None, words: str, **facts: Any) -> None:
        """Record what was read, for `windscout check`: a sentence for people, and figures for its JSON.

        `role` is one word for what it is about, such as turbine, wind, layout, neighbors, houses or crs.
        """
        self.readings.append({"role": role, "file": str(file) if file else None, "words": words, **facts})

    def warn(self, place: Place, text: str) -> None:
        warning = str(place.error(text, ""))
        if warning not in self._warnings:
            self._warnings.append(warning)

    def has_warned(self, words: str) -> bool:
        """Return whether some warning so far holds these words. This settles no account."""
        return any(words in warning for warning in self._warnings)

    def leave_out(self, place: Place, what: str, matters: bool = False) -> None:
        """Account for rows, columns or keys that were not used. `what` is a clause that says so.

        `check` lists them all. One that could change the answer `matters`, and every command says it.
        """
        entry = {"file": str(place.file) if place.file else None, "line": place.line, "what": what}
        if entry not in self._left_out:
            self._left_out.append(entry)
        if matters:
            self.warn(place, what)

    def note_source(self, path: Path) -> None:
        if path.resolve() not in self.sources:
            self.sources.append(path.resolve())

    def checksums(self) -> tuple[str, ...]:
        digests = []
        for path in self.sources:
            with path.open("rb") as file:
                digests.append(hashlib.file_digest(file, "sha256").hexdigest())
        return tuple(digests)

    def origin(self, farm_file: Path | None) -> Origin:
        """Return the record that a farm keeps of this reading."""
        sources, checksums = tuple(self.sources), self.checksums()
        said = tuple(self.warnings), tuple(self.readings), tuple(self.left_out)
        return Origin(farm_file, sources, checksums, *said)

    def text(self, spec: FileSpec, is_heading: Callable[[str], bool] | None = None) -> str:
        """Return a file's text with line feeds as line ends. A workbook gives a sheet, divided by tabs."""
        if spec.suffix in WORKBOOKS:
            first_bytes(spec.file, spec.origin.file, spec.origin.line)
            text, others = sheet_text(spec.file, spec.layer, is_heading)
            if others:
                sheets = f"the {plural('sheet', len(others))} {listed(map(quoted, others))}"
                self.leave_out(Place(spec.file), f"{sheets} {'was' if len(others) == 1 else 'were'} not read")
        else:
            text = read_text(spec.file, spec.origin.file, spec.origin.line)
        self.note_source(spec.file)
        return text
