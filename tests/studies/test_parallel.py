import math
import multiprocessing
import os
import signal
import subprocess
import sys
import time

import pytest

from tests.kit import ROOT
from windscout.studies.parallel import ordered_map


@pytest.mark.parametrize("workers", [1, 2])
def test_answers_come_in_the_order_of_the_items(workers):
    assert list(ordered_map(math.sqrt, [9, 1, 4, 16], workers)) == [3, 1, 2, 4]


def test_an_error_reaches_the_caller_and_ends_the_work_under_way():
    with pytest.raises(ValueError, match="non-negative"):
        list(ordered_map(time.sleep, [-1, 3600, 3600], 2))
    assert not multiprocessing.active_children()


def test_a_killed_process_is_a_failure_of_the_machine():
    with pytest.raises(OSError, match="killed"):
        list(ordered_map(os._exit, [1, 1], 2))


SLEEPERS = """
import os, signal, time
from windscout.studies.parallel import ordered_map

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell has its background jobs ignore it

def sleep(seconds):
    os.write(1, b"working\\n")
    time.sleep(seconds)

try:
    list(ordered_map(sleep, [90, 90, 90], 2))
except KeyboardInterrupt:
    os._exit(130)  # without clean-up, as the command line ends
"""


@pytest.fixture
def parent(monkeypatch):
    """A process whose two workers are busy. They share its output, which closes only when all have ended."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    monkeypatch.delenv("PYTHONWARNINGS", raising=False)
    with subprocess.Popen(
        [sys.executable, "-c", SLEEPERS], cwd=ROOT, start_new_session=True, **pipes
    ) as process:
        assert [process.stdout.readline() for _ in range(2)] == ["working\n"] * 2
        yield process
        process.kill()


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_ends_every_worker_quietly(parent):
    os.killpg(parent.pid, signal.SIGINT)  # a terminal sends it to the whole group
    assert parent.communicate(timeout=30) == ("", "")
    assert parent.returncode == 130


def test_a_killed_parent_leaves_no_worker(parent):
    parent.kill()
    assert parent.communicate(timeout=30)[0] == ""
