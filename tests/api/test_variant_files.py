"""A result whose best layout and variants differ from the farm's in number, types and names."""

import csv
import json
import re
from dataclasses import replace

import pytest

import windscout
from tests import kit
from tests.priced import LINKS, XY, write_priced_farm
from windscout.api.evaluate import evaluate, evaluate_layout
from windscout.api.given_layouts import network_of
from windscout.api.save import save, unwritten_names
from windscout.cli.summaries import show_optimized
from windscout.farm.errors import InputError
from windscout.farm.layout import Layout
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.run_layouts import read_cables_beside
from windscout.progress import silent

TYPES = {"../Big one": "iea_10MW", "big/one": "iea_10MW"}  # which a file's name cannot tell apart


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("variants")
    layout = {"initial": XY[:3], "turbines": {"min": 3, "max": 5}}
    farm = windscout.load(write_priced_farm(folder, layout=layout, turbine_types=TYPES))
    fixed = farm.with_placement(sizing=None)
    plain = kit.optimize(fixed, evaluations=100, baseline=False, workers=1, cross_check=False)._run
    given = windscout.load(write_priced_farm(folder, links=LINKS))
    write_priced_farm(folder, layout=layout, turbine_types=TYPES)
    evaluations = []
    for turbine, count in ((farm.catalogue.main, 5), *((each, 4) for each in farm.catalogue.named.values())):
        placed = Layout(given.names[:count], (turbine,) * count, XY[:count])
        network = network_of(given, placed, None)[0]  # for five, one that the router would not lay
        network = network and replace(network, is_given=False)
        evaluations.append(
            evaluate_layout(farm.with_bins_for(placed), placed, [], "auto", 1, silent, network=network)
        )
    best = evaluations[1]
    variants = tuple(each.best for each in evaluations)
    return replace(
        plain, farm=farm, best=best.best, screening=best.screening, sections=best.sections, variants=variants
    )


def save_into(path, result, inputs=(), is_wanted=lambda name: False):
    with RunFolder(path, inputs, unwritten=unwritten_names(result.farm)) as folder:
        return save(result, folder, is_wanted), folder.saved


def test_each_variants_file_evaluates_to_its_row(run, tmp_path):
    record, _ = save_into(tmp_path, run)
    names = ["variants/5-nrel_5mw.csv", "variants/4-big_one.csv", "variants/4-big_one-2.csv"]
    assert [row["file"] for row in record["variants"]] == names
    assert [row["capacity_mw"] for row in record["variants"]] == [25, 40, 40]
    for row in record["variants"]:
        again = evaluate(run.farm, tmp_path / row["file"])
        assert {each["turbine"] for each in again["layout"]} == {row["turbine"]}
        assert (again["energy"]["net_mwh"], again["economics"]["npv"]) == pytest.approx(
            (row["net_mwh"], row["npv"])
        )


@pytest.mark.parametrize(("separator", "encoding"), [(";", "cp1252"), (";", "utf-8-sig"), ("\t", "utf-16")])
def test_a_variant_keeps_its_cables_after_a_spreadsheet_saved_both_files(run, tmp_path, separator, encoding):
    row = save_into(tmp_path, run)[0]["variants"][0]  # whose cables the router would not lay
    for path in (tmp_path / "variants").glob("5-*"):
        rows = list(csv.reader(path.read_text("utf-8").splitlines()))
        with path.open("w", encoding=encoding, newline="") as file:
            for cells in [*rows, [""] * len(rows[0])]:
                cells = [re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell) for cell in cells]
                csv.writer(file, delimiter=separator).writerow(cells)
    again = evaluate(run.farm, tmp_path / row["file"])
    assert again["economics"]["npv"] == pytest.approx(row["npv"])
    assert not [warning for warning in again["warnings"] if "cables" in warning]


@pytest.mark.parametrize(
    "text", ["", "from,to,cable\nT1,S1,=thick\n", "from,to,cable,wkt\nT1,S1,a,POINT (0 0)\n"]
)
def test_a_variants_cables_that_cannot_be_read_are_said(run, tmp_path, text):
    (tmp_path / "5.cables.csv").write_text(text)
    cables, [note] = read_cables_beside(tmp_path / "5.csv", run.farm)
    assert not cables and "5.cables.csv is not as windscout wrote it" in note


def test_every_file_is_written_and_the_terminal_names_the_change(run, tmp_path, capsys):
    record, saved = save_into(tmp_path, run, is_wanted=lambda name: True)
    assert {"variants.csv", "variants.png", "costs.png", "cables.csv", "report.html"} <= set(saved)
    assert json.loads((tmp_path / "result.json").read_text("utf-8"))["initial"]["names"] == ["T1", "T2", "T3"]
    show_optimized(record | {"objective": "lcoe"}, tmp_path, saved)
    change = 100 * (run.best.lcoe_per_mwh / run.initial.lcoe_per_mwh - 1)
    shown = capsys.readouterr().out.splitlines()
    assert shown[1].startswith(f"Change:    LCOE {change:+.2f}%") and "turbines from 3 to 4" in shown[1]
    show_optimized(record | {"initial": record["initial"] | {"source": "generated"}}, tmp_path, saved)
    assert capsys.readouterr().out.splitlines()[1] == "Capacity:  40.0 MW"


def test_an_earlier_runs_variants_go_and_the_users_files_stay(run, tmp_path):
    save_into(tmp_path, run)
    for name in ("5-nrel_5mw.csv", "mine.csv"):
        (tmp_path / "variants" / name).write_text("the user's")
    save_into(tmp_path, replace(run, variants=run.variants[:1]))
    left = {file.name: file.read_text() == "the user's" for file in (tmp_path / "variants").iterdir()}
    assert left == {
        "5-nrel_5mw.csv": False,
        "5-nrel_5mw.cables.csv": False,
        "5-nrel_5mw.kept-1.csv": True,
        "mine.csv": True,
    }


def test_a_run_without_variants_leaves_no_folder_of_them(run, tmp_path):
    save_into(tmp_path, run)
    save_into(tmp_path, replace(run, farm=run.farm.with_placement(sizing=None), variants=()))
    assert not list(tmp_path.glob("variants*"))


def test_a_variant_that_is_an_input_is_not_replaced(run, tmp_path):
    save_into(tmp_path, run)
    with pytest.raises(InputError, match="is an input of this farm"):
        save_into(tmp_path, run, inputs=[tmp_path / "variants/4-big_one.csv"])
