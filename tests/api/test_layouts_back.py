"""A layout that windscout writes reads back as the same turbines, under its own farm or another."""

import shutil

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import windscout
from tests.kit import is_no_drawing, write_farm
from windscout.api.compare import compare
from windscout.api.evaluate import evaluate
from windscout.api.given_layouts import layout_of
from windscout.api.save import save
from windscout.farm.layout import Layout
from windscout.formats.files.wording import printable
from windscout.formats.layout.turbine_types import TurbineTypes
from windscout.formats.run import results
from windscout.formats.run.exports.floris_export import yaml_text
from windscout.formats.run.exports.layout_files import ENERGY_COLUMNS, layout_csv, layout_geojson, layout_kml
from windscout.formats.run.exports.windio_export import windio_system
from windscout.formats.run.outputs import RunFolder
from windscout.report import figures
from windscout.wakes.floris import FlorisEngine

EXPORTS = ("layout.csv", "layout.geojson", "layout.kml", "windio.yaml", "floris.yaml")
AWKWARD = (
    *("08", "1e3", "0x1F", "1_000", "1,5", "3.50W", "12:30", "2024-01-01", "-1", "#2", "# 2", "#", "// a"),
    *("Sum", "total", "All", "Mean:", "nan", "null", "None", "~", "no", "true", "#N/A", "name", "x", "(m)"),
    *("=1+1", "'=x", "@a", "'", '"', 'a"b', "a,b", "a;b", "a|b", "1;2;3", "1 2 3", "a  b", "sep=;", "---"),
    *("OSS", "Substation 1", "Met mast", "turbine", "nrel_5MW", "Å風🙂", "POINT (1 2)", "a: b", "*a", "<&>"),
)
# A reader puts a name on one line and trims it, so no farm has any other.
LETTERS = st.text(st.characters(codec="utf-8"), max_size=8)
NAMES = st.sampled_from(AWKWARD) | LETTERS.map(printable).filter(bool)
KINDS = st.tuples(st.sampled_from(["nrel_5MW", "08", "mast"]), st.sampled_from([None, 140, 133.333]))
PLACES = st.tuples(st.floats(0, 200), st.floats(0, 2000))
TURBINES = st.lists(st.tuples(NAMES, KINDS, PLACES), min_size=1, max_size=5, unique_by=lambda row: row[0])


def run_into(folder, farm):
    result = windscout.optimize(farm, evaluations=10, baseline=False)
    with RunFolder(folder, ()) as out:
        save(result._run, out, is_no_drawing)
    return result


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(figures, "layout_figure", lambda *_: None)
    monkeypatch.setattr(figures, "png", lambda *_: b"")


@pytest.fixture(scope="module")
def farms(tmp_path_factory):
    """A farm of one type and one of several, both on the map and with a neighbour."""
    folder = tmp_path_factory.mktemp("farms")
    (folder / "rose.csv").write_text("wind_direction,wind_speed,frequency\n270,8,1\n")
    (folder / "next.csv").write_text("name,x,y\nnext door,503900,6000000\n")
    corners = [[500_000, 6_000_000], [503_000, 6_000_000], [503_000, 6_003_000], [500_000, 6_003_000]]
    keys = {"site": {"boundary": corners, "crs": "EPSG:32632"}, "wind": {"file": "rose.csv"}}
    keys["layout"] = {"initial": None, "neighbors": [{"file": "next.csv", "turbine": "iea_15MW"}]}
    types = {"08": "iea_10MW", "mast": "iea_15MW"}
    return [windscout.load(write_farm(folder, **keys, turbine_types=named)) for named in ({}, types)]


