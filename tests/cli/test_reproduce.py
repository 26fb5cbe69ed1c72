from pathlib import Path

import pytest

from windscout.studies.layouts import study as layouts
from windscout.studies.report import Report, Table


@pytest.fixture
def echo(monkeypatch):
    """A study that reports what it was asked."""

    def study(out, seeds, workers, progress):
        table = Table("Gains", ("", "Gain"), (("[bold]row", "1.25"),))
        return Report({"seeds": seeds, "workers": workers}, (table,), ("A note.",), (out / "rose.png",))

    monkeypatch.setattr(layouts, "eight", study)


def test_flags_reach_the_study_and_its_record_is_the_json(windscout, echo):
    answer = windscout("reproduce", "8-turbines", "--seeds", "3", "--workers", "1", "--json").json
    assert (answer["study"], answer["seeds"], answer["workers"]) == ("8-turbines", 3, 1)
    assert answer["files"] == [str(Path("out", "8-turbines", "rose.png"))]


def test_tables_notes_and_figures_are_printed_as_they_are(windscout, echo):
    outcome = windscout("reproduce", "8-turbines", "--out", "here")
    assert outcome.code == 0
    assert all(words in outcome.out for words in ("Gains", "[bold]row", "1.25", "A note.", "rose.png"))


def test_an_unknown_study_is_refused_with_the_known_ones(windscout):
    outcome = windscout("reproduce", "eight", "--json")
    assert outcome.code == 2
    assert "8-turbines, 24-turbines, benchmarks" in outcome.json["error"]["message"]


def test_an_output_folder_that_is_a_file_is_refused_before_the_search(windscout):
    Path("taken").write_text("mine")
    outcome = windscout("reproduce", "8-turbines", "--out", "taken")
    assert (outcome.code, "Searching" in outcome.err) == (2, False)
