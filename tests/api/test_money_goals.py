"""`objective: lcoe` and `npv`, with the number of turbines settled."""

from dataclasses import replace

import numpy as np
import pytest

import windscout
from tests.curtailed import write_curtailed_farm
from tests.kit import floris_aep_mwh, off_pattern_m, optimize
from tests.searched_prices import (
    ANNUITY,
    COSTS,
    FINANCE,
    SUBSTATION,
    TWO_TYPES,
    lcoe_by_hand,
    write_priced_farm,
)
from windscout.api.conclude import Contenders, conclude
from windscout.api.preparation import search_start
from windscout.api.save import report_page
from windscout.api.settings import RunSettings
from windscout.farm.layout import Layout
from windscout.formats.run.records import record_of
from windscout.search.core.outcome import Outcome, SearchResult
from windscout.wakes.energy import SERIAL

QUICK = {"evaluations": 20_000, "cross_check": False, "baseline": False}


def run(tmp_path, objective="lcoe", settings=(), **keys):
    farm = windscout.load(write_priced_farm(tmp_path, objective, **keys))
    return optimize(farm, **QUICK | dict(settings)).to_dict()


@pytest.mark.parametrize(("objective", "key", "sign"), [("lcoe", "lcoe_per_mwh", -1), ("npv", "npv", 1)])
def test_money_gives_up_energy_for_cable_and_pays_better(tmp_path, objective, key, sign):
    for_energy, for_money = run(tmp_path, "energy"), run(tmp_path, objective)
    assert for_money["legal"] and for_money["cables"]["valid"] and for_money["objective"] == objective
    assert for_money["aep_mwh"] < for_energy["aep_mwh"]
    assert for_money["cables"]["length_m"] < 0.9 * for_energy["cables"]["length_m"]
    assert sign * for_money["economics"][key] > sign * for_energy["economics"][key]
    assert sign * for_money["economics"][key] > sign * for_money["initial_economics"][key]


def test_the_reported_lcoe_is_that_of_floris_and_the_routed_cables(tmp_path):
    record = run(tmp_path, settings={"evaluations": 3000, "baseline": True})
    farm, xy = windscout.load(tmp_path / "farm.yaml"), [[row["x"], row["y"]] for row in record["layout"]]
    expected = lcoe_by_hand(record, floris_aep_mwh(farm, xy))
    assert record["economics"]["lcoe_per_mwh"] == pytest.approx(expected, rel=1e-4)


def test_one_turbine_stands_as_near_to_its_substation_as_it_may(tmp_path):
    record = run(tmp_path, layout={"turbines": 1, "initial": None}, settings={"evaluations": 300_000})
    assert (record["layout"][0]["x"], record["layout"][0]["y"]) == pytest.approx((0, SUBSTATION[1]), abs=20)


def test_roads_draw_the_turbines_to_their_entry(tmp_path):
    costs = COSTS | {"roads": {"cost_per_m": 3000, "entry": [2666, 2666]}}
    record = run(tmp_path, costs=costs, cost_per_m=1)
    assert min(np.hypot(2666 - row["x"], 2666 - row["y"]) for row in record["layout"]) < 50
    assert record["economics"]["capital"]["roads"] < 3000 * 8 * 300


@pytest.mark.parametrize("kind", ["grid", "rows"])
def test_a_pattern_follows_the_money_too(tmp_path, kind):
    for_energy, for_money = (run(tmp_path, goal, layout={"pattern": kind}) for goal in ("energy", "lcoe"))
    assert off_pattern_m(for_money["pattern"], [[row["x"], row["y"]] for row in for_money["layout"]]) < 0.01
    assert for_money["economics"]["lcoe_per_mwh"] < for_energy["economics"]["lcoe_per_mwh"]


def concluded(farm, regular, free):
    search, settings = SearchResult(Outcome(regular.xy_m), None, 1.0, 1, ()), RunSettings(evaluations=1)
    settings = replace(settings, cross_check=False).complete(farm)
    return conclude(farm, SERIAL, settings, Contenders(regular, regular, regular, free=free), search, [])


