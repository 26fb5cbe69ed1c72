"""Searches from the live map."""

import numpy as np
import pytest
import shapely

from tests.curtailed import write_curtailed_farm
from tests.kit import write_farm
from tests.priced import write_priced_farm
from tests.workspaces import edit, opened, places, revision, wait_for
from windscout.api.editing.conflict import ConflictError
from windscout.api.editing.draft import Draft
from windscout.farm.errors import InputError

COLUMN = [[1300, 300], [1300, 900], [1300, 1500], [1300, 2100]]  # along the wind
WEST = {"name": "West", "points": [[0, 0], [1200, 0], [1200, 2666], [0, 2666]], "setback_m": 50}


def in_a_column(folder, **layout):
    farm = write_farm(
        folder, wind={"direction_step": 10}, layout={"turbines": 4, "initial": COLUMN, **layout}
    )
    return opened(farm, folder / "out")


def optimize(workspace, names=None):
    assert workspace.optimize(revision(workspace), names, 0.3)["search"]
    return wait_for(workspace.state, lambda state: state["search"] is None)


def answer(workspace, state):
    return workspace.route(Draft.model_validate(state["draft"]))


def test_pins_locks_exclusions_and_the_count_hold_and_the_result_is_one_step(tmp_path):
    with in_a_column(tmp_path, locked=["T1"], turbines={"min": 2, "max": 9}, round_to=1) as workspace:
        before = edit(workspace, exclusions=[WEST], T2={"pinned": True}, T3={"mode_night": "off"})
        after = optimize(workspace)
        xy = np.array(list(places(after).values()))
        assert xy[:2].tolist() == COLUMN[:2] and len(xy) == 4 and (xy == xy.round()).all()
        assert shapely.distance(shapely.Polygon(WEST["points"]), shapely.points(xy)).min() > 49.999
        assert [row["pinned"] for row in after["draft"]["turbines"]] == [False, True, False, False]
        assert after["draft"]["turbines"][2]["mode_night"] == "off"
        assert answer(workspace, after)["net_mwh"] > 1.01 * answer(workspace, before)["net_mwh"]
        assert workspace.step(after["revision"], -1)["draft"] == before["draft"]


def test_the_selected_are_improved_though_the_others_break_rules(tmp_path):
    with in_a_column(tmp_path) as workspace:
        before = edit(workspace, T1={"y": 800}, T4={"y": 2900, "pinned": True})
        after = optimize(workspace, ["T3"])
        rows = zip(before["draft"]["turbines"], after["draft"]["turbines"], strict=True)
        assert [old["name"] for old, new in rows if old != new] == ["T3"]
        assert answer(workspace, after)["net_mwh"] > answer(workspace, before)["net_mwh"]
        assert all("T3" not in breach["turbines"] for breach in answer(workspace, after)["breaches"])


def test_the_selected_are_improved_where_the_others_leave_no_way_to_meet_a_limit(tmp_path):
    farm = write_curtailed_farm(tmp_path, [("normal", "normal")] * 3, noise={"day": 12})
    with opened(farm, tmp_path / "out") as workspace:
        before, after = workspace.state(), optimize(workspace, ["T2"])
        assert after["draft"]["turbines"][::2] == before["draft"]["turbines"][::2]
        mill_dba = [answer(workspace, state)["houses"][0]["noise_day_dba"] for state in (before, after)]
        assert mill_dba[1] < mill_dba[0] - 1, after["notice"]


def test_a_broken_noise_limit_is_met(tmp_path):
    farm = write_curtailed_farm(tmp_path, [("normal", "normal")] * 3, noise={"night": 35})
    with opened(farm, tmp_path / "out") as workspace:
        assert not answer(workspace, workspace.state())["legal"]
        assert answer(workspace, optimize(workspace))["legal"]


def test_max_move_counts_from_the_users_layout_however_often_it_searches(tmp_path):
    with in_a_column(tmp_path, max_move=100) as workspace:
        edit(workspace, T1={"x": 1390})
        optimize(workspace)
        moved_m = np.linalg.norm(np.array(list(places(optimize(workspace)).values())) - COLUMN, axis=1)
        assert 50 < moved_m.max() < 100.002


def test_the_farms_objective_is_the_one_that_improves(tmp_path):
    costs = {"turbine": 6e6, "roads": {"cost_per_m": 5000, "entry": [0, 0]}}
    with opened(write_priced_farm(tmp_path, objective="lcoe", costs=costs), tmp_path / "out") as workspace:
        before, after = answer(workspace, workspace.state()), answer(workspace, optimize(workspace))
        assert after["legal"] and after["lcoe_per_mwh"] < 0.9 * before["lcoe_per_mwh"]


def test_a_layout_without_wakes_is_left_as_it_is(tmp_path):
    layout = {"turbines": 2, "initial": [[0, 0], [20_000, 0]]}
    site = {"boundary": [[0, 0], [21_000, 0], [21_000, 900], [0, 900]]}
    with opened(write_farm(tmp_path, site=site, layout=layout), tmp_path / "out") as workspace:
        after = optimize(workspace)
        assert (after["notice"], after["undo"]) == ("The search found no better layout.", None)


def test_a_search_of_all_follows_the_pattern_and_one_of_some_need_not(tmp_path):
    with in_a_column(tmp_path, pattern={"kind": "grid", "turbine_spacing": 700}) as workspace:
        assert "pattern" not in optimize(workspace, ["T2"])["notice"]
        after = optimize(workspace)
        assert "pattern" in after["notice"] and answer(workspace, after)["legal"]


def test_no_legal_layout_is_a_notice_and_no_step(tmp_path):
    with in_a_column(tmp_path) as workspace:
        before = edit(workspace, exclusions=[WEST | {"setback_m": 3000}])
        after = optimize(workspace)
        assert after["notice"].startswith("No legal layout") and after["revision"] == before["revision"]
        edit(workspace, T1={"pinned": True})
        for names, words in ((["T1"], "pinned or locked"), ([], "pinned or locked"), (["T9"], "no turbine")):
            with pytest.raises(InputError, match=words):
                optimize(workspace, names)


@pytest.mark.parametrize("is_closed", [False, True], ids=["stop", "close"])
def test_a_search_refuses_edits_and_its_stop_keeps_the_best_so_far(tmp_path, is_closed):
    with in_a_column(tmp_path) as workspace:
        before = workspace.optimize(0, None, 3600)
        wait_for(workspace.state, lambda state: (state["search"]["gain_percent"] or 0) > 1)
        with pytest.raises(ConflictError, match="search is running"):
            edit(workspace, T1={"x": 5})
        if not is_closed:
            workspace.stop()
            wait_for(workspace.state, lambda state: state["search"] is None)
    with in_a_column(tmp_path) as workspace:
        after = workspace.state()
        assert after["undo"] == "Optimize 4 turbines"
        assert answer(workspace, after)["net_mwh"] > 1.01 * answer(workspace, before)["net_mwh"]
