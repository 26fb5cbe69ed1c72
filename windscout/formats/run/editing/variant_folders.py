"""The folders of the map's variants. Only files that are as windscout wrote them are replaced or removed."""

import hashlib
import itertools
import os
import re
import shutil
import unicodedata
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path

from windscout.formats.run.disk import write_atomically
from windscout.formats.run.ledger import OF_RUNS, Ledger

REPORT = "report"  # the subfolder for `windscout evaluate --out`
_STAGED = ".windscout-staged"
_LONGEST_NAME = 40
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d")  # which Windows allows no folder to be called

Digests = Mapping[str, str]


def choose_folder(parent: Path, name: str, taken: Collection[str]) -> Path:
    """Return an unused folder, named with the letters and digits of a user's text."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())
    stem = "-".join(words)[:_LONGEST_NAME].strip("-")
    if not stem or _DEVICES.fullmatch(stem):
        stem = f"variant-{stem}".strip("-")
    stems = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(parent / each for each in stems if each not in taken and not os.path.lexists(parent / each))


def find_changed(folder: Path, digests: Digests, others: Collection[str] = ()) -> list[str]:
    """List the files that are not as they were written, and those of `others` that are someone else's."""
    ledger = Ledger(folder / OF_RUNS, {name: [digest] for name, digest in digests.items()}, {})
    return [name for name in dict.fromkeys([*digests, *others]) if ledger.is_foreign(name)]


def write_folder(
    folder: Path, files: Mapping[str, str], earlier: Digests, verify: Callable[[Path], None]
) -> dict[str, str]:
    """Write the files in their order, once `verify` has passed them in a folder beside this one."""
    staged = folder.with_name(_STAGED)
    shutil.rmtree(staged, ignore_errors=True)
    staged.mkdir(parents=True)
    try:
        for name, text in files.items():
            write_atomically(staged / name, text)
        verify(staged)
        remove_own_files(folder, {name: digest for name, digest in earlier.items() if name not in files})
        if folder.exists():
            for name in files:
                (staged / name).replace(folder / name)
        else:
            staged.rename(folder)
    finally:
        shutil.rmtree(staged, ignore_errors=True)
    return {name: hashlib.sha256(text.encode()).hexdigest() for name, text in files.items()}


def remove_own_files(folder: Path, digests: Digests) -> None:
    """Remove these files and the report, and then the folder if that leaves it empty."""
    ledger = Ledger.read(folder / REPORT / OF_RUNS)
    for name in itertools.filterfalse(ledger.is_foreign, ledger.digests):
        (folder / REPORT / name).unlink(missing_ok=True)
    ledger.path.unlink(missing_ok=True)
    for name in digests.keys() - set(find_changed(folder, digests)):
        (folder / name).unlink(missing_ok=True)
    for each in (folder / REPORT, folder):
        with suppress(OSError):
            each.rmdir()
