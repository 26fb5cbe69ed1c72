import json
from dataclasses import replace
from threading import Event

import floris
import numpy as np
import pandas as pd
import pytest
import shapely

import windscout
from tests.kit import ROOT, D, farm, floris_aep_mwh, least_distance_m, study, write_farm
from windscout.api import commands
from windscout.api.optimize import run_job
from windscout.api.save import Handover
from windscout.api.settings import RunSettings
from windscout.api.workers.executors import usable_cores
from windscout.assessment import verify
from windscout.farm.lengths import Length
from windscout.formats.run.results import read_result
from windscout.formats.wake.wake_models import named_model
from windscout.progress import silent
from windscout.wakes.energy import Energy


def test_aep_takes_one_layout_or_many():
    xy = study().initial.xy_m
    assert windscout.aep(study(), xy) == pytest.approx(111_915.895, rel=1e-4)  # FLORIS 4.7
    far = windscout.aep(study(), [xy, xy + np.array([423_000, 6_150_000])])
    assert far == pytest.approx([windscout.aep(study(), xy)] * 2, rel=1e-6)
    with pytest.raises(windscout.InputError, match=r"\(8, 2\)"):
        windscout.aep(study(), xy[:7])


@pytest.mark.parametrize("method", ["auto", "scout", "mf-scout", "slsqp"])
def test_every_method_gives_a_legal_layout_whose_gain_floris_confirms(method):
    result = windscout.optimize(study(), method=method, evaluations=2500)
    assert result.aep_mwh == pytest.approx(floris_aep_mwh(study(), result.xy), rel=1e-9)
    assert result.aep_mwh > 1.04 * 111_915.895
    assert least_distance_m(result.xy) >= 2 * D
    assert 0 <= result.xy.min() <= result.xy.max() <= 2666
    assert result.to_dict()["slsqp"]["gain_percent"] > 3


def test_one_seed_gives_one_layout_whatever_the_workers():
    first, second, other = (
        windscout.optimize(
            study("twenty-four"), evaluations=400, seed=seed, workers=workers, baseline=False
        ).xy
        for seed, workers in ((1, 1), (1, 3), (2, 1))
    )
    assert first.tobytes() == second.tobytes() != other.tobytes()


def test_a_search_too_short_to_help_returns_its_start():
    good = windscout.optimize(study(), evaluations=2500, baseline=False)
    again = windscout.optimize(farm(good.xy), evaluations=3)
    assert again.aep_mwh >= good.aep_mwh
    assert again.to_dict()["slsqp"] is None
    assert "SLSQP was skipped" in again.to_dict()["warnings"][0]


def test_an_illegal_start_is_repaired_and_the_user_is_told():
    record = windscout.optimize(farm([(500, 500), (500, 500), (900, 0)]), evaluations=50).to_dict()
    assert record["legal"]
    assert not record["initial"]["legal"]
    assert "T1 and T2 are 0.000 m apart" in record["warnings"][0]


@pytest.mark.parametrize(
    "changes", [{"count": 1}, {"xy": [(0, 0), (500, 0)], "locked": frozenset({"T1", "T2"})}]
)
def test_nothing_to_optimize_is_no_error(changes):
    assert windscout.optimize(farm(**changes), evaluations=50).gain_percent == 0


@pytest.mark.parametrize("method", ["auto", "mf-scout", "slsqp"])
def test_locks_and_max_move_hold(method):
    xy = study().initial.xy_m
    subject = farm(xy, locked=frozenset({"T2"}), max_move=Length(100))
    result = windscout.optimize(subject, method=method, evaluations=600, baseline=False)
    assert result.xy[1].tolist() == xy[1].tolist()
    assert 90 < np.linalg.norm(result.xy - xy, axis=1).max() <= 100.001


def test_a_thin_slanted_strip_gets_a_legal_layout():
    strip = shapely.affinity.rotate(shapely.box(0, 0, 5000, 100), 37)
    xy = windscout.optimize(farm(count=12, boundary=strip), evaluations=600).xy
    assert shapely.distance(strip, shapely.points(xy)).max() <= 1e-3
    assert least_distance_m(xy) >= 2 * D - 1e-3


