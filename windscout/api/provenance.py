"""What a result was made from, and how to make it again."""

import os
import shlex
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import Any

from windscout.farm.farm import Farm


def provenance(farm: Farm, command: str, flags: Sequence[str | Path], verify: str) -> dict[str, Any]:
    """Return the keys `inputs`, `command` and `versions`. A farm that has no file has no command."""
    if verify == "full":
        flags = [*flags, "--verify", "full"]
    line = None
    if farm.origin.path:
        line = " ".join(["windscout", command, *map(quoted, (farm.origin.path, *flags))])
    packages = ("windscout", "floris", "numba", "numpy", "scipy", "torch")
    return {
        "inputs": [
            {"file": _from_farm_file(farm, path), "sha256": checksum}
            for path, checksum in zip(farm.origin.sources, farm.origin.checksums, strict=True)
        ],
        "command": line,
        "versions": {name: version(name) for name in packages} | {"python": python_version()},
    }


def quoted(word: str | Path) -> str:
    """Quote a word as the user's shell needs it. No path is taken for a flag."""
    text = f"./{word}" if isinstance(word, Path) and str(word).startswith("-") else str(word)
    safe = shlex.quote(text)
    return f'"{text}"' if os.name == "nt" and safe != text else safe


def _from_farm_file(farm: Farm, path: Path) -> str:
    """Name an input with as few of the user's folders as can be, since a report is handed on."""
    if path.parent.name == "turbine_library" and path.parent.parent.name == "floris":
        return f"FLORIS's {path.name}"
    with suppress(ValueError):  # another drive
        if farm.origin.path:
            return Path(os.path.relpath(path, farm.origin.path.resolve().parent)).as_posix()
    return path.name
