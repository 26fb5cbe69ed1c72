import json
from dataclasses import replace
from threading import Event

import floris
import numpy as np
import pandas as pd
import pytest
import shapely

import windscout
from tests.kit import (
    ROOT,
    D,
    farm,
    floris_aep_mwh,
    gauss_with_jimenez,
    least_distance_m,
    optimize,
    study,
    write_farm,
)
from windscout.api.evaluate import evaluate
from windscout.api.plot import plot
from windscout.api.preparation import estimator_of
from windscout.assessment.sections import sections_of
from windscout.assessment.verify import Effort, verify
from windscout.cli.summaries import show_optimized
from windscout.farm.lengths import Length
from windscout.formats.run.results import read_result
from windscout.formats.wake.wake_models import named_model
from windscout.progress import silent
from windscout.wakes.energy import SERIAL, Energy
from windscout.wakes.floris import FlorisEngine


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
    record = windscout.optimize(
        farm(count=3, model=gauss_with_jimenez(), wind=wind), evaluations=20
    ).to_dict()
    assert record["engine"]["name"] == "floris"
    assert "does not implement the jimenez deflection model" in record["warnings"][0]


def test_a_stopped_search_returns_its_best_legal_layout():
    stop = Event()

    def progress(step):
        if (step.gain_percent or 0) > 0.1:
            stop.set()

    record = optimize(study(), evaluations=20_000, baseline=False, stop=stop, progress=progress).to_dict()
    assert record["interrupted"]
    assert record["legal"]
    assert record["gain_percent"] > 0.1


def test_a_sample_of_floris_bounds_the_error_and_a_wrong_engine_is_caught():
    xy, effort = study().initial.xy_m[None], Effort(all_s=0.0, sample_s=0.03)
    sampled = verify(Energy.fastest(study()), xy, effort, silent, Event())
    assert sampled.engine.floris_checked == "sample"
    assert abs(sampled.aep_mwh().sum() / 111_915.895 - 1) <= sampled.engine.relative_error <= 1e-4
    wrong = Energy.fastest(study(), model=named_model("gch", {"ka": 0.37}))
    caught = verify(wrong, xy, effort, silent, Event())
    assert (caught.engine.floris_checked, caught.aep_mwh().sum()) == (
        "all",
        pytest.approx(111_915.895, rel=1e-6),
    )


def test_the_saved_files_give_the_result_again_in_plain_floris(tmp_path):
    result = windscout.optimize(study(), evaluations=300)
    result.save(tmp_path)
    model = floris.FlorisModel(tmp_path / "floris.yaml")
    model.run()
    frequency = pd.read_csv(tmp_path / "frequencies.csv")["frequency"]
    assert frequency @ model.get_farm_power() * 8760 / 1e6 == pytest.approx(result.aep_mwh, rel=1e-4)
    assert json.loads((tmp_path / "result.json").read_text())["aep_mwh"] == result.aep_mwh
    assert evaluate(study(), tmp_path / "layout.csv")["aep_mwh"] == result.aep_mwh
    assert {"layout.png", "wakes.png", "convergence.png", "history.csv"} < {
        p.name for p in tmp_path.iterdir()
    }


def test_a_figure_that_fails_leaves_layout_and_result(tmp_path, monkeypatch):
    monkeypatch.setattr("windscout.report.figures.png", lambda figure: 1 / 0)
    with pytest.raises(OSError, match=r"Saved in .*layout\.csv, result\.json"):
        windscout.optimize(study(), evaluations=20).save(tmp_path)
    assert len(pd.read_csv(tmp_path / "layout.csv")) == 8


