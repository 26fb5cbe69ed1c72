"""Locate the keys of a checked farm file, and the files that they name."""

import os
from dataclasses import dataclass
from pathlib import Path

from windscout.formats.documents.yaml_file import Document
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis.working_system import proj
from windscout.formats.project.keys.common import FileKeys
from windscout.formats.project.keys.farm_keys import FarmKeys


@dataclass(frozen=True)
class FarmSource:
    """A farm file's checked keys, its YAML for line numbers, and the record of the reading."""

    keys: FarmKeys
    document: Document
    reading: Reading

    def place(self, *keys: str | int) -> Place:
        return self.document.place(*keys)

    def path(self, typed: str) -> Path:
        """Return a path that was typed on any operating system, taken relative to the farm file."""
        relative = os.path.expanduser(typed.replace("\\", "/"))  # noqa: PTH111 - Path's raises on `~name`
        return self.document.path.parent / relative

    def crs(self, typed: str | None, *at: str | int) -> str | None:
        """Check and return the coordinate system that the `crs` key under `at` names, if any."""
        return proj().parse_crs(typed, self.place(*at, "crs")) if typed else None

    def file(self, keys: FileKeys, *at: str | int) -> FileSpec:
        """Return the file that `keys` name. `at` leads to those keys in the farm file."""
        crs, origin = self.crs(keys.crs, *at), self.place(*at, "file")
        return FileSpec(self.path(keys.file), crs, keys.layer, keys.where, keys.columns, origin)
