"""The search for the number and the types of the turbines."""

import json
import pickle

import numpy as np
import pytest

import windscout
from tests.api.test_resume import run as run_into_folder
from tests.api.test_resume import stopped_half_way
from tests.curtailed import write_curtailed_farm
from tests.kit import D, floris_aep_mwh, least_distance_m, off_pattern_m, optimize, study, write_farm
from tests.searched_prices import COSTS, FINANCE, TWO_TYPES, lcoe_by_hand, write_priced_farm
from windscout.api.preparation import search_start
from windscout.search.sizing.contexts import Contexts
from windscout.search.sizing.lineups import Lineups
from windscout.search.sizing.stages import Resize

QUICK = {"evaluations": 20_000, "cross_check": False, "baseline": False}
START = {name: xy.tolist() for name, xy in zip(study().names, study().initial.xy_m, strict=True)}


def run(path, **settings):
    return optimize(windscout.load(path), **QUICK | settings).to_dict()


def places(record):
    return {row["name"]: [row["x"], row["y"]] for row in record["layout"]}


def counts(record):
    return [(row["turbine"], row["turbines"]) for row in record["variants"]]


def test_every_count_is_measured_and_the_cheapest_is_chosen(tmp_path):
    farm = windscout.load(write_priced_farm(tmp_path, layout={"turbines": {"min": 4, "max": 9}}))
    result = optimize(farm, **QUICK)
    record = result.to_dict()
    assert [number for _, number in counts(record)] == [4, 5, 6, 7, 8, 9]
    assert record["economics"]["lcoe_per_mwh"] == min(row["lcoe_per_mwh"] for row in record["variants"])
    assert record["economics"]["lcoe_per_mwh"] == pytest.approx(
        lcoe_by_hand(record, floris_aep_mwh(farm, result.xy)), rel=1e-4
    )
    for variant, row in zip(result._run.variants, record["variants"], strict=True):
        assert row["net_mwh"] == pytest.approx(floris_aep_mwh(farm, variant.layout.xy_m), rel=1e-4)
        assert least_distance_m(variant.layout.xy_m) > 2 * D - 0.001
    assert record["initial_aep_mwh"] == pytest.approx(floris_aep_mwh(farm, farm.initial.xy_m), rel=1e-4)


def test_counts_that_the_budget_left_out_are_not_said_to_have_no_room(tmp_path):
    record = run(write_farm(tmp_path, layout={"turbines": {"min": 4, "max": 14}}), evaluations=60)
    assert len(record["variants"]) < 11  # though the site has room for every count
    assert any(warning.startswith("The search ended before it had tried") for warning in record["warnings"])
    assert not any("No legal layout" in warning for warning in record["warnings"])


def test_counts_for_which_the_site_has_no_room_are_named(tmp_path):
    side = 2.05 * D  # holds a turbine in each corner, and no fifth
    site = {"boundary": [[0, 0], [side, 0], [side, side], [0, side]]}
    layout = {"initial": [[0, 0], [side, side]], "turbines": {"min": 2, "max": 6}}
    record = run(write_farm(tmp_path, site=site, layout=layout))
    assert any(each.startswith("No legal layout was found for 5 to 6 ") for each in record["warnings"])


def test_five_are_kept_and_two_are_added(tmp_path):
    five = {name: START[name] for name in list(START)[:5]}
    layout = {"initial": list(five.values()), "locked": ["T1", "T2", "T3"], "pinned": ["T4", "T5"]}
    record = run(write_farm(tmp_path, layout=layout | {"turbines": {"min": 5, "max": 7}}), evaluations=3000)
    assert list(places(record)) == [f"T{number}" for number in range(1, 8)]
    assert {name: places(record)[name] for name in five} == five
    assert [number for _, number in counts(record)] == [5, 6, 7] and record["gain_percent"] > 38


def test_the_turbines_that_stay_keep_their_names_and_their_leash(tmp_path):
    layout = {"turbines": {"min": 5, "max": 6}, "max_move": 30, "pinned": ["T5"]}
    record = run(write_farm(tmp_path, layout=layout), evaluations=3000)
    kept = places(record)
    assert len(kept) == 6 and kept["T5"] == START["T5"] and record["gain_percent"] < 0
    assert all(np.linalg.norm(np.subtract(xy, START[name])) <= 30.001 for name, xy in kept.items())


def test_a_turbine_that_is_added_has_no_leash(tmp_path):
    record = run(
        write_farm(tmp_path, layout={"turbines": {"min": 9, "max": 10}, "max_move": 0}), evaluations=2000
    )
    assert record["turbines"] == 10 and {name: places(record)[name] for name in START} == START


def test_one_type_is_chosen_under_the_cap(tmp_path):
    layout = {
        "initial": None,
        "turbines": {"min": 3, "max": 8},
        "types": ["small", "big"],
        "max_capacity_mw": 40,
    }
    record = run(write_priced_farm(tmp_path, "npv", layout, **TWO_TYPES), evaluations=100_000)
    assert counts(record) == [*(("small", n) for n in range(3, 9)), ("big", 3), ("big", 4)]
    assert len({row["turbine"] for row in record["layout"]}) == 1
    assert record["economics"]["npv"] == max(row["npv"] for row in record["variants"])


