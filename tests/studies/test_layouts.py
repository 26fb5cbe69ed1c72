import json
from dataclasses import replace

import pytest

import windscout
from tests.kit import floris_aep_mwh, study
from windscout.farm.errors import InputError
from windscout.progress import silent
from windscout.search.methods import METHODS
from windscout.studies.layouts import study as layouts
from windscout.studies.layouts import variations
from windscout.studies.layouts.published import EIGHT, TWENTY_FOUR, Figures
from windscout.studies.layouts.runs import farm_of, run_row

GRID_MWH, FINE_GRID_MWH = 111_366.841, 111_915.895  # FLORIS 4.7, GCH
# A tenth of the work or less, and a gain that no method reaches.
SHORT = replace(
    EIGHT,
    is_varied=False,
    paper={
        "scout": Figures(20, 9, 9_000),
        "mf-scout": Figures(1, 9, 8_000),
        "slsqp": Figures(1, None, 1_500),
    },
)


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    return out, layouts.run(SHORT, out, 2, 1, silent)


@pytest.mark.parametrize("published", [EIGHT, TWENTY_FOUR])
def test_our_version_of_the_papers_count_gives_its_cost_for_scout(published):
    paper, row = published.paper["scout"], published.rows[0]
    assert paper.steps * row.cost_per_step == paper.cost


def test_our_version_of_the_papers_count_gives_its_cost_for_two_fidelities():
    assert 615 * EIGHT.rows[2].cost_per_step == pytest.approx(127_526, abs=1)
    assert 2350 * TWENTY_FOUR.rows[2].cost_per_step == pytest.approx(1_949_184, abs=1)


@pytest.mark.parametrize(
    ("name", "gain_percent", "cost"), [("scout", 8.26, 345_600), ("mf-scout", 8.02, 127_526 / 2)]
)
def test_tuned_rows_reach_the_papers_gain_within_its_cost(name, gain_percent, cost):
    run = run_row((EIGHT, next(row for row in EIGHT.rows if row.name == f"{name}-tuned"), 0))
    assert run.record["legal"]
    assert run.gain_percent >= gain_percent
    assert run.cost <= cost


def test_published_mf_scout_reaches_the_papers_gain_in_the_median_of_three_seeds():
    gains = [variations.gain_percent((EIGHT, EIGHT.rows[2], seed)) for seed in range(3)]
    assert sorted(gains)[1] >= 8.02


def test_each_variation_is_another_farm_file_that_can_be_read():
    rows = variations.rows(EIGHT).values()
    assert len({EIGHT.farm_file(row, 0) for row in rows}) == len(rows) > 1
    for row in rows:
        assert METHODS[row.method].read_options(farm_of(EIGHT, row, 0)).paper


def test_the_variations_table_counts_the_seeds_that_reach_the_papers_gain():
    table = variations.table({"wider": [9.0, 7.0, 8.02]}, 8.02)
    assert table.rows == (("wider", "8.02", "7.00 to 9.00", "2 of 3"),)


def test_both_gains_are_those_that_floris_gives_the_layout(short):
    row = short[1].record["methods"]["mf-scout"]
    coarse = replace(study(), wind=replace(study().wind, direction_step_deg=None))
    for farm, grid_mwh, key in (
        (coarse, GRID_MWH, "gain_percent"),
        (study(), FINE_GRID_MWH, "fine_gain_percent"),
    ):
        assert row[key] == pytest.approx(100 * (floris_aep_mwh(farm, row["layout"]) / grid_mwh - 1), abs=1e-3)


def test_after_a_miss_the_three_names_hold_the_tuned_rows_within_the_papers_cost(short):
    record = short[1].record
    assert "scout" in record["missed_as_published"]
    for method, paper in SHORT.paper.items():
        assert record["methods"][method] == record["rows"][f"{method}-tuned"]
        for kind in ("published", "tuned"):
            assert record["rows"][f"{method}-{kind}"]["ranges"]["cost"][1] <= paper.cost


def test_the_rows_at_half_the_cost_take_no_more_than_half_of_tuned_scouts(short):
    rows = short[1].record["rows"]
    for name in ("mf-scout-tuned", "scout-half"):
        assert rows[name]["ranges"]["cost"][1] <= rows["scout-tuned"]["ranges"]["cost"][0] / 2


def test_several_seeds_give_the_median_the_range_and_a_middle_run(short):
    row = short[1].record["rows"]["scout-tuned"]
    low, high = sorted(run["gain_percent"] for run in row["runs"])
    assert row["ranges"]["gain_percent"] == [low, high]
    assert row["gain_percent"] == low < high
    assert row["medians"]["gain_percent"] == pytest.approx((low + high) / 2)


@pytest.mark.parametrize("name", ["scout-published", "mf-scout-tuned", "slsqp-latin"])
def test_a_saved_farm_file_repeats_its_row(short, name):
    out, report = short
    row = report.record["rows"][name]
    _, _, file, _, evaluations, _ = row["command"].split()
    again = windscout.optimize(windscout.load(out / file), evaluations=int(evaluations), baseline=False)
    assert again.xy.tolist() == row["layout"]


def test_the_folder_holds_the_record_and_every_figure(short):
    out, report = short
    assert json.loads((out / "study.json").read_text())["rows"] == report.record["rows"]
    figures = [file for file in report.files if file.suffix == ".png"]
    assert {file.stem.split("-")[0] for file in figures} == {"rose", "layouts", "wakes", "power", "steps"}
    assert all(file.read_bytes().startswith(b"\x89PNG") for file in figures)


def test_a_farm_file_that_the_user_wrote_is_not_overwritten(tmp_path):
    (tmp_path / "scout-tuned.yaml").write_text("mine")
    with pytest.raises(InputError, match="would overwrite"):
        layouts.run(SHORT, tmp_path, 1, 1, silent)
    assert (tmp_path / "scout-tuned.yaml").read_text() == "mine"
