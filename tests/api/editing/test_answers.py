"""The live map's figures, against `evaluate` on a farm that is read anew, and against FLORIS."""

import json
from contextlib import closing
from threading import Event, Thread

import numpy as np
import pytest
from pydantic import ValidationError

from tests.curtailed import floris_mwh, write_curtailed_farm
from tests.editing_kit import changed, editing, excluding, load_with, place_of, without
from tests.kit import D, farm, floris_aep_mwh, gauss_with_jimenez, write_farm
from tests.priced import LINKS, XY, write_priced_farm
from tests.rasters import box, centres, write_raster
from windscout.api.editing.answers import Answers
from windscout.api.editing.draft import Draft
from windscout.api.editing.priority import PatientStop, Priority
from windscout.api.evaluate import evaluate
from windscout.farm.errors import InputError

FLICKER = {"flicker": {"hours_per_year": 8, "minutes_per_day": 30, "latitude": 52}}
OF_HOUSE = ("noise_day_dba", "noise_night_dba", "flicker_hours", "flicker_minutes", "distance_m")


@pytest.fixture(scope="module")
def priced(tmp_path_factory):
    path = write_priced_farm(tmp_path_factory.mktemp("priced"), wind={"direction_step": 5})
    with editing(path) as (answers, draft):
        answers.warm_up(draft)
        yield path, answers, draft


def test_routed_figures_are_those_of_evaluate(priced):
    path, answers, draft = priced
    draft = changed(changed(without(draft, "T1"), "T3", x=2300.0, y=700.0), "New", x=2200.0, y=2100.0)
    answer, subject = answers.routed(draft, Event()), load_with(path, draft)
    record = evaluate(subject, None)
    assert answer["estimated"] == [] and answer["legal"] and record["legal"]
    assert answer["aep_mwh"] == pytest.approx(floris_aep_mwh(subject, subject.initial.xy_m), rel=1e-4)
    assert answer["cable_m"] == pytest.approx(record["cables"]["length_m"], abs=0.01)
    assert answer["lcoe_per_mwh"] == pytest.approx(record["economics"]["lcoe_per_mwh"], rel=1e-5)
    assert answer["npv"] == pytest.approx(record["economics"]["npv"], rel=1e-4)
    for ours, theirs in zip(answer["turbines"], record["layout"], strict=True):
        assert (ours["name"], ours["net_mwh"]) == (theirs["name"], pytest.approx(theirs["net_mwh"], rel=1e-4))
    assert answers.quick(draft) == answer  # it is remembered


def test_estimates_are_marked_and_follow_a_move(priced):
    _, answers, draft = priced
    before = answers.routed(draft, Event())
    moved = changed(draft, "T5", x=1250.0, y=900.0)  # just upwind of T2
    quick, exact = answers.quick(moved), answers.exact(moved)
    assert {"aep_mwh", "net_mwh", "cable_m", "lcoe_per_mwh"} <= set(quick["estimated"])
    assert "aep_mwh" not in exact["estimated"] and "cable_m" in exact["estimated"]
    change_mwh = exact["aep_mwh"] - before["aep_mwh"]
    assert change_mwh < -500 and quick["aep_mwh"] - before["aep_mwh"] == pytest.approx(change_mwh, rel=0.3)
    assert next(c["path"][0] for c in quick["cables"] if c["from"] == "T5") == [1250, 900]


def test_estimated_cables_join_every_turbine_after_any_edit(priced):
    _, answers, draft = priced
    answers.routed(draft, Event())
    draft = changed(changed(without(draft, "T2"), "T4", name="Mill"), "New", x=2400.0, y=2400.0)
    inwards = {cable["from"]: cable["to"] for cable in answers.quick(draft)["cables"]}
    assert set(inwards) == {"T1", "T3", "Mill", "T5", "New"} and set(inwards.values()) <= {*inwards, "S1"}


def test_a_stopped_routing_leaves_estimates(priced):
    _, answers, draft = priced
    stop, moved = Event(), changed(draft, "T1", x=411.0)
    stop.set()
    assert {"aep_mwh", "cable_m"} <= set(answers.routed(moved, stop)["estimated"])
    assert answers.quick(moved)["estimated"]


def test_long_work_pauses_while_an_answer_is_under_way():
    priority, stop = Priority(), Event()
    with priority.taken():
        work = Thread(target=PatientStop(stop, priority).is_set)
        work.start()
        work.join(0.05)
        assert work.is_alive()
    work.join()


