"""Cable losses, costs and returns, against FLORIS, scipy, closed forms and the published plants."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import windscout
from tests import curtailed, kit
from tests.priced import CABLES, LINKS, SUBSTATION, XY, write_priced_farm, write_published_farm
from windscout.api.evaluate import evaluate, evaluate_layout
from windscout.api.given_layouts import network_of
from windscout.assessment import verify
from windscout.progress import silent

ANNUITY = sum(1.06**-year for year in range(1, 21))
LOSSES = {"availability": 3, "other": 2}


def floris_w(farm, xy, speed_factor=1.0):
    wind = farm.wind.conditions
    return kit.floris_power_w(xy, wind.direction_deg, wind.speed_ms * speed_factor, wind.turbulence)


def rated_loss_mw(cables):
    ohm_per_m = {name: keys["ohm_per_km"] / 1000 for name, keys in CABLES["types"].items()}
    return sum(ohm_per_m[k["cable"]] * k["length_m"] * (k["load_mw"] / 20) ** 2 for k in cables["links"])


@pytest.fixture(scope="module")
def priced(tmp_path_factory):
    uncertainty = {"wind_speed_percent": 4, "interannual_percent": 6}
    folder = tmp_path_factory.mktemp("priced")
    farm = windscout.load(write_priced_farm(folder, links=LINKS, losses=LOSSES, uncertainty=uncertainty))
    return farm, evaluate(farm, None)


def test_the_cables_lose_their_rated_loss_for_the_hours_of_florises_squared_power(priced):
    farm, record = priced
    hours = 8760 * farm.wind.conditions.weight @ (floris_w(farm, XY).sum(axis=1) / 25e6) ** 2
    assert [link["load_mw"] for link in record["cables"]["links"]] == [5, 10, 5, 5, 5]
    expected_mwh = rated_loss_mw(record["cables"]) * hours
    assert record["energy"]["cable_loss_mwh"] == pytest.approx(expected_mwh, rel=1e-4)


@pytest.mark.parametrize(
    ("effort", "model", "tolerance"),
    [
        (verify.Effort(all_s=0, sample_s=0.02, whole_rose_s=1e-9), None, 0.01),  # on a sample of the rose
        (verify.Effort(), kit.gauss_with_jimenez(), 0.01),  # by a stand-in, which the check did not run
    ],
)
def test_the_cables_loss_is_found_where_the_whole_rose_was_not_solved(
    priced, monkeypatch, effort, model, tolerance
):
    farm, exact = priced
    monkeypatch.setitem(verify.EFFORTS, "auto", effort)
    record = evaluate(farm.with_wake(model=model or farm.wake.model), None)
    assert record["energy"]["cable_loss_mwh"] == pytest.approx(
        exact["energy"]["cable_loss_mwh"], rel=tolerance
    )


def test_in_modes_the_cables_lose_what_the_day_and_the_night_do(tmp_path):
    farm = windscout.load(
        curtailed.write_curtailed_farm(tmp_path, cables=CABLES | {"substations": [[200, 1100]]})
    )
    record, wind, hours = evaluate(farm, None), farm.wind.conditions, 0.0
    for period, share in enumerate((1 - curtailed.NIGHT_SHARE, curtailed.NIGHT_SHARE)):
        running = [i for i, modes in enumerate(curtailed.MODES) if modes[period] != "off"]
        types = [curtailed.floris_turbine(curtailed.MODES[i][period]) for i in running]
        flow = wind.direction_deg, wind.speed_ms, wind.turbulence
        power_w = kit.floris_power_w(
            np.array(curtailed.ROW, float)[running], *flow, types, reference_wind_height=90
        )
        hours += share * 8760 * wind.weight @ (power_w.sum(axis=1) / 15e6) ** 2
    assert record["energy"]["cable_loss_mwh"] == pytest.approx(
        rated_loss_mw(record["cables"]) * hours, rel=1e-4
    )
    assert record["economics"] is None


def test_the_net_energy_is_the_same_in_the_table_the_turbines_and_p50(priced):
    _, record = priced
    energy = record["energy"]
    net_mwh = (record["aep_mwh"] - energy["cable_loss_mwh"]) * 0.97 * 0.98
    by_turbine_mwh = sum(row["net_mwh"] for row in record["layout"])
    assert [energy["net_mwh"], by_turbine_mwh, energy["uncertainty"]["one_year"]["p50_mwh"]] == pytest.approx(
        [net_mwh] * 3
    )
    assert energy["loss_to_neighbors_mwh"] is None


def test_the_capital_and_the_returns_follow_from_the_prices(priced):
    _, record = priced
    nodes = np.array([*XY, SUBSTATION, (0, 0)])
    apart_m = cdist(nodes, nodes)
    cables = 180 * (apart_m[0, 1] + apart_m[1:5, 5].sum()) + 4 * 90_000
    roads = 100 * minimum_spanning_tree(np.delete(np.delete(apart_m, 5, 0), 5, 1)).sum()
    parts = {"turbines": 30e6, "foundations": 2.5e6, "cables": cables, "roads": roads, "fixed": 4e6}
    economics, net_mwh, capital = record["economics"], record["energy"]["net_mwh"], sum(parts.values())
    assert economics["capital"] == pytest.approx(parts | {"total": capital})
    assert economics["lcoe_per_mwh"] == pytest.approx((capital / ANNUITY + 1e6) / net_mwh + 3)
    assert economics["npv"] == pytest.approx(ANNUITY * (67 * net_mwh - 1e6) - capital)
    growth = 1 + economics["irr_percent"] / 100
    assert sum((67 * net_mwh - 1e6) / growth**year for year in range(1, 21)) == pytest.approx(capital)
    assert economics["left_out"] == ["costs.fixed_per_year"]


def test_the_lcoe_moves_with_florises_energy_in_another_wind_and_with_the_prices(priced):
    farm, record = priced
    economics, net_mwh, weight = record["economics"], record["energy"]["net_mwh"], farm.wind.conditions.weight
    capital, cases = economics["capital"]["total"], {case["case"]: case for case in economics["sensitivity"]}
    low, middle, high = (weight @ floris_w(farm, XY, factor).sum(axis=1) for factor in (0.95, 1, 1.05))
    per_year, p90_mwh = capital / ANNUITY + 1e6, record["energy"]["uncertainty"]["ten_years"]["p90_mwh"]
    expected = {
        "wind_minus": per_year / (net_mwh * low / middle) + 3,
        "wind_plus": per_year / (net_mwh * high / middle) + 3,
        "capital_plus": (1.1 * capital / ANNUITY + 1e6) / net_mwh + 3,
        "running_minus": (capital / ANNUITY + 0.9e6) / net_mwh + 2.7,
        "rate_plus": (capital / sum(1.07**-year for year in range(1, 21)) + 1e6) / net_mwh + 3,
        "p90": per_year / p90_mwh + 3,
    }
    assert {case: cases[case]["lcoe_per_mwh"] for case in expected} == pytest.approx(expected, rel=1e-3)
    assert cases["price_plus"]["npv"] - economics["npv"] == pytest.approx(ANNUITY * 7 * net_mwh)


def test_what_the_farm_takes_from_its_neighbours_is_florises_figure(tmp_path):
    ours, theirs = [[1000, 2000], [1700, 2100]], [[1000, 1300], [1650, 1350], [300, 2000]]
    (tmp_path / "theirs.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in theirs))
    layout = {"turbines": None, "initial": ours, "neighbors": "theirs.csv"}
    farm = windscout.load(kit.write_farm(tmp_path, wind={"direction_step": 15}, layout=layout))
    alone_w, together_w = floris_w(farm, theirs).sum(axis=1), floris_w(farm, theirs + ours)[:, :3].sum(axis=1)
    expected_mwh = farm.wind.conditions.weight @ (alone_w - together_w) * 8760 / 1e6
    record = evaluate(farm, None)
    assert expected_mwh > 1.5 * record["energy"]["neighbor_wake_loss_mwh"]  # so the two cannot be confused
    assert record["energy"]["loss_to_neighbors_mwh"] == pytest.approx(expected_mwh, rel=1e-3)
    assert (record["cables"], record["economics"], record["energy"]["cable_loss_mwh"]) == (None, None, None)


@pytest.mark.parametrize(
    ("plant", "mwh", "foundations", "capital", "lcoe", "npv", "irr"),
    [
        ("Regular", 3_385_511, 505_136_159, 3_587_722_986, 102.5127, 357.26e6, 5.972),
        ("Irregular", 3_429_626, 503_358_797, 3_588_587_954, 101.2119, 424.79e6, 6.151),
    ],
)
def test_the_published_plants_have_the_benchmarks_figures(
    tmp_path, shared, plant, mwh, foundations, capital, lcoe, npv, irr
):
    farm = windscout.load(write_published_farm(tmp_path, shared, plant))
    network, _ = network_of(farm, farm.initial, None)
    ours = evaluate_layout(farm, farm.initial, [], "auto", 1, silent, network=network).best
    assert ours.legal
    assert (ours.outlay.foundations, ours.outlay.capital) == pytest.approx((foundations, capital), abs=2)
    if plant == "Regular":  # 5.3415 MW for 3,747.6 h by the published recipe, whose bins and wakes differ
        assert ours.cable_loss_mwh == pytest.approx(20_018, rel=0.01)
    published = replace(ours, by_turbine_mwh=np.full(74, mwh / 74), cable_loss_mwh=0.0)
    assert published.lcoe_per_mwh == pytest.approx(lcoe, abs=5e-5)
    assert published.npv == pytest.approx(npv, abs=5e3)
    assert published.irr_percent == pytest.approx(irr, abs=5e-4)


@pytest.mark.parametrize(
    ("links", "why"), [(None, "the others serve"), (LINKS, "`cables.network` leads none")]
)
def test_a_substation_that_takes_no_cable_is_named(tmp_path, priced, links, why):
    cables = {"substations": [SUBSTATION, [30_000, 1300]]}
    record = evaluate(windscout.load(write_priced_farm(tmp_path, cables, links=links)), None)
    assert [each for each in record["warnings"] if f"No cable ends at the substation S2: {why}" in each]
    assert not [each for each in record["warnings"] + priced[1]["warnings"] if "substation S1" in each]
