"""The modes of a run are in its files, and come back from them."""

import csv
import json
from dataclasses import replace

import floris
import pandas as pd
import pytest

import windscout
from tests.curtailed import MODES, NIGHT_SHARE, ROW, write_curtailed_farm
from tests.kit import is_no_drawing, study, turbine
from windscout.api.given_layouts import layout_of
from windscout.api.optimize import optimize_into
from windscout.api.restore import restore_result
from windscout.api.save import save
from windscout.api.settings import RunSettings
from windscout.formats.run.outputs import RunFolder
from windscout.formats.run.results import unchecked_layout_csv


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A search in which nothing may change, since all three turbines are locked."""
    folder = tmp_path_factory.mktemp("modes")
    path = write_curtailed_farm(folder, site={"crs": "EPSG:3035"}, layout={"locked": ["T1", "T2", "T3"]})
    farm = windscout.load(path)
    result = windscout.optimize(farm, evaluations=1, baseline=False)
    with RunFolder(folder / "out", ()) as out:
        save(result._run, out, is_no_drawing)
    return farm, result, folder / "out"


@pytest.mark.parametrize(
    "name",
    ["", "result.json", "layout.geojson", "layout.kml", "windio.yaml", "floris.yaml", "floris-night.yaml"],
)
def test_each_file_of_a_run_reads_back_with_its_modes(run, name):
    farm, _, folder = run
    _, layout, warnings = layout_of(farm, folder / name)
    assert (list(layout.modes), layout.turbines, warnings) == (MODES, farm.turbines, [])


def test_plain_floris_gives_the_energy_from_the_files_of_day_and_night(run):
    _, result, folder = run
    hours, mwh = 8760 * pd.read_csv(folder / "frequencies.csv")["frequency"].to_numpy(), 0
    for name, share in (("floris.yaml", 1 - NIGHT_SHARE), ("floris-night.yaml", NIGHT_SHARE)):
        model = floris.FlorisModel(folder / name)
        model.run()
        mwh += share * hours @ model.get_turbine_powers() / 1e6
    assert mwh == pytest.approx([row["aep_mwh"] for row in result.to_dict()["layout"]], rel=1e-4)
    assert "the modes are left out" in (folder / "windio.yaml").read_text("utf-8")


def test_a_result_keeps_its_modes_and_plain_places_do_not(run):
    farm, result, _ = run
    assert windscout.evaluate(farm, result).aep_mwh == pytest.approx(result.aep_mwh)
    plain = windscout.evaluate(farm, ROW)
    assert plain.aep_mwh == pytest.approx(windscout.aep(farm, ROW), rel=1e-4)
    assert set(plain.to_dataframe()["mode_night"]) == {"normal"}


def test_only_the_columns_that_apply_are_written(run):
    farm, result, folder = run
    assert set(result.to_dataframe()) - {"turbine"} == set(pd.read_csv(folder / "layout.csv"))
    early = csv.DictReader(unchecked_layout_csv(farm, farm.initial).splitlines())
    assert [(row["mode_day"], row["mode_night"]) for row in early] == MODES
    assert unchecked_layout_csv(study(), study().initial).startswith("name,x,y\n")


def test_a_finished_run_is_restored_in_its_modes(run):
    farm, result, folder = run
    stored = json.loads((folder / "result.json").read_bytes())
    restored, record = restore_result(farm, RunSettings().complete(farm), stored)
    assert list(restored.best.layout.modes) == list(restored.initial.layout.modes) == MODES
    assert restored.best.wake_loss_percent == pytest.approx(result.to_dict()["wake_loss_percent"])
    assert record == stored


@pytest.mark.parametrize("name", ["houses.csv", "quiet.csv"])
def test_a_run_is_not_resumed_once_its_houses_or_modes_have_changed(tmp_path, name):
    path = write_curtailed_farm(tmp_path, layout={"locked": ["T1", "T2", "T3"]})
    with RunFolder(tmp_path / "out", ()) as folder:
        optimize_into(windscout.load(path), folder, drawings=False, evaluations=1, cross_check=False)
    (tmp_path / name).write_text((tmp_path / name).read_text() + "\n")
    with RunFolder(tmp_path / "out", ()) as folder, pytest.raises(windscout.InputError, match=name):
        optimize_into(windscout.load(path), folder, resume=True)


def test_a_result_without_sound_powers_cannot_be_held_against_a_noise_limit(run, tmp_path):
    _, result, _ = run
    farm = windscout.load(write_curtailed_farm(tmp_path, noise={"night": 40}, site={"crs": "EPSG:3035"}))
    other = replace(farm.initial, turbines=(turbine("iea_10MW"),) * 3, modes=())
    foreign = windscout.Result(replace(result._run, best=replace(result._run.best, layout=other)))
    with pytest.raises(windscout.InputError, match=r"no sound power for iea_10MW.*sound_power: 106"):
        windscout.evaluate(farm, foreign)
