"""Read the boundaries, exclusions, spacing and coordinate system of a windIO wind energy system."""

from collections.abc import Sequence
from dataclasses import replace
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
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import plural
from windscout.formats.gis import WGS84
from windscout.formats.gis.coordinates import refuse_degrees
from windscout.formats.gis.drawings import Drawing
from windscout.formats.gis.edges import follow_edges
from windscout.formats.gis.shapes import valid_shapes
from windscout.formats.gis.working_system import WorkingSystem, proj, refuse_lost, system_words

_MOST_NAMED = 100  # more polygons than this make one exclusion, which is searched as a whole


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
        return self._moved(entry.columns("x", "y").T, read_crs(entry), entry)

    def _moved(self, xy: Floats, crs: str | None, entry: Entry) -> Floats:
        xy_m = self._system.points(xy, crs, entry.place)
        if np.abs(xy_m).max() > LARGEST_COORDINATE_M:
            raise entry.error("is not on Earth", "Give metres east and north.")
        refuse_degrees(xy_m, None, entry.place)
        system, source = self._system, crs or self._system.plain
        if source and system.at_deg and (why := proj().why_rough(source, system.crs, system.at_deg)):
            entry.reading.warn(Place(entry.place.file), why)
        return xy_m

    def site(self, constraints: Entry, turbines: Sequence[Turbine]) -> Site:
        """Build the site. `constraints` is the entry `optimisation.constraints`."""
        boundary, exclusions = self._areas(constraints)
        spacing, rule = _read_spacing(constraints["minimum_spacing"], turbines)
        count = sum(len(exclusion.shapes) for exclusion in exclusions)
        kind = "A circle" if isinstance(boundary, Circle) else "Polygons"
        words = f"{kind}, with {count:,} {plural('exclusion', count)}. {rule}"
        self._site.reading.tell("boundary", self._boundaries.place.file, words)
        crs = self._system.crs
        if crs is None:
            return Site(boundary, exclusions, spacing=spacing)
        name, plain = proj().name_of(crs), self._system.plain
        words = f"Distances are measured in {name}; directions are from true north."
        self._site.reading.tell("crs", None, words)
        site = Site(boundary, exclusions, spacing=spacing, crs=name, crs_definition=crs, plain_crs=plain)
        return replace(site, at_deg=self._system.at_deg)

    def drawings(self, constraints: Entry) -> WindioAreas:
        """Return the boundary and the exclusions as polygons. Circles err on the safe side."""
        boundary, exclusions = self._areas(constraints)
        inside = _as_shape(boundary)
        barred: list[shapely.Geometry] = []
        for exclusion in exclusions:
            radius_m = exclusion.setback.metres
            barred += grown(exclusion.shapes, radius_m, exclusion.shapes[0]) if radius_m else exclusion.shapes
        if spacing := constraints["minimum_spacing"]:
            spacing.leave_out(
                "`minimum_spacing` is not used: the farm file's `site.spacing` is", matters=True
            )
        outline = self._drawing(polygons_of([inside]), self._boundaries)
        return WindioAreas(outline, self._drawing(barred, self._site["exclusions"]) if barred else None)

    def _drawing(self, shapes: Sequence[shapely.Geometry], entry: Entry) -> Drawing:
        crs = self._system.crs
        words = system_words(crs)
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
        outlines = entry["polygons"].each()
        if bool(outlines) == bool(entry["circle"]):
            raise entry.error("needs either `polygons` or `circle`", "Give one of them.")
        return shapely.union_all(self._polygons(outlines)) if outlines else self._circle(entry["circle"])

    def _polygons(self, outlines: Sequence[Entry]) -> list[shapely.Polygon]:
        """Return the outlines as valid polygons. They may be many, so those of one system go together."""
        by_system: dict[str | None, list[Entry]] = {}
        for outline in outlines:
            by_system.setdefault(read_crs(outline), []).append(outline)
        polygons = []
        for crs, alike in by_system.items():
            drawing = _drawn(alike, crs)
            self._moved(drawing.xy, crs, alike[0])  # refuses corners that are no place
            drawing = follow_edges(drawing, self._system)
            polygons += list(
                valid_shapes(drawing, self._moved(drawing.xy, crs, alike[0]), self._site.reading)
            )
        return polygons

    def _circle(self, entry: Entry) -> Circle:
        centre_m = self.points(entry.need("center"))
        if len(centre_m) != 1:
            raise entry["center"].error("is not one point", "Give one `x` and one `y`.")
        return Circle((float(centre_m[0, 0]), float(centre_m[0, 1])), entry["radius"].number(1, 1e6))

    def _exclusions(self, entry: Entry) -> list[Exclusion]:
        if entry and not ("polygons" in entry or "circle" in entry):
            raise entry.error("needs `polygons` or `circle`", "Give one of them.")
        name = entry.name.rpartition(".")[2]
        # windIO's schema nests these one list deeper than a boundary's.
        groups = {f"{name} {i}": item.each() for i, item in enumerate(entry["polygons"].each(), 1)}
        if len(groups) > _MOST_NAMED:
            groups = {name: [outline for group in groups.values() for outline in group]}
        found = [Exclusion(label, tuple(self._polygons(group))) for label, group in groups.items() if group]
        for circle in map(self._circle, entry["circle"].each()):
            centre = (shapely.Point(circle.center_m),)
            found.append(Exclusion(f"the centre of {name} {len(found) + 1}", centre, Length(circle.radius_m)))
        return found


def read_windio_site(spec: FileSpec, reading: Reading) -> WindioAreas | None:
    """Read the areas of a site, or of a system's site. Return None if the file is not windIO's.

    `spec.crs` stands for coordinates that name no system.
    """
    root = Entry.read(spec, reading)
    site = root["site"] or root
    if "boundaries" not in site or not ("polygons" in site["boundaries"] or "circle" in site["boundaries"]):
        return None
    return WindioSite(site, crs=spec.crs).drawings(root["optimisation"]["constraints"])


def first_farm(farms: Entry) -> Entry:
    """Return the farm under `wind_farm`, which may be a list of farms."""
    remedy = "To count their wakes, name their layouts as `layout.neighbors` in a farm file"
    return farms.first("farm", "Give a farm with `layouts`.", f"the others cast no wakes. {remedy}")


def read_crs(entry: Entry) -> str | None:
    return proj().parse_crs(entry["crs"].text(), entry["crs"].place) if entry["crs"] else None


def _drawn(outlines: Sequence[Entry], crs: str | None) -> Drawing:
    corners = [outline.columns("x", "y").T for outline in outlines]
    for outline, xy in zip(outlines, corners, strict=True):
        if len(xy) < 3:
            raise outline.place.error("the outline encloses no area", "Give three or more corners.")
    ring = np.repeat(np.arange(len(corners)), [len(xy) for xy in corners])
    shapes = shapely.polygons(shapely.linearrings(np.vstack(corners), indices=ring))
    return Drawing(shapes, crs, outlines[0].place, lambda i, _: outlines[i].place)


def _working_system(entry: Entry, crs: str) -> WorkingSystem:
    """Return `crs` if it is in true metres, and otherwise the UTM zone at the entry's points."""
    xy = entry.columns("x", "y").T
    degrees = proj().transform(xy, crs, WGS84)
    refuse_lost(xy, degrees, crs, entry.place)
    longitude, latitude = at_deg = proj().middle_deg(degrees)
    system = WorkingSystem(crs, at_deg=(float(longitude), float(latitude)))
    if proj().why_unfit(crs, xy.mean(axis=0)):
        return replace(system, crs=proj().utm_zone(at_deg), plain=crs)
    return system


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
