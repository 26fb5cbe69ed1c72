"""No command loses what another run, or the user, has made."""

import errno
import json
import os
import shutil
from pathlib import Path

import floris
import numpy as np
import pytest
import yaml

from tests.kit import ROOT, write_farm
from windscout.api import optimize as optimizing
from windscout.assessment.checks.whole import do_without_floris
from windscout.report import figures

QUICK = ("--evaluations", "60", "--workers", "1", "--no-baseline")
FURTHER = {"history.csv", "floris.yaml", "frequencies.csv", "windio.yaml", "project.gpkg", "report.html"}
FIGURES = {"layout.png", "convergence.png", "wakes.png"}


@pytest.fixture(autouse=True)
def projects(windscout, tmp_path):
    for name, east_m in (("north", 1100), ("south", 1300)):
        (tmp_path / name).mkdir()
        write_farm(
            tmp_path / name, name=name, layout={"turbines": 2, "initial": [[1100, 900], [east_m, 400]]}
        )


@pytest.fixture
def undrawn(monkeypatch):
    """Spare the drawing, where only the files' names matter."""
    monkeypatch.setattr("windscout.api.save._draw", lambda *_: b"figure")
    monkeypatch.setattr("windscout.api.save.report_page", lambda *_: "page")
    monkeypatch.setattr("windscout.report.steering.steering_figure", lambda *_: None)
    for name in ("overview_figure", "layout_figure"):
        monkeypatch.setattr(figures, name, lambda *_: None)
    monkeypatch.setattr(figures, "png", lambda *_: os.urandom(8))
    monkeypatch.setattr("windscout.api.steerer._SLOWEST_FLORIS_S", 0)
    monkeypatch.setattr("windscout.api.steerer._VERDICT_S", 0.001)
    monkeypatch.setattr("windscout.api.steerer.Steerer.angles", lambda *_: (np.zeros(2), "none"))
    monkeypatch.setattr("windscout.assessment.verify._check", lambda job: do_without_floris(job, ""))


@pytest.fixture
def open_in_excel(monkeypatch):
    """Give a function that makes a file behave as Windows does while another program holds it."""
    held = set()

    def guard(real):
        def call(*paths, **options):
            for path in paths:
                if Path(path).absolute() in held:
                    raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return real(*paths, **options)

        return call

    for name in ("unlink", "replace"):
        monkeypatch.setattr(os, name, guard(getattr(os, name)))
    return lambda path: held.add(Path(path).absolute())


def contents(folder):
    files = (file for file in Path(folder).iterdir() if file.is_file())
    return {file.name: file.read_bytes() for file in files if not file.name.startswith(".")}


def as_released(folder):
    """Take from a folder all that release 0.2 did not write."""
    Path(folder, ".windscout-farm.json").unlink(missing_ok=True)
    ledger = Path(folder, ".windscout.json")
    ledger.write_text(json.dumps({k: v for k, v in json.loads(ledger.read_text()).items() if "/" not in k}))


@pytest.mark.parametrize("is_released", [False, True])
def test_farm_files_of_one_name_get_a_folder_each(windscout, undrawn, is_released):
    north = windscout("optimize", "north/farm.yaml", *QUICK, "--json").json
    if is_released:
        as_released("out/farm")
    before = contents("out/farm")
    south = windscout("optimize", "south/farm.yaml", *QUICK, "--json").json
    assert contents("out/farm") == before
    assert json.loads(Path("out/farm-south/result.json").read_text()) == south
    assert str(Path("out/farm-south")) in south["warnings"][-1] and not north["warnings"]
    assert windscout("optimize", "south/farm.yaml", "--resume", "--json").json == south
    assert windscout("optimize", "north/farm.yaml", "--resume", "--json").json == north
    write_farm("south", name="edited", layout={"turbines": 2, "initial": None})
    windscout("optimize", "south/farm.yaml", *QUICK)
    assert sorted(folder.name for folder in Path("out").iterdir()) == ["farm", "farm-south"]
    windscout("optimize", "south/farm.yaml", *QUICK, "--out", "out/farm")
    assert json.loads(Path("out/farm/result.json").read_text())["name"] == "edited"