def test_a_drawn_exclusion_binds_at_once_under_its_name(priced):
    _, answers, draft = priced
    refused = excluding(draft, "Meyer's field", box(430, 300, 700, 500), setback_m=100)
    (breach,) = answers.quick(refused)["breaches"]
    assert (breach["name"], breach["turbines"], breach["unit"]) == ("Meyer's field", ["T1"], "m")
    assert breach["missing"] == pytest.approx(70) and not answers.quick(refused)["legal"]
    assert place_of(answers.snap(refused, ["T1", "T2"]), "T1") == pytest.approx((330, 400), abs=0.1)
    assert len(answers.allowed(refused)["nrel_5MW"]) == len(answers.allowed(draft)["nrel_5MW"]) + 1


@pytest.mark.parametrize(("x", "y", "name"), [(*XY[1], "T2"), (9e5, -9e5, "Boundary"), (1300, 1300, "S1")])
def test_a_turbine_on_another_or_far_away_is_a_breach_and_no_failure(priced, x, y, name):
    _, answers, draft = priced
    draft = changed(draft, "T1", x=x, y=y)
    for answer in (answers.quick(draft), answers.exact(draft), answers.routed(draft, Event())):
        assert name in [breach["name"] for breach in answer["breaches"]] and not answer["legal"]
        json.dumps(answer, allow_nan=False)
    assert answers.heat(draft, "T3")["png"] and answers.quick(answers.snap(draft, ["T1"]))["legal"]


def test_an_empty_draft_has_the_keys_of_any_answer(priced):
    _, answers, draft = priced
    answer = answers.routed(Draft(turbines=()), Event())
    assert answer.keys() == answers.quick(draft).keys() and answer["net_mwh"] == 0


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"name": "T2"}, "name of another turbine"),
        ({"name": "S1"}, "name of a substation"),
        ({"name": "T\n1"}, "control character"),
        ({"turbine": "nrel_5"}, "Did you mean `nrel_5MW`"),
        ({"mode_night": "NM1"}, "which nrel_5MW lacks"),
        ({"x": 5e8}, "km from the site"),
    ],
)
def test_a_bad_turbine_is_refused(priced, fields, words):
    _, answers, draft = priced
    with pytest.raises(InputError, match=words):
        answers.apply(changed(draft, "T1", **fields))


def test_bad_outlines_and_numbers_are_refused(priced):
    _, answers, draft = priced
    with pytest.raises(InputError, match="crosses"):
        answers.apply(excluding(draft, "Bow", [(0, 0), (9, 9), (9, 0), (0, 9)]))
    with pytest.raises(InputError, match="no area"):
        answers.apply(excluding(draft, "Line", [(0, 0), (9, 9), (0, 0)]))
    for x in (float("nan"), "12", True):
        with pytest.raises(ValidationError):
            changed(draft, "T1", x=x)


def test_houses_and_limits_stay_exact_through_a_series_of_edits(tmp_path):
    path = write_curtailed_farm(tmp_path, noise={"night": 38}, limits=FLICKER)
    edits = [("T1", {"x": 1100.0, "y": 800.0}), ("T2", {"mode_night": "normal"}), ("T2", {"x": 100.0})]
    edits += [
        ("T3", {"x": 0.0, "y": 2300.0}),
        ("T1", {"x": 2600.0, "y": 0.0}),
        ("T4", {"x": 1900, "y": 1000}),
    ]
    rules = set()
    with editing(path) as (answers, draft):
        for name, fields in edits:
            draft = changed(draft, name, **fields)
            answer, record = answers.quick(draft), evaluate(load_with(path, draft), None)
            for ours, theirs in zip(answer["houses"], record["houses"], strict=True):
                assert [ours[key] for key in OF_HOUSE] == pytest.approx([theirs[key] for key in OF_HOUSE])
            items = record["violations"]["items"]
            assert [(b["rule"], b["name"]) for b in answer["breaches"]] == [
                (i["rule"], i["house"]) for i in items
            ]
            assert [b["missing"] for b in answer["breaches"]] == pytest.approx(
                [i["actual"] - i["limit"] for i in items]
            )
            rules |= {item["rule"] for item in items}
        worst = answer["houses"][answer["worst_houses"][0]]
        assert rules == {"noise", "flicker"} and worst["grade"] == "broken" and worst["margin"] < 0
        xy, modes = zip(*(((t.x, t.y), (t.mode_day, t.mode_night)) for t in draft.turbines), strict=True)
        expected_mwh = floris_mwh(answers.farm.wind.conditions, xy, modes).sum()
        assert answers.exact(draft)["aep_mwh"] == pytest.approx(expected_mwh, rel=1e-4)


def test_turbines_that_never_run_make_nothing(tmp_path):
    with editing(write_curtailed_farm(tmp_path, [("off", "off")] * 3, noise={"night": 38})) as (
        answers,
        draft,
    ):
        for answer in (answers.quick(draft), answers.exact(draft)):
            assert answer["net_mwh"] == 0 and answer["legal"] and json.dumps(answer, allow_nan=False)


