import pytest

from windscout.wakes import jit


def double(x):
    return 2 * x


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    jit._cache_root.cache_clear()
    yield tmp_path / "cache"
    jit._cache_root.cache_clear()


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


def test_an_edit_to_any_kernel_file_gives_a_new_cache(cache, tmp_path, monkeypatch):
    helper = tmp_path / "wakes" / "kernels" / "helper.py"
    helper.parent.mkdir(parents=True)
    monkeypatch.setattr(jit, "_PACKAGE", tmp_path)
    roots = set()
    for text in ("a = 1", "a = 2"):
        helper.write_text(text)
        jit._cache_root.cache_clear()
        roots.add(jit._cache_root())
    assert len(roots) == 2