@pytest.mark.parametrize(
    ("command", "figure"),
    [(["plot"], "plot.png"), (["compare", "two.csv"], "compare.png"), (["steer"], "steering/steering.png")],
)
def test_the_other_commands_keep_the_farms_apart_too(windscout, undrawn, command, figure):
    Path("two.csv").write_text("x,y\n500,500\n900,900\n")
    for project, folder in [("north", "farm"), ("south", "farm-south")] * 2:
        answer = windscout(command[0], f"{project}/farm.yaml", *command[1:], "--json").json
        assert Path(answer["figure"]) == Path("out", folder, figure)
        assert any("another farm file" in warning for warning in answer["warnings"]) == (project == "south")


@pytest.mark.parametrize("moves_along", [True, False])
def test_a_project_that_was_moved_keeps_its_folder(windscout, undrawn, monkeypatch, tmp_path, moves_along):
    monkeypatch.chdir(tmp_path / "north" if moves_along else tmp_path)
    first = windscout("optimize", str(tmp_path / "north/farm.yaml"), *QUICK, "--json").json
    monkeypatch.chdir(tmp_path)
    Path("north").rename("moved")
    monkeypatch.chdir(tmp_path / "moved" if moves_along else tmp_path)
    assert windscout("optimize", str(tmp_path / "moved/farm.yaml"), "--resume", "--json").json == first


def test_a_search_that_the_release_left_unfinished_is_recognised(windscout, undrawn, tmp_path):
    shutil.copytree(ROOT / "tests/samples/format-1", tmp_path, dirs_exist_ok=True)
    Path("out").rename("stopped")
    shutil.move("stopped", Path("out/farm").absolute())
    before = contents("out/farm")
    windscout("optimize", "south/farm.yaml", *QUICK)
    assert contents("out/farm") == before
    assert Path(windscout("plot", "farm.yaml", "--json").json["figure"]) == Path("out/farm/plot.png")


class Killed(BaseException):
    pass


def test_after_a_kill_resume_writes_what_is_missing(windscout, monkeypatch):
    def replace_and_die(source, target, replace=os.replace):
        replace(source, target)
        if Path(target).name == "result.json":
            raise Killed

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(os, "replace", replace_and_die)
        windscout("optimize", "north/farm.yaml", "--time", "0.3", "--workers", "1")
    before = contents("out/farm")
    assert set(before) == {"checkpoint.json", "layout.csv", "result.json"}
    done = windscout("optimize", "north/farm.yaml", "--resume", "--json")
    after = contents("out/farm")
    assert done.code == 0 and done.json == json.loads(before["result.json"])
    assert set(after) == set(before) | FURTHER | FIGURES and after.items() >= before.items()
    exported = windscout("evaluate", "out/farm/windio.yaml", "--json").json["layout"]
    assert [(row["x"], row["y"]) for row in exported] == [(row["x"], row["y"]) for row in done.json["layout"]]
    assert f"{done.json['aep_mwh']:,.0f}" in after["report.html"].decode()


def test_after_a_full_disk_resume_writes_the_files_of_an_unbroken_run(windscout, undrawn, monkeypatch):
    def fsync(_):
        if Path("out/farm/history.csv").exists():
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        failed = windscout("optimize", "north/farm.yaml", *QUICK)
    assert failed.code == 1 and "--resume" in failed.err
    Path("out/farm/layout.csv").unlink()
    assert windscout("optimize", "north/farm.yaml", *QUICK, "--resume").code == 0
    windscout("optimize", "north/farm.yaml", *QUICK, "--out", "unbroken")
    resumed, unbroken = contents("out/farm"), contents("unbroken")
    assert resumed.keys() == unbroken.keys()
    assert all(resumed[name] == unbroken[name] for name in FURTHER | {"layout.csv"})


@pytest.mark.parametrize("is_released", [False, True])
def test_no_figure_or_steering_replaces_a_file_of_the_user_or_another_command(
    windscout, undrawn, monkeypatch, is_released
):
    windscout("optimize", "north/farm.yaml", *QUICK, "--out", "run")
    if is_released:
        as_released("run")
    for _ in range(2):
        assert windscout("plot", "run", "--out", "run/west.png").code == 0
    Path("run/mine.png").write_text("mine")
    before = contents("run")
    monkeypatch.setattr("windscout.wakes.energy.Energy.fastest", lambda *_: pytest.fail("the work began"))
    for *command, name, whose in [
        ("plot", "mine.png", "not written by windscout"),
        ("plot", "layout.png", "another command"),
        ("compare", "run", "mine.png", "not written by windscout"),
        ("compare", "run", "west.png", "another command"),
        ("steer", "result.json", "another command"),
        ("steer", "west.png", "another command"),
        ("steer", "--table", "layout.csv", "another command"),
    ]:
        refused = windscout(command[0], "north/farm.yaml", *command[1:], "--out", f"run/{name}")
        assert refused.code == 2 and name in refused.err and whose in refused.err
    assert contents("run") == before