def write_run(folder, farm, layout):
    """Write the exports of a layout whose energies are made up."""
    rows = [
        {"name": name, "x": x, "y": y, "turbine": turbine.name} | dict.fromkeys(ENERGY_COLUMNS, 1.5)
        for name, turbine, (x, y) in zip(layout.names, layout.turbines, layout.xy_m.tolist(), strict=True)
    ]
    engine = FlorisEngine(farm.wake.model, layout.turbines + farm.neighbors.turbines, farm.wind)
    everyone_m = np.vstack([layout.xy_m, farm.neighbors.xy_m])
    files = results.first_files(farm, {"format": 1, "layout": rows}) | {
        "layout.geojson": layout_geojson(farm, rows),
        "layout.kml": layout_kml(farm, rows),
        "windio.yaml": yaml_text(windio_system(farm, layout)),
        "floris.yaml": yaml_text(engine.configuration(everyone_m, farm.wind.given_conditions)),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


def layout_with(farm, turbines):
    types, kinds = TurbineTypes.of(farm), []
    for _, (name, hub_m), _ in turbines:
        kind = types.find(name) or types.default
        kinds.append(types.at_hub(kind, hub_m or kind.hub_height_m))
    xy_m = [(500_000 + 500 * i + x, 6_000_000 + y) for i, (_, _, (x, y)) in enumerate(turbines)]
    return Layout(tuple(name for name, _, _ in turbines), tuple(kinds), np.array(xy_m))


def assert_reads_back(path, farm, layout):
    _, found, _ = layout_of(farm, path)
    sizes = [[(each.name, each.hub_height_m) for each in one.turbines] for one in (found, layout)]
    assert sizes[0] == sizes[1], path.name
    assert found.names == layout.names or path.name == "floris.yaml", path.name  # it holds no names
    assert np.abs(found.xy_m - layout.xy_m).max() < 1e-5, path.name


@settings(max_examples=25, derandomize=True, database=None, deadline=None)
@given(turbines=TURBINES, is_mixed=st.booleans())
@example(turbines=[(name, ("nrel_5MW", None), (0, 0)) for name in ("A", "#2", "OSS", "Sum")], is_mixed=False)
@example(turbines=[("A", ("nrel_5MW", 133.333), (0, 0)), ("1,5", ("nrel_5MW", None), (0, 0))], is_mixed=False)
def test_any_written_layout_reads_back_as_the_same_turbines(farms, tmp_path_factory, turbines, is_mixed):
    farm, folder = farms[is_mixed], tmp_path_factory.mktemp("run")
    layout = layout_with(farm, turbines)
    write_run(folder, farm, layout)
    assert_reads_back(folder, farm, layout)
    (folder / "result.json").unlink()  # so that each file stands alone
    for name in EXPORTS:
        assert_reads_back(folder / name, farm, layout)


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_name_may_stand_anywhere_in_the_table(farms, tmp_path, name):
    for names in ([name], [name, "A", "B"], ["A", "B", name]):
        layout = layout_with(farms[0], [(each, ("nrel_5MW", None), (0, 0)) for each in names])
        rows = [
            {"name": each, "x": x, "y": y, "turbine": "nrel_5MW"} | dict.fromkeys(ENERGY_COLUMNS, 1)
            for each, (x, y) in zip(names, layout.xy_m, strict=True)
        ]
        (tmp_path / "l.csv").write_text(layout_csv(farms[0], rows), encoding="utf-8")
        assert_reads_back(tmp_path / "l.csv", farms[0], layout)


def test_a_hub_from_a_column_counts_and_survives_a_search(shared, tmp_path):
    farm = windscout.load(shared / "inputs/faults/public/hub-column.yaml")
    assert evaluate(farm, None)["layout"][1]["aep_mwh"] == pytest.approx(18_294.49, abs=0.5)
    run_into(tmp_path, farm)
    assert (tmp_path / "layout.csv").read_text("utf-8").startswith("name,x,y,hub_height,")
    for name in ("", "layout.csv", "windio.yaml", "floris.yaml"):
        _, layout, notes = layout_of(farm, tmp_path / name)
        assert (layout.names, layout.turbines, notes) == (("A", "B"), farm.turbines, [])
    assert [turbine.hub_height_m for turbine in windscout.load(tmp_path / "windio.yaml").turbines] == [
        90,
        140,
    ]


def test_positions_alone_keep_the_types_of_a_mixed_farm(shared):
    folder = shared / "inputs/faults/tables"
    record = evaluate(windscout.load(folder / "mixed.yaml"), folder / "positions.yaml")
    assert record["aep_mwh"] == pytest.approx(51_875, abs=1)
    assert any("positions.yaml: no types are given" in warning for warning in record["warnings"])


def test_names_like_comments_and_totals_come_back_from_a_run(shared, tmp_path):
    farm = windscout.load(shared / "inputs/faults/tables/names.yaml")
    run_into(tmp_path, farm)
    assert layout_of(farm, tmp_path)[1].names == ("A", "#2", "Sum")


def test_what_another_layout_leaves_out_joins_the_farms_origin(farms, tmp_path):
    (tmp_path / "l.csv").write_text("x,y,owner\n500500,6000500,me\n")
    assert "`owner`" in layout_of(farms[0], tmp_path / "l.csv")[0].origin.left_out[-1]["what"]


@pytest.fixture
def farm_with(tmp_path):
    """One turbine in a west wind that is given at a fixed height, so its energy is its type's alone."""
    (tmp_path / "west.csv").write_text("wind_direction,wind_speed,frequency\n270,8,1\n")
    keys = {"wind": {"file": "west.csv", "height": 90}, "layout": {"turbines": 1, "initial": [[500, 500]]}}
    return lambda turbine, **more: windscout.load(write_farm(tmp_path, turbine=turbine, **keys, **more))


@pytest.mark.parametrize(
    ("then", "now", "name", "model"),
    [
        ("nrel_5MW", "iea_10MW", "nrel_5MW", "gch"),
        ("nrel_5MW", "iea_10MW", "nrel_5MW", "iea37"),  # which leaves no floris.yaml
        ({"file": "nrel_5MW", "hub_height": 120}, "nrel_5MW", "nrel_5MW at 120 m", "gch"),
    ],
)
def test_a_run_keeps_its_own_turbine_under_another_farm(
    farm_with, tmp_path, no_figures, then, now, name, model
):
    run = tmp_path / "run"
    result = run_into(run, farm_with(then, wake={"model": model}))
    farm = farm_with(now, wake={"model": model})  # the run's farm file is gone with that
    table = compare(farm, [run], tmp_path / "compared")
    assert [row["turbine_types"] for row in table["layouts"]] == [[now], [name]]
    assert table["layouts"][1]["aep_mwh"] == pytest.approx(result.aep_mwh, rel=1e-6)
    assert any("the run's own turbine was used" in warning for warning in table["warnings"])
    assert layout_of(farm, run / "layout.csv")[1].turbines[0].name == name
    shutil.copy(run / "layout.csv", tmp_path / "places.csv")  # as the warning advises
    assert layout_of(farm, tmp_path / "places.csv")[1].turbines == farm.turbines


def test_a_curve_that_was_edited_since_the_run_is_told_from_its_namesake(farm_with, tmp_path):
    def farm_of(rated_kw):
        (tmp_path / "curve.csv").write_text(
            f"speed,power_kw,ct\n3,0,0.8\n12,{rated_kw},0.7\n25,{rated_kw},0.1\n"
        )
        return farm_with({"file": "curve.csv", "rotor_diameter": 120, "hub_height": 90})

    run_into(tmp_path / "run", farm_of(3000))
    assert layout_of(farm_of(3000), tmp_path / "run")[2] == []
    (turbine,) = layout_of(farm_of(4000), tmp_path / "run")[1].turbines
    assert (turbine.name, turbine.rated_power_w) == ("curve of run", 3e6)


def test_a_run_whose_turbine_is_lost_is_said(farm_with, tmp_path):
    run_into(tmp_path / "run", farm_with("nrel_5MW"))
    for name in ("floris.yaml", "windio.yaml"):
        (tmp_path / "run" / name).unlink()
    _, layout, notes = layout_of(farm_with("iea_10MW"), tmp_path / "run")
    assert layout.turbines[0].name == "iea_10MW"
    assert "the run had the turbine nrel_5MW" in notes[0]
