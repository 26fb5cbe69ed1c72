"""All that a task of the global search needs. It is sent once to each worker, and holds no file."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from threading import Event

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.wind import Conditions
from windscout.search.annealing.site_arrays import pack_site
from windscout.search.core.objective import Objective
from windscout.search.kernels import anneal as kernels
from windscout.search.kernels.site import SiteArrays
from windscout.search.patterns.builder import PatternBuilder, builder_of
from windscout.wakes.energy import SERIAL
from windscout.wakes.kernels.pairs import Table
from windscout.wakes.pair_table import pair_table

_PAIR_S = 45e-9  # of one core, for one pair in one look at the table
_LOOKS_PER_LIFT = kernels.TRIALS + 3
_JUDGE_S, _SLOWEST_JUDGE_S = 0.04, 0.25
_FEWEST_SPEEDS = 8  # per direction, for a thinned rose that ranks better than the table does
HARD = 1e5  # a stiffness at which the spacing gives way by a few millimetres


class Abort(Event):
    """Ends the tasks under way. Compiled code reads its flag."""

    def __init__(self) -> None:
        super().__init__()
        self.flag = np.zeros(1, np.int8)

    def set(self) -> None:
        self.flag[0] = 1
        super().set()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Abort, ()


@dataclass(frozen=True, eq=False)
class SearchContext:
    """The pair table and the user's model. Layouts are in the working coordinates, without the neighbours."""

    objective: Objective
    table: Table
    site: SiteArrays
    builder: PatternBuilder | None = None  # of a regular layout
    abort: Abort = field(default_factory=Abort)

    @classmethod
    def of(cls, objective: Objective) -> "SearchContext":
        table = pair_table(objective.farm, objective.origin_m, objective.sampler.importance)
        alone = Objective(replace(objective.energy, executor=SERIAL), objective.start_m)
        return cls(
            alone,
            table,
            pack_site(objective.rules),
            builder_of(objective.farm) if objective.farm.placement.pattern else None,
        )

    def warm_up(self) -> None:
        """Compile or load the kernels."""
        self.on_best_lattice(self.objective.start_m, self.movable, np.zeros((0, 3, 2)))
        _ = self.unit_mwh, self.sample

    @cached_property
    def movable(self) -> Ints:
        return np.flatnonzero(self.objective.rules.movable)

    @cached_property
    def unrestricted(self) -> Ints:
        """The turbines that may go anywhere."""
        return np.flatnonzero(np.isinf(self.objective.rules.max_move_m))

    @cached_property
    def unit_mwh(self) -> float:
        """The wake loss of a typical turbine at the start, in which temperatures are given."""
        objective = self.objective
        level = self.table._replace(free_mwh=0 * self.table.free_mwh)
        loss_mwh = replace(self, table=level).table_loss_mwh(objective.start_m) / objective.farm.count
        alone_mwh = objective.no_wake_mwh / objective.farm.count
        return float(np.clip(loss_mwh, 0.002 * alone_mwh, 0.25 * alone_mwh) + 0.3 * self.table.free_mwh.std())

    @property
    def trial_cost_s(self) -> float:
        """Roughly what one core takes to try one turbine at one place."""
        return _PAIR_S * (len(self.table.kind) + 4)

    @property
    def move_cost_s(self) -> float:
        """And for one turbine's turn in a sweep."""
        return _LOOKS_PER_LIFT * self.trial_cost_s

    @cached_property
    def sample(self) -> tuple[Ints, Conditions]:
        """What the user's model judges on: every direction, and the speeds that it can afford."""
        conditions, energy = self.objective.sampler.conditions, self.objective.energy
        directions = len(np.unique(conditions.direction_deg))
        fewest = (
            _FEWEST_SPEEDS
            if energy.seconds(min(_FEWEST_SPEEDS * directions, len(conditions))) <= _SLOWEST_JUDGE_S
            else 1
        )
        affordable = int(len(conditions) * _JUDGE_S / self.objective.evaluation_s)
        return self.objective.sampler.thinned(max(fewest * directions, affordable))

    @property
    def model_cost_s(self) -> float:
        return self.objective.energy.seconds(len(self.sample[1]))

    @cached_property
    def ranks_by_model(self) -> bool:
        """Whether the user's model is quick enough to judge every candidate. If not, the table ranks them."""
        conditions, sample = self.objective.sampler.conditions, self.sample[1]
        enough = min(len(conditions), 2 * len(np.unique(conditions.direction_deg)))
        return self.model_cost_s <= _SLOWEST_JUDGE_S and len(sample) >= enough

    def score(self, xy_m: Floats) -> float:
        """The loss by which layouts are ranked, as a share of the no-wake AEP."""
        return (
            self.model_loss(xy_m)
            if self.ranks_by_model
            else self.table_loss_mwh(xy_m) / self.objective.no_wake_mwh
        )

    def model_loss(self, xy_m: Floats) -> float:
        return float(self.objective.loss(xy_m[None], *self.sample)[0])

    def table_loss_mwh(self, xy_m: Floats) -> float:
        still = kernels.Cooling(0, (1.0, 1.0), (1.0, 1.0), 1.0, 0.0)
        return float(
            kernels.anneal(
                self.table,
                self.site,
                self._local(xy_m),
                self.movable,
                still,
                np.random.default_rng(0),
                self.abort.flag,
            )
        )

    def anneal(
        self, xy_m: Floats, movers: Ints, cooling: kernels.Cooling, rng: np.random.Generator
    ) -> Floats:
        """Temperatures and stiffness are in `unit_mwh`, the step in pitches."""
        unit, (hot, cold), (soft, firm) = self.unit_mwh, cooling.temperature_mwh, cooling.stiffness_mwh
        cooling = cooling._replace(
            temperature_mwh=(unit * hot, unit * cold),
            stiffness_mwh=(unit * soft, unit * firm),
            step_m=cooling.step_m * self.objective.mean_spacing_m,
        )
        local_m = self._local(xy_m)
        kernels.anneal(self.table, self.site, local_m, movers, cooling, rng, self.abort.flag)
        return self._working(local_m, xy_m, movers)

    def on_best_lattice(self, xy_m: Floats, movers: Ints, lattices_m: Floats) -> Floats:
        """The movers on the best of some lattices (count, 3, 2); unmoved if none holds them all."""
        local_m = self._local(xy_m)
        kernels.best_lattice(self.table, self.site, local_m, movers, lattices_m, 3 * self.unit_mwh)
        return self._working(local_m, xy_m, movers)

    def _local(self, xy_m: Floats) -> Floats:
        return self.objective.rules.with_neighbors(xy_m) - self.objective.origin_m

    def _working(self, local_m: Floats, xy_m: Floats, movers: Ints) -> Floats:
        moved_m = np.array(xy_m)
        moved_m[movers] = local_m[movers] + self.objective.origin_m
        return moved_m
