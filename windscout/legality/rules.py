"""A farm's spacing, site and movement rules, as arrays over its turbines."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from windscout.farm.area import Area
from windscout.farm.arrays import Bools, Floats, Ints
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout

TOLERANCE_M = 0.001


@dataclass(frozen=True, eq=False)
class Rules:
    """The rules of the farm's n own turbines. In pairs, numbers from n on are the neighbours'."""

    areas: tuple[Area, ...]
    area_of: Ints  # (n,), into `areas`
    radii_m: Floats  # (n + neighbours, 2), along and across
    axes: Floats  # (2, 2), of the spacing ellipse
    neighbors_m: Floats  # (neighbours, 2)
    initial_m: Floats  # (n, 2), where `max_move_m` is measured from
    max_move_m: Floats  # (n,): 0 for a locked or pinned turbine, infinite for a free one
    round_to_m: float | None = None  # the coordinates of a movable turbine are multiples of it

    @classmethod
    def of(cls, farm: Farm, layout: Layout | None = None) -> "Rules":
        """Gather the rules for the farm's turbines, or for another layout's, matched to them by name."""
        names, turbines = (farm.names, farm.turbines) if layout is None else (layout.names, layout.turbines)
        everyone = turbines + farm.neighbors.turbines
        allowed = {turbine: farm.site.allowed(turbine) for turbine in dict.fromkeys(turbines)}
        radii_m = {turbine: farm.site.spacing.radii_m(turbine) for turbine in set(everyone)}
        areas, staying = tuple(dict.fromkeys(allowed.values())), farm.placement.staying
        initial_m = dict(zip(farm.initial.names, farm.initial.xy_m, strict=True)) if farm.initial else {}
        max_move_m = np.full(len(names), np.inf)
        for i, name in enumerate(names):
            if name in staying:
                max_move_m[i] = 0
            elif (
                name in initial_m and name not in farm.placement.added and farm.placement.max_move is not None
            ):
                max_move_m[i] = farm.placement.max_move.of(turbines[i])
        return cls(
            areas,
            np.array([areas.index(allowed[turbine]) for turbine in turbines], dtype=np.int64),
            np.array([radii_m[turbine] for turbine in everyone]),
            farm.site.spacing.axes,
            farm.neighbors.xy_m,
            np.array([initial_m.get(name, (0.0, 0.0)) for name in names]),
            max_move_m,
            farm.placement.round_to_m,
        )

    def __len__(self) -> int:
        return len(self.area_of)

    def take(self, which: Ints) -> "Rules":
        """Return the rules for some of the turbines, as if the others were not there."""
        return replace(
            self,
            area_of=self.area_of[which],
            radii_m=np.vstack([self.radii_m[which], self.radii_m[len(self) :]]),
            initial_m=self.initial_m[which],
            max_move_m=self.max_move_m[which],
        )

    def widened(self, by_m: float) -> "Rules":
        """Return rules whose spacing is so wide that a pair that keeps it may come closer by `by_m`."""
        return replace(self, radii_m=self.radii_m * (1 + by_m / self.radii_m.min(axis=1, keepdims=True)))

    @cached_property
    def movable(self) -> Bools:
        """Whether each turbine (n,) may move."""
        return self.max_move_m > 0

    @cached_property
    def bounds_m(self) -> Floats:
        """The south-west and north-east corners (2, 2) of the box about all allowed areas."""
        corners = np.vstack([area.bounds_m for area in self.areas])
        return np.array([np.nanmin(corners, axis=0), np.nanmax(corners, axis=0)])

    def with_neighbors(self, xy_m: Floats) -> Floats:
        """Return layouts (..., n, 2) with the neighbours' turbines appended."""
        others = np.broadcast_to(self.neighbors_m, (*xy_m.shape[:-2], *self.neighbors_m.shape))
        return np.concatenate([xy_m, others], axis=-2) if len(self.neighbors_m) else xy_m

    def close_pairs(self, xy_m: Floats, slack_m: float = 0.0) -> Ints:
        """Return the sorted pairs (pairs, 2) that hold an own turbine and may be `slack_m` from a breach."""
        reach_m = self.radii_m.max() + slack_m
        pairs = KDTree(self.with_neighbors(xy_m)).query_pairs(reach_m, output_type="ndarray")
        pairs = pairs[pairs[:, 0] < len(self)].astype(np.int64)
        return pairs[np.lexsort(pairs.T[::-1])]

    def can_part(self, pairs: Ints) -> Bools:
        """Return for each pair whether at least one of its turbines may move."""
        movable = np.append(self.movable, np.zeros(len(self.neighbors_m), bool))
        return movable[pairs[:, 0]] | movable[pairs[:, 1]]

    def gaps_m(self, xy_m: Floats, pairs: Ints) -> tuple[Floats, Floats]:
        """Return each pair's distance (..., pairs), and the distance that is required in its direction."""
        everyone = self.with_neighbors(xy_m)
        offset = everyone[..., pairs[:, 1], :] - everyone[..., pairs[:, 0], :]
        distance = np.sqrt(offset[..., 0] ** 2 + offset[..., 1] ** 2)
        radii = self.radii_m[pairs].max(axis=1)  # between two types the larger counts
        if (radii[:, 0] == radii[:, 1]).all():
            return distance, np.broadcast_to(radii[:, 0], distance.shape)
        share = np.linalg.norm(offset @ self.axes.T / radii, axis=-1)
        return distance, np.where(share > 0, distance / np.maximum(share, 1e-300), radii.min(axis=1))

    def into_areas(self, xy_m: Floats) -> Floats:
        """Move each movable turbine of layouts (..., n, 2) to the nearest point of its allowed area."""
        moved = np.array(xy_m)
        for number, area in enumerate(self.areas):
            if (which := (self.area_of == number) & self.movable).any():
                moved[..., which, :] = area.project(moved[..., which, :])
        return moved

    def within_max_move(self, xy_m: Floats) -> Floats:
        """Pull each turbine of layouts (..., n, 2) back to within `max_move_m` of its initial place."""
        if np.isinf(self.max_move_m).all():
            return xy_m
        offset = xy_m - self.initial_m
        distance = np.maximum(np.linalg.norm(offset, axis=-1), 1e-12)
        pulled = self.initial_m + offset * np.minimum(self.max_move_m / distance, 1)[..., None]
        return np.where((distance > self.max_move_m)[..., None], pulled, xy_m)

    def project(self, xy_m: Floats) -> Floats:
        """Make layouts keep every rule but spacing; only nearly, where an area and `max_move` both bind."""
        for _ in range(1 if np.isinf(self.max_move_m[self.movable]).all() else 4):
            xy_m = self.within_max_move(self.into_areas(xy_m))
        return xy_m

    def breaches_m(self, xy_m: Floats) -> Floats:
        """Return each turbine's worst shortfall (n,), judged on the allowed areas; 0 for a locked one."""
        worst = np.linalg.norm(self.into_areas(xy_m) - xy_m, axis=1)
        worst = np.maximum(worst, np.linalg.norm(self.within_max_move(xy_m) - xy_m, axis=1))
        worst = np.append(worst, np.zeros(len(self.neighbors_m)))
        pairs = self.close_pairs(xy_m)
        distance, required = self.gaps_m(xy_m, pairs)
        np.maximum.at(worst, pairs, (required - distance)[:, None])
        return np.where(self.movable, worst[: len(self)], 0.0)
