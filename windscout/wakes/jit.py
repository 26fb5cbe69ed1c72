"""Compiles kernels, converts their arguments, and keeps a disk cache that is never stale and never fatal."""

import hashlib
import operator
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache, partial, update_wrapper
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints

import numba
import numpy as np

# The arrays of a kernel's annotations: each has a dtype and a number of dimensions.
Floats1D = Annotated[Any, np.float64, 1]
Floats2D = Annotated[Any, np.float64, 2]
Floats3D = Annotated[Any, np.float64, 3]
Singles1D = Annotated[Any, np.float32, 1]
Singles2D = Annotated[Any, np.float32, 2]
Singles3D = Annotated[Any, np.float32, 3]
Singles4D = Annotated[Any, np.float32, 4]
Ints1D = Annotated[Any, np.int64, 1]
Ints2D = Annotated[Any, np.int64, 2]
_T = TypeVar("_T")
Written = Annotated[_T, "written"]  # marks an array argument that the kernel changes in place
Flag = Written[Annotated[Any, np.int8, 1]]  # another thread sets its one element, so it is never copied

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_PACKAGE = Path(__file__).resolve().parents[1]
_SCALARS = {float: (numba.float64, float), int: (numba.int64, operator.index), bool: (numba.boolean, bool)}
_lock = threading.RLock()

# Decorates a function that only kernels call, and that is inlined into them.
helper: Callable[[Callable[..., Any]], Any] = partial(
    numba.njit, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
)
# Decorates one that is too large to inline. It must allocate nothing, since it has no reference counts.
routine: Callable[[Callable[..., Any]], Any] = partial(
    numba.njit, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS
)


class Kernel:
    """A serial function that is compiled on its first call, for the one signature that its annotations give.

    Every call converts its arguments to that signature, whatever their order, strides or dtype. Arrays are
    read-only in the kernel unless they are `Written`, so it cannot write into a converted copy by mistake.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function, updated=())
        self._function = function
        self._compiled: Callable[..., Any] | None = None

    def __reduce__(self) -> str:
        return self._function.__name__  # another process has its own, under the same name

    @property
    def is_ready(self) -> bool:
        """Whether the kernel is compiled already, in this process or in the cache."""
        folder = self._folder()
        return self._compiled is not None or (folder is not None and any(folder.rglob("*.nbc")))

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            with _lock:
                self._compiled = self._compiled or self._load()
        converted = self._convert(arguments)
        result = self._compiled(*converted)
        for i in self._written:
            if converted[i] is not arguments[i]:
                arguments[i][...] = converted[i]
        return result

    def _load(self) -> Callable[..., Any]:
        """Prepare the conversions and return the machine code, which checks no types of its own."""
        hints = list(get_type_hints(self._function, include_extras=True).values())
        hints = hints[: self._function.__code__.co_argcount]  # without the return type
        self._written = [i for i, hint in enumerate(hints) if "written" in get_args(hint)]
        parameters = [_converter(hint, i in self._written) for i, hint in enumerate(hints)]
        kinds, converters = zip(*parameters, strict=True)
        self._convert = partial(_convert_tuple, converters)
        self._dispatcher = self._compile(kinds)  # owns the machine code, so it must stay alive
        return self._dispatcher.get_overload(kinds)

    def _folder(self) -> Path | None:
        root = _cache_root()
        return root and root / f"{self._function.__module__}.{self._function.__name__}"

    def _compile(self, signature: tuple[Any, ...]) -> Any:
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


def _converter(hint: Any, is_written: bool = False) -> tuple[Any, Callable[[Any], Any]]:
    """Return the numba type that an annotation stands for, and a function that converts values to it."""
    if hint in _SCALARS:
        return _SCALARS[hint]
    if hint is np.random.Generator:
        return numba.typeof(np.random.default_rng(0)), np.random.default_rng  # which returns one unchanged
    if get_origin(hint) is Annotated:
        dtype, ndim = np.dtype(hint.__metadata__[0]), hint.__metadata__[1]
        kind = numba.types.Array(numba.from_dtype(dtype), ndim, "C", readonly=not is_written)
        return kind, partial(_convert_output if is_written else _convert_input, dtype, ndim)
    if get_origin(hint) is tuple:
        fields, named = get_args(hint), None
    else:
        fields, named = tuple(get_type_hints(hint, include_extras=True).values()), hint
    kinds, converters = zip(*map(_converter, fields), strict=True)
    return numba.types.BaseTuple.from_types(kinds, named), partial(_convert_tuple, converters)


def _convert_tuple(converters: tuple[Callable[[Any], Any], ...], values: tuple[Any, ...]) -> tuple[Any, ...]:
    if len(values) != len(converters):
        raise TypeError(f"a kernel needs {len(converters)} values, not {len(values)}")
    return tuple(map(operator.call, converters, values))


def _convert_input(dtype: np.dtype, ndim: int, value: Any) -> Any:
    """Return the array in C order and with the dtype, copied only if need be. Floats never become ints."""
    array = np.asarray(value)
    if array.ndim != ndim:
        raise TypeError(f"a kernel needs an array of {ndim} dimensions, not {array.ndim}")
    flags = array.flags
    if array.dtype == dtype and flags.c_contiguous and flags.aligned:
        return array
    return array.astype(dtype, order="C", casting="same_kind")


def _convert_output(dtype: np.dtype, ndim: int, value: Any) -> Any:
    """Convert an array that a kernel changes, or refuse one that could not take the result exactly."""
    if not isinstance(value, np.ndarray) or value.dtype != dtype or not value.flags.writeable:
        raise TypeError(f"a kernel writes into this argument, which must be a writable array of {dtype}")
    return _convert_input(dtype, ndim, value)


@cache
def _cache_root() -> Path | None:
    """Return a writable folder named after all kernels' source, as numba misses edits to a helper's file."""
    digest = hashlib.sha256(f"{numba.__version__} {_PACKAGE}".encode())
    for path in [Path(__file__), *sorted(_PACKAGE.glob("**/kernels/*.py"))]:
        digest.update(path.read_bytes())
    try:
        root = _user_cache() / "windscout" / digest.hexdigest()[:16]
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except (OSError, RuntimeError):  # RuntimeError: the user has no home folder
        return None
    return root


def _user_cache() -> Path:
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(name):
            return Path(os.environ[name])
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
