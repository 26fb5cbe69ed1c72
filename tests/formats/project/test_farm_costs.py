"""The costs, the finance and the objective of a farm file."""

import numpy as np
import pytest

from tests.rasters import centres, warnings_of, words_of, write_raster
from windscout.farm.layout import Layout
from windscout.legality.check import check

FINANCE = {"discount_rate_percent": 5, "years": 25}
MONEY = {"costs": {"turbine": "7e6"}, "finance": FINANCE}
TWO_TYPES = {"turbine_types": {"big": "iea_10MW"}, "layout": {"types": ["nrel_5MW", "big"]}}


def money(finance=None, **costs):
    return {"costs": MONEY["costs"] | costs, "finance": FINANCE | (finance or {})}


@pytest.fixture
def depth(tmp_path):
    """10 m in the west, and a metre more for each 100 m east."""
    return {"depth": write_raster(tmp_path / "depth.tif", 10 + centres()[0] / 100)}


def test_every_key_is_read(load):
    farm = load(
        objective="NPV",
        **money(
            {"price_per_mwh": 60, "discount_rate_percent": "4.5%"},
            currency="€",
            turbine={"nrel_5MW": "7_000_000", "big": "1.4e7"},
            foundation=6e5,
            turbine_per_year={"nrel_5MW": 2e5, "BIG": 0},
            fixed="3e6",
            fixed_per_year=5e4,
            per_mwh=2,
            roads={"cost_per_m": 100, "entry": [-50, 20]},
        ),
        **TWO_TYPES,
    )
    costs, types = farm.finance.costs, farm.placement.sizing.types
    assert [costs.turbine.of(each) for each in types] == [7e6, 14e6]
    assert [costs.turbine_per_year.of(each) for each in types] == [2e5, 0]
    assert costs.foundation.of(types[1]).prices == (6e5,)
    assert (costs.currency, costs.fixed, costs.fixed_per_year, costs.per_mwh) == ("€", 3e6, 5e4, 2)
    assert (costs.discount_rate_percent, costs.years, costs.price_per_mwh) == (4.5, 25, 60)
    assert (costs.roads.cost_per_m, costs.roads.entry_m) == (100, (-50, 20))
    assert (farm.finance.objective, costs.left_out, farm.origin.warnings) == ("npv", ("cables",), ())
    assert "One big costs 14,000,000" in words_of(farm)


def test_costs_that_are_not_given_are_listed_but_one_of_zero_is_not(load):
    left_out = load(**money(fixed=0, roads={"cost_per_m": 80}, per_mwh=1)).finance.costs.left_out
    assert left_out == ("costs.foundation", "costs.turbine_per_year", "costs.fixed_per_year", "cables")


def test_money_in_part_is_named_and_not_used(load):
    farm = load(costs={"turbine": 7e6}, finance={"years": 20})
    assert farm.finance.costs is None
    assert "money also needs `finance.discount_rate_percent`" in warnings_of(farm)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"objective": "lcoe"}, "needs `costs.turbine`, `finance.discount_rate_percent`, `finance.years`"),
        ({"objective": "npv", **MONEY}, "needs `finance.price_per_mwh`"),
        ({"objective": "npv", **money({"price_per_mwh": 20}, per_mwh=20)}, "energy earns nothing"),
        ({"objective": "profit"}, "energy, lcoe, npv"),
        (money(turbine="33M"), "not an amount of money"),
        (money(turbine="7,000,000"), "has a comma"),
        (money(fixed=-1), "not an amount of money"),
        (money(turbine={"nrel_5mv": 7e6}), "Did you mean `nrel_5MW`?"),
        (money(turbine={"big": 7e6}) | TWO_TYPES, "no price for the type nrel_5MW"),
        (money(foundation=[[15, 5e6], [45, 7e6]]), "Add `site.depth: FILE`"),
        (money(foundation=[15, 5e6]), "no table of prices by depth"),
        (money(foundation=[[5e6, 15], [7e6, 45]]), "[depth, price]"),
        (money(foundation=[[-45, 7e6], [-15, 5e6]]), "positive down"),
        (money(foundation=[[15, 7e6], [15, 5e6]]), "two prices for 15 m"),
        (money(years=20), "It belongs under `finance`"),
        (money({"years": 0}), "`finance.years` is `0`"),
    ],
)
def test_refusals(refusal, keys, words):
    assert words in refusal(**keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (money({"discount_rate_percent": 0.05}), "read as 0.05%, not as 5%"),
        (money(turbine=7), "not millions"),
        (money(fixed=600), "`costs.fixed` is only 600"),
        (money(turbine_per_year=43), "price per kW"),
        (money({"price_per_mwh": 0.11}), "not for a kWh"),
        (money(roads={"cost_per_m": 100_000}), "unusual for one metre"),
        (money(roads={"cost_per_m": 100, "entry": [500_000, 0]}), "497 km from the site"),
    ],
)
def test_likely_slips_are_warned_of(load, keys, words):
    assert words in warnings_of(load(**keys))


def test_a_currency_of_small_units_is_no_slip(load):
    yen = money({"price_per_mwh": 16_000}, turbine=1.2e9, fixed=5e8, roads={"cost_per_m": 30_000})
    assert load(**yen).origin.warnings == ()


def test_no_turbine_stands_where_its_table_of_foundations_ends(load, depth):
    tables = {"nrel_5MW": [[20, 2e6], [12, 1e6]], "big": [[10, 3e6], [30, 5e6]]}
    farm = load(site=depth, **money(foundation=tables), **TWO_TYPES)
    small, big = farm.placement.sizing.types
    xy_m = np.array([[150.0, 500], [900, 500], [1500, 500], [2300, 500]])  # 11.5, 19, 25 and 33 m deep
    assert farm.finance.costs.foundation.of(small).price_at(np.array([14.0])) == pytest.approx(1.25e6)
    for turbine, priced in ((small, [False, True, False, False]), (big, [True, True, True, False])):
        assert farm.site.allowed(turbine).holds(xy_m).tolist() == priced
        violations = check(farm, Layout(tuple("ABCD"), (turbine,) * 4, xy_m)).violations
        assert [name not in {v.turbines[0] for v in violations} for name in "ABCD"] == priced
    assert "33.5 m, and costs.foundation asks for at most 30 m" in str(violations[0])


def test_a_table_of_foundations_is_none_of_the_limits(load, depth):
    farm = load(site=depth, limits={"depth": {"min": 14}}, **money(foundation=[[5, 1e6], [30, 2e6]]))
    assert [exclusion.is_limit for exclusion in farm.site.exclusions] == [True, False]
