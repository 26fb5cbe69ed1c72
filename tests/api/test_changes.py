"""`load` with changes or a mapping, `evaluate`, and a farm's repr."""

import numpy as np
import pytest
import yaml
from matplotlib.figure import Figure

import windscout
from tests import kit

EIGHT = kit.FARMS / "eight.yaml"
COARSE = {"wind": {"direction_step": 10}}


def test_changes_merge_mappings_replace_lists_and_remove_none(tmp_path):
    changes = {
        "site": {"boundary": np.array([[0, 0], [900, 0], [0, 900]])},
        "wind": {"shear": np.float32(0.25)},
    }
    changes["layout"] = {"turbines": 2, "initial": None}
    farm = windscout.load(EIGHT, changes=changes)
    assert (farm.count, farm.initial, farm.wind.shear, farm.name) == (2, None, 0.25, "Eight turbines")
    assert farm.site.outline.shape.area == 900 * 900 / 2
    assert farm.site.spacing.radii_m(farm.turbines[0])[0] == pytest.approx(2 * kit.D)


def test_a_mapping_is_read_like_its_file(monkeypatch):
    monkeypatch.chdir(kit.FARMS)
    farm, xy = windscout.load(yaml.safe_load(EIGHT.read_text("utf-8"))), kit.study().initial.xy_m
    assert windscout.aep(farm, xy) == windscout.aep(kit.study(), xy)
    assert len(repr(farm)) < 300 and "8 × nrel_5MW" in repr(farm)


@pytest.mark.parametrize(
    ("source", "changes", "words"),
    [
        (EIGHT, {"site": {"spaceing": 3}}, "spaceing"),
        (EIGHT, {"wind": {"shear": "steep"}}, "wind.shear"),
        (EIGHT, {"wind": None}, "`wind` is missing"),
        (EIGHT, ["site"], "changes is a list"),
        ({"turbine": "nrel_5MW"}, None, "^`wind` is missing"),
    ],
)
def test_an_error_names_the_key(source, changes, words):
    with pytest.raises(windscout.InputError, match=words):
        windscout.load(source, changes=changes)


def test_evaluate_takes_any_number_of_turbines(tmp_path, monkeypatch):
    farm, xy = windscout.load(EIGHT, changes=COARSE), [[100, 100], [100, 900], [100, 1000]]
    mine = windscout.evaluate(farm, xy)
    assert mine.aep_mwh == pytest.approx(kit.floris_aep_mwh(farm, xy), rel=1e-4)
    assert not mine.legal and windscout.evaluate(farm, xy[:1]).legal
    assert mine.to_dataframe()[["x", "y"]].to_numpy().tolist() == xy
    monkeypatch.setattr("windscout.report.figures.wakes_figure", lambda *_: Figure())
    mine.save(tmp_path)
    assert (tmp_path / "report.html").exists()
    with pytest.raises(windscout.InputError, match="shape"):
        windscout.evaluate(farm, [1, 2])


def test_evaluate_takes_a_result_and_a_changed_farm_names_no_command():
    changes = COARSE | {"layout": {"turbines": 3, "initial": None}}
    result = windscout.optimize(windscout.load(EIGHT, changes=changes), evaluations=50)
    again = windscout.evaluate(windscout.load(EIGHT, changes=COARSE), result)
    assert again.aep_mwh == pytest.approx(result.aep_mwh, rel=1e-5) and not again.to_dict()["warnings"]
    assert result.to_dict()["command"] is None and result.objective_mwh == result.aep_mwh
