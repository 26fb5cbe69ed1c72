"""A project's costs by their parts, and its returns under other assumptions, as plain values."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from windscout.assessment.result import Evaluation
from windscout.assessment.sections.economics import Economics, Scenario
from windscout.economics.returns import annuity_of
from windscout.farm.costs import Costs
from windscout.report.money import Unit

_CAPITAL = {
    "turbines": "Turbines",
    "foundations": "Foundations",
    "cables": "Cables",
    "roads": "Roads",
    "fixed": "Fixed capital",
}
_LEFT_OUT = {
    "foundation": "foundations",
    "turbine_per_year": "each turbine's running cost",
    "fixed": "fixed capital",
    "fixed_per_year": "fixed running costs",
    "per_mwh": "running costs per MWh",
}
_ASSUMPTIONS = {
    "wind": "Wind speed",
    "capital": "Capital",
    "running": "Running costs",
    "price": "Price of energy",
    "rate": "Discount rate",
}


class Item(NamedTuple):
    title: str
    amount: float
    per_mwh: float | None  # its part of the LCOE


@dataclass(frozen=True, eq=False)
class Bill:
    economics: Economics
    costs: Costs
    net_mwh: float

    @classmethod
    def of(cls, result: Evaluation) -> "Bill | None":
        """Return None for a farm without costs."""
        economics = next((each for each in result.sections if isinstance(each, Economics)), None)
        costs = result.farm.finance.costs
        return cls(economics, costs, result.best.net_mwh) if economics and costs else None

    @cached_property
    def money(self) -> Unit:
        return Unit.of_amounts([self.economics.capital.total], self.costs.currency)

    @cached_property
    def price(self) -> Unit:
        return Unit.of_energy(self.economics.lcoe_per_mwh or 0, self.costs.currency)

    @property
    def capital(self) -> list[Item]:
        """The parts of the capital that are not 0."""
        amounts = {title: getattr(self.economics.capital, key) for key, title in _CAPITAL.items()}
        return [
            self._item(title, amount, annuity_of(self.costs)) for title, amount in amounts.items() if amount
        ]

    @property
    def total(self) -> Item:
        return self._item("Capital", self.economics.capital.total, annuity_of(self.costs))

    @property
    def running(self) -> list[Item]:
        """The running costs of a year that are not 0."""
        amounts = {
            "Running costs": self.economics.running_per_year,
            "Costs per MWh": self.costs.per_mwh * self.net_mwh,
        }
        return [self._item(title, amount, 1) for title, amount in amounts.items() if amount]

    @property
    def left_out(self) -> str:
        """A sentence that names the costs that were not given, or none."""
        names = [
            _LEFT_OUT.get(key.removeprefix("costs."), key.removeprefix("costs."))
            for key in self.economics.left_out
        ]
        return f"Not given, and counted as 0: {', '.join(names)}." if names else ""

    @property
    def swings(self) -> dict[str, list[Scenario]]:
        """The lower and the higher case of each assumption, by its name."""
        cases = {
            title: [each for each in self.economics.sensitivity if each.case.startswith(f"{key}_")]
            for key, title in _ASSUMPTIONS.items()
        }
        return {title: both for title, both in cases.items() if both}

    def _item(self, title: str, amount: float, spread: float) -> Item:
        """Return an item whose amount is `spread` times what it costs a year."""
        return Item(title, amount, amount / spread / self.net_mwh if self.net_mwh > 0 else None)
