"""Compiles kernels or loads them from the cache, and converts their arguments."""

import operator
import shutil
import threading
from collections.abc import Callable
from functools import partial, update_wrapper
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints

import numba
import numpy as np

from windscout.wakes import kernel_cache
from windscout.wakes.compiler import OPTIONS, as_one_program
from windscout.wakes.compiler import helper as helper
from windscout.wakes.compiler import routine as routine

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

_SCALARS = {float: (numba.float64, float), int: (numba.int64, operator.index), bool: (numba.boolean, bool)}
_lock = threading.RLock()


class Kernel:
    """A serial function that is compiled on its first call, for the one signature that its annotations give.

    Every call converts its arguments to that signature, whatever their order, strides or dtype. Arrays are
    read-only in the kernel unless they are `Written`, so it cannot write into a converted copy by mistake.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function, updated=())
        self._function = function
        self._folder_name = kernel_cache.folder_name(function)  # now, since its file may be edited later
        self._compiled: Callable[..., Any] | None = None

    def __reduce__(self) -> str:
        return self._function.__name__  # another process has its own, under the same name

    @property
    def name(self) -> str:
        return f"{self._function.__module__}.{self._function.__name__}"

    @property
    def is_ready(self) -> bool:
        """Whether the kernel is compiled already, in this process or in the cache."""
        return self._compiled is not None or self.is_cached

    @property
    def is_cached(self) -> bool:
        folder = self._folder()
        return folder is not None and any(folder.glob("*/*.nbc"))

    def __call__(self, *arguments: Any) -> Any:
        return self._run((), *arguments)

    def given(self, *first: Any) -> Callable[..., Any]:
        """Return the kernel with its first arguments fixed, which are then converted only once."""
        self.load()
        assert all(i >= len(first) for i in self._written), "a fixed argument cannot be written"
        return partial(self._run, _convert_tuple(self._converters[: len(first)], first))

    def load(self) -> None:
        """Make the kernel ready to run: take it from the cache, or else compile it."""
        with _lock:
            if self._compiled is not None:
                return
            hints = list(get_type_hints(self._function, include_extras=True).values())
            hints = hints[: self._function.__code__.co_argcount]  # without the return type
            self._written = [i for i, hint in enumerate(hints) if "written" in get_args(hint)]
            parameters = [_converter(hint, i in self._written) for i, hint in enumerate(hints)]
            kinds, self._converters = zip(*parameters, strict=True)
            with as_one_program():
                self._dispatcher = self._compile(kinds)  # owns the machine code, so it must stay alive
            self._compiled = self._dispatcher.get_overload(kinds)  # which checks no types of its own

    def _run(self, fixed: tuple[Any, ...], *arguments: Any) -> Any:
        if self._compiled is None:
            self.load()
        assert self._compiled is not None
        converted = fixed + _convert_tuple(self._converters[len(fixed) :], arguments)
        result = self._compiled(*converted)
        for i in self._written:
            if converted[i] is not arguments[i - len(fixed)]:
                arguments[i - len(fixed)][...] = converted[i]
        return result

    def _folder(self) -> Path | None:
        root = kernel_cache.writable_root()
        return root / self._folder_name if root and self._folder_name else None

    def _compile(self, signature: tuple[Any, ...]) -> Any:
        folder = self._folder()
        if folder is not None:
            for _ in range(2):
                before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
                try:
                    return numba.njit(signature, cache=True, **OPTIONS)(self._function)
                except numba.core.errors.NumbaError:
                    raise
                except Exception:  # a damaged cache fails in as many ways as pickle does
                    shutil.rmtree(folder, ignore_errors=True)
                finally:
                    numba.config.CACHE_DIR = before
        return numba.njit(signature, **OPTIONS)(self._function)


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
