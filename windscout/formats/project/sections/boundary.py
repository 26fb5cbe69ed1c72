"""Read a farm file's boundary, and choose the working system from it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from windscout.farm.area import polygons_of
from windscout.farm.arrays import Floats
from windscout.farm.lengths import Length
from windscout.farm.site import Circle, Site
from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.files.reading import Place, Reading
from windscout.formats.gis import WGS84
from windscout.formats.gis.coordinates import refuse_degrees
from windscout.formats.gis.drawings import Drawing, count_words
from windscout.formats.gis.edges import follow_edges
from windscout.formats.gis.gis import is_gis
from windscout.formats.gis.shapes import drawn_polygon, nest_rings, valid_shapes
from windscout.formats.gis.working_system import WorkingSystem, ground_area_m2, north_deg, proj, refuse_lost
from windscout.formats.project.keys.common import FileKeys
from windscout.formats.project.keys.farm_keys import CircleKeys
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.site.exclusions import place_exclusion
from windscout.formats.site.gis_sites import read_outlines
from windscout.formats.site.sites import read_rings
from windscout.formats.site.yaml_sites import read_yaml_site

Points = list[tuple[float, float]]

_WIDEST_M = 1e6
_REGION_MARGIN_DEG = 6  # a UTM zone is often used well into the next


def read_boundary(source: FarmSource) -> Site:
    """Return a site with its boundary and coordinate systems, and only a windIO site's own exclusions."""
    keys, place = source.keys.site.boundary, source.place("site", "boundary")
    plain = source.crs(source.keys.site.crs, "site")
    barred: list[Drawing] = []
    if isinstance(keys, CircleKeys):
        refuse_degrees(np.add(keys.center, [[-keys.radius], [keys.radius]]), None, place)
        drawings = [Drawing(shapely.points([keys.center]), plain, place, lambda *_: place)]
    elif keys:
        parts = [_read_part(source, part, i, plain) for i, part in enumerate(keys)]
        drawings, barred = [outline for outline, _ in parts], [zones for _, zones in parts if zones]
    else:
        raise place.error("the boundary is empty", "Give its corners as [[x, y], ...], or a file.")
    system, why = _choose_system(drawings, plain, source.reading)
    for drawing in drawings:
        system.warn_of_rough_shift(drawing.crs, drawing.place, source.reading)
    if isinstance(keys, CircleKeys):
        x_m, y_m = system.points(drawings[0].xy, plain, place)[0].tolist()
        boundary = Circle((x_m, y_m), keys.radius)
        source.reading.tell("boundary", None, f"A circle with a radius of {keys.radius:,.10g} m.")
    else:
        boundary = _area(drawings, system, source, place)
    name = proj().name_of(system.crs) if system.crs else None
    site = Site(boundary, crs=name, crs_definition=system.crs, plain_crs=plain, at_deg=system.at_deg)
    system.warn_of_rough_shift(WGS84, place, source.reading)  # results have longitude and latitude too
    _tell_system(source, site, why)
    own = [
        place_exclusion(
            each, "windIO exclusions", Length(), site, each.place, source.reading, each.place.file
        )
        for each in barred
    ]
    return replace(site, exclusions=tuple(own))


def inline_drawing(
    source: FarmSource, points: Points, keys: tuple[str, str], i: int, plain: str | None
) -> Drawing:
    """Return the outline that is typed in the farm file as item `i` of the list under `keys`."""
    typed = source.document.node(*keys, 0, 0).value
    at = keys if isinstance(typed, str) else (*keys, i)  # a lone ring needs no list round it
    place = source.place(*at)
    if not points:
        raise place.error("the outline encloses no area", "Give three or more corners.")
    shapes = np.array([drawn_polygon([np.array(points)])])
    return Drawing(shapes, plain, place, lambda _, vertex: source.place(*at, vertex % len(points)))


def _read_part(
    source: FarmSource, part: Points | FileKeys, i: int, plain: str | None
) -> tuple[Drawing, Drawing | None]:
    """Return one item of `site.boundary`, and the exclusions that come with it."""
    if not isinstance(part, FileKeys):
        return inline_drawing(source, part, ("site", "boundary"), i, plain), None
    spec = source.file(part, "site", "boundary", i)
    if spec.suffix in YAML_SUFFIXES:
        drawing, barred = read_yaml_site(spec, source.reading, plain)
    else:
        drawing, barred = (read_outlines if is_gis(spec) else read_rings)(spec, source.reading, plain), None
    corners = len(drawing.xy) - len(drawing.shapes)  # a closed ring repeats its first
    words = f"{count_words(drawing.shapes)} with {corners:,} corners{drawing.words}."
    source.reading.tell("boundary", spec.file, words)
    refuse_degrees(drawing.xy, drawing.crs, drawing.place)
    return drawing, barred


