"""The land or sea on which turbines may stand."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely

from windscout.farm.area import Area, grown, polygons_of, shrunk
from windscout.farm.arrays import Floats
from windscout.farm.cables import Cabling
from windscout.farm.costs import ByType
from windscout.farm.houses import NO_HOUSES, Houses
from windscout.farm.lengths import Length, Spacing
from windscout.farm.terrain import CellLimit, Terrain
from windscout.farm.turbine import Turbine

_CIRCLE_ERROR_M = 0.002
_SUBSTATION_SIDES = 128  # of the polygon about its spacing, which is then 0.03% wider at the corners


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
    source: str = ""  # the key of the farm file that sets the rule
    types: ByType[bool] | None = None  # whether it closes the land to a type; None closes it to all

    @property
    def is_limit(self) -> bool:
        """Whether it comes from `limits`, and not from the site or from where foundations have a price."""
        return self.source.startswith("limits.")

    def closes_to(self, turbine: Turbine) -> bool:
        return self.types is None or self.types.of(turbine)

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
    unreachable: Area | None = None  # the land from which no cable can reach a substation
    _allowed: dict[Hashable, Area] = field(default_factory=dict, init=False, repr=False)
    _whole: "Site | None" = field(default=None, init=False, repr=False)  # before `excluding`

    def excluding(self, added: tuple[Exclusion, ...], cabling: Cabling | None) -> "Site":
        """Return the site with more exclusions, and with cables from the same substations.

        Its allowed areas are cut from this site's, which on a large site is far quicker than making them.
        """
        site = replace(self, exclusions=self.exclusions + added, cabling=cabling)
        vars(site).update(_whole=self, outline=self.outline)
        return site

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
        setbacks_m = tuple((e, e.setback.of(turbine)) for e in self.exclusions if e.closes_to(turbine))
        key = self.setback.of(turbine), setbacks_m, self.spacing.radii_m(turbine) if self.cabling else None
        if key not in self._allowed and self._whole:
            whole = self._whole.allowed(turbine)
            added = [(e, setback_m) for e, setback_m in setbacks_m if e not in self._whole.exclusions]
            barred = [s for e, by_m in added for s in grown(e.shapes, by_m, near=self.outline.shape.envelope)]
            self._allowed[key] = Area(whole.shape.difference(shapely.union_all(barred))) if barred else whole
        if key not in self._allowed:
            land = self._less_setbacks(self.setback.of(turbine), setbacks_m)
            self._allowed[key] = Area(self._less_cabling(land, turbine))
        return self._allowed[key]

    def _less_setbacks(
        self, boundary_m: float, setbacks_m: tuple[tuple[Exclusion, float], ...]
    ) -> shapely.Geometry:
        if isinstance(self.boundary, Circle):
            inner = self.boundary.inscribed(boundary_m)
        else:
            inner = shrunk(self.boundary, boundary_m)
        barred = [
            shape
            for exclusion, setback_m in setbacks_m
            for shape in grown(exclusion.shapes, setback_m, near=inner)
        ]
        return inner.difference(shapely.disjoint_subset_union_all(barred)) if barred else inner

    def _less_cabling(self, land: shapely.Geometry, turbine: Turbine) -> shapely.Geometry:
        """Leave out the spacing about each substation, and the land that no cable can reach."""
        if self.cabling is None:
            return land
        angle = np.linspace(0, 2 * np.pi, _SUBSTATION_SIDES, endpoint=False)
        corners = np.column_stack([np.cos(angle), np.sin(angle)]) / np.cos(np.pi / _SUBSTATION_SIDES)
        ring_m = corners * self.spacing.radii_m(turbine) @ self.spacing.axes
        barred = list(shapely.polygons(self.cabling.substations_m[:, None] + ring_m))
        if self.unreachable:
            barred.append(self.unreachable.shape)
        return Area(land).shape.difference(shapely.union_all(barred))