def test_a_model_that_is_not_compiled_runs_on_floris_and_the_user_is_told():
    wind = replace(study().wind, direction_step_deg=None)
    record = windscout.optimize(farm(count=3, model=named_model("cc"), wind=wind), evaluations=20).to_dict()
    assert record["engine"]["name"] == "floris"
    assert "does not implement the cc velocity model" in record["warnings"][0]


def test_a_stopped_search_returns_its_best_legal_layout():
    stop = Event()
    job = RunSettings(
        evaluations=10**7,
        baseline=False,
        stop=stop,
        progress=lambda p: (p.gain_percent or 0) > 0.1 and stop.set(),
    )
    record = run_job(study(), replace(job, evaluations=20_000)).to_dict()
    assert record["interrupted"]
    assert record["legal"]
    assert record["gain_percent"] > 0.1


def test_a_sample_of_floris_bounds_the_error_and_a_wrong_engine_is_caught(monkeypatch):
    monkeypatch.setattr(verify, "_ALL_S", 0.0)
    monkeypatch.setattr(verify, "_SAMPLE_S", 0.03)
    xy = study().initial.xy_m[None]
    sampled = verify.assess(Energy.fastest(study()), xy, False, silent, Event())
    assert sampled.floris_checked == "sample"
    assert abs(sampled.aep_mwh[0] / 111_915.895 - 1) <= sampled.relative_error <= 1e-4
    wrong = Energy.fastest(study(), model=named_model("gch", {"ka": 0.37}))
    caught = verify.assess(wrong, xy, False, silent, Event())
    assert (caught.floris_checked, caught.aep_mwh[0]) == ("all", pytest.approx(111_915.895, rel=1e-6))


def test_the_saved_files_give_the_result_again_in_plain_floris(tmp_path):
    result = windscout.optimize(study(), evaluations=300)
    result.save(tmp_path)
    model = floris.FlorisModel(tmp_path / "floris.yaml")
    model.run()
    frequency = pd.read_csv(tmp_path / "frequencies.csv")["frequency"]
    assert frequency @ model.get_farm_power() * 8760 / 1e6 == pytest.approx(result.aep_mwh, rel=1e-4)
    assert json.loads((tmp_path / "result.json").read_text())["aep_mwh"] == result.aep_mwh
    assert commands.evaluate(study(), tmp_path / "layout.csv")["aep_mwh"] == result.aep_mwh
    assert {"layout.png", "wakes.png", "convergence.png", "history.csv"} < {
        p.name for p in tmp_path.iterdir()
    }


def test_a_figure_that_fails_leaves_layout_and_result(tmp_path, monkeypatch):
    monkeypatch.setattr(Handover, "_figure", lambda self, name: 1 / 0)
    with pytest.raises(OSError, match=r"Saved in .*layout\.csv, result\.json"):
        windscout.optimize(study(), evaluations=20).save(tmp_path)
    assert len(pd.read_csv(tmp_path / "layout.csv")) == 8


def test_a_result_of_format_1_opens():
    assert read_result(ROOT / "tests" / "samples" / "format-1")["turbines"] == 8
    assert windscout.load(ROOT / "tests" / "samples" / "format-1" / "farm.yaml").count == 8


@pytest.mark.parametrize(
    ("options", "words"),
    [({"sampels": 8}, "is 'samples' meant"), ({"ks_rho": -1}, "above 0"), ({"steps": 0}, "steps")],
)
def test_a_bad_search_option_is_named_with_its_line(tmp_path, options, words):
    path = write_farm(tmp_path, search={"method": "scout", "options": options})
    with pytest.raises(windscout.InputError, match=words) as caught:
        windscout.optimize(windscout.load(path), evaluations=10)
    assert next(iter(options)) in path.read_text().splitlines()[caught.value.line - 1]


def test_a_container_quota_limits_the_workers(tmp_path):
    (tmp_path / "cpu.max").write_text("50000 100000\n")
    assert usable_cores(tmp_path) == 1


def test_horns_rev_has_the_energy_that_floris_gives(shared):
    built = windscout.load(shared / "inputs" / "projects" / "horns-rev-1.yaml")
    assert windscout.aep(built, built.initial.xy_m) == pytest.approx(696_550, rel=1e-4)
