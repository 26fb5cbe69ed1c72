"""The farm's limits, packed for the annealing kernel."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from scipy.ndimage import maximum_filter

from windscout.farm.arrays import Floats, Ints
from windscout.limits.loads import DistanceLoads, MappedLimit, OffsetLoads, PairLoads
from windscout.search.core.modes import ModeChoices
from windscout.search.core.objective import Objective
from windscout.search.kernels.loads import NO_PAIRS, ByDistance, ByOffset, ByPair, LoadTables
from windscout.wakes.kernels.lanes import WIDTH
from windscout.wakes.resource import Raster

_GROUND_NODES = 250_000
_MOST_LOAD = 100.0  # in allowances; more would leave its rounding behind in the books
_STIFFER = 1000.0
_NO_LIMIT = 1e6  # stands for an infinite allowance

Rooms = tuple[Floats, Any, Any]  # by distance (2, h), by offset (h, blocks, WIDTH), by pair (n, 1, WIDTH)


@dataclass(frozen=True, eq=False)
class PackedLimits:
    """At most one limit of each kind of loads."""

    tables: LoadTables
    allowances: Rooms
    modes: ModeChoices | None
    by_offset: MappedLimit | None
    by_pair: MappedLimit | None

    @classmethod
    def of(cls, objective: Objective) -> "PackedLimits":
        farm, origin_m, modes = objective.farm, objective.origin_m, objective.modes
        limits = {type(limit.loads): cast(Any, limit) for limit in objective.summed_limits}
        assert len(limits) == len(objective.summed_limits)
        by_distance, by_offset, by_pair = map(limits.get, (DistanceLoads, OffsetLoads, PairLoads))
        size_m = np.ptp(objective.rules.bounds_m, axis=0)
        cell_m = float(max(np.sqrt(size_m.prod() / _GROUND_NODES), size_m.max() / 4000, 1.0))
        tables = LoadTables(
            _pack_by_distance(by_distance and by_distance.loads, modes, origin_m, farm.count),
            _pack_by_offset(by_offset and by_offset.loads, origin_m, farm.count),
            _pack_by_pair(by_pair and by_pair.loads),
            np.array([turbine.hub_height_m for turbine in farm.turbines]),
            farm.site.terrain.elevation_m(Raster.covering(origin_m, size_m, cell_m).nodes_m),
            1 / cell_m,
        )
        allowances = (
            by_distance.allowance if by_distance else np.zeros((2, 0)),
            _in_blocks(by_offset and by_offset.loads.allowance),
            _in_blocks(by_pair and by_pair.loads.allowance),
        )
        return cls(tables, allowances, modes if by_distance else None, by_offset, by_pair)

    def plan(self, xy_m: Floats, leeway: float) -> Ints:
        if self.modes is None:
            return np.zeros((2, len(xy_m)), np.int64)
        return self.modes.plan(xy_m, True, leeway)

    def holding(self, modes: Ints) -> LoadTables:
        """Return the tables with a plan (2, n) fixed, and with its limit far stiffer.

        Where a mode is dear, a turbine would else rather pay for a slight breach, and then lose the mode.
        """
        loads = self.tables.by_distance
        cost_mwh = np.where(np.arange(loads.cost_mwh.shape[2]) == modes[..., None], 0, np.inf)
        return self.tables._replace(
            by_distance=loads._replace(cost_mwh=cost_mwh, weight=_STIFFER * loads.weight)
        )

    def exact_rooms(self, xy_m: Floats, modes: Ints) -> Rooms:
        """Return what one layout leaves of the allowances, by the exact formulas."""
        by_distance = self.allowances[0]
        if self.modes:
            by_distance = by_distance - self.modes.loads(xy_m)[np.arange(len(xy_m)), modes].sum(axis=1)
        by_offset, by_pair = (limit and limit.room(xy_m) for limit in (self.by_offset, self.by_pair))
        return by_distance, _in_blocks(by_offset), _in_blocks(by_pair)


def _in_blocks(values: Any) -> Any:
    if values is None:
        return np.zeros((0, 1, WIDTH), np.float32)
    return values.clip(-_NO_LIMIT, _NO_LIMIT).astype(np.float32).reshape(len(values), -1, WIDTH)


def _local(receptors_m: Floats, origin_m: Floats) -> Any:
    return np.ascontiguousarray((receptors_m - [*origin_m, 0]).T, np.float32)


def _pack_by_distance(
    loads: DistanceLoads | None, modes: ModeChoices | None, origin_m: Floats, n: int
) -> ByDistance:
    if loads is None or modes is None or modes.limit is None:
        none = np.zeros((0, 0), np.float32)
        return ByDistance(none, np.full(n, -1), none[None], none, 1.0, np.zeros((0, 0)), np.zeros((0, 0, 0)))
    allowance, cost_mwh = modes.limit.allowance, modes.period_cost_mwh
    most = _MOST_LOAD * allowance[np.isfinite(allowance)].max()
    table = np.pad(np.minimum(loads.table, most), [(0, 0), (0, 1), (0, 0)]).astype(np.float32)
    above_mwh = cost_mwh - cost_mwh.min(axis=2, keepdims=True)
    largest = np.maximum.accumulate(table.max(axis=1)[:, ::-1], axis=1)[:, ::-1].copy()
    receptors_m = _local(loads.receptors_m, origin_m)
    return ByDistance(receptors_m, loads.kind, table, largest, 1 / loads.step_m, allowance**-2.0, above_mwh)


def _pack_by_offset(loads: OffsetLoads | None, origin_m: Floats, n: int) -> ByOffset:
    if loads is None:
        none = np.zeros((0, 0), np.float32)
        return ByOffset(none, np.full(n, -1), none[None, None], none.ravel(), 1.0, np.zeros((0, 0)), 0.0, 0.0)
    maps = np.minimum(loads.maps, _MOST_LOAD).reshape(-1, *loads.maps.shape[2:])
    largest = maximum_filter(maps.max(axis=3), size=(1, 2, 2), origin=(0, -1, -1))
    largest = np.append(largest, np.float32(0))
    receptors_m, per_m = _local(loads.receptors_m, origin_m), 1 / loads.cell_m
    return ByOffset(
        receptors_m, loads.kind, maps, largest, per_m, loads.rise_m, loads.least_rise_m, loads.reach_m
    )


def _pack_by_pair(loads: PairLoads | None) -> ByPair:
    if loads is None:
        return NO_PAIRS
    maps = np.minimum(loads.maps, _MOST_LOAD).reshape(-1, *loads.maps.shape[2:])
    return ByPair(loads.kind, maps, loads.maps.shape[1], 1 / loads.cell_m, loads.reach_m)
