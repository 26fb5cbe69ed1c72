"""The goal of the most energy less the user's own costs: as a search estimates it, and exactly."""

from dataclasses import dataclass

import numpy as np

from windscout.economics.goals import Surrogate
from windscout.farm.arrays import Bools, Floats
from windscout.farm.user_function import UserFunction
from windscout.wakes.simulation import Simulation

FAILED = 1e6  # the loss of a layout on which a function fails; finite, so that differences stay numbers


@dataclass(frozen=True, eq=False)
class EstimatedNetEnergy:
    """What a search follows. The cost of places is read from the surrogate's map."""

    surrogate: Surrogate
    layout_cost: UserFunction | None
    movable: Bools  # (n,)
    constant_mwh: float = 0.0  # what the places of the other turbines cost

    def loss(self, simulation: Simulation) -> Floats:
        xy_m, places = simulation.layouts.xy_m, self.surrogate.places
        cost_mwh = np.full(len(xy_m), self.constant_mwh)
        if places:
            cost_mwh += places.raster.read(places.cost_mwh, xy_m[:, self.movable]).sum(axis=1)
        if self.layout_cost:
            cost_mwh += [np.inf if v is None else v[0] for v in map(self.layout_cost.ask, xy_m)]
        loss = self.surrogate.energy_weight * simulation.lost_share() + cost_mwh / simulation.ideal_mwh
        return np.minimum(loss, FAILED)


@dataclass(frozen=True, eq=False)
class NetEnergy:
    """What is reported, by the user's functions themselves. NaN stands for a figure that is not known."""

    place_cost: UserFunction | None
    layout_cost: UserFunction | None
    simulator: UserFunction | None
    locked: Bools  # (n,): these stand already, so a forbidden place is waived and costs nothing

    def loss(self, simulation: Simulation) -> Floats:
        layouts = zip(simulation.layouts.xy_m, simulation.aep_mwh().sum(axis=1), strict=True)
        worth_mwh = np.array([self.objective_mwh(xy_m, aep_mwh) for xy_m, aep_mwh in layouts])
        return np.where(np.isfinite(worth_mwh), 1 - worth_mwh / simulation.ideal_mwh, FAILED)

    def objective_mwh(self, xy_m: Floats, aep_mwh: float) -> float:
        costs_mwh = float(self.place_costs_mwh(xy_m).sum()) + self.layout_cost_mwh(xy_m)
        return self.energy_mwh(xy_m, aep_mwh) - costs_mwh

    def energy_mwh(self, xy_m: Floats, aep_mwh: float) -> float:
        """Return what the simulator has said of a layout, or without one the AEP. It spends no call."""
        return _number(self.simulator.recall(xy_m)) if self.simulator else float(aep_mwh)

    def place_costs_mwh(self, xy_m: Floats) -> Floats:
        """Return the cost of each turbine's place, (n,)."""
        costs_mwh = self.place_cost.ask(xy_m, keep=True) if self.place_cost else np.zeros(len(xy_m))
        if costs_mwh is None:
            return np.full(len(xy_m), np.nan)
        return np.where(self.locked & np.isinf(costs_mwh), 0.0, costs_mwh)

    def layout_cost_mwh(self, xy_m: Floats) -> float:
        return _number(self.layout_cost.ask(xy_m, keep=True)) if self.layout_cost else 0.0


def _number(values: Floats | None) -> float:
    return np.nan if values is None else float(values[0])
