"""Every file of a run gives the layout and its energy again, in windscout and elsewhere."""

import csv
import hashlib
import re
import shutil

import numpy as np
import pyogrio
import pytest
import shapely

import windscout
from tests.kit import FARMS, ROOT, is_no_drawing, write_farm
from windscout.api.evaluate import evaluate
from windscout.api.save import save
from windscout.formats.layout.layouts import read_layout
from windscout.formats.run.exports.windio_areas import without_holes
from windscout.formats.run.outputs import RunFolder
from windscout.legality.check import check

NAMES = ["<script>alert(1)</script>", "=1+1", "$x^", "'=x", 'Å & "ö"', "007"]


@pytest.fixture(scope="module", params=["offshore", "onshore", "repowering", "odd"])
def run(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    path = FARMS / f"{request.param}.yaml"
    if request.param == "odd":  # a datum far from WGS 84, a tight site, and awkward names
        with (folder / "start.csv").open("w", newline="", encoding="utf-8") as file:
            rows = [
                (f"'{n}" if n[0] == "'" else n, 400_010 + i % 3 * 260, 300_010 + i // 3 * 260)
                for i, n in enumerate(NAMES)
            ]
            csv.writer(file).writerows([("name", "x", "y"), *rows])
        corners = [[400_000, 300_000], [400_560, 300_000], [400_560, 300_300], [400_000, 300_300]]
        site, layout = {"boundary": corners, "crs": "EPSG:27700"}, {"turbines": 6, "initial": "start.csv"}
        path = write_farm(folder, site=site, layout=layout, losses={"grid": 2})
    farm = windscout.load(path)
    result = windscout.optimize(farm, evaluations=10, baseline=False)
    with RunFolder(folder / "out", ()) as out:
        save(result._run, out, is_no_drawing)
    return farm, result, folder / "out"


@pytest.mark.parametrize("name", ["layout.csv", "layout.geojson", "layout.kml", "windio.yaml", "floris.yaml"])
def test_an_export_reads_back_as_the_same_legal_layout(run, name):
    farm, result, folder = run
    if not farm.site.crs and name in ("layout.geojson", "layout.kml"):
        assert not (folder / name).exists()
        return
    layout, _ = read_layout(folder / name, farm)
    best = result._run.best.layout
    assert (layout.names, layout.turbines) == (best.names, best.turbines)
    assert np.abs(layout.xy_m - result.xy).max() < 1e-5
    assert check(farm, layout).legal


def test_the_windio_file_is_a_farm_with_the_same_rules_and_energy(run):
    farm, result, folder = run
    again = windscout.load(folder / "windio.yaml")
    assert check(again, again.initial).legal
    assert again.site.allowed(again.catalogue.main).shape.area == pytest.approx(
        max(farm.site.allowed(turbine).shape.area for turbine in result._run.best.layout.turbines), rel=1e-6
    )
    energy = result.to_dict()["energy"]  # the file holds neither neighbours nor modes
    alone_mwh = result.aep_mwh + energy["neighbor_wake_loss_mwh"] + energy["mode_loss_mwh"]
    assert windscout.aep(again, again.initial.xy_m) == pytest.approx(alone_mwh, rel=1e-4)


def test_gdal_reads_the_names_and_places_of_the_gis_files(run):
    farm, result, folder = run
    for name in ("layout.geojson", "layout.kml") * bool(farm.site.crs):
        _, _, points, fields = pyogrio.raw.read(folder / name, layer=0, max_features=len(result.xy))
        assert list(result._run.best.layout.names) in [list(field) for field in fields]
        degrees = result.to_dataframe()[["longitude", "latitude"]].to_numpy()
        assert shapely.get_coordinates(shapely.from_wkb(points)) == pytest.approx(degrees, abs=1e-10)


def test_the_table_adds_up_and_holds_no_formula(run):
    _, result, folder = run
    with (folder / "layout.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    energy = result.to_dict()["energy"]
    for key in ("gross_mwh", "net_mwh"):
        assert sum(float(row[key]) for row in rows) == pytest.approx(energy[key], abs=0.2)
    assert not any(row["name"].startswith(tuple("=+-@")) for row in rows)


def test_the_five_lines_of_the_docs_give_the_reported_energy(tmp_path, monkeypatch, capsys):
    (tmp_path / "next.csv").write_text("x,y\n1300,3200\n")
    record = evaluate(
        windscout.load(write_farm(tmp_path, layout={"neighbors": ["next.csv"]})), None, out=tmp_path / "out"
    )
    code = re.search(
        r"```python\n(import floris.*?)```", (ROOT / "docs/results.md").read_text("utf-8"), re.S
    )[1]
    monkeypatch.chdir(tmp_path / "out")
    exec(code, {})
    assert len(list(filter(None, code.splitlines()))) == 5
    assert float(capsys.readouterr().out) == pytest.approx(record["aep_mwh"], rel=2e-5)


def test_a_site_with_holes_and_an_island_is_cut_into_plain_polygons():
    holes = shapely.union_all([shapely.box(1, 1, 6, 6), shapely.box(2, 7, 3, 8), shapely.box(7, 1, 8, 9)])
    site = shapely.box(0, 0, 10, 10).difference(holes).union(shapely.box(3, 3, 4, 4))
    pieces = without_holes(site.geoms)
    assert not any(piece.interiors for piece in pieces)
    assert shapely.union_all(pieces).equals(site)


def test_inputs_keep_the_checksum_that_they_had_when_read(tmp_path):
    shutil.copy(ROOT / "wind_roses/north.csv", tmp_path)
    farm = windscout.load(write_farm(tmp_path, wind={"file": "north.csv"}))
    expected = hashlib.sha256((tmp_path / "north.csv").read_bytes()).hexdigest()
    (tmp_path / "north.csv").unlink()
    assert {"file": "north.csv", "sha256": expected} in windscout.optimize(farm, evaluations=1).to_dict()[
        "inputs"
    ]
