"""What the report opens with: the figures that a client asks for, and the gain over a layout to beat."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from windscout.assessment.assessed import Assessed, gain_percent
from windscout.assessment.result import Evaluation, RunResult
from windscout.farm.costs import ENERGY, LCOE, NPV
from windscout.report.changes import Changes
from windscout.report.money import Unit, figure

_MOST_TYPES = 3  # that a sentence names


class KeyFigure(NamedTuple):
    title: str
    value: str
    unit: str
    detail: str = ""


@dataclass(frozen=True, eq=False)
class Opening:
    result: Evaluation
    record: Mapping[str, Any]

    @property
    def given(self) -> Assessed | None:
        """The layout that the user gave a search to beat."""
        if isinstance(self.result, RunResult) and self.result.farm.initial is not None:
            return self.result.initial
        return None

    @property
    def headline(self) -> KeyFigure:
        """The gain in the objective over a given layout, or else the capacity."""
        best, given = self.result.best, self.given
        if given is None:
            return self._capacity
        objective = self.result.farm.finance.objective
        if objective == LCOE and best.lcoe_per_mwh and given.lcoe_per_mwh:
            return KeyFigure("Gain", _percent(best.lcoe_per_mwh, given.lcoe_per_mwh), "LCOE")
        if objective == NPV and best.npv is not None and given.npv is not None:
            unit = Unit.of_amounts([best.npv - given.npv], self.result.farm.finance.currency)
            return KeyFigure("Gain", unit.figure(best.npv - given.npv, signed=True), f"{unit.name} NPV")
        return KeyFigure("Gain", _percent(best.aep_mwh, given.aep_mwh), "")

    @property
    def sentence(self) -> str:
        """What the headline is of, with all else that changed."""
        best, given = self.result.best, self.given
        if given is None:
            return f"{self._fleet}.{self._aim}"
        objective = self.result.farm.finance.objective
        clauses = [f"{figure(best.aep_mwh - given.aep_mwh, signed=True)} MWh a year"]
        if objective != ENERGY:
            clauses = [f"{_percent(best.net_mwh, given.net_mwh)} net energy"]
        if best.network and given.network:
            longer_km = (best.network.length_m - given.network.length_m) / 1000
            clauses.append(f"{figure(longer_km, 1, signed=True)} km of cable")
        if objective != LCOE and best.lcoe_per_mwh and given.lcoe_per_mwh:
            clauses.append(f"{_percent(best.lcoe_per_mwh, given.lcoe_per_mwh)} LCOE")
        fleet = _count(len(best.layout))
        if changes := str(Changes(given.layout, best.layout)):
            fleet += f" ({changes})"
        if objective == ENERGY:
            return f"{_join(clauses)} against the given layout, with {fleet}."
        return f"Against the given layout: {_join(clauses)}, with {fleet}."

    @property
    def figures(self) -> list[KeyFigure]:
        """The figures below the headline, each where the farm has its inputs."""
        energy, best = self.record["energy"], self.result.best
        factor = f"Capacity factor {energy['capacity_factor_percent']:.1f}%"
        figures = [self._capacity] if self.given else []
        figures.append(KeyFigure("Net energy", figure(energy["net_mwh"]), "MWh a year", factor))
        if levels := energy["uncertainty"]:
            one, ten = (figure(levels[period]["p90_mwh"]) for period in ("one_year", "ten_years"))
            figures.append(KeyFigure("P90, one year", one, "MWh a year", f"Ten years: {ten}"))
        if (costs := self.result.farm.finance.costs) is None:
            return figures
        if best.lcoe_per_mwh is not None:
            unit = Unit.of_energy(best.lcoe_per_mwh, costs.currency)
            terms = f"At {costs.discount_rate_percent:g}%, {costs.years} years"
            figures.append(KeyFigure("LCOE", unit.figure(best.lcoe_per_mwh), unit.name, terms))
        if best.npv is not None and costs.price_per_mwh is not None:
            unit, price = Unit.of_amounts([best.npv], costs.currency), costs.price_per_mwh
            terms = f"At {price:,g} {Unit.of_energy(price, costs.currency).name}"
            figures.append(KeyFigure("NPV", unit.figure(best.npv), unit.name, terms))
            if best.irr_percent is not None:
                figures.append(KeyFigure("IRR", f"{figure(best.irr_percent, 2)}%", "real, before tax"))
        return figures

    @cached_property
    def compared(self) -> dict[str, Assessed]:
        """The layouts of a search that had cables, costs or a choice of turbines, by their titles."""
        result, farm = self.result, self.result.farm
        if not isinstance(result, RunResult):
            return {}
        if not (farm.site.cabling or farm.finance.costs or farm.placement.sizing):
            return {}
        layouts = {f"Initial ({self.record['initial']['source']})": result.initial, "windscout": result.best}
        return layouts | ({"SLSQP": result.baseline} if result.baseline and self.record["slsqp"] else {})

    @property
    def comparison(self) -> dict[str, list[str]]:
        """The cells of each row that some of the compared layouts has a figure for."""
        layouts, currency = list(self.compared.values()), self.result.farm.finance.currency
        money = Unit.of_amounts([each.outlay.capital for each in layouts if each.outlay], currency)
        price = Unit.of_energy(self.result.best.lcoe_per_mwh or 0, currency)
        rows: dict[str, tuple[Callable[[Assessed], float | None], int]] = {
            "Turbines": (lambda each: len(each.layout), 0),
            "Capacity (MW)": (lambda each: each.capacity_mw, 1),
            "AEP (MWh)": (lambda each: each.aep_mwh, 0),
            "Wake loss (%)": (lambda each: each.wake_loss_percent, 2),
            "Net energy (MWh)": (lambda each: each.net_mwh, 0),
            "Cable (km)": (lambda each: each.network.length_m / 1000 if each.network else None, 1),
            money.label("Capital"): (
                lambda each: each.outlay.capital / money.size if each.outlay else None,
                money.digits,
            ),
            price.label("LCOE"): (lambda each: each.lcoe_per_mwh, price.digits),
            money.label("NPV"): (
                lambda each: None if each.npv is None else each.npv / money.size,
                money.digits,
            ),
            "IRR (%)": (lambda each: each.irr_percent, 2),
        }
        table = {
            title: ["" if value is None else figure(value, digits) for value in map(measure, layouts)]
            for title, (measure, digits) in rows.items()
        }
        table["Legal"] = ["yes" if each.legal else "no" for each in layouts]
        return {title: cells for title, cells in table.items() if any(cells)}

    @property
    def _capacity(self) -> KeyFigure:
        best = self.result.best
        return KeyFigure("Capacity", f"{best.capacity_mw:,g}", "MW", _count(len(best.layout)))

    @property
    def _fleet(self) -> str:
        best = self.result.best
        types = Counter(turbine.name for turbine in best.layout.turbines)
        if len(types) > _MOST_TYPES:
            words = f"{_count(len(best.layout))} of {len(types)} types"
        else:
            words = _join([f"{_count(count)} of the type {name}" for name, count in types.most_common()])
        words += (
            f", with an AEP of {figure(best.aep_mwh)} MWh after a wake loss of {best.wake_loss_percent:z.2f}%"
        )
        if best.layout.is_curtailed:
            words += f" and {figure(best.mode_loss_mwh.sum())} MWh for reduced modes"
        return words

    @property
    def _aim(self) -> str:
        """What a search without a given layout sought."""
        result = self.result
        if not isinstance(result, RunResult) or result.custom:
            return ""
        aim = {LCOE: "the lowest LCOE", NPV: "the highest NPV"}.get(
            result.farm.finance.objective, "the most energy"
        )
        if result.farm.placement.sizing and len(result.variants) > 1:
            return f" This layout was chosen from {len(result.variants):,} variants for {aim}."
        return f" The search was for {aim}."


def _percent(after: float, before: float) -> str:
    return f"{figure(gain_percent(after, before), 2, signed=True)}%"


def _count(turbines: int) -> str:
    return f"{turbines:,} turbine{'' if turbines == 1 else 's'}"


def _join(clauses: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))
