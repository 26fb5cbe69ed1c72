"""Read the boundaries, exclusions, spacing and coordinate system of a windIO wind energy system."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from windscout.farm.area import grown, polygons_of
from windscout.farm.arrays import Floats
from windscout.farm.lengths import Length, Spacing
from windscout.farm.site import Circle, Exclusion, Site
from windscout.farm.turbine import Turbine
from windscout.formats.documents.entries import Entry
from windscout.formats.documents.farm_values import LARGEST_COORDINATE_M
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.wording import plural
from windscout.formats.gis import WGS84
from windscout.formats.gis.coordinates import refuse_degrees
from windscout.formats.gis.drawings import Drawing
from windscout.formats.gis.shapes import checked_polygon
from windscout.formats.gis.working_system import WorkingSystem, proj, refuse_lost


class WindioAreas(NamedTuple):
    """A windIO site's areas, for a farm file. Their `crs` is None where neither file names one."""

    boundary: Drawing
    exclusions: Drawing | None


class WindioSite:
    """Reads a windIO site in working metres. Coordinates without `crs` share that of the others."""

    def __init__(self, site: Entry, layout: Entry | None = None, crs: str | None = None) -> None:
        self._site, self._boundaries = site, site.need("boundaries")
        outlines = self._boundaries["polygons"].each() or [self._boundaries["circle"]["center"]]
        named = next((entry for entry in (*outlines, layout) if entry and entry["crs"]), None)
        if named is not None:
            self._system = _working_system(named, read_crs(named) or "")
        else:
            self._system = _working_system(outlines[0], crs) if crs else WorkingSystem()

    def points(self, entry: Entry) -> Floats:
        """Return the points (n, 2) of an entry that has `x` and `y`, in working metres."""
        xy_m = self._system.points(entry.columns("x", "y").T, read_crs(entry), entry.place)
        if np.abs(xy_m).max() > LARGEST_COORDINATE_M:
            raise entry.error("is not on Earth", "Give metres east and north.")
        refuse_degrees(xy_m, None, entry.place)
        return xy_m

    def site(self, constraints: Entry, turbines: Sequence[Turbine]) -> Site:
        """Build the site. `constraints` is the entry `optimisation.constraints`."""
        boundary, exclusions = self._areas(constraints)
        spacing, rule = _read_spacing(constraints["minimum_spacing"], turbines)
        kind = "A circle" if isinstance(boundary, Circle) else "Polygons"
        words = f"{kind}, with {len(exclusions)} {plural('exclusion', len(exclusions))}. {rule}"
        self._site.reading.tell("boundary", self._boundaries.place.file, words)
        crs = self._system.crs
        if crs is None:
            return Site(boundary, exclusions, spacing=spacing)
        name, plain = proj().name_of(crs), self._system.plain
        words = f"Distances are measured in {name}; directions are from true north."
        self._site.reading.tell("crs", None, words)
        return Site(boundary, exclusions, spacing=spacing, crs=name, crs_definition=crs, plain_crs=plain)

    def drawings(self, constraints: Entry) -> WindioAreas:
        """Return the boundary and the exclusions as polygons. Circles err on the safe side."""
        boundary, exclusions = self._areas(constraints)
        inside = _as_shape(boundary)
        barred = [
            shape
            for exclusion in exclusions
            for shape in grown(exclusion.shapes, exclusion.setback.metres, near=inside.envelope.buffer(1e6))
        ]
        outline = self._drawing(polygons_of([inside]), self._boundaries)
        return WindioAreas(outline, self._drawing(barred, self._site["exclusions"]) if barred else None)

    def _drawing(self, shapes: Sequence[shapely.Geometry], entry: Entry) -> Drawing:
        crs = self._system.crs
        words = f" in {proj().name_of(crs)}" if crs else ""
        return Drawing(np.array(shapes), crs, entry.place, lambda *_: entry.place, words=words)

    def _areas(self, constraints: Entry) -> tuple[shapely.Geometry | Circle, tuple[Exclusion, ...]]:
        boundary, areas = self._area(self._boundaries), constraints["area_constraints"]
        if areas["parcels"]:
            boundary = _as_shape(boundary).intersection(_as_shape(self._area(areas["parcels"])))
            if not boundary.area:
                raise areas["parcels"].error("lie outside the site", "Check their coordinates.")
        barred = [self._site["exclusions"], areas["exclusion_zones"]]
        return boundary, tuple(exclusion for entry in barred for exclusion in self._exclusions(entry))

    def _area(self, entry: Entry) -> shapely.Geometry | Circle:
        polygons = [self._polygon(outline) for outline in entry["polygons"].each()]
        if bool(polygons) == bool(entry["circle"]):
            raise entry.error("needs either `polygons` or `circle`", "Give one of them.")
        return shapely.union_all(polygons) if polygons else self._circle(entry["circle"])

    def _polygon(self, outline: Entry) -> shapely.Polygon:
        return checked_polygon(self.points(outline), outline.place)

    def _circle(self, entry: Entry) -> Circle:
        centre_m = self.points(entry.need("center"))
        if len(centre_m) != 1:
            raise entry["center"].error("is not one point", "Give one `x` and one `y`.")
        return Circle((float(centre_m[0, 0]), float(centre_m[0, 1])), entry["radius"].number(1, 1e6))

    def _exclusions(self, entry: Entry) -> list[Exclusion]:
        if entry and not ("polygons" in entry or "circle" in entry):
            raise entry.error("needs `polygons` or `circle`", "Give one of them.")
        name, outlines = entry.name.rpartition(".")[2], entry["polygons"].each()
        # windIO's schema nests these one list deeper than a boundary's.
        found = [
            Exclusion(f"{name} {number}", tuple(map(self._polygon, outline.each())))
            for number, outline in enumerate(outlines, 1)
            if outline.each()
        ]
        for circle in map(self._circle, entry["circle"].each()):
            centre = (shapely.Point(circle.center_m),)
            found.append(Exclusion(f"the centre of {name} {len(found) + 1}", centre, Length(circle.radius_m)))
        return found


