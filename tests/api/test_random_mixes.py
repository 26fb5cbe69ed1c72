"""Farms with random mixes of limits, goals, counts, types, patterns and locks, checked as written."""

import csv
import json
import subprocess
import sys
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import windscout
from tests.api.test_resume import run, stopped_half_way
from tests.clusters import start_scheduler
from tests.curtailed import write_curtailed_farm
from tests.kit import off_pattern_m, optimize
from tests.rasters import centres, write_raster
from windscout.api.evaluate import evaluate

SIDE_M, MILLIMETRE = 2666, 0.001
START = {"T1": (300, 500), "T2": (300, 1300), "T3": (300, 2200), "T4": (2400, 2400), "T5": (2400, 200)}
TYPES = {"nrel_5MW": (5, 125.88, 5e6), "big": (10, 198, 11e6)}  # MW, rotor and price
REEF = shapely.box(700, 1500, 1100, 1900)
RATE, YEARS, PRICE, FIXED, PER_YEAR, PER_M, CAPACITY_MW = 0.05, 20, 60, 8e6, 1e5, 200, 20
FLAGS = {"evaluations": 60_000, "cross_check": False}
BRIEF = FLAGS | {"evaluations": 20_000}  # for the runs that are done twice

# The command line, with checkpoints so close together that a short search has many.
COMMAND = """
from windscout.api import resume
from windscout.cli.app import main

resume._EVERY_S = 0.02
main()
"""


def draw_keys(rng, folder):
    """Return the sections of a farm file, of which each feature has about half."""

    def maybe(chance=0.5):
        return rng.random() < chance

    layout, limits, site = {"turbines": None, "initial": None}, {}, {}
    big = {"file": "iea_10MW", "sound_power": 109}
    pattern = str(rng.choice(["free", "free", "grid", "rows"]))
    if maybe(0.7):
        layout["initial"] = [list(xy) for xy in START.values()]
        layout |= {"locked": ["T1"] * maybe(), "pinned": ["T4"] * maybe(0.3)}
        if pattern == "free" and maybe(0.3):
            layout["max_move"] = 300
    if maybe(0.7):
        layout["turbines"] = {"min": int(rng.integers(2, 6)), "max": int(rng.integers(5, 9))}
        if maybe():
            layout |= {"types": list(TYPES), "mix_types": maybe()}
        if maybe(0.3):
            layout["max_capacity_mw"] = 45
    elif not layout["initial"]:
        layout["turbines"] = 5
    layout |= {"pattern": pattern, "round_to": 1 if maybe(0.3) else None}
    if maybe(0.3):
        limits["flicker"] = {"hours_per_year": 30, "minutes_per_day": 30, "latitude": 52}
    if maybe(0.3):
        limits["turbulence"], big["class"] = {"ambient": 0.1}, "B"
    prices = {name: price for name, (_, _, price) in TYPES.items()}
    costs = {"turbine": prices, "turbine_per_year": PER_YEAR, "fixed": FIXED}
    if maybe(0.3):
        site["depth"] = write_raster(folder / "depth.tif", 20 + centres()[0] / 200)
        costs["foundation"] = [[15, 1e6], [32.5, 2e6]]
    keys = {
        "objective": str(rng.choice(["energy", "lcoe", "npv"])),
        "turbine_types": {"big": big},
        "costs": costs,
        "finance": {"discount_rate_percent": 100 * RATE, "years": YEARS, "price_per_mwh": PRICE},
    }
    if maybe(0.7):
        keys["cables"] = {
            "substations": [[1333, 2000], [-300, 300]][: rng.integers(1, 3)],
            "types": {"A": {"capacity_mw": CAPACITY_MW, "cost_per_m": PER_M}},
            "exclusions": [shapely.get_coordinates(REEF)[:-1].tolist()] * maybe(),
        }
    noise = {"night": 40} if maybe() else {}
    return keys | {
        "layout": {k: v for k, v in layout.items() if v != []},
        "limits": limits,
        "site": site,
        "noise": noise,
    }


