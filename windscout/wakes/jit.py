"""Compilation with a disk cache that is never stale and never fatal."""

import hashlib
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache, partial, update_wrapper
from pathlib import Path
from typing import Any

import numba

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_PACKAGE = Path(__file__).resolve().parents[1]
_lock = threading.RLock()

helper: Callable[[Callable[..., Any]], Any] = partial(
    numba.njit, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
)
# For what is too large to inline at every call. It allocates nothing, so it needs no reference counts.
routine: Callable[[Callable[..., Any]], Any] = partial(
    numba.njit, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
)


class Kernel:
    """A serial function that is compiled on its first call, for that call's argument types."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function, updated=())
        self._function = function
        self._compiled: Callable[..., Any] | None = None

    def __reduce__(self) -> str:
        return self._function.__name__  # another process has its own, under the same name

    @property
    def is_ready(self) -> bool:
        """Whether a call would do without the compiler."""
        folder = self._folder()
        return self._compiled is not None or (folder is not None and any(folder.rglob("*.nbc")))

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            with _lock:
                self._compiled = self._compiled or self._compile(tuple(map(numba.typeof, arguments)))
        return self._compiled(*arguments)

    def _folder(self) -> Path | None:
        root = _cache_root()
        return root and root / f"{self._function.__module__}.{self._function.__name__}"

    def _compile(self, signature: tuple[Any, ...]) -> Callable[..., Any]:
        folder = self._folder()
        if folder is not None:
            for _ in range(2):
                before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
                try:
                    return numba.njit(signature, cache=True, **_OPTIONS)(self._function)
                except numba.core.errors.NumbaError:
                    raise
                except Exception:  # a damaged cache fails in as many ways as pickle does
                    shutil.rmtree(folder, ignore_errors=True)
                finally:
                    numba.config.CACHE_DIR = before
        return numba.njit(signature, **_OPTIONS)(self._function)


@cache
def _cache_root() -> Path | None:
    """A writable folder named after all the kernels' source: numba misses edits to a helper's file."""
    digest = hashlib.sha256(f"{numba.__version__} {_PACKAGE}".encode())
    for path in [Path(__file__), *sorted(_PACKAGE.glob("**/kernels/*.py"))]:
        digest.update(path.read_bytes())
    try:
        root = _user_cache() / "windscout" / digest.hexdigest()[:16]
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except (OSError, RuntimeError):  # RuntimeError: the user has no home
        return None
    return root


def _user_cache() -> Path:
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(name):
            return Path(os.environ[name])
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
