"""Every figure that is shown was measured, on the layout that it names."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest

import windscout
from tests.kit import farm, floris_aep_mwh, old_turbopark, optimize, study
from windscout.assessment.sections import sections_of
from windscout.assessment.verify import EFFORTS
from windscout.cli.summaries import show_optimized
from windscout.farm.pattern import Pattern, Span
from windscout.report.view import convergence_of
from windscout.search.run import Search

GRID = Pattern("grid", *[Span()] * 4)


def test_curves_are_the_history_and_end_in_a_mark_by_floris():
    subject = farm([(500, 500), (500, 500), (900, 0), (900, 700)])  # gains run from its repair
    run = optimize(subject, evaluations=2000)._run
    convergence = convergence_of(run)
    assert "repaired start" in convergence.gain_label and convergence.final_label == "verified"
    start_mwh = floris_aep_mwh(subject, run.start.layout.xy_m)
    for trace, outcome in zip(convergence.traces, (run.search.best, run.search.baseline), strict=True):
        assert trace.gain_percent.tolist() == [row["best_gain_percent"] for row in outcome.history]
        expected = 100 * (floris_aep_mwh(subject, outcome.xy_m) / start_mwh - 1)
        assert trace.final_percent == pytest.approx(expected, abs=1e-3)


def test_a_pattern_search_with_a_slow_model_shows_only_gains_by_that_model(monkeypatch):
    monkeypatch.setattr("windscout.search.annealing.context._SLOWEST_MODEL_S", 0)  # any model is slow then
    subject, shown = study().with_placement(pattern=GRID), set()
    result = optimize(
        subject, evaluations=4000, cross_check=False, progress=lambda step: shown.add(step.gain_percent)
    )
    scored = [row for row in result._run.search.best.history if row["stage"] == "check"]
    assert shown - {None, 0.0} == {row["best_gain_percent"] for row in scored} - {0.0} != set()
    assert max(shown - {None}) == pytest.approx(result.gain_percent, abs=0.15)


def test_the_free_layout_shows_its_own_energy_and_verdict(monkeypatch, capsys, tmp_path):
    crowded_m, run = study().initial.xy_m / 4, Search.run

    def with_crowded_free_layout(search):
        result = run(search)
        return replace(result, best=replace(result.best, free_m=crowded_m))

    monkeypatch.setattr(Search, "run", with_crowded_free_layout)
    record = optimize(study().with_placement(pattern=GRID), evaluations=100, cross_check=False).to_dict()
    free = record["pattern"]["free"]
    assert free["aep_mwh"] == pytest.approx(floris_aep_mwh(study(), crowded_m), rel=1e-4)
    assert free["legal"] is False and free["price_percent"] < 0
    show_optimized(record, tmp_path, ())
    lines = capsys.readouterr().out.splitlines()
    assert next(line for line in lines if "Free, to compare" in line).split()[-1] == "no"
    assert "found nothing better" in sections_of(record)[0].summary()[0]


def test_a_stopped_run_without_time_gives_no_gain_on_the_bins_of_the_file(monkeypatch, capsys, tmp_path):
    monkeypatch.setitem(EFFORTS, "auto", replace(EFFORTS["auto"], stopped_s=0))  # as on a large farm
    stop = Event()
    stop.set()
    record = optimize(study().with_wake(model=old_turbopark()), evaluations=5, stop=stop).to_dict()
    assert "rough estimate" in record["engine"]["summary"]
    assert record["given_bins"] == {"aep_mwh": None, "initial_aep_mwh": None, "gain_percent": None}
    show_optimized(record, tmp_path, ())
    assert "own bins" not in capsys.readouterr().out


def test_saving_changes_no_result_and_spares_a_farm_json(tmp_path):
    result = windscout.optimize(study(), evaluations=20)
    before = result.to_dict()
    (tmp_path / "farm.json").write_text("mine")
    result.save(tmp_path)
    result.to_dict()["inputs"].clear()
    result.xy[:] = np.nan
    assert result.to_dict() == before
    assert (tmp_path / "farm.json").read_text() == "mine"
