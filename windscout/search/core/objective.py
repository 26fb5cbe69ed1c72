"""A farm and its engine as something to minimize."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np

from windscout.economics.goals import Goal, MostEnergy, Surrogate, gain_percent_of, surrogate_of
from windscout.economics.money_goal import MoneyGoal, as_energy_mwh
from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.farm.costs import ENERGY
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, LayoutBatch
from windscout.legality.rules import Rules
from windscout.limits.binding import limits_of
from windscout.limits.limit import Limit
from windscout.limits.loads import ModalLimit, SummedLimit
from windscout.search.core.modes import ModeChoices
from windscout.wakes.energy import Energy
from windscout.wakes.sampling import WindSampler
from windscout.wakes.simulation import SampledSimulation, Simulation, Simulator

_FINE = 10.0  # per share of excess: a limit broken by 1% costs as much as 10% of the worth
_BREACH = 1e3  # puts a layout that breaks a limit behind all that do not
_FEW_CONDITIONS = 72  # that tell a layout's energy within a percent or two
_LIMIT_S, _LIMIT_S_PER_HOUSE = 6e-5, 1e-6  # for each turbine of a layout, to judge it by one summed limit


@dataclass(frozen=True, eq=False)
class Objective:
    """The loss of layouts. Variables are the movable turbines' coordinates, from `origin_m`."""

    energy: Energy
    start_m: Floats  # (n, 2); it keeps every distance, but may break a limit
    goal: Goal = field(default_factory=MostEnergy)
    limits: tuple[Limit, ...] = ()  # besides the farm's own
    summed_limits: tuple[SummedLimit, ...] = ()  # the farm's own, which the annealer follows
    modes: ModeChoices | None = None  # None where every turbine always runs in its normal mode

    @classmethod
    def of(cls, energy: Energy, start: Layout, chooses_modes: bool) -> "Objective":
        """Return the objective of the most energy within the farm's limits."""
        summed = limits_of(energy.farm)
        modal = next((cast(ModalLimit, limit) for limit in summed if hasattr(limit, "loads_by_mode")), None)
        if not (modal or start.is_curtailed):
            return cls(energy, start.xy_m, summed_limits=summed)
        modes = ModeChoices.of(Simulator(energy), start.modes, modal)
        if not chooses_modes:
            modes = modes.keeping(modes.given)
        return cls(energy, start.xy_m, summed_limits=summed, modes=modes)

    def aiming_at(self, goal: Goal, limits: tuple[Limit, ...] = ()) -> "Objective":
        """Return the objective with a goal of energy, weighed against costs if the farm asks for that."""
        if self.farm.finance.objective != ENERGY:
            simulation = self.simulate(self.start_m[None], *self.sampler.thinned(_FEW_CONDITIONS))
            start_mwh = float(1 - simulation.lost_share()[0]) * self.no_wake_mwh
            goal = MoneyGoal.of(goal, self.farm, self.start_m, start_mwh)
        return replace(self, goal=goal, limits=limits)

    def worth(self, loss: float) -> float:
        """Return what a loss is worth, on a scale that holds for any number and type of turbines."""
        per_year = self.goal.start_per_year if isinstance(self.goal, MoneyGoal) else 0.0
        return as_energy_mwh(self.farm.finance, (1 - loss) * self.no_wake_mwh, per_year, 1.0)

    def keeping_modes(self, of_m: Floats | None = None) -> "Objective":
        """Return the objective with the start's modes fixed, or with those that suit another layout."""
        if self.modes is None:
            return self
        modes = self.modes.given if of_m is None else self.modes.plan(of_m, is_thorough=True)
        return replace(self, modes=self.modes.keeping(modes))

    @property
    def all_limits(self) -> tuple[Limit, ...]:
        return *self.summed_limits, *self.limits

    @property
    def limits_s(self) -> float:
        """Roughly how long the farm's own limits take to judge one layout."""
        per_turbine_s = _LIMIT_S + _LIMIT_S_PER_HOUSE * len(self.farm.site.houses)
        return len(self.summed_limits) * self.farm.count * per_turbine_s

    @property
    def farm(self) -> Farm:
        return self.energy.farm

    @cached_property
    def surrogate(self) -> Surrogate:
        surrogate = surrogate_of(self.goal)
        # The modes that a method keeps can make like turbines unlike.
        has_own_modes = self.modes is not None and not self.modes.has_choice and self.modes.given.any()
        return replace(
            surrogate,
            call_s=surrogate.call_s + self.limits_s,
            tells_turbines_apart=surrogate.tells_turbines_apart or bool(has_own_modes),
        )

    @cached_property
    def rules(self) -> Rules:
        return Rules.of(self.farm)

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.energy)

    @property
    def sampler(self) -> WindSampler:
        return self.simulator.sampler

    @cached_property
    def mean_spacing_m(self) -> float:
        """How far apart the turbines would stand if they were spread evenly: the natural unit of a move."""
        shape = max((area.shape for area in self.rules.areas), key=lambda s: s.area)
        along_m = np.linalg.norm(np.ptp(self.rules.bounds_m, axis=0)) / self.farm.count  # on a thin strip
        return float(max(np.sqrt(shape.area / self.farm.count), along_m))

    @cached_property
    def side_m(self) -> float:
        """The longer side of the site's box, by which the published method normalises lengths."""
        return float(np.ptp(self.farm.site.outline.bounds_m, axis=0).max())

    @property
    def no_wake_mwh(self) -> float:
        return self.simulator.no_wake_mwh

    def loss(self, xy_m: Floats, which: Ints, sample: Conditions, lost_share: Floats | None = None) -> Floats:
        """Return the goal's loss of layouts on a draw of the sampler, (k,), with a fine for broken limits.

        `lost_share` is an estimate of the share of energy that they lose, which then spares the wake engine.
        """
        simulation = self.simulate(xy_m, which, sample, lost_share)
        return self._fined_loss(simulation, self.all_limits)

    def score(self, xy_m: Floats, which: Ints, sample: Conditions, lost_share: Floats | None = None) -> float:
        """Return the loss by which one layout (n, 2) is ranked. Any breach of a limit puts it last."""
        simulation = self.simulate(xy_m[None], which, sample, lost_share, is_thorough=True)
        if self.breaks_limits(simulation):
            return _BREACH + float(self._fined_loss(simulation, self.all_limits)[0])
        return float(self._fined_loss(simulation, self.limits)[0])  # a map may fine what its formula passes

    def start_loss(self, which: Ints, sample: Conditions) -> float:
        """Return the loss against which gains are measured: the start's in its own modes, without fines."""
        return float(self.goal.loss(self.keeping_modes().simulate(self.start_m[None], which, sample))[0])

    def gain_percent(self, score: float, start_loss: float) -> float:
        """Return what a layout gains over the start. One that breaks a limit has gained nothing."""
        return 0.0 if self.is_score_of_breach(score) else gain_percent_of(score, start_loss)

    def fined_loss(self, score: float) -> float:
        """Return a score without what puts a breach last. The fine, which grows with the breach, stays."""
        return score - _BREACH if self.is_score_of_breach(score) else score

    def is_score_of_breach(self, score: float) -> bool:
        return bool(self.all_limits) and score > _BREACH / 2

    def breaks_limits(self, simulation: Simulation) -> bool:
        """Return whether the simulation's one layout breaks a limit. Every limit is asked."""
        findings = [finding for limit in self.all_limits for finding in limit.findings(simulation)[0]]
        return not all(finding.is_waived for finding in findings)

    def simulate(
        self,
        xy_m: Floats,
        which: Ints,
        sample: Conditions,
        lost_share: Floats | None = None,
        is_thorough: bool = False,
    ) -> Simulation:
        """Return layouts on a draw of the sampler, each in the modes that are planned for it."""
        own = self.simulator.own
        layouts = LayoutBatch(own.types, xy_m, own.kind.repeat(len(xy_m), axis=0))
        normal = SampledSimulation(self.simulator, layouts, which, sample, lost_share)
        if self.modes is None:
            return normal
        return self.modes.curtail(normal, np.array([self.modes.plan(each_m, is_thorough) for each_m in xy_m]))

    def _fined_loss(self, simulation: Simulation, limits: tuple[Limit, ...]) -> Floats:
        loss = self.goal.loss(simulation)
        for limit in limits:
            loss = loss + _FINE * limit.excess(simulation).clip(0).sum(axis=1)
        return loss

    def evaluations(self, cases: float) -> float:
        """Return how many evaluations a number of layouts × conditions counts for."""
        return cases / len(self.sampler.conditions)

    @property
    def evaluation_s(self) -> float:
        """Roughly how long one core takes for one evaluation. A formula, so that plans repeat."""
        return self.energy.seconds(len(self.sampler.conditions))

    @property
    def origin_m(self) -> Floats:
        return self.rules.bounds_m[0]

    def variables(self, xy_m: Floats) -> Floats:
        """Return the variables of one layout, (2 · movable,)."""
        return (xy_m[self.rules.movable] - self.origin_m).ravel()

    def layouts(self, x: Floats) -> Floats:
        """Return the layouts (k, n, 2) that variables (k, 2 · movable) stand for."""
        xy_m = np.repeat(self.start_m[None], len(x), axis=0)
        xy_m[:, self.rules.movable] = x.reshape(len(x), -1, 2) + self.origin_m
        return xy_m

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and highest value of each variable, (2 · movable, 2)."""
        rules = self.rules
        low = np.maximum(rules.bounds_m[0], rules.initial_m - rules.max_move_m[:, None])
        high = np.minimum(rules.bounds_m[1], rules.initial_m + rules.max_move_m[:, None])
        return np.column_stack([self.variables(low) - 0.001, self.variables(np.maximum(high, low)) + 0.001])
