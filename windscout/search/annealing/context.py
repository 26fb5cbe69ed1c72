"""All that a task of the global search needs. It is sent once to each worker, and holds no file."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Floats, Ints
from windscout.farm.climate.wind import Conditions
from windscout.search.annealing.load_tables import PackedLimits
from windscout.search.annealing.pace import Pace
from windscout.search.annealing.place_table import blur, pack_links, with_place_costs
from windscout.search.annealing.site_arrays import pack_site
from windscout.search.core.abort import Abort
from windscout.search.core.objective import Objective
from windscout.search.kernels import anneal as kernels
from windscout.search.kernels.glide import Gliding, glide
from windscout.search.kernels.links import Links
from windscout.search.kernels.site import SiteArrays
from windscout.wakes.energy import SERIAL
from windscout.wakes.kernels.pairs import Stirring, Table
from windscout.wakes.pair_table import pair_table
from windscout.wakes.stirring import measure_stirring

_BLUR_DIAMETERS = 0.7  # of the foundations' prices, for gliding
_MODEL_S, _SLOWEST_MODEL_S = 0.04, 0.25  # to score one layout: the aim, and the most that still ranks
_FEWEST_SPEEDS = 8  # per direction, for a thinned rose that ranks better than the table does
STILL = kernels.Cooling(0, (1.0, 1.0), (1.0, 1.0), 1.0, 0.0)  # no moves, so that a layout is only scored


@dataclass(frozen=True, eq=False)
class SearchContext:
    """The pair table and the user's model. Layouts are in the working coordinates, without the neighbours."""

    objective: Objective
    energy_table: Table
    stirring: Stirring
    site: SiteArrays
    limits: PackedLimits | None = None  # where the farm has any
    abort: Abort = field(default_factory=Abort)
    sized_for: int | None = None  # turbines; farms whose scores are compared must all be scored alike

    @classmethod
    def of(cls, objective: Objective) -> "SearchContext":
        table = pair_table(objective.farm, objective.origin_m, objective.sampler.importance)
        return cls.on(objective, table, measure_stirring(objective.farm, table, objective.sampler.importance))

    @classmethod
    def on(cls, objective: Objective, table: Table, stirring: Stirring) -> "SearchContext":
        """Return the context with tables that are measured already."""
        serial = replace(objective, energy=replace(objective.energy, executor=SERIAL))
        limits = PackedLimits.of(objective) if objective.summed_limits else None
        return cls(serial, table, stirring, pack_site(objective.rules), limits)

    @cached_property
    def table(self) -> Table:
        """The table that moves follow: the energy, less what the goal says that places cost."""
        if self.objective.surrogate.capital is None:
            return self._priced_table
        curves = self._priced_table.curves * np.float32(self._model_loss_per_table_loss())
        return self._priced_table._replace(curves=curves)

    @cached_property
    def gliding_table(self) -> Table:
        """The same for moves along slopes, which the ripples of a sea bed would only throw about."""
        table = self._priced_table
        if self.objective.surrogate.capital is None or self.objective.surrogate.places:
            return table
        over_m = _BLUR_DIAMETERS * self.objective.farm.turbines[0].rotor_diameter_m
        return table._replace(place_costs=blur(table.place_costs, over_m))

    @cached_property
    def _priced_table(self) -> Table:
        return with_place_costs(self.energy_table, self.objective.surrogate, self.objective.origin_m)

    @cached_property
    def links(self) -> Links:
        return pack_links(self.objective.surrogate, self.objective.origin_m)

    def _model_loss_per_table_loss(self) -> float:
        """Return the factor on the table's wake losses, which would else be overrated against costs."""
        if not self.ranks_by_model or not self._start_wake_loss_mwh > 0:
            return 1.0
        energy, start_m, sample = self.objective.energy, self.objective.start_m[None], self.sample[1]
        lost_mwh = energy.no_wake_at_mwh(start_m, sample).sum() - energy.aep_mwh(start_m, sample)[0]
        return float(np.clip(lost_mwh / self._start_wake_loss_mwh, 0.6, 1.4))

    @cached_property
    def _start_wake_loss_mwh(self) -> float:
        level = self.energy_table._replace(free_mwh=0 * self.energy_table.free_mwh)
        return replace(self, energy_table=level).table_loss_mwh(self.objective.start_m)

    @property
    def has_links(self) -> bool:
        return bool(self.links.first_mwh_per_m or self.links.second_mwh_per_m)

    @property
    def has_rough_costs(self) -> bool:
        """Whether gliding follows only a blurred map of what places cost."""
        return self.gliding_table.place_costs is not self._priced_table.place_costs

    @property
    def has_house_limits(self) -> bool:
        return self.limits is not None and bool(self.limits.modes or self.limits.by_offset)

    @cached_property
    def movable(self) -> Ints:
        return np.flatnonzero(self.objective.rules.movable)

    @cached_property
    def unrestricted(self) -> Ints:
        """The turbines that may go anywhere."""
        return np.flatnonzero(np.isinf(self.objective.rules.max_move_m))

    @property
    def interchangeable(self) -> list[Ints]:
        """The groups of turbines that can stand in for each other: those of one type that may go anywhere."""
        if self.objective.surrogate.tells_turbines_apart:
            return []
        farm = self.objective.farm  # not the table, which may give one kind to several hub heights
        types = [turbine for turbine, _ in Counter(farm.turbines + farm.neighbors.turbines).most_common()]
        kinds = np.array([types.index(turbine) for turbine in farm.turbines])[self.unrestricted]
        return [self.unrestricted[kinds == kind] for kind in np.unique(kinds)]

    @cached_property
    def unit_mwh(self) -> float:
        """The wake loss of a typical turbine at the start, in which temperatures are given."""
        objective, table = self.objective, self.energy_table
        loss_mwh = self._start_wake_loss_mwh / objective.farm.count
        alone_mwh = objective.no_wake_mwh / objective.farm.count
        unit_mwh = np.clip(loss_mwh, 0.002 * alone_mwh, 0.25 * alone_mwh) + 0.3 * table.free_mwh.std()
        if places := objective.surrogate.places:  # quartiles, since a huge cost may stand for a ban
            unit_mwh += 0.2 * min(np.ptp(np.percentile(places.cost_mwh, [25, 75])), alone_mwh)
        if objective.surrogate.capital:
            costs = self._priced_table.place_costs
            link_mwh = (self.links.first_mwh_per_m + self.links.second_mwh_per_m) * objective.mean_spacing_m
            unit_mwh += 0.5 * link_mwh + (0 if places else costs.mwh_per_unit * costs.maps[:, ::4, ::4].std())
        return float(unit_mwh)

    @cached_property
    def pace(self) -> Pace:
        trees = bool(self.links.first_mwh_per_m) + bool(self.links.second_mwh_per_m)
        houses = len(self.objective.farm.site.houses) if self.limits else None
        return Pace.of(self.energy_table, trees, houses)

    @cached_property
    def sample(self) -> tuple[Ints, Conditions]:
        """The conditions on which the user's model scores: every direction, and the speeds it affords."""
        conditions = self.objective.sampler.conditions
        directions = len(np.unique(conditions.direction_deg))
        fewest = (
            _FEWEST_SPEEDS
            if self._model_s(min(_FEWEST_SPEEDS * directions, len(conditions))) <= _SLOWEST_MODEL_S
            else 1
        )
        affordable = int(len(conditions) * _MODEL_S / self._model_s(len(conditions)))
        return self.objective.sampler.thinned(max(fewest * directions, affordable))

    @property
    def model_cost_s(self) -> float:
        """Estimated seconds for the user's model to score one layout."""
        return self.objective.energy.seconds(len(self.sample[1])) + self.objective.surrogate.call_s

    @cached_property
    def ranks_by_model(self) -> bool:
        """Whether the user's model is quick enough to score every candidate. If not, the table ranks them."""
        conditions, sample = self.objective.sampler.conditions, self.sample[1]
        enough = min(len(conditions), 2 * len(np.unique(conditions.direction_deg)))
        return self._model_s(len(sample)) <= _SLOWEST_MODEL_S and len(sample) >= enough

    def _model_s(self, conditions: int) -> float:
        farm = self.objective.farm
        turbines = (self.sized_for or farm.count) + len(farm.neighbors)
        return self.objective.energy.engine.cost_s(turbines, conditions)

    def score(self, xy_m: Floats) -> float:
        """Return the loss by which layouts are ranked."""
        if self.ranks_by_model:
            return self.model_loss(xy_m)
        lost_share = self.stirred_loss_mwh(xy_m) / self.objective.no_wake_mwh
        return self.objective.score(xy_m, *self.sample, np.array([lost_share]))

    def table_score(self, xy_m: Floats) -> float:
        """Return the loss with the table's energy, and with fines that only grow with a breach."""
        lost_share = self.table_loss_mwh(xy_m) / self.objective.no_wake_mwh
        return float(self.objective.loss(xy_m[None], *self.sample, np.array([lost_share]))[0])

    def model_loss(self, xy_m: Floats) -> float:
        return self.objective.score(xy_m, *self.sample)

    def start_loss(self) -> float:
        return self.objective.start_loss(*self.sample)

    def table_loss_mwh(self, xy_m: Floats) -> float:
        """Return the energy that a layout loses by the table, without any cost of places."""
        local_m, rng = self.to_local(xy_m), np.random.default_rng(0)
        return float(
            kernels.anneal(self.energy_table, self.site, local_m, self.movable, STILL, rng, self.abort.flag)
        )

    def stirred_loss_mwh(self, xy_m: Floats) -> float:
        """Return the same with the stirring, which is nearer to the user's model."""
        still, rng = Gliding(0, (1.0, 1.0), 0.0, 1.0, 0.0), np.random.default_rng(0)
        table, local_m = self.energy_table, self.to_local(xy_m)
        return float(
            glide(table, self.stirring, self.site, local_m, self.movable, still, rng, self.abort.flag)
        )

    def to_local(self, xy_m: Floats) -> Floats:
        return self.objective.rules.with_neighbors(xy_m) - self.objective.origin_m

    def to_working(self, local_m: Floats, xy_m: Floats, movers: Ints) -> Floats:
        moved_m = np.array(xy_m)
        moved_m[movers] = local_m[movers] + self.objective.origin_m
        return moved_m
