"""Cables and money on the command line: which network a layout gets, and the files that hand it over."""

import csv
import json
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely
import yaml
from pyproj import Transformer

from tests.priced import CABLES, LINKS, XY, write_priced_farm
from windscout import evaluate, load, optimize
from windscout.api.given_layouts import layout_of
from windscout.cli.money_summaries import variant_cells

NAMES = ["T1", "T2", "T3", "T4", "T5"]
CORNER = np.array([500_000, 5_700_000])
WALL = [[1100, 1700], [1500, 1700], [1500, 1800], [1100, 1800]]  # between T5 and the substation


def write_layout(path, names=NAMES, xy=XY):
    rows = (f"{name},{x},{y}\n" for name, (x, y) in zip(names, xy, strict=True))
    Path(path).write_text("name,x,y\n" + "".join(rows))
    return path


def pairs(record):
    return {(link["from"], link["to"]) for link in record["cables"]["links"]}


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


def test_a_given_network_that_is_overloaded_and_incomplete_makes_the_layout_illegal(windscout, tmp_path):
    write_priced_farm(
        tmp_path, links=LINKS.replace("S1,T2,=thick", "S1,T2,thin").replace("T5,S1,=thick\n", "")
    )
    record = windscout("evaluate", "farm.yaml", "--json").json
    assert not record["legal"] and not record["cables"]["valid"]
    found = {
        (item["rule"], item["limit"], item["actual"], item["required_m"])
        for item in record["violations"]["items"]
    }
    assert found == {("cable", 5, 10, None), ("cable", None, None, None)}
    assert (
        windscout("check", "farm.yaml", "--json").json["initial"]["violations"]
        == record["violations"]["items"]
    )
    shown = windscout("evaluate", "farm.yaml").out
    assert (
        all(item["words"] in shown for item in record["violations"]["items"])
        and "as given; not valid" in shown
    )


@pytest.mark.parametrize(
    ("names", "xy", "is_given", "warning"),
    [
        ("ABCDE", XY, True, None),
        (NAMES, [[420, 380], *XY[1:]], True, "`cables.network` was kept"),
        (NAMES, [[2000, 1000], *XY[1:]], False, "is not valid there"),  # T1's cable would cross T3's
        (NAMES[:4], XY[:4], False, "joins T5, which this layout lacks"),
        ([*NAMES, "T6"], [*XY, [2200, 2200]], False, "does not join T6"),
    ],
)
def test_another_layout_keeps_the_given_network_only_where_it_holds(
    windscout, tmp_path, names, xy, is_given, warning
):
    write_priced_farm(tmp_path, links=LINKS)
    record = windscout(
        "evaluate", "farm.yaml", "--layout", write_layout("other.csv", names, xy), "--json"
    ).json
    assert (record["cables"]["given"], record["cables"]["valid"]) == (is_given, True)
    assert not is_given or (names[0], names[1]) in pairs(record)
    about_cables = [each for each in record["warnings"] if "cables.network" in each]
    assert [warning in each for each in about_cables] == ([True] if warning else [])


def test_compare_gives_each_layout_the_figures_of_evaluate(windscout, tmp_path):
    write_priced_farm(tmp_path, links=LINKS)
    write_layout("four.csv", NAMES[:4], XY[:4])
    compared = windscout("compare", "farm.yaml", "four.csv", "--json").json
    alone = windscout("evaluate", "farm.yaml", "--layout", "four.csv", "--json").json
    assert [compared["layouts"][1][key] for key in ("cables", "economics")] == [
        alone["cables"],
        alone["economics"],
    ]
    assert any(each.startswith("four.csv: `cables.network`") for each in compared["warnings"])
    assert f"{alone['economics']['lcoe_per_mwh']:.2f}" in windscout("compare", "farm.yaml", "four.csv").out


def test_a_run_keeps_its_own_cables_when_it_is_evaluated_again(windscout, tmp_path):
    path = write_priced_farm(tmp_path, links=LINKS)
    result = optimize(load(path), evaluations=300, baseline=False, workers=1)
    result.save("run")
    run = result.to_dict()
    # At these prices the router would lay other cables, with as few feeders as can be.
    dearer = write_priced_farm(
        tmp_path,
        cables={
            "feeder_cost": 1e9,
            "types": CABLES["types"] | {"big": {"capacity_mw": 25, "cost_per_m": 181, "ohm_per_km": 0.01}},
        },
    )
    again = windscout("evaluate", "farm.yaml", "--layout", "run", "--json").json
    for record in (again, evaluate(load(dearer), result).to_dict()):
        assert record["cables"]["links"] == run["cables"]["links"]
        assert record["energy"]["net_mwh"] == pytest.approx(run["energy"]["net_mwh"], rel=1e-4)
    assert pairs(evaluate(load(dearer), result.xy).to_dict()) != pairs(run)
    write_priced_farm(tmp_path, cables={"substations": [[1300, 2900]]})
    moved = windscout("evaluate", "farm.yaml", "--layout", "run", "--json").json
    assert moved["cables"]["valid"] and any("own cables were not used" in each for each in moved["warnings"])


