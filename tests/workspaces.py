"""A workspace of the live map, driven as its page would."""

import time

from windscout.api.editing.draft import Draft
from windscout.api.editing.opening import open_workspace

PARCEL = {"name": "=Miller's: #1", "points": [[100, 100], [600, 100], [600, 700.5]], "setback_m": 25.5}


def opened(farm_or_run, out):
    return open_workspace(farm_or_run, out, None)[0]


def edit(workspace, label="Edit", exclusions=None, added=(), **changes):
    """Change turbines by name, as in T1={"x": 5}. None deletes one."""
    state = workspace.state()
    rows = [row for row in state["draft"]["turbines"] if changes.get(row["name"], {}) is not None]
    draft = {
        "turbines": [row | changes.get(row["name"], {}) for row in rows] + [rows[0] | row for row in added],
        "exclusions": state["draft"]["exclusions"] if exclusions is None else exclusions,
    }
    return workspace.edit(state["revision"], Draft.model_validate(draft), label)


def revision(workspace):
    return workspace.state()["revision"]


def places(state):
    return {row["name"]: (row["x"], row["y"]) for row in state["draft"]["turbines"]}


def wait_for(read_state, is_ready):
    for _ in range(6000):
        if is_ready(state := read_state()):
            return state
        time.sleep(0.02)
    raise AssertionError(f"The workspace stayed at {state}")
