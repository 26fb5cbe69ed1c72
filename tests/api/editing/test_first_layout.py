"""The layout with which the map opens, where the farm has no initial one."""

import windscout
from tests.editing_kit import load_with
from tests.kit import write_farm
from tests.workspaces import opened
from windscout.api.editing.draft import Draft
from windscout.api.evaluate import evaluate
from windscout.api.given_layouts import layout_of


def write_village(folder, day_dba):
    return write_farm(
        folder,
        turbine={"file": "nrel_5MW", "sound_power": 106},
        wind={"direction_step": 30},
        site={"houses": [[-150, 1333], [1333, -150], [1400, 1400]]},
        layout={"turbines": 6, "initial": None},
        limits={"noise": {"day": day_dba}},
    )


def test_a_generated_start_is_brought_into_the_limits_and_is_the_same_next_time(tmp_path):
    path = write_village(tmp_path, 39)
    assert not evaluate(windscout.load(path), None)["legal"]
    with opened(path, tmp_path / "out") as workspace:
        state = workspace.state()
    assert evaluate(load_with(path, Draft.model_validate(state["draft"])), None)["legal"]
    assert state["baseline"]["draft"] == state["draft"] and "to meet its limits" in state["notice"]
    with opened(path, tmp_path / "out") as workspace:
        assert workspace.state() == state


def test_limits_that_cannot_be_met_leave_the_start_as_it_is(tmp_path):
    path = write_village(tmp_path, 25)
    farm, start, _ = layout_of(windscout.load(path), None)
    with opened(path, tmp_path / "out") as workspace:
        assert Draft.model_validate(workspace.state()["draft"]) == Draft.of(farm, start)
