"""The folder under out/ that a farm's outputs go to without --out. Farm files of one name get one each."""

import glob
import itertools
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from windscout.farm.farm import Farm
from windscout.formats.run import checkpoints, results

_OUT = Path("out")
OWNER = ".windscout-farm.json"  # names the farm file while the folder holds no run that does


class Destination:
    """Where a command writes: the path that the user gave, or else the farm's own folder under out/."""

    def __init__(self, farm: Farm, given: Path | None, subfolder: str = "") -> None:
        self.notes: list[str] = []
        self._created: list[Path] = []  # deepest first
        self.path = given or self._claim(farm) / subfolder

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Remove a folder that was made for nothing."""
        with suppress(OSError):
            for folder in self._created:
                if [file.name for file in folder.iterdir()] == [OWNER]:
                    (folder / OWNER).unlink()
                folder.rmdir()
        self._created = []

    def _claim(self, farm: Farm) -> Path:
        assert farm.origin.path is not None
        usual = _OUT / farm.origin.path.stem
        own = (path for path in _default_folders(farm.origin.path) if _is_own(path, farm))
        free = (path for path in _offer_folders(farm.origin.path) if self._take(path, farm.origin.path))
        folder = next(own, None) or next(free)
        if folder != usual:
            self.notes.append(
                f"{usual} was taken by another farm file, so this one's outputs go to {folder}."
            )
        return folder

    def _take(self, folder: Path, farm_file: Path) -> bool:
        """Mark a folder as the farm's, unless it is taken. Of two commands that start at once, one wins."""
        is_usual = folder.name == farm_file.stem
        if _holds_run(folder) or (not is_usual and folder.exists()):
            return False
        created = [path for path in (folder, _OUT) if not path.exists()]
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            return True  # whoever writes there says what is wrong with the folder
        try:
            with (folder / OWNER).open("x", encoding="utf-8") as file:
                json.dump(
                    {"format": results.FORMAT, "farm_file": results.farm_reference(farm_file, folder)}, file
                )
        except FileExistsError:
            return False
        except OSError:
            with suppress(OSError):
                (folder / OWNER).unlink()
        self._created = created
        return True


def find_checkpointed(farm_file: Path) -> Path | None:
    """Return the default folder whose checkpoint names this farm file, before that is read."""
    for folder in _default_folders(farm_file):
        named = results.find_farm_file(folder, _read_json(folder / checkpoints.NAME))
        if named and named.resolve() == farm_file.resolve():
            return folder
    return None


def _default_folders(farm_file: Path) -> list[Path]:
    # A folder without the mark, such as out/farm-final, was chosen by the user and is no default.
    marked = sorted(mark.parent for mark in _OUT.glob(f"{glob.escape(farm_file.stem)}-*/{OWNER}"))
    return [_OUT / farm_file.stem, *marked]


def _offer_folders(farm_file: Path) -> Iterator[Path]:
    """Yield out/farm, out/farm-north, out/farm-north-2 and so on, for north/farm.yaml."""
    yield _OUT / farm_file.stem
    name = f"{farm_file.stem}-{farm_file.resolve().parent.name}"
    yield _OUT / name
    yield from (_OUT / f"{name}-{number}" for number in itertools.count(2))


def _holds_run(folder: Path) -> bool:
    return any(_read_json(folder / name) for name in ("result.json", checkpoints.NAME))


def _is_own(folder: Path, farm: Farm) -> bool:
    """Go by the farm file that the folder names. Where that is gone or unnamed, go by the checksums."""
    assert farm.origin.path is not None
    result, checkpoint, owner = (
        _read_json(folder / name) for name in ("result.json", checkpoints.NAME, OWNER)
    )
    if named := results.find_farm_file(folder, result or checkpoint or owner):
        return named.samefile(farm.origin.path)
    inputs = result.get("inputs") or checkpoint.get("files") or []
    return bool(inputs) and [file["sha256"] for file in inputs] == list(farm.origin.checksums)


def _read_json(path: Path) -> dict[str, Any]:
    """Read one of windscout's JSON files. Any other counts as empty."""
    with suppress(OSError, ValueError, TypeError):
        if "format" in (stored := dict(json.loads(path.read_bytes()))):
            return stored
    return {}
