from importlib.util import module_from_spec
from operator import methodcaller
from types import FunctionType
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core.errors import TypingError

from windscout.wakes import jit, kernel_cache


def double(x: float) -> float:
    return 2 * x


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    kernel_cache.writable_root.cache_clear()
    yield tmp_path / "cache"
    kernel_cache.writable_root.cache_clear()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_truncated_cache_is_built_again(cache, suffix):
    assert not jit.Kernel(double).is_ready
    jit.Kernel(double)(1.0)
    assert jit.Kernel(double).is_ready
    (file,) = cache.rglob(f"*.{suffix}")
    whole = file.read_bytes()
    file.write_bytes(whole[: len(whole) // 2])
    assert jit.Kernel(double)(4.0) == 8
    assert file.stat().st_size > 0.9 * len(whole)


def test_without_a_writable_cache_the_kernel_still_runs(cache):
    cache.write_text("a file, where the folder should be")
    assert jit.Kernel(double)(4.0) == 8


@pytest.mark.parametrize(("edited", "is_renamed"), [("own", True), ("deep", True), ("unrelated", False)])
def test_an_edit_renames_the_cache_of_the_kernels_that_import_the_file(tmp_path, edited, is_renamed):
    sources = {
        "own": "from windscout.kernels import (\n    near as n,\n)\n",
        "near": "from windscout.kernels.deep import A\n",
        "deep": "A = 1\n",
        "unrelated": "from windscout.kernels.deep import A\n",
    }
    folder = tmp_path / "windscout" / "kernels"
    folder.mkdir(parents=True)
    function = FunctionType(double.__code__.replace(co_filename=str(folder / "own.py")), {})
    names = set()
    for addition in ("", "B = 2\n"):
        for name, text in sources.items():
            (folder / f"{name}.py").write_text(text + addition * (name == edited))
        fresh = module_from_spec(kernel_cache.__spec__)  # as a new process has it
        kernel_cache.__spec__.loader.exec_module(fresh)
        fresh._SOURCE_ROOT = tmp_path
        names.add(fresh.folder_name(function))
    assert len(names) == 1 + is_renamed


def test_the_users_own_numba_code_may_share_what_a_kernel_has_compiled(cache):
    def last(count: int) -> float:
        return np.ones(count, np.int16).cumsum()[-1]

    assert jit.Kernel(last)(3) == 3
    assert numba.njit(lambda count: np.ones(count, np.int16).cumsum())(3).tolist() == [1, 2, 3]
    assert jit.Kernel(last)(5) == 5


@jit.helper
def field(pair, index):
    return pair[index]


@jit.helper
def tail(count):
    return np.arange(count)[1:]


def test_a_helper_may_need_a_constant_and_may_return_an_array_that_it_made(cache):
    def mixed(count: int) -> float:
        kept = tail(count)
        other = np.zeros(count, np.int64)  # would take the memory of `kept`, if that had been freed
        return field((other, 0.5), 1) + kept[-1] + other[0]

    assert jit.Kernel(mixed)(9) == 8.5


class Weights(NamedTuple):
    by_column: jit.Floats1D
    ends: tuple[float, float]
    repeats: int


def weigh(values: jit.Floats2D, weights: Weights, offset: float, out: jit.Written[jit.Floats2D]) -> None:
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            out[i, j] += values[i, j] * weights.by_column[j] * weights.ends[1] * weights.repeats + offset


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def strided(array):
    return np.repeat(array, 2, axis=-1)[..., ::2]


def misaligned(array):
    return np.frombuffer(bytearray(b"\0" + array.tobytes()), offset=1).reshape(array.shape)


VALUES, COLUMNS = np.arange(6.0).reshape(2, 3), np.array([1.0, 2, 3])
WEIGHTS = Weights(COLUMNS, (0.0, 0.5), 3)
WEIGHED = VALUES * COLUMNS * 1.5 + 0.25
LAYOUTS = [np.asfortranarray, strided, misaligned]
FORMS = [*LAYOUTS, read_only, np.int64, np.float32, methodcaller("astype", ">f8"), methodcaller("tolist")]


@pytest.fixture
def kernel(monkeypatch):
    monkeypatch.setattr(kernel_cache, "writable_root", lambda: None)
    return jit.Kernel(weigh)


@pytest.mark.parametrize("first", [np.asfortranarray, read_only, np.int64])
def test_arrays_of_any_form_share_one_signature_whichever_comes_first(kernel, first):
    kernel(first(VALUES), Weights(first(COLUMNS), (0, 1), np.int32(1)), 0, np.zeros((2, 3), order="F"))
    for form in (np.array, *FORMS):
        out = np.zeros((2, 3))
        kernel(form(VALUES), WEIGHTS._replace(by_column=form(COLUMNS)), np.float32(0.25), out)
        assert out.tolist() == WEIGHED.tolist()
    assert len(kernel._dispatcher.signatures) == 1


def test_an_argument_of_any_layout_is_changed_in_place(kernel):
    for layout in LAYOUTS:
        out = layout(VALUES)
        kernel(VALUES, WEIGHTS, 0.25, out)
        assert out.tolist() == (VALUES + WEIGHED).tolist()


def test_what_cannot_be_converted_without_loss_is_refused(kernel):
    for out in (read_only(VALUES), np.int64(VALUES), np.float32(VALUES), VALUES.tolist()):
        with pytest.raises(TypeError, match="writable array of float64"):
            kernel(VALUES, WEIGHTS, 0.25, out)
    with pytest.raises(TypeError, match="2 dimensions, not 1"):
        kernel(COLUMNS, WEIGHTS, 0.25, VALUES.copy())
    with pytest.raises(TypeError, match="integer"):
        kernel(VALUES, WEIGHTS._replace(repeats=2.5), 0.25, VALUES.copy())
    with pytest.raises(TypeError, match="4 values, not 3"):
        kernel(VALUES, WEIGHTS, 0.25)


def test_floats_are_not_taken_for_indices(cache):
    def first(indices: jit.Ints1D) -> int:
        return indices[0]

    assert jit.Kernel(first)(np.array([3], np.int32)) == 3
    with pytest.raises(TypeError, match="float64"):
        jit.Kernel(first)(np.array([3.5]))


def test_a_kernel_that_writes_where_it_does_not_say_so_does_not_compile(cache):
    def clear(values: jit.Floats1D) -> None:
        values[0] = 0

    with pytest.raises(TypingError, match="readonly"):
        jit.Kernel(clear)(COLUMNS.copy())


def test_a_generator_is_advanced_in_place(cache):
    def draw(rng: np.random.Generator) -> float:
        return rng.random()

    rng = np.random.default_rng(1)
    assert [jit.Kernel(draw)(rng), rng.random()] == np.random.default_rng(1).random(2).tolist()
