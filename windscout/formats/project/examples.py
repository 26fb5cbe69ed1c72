"""Find and copy the example farms that come with windscout."""

import os
import posixpath
import re
from contextlib import suppress
from pathlib import Path

from windscout.farm.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[2]


def example(relative: str) -> Path:
    """Find a file such as `farms/eight.yaml` inside an installed wheel, or at the top of the repository."""
    for root in (_PACKAGE / "_examples", _PACKAGE.parent):
        if (root / relative).is_file():
            return root / relative
    raise FileNotFoundError(f"The example {relative} is missing from this installation of windscout")


def write_example(folder: Path, name: str = "eight") -> list[Path]:
    """Write `farms/NAME.yaml` and all files that it names into one folder. The farm file's path is first."""
    farm = example(f"farms/{name}.yaml").read_text(encoding="utf-8")
    named = re.compile(rf"(\.\./wind_roses|{re.escape(name)})/([\w-]+\.\w+)")
    lines = [_without_folders(line, named) for line in farm.splitlines(keepends=True)]
    files = {folder / "farm.yaml": "".join(lines).encode()}
    for found in named.finditer(farm):
        files[folder / found[2]] = example(posixpath.normpath(f"farms/{found[0]}")).read_bytes()
    for path in files:
        if os.path.lexists(path):
            raise InputError(path, cause="exists already", remedy="Name another folder: windscout init DIR.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _create_all(files)
    except (PermissionError, FileExistsError, NotADirectoryError) as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        cause = f"cannot be used as a folder for the example ({reason})"
        raise InputError(folder, cause=cause, remedy="Name another folder.") from None
    return list(files)


def _without_folders(line: str, named: re.Pattern[str]) -> str:
    """Return a line whose paths are bare names. A comment after them stays in its column."""
    keys, mark, comment = line.partition("#")
    bare = named.sub(r"\2", keys)
    return bare.ljust(len(keys)) + mark + comment if mark else bare


def _create_all(files: dict[Path, bytes]) -> None:
    """Create all the files or none, and overwrite nothing."""
    created = []
    try:
        for path, data in files.items():
            with path.open("xb") as file:
                created.append(path)
                file.write(data)
    except OSError:
        for path in created:
            with suppress(OSError):
                path.unlink()
        raise
