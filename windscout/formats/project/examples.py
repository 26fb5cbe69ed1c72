"""Find and copy the example farms that come with windscout."""

import os
import re
from contextlib import suppress
from pathlib import Path

from windscout.farm.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[2]
_ROSE = "north.csv"


def example(relative: str) -> Path:
    """Find a file such as `farms/eight.yaml` inside an installed wheel, or at the top of the repository."""
    for root in (_PACKAGE / "_examples", _PACKAGE.parent):
        if (root / relative).is_file():
            return root / relative
    raise FileNotFoundError(f"The example {relative} is missing from this installation of windscout")


def write_example(folder: Path) -> list[Path]:
    """Write the eight-turbine farm and its rose into a folder. Return their paths, the farm file first."""
    farm = example("farms/eight.yaml").read_text(encoding="utf-8")
    # A comment after the path stays in its column.
    farm = re.sub(
        rf"\.\./wind_roses/{re.escape(_ROSE)}( +(?=#))?",
        lambda found: _ROSE.ljust(len(found[0]) if found[1] else 0),
        farm,
    )
    files = {folder / "farm.yaml": farm.encode(), folder / _ROSE: example(f"wind_roses/{_ROSE}").read_bytes()}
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
