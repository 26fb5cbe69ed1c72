"""The limit on noise at the houses, by day and by night."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.farm.farm import Farm
from windscout.farm.layout import NOT_BUILT, LayoutBatch
from windscout.limits.limit import Finding
from windscout.limits.loads import DistanceLoads
from windscout.limits.noise import decibels, intensity_of, sound_powers, transmission_to
from windscout.limits.propagation import transmission
from windscout.limits.waiving import mark_locked
from windscout.wakes.simulation import Simulation

_IRRELEVANT_DB = 10.0  # so far below a limit, new turbines count as adding nothing to a breach that stands
_PERIODS = (("day", "by day"), ("night", "by night"))
_MOST_NAMED = 3  # turbines
_FINEST_STEP_M, _MOST_DISTANCES = 2.0, 8000
_MOST_EXCESS = 1e3


@dataclass(frozen=True, eq=False)
class NoiseLimit:
    """Each house that has a limit gets no more than that from all turbines, the neighbours' included."""

    farm: Farm
    limited: Ints  # (h,), into the site's houses

    @classmethod
    def of(cls, farm: Farm) -> "NoiseLimit | None":
        limited = np.flatnonzero(np.isfinite(farm.site.houses.limit_dba).any(axis=0))
        return cls(farm, limited) if len(limited) else None

    @cached_property
    def allowance(self) -> Floats:
        """The intensity (2, h) that is left for the turbines that are not locked."""
        standing = self._from_neighbors
        if (initial := self.farm.initial) and self._is_locked.any():
            layouts = LayoutBatch.in_modes([initial], self.farm.limits.noise.period_shares)
            standing = standing + self._by_turbine(layouts, 0)[:, self._is_locked].sum(axis=1)
        return self._left_beside(standing)

    def loads_by_mode(self, xy_m: Floats) -> Floats:
        """Return the intensity (n, modes, h) of each turbine in each mode. Locked ones are left out."""
        return self._powers_by_mode @ self._transmission(xy_m).transpose(0, 2, 1)

    @cached_property
    def loads(self) -> DistanceLoads:
        farm, settings = self.farm, self.farm.limits.noise
        types = list(dict.fromkeys(farm.turbines))
        farthest_m = np.linalg.norm(np.ptp(np.vstack([self._houses_m, farm.site.outline.bounds_m]), axis=0))
        step_m = max(_FINEST_STEP_M, (farthest_m + 1000) / _MOST_DISTANCES)
        distance_m = np.arange(0, farthest_m + 1000, step_m)
        table = np.zeros((len(types), self._powers_by_mode.shape[1], len(distance_m)))
        for kind, turbine in enumerate(types):
            rise_m = np.minimum(turbine.hub_height_m - settings.height_m, distance_m)
            level_m = np.sqrt(np.maximum(distance_m**2 - rise_m**2, 0))
            shares = transmission(settings, np.array(turbine.hub_height_m), level_m, rise_m)
            table[kind, : len(turbine.by_mode)] = sound_powers(turbine.by_mode.values()) @ shares.T
        kind_of = np.where(self._is_locked, -1, [types.index(turbine) for turbine in farm.turbines])
        windows_m = farm.site.terrain.elevation_m(self._houses_m) + settings.height_m
        return DistanceLoads(np.column_stack([self._houses_m, windows_m]), kind_of, table, float(step_m))

    def excess(self, simulation: Simulation) -> Floats:
        layouts, has_limit = simulation.layouts, np.isfinite(self._limit)
        shares = [
            self._by_turbine(layouts, k)[:, ~self._is_locked].sum(axis=1) / self.allowance
            for k in range(len(layouts.xy_m))
        ]
        return np.minimum(np.array(shares)[:, has_limit] - 1, _MOST_EXCESS)

    def findings(self, simulation: Simulation) -> list[list[Finding]]:
        layouts = simulation.layouts
        return [self.find_in(self._by_turbine(layouts, k)) for k in range(len(layouts.xy_m))]

    def find_in(self, by_turbine: Floats) -> list[Finding]:
        """Return the breaches of intensities (2, n, h), the worst first."""
        standing = self._from_neighbors + by_turbine[:, self._is_locked].sum(axis=1)
        added = by_turbine[:, ~self._is_locked].sum(axis=1)
        is_breach = added > self._left_beside(standing)
        findings = [
            self._describe(period, h, by_turbine[period, :, h], standing[period, h], is_breach[period, h])
            for period, h in np.argwhere(is_breach | (standing > self._limit))
        ]
        return sorted(findings, key=lambda finding: finding.limit - finding.actual)

    def _describe(self, period: int, h: int, by_turbine: Floats, standing: float, is_breach: bool) -> Finding:
        houses, (key, when) = self.farm.site.houses, _PERIODS[period]
        house, limit_dba = houses.names[self.limited[h]], float(houses.limit_dba[period, self.limited[h]])
        added = np.where(self._is_locked, 0, by_turbine)
        actual_dba, standing_dba, added_dba = decibels(
            np.array([standing + added.sum(), standing, added.sum()])
        )
        causes = added if is_breach else by_turbine - added
        loudest = tuple(self.farm.names[i] for i in np.argsort(-causes)[:_MOST_NAMED] if causes[i] > 0)
        words = f"house {house} gets {actual_dba:.2f} dB(A) {when}, "
        words += f"{_describe_db(actual_dba - limit_dba)} over its limit of {limit_dba:g}"
        missing_db = None
        if standing_dba > limit_dba and is_breach:
            missing_db = float(added_dba - limit_dba + _IRRELEVANT_DB)
            words = (
                f"house {house} gets {standing_dba:.2f} dB(A) {when} from turbines that stand already, so "
                f"the others must stay {_IRRELEVANT_DB:g} dB below its limit of {limit_dba:g}, "
                f"but they give {_describe_db(missing_db)} more"
            )
        remedy = ""
        if is_breach:
            remedy = (
                f"The loudest turbine there is {loudest[0]}. It would help to have room further from the "
                f"house, a quieter mode under turbine.modes, or fewer turbines."
            )
        return Finding(
            rule="noise",
            turbines=loudest,
            source=f"limits.noise.{key}",
            limit=limit_dba,
            actual=float(actual_dba),
            unit="dB(A)",
            house=house,
            is_waived=not is_breach,
            words=words,
            remedy=remedy,
            missing=missing_db,
        )

    def _left_beside(self, standing: Floats) -> Floats:
        left = np.maximum(self._limit - standing, 1e-9)
        return np.where(standing > self._limit, self._limit * 10 ** (-_IRRELEVANT_DB / 10), left)

    def _by_turbine(self, layouts: LayoutBatch, k: int) -> Floats:
        """Return the intensity (2, n, h) of each turbine of one layout, as it runs."""
        kind = np.broadcast_to(layouts.kind[k], (2, self.farm.count))
        powers = np.zeros((*kind.shape, 8))
        powers[kind != NOT_BUILT] = sound_powers(layouts.types)[kind[kind != NOT_BUILT]]
        return (self._transmission(layouts.xy_m[k]) @ powers[..., None])[..., 0]

    def _transmission(self, xy_m: Floats) -> Floats:
        hub_height_m = np.array([turbine.hub_height_m for turbine in self.farm.turbines])
        return transmission_to(self.farm, hub_height_m, xy_m, self._houses_m)

    @cached_property
    def _powers_by_mode(self) -> Floats:
        turbines = self.farm.turbines
        powers = np.zeros((len(turbines), max(len(turbine.by_mode) for turbine in turbines), 8))
        for i in np.flatnonzero(~self._is_locked):
            powers[i, : len(turbines[i].by_mode)] = sound_powers(turbines[i].by_mode.values())
        return powers

    @cached_property
    def _houses_m(self) -> Floats:
        return self.farm.site.houses.xy_m[self.limited]

    @cached_property
    def _limit(self) -> Floats:
        return 10 ** (self.farm.site.houses.limit_dba[:, self.limited] / 10)

    @cached_property
    def _from_neighbors(self) -> Floats:
        return intensity_of(self.farm, self.farm.neighbors, self._houses_m)

    @cached_property
    def _is_locked(self) -> Bools:
        return mark_locked(self.farm)


def _describe_db(db: float) -> str:
    return f"{db:.2f} dB" if db >= 0.005 else "less than 0.01 dB"
