"""On a real scheduler and workers, started by Dask's own commands on loopback."""

import socket

import pytest

import windscout
from tests.clusters import start_scheduler
from tests.kit import optimize, study
from tests.searched_prices import TWO_TYPES, write_priced_farm
from windscout.api.optimize import optimize_farm
from windscout.api.settings import RunSettings
from windscout.api.workers import cluster

distributed = pytest.importorskip("distributed")


def test_a_search_for_money_number_and_type_gives_the_same_on_a_cluster(dask, tmp_path):
    layout = {"turbines": {"min": 6, "max": 8}, "types": ["small", "big"], "mix_types": True}
    noise = {"site": {"houses": [[1333, 3000]]}, "limits": {"noise": {"night": 42}}}
    types = {name: {"file": file, "sound_power": 106} for name, file in TWO_TYPES["turbine_types"].items()}
    keys = TWO_TYPES | noise | {"turbine": types["small"], "turbine_types": types}
    farm = windscout.load(write_priced_farm(tmp_path, layout=layout, **keys))
    flags = {"evaluations": 20_000, "baseline": False, "cross_check": False}
    address = start_scheduler(dask, tmp_path)
    dask("worker", address, "--nthreads", 1, "--no-nanny")
    here, there = optimize(farm, **flags), optimize(farm, scheduler=address, **flags)
    assert there.xy.tobytes() == here.xy.tobytes()
    assert there.to_dict()["variants"] == here.to_dict()["variants"] != []


def test_workers_that_are_killed_or_join_late_change_nothing(dask, tmp_path):
    expected = windscout.optimize(study("twenty-four"), evaluations=1500, seed=2, baseline=False)
    other = tmp_path / "other" / "floris-4.0.dist-info"
    other.mkdir(parents=True)
    (other / "METADATA").write_text("Metadata-Version: 2.1\nName: floris\nVersion: 4.0\n")
    address = start_scheduler(dask, tmp_path)
    worker = ("worker", address, "--nthreads", 1, "--no-nanny")
    first, late = dask(*worker), []

    def progress(step):
        if step.phase == "Searching" and step.fraction > 0.3 and not late:
            late.extend([dask(*worker, "--name", "other", first_on_path=other.parent), dask(*worker)])
            client.wait_for_workers(3, timeout=120)
            first.kill()

    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)
        result = optimize_farm(
            study("twenty-four"),
            RunSettings(evaluations=1500, seed=2, baseline=False, scheduler=address, progress=progress),
        )
        facts = client.run(lambda dask_worker: (dask_worker.name, dask_worker.state.executed_count))
    ((unused, executed),) = [(where, count) for where, (name, count) in facts.items() if name == "other"]
    assert first.poll() is not None
    assert result.best.layout.xy_m.tobytes() == expected.xy.tobytes()
    assert executed == 0
    assert any("FLORIS 4.0 were not used" in warning and unused in warning for warning in result.warnings)
    with pytest.raises(windscout.InputError, match=r"workers with .* FLORIS 4\.0"):
        cluster.connect(address)


def test_an_address_without_a_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "_WAIT_S", 1)
    with socket.socket() as ours:  # bound and not listening, so that nothing else can be there
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(windscout.InputError, match="No Dask scheduler answers"):
            cluster.connect(f"tcp://127.0.0.1:{ours.getsockname()[1]}")
