"""The two tasks of a search of number and types: change a lineup, or work on the places of one."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.errors import NoLegalLayoutError
from windscout.farm.layout import NOT_BUILT
from windscout.legality.start import legal_start
from windscout.search.annealing.context import SearchContext
from windscout.search.annealing.cooling import COLD, cool, log_uniform, thaw
from windscout.search.annealing.moves import HARD, anneal
from windscout.search.kernels.anneal import Cooling
from windscout.search.kernels.weigh import weigh
from windscout.search.patterns.stages import refit
from windscout.search.population.annealing_stages import repair_and_score
from windscout.search.population.gliding_stages import finish
from windscout.search.population.lattice_stages import LATTICE, OnLattice
from windscout.search.population.tasks import Candidate, Task
from windscout.search.sizing.contexts import Contexts
from windscout.search.sizing.lineups import Counts, Lineup

RESIZE = "resize"  # the name of the stage
_SEATING = Cooling(30, (COLD, COLD), (HARD / 30, HARD / 30), 0.1, 0.7)  # tries some hundred places
_FEW = 0.1  # of the turbines; after a larger change, a fresh lattice may well do better than the old places
_DOUBT = 0.3  # of the spread of the turbines' costs, so that not always the same one is dropped


@dataclass(frozen=True, eq=False)
class Resized(Candidate):
    lineup: Lineup = ()


@dataclass(frozen=True, eq=False)
class Resize:
    """Drops, retypes or adds turbines in a layout, and anneals the result."""

    number: int
    work: int
    seed: int
    lineup: Lineup
    start_m: Floats
    counts: Counts  # to reach
    sweeps: int
    packs: bool = False  # if annealing leaves no legal layout, try the tightest packing
    lattice: list[float] | None = None  # that the layout follows

    name = RESIZE

    def run(self, contexts: Contexts) -> Resized | None:
        rng, lineups = np.random.default_rng([self.seed, self.number, 3]), contexts.lineups
        order = self._dearest_first(contexts, rng)
        slots_m = lineups.slots_of(self.lineup, self.start_m)
        lineup, xy_m, added_m = contexts.spreader.change(self.lineup, slots_m, self.counts, order)
        if contexts.abort.is_set() or (context := contexts.find(lineup)) is None:
            return None
        if not len(context.movable):
            found = repair_and_score(context, xy_m)
        elif self.lattice or context.objective.farm.placement.pattern:
            found = refit(context, xy_m, self.lattice, self.sweeps, rng)
        else:
            found = self._heal(context, xy_m, added_m, rng)
        if found is None and self.packs:
            with suppress(NoLegalLayoutError):
                found = repair_and_score(context, legal_start(context.objective.farm).xy_m)
        return Resized(found.xy_m, found.score, found.lattice, lineup) if found else None

    def _dearest_first(self, contexts: Contexts, rng: np.random.Generator) -> list[int]:
        """Sort the slots by what their turbines cost the farm. Those that are dropped already come first."""
        context, cost_mwh = contexts[self.lineup], np.zeros(len(self.start_m))
        weigh(context.table, context.links, context.to_local(self.start_m), cost_mwh)
        if modes := context.objective.modes:
            planned = modes.plan(self.start_m)
            cost_mwh += modes.period_shares @ modes.cost_mwh[np.arange(len(cost_mwh)), planned]
        cost_mwh += rng.normal(0, _DOUBT * cost_mwh.std(), len(cost_mwh))
        by_slot_mwh = np.full(len(self.lineup), np.inf)
        by_slot_mwh[np.array(self.lineup, int) != NOT_BUILT] = cost_mwh[len(contexts.lineups.staying) :]
        return np.argsort(-by_slot_mwh, kind="stable").tolist()

    def _heal(
        self, context: SearchContext, xy_m: Floats, added_m: Floats, rng: np.random.Generator
    ) -> Candidate | None:
        """Seat the new turbines, and let the others close the gaps or make room."""
        is_far = abs(len(xy_m) - len(self.start_m)) > max(_FEW * len(xy_m), 2)
        if is_far and len(context.unrestricted) >= 4 and rng.random() < 0.5:
            return LATTICE.run(context, OnLattice(xy_m, self.sweeps // 2, 5 * self.sweeps), rng)
        added = np.flatnonzero((xy_m[:, None] == added_m).all(axis=2).any(axis=1))
        if len(added := np.intersect1d(added, context.movable)):
            xy_m = anneal(context, xy_m, added, _SEATING, rng)
        if context.has_house_limits or rng.random() < 0.5:
            heat = log_uniform(0.003, 0.1 if context.has_house_limits or is_far else 0.03, rng)
            return repair_and_score(context, cool(context, xy_m, context.movable, self.sweeps, heat, rng))
        steps = int(self.sweeps * len(context.movable) * context.pace.move_s / context.pace.step_s / 2)
        return finish(context, thaw(context, xy_m, steps, log_uniform(0.001, 0.02, rng), rng), rng)


@dataclass(frozen=True, eq=False)
class Within:
    """One task of a lineup's own search."""

    number: int
    work: int
    lineup: Lineup
    task: Task

    @property
    def name(self) -> str:
        return self.task.name

    def run(self, contexts: Contexts) -> Candidate | None:
        return self.task.run(contexts[self.lineup])
