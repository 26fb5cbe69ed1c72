"""The flags of `optimize` that stand for keys of the farm file."""

import pytest

from tests.kit import write_farm
from windscout.cli.options import Objective
from windscout.farm.costs import OBJECTIVES

QUICK = ("--evaluations", "1", "--no-baseline", "--json")


@pytest.fixture
def farm(tmp_path, monkeypatch):
    """A farm file that is of no use without flags: it has no count, and its objective no prices."""
    monkeypatch.setattr("windscout.report.figures.png", lambda *_: b"")
    layout = {"turbines": None, "initial": None}
    return str(write_farm(tmp_path, objective="npv", layout=layout, wind={"direction_step": 30}))


def test_the_flags_are_part_of_the_run(windscout, farm):
    first = windscout("optimize", farm, "--turbines", "3-3", "--objective", "Energy", *QUICK).json
    assert first["turbines"] == 3
    assert "--turbines 3 --objective energy" in first["command"]
    assert "--turbines 3 --objective energy" in first["replay"]
    for flags in ((), ("--turbines", "3")):
        assert windscout("optimize", farm, "--resume", *flags, *QUICK).json["layout"] == first["layout"]
    other = windscout("optimize", farm, "--resume", "--turbines", "4", *QUICK)
    assert other.code == 2 and "is of a run with --turbines 3" in other.out
    assert windscout("plot", "out/farm").code == 0


@pytest.mark.parametrize("typed", ["0", "9-4", "8-", "many", "2.5"])
def test_a_bad_count_is_refused(windscout, farm, typed):
    outcome = windscout("optimize", farm, "--turbines", typed)
    assert outcome.code == 2 and "like 8-16" in outcome.err


def test_a_money_objective_without_prices_is_refused_before_anything_is_written(windscout, farm, tmp_path):
    outcome = windscout("optimize", farm, "--turbines", "3-5", "--objective", "lcoe")
    assert outcome.code == 2 and "the objective lcoe needs `costs.turbine`" in " ".join(outcome.err.split())
    assert not (tmp_path / "out").exists()


def test_the_flag_knows_every_objective():
    assert tuple(Objective) == OBJECTIVES