def test_mixed_types_fill_a_cap_that_neither_fills_alone(tmp_path):
    layout = {
        "initial": None,
        "turbines": {"min": 2, "max": 4},
        "types": ["small", "big"],
        "max_capacity_mw": 35,
    }
    record = run(
        write_priced_farm(tmp_path, "energy", layout | {"mix_types": True}, **TWO_TYPES), evaluations=200_000
    )
    assert sorted(row["turbine"] for row in record["layout"]) == ["big", "big", "big", "small"]
    assert record["legal"] and max(row["capacity_mw"] for row in record["variants"]) <= 35


def test_counts_that_do_not_fit_are_named(tmp_path):
    site = {"boundary": [[0, 0], [800, 0], [800, 10], [0, 10]]}  # a row of four, 2 D apart
    record = run(write_farm(tmp_path, site=site, layout={"initial": None, "turbines": {"min": 2, "max": 9}}))
    assert record["turbines"] == 4 and record["legal"]
    assert any("5 to 9 turbines" in warning for warning in record["warnings"])


def test_a_range_whose_least_count_does_not_fit_has_no_layout(tmp_path):
    site = {"boundary": [[0, 0], [800, 0], [800, 10], [0, 10]]}
    with pytest.raises(windscout.NoLegalLayoutError, match="4 of 6"):
        run(write_farm(tmp_path, site=site, layout={"initial": None, "turbines": {"min": 6, "max": 9}}))


def test_lcoe_without_fixed_costs_takes_the_fewest_and_says_so(tmp_path):
    path = write_priced_farm(
        tmp_path, layout={"turbines": {"min": 6, "max": 8}}, costs=COSTS | {"fixed": 0}, cost_per_m=1
    )
    record = run(path)
    assert record["turbines"] == 6 and any("Without costs.fixed" in warning for warning in record["warnings"])


@pytest.mark.parametrize("kind", ["grid", "rows"])
def test_a_pattern_gets_its_count_too(tmp_path, kind):
    layout = {"initial": None, "turbines": {"min": 5, "max": 8}, "pattern": kind}
    record = run(write_priced_farm(tmp_path, "npv", layout), evaluations=50_000)
    assert len(record["variants"]) == 4
    assert off_pattern_m(record["pattern"], list(places(record).values())) < 0.01


def test_a_noise_limit_ends_the_range(tmp_path):
    money = {"objective": "npv", "costs": COSTS, "finance": FINANCE}
    path = write_curtailed_farm(
        tmp_path, noise={"day": 29}, layout={"turbines": {"min": 1, "max": 12}}, **money
    )
    record = run(path, evaluations=100_000)
    assert record["legal"] and record["turbines"] < 12
    assert max(house["noise_day_dba"] for house in record["houses"]) <= 29


def test_no_more_turbines_are_tried_than_whole_feeders_carry(tmp_path):
    substation = {"x": -400, "y": 1333, "max_feeders": 2}
    cables = {
        "substations": [substation],
        "types": {"A": {"capacity_mw": 19, "cost_per_m": 300}},
    }  # 3 turbines
    record = run(write_priced_farm(tmp_path, "npv", {"turbines": {"min": 5, "max": 9}}, cables=cables))
    assert [number for _, number in counts(record)] == [5, 6] and record["cables"]["valid"]
    assert not any("No legal layout" in warning for warning in record["warnings"])


def test_only_auto_chooses(tmp_path):
    with pytest.raises(windscout.InputError, match="cannot choose the number"):
        run(write_farm(tmp_path, layout={"turbines": {"min": 5, "max": 9}}), method="slsqp")
    record = run(
        write_farm(tmp_path, layout={"turbines": {"min": 9, "max": 9}}), method="slsqp", evaluations=300
    )
    assert record["turbines"] == 9 and set(START) < set(places(record))


def test_a_stopped_search_resumes_to_the_variants_of_an_unbroken_one_on_any_number_of_cores(tmp_path):
    path = write_priced_farm(tmp_path, layout={"turbines": {"min": 5, "max": 9}})
    assert stopped_half_way(path, evaluations=20_000, seed=3, baseline=False)["interrupted"]
    assert (
        json.loads((tmp_path / "out" / "checkpoint.json").read_text())["search"]["portfolio"]["spent"] > 9000
    )
    resumed, unbroken = run_into_folder(path, resume=True), run(path, seed=3, workers=1)
    assert places(resumed) == places(unbroken)
    assert [row["lcoe_per_mwh"] for row in resumed["variants"]] == [
        row["lcoe_per_mwh"] for row in unbroken["variants"]
    ]
    lost = tmp_path / "out" / "variants.csv"
    text = lost.read_text()
    lost.unlink()
    assert places(run_into_folder(path, resume=True)) == places(resumed) and lost.read_text() == text


def test_a_change_of_lineup_gives_the_same_on_another_machine(tmp_path):
    layout = {"turbines": {"min": 5, "max": 9}, "types": ["small", "big"], "mix_types": True}
    farm = windscout.load(write_priced_farm(tmp_path, layout=layout, **TWO_TYPES))
    contexts = Contexts.of(Lineups(farm))
    task = Resize(0, 1, 0, *contexts.lineups.lineup_of(search_start(farm)), counts=(4, 3), sweeps=20)
    here, there = task.run(contexts), Resize.run(*pickle.loads(pickle.dumps((task, contexts))))
    assert here.lineup == there.lineup == (0, 0, 0, 0, 1, 1, 1)
    assert here.xy_m.tobytes() == there.xy_m.tobytes()
