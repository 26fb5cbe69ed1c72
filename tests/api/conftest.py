import os
import subprocess
import sys

import pytest


@pytest.fixture
def dask(tmp_path):
    """Start Dask's own commands on loopback. They are killed when the test ends."""
    pytest.importorskip("distributed")
    processes = []

    def start(*arguments, first_on_path=None):
        command = [
            sys.executable,
            "-m",
            "dask",
            *map(str, arguments),
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0"]
        paths = filter(None, [first_on_path, os.environ.get("PYTHONPATH")])
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
        processes.append(subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()
