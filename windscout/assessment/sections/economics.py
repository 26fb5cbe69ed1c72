"""What a layout costs and earns, and how that moves with the wind, the prices and the rate."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import ClassVar

from windscout.assessment.assessed import Assessed
from windscout.assessment.sections.energy import SPEED_STEP, Exceedance
from windscout.assessment.sections.section import Part, Section
from windscout.economics import returns
from windscout.farm.costs import Costs

_PRICE_STEP = 0.1  # either way
_RATE_STEP_PERCENT = 1.0


class Capital(Part, frozen=True):
    turbines: float
    foundations: float
    cables: float
    roads: float
    fixed: float
    total: float


class Scenario(Part, frozen=True):
    """The returns where one assumption is another, and the layout stays."""

    case: str  # wind, capital, running, price or rate, each with _minus and _plus; or p90
    label: str
    lcoe_per_mwh: float | None
    npv: float | None
    irr_percent: float | None


class Economics(Section, frozen=True):
    key: ClassVar[str] = "economics"

    currency: str
    capital: Capital
    running_per_year: float  # without what is paid for each MWh
    lcoe_per_mwh: float | None  # None where no energy is left
    npv: float | None  # None without a price
    irr_percent: float | None  # also None unless each year earns
    left_out: tuple[str, ...]  # the keys of the costs that were not given, and count 0
    sensitivity: tuple[Scenario, ...]


@dataclass(frozen=True)
class _Project:
    """All that the returns depend on."""

    costs: Costs
    capital: float
    running_per_year: float
    net_mwh: float

    def as_scenario(self, case: str, label: str) -> Scenario:
        figures = self.costs, self.capital, self.running_per_year, self.net_mwh
        return Scenario(
            case=case,
            label=label,
            lcoe_per_mwh=returns.lcoe_per_mwh(*figures),
            npv=returns.npv(*figures),
            irr_percent=returns.irr_percent(*figures),
        )


def describe_economics(
    assessed: Assessed, response: tuple[float, float] | None = None, uncertainty: Exceedance | None = None
) -> Economics | None:
    """Return None for a farm without costs. The sensitivity needs the `response` to the wind."""
    costs, outlay = assessed.finance.costs, assessed.outlay
    if costs is None or outlay is None:
        return None
    project = _Project(costs, outlay.capital, outlay.running_per_year, assessed.net_mwh)
    scenarios = list(_vary(project, response)) if response else []
    if uncertainty:
        at_p90 = replace(project, net_mwh=uncertainty.ten_years.p90_mwh)
        scenarios.append(at_p90.as_scenario("p90", "Energy at the P90 of ten years"))
    parts = {name: amount for name, amount in asdict(outlay).items() if name in Capital.model_fields}
    return Economics(
        currency=costs.currency,
        capital=Capital(**parts, total=outlay.capital),
        running_per_year=outlay.running_per_year,
        lcoe_per_mwh=assessed.lcoe_per_mwh,
        npv=assessed.npv,
        irr_percent=assessed.irr_percent,
        left_out=costs.left_out,
        sensitivity=tuple(scenarios),
    )


def _vary(project: _Project, response: tuple[float, float]) -> Iterator[Scenario]:
    """Yield each assumption a step lower, and then a step higher."""
    costs, sides = project.costs, ((-1, "minus", "−"), (1, "plus", "+"))
    for (_, side, mark), factor in zip(sides, response, strict=True):
        changed = replace(project, net_mwh=project.net_mwh * factor)
        yield changed.as_scenario(f"wind_{side}", f"Wind speed {mark}{SPEED_STEP:.0%}")
    steps = [(1 + sign * _PRICE_STEP, side, f"{mark}{_PRICE_STEP:.0%}") for sign, side, mark in sides]
    for factor, side, step in steps:
        changed = replace(project, capital=project.capital * factor)
        yield changed.as_scenario(f"capital_{side}", f"Capital {step}")
    if project.running_per_year or costs.per_mwh:
        for factor, side, step in steps:
            terms = replace(costs, per_mwh=costs.per_mwh * factor)
            changed = replace(project, costs=terms, running_per_year=project.running_per_year * factor)
            yield changed.as_scenario(f"running_{side}", f"Running costs {step}")
    if costs.price_per_mwh is not None:
        for factor, side, step in steps:
            changed = replace(project, costs=replace(costs, price_per_mwh=costs.price_per_mwh * factor))
            yield changed.as_scenario(f"price_{side}", f"Price of energy {step}")
    for sign, side, _ in sides:
        if (rate_percent := costs.discount_rate_percent + sign * _RATE_STEP_PERCENT) > -100:
            changed = replace(project, costs=replace(costs, discount_rate_percent=rate_percent))
            yield changed.as_scenario(f"rate_{side}", f"Discount rate {rate_percent:g}%".replace("-", "−"))
