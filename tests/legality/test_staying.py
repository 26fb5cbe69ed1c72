"""Locked and pinned turbines, `max_move`, names, and sites that are nearly full."""

import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
import yaml

import windscout
from tests.kit import farm, layout, write_farm
from windscout.api.check import checkup
from windscout.api.evaluate import evaluate
from windscout.cli.check_summary import show_checked
from windscout.cli.summaries import show_evaluated, show_optimized
from windscout.farm.lengths import Length
from windscout.legality.check import check
from windscout.legality.naming import match_places
from windscout.legality.start import legal_start


@pytest.fixture
def poland(shared, tmp_path):
    def load(name, **layout):
        folder = shared / "inputs" / "faults" / "poland"
        text = (folder / f"{name}.yaml").read_text("utf-8")
        text = re.sub(r"[\w./-]+\.(csv|shp|wrg)", lambda file: f'"{(folder / file[0]).as_posix()}"', text)
        keys = yaml.safe_load(text)
        (tmp_path / "farm.yaml").write_text(yaml.safe_dump(keys | {"layout": keys["layout"] | layout}))
        return windscout.load(tmp_path / "farm.yaml")

    return load


def test_nineteen_turbines_find_room_on_a_ragged_site(poland):
    subject = poland("nineteen")
    start = legal_start(subject)
    assert len(start) == 19 and check(subject, start).legal


def test_a_turbine_that_max_move_holds_back_is_named_and_the_advice_works(poland):
    warning = checkup(poland("max-move"))["warnings"][-1]
    assert re.search(r"T03 must move 20\d\.\d m to a legal place, but may move only 100 m", warning)
    assert "fewer" not in warning
    assert checkup(poland("max-move", max_move=int(re.search(r"to (\d+)\.$", warning)[1])))["fitted"] == 12


def test_a_locked_turbine_near_a_house_is_waived_and_a_pinned_one_is_not_legal(poland, capsys):
    record = evaluate(poland("locked"), None)
    (waived,) = record["violations"]["waived"]
    assert record["legal"] and not record["violations"]["items"]
    assert (waived["turbines"], waived["source"], int(waived["actual_m"])) == (["T04"], "Houses", 632)
    show_evaluated(record)
    show_checked(checkup(poland("locked")))
    assert re.findall(r"(yes|legal), (?:with )?1 waived", capsys.readouterr().out) == ["yes", "legal"]
    pinned = poland("locked", locked=None, pinned=["T04"])
    record = evaluate(pinned, None)
    assert not record["legal"] and record["violations"] | {"boundary_m": 0} == {
        "spacing_m": 0,
        "boundary_m": 0,
        "items": [waived],
        "waived": [],
    }
    with pytest.raises(windscout.NoLegalLayoutError, match=r"Take T04 out of layout\.pinned"):
        windscout.optimize(pinned, evaluations=5)
    free = poland("locked", locked=None)
    assert check(free, legal_start(free)).legal


def test_a_waiver_stands_beside_the_verdict_of_a_run(tmp_path, capsys):
    result = windscout.optimize(farm([(-50, 0), (900, 0)], locked=frozenset({"T1"})), evaluations=20)
    result.save(tmp_path)
    show_optimized(result.to_dict(), tmp_path, ())
    assert "yes, 1 waived" in capsys.readouterr().out and "yes, 1 waived" in result._repr_html_()
    assert "Legal, 1 waived" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("pattern", ["free", "rows"])
def test_a_pinned_turbine_stays_while_the_others_move(tmp_path, pattern):
    subject = windscout.load(write_farm(tmp_path, layout={"pinned": "T5", "pattern": pattern}))
    result = windscout.optimize(subject, evaluations=600, baseline=False)
    assert result.xy[4].tolist() == [1333, 1333] and result.gain_percent > 1
    moved = check(subject, subject.initial.at(subject.initial.xy_m + 1)).violations
    assert [(each.rule, each.turbines) for each in moved] == [("pinned", ("T5",))]


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ({"pinned": ["T9"]}, "not in the initial layout"),
        ({"pinned": ["T1"], "locked": ["T1"]}, "both locked and pinned"),
        ({"pinned": ["T1"], "initial": None}, "needs an initial layout"),
    ],
)
def test_a_pin_that_cannot_be_meant_is_refused(tmp_path, layout, words):
    with pytest.raises(windscout.InputError, match=words):
        windscout.load(write_farm(tmp_path, layout=layout))


def test_max_move_and_locks_hold_whatever_a_file_calls_its_turbines(shared):
    folder = shared / "inputs" / "faults" / "tables"
    record = evaluate(windscout.load(folder / "max-move.yaml"), folder / "moved.csv")
    assert [(item["rule"], item["actual_m"]) for item in record["violations"]["items"]] == [
        ("max_move", 1400)
    ] * 2
    subject = farm([(-50, 0), (600, 0), (900, 0)], locked=frozenset({"T1"}), max_move=Length(320))
    # The nearest pairs would leave T2 without a place within reach.
    renamed = replace(layout([(1200, 0), (880, 0), (-50, 0)]), names=("a", "b", "c"))
    verdict = check(subject, renamed)
    assert verdict.legal and [each.turbines for each in verdict.waived] == [("c",)]


def test_names_do_not_shift_along_a_chain():
    row_m = np.column_stack([500.0 * np.arange(6), np.zeros(6)])
    assert match_places(row_m[:5], row_m[1:] + 0.5)[1].tolist() == [4, 0, 1, 2, 3]


def test_a_refusal_names_a_number_that_then_fits():
    site = shapely.Polygon([(0, 0), (1100, 80), (700, 500), (900, 1000), (100, 700)])
    with pytest.raises(windscout.NoLegalLayoutError, match=r"found room for \d+ of 40") as caught:
        legal_start(farm(count=40, boundary=site))
    fewer = farm(count=caught.value.fitted, boundary=site)
    assert check(fewer, legal_start(fewer)).legal