def test_the_exports_hold_the_cables_and_read_back(windscout, tmp_path):
    def placed(xy):
        return (CORNER + xy).tolist()

    keys = {
        "site": {"boundary": placed([[0, 0], [2666, 0], [2666, 2666], [0, 2666]]), "crs": "EPSG:25831"},
        "layout": {"initial": placed(XY)},
    }
    cables = {"substations": placed(CABLES["substations"]), "exclusions": [placed(WALL)]}
    farm = load(write_priced_farm(tmp_path, cables, **keys))
    record = windscout("evaluate", "farm.yaml", "--out", "run", "--json").json
    links, run = record["cables"]["links"], Path("run")
    assert max(len(link["path"]) for link in links) > 2

    table = rows_of(run / "cables.csv")
    assert list(table[0]) == ["from", "to", "cable", "load_mw", "length_m", "cost", "wkt"]
    assert {row["cable"] for row in table} <= {"thin", "'=thick"}
    assert sum(float(row["cost"]) for row in table) == pytest.approx(record["cables"]["cost"], abs=0.1)
    *parts, total = rows_of(run / "costs.csv")
    lcoe = record["economics"]["lcoe_per_mwh"]
    assert [sum(float(row["per_mwh"]) for row in parts), float(total["per_mwh"])] == pytest.approx(
        [lcoe] * 2, abs=1e-3
    )

    to_metres = Transformer.from_crs(4326, 25831, always_xy=True).transform
    for name, layer in (("layout.geojson", None), ("layout.kml", "Cables"), ("project.gpkg", "cables")):
        shapes = shapely.from_wkb(pyogrio.raw.read(run / name, layer=layer)[2])
        xy = shapely.get_coordinates(shapes[shapely.get_dimensions(shapes) == 1])
        xy_m = xy if name == "project.gpkg" else np.column_stack(to_metres(*xy.T))
        assert xy_m == pytest.approx(np.vstack([link["path"] for link in links]), abs=0.01)
    for name in ("layout.geojson", "layout.kml", "windio.yaml"):
        _, layout, notes = layout_of(farm, run / name)
        assert (list(layout.names), notes) == (NAMES, [])
        assert layout.xy_m == pytest.approx(CORNER + XY, abs=1e-3)
    edges = yaml.safe_load((run / "windio.yaml").read_text("utf-8"))["wind_farm"][
        "electrical_collection_array"
    ]["edges"]
    assert {([*NAMES, "S1"][i], [*NAMES, "S1"][j]) for i, j, _ in edges} == pairs(record)

    write_priced_farm(tmp_path, cables | {"network": "run/cables.csv"}, **keys)
    assert windscout("evaluate", "farm.yaml", "--json").json["cables"] == record["cables"] | {"given": True}
    for drawn in ({"file": "run/project.gpkg", "layer": "cables"}, "run/layout.geojson"):
        given = load(write_priced_farm(tmp_path, cables | {"network": drawn}, **keys)).site.cabling.network
        assert [(*link.ends, link.cable.name, len(link.bends_m) + 2) for link in given] == [
            (link["from"], link["to"], link["cable"], len(link["path"])) for link in links
        ]
    write_priced_farm(tmp_path, cables | {"network": "run/windio.yaml"}, **keys)
    straight = windscout("evaluate", "farm.yaml", "--json").json["cables"]["links"]
    assert [link["cable"] for link in straight] == [link["cable"] for link in links]
    assert json.loads((run / "result.json").read_text("utf-8"))["cables"] == record["cables"]


def test_of_many_variants_the_terminal_shows_the_ends_those_near_the_best_and_the_best_of_each_type():
    variants = [
        {
            "turbines": count,
            "turbine": turbine,
            "capacity_mw": mw * count,
            "net_mwh": 4000 * mw * count,
            "lcoe_per_mwh": least + (count - best) ** 2 / 100,
            "npv": 1e6 * count**2,
        }
        for turbine, mw, best, least in (("big", 10, 30, 90), ("small", 7, 41, 95))
        for count in range(10, 60)
    ]
    rows = variant_cells({"variants": variants, "objective": "lcoe", "energy": {"net_mwh": 1_200_000}})
    counts = [f"{count} × big" for count in (10, *range(27, 34), 59)]
    assert [cells["Turbines"] for cells, _ in rows] == [*counts, "41 × small"]
    (best,) = (cells for cells, is_best in rows if is_best)
    assert list(best.values())[-2:] == ["+40,000", f"+{30**2 - 29**2}.00"]


def test_optimize_says_that_it_has_routed_the_start_anew(windscout, tmp_path):
    write_priced_farm(tmp_path, links=LINKS)
    record = optimize(load("farm.yaml"), evaluations=50, baseline=False).to_dict()
    assert not record["initial"]["cables"]["given"]
    assert any("`cables.network` was not used" in each for each in record["warnings"])