def test_a_result_of_format_1_opens_whole(tmp_path, capsys):
    old = ROOT / "tests" / "samples" / "format-1"
    record, subject = read_result(old), windscout.load(old / "farm.yaml")
    assert record == json.loads((old / "result.json").read_text("utf-8"))
    sections = {each.key: each.model_dump(mode="json", exclude_unset=True) for each in sections_of(record)}
    assert sections == {"energy": record["energy"], "robustness": record["robustness"]}
    show_optimized(record, old, ())
    assert "118,967" in capsys.readouterr().out
    again = evaluate(subject, old, "full")
    assert [[row[key] for key in ("name", "x", "y")] for row in again["layout"]] == [
        [row[key] for key in ("name", "x", "y")] for row in record["layout"]
    ]
    assert again["aep_mwh"] == pytest.approx(record["aep_mwh"], rel=1e-6)
    assert plot(old, None, None, None, tmp_path)["figure"] == str(tmp_path / "plot.png")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"method": "anneal"}, "method must be one of auto, scout"),
        ({"evaluations": 0}, "evaluations must be a whole number from 1, not 0"),
        ({"time": float("nan")}, "time must be a number of seconds above 0"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"verify": "some"}, "verify must be auto or full"),
        ({"time": 1, "evaluations": 1}, "Give one of them"),
    ],
)
def test_a_bad_argument_is_named(flags, words):
    with pytest.raises(windscout.InputError, match=words):
        windscout.optimize(study(), **flags)


def test_numpy_numbers_are_arguments_like_any_other():
    record = windscout.optimize(
        study(), evaluations=np.int64(9), seed=np.int32(2), workers=np.uint8(1)
    ).to_dict()
    assert "--seed 2 --evaluations 9" in json.dumps(record)
    assert windscout.optimize(study(), time=np.float32(0.01), baseline=np.False_).legal


@pytest.mark.parametrize(
    ("options", "words"),
    [({"sampels": 8}, "is 'samples' meant"), ({"ks_rho": -1}, "above 0"), ({"steps": 0}, "steps")],
)
def test_a_bad_search_option_is_named_with_its_line(tmp_path, options, words):
    path = write_farm(tmp_path, search={"method": "scout", "options": options})
    with pytest.raises(windscout.InputError, match=words) as caught:
        windscout.optimize(windscout.load(path), evaluations=10)
    assert next(iter(options)) in path.read_text().splitlines()[caught.value.line - 1]


def test_horns_rev_has_the_energy_that_floris_gives(shared):
    built = windscout.load(shared / "inputs" / "projects" / "horns-rev-1.yaml")
    assert windscout.aep(built, built.initial.xy_m) == pytest.approx(696_550, rel=1e-4)


def test_a_large_farm_is_checked_on_its_middle_and_every_long_phase_tells_how_far_it_is(monkeypatch):
    """Sixty turbines stand for thousands: the limits in seconds are lowered instead."""
    large = farm([(300 + 500 * (i % 8), 300 + 500 * (i // 8)) for i in range(60)])
    xy, steps, sizes, solve = large.initial.xy_m[None], [], [], FlorisEngine.power_w
    monkeypatch.setattr("windscout.assessment.checks.job._LONG_S", 0)
    monkeypatch.setattr("windscout.assessment.estimates._LONG_CASE_S", 0)
    monkeypatch.setattr(
        FlorisEngine, "power_w", lambda it, at, *rest: sizes.append(at.shape[1]) or solve(it, at, *rest)
    )
    effort, energy = Effort(all_s=0.0, sample_s=0.0, longest_sample_s=0.3), Energy.fastest(large)
    checked = verify(energy, xy, effort, steps.append, Event())
    assert 12 <= max(sizes) < 60 and f"{max(sizes)} turbines in the middle" in checked.engine.summary
    assert checked.engine.relative_error < 1e-4 and not checked.warnings
    estimator_of(large, SERIAL).reporting_to(steps.append).aep_mwh(xy, turn_deg=5)
    assert {step.phase for step in steps if step.fraction == 1} >= {
        "Computing the energy",
        "Checking with FLORIS",
        "Estimating with GCH, the rose turned by +5°",
    }
    wrong = Energy.fastest(large, model=named_model("gch", {"ka": 0.37}))
    assert "--verify full" in verify(wrong, xy, effort, silent, Event()).warnings[0]
