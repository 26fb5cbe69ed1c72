"""checkpoint.json: plain JSON that says which farm and which settings it belongs to."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from windscout.farm.errors import InputError
from windscout.farm.farm import Farm
from windscout.formats.project.flags import OBJECTIVE, TURBINES
from windscout.formats.run.results import later_release

NAME = "checkpoint.json"
FORMAT = 1
START_AGAIN = "Leave out --resume to start again, or choose another folder with --out."


def fingerprint(farm: Farm) -> list[dict[str, str]]:
    """List the files that were read, in order. Their places do not count, so a project may be moved."""
    files = zip(farm.origin.sources, farm.origin.checksums, strict=True)
    return [{"name": path.name, "sha256": checksum} for path, checksum in files]


def checkpoint_text(files: list[dict[str, str]], contents: Mapping[str, Any]) -> str:
    return json.dumps({"format": FORMAT, "files": files, **contents}, separators=(",", ":"))


def read_checkpoint(folder: Path, farm: Farm) -> dict[str, Any] | None:
    """Read a folder's checkpoint, if it has one. Refuse one that is damaged, or of another farm."""
    path = folder / NAME
    try:
        stored = json.loads(path.read_bytes())
        newer, then = stored["format"] > FORMAT, [file["sha256"] for file in stored["files"]]
    except FileNotFoundError:
        return None
    except (ValueError, TypeError, KeyError):
        raise damaged(folder) from None
    if newer:
        raise later_release(path, stored["format"])
    if (flags := read_flags(folder)) != farm.origin.flags:
        flag = next(each for each in (TURBINES, OBJECTIVE) if flags.get(each) != farm.origin.flags.get(each))
        cause = f"is of a run with {flag} {flags[flag]}" if flag in flags else f"is of a run without {flag}"
        raise InputError(path, cause=cause, remedy="Give the same flags, or leave out --resume.")
    now = [file["sha256"] for file in fingerprint(farm)]
    if now != then:
        changed = next(
            (file for file, a, b in zip(farm.origin.sources, now, then, strict=False) if a != b),
            farm.origin.path,
        )
        raise InputError(changed, cause=f"is not the file that {path} was made with", remedy=START_AGAIN)
    return dict(stored)


def read_flags(folder: Path) -> dict[str, str]:
    """Return the flags that stood for keys of the farm file in a folder's run. Any other folder has none."""
    with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        flags = json.loads((folder / NAME).read_bytes())["flags"]
        return {flag: str(flags[flag]) for flag in (TURBINES, OBJECTIVE) if flag in flags}
    return {}


def damaged(folder: Path) -> InputError:
    return InputError(folder / NAME, cause="is damaged", remedy=START_AGAIN)
