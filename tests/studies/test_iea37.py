import json
import subprocess
import sys

import pytest

import windscout
from windscout.api.evaluate import evaluate
from windscout.progress import silent
from windscout.studies import iea37


def farm_of(case, folder, data):
    for name, text in (iea37.case_1_files() | {"farm.yaml": case.farm_text(data)}).items():
        (folder / name).write_text(text)
    return windscout.load(folder / "farm.yaml")


@pytest.mark.parametrize(
    ("number", "file", "published_mwh"),
    [
        (0, "iea37-ex16.yaml", 366_941.57),
        (2, "iea37-ex64.yaml", 1_294_974.30),
        (4, "records/debo.yaml", 2_913_220.60),
    ],
)
def test_published_layouts_have_their_published_energy(shared, tmp_path, number, file, published_mwh):
    data = shared / "iea37" / "data"
    report = evaluate(farm_of(iea37.CASES[number], tmp_path, data), data / file)
    assert report["aep_mwh"] * iea37._rose_sum(iea37.CASES[number], data) == pytest.approx(
        published_mwh, rel=2e-6
    )
    assert report["engine"]["floris_checked"] == "none"


def test_the_study_reports_what_the_independent_scorer_gives(shared, tmp_path):
    cases = iea37.run(tmp_path, None, 1, silent, data=shared / "iea37", time_s=0.3).record["cases"]
    assert list(cases) == ["cs1-16", "cs1-36", "cs1-64", "cs3", "cs4"]
    for name in ("cs1-16", "cs3"):
        command = [sys.executable, "-B", shared / "iea37" / "score.py", name, tmp_path / f"{name}-layout.csv"]
        score = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        assert cases[name]["aep_mwh"] == pytest.approx(score["aep_mwh"], rel=2e-6)
        assert score["spacing_violation_m"] == score["boundary_violation_m"] == 0


def test_of_two_seeds_the_energy_is_that_of_the_layout_that_is_saved(tmp_path, monkeypatch):
    monkeypatch.setattr(iea37, "CASES", iea37.CASES[2:3])
    case = iea37.run(tmp_path, 2, 1, silent, time_s=0.3).record["cases"]["cs1-64"]
    report = evaluate(windscout.load(tmp_path / "cs1-64.yaml"), tmp_path / "cs1-64-layout.csv")
    assert case["aep_mwh"] == pytest.approx(report["aep_mwh"], rel=1e-6)


def test_a_run_draws_its_own_fields_and_writes_no_floris_input(tmp_path):
    windscout.optimize(farm_of(iea37.CASES[0], tmp_path, None), evaluations=500).save(tmp_path / "out")
    assert (tmp_path / "out" / "wakes.png").exists()
    assert not (tmp_path / "out" / "floris.yaml").exists()
