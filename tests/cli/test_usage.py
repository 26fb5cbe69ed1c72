import subprocess
import sys
from pathlib import Path

import pytest

from tests.kit import FARMS
from windscout.cli.options import Method
from windscout.cli.progress import Lines
from windscout.farm.farm import METHODS
from windscout.formats.project.farm_file import read_farm
from windscout.progress import Progress


@pytest.mark.parametrize("arguments", [["--help"], ["optimize", "--help"], ["--version"]])
def test_help_loads_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "windscout", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "windscout" in done.stdout
    assert "typer" in loaded
    assert not loaded & {
        "torch",
        "floris",
        "numba",
        "numpy",
        "scipy",
        "pandas",
        "matplotlib",
        "shapely",
    }


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("", "command"),
        ("optimise farm.yaml", "optimise"),
        ("optimize", "FARM"),
        ("optimize farm.yaml --tmie 5", "--time"),
        ("optimize farm.yaml --time soon", "--time"),
        ("optimize farm.yaml --time 5s --evaluations 9", "one of them"),
        ("optimize farm.yaml --method best", "mf-scout"),
        ("optimize farm.yaml --workers 0", "--workers"),
        ("plot farm.yaml --speed nan", "--speed"),
        ("plot farm.yaml --direction inf", "--direction"),
    ],
)
def test_a_usage_error_is_exit_2_and_a_json_object(windscout, arguments, named):
    done = windscout(*arguments.split(), "--json")
    assert done.code == 2
    assert done.json == {
        "format": 1,
        "warnings": [],
        "error": done.json["error"] | {"file": None, "line": None},
    }
    assert named in done.json["error"]["message"]
    assert done.err.count("\n") == 1
    assert not list(Path().iterdir())


def test_the_flag_offers_the_methods_of_the_farm_file():
    assert tuple(Method) == METHODS


def test_init_writes_a_farm_that_stands_alone(windscout):
    done = windscout("init", "[red]my farm")
    farm = read_farm(Path("[red]my farm/farm.yaml"))
    assert done.code == 0
    assert "[red]my farm" in done.out
    assert farm.count == 8
    assert Path("[red]my farm/north.csv").resolve() in {source.resolve() for source in farm.origin.sources}


@pytest.mark.parametrize("name", ["farm.yaml", "north.csv"])
def test_init_overwrites_nothing(windscout, name):
    Path(name).write_text("mine")
    done = windscout("init", "--json")
    assert (done.code, done.json["error"]["file"]) == (2, name)
    assert [file.read_text() for file in Path().iterdir()] == ["mine"]


@pytest.mark.parametrize("name", ["onshore", "offshore"])
def test_init_writes_a_full_example_with_just_the_files_that_it_reads(windscout, name):
    done = windscout("init", "mine", "--example", name, "--json")
    farm, original = read_farm(Path("mine/farm.yaml")), read_farm(FARMS / f"{name}.yaml")
    written = {file.resolve() for file in Path("mine").iterdir()}
    assert {Path(file).resolve() for file in done.json["files"]} == written
    assert {source.resolve() for source in farm.origin.sources} >= written
    assert farm.origin.checksums[1:] == original.origin.checksums[1:]
    assert farm.site.cabling and farm.finance.costs and not farm.origin.warnings


def test_a_full_example_is_written_whole_or_not_at_all(windscout):
    Path("houses.csv").write_text("mine")
    done = windscout("init", "--example", "onshore", "--json")
    assert (done.code, done.json["error"]["file"]) == (2, "houses.csv")
    assert [file.read_text() for file in Path().iterdir()] == ["mine"]


def test_the_onshore_example_starts_within_its_limits(windscout):
    windscout("init", "--example", "onshore")
    assert windscout("check", "farm.yaml", "--json").json["initial"]["legal"]


def test_a_log_gets_a_line_for_each_phase_and_one_every_ten_seconds(capfd):
    show = Lines(clock=iter([0, 1, 5, 11, 12]).__next__)
    show(Progress(phase="Compiling", fraction=None, gain_percent=None))
    for fraction in (0.1, 0.2, 0.5, 0.6):
        show(Progress(phase="Searching", fraction=fraction, gain_percent=2 * fraction))
    assert capfd.readouterr() == (
        "",
        "Compiling\nSearching: 10%, best gain +0.20%\nSearching: 50%, best gain +1.00%\n",
    )
