"""One lineup of a search of number and types, with its population and what that is worth so far."""

import math
from dataclasses import dataclass

from windscout.search.annealing.context import SearchContext
from windscout.search.patterns.regular import Regular
from windscout.search.population.evolution import Evolution
from windscout.search.population.population import Population
from windscout.search.population.tasks import Candidate
from windscout.search.sizing.lineups import Lineup

_DOUBT = 0.05  # of a farm's wake loss: what more work may still gain on a lineup that has had little
_SETTLED_SWEEPS = 2000  # of work, after which that doubt has shrunk by a third


@dataclass(eq=False)
class Variant:
    """A lineup that has a layout."""

    lineup: Lineup
    population: Population
    worth: float = -math.inf  # of its best layout, less the fine for any limit that this breaks
    is_legal: bool = False
    doubt: float = 0.0  # in the unit of `worth`

    @classmethod
    def first(cls, context: SearchContext, seed: int, lineup: Lineup, start: Candidate) -> "Variant":
        """Return a new variant, whose population begins with this layout."""
        population: Population
        if context.objective.farm.placement.pattern:
            population = Regular.first(context, seed)
            if start.lattice:
                population.adopt(context, start, "start")
        else:
            population = Evolution.first(context, seed, start)
        variant = cls(lineup, population)
        variant.rate(context)
        return variant

    def rate(self, context: SearchContext) -> None:
        """Bring the worth, the verdict and the doubt up to date with the population."""
        objective, score = context.objective, self.population.best.score
        self.worth = objective.worth(objective.fined_loss(score))
        self.is_legal = not objective.is_score_of_breach(score)
        share = _DOUBT * context.unit_mwh * objective.farm.count / objective.no_wake_mwh
        if context.has_house_limits:  # a mode can cost more than all wakes do
            share *= 5
        sweeps = self.population.planned_s / (context.pace.move_s * objective.farm.count)
        self.doubt = (objective.worth(0) - objective.worth(share)) / math.sqrt(1 + sweeps / _SETTLED_SWEEPS)