def draw_full_mix(seed, folder):
    """Return the first draw with a limit, a goal in money, cables, a range of counts, types and a lock."""
    rng = np.random.default_rng(seed)
    while True:
        keys = draw_keys(rng, folder)
        has_choices = keys["layout"].keys() >= {"types", "locked"}
        has_money = keys["objective"] != "energy" and "cables" in keys
        if has_choices and has_money and keys["noise"] and keys["limits"]:
            return keys


def check_places(keys, rows):
    layout, places = (
        keys["layout"],
        {row["name"]: np.array([float(row["x"]), float(row["y"])]) for row in rows},
    )
    staying = [*layout.get("locked", []), *layout.get("pinned", [])]
    substations = keys.get("cables", {}).get("substations", [])
    for one, other in combinations(rows, 2):
        rotor_m = max(TYPES[row["turbine"]][1] for row in (one, other))
        assert np.linalg.norm(places[one["name"]] - places[other["name"]]) > 2 * rotor_m - MILLIMETRE
    for row in rows:
        xy = places[row["name"]]
        assert xy.min() > -MILLIMETRE and xy.max() < SIDE_M + MILLIMETRE
        assert all(np.linalg.norm(xy - at) > 2 * TYPES[row["turbine"]][1] - MILLIMETRE for at in substations)
        assert not layout["round_to"] or (xy == xy.round()).all()
        assert "depth" not in keys["site"] or row["name"] in staying or xy[0] < 2550
        if row["name"] in START and "max_move" in layout:
            assert np.linalg.norm(xy - START[row["name"]]) < layout["max_move"] + MILLIMETRE
    assert all(tuple(places[name]) == START[name] for name in staying)
    chosen = {row["turbine"] for row in rows if row["name"] not in staying}
    assert len(chosen) <= 1 or layout.get("mix_types")
    assert sum(TYPES[row["turbine"]][0] for row in rows) <= layout.get("max_capacity_mw", np.inf)
    counts = layout["turbines"] if isinstance(layout["turbines"], dict) else {"min": 5, "max": 5}
    assert counts["min"] <= len(rows) <= counts["max"] and len(places) == len(rows)
    return [xy for name, xy in places.items() if name not in staying]


def check_cables(keys, record):
    """Return the length of the cables, which must bring each turbine to a substation, and carry it."""
    if "cables" not in keys:
        return 0.0
    links, loads_mw = {link["from"]: link for link in record["cables"]["links"]}, {}
    for row in record["layout"]:
        node = row["name"]
        for _ in range(len(links)):
            if node in links:
                loads_mw[node] = loads_mw.get(node, 0) + TYPES[row["turbine"]][0]
                node = links[node]["to"]
        assert node in ("S1", "S2")
    paths = [shapely.LineString(link["path"]) for link in links.values()]
    assert max(loads_mw.values()) <= CAPACITY_MW
    assert not keys["cables"]["exclusions"] or not shapely.intersects(REEF.buffer(-0.01), paths).any()
    return shapely.length(paths).sum()


def check_money(keys, record, cable_m):
    rows, annuity = record["layout"], sum((1 + RATE) ** -year for year in range(1, YEARS + 1))
    capital = FIXED + PER_M * cable_m + sum(TYPES[row["turbine"]][2] for row in rows)
    if "depth" in keys["site"]:
        capital += sum(np.interp(20 + row["x"] / 200, [15, 32.5], [1e6, 2e6]) for row in rows)
    per_year = capital / annuity + PER_YEAR * len(rows)
    assert record["economics"]["lcoe_per_mwh"] == pytest.approx(per_year / record["aep_mwh"], rel=1e-5)
    key, best = {"energy": ("net_mwh", max), "lcoe": ("lcoe_per_mwh", min), "npv": ("npv", max)}[
        keys["objective"]
    ]
    own = (record["economics"] | record["energy"])[key]
    assert own == pytest.approx(best([own, *(row[key] for row in record["variants"])]), rel=1e-4)


def check_limits(keys, again):
    """`again` is the evaluation of the written layout, whose figures come from the exact formulas."""
    waived = {item.get("house") for item in again["violations"]["waived"]}
    assert again["legal"]
    for house in (house for house in again["houses"] if house["name"] not in waived):
        assert (house["noise_night_dba"] or 0) <= keys["noise"].get("night", np.inf)
        assert "flicker" not in keys["limits"] or max(house["flicker_hours"], house["flicker_minutes"]) <= 30
    if "turbulence" in keys["limits"]:
        assert all(row["required_iref"] <= 0.14 for row in again["layout"] if row["turbine"] == "big")


