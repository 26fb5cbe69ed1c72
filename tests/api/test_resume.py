import json
import shutil
import subprocess
import sys
from pathlib import Path
from threading import Event

import pytest

import windscout
from tests.kit import ROOT, write_farm
from windscout.api.optimize import optimize_into
from windscout.formats.run.outputs import RunFolder
from windscout.progress import COMPILING


def run(path, **settings):
    farm = windscout.load(path)
    with RunFolder(path.parent / "out", farm.origin.sources) as folder:
        return optimize_into(farm, folder, drawings=False, **settings)


def stopped_half_way(path, **settings):
    stop = Event()

    def progress(step):
        if step.phase == "Searching" and step.fraction > 0.5:
            stop.set()

    return run(path, stop=stop, progress=progress, **settings)


@pytest.fixture
def path(tmp_path):
    shutil.copy(ROOT / "wind_roses" / "north.csv", tmp_path)
    return write_farm(tmp_path, wind={"file": "north.csv"})


def places(record):
    return [[row["x"], row["y"]] for row in record["layout"]]


def test_a_stopped_run_resumes_to_the_layout_of_an_unbroken_one(path):
    assert stopped_half_way(path, evaluations=4000, seed=5)["interrupted"]
    resumed = run(path, resume=True)
    unbroken = windscout.optimize(windscout.load(path), evaluations=4000, seed=5)
    assert places(resumed) == unbroken.xy.tolist()
    assert resumed["slsqp"]["aep_mwh"] == unbroken.to_dict()["slsqp"]["aep_mwh"]


@pytest.mark.parametrize("method", ["scout", "slsqp"])
def test_the_other_methods_go_on_from_where_they_were(path, method):
    first = stopped_half_way(path, evaluations=600, method=method, baseline=False)
    resumed = run(path, resume=True)
    assert (resumed["method"], resumed["interrupted"]) == (method, False)
    assert resumed["gain_percent"] >= first["gain_percent"] - 0.001 > 0


def test_a_finished_run_stays_as_it_is_unless_it_is_given_more(path):
    first = run(path, evaluations=100)
    before = {file: file.read_bytes() for file in (path.parent / "out").iterdir()}
    assert run(path, resume=True) == first
    assert {file: file.read_bytes() for file in before} == before
    assert run(path, resume=True, evaluations=900)["evaluations"] == 900


def test_another_farm_other_flags_and_a_damaged_checkpoint_are_refused(path):
    run(path, evaluations=100)
    with pytest.raises(windscout.InputError, match="--seed 0"):
        run(path, resume=True, seed=1)
    checkpoint, rose = path.parent / "out" / "checkpoint.json", path.parent / "north.csv"
    whole = checkpoint.read_text()
    for broken in (whole[:200], whole.replace('"members"', '"crew"')):
        checkpoint.write_text(broken)
        with pytest.raises(windscout.InputError, match=r"checkpoint\.json"):
            run(path, resume=True)
    checkpoint.write_text(whole)
    rose.write_text(rose.read_text().replace("0.1309", "0.1308"))
    with pytest.raises(windscout.InputError, match=r"north\.csv: is not the file"):
        run(path, resume=True)


def test_after_kill_9_the_run_goes_on(path):
    command = [
        sys.executable,
        "-m",
        "windscout",
        "optimize",
        path,
        "--time",
        "7s",
        "--no-baseline",
        "--workers",
        "1",
    ]
    checkpoint = path.parent / "out" / "checkpoint.json"
    with subprocess.Popen([*command, "--out", path.parent / "out"], stderr=subprocess.DEVNULL) as process:
        while not (checkpoint.exists() and json.loads(checkpoint.read_text())["search"]["seconds"] > 4):
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.05)
        process.kill()
    saved = json.loads(checkpoint.read_text())["search"]
    resumed = run(path, resume=True)
    assert resumed["evaluations"] > saved["evaluations"] > 0
    assert resumed["gain_percent"] > 6


SAMPLES = ["", "auto", "baseline", "scout", "mf-scout", "slsqp", "grid", "rows", "alpha-dogs"]


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_checkpoint_of_format_1_goes_on_from_its_stored_state(path, sample):
    """The samples were written by the first release, each stopped on its way."""
    shutil.copytree(ROOT / "tests" / "samples" / "format-1", path.parent / "old")
    folder, fractions = Path(path.parent, "old", sample), []
    stored = json.loads((folder / "out" / "checkpoint.json").read_text())
    settings, search = stored["settings"], stored["search"]

    def note(step):
        fractions.append(None if step.phase == COMPILING else step.fraction)

    record = run(folder / "farm.yaml", resume=True, progress=note)
    assert (record["method"], record["seed"]) == (settings["method"], settings["seed"])
    assert (record["evaluations"], record["interrupted"]) == (settings["evaluations"], False)
    assert next(filter(None, fractions)) >= search["evaluations"] / settings["evaluations"] > 0
    outcome, now = (
        "ours" if search["ours"] else "slsqp",
        json.loads((folder / "out" / "checkpoint.json").read_text()),
    )
    before, after = search[outcome]["history"], now["search"][outcome]["history"]
    assert after[: len(before)] == before
    assert after[len(before)]["evaluations"] >= before[-1]["evaluations"]
    assert after[len(before)]["best_gain_percent"] >= before[-1]["best_gain_percent"] - 1e-6
    if population := search["evolution"] or search.get("regular"):
        # A population made anew would count its tasks from the first.
        spent = (now["search"]["evolution"] or now["search"]["regular"])["spent"]
        assert spent == now["search"]["ours"]["evaluations"] > population["spent"]
    if descent := search["descent"]:
        steps = [row["step"] for row in after[len(before) :] if "step" in row]
        assert steps[: descent["steps"] + 1] == [*range(1, descent["steps"] + 1), 1]
