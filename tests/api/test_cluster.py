"""On a real scheduler and workers, started by Dask's own commands on loopback."""

import json
import socket
import subprocess
import sys
import time

import pytest

import windscout
from tests.kit import study
from windscout.api.optimize import optimize_farm
from windscout.api.settings import RunSettings
from windscout.api.workers import cluster

distributed = pytest.importorskip("distributed")


@pytest.fixture
def dask(tmp_path):
    processes = []

    def start(*arguments):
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
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


def test_a_worker_killed_on_the_way_changes_nothing(dask, tmp_path):
    expected = windscout.optimize(study("twenty-four"), evaluations=1500, seed=2, baseline=False)
    card = tmp_path / "scheduler.json"
    dask("scheduler", "--port", 0, "--scheduler-file", card)
    for _ in range(600):
        if card.exists() and card.read_text().endswith("}"):
            break
        time.sleep(0.1)
    address = json.loads(card.read_text())["address"]
    workers = [dask("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
    with distributed.Client(address) as client:
        client.wait_for_workers(2, timeout=120)

    def progress(step):
        if step.phase == "Searching" and step.fraction > 0.3:
            workers[0].kill()

    result = optimize_farm(
        study("twenty-four"),
        RunSettings(evaluations=1500, seed=2, baseline=False, scheduler=address, progress=progress),
    )
    assert workers[0].poll() is not None
    assert result.best.layout.xy_m.tobytes() == expected.xy.tobytes()


def test_an_address_without_a_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "_WAIT_S", 1)
    with socket.socket() as ours:  # bound and not listening, so that nothing else can be there
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(windscout.InputError, match="No Dask scheduler answers"):
            cluster.connect(f"tcp://127.0.0.1:{ours.getsockname()[1]}")
