"""What release 0.2 stores of limits, cables, money and variants must open in every later release."""

import hashlib
import json
import shutil

import pytest

import windscout
from tests.api.test_resume import run
from tests.kit import ROOT
from windscout.api.evaluate import evaluate
from windscout.api.plot import plot
from windscout.assessment.sections import sections_of
from windscout.cli.summaries import show_optimized
from windscout.formats.run.results import read_result


@pytest.fixture
def sample(tmp_path):
    shutil.copytree(ROOT / "tests" / "samples", tmp_path / "samples")
    return tmp_path / "samples" / "release-0.2"


def test_its_result_opens_whole(sample, capsys):
    record = read_result(sample)
    assert record == json.loads((sample / "result.json").read_text("utf-8"))
    sections = {
        each.key: each.model_dump(mode="json", exclude_unset=True, by_alias=True)
        for each in sections_of(record)
    }
    assert sections == {key: record[key] for key in ("energy", "robustness", "limits", "cables", "economics")}
    show_optimized(record, sample, ())
    assert "41.43" in capsys.readouterr().out
    again = evaluate(windscout.load(sample / "farm.yaml"), sample)
    assert again["legal"] and again["cables"]["links"] == record["cables"]["links"]
    assert again["economics"]["lcoe_per_mwh"] == pytest.approx(record["economics"]["lcoe_per_mwh"], rel=1e-5)
    assert plot(sample, None, None, None, sample / "plots")["figure"] == str(sample / "plots" / "plot.png")


@pytest.mark.parametrize("is_stale", [False, True])
def test_its_search_of_number_and_type_goes_on_from_the_stored_state(sample, is_stale):
    """A later release may compute another energy, and must then not trust the stored scores."""
    path = sample / "out" / "checkpoint.json"
    stored = json.loads(path.read_text())
    before = stored["search"]["portfolio"]
    if is_stale:
        smallest = min(before["variants"], key=lambda variant: variant["worth"])
        smallest["worth"], smallest["evolution"]["best"]["score"] = 1e9, -5.0
        before["variants"].sort(key=lambda variant: -variant["worth"])
        path.write_text(json.dumps(stored))
        ledger = {path.name: [hashlib.sha256(path.read_bytes()).hexdigest()]}
        path.with_name(".windscout.json").write_text(json.dumps(ledger))
    record = run(sample / "farm.yaml", resume=True, cross_check=False)
    after = json.loads(path.read_text())["search"]
    assert after["portfolio"]["spent"] == after["ours"]["evaluations"] > before["spent"] > 0
    assert (
        after["ours"]["history"][: len(stored["search"]["ours"]["history"])]
        == stored["search"]["ours"]["history"]
    )
    assert after["portfolio"]["variants"][0]["worth"] < 1
    assert record["legal"] and record["economics"]["lcoe_per_mwh"] < 41.5
