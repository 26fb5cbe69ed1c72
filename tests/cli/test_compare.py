import json
import shlex
from pathlib import Path

import pytest

from tests.kit import floris_aep_mwh, study

LAYOUTS = {
    "row": [(500, 500), (1200, 500)],
    "$x^": [(500, 500), (500, 1200)],
    "close": [(500, 500), (600, 500)],
}


@pytest.fixture(autouse=True)
def example(windscout):
    windscout("init")
    for name, xy in LAYOUTS.items():
        Path(f"{name}.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in xy))


def test_compare_gives_each_layout_the_energy_of_floris(windscout):
    done = windscout("compare", "farm.yaml", *(f"{name}.csv" for name in LAYOUTS), "--json").json
    expected_mwh = [floris_aep_mwh(study(), xy) for xy in LAYOUTS.values()]
    assert [row["aep_mwh"] for row in done["layouts"]] == pytest.approx(expected_mwh, rel=1e-5)
    assert done["layouts"][1]["gain_percent"] == pytest.approx(
        100 * (expected_mwh[1] / expected_mwh[0] - 1), abs=1e-3
    )
    assert [row["legal"] for row in done["layouts"]] == [True, True, False]
    assert Path(done["figure"]).read_bytes().startswith(b"\x89PNG")


def test_one_layout_is_set_against_the_farms_own(windscout):
    done = windscout("compare", "farm.yaml", "close.csv")
    assert all(words in done.out for words in ("Initial", "close.csv is not legal", "number of turbines"))


def test_the_command_in_a_result_repeats_it_and_evaluate_does_not_replace_it(windscout):
    windscout("optimize", "farm.yaml", "--time", "0.5", "--out", "a run")
    first = Path("a run/layout.csv").read_bytes()
    refused = windscout("evaluate", "farm.yaml", "--out", "a run")
    assert refused.code == 2 and "result of a search" in refused.err
    command = shlex.split(json.loads(Path("a run/result.json").read_text("utf-8"))["command"])
    assert windscout(*command[1:]).code == 0
    assert Path("out/farm/layout.csv").read_bytes() == first == Path("a run/layout.csv").read_bytes()