def test_a_figure_that_was_edited_is_refused_and_one_of_the_release_is_kept(windscout, undrawn):
    windscout("plot", "north/farm.yaml")
    Path("out/farm/plot.png").write_bytes(released := b"\x89PNG tEXtSoftware\0Matplotlib")
    assert "changed after" in windscout("plot", "north/farm.yaml").err
    Path("out/farm/.windscout-figures.json").unlink()
    assert windscout("plot", "north/farm.yaml").code == 0
    assert Path("out/farm/plot.kept-1.png").read_bytes() == released


def test_an_open_file_is_refused_before_the_search(windscout, undrawn, open_in_excel):
    windscout("optimize", "north/farm.yaml", *QUICK)
    before = contents("out/farm")
    open_in_excel("out/farm/layout.csv")
    for flags in (QUICK, ["--resume", "--evaluations", "99"]):
        refused = windscout("optimize", "north/farm.yaml", *flags)
        assert refused.code == 2 and "layout.csv" in refused.err and "Searching" not in refused.err
    assert windscout("optimize", "north/farm.yaml", "--resume").code == 0  # which replaces nothing
    assert contents("out/farm") == before


@pytest.mark.parametrize(
    ("command", "step"),
    [(["optimize", *QUICK], "optimize.compiled_start"), (["evaluate"], "evaluate.warm_up")],
)
def test_a_file_that_is_opened_later_sends_all_to_a_new_folder(
    windscout, undrawn, open_in_excel, monkeypatch, command, step
):
    command = [command[0], "north/farm.yaml", *command[1:], "--out", "run"]
    windscout(*command)
    before, real = contents("run"), getattr(optimizing, step.split(".")[1])
    monkeypatch.setattr(
        f"windscout.api.{step}", lambda *given: open_in_excel("run/layout.csv") or real(*given)
    )
    done = windscout(*command)
    assert done.code == 0 and contents("run") == before and contents("run/new-1").keys() == before.keys()
    assert str(Path("run/new-1/report.html")) in done.out and "could not be replaced" in done.out
    assert windscout("plot", "run/new-1").code == 0


@pytest.mark.parametrize(("command", "saved"), [("plot", "a.new-1.png"), ("steer", "new-1/a.png")])
def test_a_figure_that_is_opened_meanwhile_is_saved_under_another_name(
    windscout, undrawn, open_in_excel, monkeypatch, command, saved
):
    command = [command, "north/farm.yaml", "--out", "a.png", "--json"]
    windscout(*command)
    before = Path("a.png").read_bytes()
    monkeypatch.setattr(figures, "png", lambda *_: open_in_excel("a.png") or b"new")
    assert Path(windscout(*command).json["figure"]) == Path(saved)
    assert (Path("a.png").read_bytes(), Path(saved).read_bytes()) == (before, b"new")
    assert windscout(*command).code == 2


def test_floris_yaml_names_a_copy_of_the_turbines_surfaces(windscout, undrawn, tmp_path):
    library = Path(floris.__file__).parent / "turbine_library"
    keys = yaml.safe_load((library / "nrel_5MW.yaml").read_text()) | {
        "operation_model": "controller-dependent"
    }
    controller = keys["power_thrust_table"]["controller_dependent_turbine_parameters"]
    (tmp_path / "mine.npz").write_bytes(surfaces := (library / controller["cp_ct_data_file"]).read_bytes())
    controller["cp_ct_data_file"] = "mine.npz"
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(keys))
    (tmp_path / "west.csv").write_text("wind_direction,wind_speed,frequency\n270,8,1\n")
    wind, layout = {"file": "west.csv"}, {"turbines": 1, "initial": [[900, 900]]}
    path = write_farm(tmp_path, turbine="mine.yaml", wind=wind, layout=layout)
    assert windscout("evaluate", str(path), "--out", "out", "--json").code == 0
    (written,) = yaml.safe_load((tmp_path / "out/floris.yaml").read_text())["farm"]["turbine_type"]
    copy = Path(written["power_thrust_table"]["controller_dependent_turbine_parameters"]["cp_ct_data_file"])
    assert (copy, copy.read_bytes()) == (tmp_path / "out/surfaces-1.npz", surfaces)
