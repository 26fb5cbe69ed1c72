"""A variant of the live map is a farm file, for which `evaluate` gives the map's figures."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

import windscout
from tests.curtailed import floris_turbine, write_curtailed_farm
from tests.kit import ROOT, write_farm
from tests.priced import LINKS, write_priced_farm
from tests.workspaces import PARCEL, edit, opened, places, revision, wait_for
from windscout.api.editing.conflict import ConflictError
from windscout.api.evaluate import evaluate
from windscout.farm.errors import InputError
from windscout.formats.documents.floris_data import default_inputs
from windscout.legality.check import check

COARSE = {"direction_step": 30}


def save(workspace, name="North", may_replace=False):
    workspace.save(revision(workspace), name, may_replace)
    variants = wait_for(workspace.state, lambda state: all(v["figures"] for v in state["variants"]))[
        "variants"
    ]
    return next(variant for variant in variants if variant["name"] == name)


def assert_same_figures(variant):
    figures, record = variant["figures"], evaluate(windscout.load(variant["file"]), None, workers=1)
    assert (figures["legal"], figures["breaches"]) == (record["legal"], len(record["violations"]["items"]))
    assert figures["net_mwh"] == pytest.approx(record["energy"]["net_mwh"], rel=1e-5)
    if record["cables"]:
        assert figures["cable_m"] == pytest.approx(record["cables"]["length_m"])
        assert figures["lcoe_per_mwh"] == pytest.approx(record["economics"]["lcoe_per_mwh"], rel=1e-5)
    return record


def files_of(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_names_modes_pins_and_exclusions_come_back_and_the_users_files_stay(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    farm = write_curtailed_farm(home, noise={"night": 38}, layout={"locked": ["T3"], "max_move": 900})
    before = files_of(home)
    with opened(farm, tmp_path / "out") as workspace:
        changes = {"T1": {"name": "007", "pinned": True, "mode_day": "quiet"}, "T2": {"name": "=a, b: null"}}
        edit(workspace, exclusions=[PARCEL], added=[{"name": "OSS", "x": 500.125, "y": 300}], **changes)
        variant = save(workspace)
    monkeypatch.chdir(tmp_path / "out")
    record, read = assert_same_figures(variant), windscout.load(variant["file"])
    assert read.names == ("007", "=a, b: null", "T3", "OSS")
    assert read.initial.modes[:2] == (("quiet", "quiet"), ("quiet", "off"))
    assert (read.placement.pinned, read.placement.locked) == ({"007"}, {"T3"})
    (breach,) = [item for item in record["violations"]["items"] if item["rule"] == "exclusion"]
    assert (breach["source"], breach["required_m"], breach["turbines"]) == (PARCEL["name"], 25.5, ["OSS"])
    assert files_of(home) == before


def test_every_kind_of_path_is_kept_and_no_name_is_taken_for_one(tmp_path):
    (data := tmp_path / "project" / "big").mkdir(parents=True)
    shutil.copy(ROOT / "wind_roses" / "north.csv", data)
    (data / "big.yaml").write_text(yaml.safe_dump(floris_turbine("quiet")))
    (data / "model.yaml").write_text(yaml.safe_dump(default_inputs()))
    (data / "edge.csv").write_text("x,y\n0,0\n3000,0\n3000,3000\n0,3000\n")
    (data / "pond.csv").write_text("x,y\n2000,2000\n2500,2000\n2500,2500\n")
    (data / "others.csv").write_text("name,x,y\nN1,-900,0\n")
    (data / "houses.csv").write_text("name,x,y\nMill,-500,2000\n")
    (data.parent / "farm.yaml").write_text(
        "turbine: big\nturbine_types: {big: big/big.yaml}\n"
        "wind: {file: 'big\\north.csv', direction_step: 30}\n"
        "wake: {model: big/model.yaml, parameters: {ka: 3e-1}, low_fidelity: jensen}\n"
        "site: {boundary: big/edge.csv, houses: [big/houses.csv],"
        " exclusions: {file: big/pond.csv, name: big/pond.csv}}\n"
        "layout:\n  initial: [[500, 900], [600, 1500]]\n  turbines: {min: 1, max: 2}\n  types: [big]\n"
        "  neighbors: [{file: big/others.csv, turbine: nrel_5MW}]\nlosses: {grid: 2%}\n"
    )
    with opened(data.parent / "farm.yaml", data.parent / "out" / "deep") as workspace:
        edit(workspace, exclusions=[PARCEL], added=[{"name": "T3", "y": 2800}])
        variant = save(workspace)
    moved = data.parent.rename(tmp_path / "moved")
    variant["file"] = moved / "out" / "deep" / "variants" / "north" / "farm.yaml"
    assert_same_figures(variant)
    original, read = windscout.load(moved / "farm.yaml"), windscout.load(variant["file"])
    assert set(original.origin.sources) - set(read.origin.sources) == {moved / "farm.yaml"}
    assert [each.name for each in read.site.exclusions] == ["big/pond.csv", PARCEL["name"]]
    assert read.wake.model.wake == original.wake.model.wake and read.placement.sizing is None


def test_places_come_back_where_the_farms_own_are_in_degrees(tmp_path):
    site = {"crs": "EPSG:4326", "boundary": [[9, 54], [9.04, 54], [9.04, 54.03], [9, 54.03]]}
    layout = {"turbines": 2, "initial": [[9.01, 54.01], [9.02, 54.02]]}
    with opened(write_farm(tmp_path, wind=COARSE, site=site, layout=layout), tmp_path / "out") as workspace:
        at_m = np.array(places(workspace.state())["T1"])
        corners = (at_m + np.array([[30, -100], [200, -100], [200, 100], [30, 100]])).tolist()
        edit(workspace, exclusions=[{"name": "Field", "points": corners, "setback_m": 50}])
        (breach,) = assert_same_figures(save(workspace))["violations"]["items"]
    assert breach["actual_m"] == pytest.approx(30, abs=1e-3)


def test_a_given_network_is_kept_only_while_it_fits(tmp_path):
    with opened(write_priced_farm(tmp_path, links=LINKS), tmp_path / "out") as workspace:
        assert assert_same_figures(save(workspace, "As given"))["cables"]["given"]
        edit(workspace, T5=None, T1={"x": 300})
        record = assert_same_figures(variant := save(workspace, "Fewer"))
    remark = "# The original's cables.network was left out, since it does not fit this layout.\n"
    assert remark in Path(variant["file"]).read_text("utf-8")
    assert record["cables"]["valid"] and not record["cables"]["given"]


def test_a_pattern_is_left_out_where_all_are_pinned(tmp_path):
    layout = {"turbines": 2, "initial": None, "pattern": "grid"}
    with opened(write_farm(tmp_path, wind=COARSE, layout=layout), tmp_path / "out") as workspace:
        assert windscout.load(save(workspace, "Free")["file"]).placement.pattern
        edit(workspace, T1={"pinned": True}, T2={"pinned": True})
        assert windscout.load(save(workspace, "Held")["file"]).placement.pattern is None


def test_a_variant_of_a_windio_system(tmp_path):
    thrust = {"Ct_wind_speeds": [0, 4, 4, 12, 25], "Ct_values": [0, 0, 0.8, 0.8, 0.1]}
    speeds = {"cutin_wind_speed": 4, "rated_wind_speed": 12, "cutout_wind_speed": 25}
    performance = {"rated_power": 2e6, "Ct_curve": thrust, **speeds}
    types = {i: {"name": f"type {i}", "hub_height": 70 + 20 * i, "rotor_diameter": 80} for i in (0, 1)}
    x0, y0, crs = 650_000, 6_000_000, "EPSG:32632"
    resource = {"wind_direction": [0, 90, 180, 270], "wind_speed": [9], "shear": {"alpha": 0.2, "h_ref": 60}}
    resource["probability"] = {"data": [0.1, 0.2, 0.2, 0.5], "dims": ["wind_direction"]}
    coordinates = {"x": [x0, x0 + 400, x0 + 900], "y": [y0, y0 + 20, y0], "crs": crs}
    spacing = {"major_axis": 450, "minor_axis": 200, "orientation": 80}
    system = {
        "name": "A system",
        "site": {
            "boundaries": {"circle": {"center": {"x": x0, "y": y0}, "radius": 1500}},
            "exclusions": {"circle": {"center": {"x": x0 + 950, "y": y0}, "radius": 100}},
            "energy_resource": {"wind_resource": resource},
        },
        "wind_farm": {
            "layouts": [{"coordinates": coordinates, "turbine_types": [0, 1, 0]}],
            "turbine_types": {i: keys | {"performance": performance} for i, keys in types.items()},
        },
        "attributes": {"analysis": {"wind_deficit_model": {"name": "Jensen"}}},
        "optimisation": {"constraints": {"minimum_spacing": spacing}},
    }
    (file := tmp_path / "system.yaml").write_text(yaml.safe_dump(system))
    with opened(file, tmp_path / "out") as workspace:
        edit(workspace, T2={"pinned": True})
        variant = save(workspace)
    record, original = assert_same_figures(variant), evaluate(windscout.load(file), None, workers=1)
    assert record["aep_mwh"] == pytest.approx(original["aep_mwh"], rel=1e-6)
    farms = windscout.load(variant["file"]), windscout.load(file)
    breaches = [list(map(str, check(farm, farm.initial).violations)) for farm in farms]
    assert breaches[0] == breaches[1] and len(breaches[0]) == 2
    assert farms[0].placement.pinned == {"T2"}


@pytest.fixture
def workspace(tmp_path):
    layout = {"turbines": 2, "initial": [[900, 300], [900, 1300]]}
    with opened(write_farm(tmp_path, wind=COARSE, layout=layout), tmp_path / "out") as opened_one:
        yield opened_one


def test_any_name_gives_a_folder_of_its_own_among_the_variants(workspace):
    names = ["../../up", "/up", "C:\\up", "..", "NUL", "<b>Süd</b>", "北" * 100]
    folders = [Path(save(workspace, name)["file"]).parent for name in names]
    assert [each.name for each in folders] == [
        "up",
        "up-2",
        "c-up",
        "variant",
        "variant-nul",
        "b-süd-b",
        "北" * 40,
    ]
    assert set(folders) == set((workspace.folder / "variants").iterdir())
    for name in (" ", "a" * 101):
        with pytest.raises(InputError, match="needs a name"):
            save(workspace, name)


def test_a_variant_is_replaced_only_on_request_and_never_if_edited_by_hand(workspace):
    edit(workspace, exclusions=[PARCEL])
    first = save(workspace)
    edit(workspace, exclusions=[], T1={"x": 1000})
    with pytest.raises(ConflictError, match="already"):
        save(workspace, "north")
    file = Path(save(workspace, may_replace=True)["file"])
    assert str(file) == first["file"] and {each.name for each in file.parent.iterdir()} == {
        "farm.yaml",
        "layout.csv",
    }
    file.write_text(file.read_text() + "losses: {mine: 3}\n")
    before = files_of(file.parent)
    with pytest.raises(InputError, match="changed by hand"):
        save(workspace, may_replace=True)
    assert workspace.state()["variants"][0]["edited"]
    assert "left on the disk" in workspace.delete(first["id"])["notice"]
    assert save(workspace)["file"] != first["file"] and files_of(file.parent) == before


def test_opening_a_variant_is_one_step_and_deleting_it_removes_its_folder(workspace):
    variant = save(workspace)
    moved = edit(workspace, T1={"x": 1000})
    state = workspace.open(moved["revision"], variant["id"])
    assert (state["draft"], state["undo"]) == (variant["draft"], "Open North")
    assert workspace.delete(variant["id"])["variants"] == [] and not Path(variant["file"]).parent.exists()


def test_a_variant_that_no_command_could_read_is_not_saved(tmp_path):
    farm = write_priced_farm(tmp_path, cables={"substations": [{"x": 1300, "y": 1300, "capacity_mw": 26}]})
    with opened(farm, tmp_path / "out") as workspace:
        edit(workspace, added=[{"name": "T6", "x": 2200, "y": 2200}])
        with pytest.raises(InputError, match="was not saved"):
            save(workspace)
        assert not workspace.state()["variants"] and not files_of(tmp_path / "out" / "variants")


def test_the_report_is_made_beside_the_edits_and_goes_when_its_variant_is_replaced(workspace):
    variant = save(workspace, "<i>North</i>")
    assert workspace.report(variant["id"])["variants"][0]["reporting"]
    edit(workspace, T1={"x": 1000})
    state = wait_for(workspace.state, lambda state: not state["variants"][0]["reporting"])
    assert state["variants"][0]["report"], state["notice"]
    html = workspace.variants.read_report(variant["id"]).decode()
    assert f"{variant['figures']['aep_mwh']:,.0f}" in html and "&lt;i&gt;North" in html
    assert save(workspace, "<i>North</i>", may_replace=True)["report"] is None
    assert not Path(variant["file"]).with_name("report").exists()
