import errno
import json
import os
from pathlib import Path

import pytest

from tests.kit import write_farm
from windscout.farm.errors import NoLegalLayoutError
from windscout.formats.run.outputs import RunFolder

QUICK = ("optimize", "farm.yaml", "--evaluations", "200", "--workers", "1")


@pytest.fixture(autouse=True)
def example(windscout):
    windscout("init")


def test_optimize_answers_with_its_result_file_and_evaluate_and_plot_read_the_run(windscout):
    done = windscout(*QUICK, "--seed", "3", "--json")
    assert done.code == 0
    assert done.json == json.loads(Path("out/farm/result.json").read_text())
    assert (done.json["legal"], done.json["seed"]) == (True, 3)
    again = windscout("evaluate", "farm.yaml", "--layout", "out/farm/layout.csv", "--json")
    assert again.json["aep_mwh"] == pytest.approx(done.json["aep_mwh"], rel=1e-6)
    drawn = windscout("plot", "out/farm", "--direction", "180", "--json")
    assert Path(drawn.json["figure"]).read_bytes().startswith(b"\x89PNG")


def test_the_closing_table_shows_the_result_and_where_it_is(windscout):
    done = windscout(*QUICK, "--out", "[bold]run")
    result = json.loads(Path("[bold]run/result.json").read_text())
    rows = {line.split()[0]: line for line in done.out.splitlines() if line.strip()}
    assert f"{result['initial_aep_mwh']:,.0f}" in rows["Initial"]
    assert f"{result['gain_percent']:+.2f}%" in rows["windscout"]
    assert f"{result['slsqp']['aep_mwh']:,.0f}" in rows["SLSQP"]
    assert str(Path("[bold]run/wakes.png")) in done.out
    assert "Searching" in done.err


def test_evaluate_names_turbines_that_break_a_rule_and_exits_0(windscout):
    Path("close.csv").write_text("name,x,y\n[/red],500,500\n:cat:2,500,600\n")
    done = windscout("evaluate", "farm.yaml", "--layout", "close.csv")
    assert done.code == 0
    assert "[/red] and :cat:2" in done.out
    assert "251.760 m" in done.out  # two rotors of nrel_5MW


def test_bad_input_names_its_file_and_line(windscout):
    lines = Path("farm.yaml").read_text(encoding="utf-8").splitlines()
    Path("farm.yaml").write_text("\n".join([*lines, "serach: {}"]), encoding="utf-8")
    done = windscout(*QUICK, "--json")
    assert done.code == 2
    assert (done.json["error"]["file"], done.json["error"]["line"]) == ("farm.yaml", len(lines) + 1)
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("failure", "code", "named"),
    [
        (NoLegalLayoutError(5, 8, "Use fewer."), 3, "5 of 8"),
        (MemoryError(), 1, "memory"),
        (OSError(errno.ENOSPC, "No space left on device"), 1, "No space"),
    ],
)
def test_a_failed_run_says_that_the_folder_is_old(windscout, monkeypatch, failure, code, named):
    def chatter_and_fail(*_, **__):
        print("from Python")
        os.write(1, b"from C")
        raise failure

    with RunFolder(Path("out/farm"), []) as earlier:
        earlier.publish({"layout.csv": "earlier"})
    monkeypatch.setattr("windscout.api.optimize.optimize_into", chatter_and_fail)
    done = windscout(*QUICK, "--json")
    assert done.code == code
    assert named in done.json["error"]["message"]
    assert "are old" in done.json["error"]["message"]
    assert "Traceback" not in done.err
    assert Path("out/farm/layout.csv").read_text() == "earlier"


@pytest.mark.parametrize("initial", [None, [[500, 500], [2000, 2000]]])
def test_more_turbines_than_the_start_has_are_not_passed_off_as_a_gain(windscout, tmp_path, initial):
    layout = {"turbines": {"min": 2, "max": 3}, "initial": initial}
    write_farm(tmp_path, wind={"direction_step": 30}, layout=layout)
    shown = windscout("optimize", "farm.yaml", "--evaluations", "500000", "--no-baseline").out
    assert "The initial layout has 2 × nrel_5MW, and windscout's 3 × nrel_5MW" in shown
    (row,) = (line for line in shown.splitlines() if line.startswith(" windscout "))
    assert ("+" in row) == (initial is not None)
    assert "own bins" not in shown
