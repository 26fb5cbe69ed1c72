"""The goals of the least LCOE and the greatest NPV."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from windscout.economics.estimate import CostEstimate
from windscout.economics.goals import Goal, Surrogate, surrogate_of
from windscout.economics.returns import annuity_of
from windscout.farm.arrays import Floats
from windscout.farm.costs import ENERGY, LCOE
from windscout.farm.farm import Farm, Finance
from windscout.wakes.simulation import Simulation

T = TypeVar("T", float, Floats)

_LEAST = 1e-9  # of a yearly cost, since all prices may be 0
_CALL_S, _PAIR_S = 1e-4, 4e-9  # of an estimate: for a layout, and for each pair of its turbines


def as_energy_mwh(finance: Finance, energy_mwh: T, per_year: T, usual_per_year: float) -> T:
    """Return the energy that would be worth as much by the objective, if it came at the usual yearly cost.

    Farms of any size and type compare by it.
    """
    if finance.objective == ENERGY:
        return energy_mwh
    if finance.objective == LCOE:
        return energy_mwh * (usual_per_year + _LEAST) / (per_year + _LEAST)
    return energy_mwh - (per_year - usual_per_year) / _earnings_per_mwh(finance)


def _earnings_per_mwh(finance: Finance) -> float:
    """Return what one MWh more after wakes earns."""
    assert finance.costs is not None and finance.costs.price_per_mwh is not None
    return max((finance.costs.price_per_mwh - finance.costs.per_mwh) * finance.net_share, _LEAST)


@dataclass(frozen=True, eq=False)
class MoneyGoal:
    """Weighs a goal of energy against the estimated costs. At the start's costs, the two lose the same."""

    energy_goal: Goal
    finance: Finance
    estimate: CostEstimate
    start_mwh: float
    start_per_year: float

    @classmethod
    def of(cls, energy_goal: Goal, farm: Farm, start_m: Floats, start_mwh: float) -> "MoneyGoal":
        estimate = CostEstimate.of(farm)
        per_year = max(float(estimate.per_year(start_m[None])[0]), _LEAST)
        return cls(energy_goal, farm.finance, estimate, start_mwh, per_year)

    @cached_property
    def surrogate(self) -> Surrogate:
        """For LCOE, a MWh is worth what it costs at the start: a few percent off, where the search ends."""
        if self.finance.objective == LCOE:
            mwh_per_cost = self.start_mwh / self.start_per_year
        else:
            mwh_per_cost = 1 / _earnings_per_mwh(self.finance)
        own = surrogate_of(self.energy_goal)
        return replace(
            own,
            capital=self.estimate,
            mwh_per_capital=mwh_per_cost / annuity_of(self.estimate.costs),
            call_s=own.call_s + _CALL_S + _PAIR_S * len(self.estimate.turbines) ** 2,
        )

    def loss(self, simulation: Simulation) -> Floats:
        energy_mwh = (1 - self.energy_goal.loss(simulation)) * simulation.ideal_mwh
        return 1 - self.weigh_mwh(energy_mwh, simulation.layouts.xy_m) / simulation.ideal_mwh

    def weigh_mwh(self, energy_mwh: Floats, xy_m: Floats) -> Floats:
        """Return what the energies (k,) of some layouts are worth, as energies at the start's costs."""
        return as_energy_mwh(self.finance, energy_mwh, self.estimate.per_year(xy_m), self.start_per_year)