def read_windio_site(spec: FileSpec, reading: Reading) -> WindioAreas | None:
    """Read the areas of a site, or of a system's site. Return None if the file is not windIO's.

    `spec.crs` stands for coordinates that name no system.
    """
    root = Entry.read(spec, reading)
    site = root["site"] if "site" in root else root
    if "boundaries" not in site or not ("polygons" in site["boundaries"] or "circle" in site["boundaries"]):
        return None
    return WindioSite(site, crs=spec.crs).drawings(root["optimisation"]["constraints"])


def read_crs(entry: Entry) -> str | None:
    return proj().parse_crs(entry["crs"].text(), entry["crs"].place) if entry["crs"] else None


def _working_system(entry: Entry, crs: str) -> WorkingSystem:
    """Return `crs` if it is in true metres, and otherwise the UTM zone at the entry's points."""
    xy = entry.columns("x", "y").T
    degrees = proj().transform(xy, crs, WGS84)
    refuse_lost(xy, degrees, crs, entry.place)
    if not proj().why_unfit(crs, xy.mean(axis=0)):
        return WorkingSystem(crs)
    return WorkingSystem(proj().utm_zone(proj().middle_deg(degrees)), crs)


def _as_shape(area: shapely.Geometry | Circle) -> shapely.Geometry:
    return area.inscribed() if isinstance(area, Circle) else area


def _read_spacing(entry: Entry, turbines: Sequence[Turbine]) -> tuple[Spacing, str]:
    if not entry:
        return Spacing(), "No spacing is given, so towers keep 2 rotor diameters apart."
    rotor_m = max(turbine.rotor_diameter_m for turbine in turbines)
    keys = ("radius", "radius") if "radius" in entry else ("major_axis", "minor_axis")
    along_m, across_m = (entry[key].number(0, 1e6) for key in keys)
    if min(along_m, across_m) < rotor_m:
        raise entry.error(f"is less than a rotor of {rotor_m:g} m", "Give metres between towers.")
    if "radius" in entry:
        return Spacing(Length(along_m), Length(along_m)), f"Towers keep {along_m:g} m apart."
    direction_deg = entry["orientation"].number(-360, 360) % 360
    words = f"keep {along_m:g} m apart along {direction_deg:g}° from north, and {across_m:g} m across"
    entry.warn(f"windIO leaves the ellipse's conventions open; towers {words}")
    return Spacing(Length(along_m), Length(across_m), direction_deg), f"Towers {words}."
