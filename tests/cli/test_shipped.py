"""One whole run in a process of its own, where no test has shortened FLORIS's check or the figures."""

import json
import subprocess
import sys

import pytest
from matplotlib.image import imread

from tests.kit import FARMS, floris_aep_mwh, study


def test_a_run_on_the_shipped_values(tmp_path):
    command = ["optimize", FARMS / "twenty-four.yaml", "--evaluations", "300", "--out", tmp_path, "--json"]
    done = subprocess.run([sys.executable, "-m", "windscout", *command], capture_output=True, check=True)
    record = json.loads(done.stdout)
    assert record == json.loads((tmp_path / "result.json").read_bytes())
    assert record["legal"] and record["engine"]["floris_checked"] == "all"
    xy = [(row["x"], row["y"]) for row in record["layout"]]
    assert record["aep_mwh"] == pytest.approx(floris_aep_mwh(study("twenty-four"), xy), rel=1e-9)
    for name in ("layout.png", "wakes.png", "convergence.png"):
        assert imread(tmp_path / name).shape[1] > 900
    assert "Is the gain real?" in (tmp_path / "report.html").read_text("utf-8")