@pytest.mark.parametrize(
    ("objective", "key", "sign", "words"),
    [("lcoe", "lcoe_per_mwh", 1, "{:,.2f} per MWh of LCOE"), ("npv", "npv", -1, "{:,.0f} of NPV")],
)
def test_a_patterns_price_is_in_money_where_the_free_layout_makes_less_and_pays_better(
    tmp_path, objective, key, sign, words
):
    layout = {"turbines": 3, "initial": None, "pattern": "rows"}
    farm = windscout.load(write_priced_farm(tmp_path, objective, layout, cost_per_m=3000))
    regular = search_start(farm).at(np.array([[100.0, 100], [1300, 1300], [2500, 2500]]))
    free = regular.at(np.array([[0.0, 1333], [400, 1333], [800, 1333]]))
    result = concluded(farm, regular, free)
    record, by_hand = record_of(result), []
    for layout, cable_m in ((regular, result.best.network.length_m), (free, 1200)):
        per_year = (8e6 + 3 * 5e6 + 3000 * cable_m) / ANNUITY + 3 * 1e5
        aep_mwh = floris_aep_mwh(farm, layout.xy_m)
        by_hand.append(per_year / aep_mwh if objective == "lcoe" else ANNUITY * (60 * aep_mwh - per_year))
    shown = record["pattern"]["free"]
    assert shown["price_percent"] < 0
    assert (record["economics"][key], shown["money"]["value"]) == pytest.approx(by_hand, rel=1e-3)
    assert shown["money"]["price"] == pytest.approx(sign * (by_hand[0] - by_hand[1]), rel=1e-3)
    sentence = f"The pattern costs {words.format(shown['money']['price'])}"
    assert any(sentence in line for section in result.sections for line in section.summary())
    assert sentence in " ".join(report_page(result, record).split())


def test_a_free_layout_is_shown_though_its_mixed_types_come_in_another_order(tmp_path):
    layout = {"turbines": 2, "initial": None, "pattern": "rows", "types": ["small", "big"], "mix_types": True}
    farm = windscout.load(write_priced_farm(tmp_path, "energy", layout, **TWO_TYPES))
    small, big = farm.placement.sizing.types
    regular = Layout(("T1", "T2"), (small, big), np.array([[200.0, 1333], [900, 1333]]))
    free = Layout(("T1", "T2"), (big, small), np.array([[2500.0, 2500], [200, 200]]))
    record = record_of(concluded(farm, regular, free))
    assert record["pattern"]["free"]["wake_loss_percent"] < record["wake_loss_percent"] / 2


@pytest.mark.parametrize("method", ["slsqp", "scout"])
def test_the_local_methods_lower_the_lcoe(tmp_path, method):
    record = run(tmp_path, settings={"method": method, "evaluations": 3000})
    assert record["economics"]["lcoe_per_mwh"] < 0.995 * record["initial_economics"]["lcoe_per_mwh"]


def test_a_noise_limit_holds_a_turbine_off_its_substation(tmp_path):
    cables = {"substations": [[1500, 1000]], "types": {"A": {"capacity_mw": 30, "cost_per_m": 3000}}}
    money = {"objective": "lcoe", "cables": cables, "costs": COSTS, "finance": FINANCE}
    record = optimize(
        windscout.load(write_curtailed_farm(tmp_path, noise={"night": 38}, **money)), **QUICK
    ).to_dict()
    assert record["legal"] and 37 < record["houses"][0]["noise_night_dba"] <= 38


def test_a_users_cost_in_mwh_combines_with_money(tmp_path):
    farm = windscout.load(write_priced_farm(tmp_path, cost_per_m=3000))  # for energy alone it takes 9 km
    result = windscout.optimize(farm, place_cost=lambda xy: 20_000.0 * (xy[:, 1] < 1800), evaluations=10_000)
    assert result.legal and result.xy[:, 1].min() > 1780 and result.to_dict()["cables"]["length_m"] < 6000
