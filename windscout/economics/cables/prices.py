"""The price of a metre of cable by its load, with the worth of what it loses."""

from collections.abc import Sequence

import numpy as np

from windscout.economics.cables.losses import loss_mw_per_m
from windscout.economics.returns import annuity_of
from windscout.farm.arrays import Floats, Ints
from windscout.farm.cables import LOAD_TOLERANCE_MW, Cabling
from windscout.farm.climate.wind import HOURS_PER_YEAR
from windscout.farm.costs import Costs
from windscout.farm.farm import Farm
from windscout.farm.turbine import Turbine

_MOST_PER_CABLE = 10_000  # turbines; more than any farm has


def choose_cables(cabling: Cabling, load_mw: Floats, worth_per_mw: float = 0.0) -> tuple[Ints, Floats]:
    """Return for each load the number of the type with the least price plus loss, and that sum per metre.

    A load that no type carries gets the largest.
    """
    prices = np.full((len(cabling.types), len(load_mw)), np.inf)
    needed_mw = np.minimum(load_mw, cabling.largest_mw) - LOAD_TOLERANCE_MW
    for row, cable in zip(prices, cabling.types, strict=True):
        fits = needed_mw <= cable.capacity_mw
        row[fits] = cable.cost_per_m + worth_per_mw * loss_mw_per_m(cabling, cable, load_mw[fits])
    return prices.argmin(axis=0), prices.min(axis=0)


def price_by_load(farm: Farm, turbines: Sequence[Turbine]) -> Floats:
    """Return the router's prices per metre for 1, 2, ... turbines of the mean rating, up to a full cable."""
    cabling = farm.site.cabling
    assert cabling is not None
    rated_mw = max(float(np.mean([turbine.rated_mw for turbine in turbines])), 0.001)
    most = int(np.clip((cabling.largest_mw + LOAD_TOLERANCE_MW) / rated_mw, 1, _MOST_PER_CABLE))
    return choose_cables(cabling, np.linspace(rated_mw, most * rated_mw, most), loss_worth_per_mw(farm))[1]


def loss_worth_per_mw(farm: Farm) -> float:
    """Return the capital that it pays to spend on losing 1 MW less at rated power.

    It depends on no layout: the hours are those of a turbine that stands alone.
    """
    costs, cabling, sizing = farm.finance.costs, farm.site.cabling, farm.placement.sizing
    if costs is None or cabling is None or not cabling.has_losses:
        return 0.0
    turbine = sizing.types[0] if sizing and sizing.types else farm.turbines[0]
    wind, conditions = farm.wind, farm.wind.conditions
    speed_ms = conditions.speed_ms * (turbine.hub_height_m / wind.height_m) ** wind.shear
    speed_ms *= np.cbrt(wind.air_density / turbine.air_density)
    power_w = np.interp(speed_ms, turbine.speed_ms, turbine.power_w, left=0, right=0)
    net_hours = HOURS_PER_YEAR * farm.finance.net_share
    net_mwh = net_hours * float(np.sum(conditions.weight * power_w)) / 1e6
    if net_mwh <= 0:
        return 0.0
    loss_hours = net_hours * float(np.sum(conditions.weight * (power_w / turbine.rated_power_w) ** 2))
    return loss_hours * _margin_per_mwh(costs, turbine, farm.count, net_mwh) * annuity_of(costs)


def _margin_per_mwh(costs: Costs, turbine: Turbine, count: int, net_mwh: float) -> float:
    """Return what a MWh earns above its running cost: by its price, or else by a rough LCOE."""
    if costs.price_per_mwh is not None and costs.price_per_mwh > costs.per_mwh:
        return costs.price_per_mwh - costs.per_mwh
    foundation = float(np.mean(costs.foundation.of(turbine).prices))
    capital = costs.turbine.of(turbine) + foundation + costs.fixed / count
    running = costs.turbine_per_year.of(turbine) + costs.fixed_per_year / count
    return (capital / annuity_of(costs) + running) / net_mwh
