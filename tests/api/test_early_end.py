import json
from dataclasses import replace
from threading import Event

import pytest

import windscout
from tests import kit
from tests.api.test_resume import places, run
from windscout.api.resume import resume_settings
from windscout.api.settings import RunSettings
from windscout.cli.summaries import show_optimized
from windscout.formats.run.outputs import RunFolder
from windscout.search.population import stall

FEW = {"wind": {"direction_step": 30}, "layout": {"turbines": 3, "initial": [[0, 0], [0, 400], [0, 800]]}}


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(stall, "_FEWEST_TASKS", 12)
    return kit.write_farm(tmp_path, **FEW)


def with_default_time(farm, time_s):
    return replace(farm, search=replace(farm.search, time_s=time_s))


@pytest.mark.parametrize(
    ("gains_percent", "is_level"),
    [
        ({100: 6.0}, True),
        ({100: 6.0, 800: 6.004}, True),
        ({100: 6.0, 400: 6.01}, False),  # within the last two thirds
        ({100: 6.0, 400: 6.003, 600: 6.006}, False),  # small steps add up
        ({100: 0.3, 800: 0.304}, False),  # much, where there is little to gain
        ({}, True),
    ],
)
def test_a_search_that_still_gains_is_not_level(gains_percent, is_level):
    history = [
        {"evaluations": at, "best_gain_percent": gain} for at, gain in ({0: 0} | gains_percent).items()
    ]
    assert stall.is_level(history, 900) is is_level


def test_a_stalled_run_says_so_ends_where_it_would_without_a_break_and_can_go_on(path, capsys):
    stop = Event()

    def stop_at_first_gain(step):
        if step.gain_percent:
            stop.set()

    stopped = run(path, stop=stop, progress=stop_at_first_gain, baseline=False, workers=2)
    assert (stopped["interrupted"], stopped["ended"]) == (True, None)
    resumed = run(path, resume=True)
    unbroken = windscout.optimize(windscout.load(path), baseline=False, workers=1).to_dict()
    assert resumed["ended"] == unbroken["ended"] == "stalled"
    assert (places(resumed), resumed["replay"]) == (places(unbroken), unbroken["replay"])
    show_optimized(resumed, path.parent, [])
    assert "more time had stopped paying" in capsys.readouterr().out

    assert run(path, resume=True) == resumed
    (path.parent / "out" / "result.json").unlink()  # as after a crash during the check
    assert run(path, resume=True)["evaluations"] == resumed["evaluations"]
    longer = run(path, resume=True, time_s=resumed["seconds"] + 0.5)
    assert longer["ended"] is None and longer["seconds"] >= resumed["seconds"] + 0.5


@pytest.mark.parametrize("is_in_file", [True, False])
def test_a_given_time_is_spent_in_full(tmp_path, monkeypatch, is_in_file):
    monkeypatch.setattr(stall, "_FEWEST_TASKS", -99)  # so that a search that may end would do so at once
    farm = windscout.load(kit.write_farm(tmp_path, search={"time": 0.4 if is_in_file else None}, **FEW))
    record = windscout.optimize(farm, time=None if is_in_file else 0.4, baseline=False).to_dict()
    assert record["ended"] is None and record["seconds"] >= 0.4


def test_a_checkpoint_of_an_earlier_release_spends_its_time_in_full(path):
    stop = Event()
    stop.set()
    run(path, stop=stop)
    stored = json.loads((path.parent / "out" / "checkpoint.json").read_text())
    assert stored["settings"].pop("may_end_early")
    (path.parent / "checkpoint.json").write_text(json.dumps(stored))
    farm = windscout.load(path)
    settings = resume_settings(farm, RunFolder(path.parent, []), RunSettings())[0].complete(farm)
    assert (settings.time_s, settings.may_end_early) == (60, False)


def test_a_search_that_has_not_stalled_ends_at_the_limit_and_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(stall, "_FEWEST_TASKS", 10**9)
    farm = with_default_time(windscout.load(kit.write_farm(tmp_path, **FEW)), 0.3)
    record = windscout.optimize(farm, baseline=False).to_dict()
    assert record["ended"] == "time_limit"
    show_optimized(record, tmp_path, [])
    assert "more time may still pay" in " ".join(capsys.readouterr().out.split())


def test_a_search_does_not_give_up_while_a_constraint_is_broken(path, monkeypatch):
    monkeypatch.setattr(stall, "_FEWEST_TASKS", -99)
    verdicts = []

    def note_verdict(*arguments):
        verdicts.append(stall.has_stalled(*arguments))
        return verdicts[-1]

    monkeypatch.setattr("windscout.search.method_runs.has_stalled", note_verdict)
    farm = with_default_time(windscout.load(path), 0.4)
    with pytest.raises(windscout.NoLegalLayoutError):
        windscout.optimize(farm, baseline=False, constraints=[lambda xy: [-1.0]])
    assert verdicts and not any(verdicts)
