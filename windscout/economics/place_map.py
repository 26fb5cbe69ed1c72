"""What it costs to stand at each place, on a raster."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from windscout.farm.arrays import Bools, Floats
from windscout.farm.user_function import UserFunction
from windscout.legality.rules import Rules
from windscout.wakes.resource import Raster

_NODES = 16_000  # the pair table keeps a factor for each node and direction
_MOST_FAILURES = 2000  # after which a batch that fails is given up as a whole


@dataclass(frozen=True, eq=False)
class PlaceMap:
    """A cost at each node of a raster over the site, in MWh a year."""

    raster: Raster
    cost_mwh: Floats  # (rows, columns); a forbidden node has that of the nearest allowed one
    forbidden: Bools  # (rows, columns)
    fine_mwh: float = 0.0  # for a forbidden place

    @classmethod
    def level(cls, rules: Rules) -> "PlaceMap":
        """Return a map on which no place costs anything."""
        size_m = np.ptp(rules.bounds_m, axis=0)
        cell_m = float(max(np.sqrt(size_m.prod() / _NODES), size_m.max() / 2000, 0.01))
        raster = Raster.covering(rules.bounds_m[0], size_m, cell_m)
        return cls(raster, np.zeros(raster.shape), np.zeros(raster.shape, bool))

    @classmethod
    def of(cls, place_cost: UserFunction, rules: Rules, turbine_mwh: float) -> "PlaceMap":
        """Tabulate a function. It is asked only on the site, and a place where it fails is forbidden."""
        raster = cls.level(rules).raster
        nodes_m = raster.nodes_m.reshape(-1, 2)
        on_site_m = np.array([area.project(nodes_m) for area in rules.areas if not area.is_empty])
        off_m = np.linalg.norm(on_site_m - nodes_m, axis=2)
        is_near = off_m.min(axis=0) <= 1.5 * raster.cell_m
        places_m = on_site_m[off_m.argmin(axis=0), np.arange(len(nodes_m))]
        cost_mwh = np.full(len(nodes_m), np.nan)
        cost_mwh[is_near] = ask_in_parts(place_cost, places_m[is_near].clip(*rules.bounds_m))
        cost_mwh = cost_mwh.reshape(raster.shape)
        if not np.isfinite(cost_mwh).any():
            return cls.level(rules)
        nearest = distance_transform_edt(~np.isfinite(cost_mwh), return_distances=False, return_indices=True)
        filled_mwh = cost_mwh[tuple(nearest)]
        return cls(raster, filled_mwh, np.isinf(cost_mwh), turbine_mwh + float(np.ptp(filled_mwh)))

    def with_fines_mwh(self) -> Floats:
        """Return the costs with a fine on forbidden nodes, which grows away from the allowed ones."""
        if not self.forbidden.any():
            return self.cost_mwh
        depth = distance_transform_edt(self.forbidden)
        return self.cost_mwh + self.fine_mwh * (self.forbidden + depth / depth.max())

    def measure_depth(self) -> Floats:
        """Return how many cells each node lies inside the forbidden places. The last allowed ones have 0."""
        allowed = ~self.forbidden
        return np.where(allowed, 1 - distance_transform_edt(allowed), distance_transform_edt(self.forbidden))

    def outline_forbidden(self) -> tuple[shapely.Geometry, ...]:
        """Return polygons that cover every cell with a forbidden corner."""
        rows, columns = np.nonzero(self.forbidden)
        cells = shapely.union_all(shapely.box(columns - 1, rows - 1, columns + 1, rows + 1)).simplify(0)
        placed = shapely.transform(cells, lambda nodes: self.raster.corner_m + self.raster.cell_m * nodes)
        return tuple(shapely.get_parts(placed))


def ask_in_parts(place_cost: UserFunction, places_m: Floats) -> Floats:
    """Return the cost of places (m, 2), and infinity for those at which the function fails."""
    if (cost_mwh := place_cost.ask(places_m)) is not None:
        return cost_mwh
    if len(places_m) == 1 or place_cost.caller.stop.is_set():
        return np.full(len(places_m), np.inf)
    if place_cost.failures > _MOST_FAILURES and len(places_m) <= 16:
        return np.full(len(places_m), np.inf)
    return np.concatenate([ask_in_parts(place_cost, half_m) for half_m in np.array_split(places_m, 2)])
