"""Find the data files that come with FLORIS without importing it, which takes seconds."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from windscout.formats.documents.yaml_file import read_yaml
from windscout.formats.files.reading import FileSpec, Reading


@cache
def floris_folder() -> Path:
    spec = find_spec("floris")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("FLORIS is not installed", name="floris")
    return Path(spec.origin).parent


def library_files() -> dict[str, Path]:
    """Return the files of FLORIS's turbine library, by turbine name."""
    return {path.stem: path for path in sorted((floris_folder() / "turbine_library").glob("*.yaml"))}


def default_inputs() -> dict[str, Any]:
    """Return a fresh copy of the inputs that `FlorisModel("defaults")` reads."""
    return read_yaml(FileSpec(floris_folder() / "default_inputs.yaml"), Reading()).root.as_typed()
