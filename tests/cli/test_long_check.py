"""What is on the disk while FLORIS checks a layout, and after the check is cut short."""

import csv
import os
import shutil
import signal
import threading
import time

import numpy as np
import pytest

from tests.kit import write_farm
from windscout.wakes.floris import FlorisEngine

RUN = ("optimize", "farm.yaml", "--evaluations", "300", "--no-baseline", "--out", "run", "--json")


def places_m(folder):
    with (folder / "layout.csv").open(encoding="utf-8-sig") as file:
        return [(float(row["x"]), float(row["y"])) for row in csv.DictReader(file)]


@pytest.fixture
def while_floris_runs(tmp_path, monkeypatch):
    """Has something happen at each call to FLORIS for a whole layout."""
    write_farm(tmp_path, wind={"direction_step": 20})
    monkeypatch.setattr("windscout.api.save._names", lambda farm, is_search: ["layout.csv"])  # no drawings
    solve, one_at_a_time = FlorisEngine.power_w, threading.Lock()

    def arrange(event):
        def power_w(engine, xy_m, *rest):
            if xy_m.shape[1] > 1:
                with one_at_a_time:  # FLORIS runs on several threads
                    event()
            return solve(engine, xy_m, *rest)

        monkeypatch.setattr(FlorisEngine, "power_w", power_w)

    return arrange


def test_a_run_that_dies_in_its_check_leaves_a_legal_layout_and_resumes(
    windscout, while_floris_runs, tmp_path
):
    """A copy of the folder at FLORIS's first call is what `kill -9` would leave."""
    run, left = tmp_path / "run", tmp_path / "left"
    while_floris_runs(lambda: left.exists() or shutil.copytree(run, left))
    finished = windscout(*RUN).json
    assert {path.name for path in left.glob("[!.]*")} == {"checkpoint.json", "layout.csv"}
    assert places_m(left) == places_m(run) and finished["gain_percent"] > 1
    evaluated = windscout("evaluate", "farm.yaml", "--layout", "left/layout.csv", "--json").json
    assert evaluated["legal"] and evaluated["aep_mwh"] == pytest.approx(finished["aep_mwh"])
    resumed = windscout("optimize", "farm.yaml", "--resume", "--out", "left", "--json").json
    assert resumed["layout"] == finished["layout"]


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send this signal to one process")
def test_sigterm_during_the_check_saves_the_layout_and_resume_checks_it(
    windscout, while_floris_runs, tmp_path
):
    sent = []

    def terminate_once():
        if not sent:
            sent.append(signal.SIGTERM)
            signal.raise_signal(signal.SIGTERM)
            time.sleep(0.3)  # for the main thread to run the handler

    while_floris_runs(terminate_once)
    stopped = windscout(*RUN, "--verify", "full", "--workers", "1")
    report = stopped.json
    assert (stopped.code, report["interrupted"], report["legal"]) == (143, True, True)
    assert report["engine"]["floris_checked"] == "none" and report["gain_percent"] > 1
    assert "Checking every condition with FLORIS, which takes about" in stopped.err
    assert np.allclose(places_m(tmp_path / "run"), [(row["x"], row["y"]) for row in report["layout"]])
    resumed = windscout(*RUN, "--resume").json
    assert (resumed["interrupted"], resumed["engine"]["floris_checked"]) == (False, "all")
    assert resumed["aep_mwh"] == pytest.approx(report["aep_mwh"], rel=1e-4)
