"""A farm and its engine as something to minimize."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from windscout.economics.goals import Goal, MostEnergy, Surrogate
from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.farm.farm import Farm
from windscout.farm.layout import LayoutBatch
from windscout.legality.rules import Rules
from windscout.limits.limit import Limit
from windscout.wakes.energy import Energy
from windscout.wakes.sampling import WindSampler
from windscout.wakes.simulation import SampledSimulation, Simulator

_FINE = 10.0  # per share of excess: a limit broken by 1% costs as much as 10% of the worth
_BREACH = 1e3  # puts a layout that breaks a limit behind all that do not


@dataclass(frozen=True, eq=False)
class Objective:
    """The loss of layouts. Variables are the movable turbines' coordinates, from `origin_m`."""

    energy: Energy
    start_m: Floats  # (n, 2), legal
    goal: Goal = field(default_factory=MostEnergy)
    limits: tuple[Limit, ...] = ()

    @property
    def farm(self) -> Farm:
        return self.energy.farm

    @cached_property
    def surrogate(self) -> Surrogate:
        return getattr(self.goal, "surrogate", Surrogate())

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
        return self._fined_loss(self.simulate(xy_m, which, sample, lost_share))

    def score(self, xy_m: Floats, which: Ints, sample: Conditions, lost_share: Floats | None = None) -> float:
        """Return the loss by which one layout (n, 2) is ranked. Any breach of a limit puts it last."""
        simulation = self.simulate(xy_m[None], which, sample, lost_share)
        return _BREACH * self.breaks_limits(simulation) + float(self._fined_loss(simulation)[0])

    def is_score_of_breach(self, score: float) -> bool:
        return bool(self.limits) and score > _BREACH / 2

    def breaks_limits(self, simulation: SampledSimulation) -> bool:
        """Return whether the simulation's one layout breaks a limit. Every limit is asked."""
        return sum(len(limit.findings(simulation)[0]) for limit in self.limits) > 0

    def simulate(
        self, xy_m: Floats, which: Ints, sample: Conditions, lost_share: Floats | None = None
    ) -> SampledSimulation:
        own = self.simulator.own
        layouts = LayoutBatch(own.types, xy_m, own.kind.repeat(len(xy_m), axis=0))
        return SampledSimulation(self.simulator, layouts, which, sample, lost_share)

    def _fined_loss(self, simulation: SampledSimulation) -> Floats:
        loss = self.goal.loss(simulation)
        for limit in self.limits:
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
