"""The land or sea on which turbines may stand."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from windscout.farm.area import Area, grown, polygons_of, shrunk
from windscout.farm.arrays import Floats
from windscout.farm.cables import Cabling
from windscout.farm.houses import NO_HOUSES, Houses
from windscout.farm.lengths import Length, Spacing
from windscout.farm.terrain import CellLimit, Terrain
from windscout.farm.turbine import Turbine

_CIRCLE_ERROR_M = 0.002


@dataclass(frozen=True)
class Circle:
    """A round boundary. Legality is judged on the circle itself."""

    center_m: tuple[float, float]
    radius_m: float

    def inscribed(self, setback_m: float = 0.0) -> shapely.Geometry:
        radius_m = self.radius_m - setback_m
        if radius_m <= 0:
            return shapely.Polygon()
        sides = np.pi * np.sqrt(radius_m / (2 * _CIRCLE_ERROR_M))
        return shapely.Point(self.center_m).buffer(radius_m, quad_segs=int(sides / 4) + 1)


@dataclass(frozen=True, eq=False)
class Exclusion:
    """Areas, lines or points that towers keep out of, and `setback` away from."""

    name: str
    shapes: tuple[shapely.Geometry, ...]  # each valid
    setback: Length = field(default_factory=Length)
    rule: str | None = None  # slope, depth, elevation or mean_speed, for the cells that break that limit
    limit: CellLimit | None = None  # of such a rule. It judges a tower, since `shapes` may cover more
    remedy: str = ""  # a sentence on what would open the land

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    @cached_property
    def _inside(self) -> Area:
        return Area(shapely.disjoint_subset_union_all(polygons_of(self.shapes)))

    def clearance_m(self, xy_m: Floats) -> Floats:
        """Return the true distances (n,) from the nearest shape, which are negative inside an area."""
        _, distance = self._tree.query_nearest(shapely.points(xy_m), return_distance=True, all_matches=False)
        touching = distance == 0
        if touching.any() and not self._inside.is_empty:
            distance[touching] = np.minimum(-self._inside.signed_distance_m(xy_m[touching]), 0)
        return distance


@dataclass(frozen=True, eq=False)
class Site:
    """A boundary with its rules, in the working coordinates (metres east and north)."""

    boundary: shapely.Geometry | Circle  # a valid Polygon or MultiPolygon; holes are outside
    exclusions: tuple[Exclusion, ...] = ()
    setback: Length = field(default_factory=Length)
    spacing: Spacing = field(default_factory=Spacing)
    crs: str | None = None  # the name of the working system
    crs_definition: str | None = None  # the same for PROJ, which may not know the name
    plain_crs: str | None = None  # of files that name no system; None for the working system
    at_deg: tuple[float, float] | None = None  # the longitude and latitude for which datum shifts are chosen
    houses: Houses = NO_HOUSES
    terrain: Terrain = field(default_factory=Terrain)
    cabling: Cabling | None = None
    _allowed: dict[tuple[float, ...], Area] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def outline(self) -> Area:
        """The boundary as polygons."""
        return Area(self.boundary.inscribed() if isinstance(self.boundary, Circle) else self.boundary)

    @property
    def remedies(self) -> str:
        """Sentences on the limits that close land, each with a space before it."""
        return "".join(f" {exclusion.remedy}" for exclusion in self.exclusions if exclusion.remedy)

    def clearance_m(self, xy_m: Floats) -> Floats:
        """Return the true distances (n,) from the boundary, which are negative outside."""
        if isinstance(self.boundary, Circle):
            return self.boundary.radius_m - np.linalg.norm(xy_m - self.boundary.center_m, axis=-1)
        return self.outline.signed_distance_m(xy_m)

    def allowed(self, turbine: Turbine) -> Area:
        """Return where a tower of this type may stand. Arcs err on the safe side, so all of it is legal."""
        setbacks_m = (self.setback.of(turbine), *(e.setback.of(turbine) for e in self.exclusions))
        if setbacks_m not in self._allowed:
            self._allowed[setbacks_m] = Area(self._less_setbacks(*setbacks_m))
        return self._allowed[setbacks_m]

    def _less_setbacks(self, boundary_m: float, *exclusions_m: float) -> shapely.Geometry:
        if isinstance(self.boundary, Circle):
            inner = self.boundary.inscribed(boundary_m)
        else:
            inner = shrunk(self.boundary, boundary_m)
        barred = [
            shape
            for exclusion, setback_m in zip(self.exclusions, exclusions_m, strict=True)
            for shape in grown(exclusion.shapes, setback_m, near=inner)
        ]
        return inner.difference(shapely.disjoint_subset_union_all(barred)) if barred else inner
