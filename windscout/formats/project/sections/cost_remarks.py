"""Say what was read of the costs, and which figures look like a slip of the unit."""

from collections.abc import Iterator, Sequence

from windscout.farm.cables import Cabling
from windscout.farm.costs import Costs, Foundation
from windscout.farm.turbine import Turbine
from windscout.formats.files.wording import listed
from windscout.formats.project.sections.source import FarmSource

_FRACTION = 0.3  # a rate below this was most likely meant as a fraction

# Other amounts are judged against the price of a MW of turbine, so that any currency serves.
_USUAL_PER_MW, _LEAST_PER_MW = 1.5e6, 1e4
_LEAST_SUM, _LEAST_PER_MWH, _PER_M = 2_500, 0.5, (1, 20_000)  # where a MW costs the usual


def warn_of_slips(source: FarmSource, costs: Costs, cabling: Cabling | None, own: Sequence[Turbine]) -> None:
    at, rate = ("finance", "discount_rate_percent"), costs.discount_rate_percent
    if 0 < rate < _FRACTION and "%" not in str(source.document.node(*at).value):
        text = (
            f"`discount_rate_percent` is in percent, so {rate:g} is read as {rate:g}%, not as {100 * rate:g}%"
        )
        source.reading.warn(source.place(*at), text)
    per_mw = {turbine: costs.turbine.of(turbine) / (turbine.rated_power_w / 1e6) for turbine in own}
    cheapest = min(per_mw, key=per_mw.__getitem__)
    if per_mw[cheapest] < _LEAST_PER_MW:
        text = (
            f"a {cheapest.name} costs only {_amount(costs.turbine.of(cheapest))}; give the price of one whole"
        )
        source.reading.warn(
            source.place("costs", "turbine"), f"{text} turbine, not millions or a price per kW"
        )
        return
    for keys, text in _find_slips(costs, cabling, own, per_mw[cheapest] / _USUAL_PER_MW):
        source.reading.warn(source.place(*keys), f"`{'.'.join(keys)}` {text}")


def _find_slips(
    costs: Costs, cabling: Cabling | None, own: Sequence[Turbine], scale: float
) -> Iterator[tuple[tuple[str, ...], str]]:
    """Yield the keys of each amount that does not go with the turbines' price, and words on it."""
    sums = {
        "foundation": min(max(costs.foundation.of(turbine).prices) for turbine in own),
        "turbine_per_year": min(map(costs.turbine_per_year.of, own)),
        "fixed": costs.fixed,
        "fixed_per_year": costs.fixed_per_year,
    }
    for key, amount in sums.items():
        if 0 < amount < _LEAST_SUM * scale:
            yield ("costs", key), f"is only {amount:g}; give the whole amount, not millions or a price per kW"
    for keys, price in (
        (("finance", "price_per_mwh"), costs.price_per_mwh),
        (("costs", "per_mwh"), costs.per_mwh),
    ):
        if price and price < _LEAST_PER_MWH * scale / (1 if keys[0] == "finance" else 10):
            yield keys, f"is only {price:g}; give it for a MWh, not for a kWh"
    per_m: dict[tuple[str, ...], float] = {
        ("cables", "types", cable.name, "cost_per_m"): cable.cost_per_m
        for cable in (cabling.types if cabling else ())
    }
    if costs.roads:
        per_m["costs", "roads", "cost_per_m"] = costs.roads.cost_per_m
    for place, price in per_m.items():
        if price and not _PER_M[0] <= price / scale <= _PER_M[1]:
            yield place, f"is {_amount(price)}, which is unusual for one metre; check the unit"


def describe_costs(costs: Costs, own: Sequence[Turbine], objective: str) -> str:
    sentences = [f"Amounts are in {costs.currency}."] if costs.currency else []
    for turbine in own:
        sentences.append(
            f"One {turbine.name} costs {_amount(costs.turbine.of(turbine))} and"
            f" {_amount(costs.turbine_per_year.of(turbine))} a year, and its foundation"
            f" {_describe_foundation(costs.foundation.of(turbine))}."
        )
    sentences.append(
        f"Fixed costs are {_amount(costs.fixed)}, and {_amount(costs.fixed_per_year)} a year; a MWh costs"
        f" {_amount(costs.per_mwh)} to make."
    )
    if costs.roads:
        entry = ", from their entry" if costs.roads.entry_m else ""
        sentences.append(f"Roads cost {_amount(costs.roads.cost_per_m)} a metre{entry}.")
    price = "without a price there is no NPV or IRR"
    if costs.price_per_mwh is not None:
        price = f"a MWh sells for {_amount(costs.price_per_mwh)}"
    sentences.append(f"The real rate is {costs.discount_rate_percent:g}% over {costs.years} years; {price}.")
    if costs.left_out:
        sentences.append(f"Not given, and counted as 0: {listed(costs.left_out)}.")
    return " ".join([*sentences, f"The objective is {objective}."])


def _describe_foundation(foundation: Foundation) -> str:
    prices, depths_m = foundation.prices, foundation.depths_m
    if not depths_m:
        return _amount(prices[0])
    return f"from {_amount(prices[0])} at {depths_m[0]:g} m to {_amount(prices[-1])} at {depths_m[-1]:g} m"


def _amount(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 else f"{amount:g}"
