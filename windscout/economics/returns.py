"""From capital, running costs and energy to LCOE, NPV and IRR.

Capital is paid at time 0, and all else at the end of each year. Money and rates are real, before tax
and debt.
"""

import math

from scipy.optimize import brentq

from windscout.farm.costs import Costs


def annuity_factor(rate: float, years: int) -> float:
    """Return today's worth of one unit a year."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else float(years)


def annuity_of(costs: Costs) -> float:
    return annuity_factor(costs.discount_rate_percent / 100, costs.years)


def lcoe_per_mwh(costs: Costs, capital: float, running_per_year: float, net_mwh: float) -> float | None:
    """Return the price at which the project just pays, or None if it makes no energy."""
    if net_mwh <= 0:
        return None
    return (capital / annuity_of(costs) + running_per_year) / net_mwh + costs.per_mwh


def npv(costs: Costs, capital: float, running_per_year: float, net_mwh: float) -> float | None:
    """Return the net present value, or None without a price."""
    cash = _cash_per_year(costs, running_per_year, net_mwh)
    return None if cash is None else annuity_of(costs) * cash - capital


def irr_percent(costs: Costs, capital: float, running_per_year: float, net_mwh: float) -> float | None:
    """Return the rate at which the NPV is 0. There is none without capital, or unless each year earns."""
    cash = _cash_per_year(costs, running_per_year, net_mwh)
    if cash is None or cash <= 0 or capital <= 0:
        return None
    # At the low end the last year alone repays the capital twice; at the high end no number of years would.
    low, high = (cash / capital / 2) ** (1 / costs.years) - 1, 2 * cash / capital
    return 100 * float(brentq(lambda rate: annuity_factor(rate, costs.years) - capital / cash, low, high))


def _cash_per_year(costs: Costs, running_per_year: float, net_mwh: float) -> float | None:
    if costs.price_per_mwh is None:
        return None
    return (costs.price_per_mwh - costs.per_mwh) * net_mwh - running_per_year
