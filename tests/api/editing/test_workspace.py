"""The live map loses no edit."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest

from tests.curtailed import write_curtailed_farm, write_layout
from tests.kit import ROOT, write_farm
from tests.workspaces import PARCEL, edit, opened, places, revision, wait_for
from windscout.api.editing.conflict import ConflictError
from windscout.api.editing.draft import Draft
from windscout.farm.errors import InputError

XY = [[300, 300], [1300, 900], [2300, 300]]


def small_farm(folder, xy=XY, **layout):
    return write_farm(folder, wind={"direction_step": 30}, layout={"turbines": None, "initial": xy, **layout})


@pytest.fixture
def farm(tmp_path):
    return small_farm(tmp_path)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_undo_redo_and_the_baseline_survive_a_restart(farm, out):
    with opened(farm, out) as workspace:
        first = edit(workspace, "Move", T1={"x": 400.123456789012})
        workspace.set_baseline(first["revision"], None)
        second = edit(workspace, "Draw", [PARCEL])
        before = workspace.step(second["revision"], -1)
    with opened(farm, out) as workspace:
        assert workspace.state() == before
        assert (before["undo"], before["redo"], before["baseline"]["draft"]) == (
            "Move",
            "Draw",
            first["draft"],
        )
        assert workspace.step(revision(workspace), 1)["draft"] == second["draft"]
        workspace.step(revision(workspace), -1)
        assert places(workspace.step(revision(workspace), -1))["T1"] == (300, 300)
        with pytest.raises(InputError, match="nothing to undo"):
            workspace.step(revision(workspace), -1)
        assert edit(workspace, T2=None)["redo"] is None


def test_of_two_edits_on_one_revision_only_one_is_taken(farm, out):
    with opened(farm, out) as workspace, ThreadPoolExecutor(2) as pool:
        rows = workspace.state()["draft"]["turbines"]
        drafts = [Draft.model_validate({"turbines": [row], "exclusions": []}) for row in rows[:2]]
        results = [pool.submit(workspace.edit, 0, draft, "Delete") for draft in drafts]
        assert {type(result.exception()) for result in results} == {ConflictError, type(None)}
        assert revision(workspace) == 1


def test_an_edit_that_is_refused_or_cannot_be_written_does_not_count(farm, out):
    with opened(farm, out) as workspace:
        before = workspace.state()
        with pytest.raises(InputError):
            edit(workspace, T1={"turbine": "unknown"})
        with closing(sqlite3.connect(out / "workspace.sqlite")) as other:
            workspace._history._store._database.execute("PRAGMA busy_timeout = 0")
            other.execute("BEGIN EXCLUSIVE")
            with pytest.raises(OSError, match="cannot be written"):
                edit(workspace, T1={"x": 5})
        assert workspace.state() == before
        assert edit(workspace, T1={"x": 5})["revision"] == 1


def test_the_store_grows_in_step_with_the_edits(farm, out):
    with opened(farm, out) as workspace:
        for x in range(200):
            edit(workspace, T1={"x": x})
    assert (out / "workspace.sqlite").stat().st_size < 20_000 + 200 * 400


@pytest.mark.parametrize("damage", ["empty", "cut", "text", "bits"])
def test_a_damaged_store_is_refused_and_left_alone(farm, out, damage):
    with opened(farm, out) as workspace:
        edit(workspace, T1={"x": 5})
    file = out / "workspace.sqlite"
    whole = file.read_bytes()
    with closing(sqlite3.connect(file)) as database:
        (first,) = database.execute("SELECT value FROM records WHERE key = 'step/0'").fetchone()
    flipped = whole.replace(first, first[:-1] + bytes([first[-1] ^ 1]))
    file.write_bytes(
        data := {"empty": b"", "cut": whole[:5000], "text": b"notes" * 99, "bits": flipped}[damage]
    )
    with pytest.raises(InputError, match="is damaged"):
        opened(farm, out)
    assert file.read_bytes() == data


def test_a_folder_is_refused_if_in_use_of_another_farm_or_of_a_later_release(farm, out, tmp_path):
    with opened(farm, out), pytest.raises(InputError, match="another `windscout edit`"):
        opened(farm, out)
    with pytest.raises(InputError, match="another farm file"):
        opened(shutil.copy(farm, tmp_path / "other.yaml"), out)
    with closing(sqlite3.connect(out / "workspace.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="later release"):
        opened(farm, out)


def test_edits_outlive_a_change_of_the_farm_and_what_no_longer_fits_is_named(tmp_path, out):
    with opened(write_curtailed_farm(tmp_path), out) as workspace:
        edited = edit(workspace, T1={"x": 700}, T3={"x": 1200, "pinned": True})
    write_layout(tmp_path / "plain.csv", modes=[("normal", "normal")] * 3)
    with opened(small_farm(tmp_path, "plain.csv", locked=["T3"]), out) as workspace:
        state = workspace.state()
        assert places(state) == {"T1": (700, 500), "T2": (1000, 1100), "T3": (1000, 1700)}
        for words in ("farm.yaml", "no mode quiet, so the normal one is used for T1, T2", "has them: T3"):
            assert words in state["notice"]
        assert workspace.answers.quick(Draft.model_validate(state["draft"]))["net_mwh"] > 0
    with opened(write_curtailed_farm(tmp_path), out) as workspace:
        assert workspace.state()["draft"] == edited["draft"]


def test_a_map_without_edits_follows_the_farms_new_layout(tmp_path, out):
    with opened(small_farm(tmp_path), out):
        pass
    with opened(small_farm(tmp_path, XY[:2]), out) as workspace:
        state = workspace.state()
        assert len(places(state)) == 2 and state["baseline"]["draft"] == state["draft"]
        assert len(places(workspace.step(state["revision"], -1))) == 3


@pytest.mark.parametrize("turbines, count", [(4, 4), ({"min": 2, "max": 5}, 2), (500, 0)])
def test_a_farm_without_a_layout_starts_from_a_generated_one_or_else_empty(tmp_path, out, turbines, count):
    site = {"setback": 5000} if not count else {}
    farm = write_farm(
        tmp_path, wind={"direction_step": 30}, site=site, layout={"turbines": turbines, "initial": None}
    )
    with opened(farm, out) as workspace:
        assert len(places(workspace.state())) == count and workspace.state()["notice"]


def test_a_routing_is_stopped_by_a_newer_edit_but_not_the_baselines(farm, out, monkeypatch):
    stops, release = {}, Event()

    def routed(draft, stop):
        stops[draft.turbines[0].x] = stop
        release.wait()
        return {"estimated": ["cable_m"] if stop.is_set() else []}

    with opened(farm, out) as workspace, ThreadPoolExecutor(2) as pool:
        monkeypatch.setattr(workspace.answers, "routed", routed)
        state = edit(workspace, T1={"x": 5})
        drafts = map(Draft.model_validate, (state["baseline"]["draft"], state["draft"]))
        of_baseline, of_draft = (pool.submit(workspace.route, draft) for draft in drafts)
        wait_for(lambda: stops, lambda begun: len(begun) == 2)
        edit(workspace, T1={"x": 6})
        release.set()
        assert of_baseline.result() and of_draft.exception().facts == {"superseded": True}


def test_a_workspace_of_format_1_opens(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "workspace-1", tmp_path / "moved")
    with opened(folder / "farm.yaml", folder / "edit") as workspace:
        state = workspace.state()
        assert (state["undo"], state["redo"], state["baseline"]["label"]) == ("Draw", "Delete T3", "North")
        assert places(state) == {"T1": (300, 1500), "T2": (1300, 900), "T3": (2300, 300)}
        assert state["draft"]["exclusions"] == [PARCEL]
        (variant,) = state["variants"]
        assert (variant["name"], variant["edited"], variant["draft"]) == ("North", False, state["draft"])
        assert list(places(workspace.step(state["revision"], 1))) == ["T1", "T2"]
