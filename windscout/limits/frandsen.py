"""Effective turbulence after Frandsen, as in IEC 61400-1, integrated exactly over the wind's directions."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from windscout.farm.arrays import Bools, Floats, Ints
from windscout.farm.farm import Farm
from windscout.farm.turbine import Turbine
from windscout.limits.hub_winds import HubWinds, sigma_per_iref

REACH_D = 10 + 1e-9  # in diameters of the turbine that wakes; rounding must not lose one at just 10 D
_WAKE_DEG = 21.6


@dataclass(frozen=True, eq=False)
class Wakes:
    """Some w wakes, each of one turbine on another."""

    target: Ints  # (w,)
    direction_deg: Floats  # (w,), of the wind that blows straight from the source, from the rose's north
    iref: Floats  # (w, v), the deviation that it adds, as a reference intensity


@dataclass(frozen=True, eq=False)
class Frandsen:
    """The effective turbulence of n turbines among a farm's neighbours, wherever they stand."""

    winds: HubWinds  # for the types of the n turbines, which come first
    wohler: float
    types: tuple[Turbine, ...]
    kind: Ints  # (n + neighbours,), into `types`
    neighbors_m: Floats  # (neighbours, 2)

    @classmethod
    def of(cls, farm: Farm, turbines: tuple[Turbine, ...]) -> "Frandsen":
        settings, everyone = farm.limits.turbulence, turbines + farm.neighbors.turbines
        assert settings
        number = {turbine: i for i, turbine in enumerate(dict.fromkeys(everyone))}
        winds = HubWinds.of(farm.wind, settings.ambient, list(dict.fromkeys(turbines)))
        kind = np.array([number[turbine] for turbine in everyone])
        return cls(winds, settings.wohler, tuple(number), kind, farm.neighbors.xy_m)

    def iref_by_speed(self, xy_m: Floats, among: Bools | None = None) -> Floats:
        """Return the least passing reference intensity (n, v) of a layout; 0 where a speed is not checked.

        With `among` (n + neighbours,), only the wakes among these turbines count.
        """
        all_m = np.vstack([xy_m, self.neighbors_m])
        diameter_m = np.array([turbine.rotor_diameter_m for turbine in self.types])[self.kind]
        counted = np.arange(len(all_m)) if among is None else np.flatnonzero(among)
        pairs = counted[KDTree(all_m[counted]).query_pairs(REACH_D * diameter_m.max(), output_type="ndarray")]
        source, target = np.vstack([pairs, pairs[:, ::-1]]).T
        offset_m = all_m[target] - all_m[source]
        is_waked = (target < len(xy_m)) & (np.hypot(*offset_m.T) <= REACH_D * diameter_m[source])
        source, target = source[is_waked], target[is_waked]
        wakes = self.wakes(self.kind[source], self.kind[target], target, offset_m[is_waked])
        return self.mean_power(self.kind[: len(xy_m)], wakes, xy_m) ** (1 / self.wohler)

    def wakes(self, source_kind: Ints, target_kind: Ints, target: Ints, offset_m: Floats) -> Wakes:
        """Return the wakes on targets that stand at offsets (w, 2) from their sources."""
        speed_ms, wind = self.winds.speed_ms, self.winds.wind
        hub_m, diameter_m = np.array([(each.hub_height_m, each.rotor_diameter_m) for each in self.types]).T
        root_ct = np.zeros((len(target), len(speed_ms)))
        for kind in np.unique(source_kind):
            turbine, own = self.types[kind], source_kind == kind
            at_source_ms = np.outer((turbine.hub_height_m / hub_m) ** wind.shear, speed_ms)
            ct = np.interp(at_source_ms, turbine.speed_ms, turbine.thrust_coefficient, left=0, right=0)
            root_ct[own] = np.sqrt(ct.clip(0))[target_kind[own]]
        spacing = np.maximum(np.hypot(*offset_m.T) / diameter_m[source_kind], 1e-9)
        sigma_ms = speed_ms * root_ct / (1.5 * root_ct + 0.8 * spacing[:, None])
        direction_deg = np.degrees(np.arctan2(*-offset_m.T)) - wind.north_deg
        return Wakes(target, direction_deg, sigma_ms / sigma_per_iref(speed_ms))

    def mean_power(self, kind: Ints, wakes: Wakes, xy_m: Floats | None = None) -> Floats:
        """Return the mean over directions (n, v) of the reference intensity to the Wöhler exponent.

        The targets are of some kinds (n,). Without their places, they have the site's mean rose.
        """
        winds, count, waked = self.winds, len(kind), len(wakes.target)
        # The edges of wakes and sectors cut each target's compass into arcs, within which σ is constant.
        steps_deg = winds.steps_deg
        sides_deg = np.add.outer([-_WAKE_DEG / 2, _WAKE_DEG / 2], wakes.direction_deg).ravel() % 360
        start_deg = np.append(sides_deg, np.tile(steps_deg, count))
        owner = np.concatenate([wakes.target, wakes.target, np.repeat(np.arange(count), len(steps_deg))])
        order = np.lexsort((start_deg, owner))
        start_deg, owner, rank = start_deg[order], owner[order], np.empty_like(order)
        rank[order] = np.arange(len(order))
        first = np.searchsorted(owner, np.arange(count))
        last, following = np.append(first[1:], len(owner)) - 1, np.arange(1, len(owner) + 1)
        following[last] = first

        added = np.zeros((len(owner), len(winds.speed_ms)))
        wake, arc, end = np.arange(waked), rank[:waked], rank[waked : 2 * waked]
        while len(wake):  # all wakes step from arc to arc together, and so no two are ever in the same one
            added[arc] = np.maximum(added[arc], wakes.iref[wake])
            arc = following[arc]
            goes_on = arc != end[wake]
            wake, arc = wake[goes_on], arc[goes_on]

        running = winds.share_up_to(kind[owner], start_deg)
        share, middle_deg = running[following] - running, (start_deg + start_deg[following]) / 2
        share[last] += 1
        middle_deg[last] += 180
        share[share < 1e-14] = 0  # which is rounding
        if xy_m is not None and winds.wind.grid is not None:
            share *= winds.local_factors(kind, xy_m, owner, middle_deg)
            share /= np.add.reduceat(share, first)[owner]
        power = (winds.ambient_at(kind[owner], middle_deg) ** 2 + added**2) ** (self.wohler / 2)
        return np.add.reduceat(share * power, first) * winds.is_checked[kind]