def _choose_system(
    drawings: Sequence[Drawing], plain: str | None, reading: Reading
) -> tuple[WorkingSystem, str]:
    """Return the system in which distances will be measured, and the reason for it in words."""
    known = [drawing for drawing in drawings if drawing.crs]
    if not known:
        return WorkingSystem(), ""
    at_deg = proj().middle_deg(np.vstack([_degrees(drawing, reading) for drawing in known]))
    crs = plain or known[0].crs
    whose = "`site.crs`" if plain else "the boundary's own system"
    if why := proj().why_unfit(crs, proj().transform(at_deg[None], WGS84, crs)[0]):
        crs, whose = proj().utm_zone(at_deg), f"the site's UTM zone, as {whose}, {proj().name_of(crs)}, {why}"
    return WorkingSystem(crs, plain, (float(at_deg[0]), float(at_deg[1]))), whose


def _degrees(drawing: Drawing, reading: Reading) -> Floats:
    xy, crs = drawing.xy, str(drawing.crs)
    refuse_degrees(xy, crs, drawing.place)
    degrees: Floats = proj().transform(xy, crs, WGS84)
    refuse_lost(xy, degrees, crs, drawing.place)
    if not proj().is_meant_for(crs, xy[0], _REGION_MARGIN_DEG):
        is_swapped = proj().is_meant_for(crs, xy[0, ::-1], _REGION_MARGIN_DEG)
        hint = "the axes look swapped: x is east and y is north" if is_swapped else "check `crs`"
        text = f"at longitude {degrees[0, 0]:.2f} and latitude {degrees[0, 1]:.2f}, the site lies outside"
        reading.warn(drawing.place, f"{text} the region of {proj().name_of(crs)}; {hint}")
    return degrees


def _area(
    drawings: Sequence[Drawing], system: WorkingSystem, source: FarmSource, place: Place
) -> shapely.Geometry:
    vertices_m = [system.points(drawing.xy, drawing.crs, drawing.place) for drawing in drawings]
    refuse_degrees(np.vstack(vertices_m), None, place)
    if system.crs and (width_m := np.ptp(np.vstack(vertices_m), axis=0).max()) > _WIDEST_M:
        raise place.error(
            f"the boundary spans {width_m / 1e3:,.0f} km, more than the limit of {_WIDEST_M / 1e3:,.0f} km",
            "Check the `crs` of its parts, or pick one site with `where`.",
        )
    rings = []
    for drawing in (follow_edges(each, system) for each in drawings):
        shapes = valid_shapes(drawing, system.points(drawing.xy, drawing.crs, drawing.place), source.reading)
        _warn_of_overlaps(replace(drawing, shapes=shapes), source.reading)
        rings += polygons_of(list(shapes))
    return nest_rings(rings)


def _warn_of_overlaps(drawing: Drawing, reading: Reading) -> None:
    """Warn of areas of one file that overlap, since they may be a boundary and its exclusions."""
    shapes = drawing.shapes
    small, large = shapely.STRtree(shapes).query(shapes, "intersects")
    pairs = shapely.area(shapes[small]) < shapely.area(shapes[large])
    pairs |= (shapely.area(shapes[small]) == shapely.area(shapes[large])) & (small < large)
    small, large = small[pairs], large[pairs]
    is_hole = shapely.within(shapes[small], shapes[large])
    remedy = "if they are exclusions, pick the boundary with `where` and list them under `exclusions`"
    if drawing.label_of and (holes := small[is_hole & ~shapely.equals(shapes[small], shapes[large])]).size:
        which = f"{len(set(holes))}, first {drawing.label_of(holes[0])}"
        text = f"areas inside another were read as holes ({which})"
        reading.warn(drawing.place, f"{text}; if they are not, pick the boundary with `where`")
    small, large = small[~is_hole], large[~is_hole]
    shared_m2 = shapely.area(shapely.intersection(shapes[small], shapes[large]))
    if count := len(set(small[shared_m2 > 0.01 * shapely.area(shapes[small])])):
        reading.warn(drawing.place, f"areas that overlap another were joined to it ({count}); {remedy}")


def _tell_system(source: FarmSource, site: Site, why: str) -> None:
    area_km2 = ground_area_m2(site) / 1e6
    if not site.crs:
        words = "No coordinate system is known: x and y are metres east and north."
    else:
        at_deg = WorkingSystem.of(site).degrees(site.outline.bounds_m.mean(axis=0)[None])[0]
        words = (
            f"Distances and x, y are in {site.crs}: {why}. The site lies at longitude {at_deg[0]:.3f},"
            f" latitude {at_deg[1]:.3f}, where true north is {north_deg(site):+.2f}° from grid north."
        )
    source.reading.tell("crs", None, words, crs=site.crs, area_km2=area_km2)
