import json
import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals to one process")

# The command line, with one step replaced by one that never ends and ignores the stop event.
STUCK = """
import sys, threading
from windscout.api import optimize, resume
from windscout.cli.app import main

def stuck(*_, **__):
    print("Stuck", file=sys.stderr, flush=True)
    threading.Event().wait()

{step} = stuck
main()
"""


@pytest.fixture
def start(windscout):
    windscout("init")
    processes = []

    def launch(*program):
        arguments = ["optimize", "farm.yaml", "--time", "5m", "--workers", "1", "--json"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        processes.append(subprocess.Popen([sys.executable, *program, *arguments], **pipes))
        return processes[-1]

    yield launch
    for process in processes:
        process.kill()
        process.wait()


def signal_after(process, words, number):
    assert any(words in line for line in process.stderr)
    process.send_signal(number)


def ending(process):
    out, err = process.communicate(timeout=120)
    assert "Traceback" not in err
    return process.returncode, json.loads(out)


def test_sigterm_saves_the_best_legal_layout(start, tmp_path):
    process = start("-m", "windscout")
    signal_after(process, "Searching", signal.SIGTERM)
    code, report = ending(process)
    assert (code, report["interrupted"], report["legal"]) == (143, True, True)
    assert (tmp_path / "out/farm/layout.csv").is_file()


def test_a_second_ctrl_c_quits_and_leaves_no_empty_folder(start, tmp_path):
    process = start("-c", STUCK.format(step="optimize.optimize_into"))
    signal_after(process, "Stuck", signal.SIGINT)
    signal_after(process, "Stopping", signal.SIGINT)
    code, report = ending(process)
    assert (code, report["error"]["message"]) == (130, "Interrupted.")
    assert not (tmp_path / "out").exists()


def test_ctrl_c_during_start_up_quits_quietly(start):
    process = start("-c", STUCK.format(step="resume.load_for_run"))
    signal_after(process, "Stuck", signal.SIGINT)
    assert ending(process)[0] == 130
