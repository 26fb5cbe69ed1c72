"""Turns turbine powers into yearly energy. `one_layout.py` has a short cut for small calls."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.climate.local_wind import local_factor
from windscout.farm.climate.wind import HOURS_PER_YEAR, Conditions
from windscout.farm.errors import InputError
from windscout.farm.farm import Farm, WakeModel
from windscout.wakes.engine import WakeEngine, fastest_engine
from windscout.wakes.floris import FlorisEngine
from windscout.wakes.kernels.lanes import WIDTH

MWH_PER_W = HOURS_PER_YEAR / 1e6
_PAIRS_PER_TASK = 150_000  # about half a millisecond: less is not worth a thread
_ENOUGH_TASKS = 8  # more are made only to keep within the engine's batch size


class Executor(Protocol):
    """Runs tasks, and yields their results in order."""

    def map(self, function: Callable[[Any], Any], tasks: Iterable[Any], /) -> Iterator[Any]: ...


class Serial:
    """The executor that uses no other thread."""

    map = staticmethod(map)


SERIAL: Executor = Serial()


def lone_power_w(engine: WakeEngine, conditions: Conditions) -> Floats:
    """Return the power (c,) of a turbine that stands alone, from an engine of that one turbine."""
    return engine.power_w(np.zeros((1, 1, 2)), conditions)[0, :, 0]


@dataclass(frozen=True, eq=False)
class Energy:
    """The energy of a farm's own turbines, in the wakes of each other and of the neighbours."""

    farm: Farm
    engine: WakeEngine
    model: WakeModel
    executor: Executor = SERIAL

    @classmethod
    def fastest(cls, farm: Farm, executor: Executor = SERIAL, model: WakeModel | None = None) -> "Energy":
        model = model or farm.wake.model
        engine = fastest_engine(model, farm.turbines + farm.neighbors.turbines, farm.wind)
        return cls(farm, engine, model, executor)

    @classmethod
    def by_floris(cls, farm: Farm, executor: Executor = SERIAL) -> "Energy":
        engine = FlorisEngine(farm.wake.model, farm.turbines + farm.neighbors.turbines, farm.wind)
        return cls(farm, engine, farm.wake.model, executor)

    def aep_mwh(self, xy_m: Floats, conditions: Conditions, yaw_deg: Floats | None = None) -> Floats:
        """Return the AEP (k,) of layouts (k, n, 2), which may be yawed by angles (k, c, n)."""
        return self.by_turbine_mwh(xy_m, conditions, yaw_deg=yaw_deg).sum(axis=1)

    def by_turbine_mwh(
        self,
        xy_m: Floats,
        conditions: Conditions,
        progress: Callable[[float], None] | None = None,
        yaw_deg: Floats | None = None,
    ) -> Floats:
        """Return each turbine's AEP (k, n) in layouts (k, n, 2)."""
        total = np.zeros(xy_m.shape[:2])
        for layouts, _, part in self._parts(xy_m, conditions, "kcn,kcn->kn", progress, yaw_deg):
            total[layouts] += part
        return total

    def by_condition_mwh(
        self, xy_m: Floats, conditions: Conditions, progress: Callable[[float], None] | None = None
    ) -> Floats:
        """Return each condition's part (k, c) of the AEP of layouts (k, n, 2)."""
        total = np.zeros((len(xy_m), len(conditions)))
        for layouts, which, part in self._parts(xy_m, conditions, "kcn,kcn->kc", progress):
            total[layouts, which] = part
        return total

    def by_case_mwh(
        self, xy_m: Floats, conditions: Conditions, progress: Callable[[float], None] | None = None
    ) -> Floats:
        """Return the energy (k, c, n) of each turbine in each condition, for layouts (k, n, 2)."""
        total = np.zeros((len(xy_m), len(conditions), xy_m.shape[1]))
        for layouts, which, part in self._parts(xy_m, conditions, "kcn,kcn->kcn", progress):
            total[layouts, which] = part
        return total

    def no_wake_mwh(self, conditions: Conditions) -> Floats:
        """Return the energy (c, n) that each turbine would make alone, in the site's mean climate."""
        alone = {}
        for turbine in dict.fromkeys(self.farm.turbines):
            make = FlorisEngine if self.engine.name == "floris" else fastest_engine
            power_w = lone_power_w(make(self.model, [turbine], self.farm.wind), conditions)
            alone[turbine] = power_w * conditions.weight * MWH_PER_W
        return np.column_stack([alone[turbine] for turbine in self.farm.turbines])

    def no_wake_at_mwh(self, xy_m: Floats, conditions: Conditions, mean_mwh: Floats | None = None) -> Floats:
        """Return the AEP (k, n) of each turbine alone at its place. `mean_mwh` is `no_wake_mwh`, if known."""
        mean_mwh = self.no_wake_mwh(conditions) if mean_mwh is None else mean_mwh
        if self.farm.wind.grid is None:
            return np.tile(mean_mwh.sum(axis=0), (len(xy_m), 1))
        step = max(1, 1_000_000 // mean_mwh.size)
        parts = (
            local_factor(self.farm.wind, xy_m[i : i + step], conditions) for i in range(0, len(xy_m), step)
        )
        return np.vstack([np.einsum("knc,cn->kn", part, mean_mwh) for part in parts])

    def _mwh_per_w(self, xy_m: Floats, conditions: Conditions) -> Floats:
        """Return the yearly MWh that a watt yields in each condition, in a shape that fits (k, c, n)."""
        mean = conditions.weight[None, :, None] * MWH_PER_W
        if self.farm.wind.grid is None:
            return mean
        return mean * local_factor(self.farm.wind, xy_m, conditions).transpose(0, 2, 1)

    def seconds(self, conditions: int) -> float:
        """Estimate the seconds that one core takes for one layout in so many conditions."""
        return self.engine.cost_s(self.farm.count + len(self.farm.neighbors), conditions)

    def with_neighbors(self, xy_m: Floats) -> Floats:
        """Return layouts (k, n, 2) with the neighbours' turbines appended."""
        others = self.farm.neighbors.xy_m
        return np.concatenate([xy_m, np.broadcast_to(others, (len(xy_m), *others.shape))], axis=1)

    def for_engine(self, xy_m: Floats) -> Floats:
        """Add the neighbours and measure from the site's corner, as FLORIS's rounding depends on place."""
        return self.with_neighbors(xy_m) - self.farm.site.outline.bounds_m[0]

    def _parts(
        self,
        xy_m: Floats,
        conditions: Conditions,
        sums: str,
        progress: Callable[[float], None] | None,
        yaw_deg: Floats | None = None,
    ) -> Iterator[tuple[slice, slice, Floats]]:
        """Yield each task's layouts, its conditions and its energy, summed as the einsum `sums` says."""
        everyone, neighbors = self.for_engine(xy_m), len(self.farm.neighbors)

        def solve(task: tuple[slice, slice]) -> Floats:
            layouts, part = task[0], conditions.take(task[1])
            yaw = None if yaw_deg is None else np.pad(yaw_deg[task], [(0, 0), (0, 0), (0, neighbors)])
            power_w = self.engine.power_w(everyone[layouts], part, yaw)[:, :, : self.farm.count]
            return np.einsum(sums, power_w, self._mwh_per_w(xy_m[layouts], part))

        tasks = self._tasks(len(xy_m), len(conditions), everyone.shape[1])
        results = self.executor.map(solve, tasks) if len(tasks) > 1 else map(solve, tasks)
        for done, (task, part) in enumerate(zip(tasks, results, strict=True), start=1):
            if not np.isfinite(part).all():
                cause = f"The {self.model.name} wake model gives NaN for this farm"
                raise InputError(self.farm.origin.path, cause=cause, remedy="Check wake.parameters.")
            yield *task, part
            if progress:
                progress(done / len(tasks))

    def _tasks(self, k: int, c: int, n: int) -> list[tuple[slice, slice]]:
        """Split the work by its size alone, so that the sums do not depend on the number of workers."""
        if not c or not k:
            return []
        pairs = n * (n + 60) // 2  # a turbine costs as much as some thirty pairs
        cases, layouts = max(WIDTH, self.engine.batch_size // n), 1
        if self.engine.name != "floris":  # whose every call costs as much as many conditions
            cases = min(cases, max(WIDTH, _PAIRS_PER_TASK // pairs, k * c // _ENOUGH_TASKS))
            layouts = min(k, WIDTH * max(1, cases // (WIDTH * c)))
        each = max(1, cases // layouts)  # conditions in one task
        if layouts < WIDTH:  # then the conditions must fill the kernels' lanes
            each = WIDTH * math.ceil(each / WIDTH)
        return [
            (slice(i, i + layouts), slice(j, j + each))
            for i in range(0, k, layouts)
            for j in range(0, c, each)
        ]
