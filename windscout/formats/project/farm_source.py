"""A farm file whose keys are checked, and the files that it names."""

import os
from dataclasses import dataclass
from pathlib import Path

from windscout.formats.documents.yaml_file import Document
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis.working_system import proj
from windscout.formats.project.farm_keys import FarmKeys, FileKeys


@dataclass(frozen=True)
class FarmSource:
    """What each section's reader is given."""

    keys: FarmKeys
    document: Document
    reading: Reading

    def place(self, *keys: str | int) -> Place:
        return self.document.place(*keys)

    def path(self, typed: str) -> Path:
        """A path as typed on any system, relative to the farm file."""
        relative = os.path.expanduser(typed.replace("\\", "/"))  # noqa: PTH111 - Path's raises on `~name`
        return self.document.path.parent / relative

    def crs(self, typed: str | None, *at: str | int) -> str | None:
        """The coordinate system named by the `crs` key under `at`."""
        return proj().checked(typed, self.place(*at, "crs")) if typed else None

    def file(self, keys: FileKeys, *at: str | int) -> FileSpec:
        """The file named by `keys`, which stand at `at`."""
        crs, origin = self.crs(keys.crs, *at), self.place(*at, "file")
        return FileSpec(self.path(keys.file), crs, keys.layer, keys.where, keys.columns, origin)