def check_run(keys, path, record):
    """Check all that a finished run of the farm file at `path` has written."""
    out = path.parent / "out"
    assert record == json.loads((out / "result.json").read_text("utf-8")) and not record["interrupted"]
    written = out / "layout.csv"
    free_m = check_places(keys, list(csv.DictReader(written.read_text("utf-8-sig").splitlines())))
    tolerance_m = 0.01 + 2 * bool(keys["layout"]["round_to"])
    assert not record["pattern"] or off_pattern_m(record["pattern"], free_m) < tolerance_m
    check_money(keys, record, check_cables(keys, record))
    again = evaluate(windscout.load(path), written)
    check_limits(keys, again)
    assert again["economics"]["lcoe_per_mwh"] == pytest.approx(record["economics"]["lcoe_per_mwh"], rel=1e-4)


def check_like_unbroken_run(path, record):
    """One seed and `--evaluations` promise one result, however and wherever the search was done."""
    unbroken = optimize(windscout.load(path), **BRIEF).to_dict()
    for key in ("layout", "cables", "economics", "evaluations"):
        assert record[key] == unbroken[key]
    assert [row["npv"] for row in record["variants"]] == [row["npv"] for row in unbroken["variants"]] != []


def search_and_check(seed, folder):
    """Return whether a legal layout was found. Every third run is stopped half way, and resumed."""
    keys = draw_keys(np.random.default_rng(seed), folder)
    path = write_curtailed_farm(folder, **keys)
    if seed % 3 == 0:
        with suppress(windscout.NoLegalLayoutError):  # the checkpoint is written all the same
            stopped_half_way(path, **FLAGS)
    try:
        record = run(path, resume=seed % 3 == 0, **FLAGS)
    except windscout.NoLegalLayoutError:
        assert not (folder / "out" / "result.json").exists()
        return False
    check_run(keys, path, record)
    return True


def stored_evaluations(out):
    checkpoint = out / "checkpoint.json"
    return json.loads(checkpoint.read_text("utf-8"))["search"]["evaluations"] if checkpoint.exists() else 0


@settings(derandomize=True, max_examples=10, deadline=None)
@given(st.integers(0, 2**32))
def test_any_mix_gives_a_layout_that_keeps_all_of_it(seed):
    with TemporaryDirectory() as folder:
        assume(search_and_check(seed, Path(folder)))


def test_a_mix_that_is_killed_resumes_to_the_result_of_an_unbroken_run(tmp_path):
    keys = draw_full_mix(1, tmp_path)
    path, out, budget = write_curtailed_farm(tmp_path, **keys), tmp_path / "out", BRIEF["evaluations"]
    arguments = ["optimize", path, "--evaluations", str(budget), "--workers", "1", "--out", out]
    with subprocess.Popen([sys.executable, "-c", COMMAND, *arguments], stderr=subprocess.DEVNULL) as process:
        try:
            while stored_evaluations(out) < budget / 4:
                with pytest.raises(subprocess.TimeoutExpired):
                    process.wait(0.02)
        finally:
            process.kill()
    assert not (out / "result.json").exists()
    done, fractions = stored_evaluations(out) / budget, []

    def note(step):
        if step.phase == "Searching" and step.fraction is not None:
            fractions.append(step.fraction)

    record = run(path, resume=True, cross_check=False, progress=note)
    assert min(fractions, default=1) > done - 0.05  # it went on, and did not begin anew
    check_run(keys, path, record)
    check_like_unbroken_run(path, record)


def test_a_mix_on_a_cluster_gives_the_result_of_one_machine(dask, tmp_path):
    keys = draw_full_mix(2, tmp_path)
    path, address = write_curtailed_farm(tmp_path, **keys), start_scheduler(dask, tmp_path)
    dask("worker", address, "--nthreads", 1, "--no-nanny")
    record = run(path, scheduler=address, **BRIEF)
    with pytest.importorskip("distributed").Client(address, set_as_default=False) as client:
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 1
    check_run(keys, path, record)
    check_like_unbroken_run(path, record)
