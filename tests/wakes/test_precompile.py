import os
import socket
import subprocess
import sys
from importlib import import_module
from threading import Event

import pytest
from numba.core.errors import TypingError

from tests.kit import ROOT
from windscout.wakes import kernel_cache, precompile
from windscout.wakes.precompile import Precompilation

KERNELS = """
from windscout.wakes.jit import Kernel

@Kernel
def double(x: float) -> float:
    return 2 * x

@Kernel
def halve(x: float) -> float:
    return x / 2

@Kernel
def broken(x: float) -> float:
    return x.no_such_field
"""
SCRIPT = """
import numba.core.event
from windscout.wakes.precompile import Precompilation
import toy_kernels as toys

print("script")
with Precompilation([toys.double, toys.halve], cores=2) as precompilation:
    precompilation.wait(lambda _: None)
with numba.core.event.install_recorder("numba:compile") as compiled_here:
    print(toys.double(4.0), toys.halve(4.0), len(compiled_here.buffer))
"""


@pytest.fixture
def toys(tmp_path, monkeypatch):
    """A module of small kernels, and an empty cache."""
    (tmp_path / "toy_kernels.py").write_text(KERNELS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(ROOT), str(tmp_path)]))
    kernel_cache.writable_root.cache_clear()
    yield import_module("toy_kernels")
    del sys.modules["toy_kernels"]
    kernel_cache.writable_root.cache_clear()


def test_other_processes_compile_for_a_script_without_a_main_guard(toys, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == ["script", "8.0 2.0 0"]


def test_a_killed_parent_leaves_no_process(toys, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        # The process that imports this holds a connection for as long as it lives.
        (tmp_path / "stuck.py").write_text(
            f"import socket, time\nheld = socket.create_connection({server.getsockname()})\ntime.sleep(120)"
        )
        script = SCRIPT.replace('print("script")', 'toys.double._function.__module__ = "stuck"')
        server.settimeout(60)
        with subprocess.Popen([sys.executable, "-c", script.replace("cores=2", "cores=1")]) as parent:
            try:
                connection, _ = server.accept()
            finally:
                parent.kill()
        with connection:
            connection.settimeout(60)
            try:
                assert connection.recv(1) == b""
            except ConnectionResetError:  # as Windows tells that the other end has gone
                pass


@pytest.mark.parametrize("fault", ["the process fails", "it cannot start", "no cache can be written"])
def test_where_other_processes_cannot_help_this_one_compiles(toys, tmp_path, monkeypatch, fault):
    if fault == "the process fails":
        monkeypatch.setattr(precompile, "_WORKER", "no_such_module")
    elif fault == "it cannot start":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    else:
        (tmp_path / "cache").write_text("a file, where the folder should be")
    steps = []
    with Precompilation([toys.double, toys.halve], cores=2) as precompilation:
        precompilation.wait(steps.append)
    assert toys.double.is_ready and toys.halve.is_ready
    assert (steps[0].fraction, steps[-1].fraction) == (0, 0.5)


def test_the_fault_of_a_kernel_is_raised_in_the_caller(toys):
    with (
        Precompilation([toys.broken], cores=1) as precompilation,
        pytest.raises(TypingError, match="no_such"),
    ):
        precompilation.wait(lambda _: None)


def test_later_kernels_are_not_waited_for_and_after_a_stop_only_the_first_is(toys, monkeypatch):
    monkeypatch.setattr(precompile, "_WORKER", "no_such_module")
    stop = Event()
    stop.set()
    with Precompilation([toys.double, toys.halve], cores=1, later=[toys.broken]) as precompilation:
        precompilation.wait(lambda _: None, stop)
        assert toys.double.is_ready and not toys.halve.is_ready
        precompilation.wait(lambda _: None)
    assert toys.halve.is_ready and not toys.broken.is_ready