def test_locks_are_kept_and_max_move_is_advice_that_a_snap_and_a_search_follow(tmp_path):
    layout = {"turbines": None, "initial": [[-50, 400], [1200, 400]], "locked": ["T1"], "max_move": 100}
    with editing(write_farm(tmp_path, layout=layout)) as (answers, draft):
        for edited in (
            without(draft, "T1"),
            changed(draft, "T1", x=0.0),
            changed(draft, "T1", mode_day="off"),
        ):
            with pytest.raises(InputError, match="T1 stands already"):
                answers.apply(edited)
        draft = changed(changed(draft, "T2", x=1500.0), "New", x=2000.0, y=2000.0)
        answer = answers.quick(draft)
        found = [(b["rule"], b["missing"], b["waived"], b["advisory"]) for b in answer["breaches"]]
        assert found == [("max_move", 200, True, True), ("boundary", 50, True, False)] and answer["legal"]
        assert place_of(answers.snap(draft, ["T1", "T2"]), "T2") == pytest.approx((1300, 400), abs=0.05)
        subject, start = answers.apply(draft, anchored=True)
        assert start.xy_m[1].tolist() == [1200, 400] and subject.placement.added == {"New"}


def test_a_given_network_is_kept_while_it_is_valid(tmp_path):
    with editing(write_priced_farm(tmp_path, links=LINKS)) as (answers, draft):
        nudged = changed(draft, "T1", x=300.0)
        answer = answers.quick(nudged)
        assert "cable_m" not in answer["estimated"] and answers.apply(nudged)[0].site.cabling.network
        assert [(c["from"], c["to"]) for c in answer["cables"]][:3] == [
            ("T1", "T2"),
            ("T2", "S1"),
            ("T3", "S1"),
        ]
        assert answers.apply(without(draft, "T2"))[0].site.cabling.network is None


def test_mixed_types_beside_neighbours_in_a_varying_wind(tmp_path):
    (tmp_path / "others.csv").write_text("name,x,y\nN1,1300,3200\n")
    speed = {"file": write_raster(tmp_path / "speed.tif", 7 + centres()[0] / 2000), "height": 90}
    path = write_farm(
        tmp_path,
        turbine_types={"big": "iea_10MW"},
        wind={"direction_step": 10, "mean_speed": speed},
        layout={"turbines": None, "initial": XY, "neighbors": [{"file": "others.csv", "turbine": "big"}]},
    )
    with editing(path) as (answers, draft):
        answers.exact(draft)
        draft = changed(draft, "T4", turbine="big", x=2300.0, y=1500.0)
        quick, exact, record = (
            answers.quick(draft),
            answers.exact(draft),
            evaluate(load_with(path, draft), None),
        )
        assert exact["aep_mwh"] == pytest.approx(record["aep_mwh"], rel=1e-4)
        assert quick["aep_mwh"] == pytest.approx(record["aep_mwh"], rel=0.01)
        assert [t["spacing"]["along_m"] for t in quick["turbines"]][2:4] == pytest.approx([2 * D, 2 * 198])


def test_a_model_that_is_not_compiled_is_an_estimate_until_floris_has_run():
    subject = farm(XY, model=gauss_with_jimenez()).with_wind(direction_step_deg=30)
    with closing(Answers(subject)) as answers:
        draft = Draft.of(subject, subject.initial)
        assert "aep_mwh" in answers.exact(draft)["estimated"]
        answer = answers.routed(draft, Event())
        assert not answer["estimated"] and np.isclose(answer["aep_mwh"], evaluate(subject, None)["aep_mwh"])


def test_beside_a_locked_breach_only_the_new_turbines_noise_is_missing(tmp_path):
    path = write_curtailed_farm(tmp_path, noise={"day": 36}, layout={"locked": ["T1", "T2"]})
    with editing(path) as (answers, draft):
        (breach,) = answers.quick(draft)["breaches"]
        (waived,) = answers.quick(without(draft, "T3"))["breaches"]
    alone = load_with(
        path, without(draft, "T1", "T2"), layout={"turbines": None, "initial": [[1000, 1700]], "locked": []}
    )
    assert breach["missing"] == pytest.approx(evaluate(alone, None)["houses"][0]["noise_day_dba"] - (36 - 10))
    assert waived["waived"] and not breach["waived"]


@pytest.mark.parametrize(
    ("gap_m", "words"),
    [
        (100.3, "100 m apart, where 252 m"),
        (251.5, "251.5 m apart, where 251.8 m"),
        (251.755, "251.755 m apart"),
    ],
)
def test_a_breach_has_no_more_decimals_than_it_needs(priced, gap_m, words):
    _, answers, draft = priced
    x, y = place_of(draft, "T1")
    breaches = answers.quick(changed(draft, "T2", x=x + gap_m, y=y))["breaches"]
    assert any(words in breach["words"] for breach in breaches)
