"""Says where a compiled kernel is kept, so that the cache is never stale and never fatal."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core.codegen import get_host_cpu_features

_SOURCE_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^\s*(?:from|import) (windscout[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


def folder_name(function: Callable[..., Any]) -> str | None:
    """Name the folder of a kernel as its source is now. Without a source file it cannot be cached."""
    source = Path(function.__code__.co_filename)
    return f"{source.stem}.{function.__name__}-{_digest(source)}" if source.is_file() else None


@cache
def writable_root() -> Path | None:
    """Return the folder that holds those of all kernels, or None if it cannot be written."""
    try:
        root = _user_cache() / "windscout"
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except (OSError, RuntimeError):  # RuntimeError: the user has no home folder
        return None
    return root


def _user_cache() -> Path:
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(name):
            return Path(os.environ[name]).absolute()
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")


@cache
def _digest(source: Path) -> str:
    """Digest a file with all that it imports of windscout, since numba misses edits to a helper's file.

    The processor counts too, since the machines of a cluster may share one home folder.
    """
    processor = numba.config.CPU_NAME or llvm.get_host_cpu_name(), numba.config.CPU_FEATURES or _features()
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {processor} {source}".encode())
    files = [source]
    for file in files:  # which grows on the way
        text = _text_of(file)
        digest.update(text.encode())
        files += [imported for imported in _imported_by(text) if imported not in files]
    return digest.hexdigest()[:16]


_features = cache(get_host_cpu_features)


@cache
def _text_of(file: Path) -> str:
    return file.read_text(encoding="utf-8")


def _imported_by(text: str) -> list[Path]:
    modules = []
    for module, names in _IMPORT.findall(text):
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    files = (_SOURCE_ROOT / f"{module.replace('.', '/')}.py" for module in dict.fromkeys(modules))
    return [file for file in files if file.name in _names_in(file.parent)]


@cache
def _names_in(folder: Path) -> set[str]:
    """List a folder. Asking for a file by name would mistake a class for its module where case is ignored."""
    return {file.name for file in folder.glob("*.py")}
