"""`windscout edit` as a process, and the arguments that it refuses."""

import json
import os
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

from tests.kit import is_no_drawing, write_farm
from tests.workspaces import opened, places, revision
from windscout import load
from windscout.api.save import save
from windscout.server.serving import listen


@pytest.fixture
def farm(windscout, tmp_path):
    return write_farm(tmp_path, wind={"direction_step": 30}, layout={"turbines": 3, "initial": None})


@pytest.fixture
def start(farm):
    processes = []

    def launch():
        command = [sys.executable, "-m", "windscout", "edit", "farm.yaml", "--no-browser", "--json"]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
        ready = json.loads(processes[-1].stdout.readline())
        assert ready["format"] == 1
        return processes[-1], ready["url"]

    yield launch
    for process in processes:
        process.kill()
        process.communicate()


def ask(url, path, body=None):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(url.replace("/?", f"/api/{path}?"), body and json.dumps(body).encode()) as response:
        return json.load(response)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals to one process")
def test_a_killed_server_loses_no_edit_and_a_signal_ends_it_cleanly(start, windscout):
    process, url = start()
    draft = ask(url, "state")["draft"]
    draft["turbines"][0]["x"] = 77.5
    edited = ask(url, "edit", {"revision": 0, "draft": draft, "label": "Move T1"})
    second = windscout("edit", "farm.yaml", "--no-browser", "--json")
    assert second.code == 2 and "another `windscout edit`" in second.json["error"]["message"]
    process.kill()
    process.wait()
    process, again = start()
    assert ask(again, "state") == edited and Path(edited["folder"]) == Path("out/farm/edit")
    assert again.partition("token")[2] != url.partition("token")[2]
    process.send_signal(signal.SIGINT)
    printed, complaints = process.communicate(timeout=60)
    assert (process.returncode, printed) == (130, "") and "Traceback" not in complaints


def test_a_taken_port_a_bad_folder_or_a_missing_background_is_exit_2(windscout, farm):
    with listen(0) as taken:
        port = str(taken.getsockname()[1])
        cases = {"is in use": ["--port", port], "it is a file": ["--out", "farm.yaml"]}
        for words, flags in (cases | {"none.tif": ["--background", "none.tif"]}).items():
            outcome = windscout("edit", "farm.yaml", "--no-browser", *flags)
            assert outcome.code == 2 and words in outcome.err and "Traceback" not in outcome.err


def test_a_run_opens_with_its_layout_and_flags_beside_the_farms_own_edits(windscout, farm, monkeypatch):
    monkeypatch.setattr(
        "windscout.api.optimize.save",
        lambda result, folder, _, more: save(result, folder, is_no_drawing, more),
    )
    keys = {"costs": {"turbine": 5e6}, "finance": {"discount_rate_percent": 5, "years": 20}}
    write_farm(farm.parent, wind={"direction_step": 30}, layout={"turbines": 3, "initial": None}, **keys)
    with opened(farm, None) as workspace:
        own = workspace.state()
    flags = ["--evaluations", "50", "--no-baseline", "--objective", "lcoe", "--json"]
    for count in ("4", "2"):
        rows = windscout("optimize", "farm.yaml", "--turbines", count, *flags).json["layout"]
        with opened(Path("out/farm"), None) as workspace:
            assert places(workspace.state()) == {row["name"]: (row["x"], row["y"]) for row in rows}
            file = workspace.save(revision(workspace), count, False)["variants"][-1]["file"]
        assert (load(file).count, load(file).finance.objective) == (int(count), "lcoe")
    with opened(farm, None) as workspace:
        assert workspace.state()["draft"] == own["draft"]
    other = Path("out/farm/edit-result/variants/4")
    assert len(windscout("compare", file, str(other), "--json").json["layouts"]) == 2
    assert windscout("check", file).code == 0


def test_no_other_command_imports_the_server():
    code = "import sys, windscout.cli.commands, windscout.api.optimize, windscout.api.evaluate"
    code += "; sys.exit('starlette' in sys.modules or 'uvicorn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
