"""A folder's list of the files that windscout wrote there, which tells them from the user's own."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

OF_RUNS = ".windscout.json"
OF_FIGURES = ".windscout-figures.json"  # apart, since a figure may be drawn while a run holds the folder
_COMMANDS = "/commands"  # no file can have this name
VARIANTS = "variants"  # the one subfolder whose files are listed
_VARIANT = re.compile(rf"{VARIANTS}/[\w.-]+\.csv")


@dataclass(frozen=True)
class Ledger:
    """The SHA-256 digests that each file may have, and the command that wrote it."""

    path: Path
    digests: Mapping[str, list[str]]
    commands: Mapping[str, str]  # a ledger of release 0.1 has none

    @classmethod
    def read(cls, path: Path) -> "Ledger":
        """Read a ledger. One that is missing or damaged is empty, so that every file counts as the user's."""
        with suppress(OSError, ValueError, TypeError, AttributeError):
            stored = json.loads(path.read_bytes())
            digests = {
                name: known
                for name, known in stored.items()
                if isinstance(known, list) and (Path(name).name == name or is_variant(name))
            }
            return cls(path, digests, dict(stored.get(_COMMANDS, {})))
        return cls(path, {}, {})

    def text(self) -> str:
        return json.dumps({**self.digests, _COMMANDS: self.commands}, indent=1, sort_keys=True)

    def is_foreign(self, name: str) -> bool:
        """Return whether something else has this name than a file that was noted here."""
        file = self.path.parent / name
        return os.path.lexists(file) and _digest_of(file) not in self.digests.get(name, ())

    def with_command(self, name: str, command: str) -> "Ledger":
        return replace(self, commands={**self.commands, name: command})

    def with_files(self, contents: Mapping[str, bytes]) -> "Ledger":
        """Note new files beside the present ones, so that a crash at any point leaves both known."""
        digests = {
            name: [digest]
            for name, known in self.digests.items()
            if (digest := _digest_of(self.path.parent / name)) in known
        }
        for name, data in contents.items():
            digests.setdefault(name, []).append(hashlib.sha256(data).hexdigest())
        return replace(self, digests=digests)


def is_variant(name: str) -> bool:
    """Return whether a name, from a run's folder, is that of a variant's file."""
    return bool(_VARIANT.fullmatch(name))


def describe_owner(file: Path) -> str:
    """Say whose a file is, for a command that may not replace it."""
    ledgers = [Ledger.read(file.with_name(name)) for name in (OF_RUNS, OF_FIGURES)]
    if not all(ledger.is_foreign(file.name) for ledger in ledgers):
        return "was written by another command"
    if any(file.name in ledger.digests for ledger in ledgers):
        return "was changed after windscout wrote it"
    return "was not written by windscout"


def _digest_of(file: Path) -> str:
    """Return a file's SHA-256, or nothing for whatever is not a readable, plain file."""
    with suppress(OSError):
        if file.is_file() and not file.is_symlink():
            return hashlib.sha256(file.read_bytes()).hexdigest()
    return ""
