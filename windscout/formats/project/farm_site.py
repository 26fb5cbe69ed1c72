"""Read the rules in a farm file's `site` section: exclusions, setback and spacing."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from windscout.farm.lengths import Length, Spacing
from windscout.farm.site import Exclusion, Site
from windscout.farm.turbine import Turbine
from windscout.formats.gis import placing
from windscout.formats.gis.drawings import count_words
from windscout.formats.gis.edges import follow_edges
from windscout.formats.gis.gis import is_gis
from windscout.formats.gis.shapes import valid_shapes
from windscout.formats.gis.working_system import WorkingSystem, north_deg
from windscout.formats.project.farm_boundary import Points, inline_drawing
from windscout.formats.project.farm_keys import EllipseKeys, ExclusionKeys
from windscout.formats.project.farm_source import FarmSource
from windscout.formats.site.gis_sites import read_exclusions
from windscout.formats.site.sites import read_obstacles


def read_site(source: FarmSource, bare: Site, turbines: Iterable[Turbine]) -> Site:
    """Add the rules to `bare`, the site from `read_boundary`. `turbines` are the types that stand on it."""
    keys = source.keys.site
    exclusions = tuple(_read_exclusion(source, bare, item, i) for i, item in enumerate(keys.exclusions))
    spacing = _read_spacing(source, turbines, turn_deg(source, bare))
    return replace(bare, exclusions=exclusions, setback=keys.setback, spacing=spacing)


def turn_deg(source: FarmSource, site: Site) -> float:
    """Return the north to which the farm file's directions refer, clockwise from grid north."""
    return north_deg(site) if source.keys.wind.north == "geographic" else 0.0


def _read_exclusion(source: FarmSource, site: Site, item: Points | ExclusionKeys, i: int) -> Exclusion:
    reading, file = source.reading, None
    if isinstance(item, ExclusionKeys):
        spec, setback = source.file(item, "site", "exclusions", i), item.setback
        name, file = item.name or item.layer or spec.file.stem, spec.file
        if is_gis(spec):
            drawing = read_exclusions(spec, reading, site.plain_crs, bool(site.crs), setback != Length())
        else:
            drawing = read_obstacles(spec, reading, site, setback != Length())
    else:
        name, setback = f"exclusion {i + 1}", Length()
        drawing = inline_drawing(source, item, "exclusions", i, site.plain_crs)
    place, far_m = source.place("site", "exclusions", i), placing.FAR_M + setback.metres
    drawing = follow_edges(drawing, WorkingSystem.of(site), site.outline.bounds_m + np.array([[-far_m], [far_m]]))
    xy_m = placing.move_to_site(drawing.xy, drawing.crs, site, drawing.place, reading)
    shapes = valid_shapes(drawing, xy_m, reading, mend=True)
    placing.warn_if_far(f"{name} lies", drawing.xy, drawing.crs, site, place, reading, far_m)
    reading.tell(
        "exclusion", file, f"{name}: {count_words(shapes)}{drawing.words}; {_setback_words(setback)}."
    )
    return Exclusion(name, tuple(shapes), setback)


def _setback_words(setback: Length) -> str:
    sizes = zip((setback.metres, setback.diameters, setback.tip_heights), (" m", "D", "H"), strict=True)
    words = " or ".join(f"{size:g}{unit}" for size, unit in sizes if size)
    return f"setback {words}" if words else "no setback"


def _read_spacing(source: FarmSource, turbines: Iterable[Turbine], turn_deg: float) -> Spacing:
    keys = source.keys.site.spacing
    if isinstance(keys, EllipseKeys):
        spacing = Spacing(keys.along, keys.across, (keys.direction + turn_deg) % 360)
    else:
        spacing = Spacing(keys, keys)
    for turbine in turbines:
        least_m = min(spacing.radii_m(turbine))
        if least_m < turbine.rotor_diameter_m:
            meant = f"{least_m:g}D" if 1 <= least_m <= 20 else "2D"
            raise source.place("site", "spacing").error(
                f"a spacing of {least_m:g} m is less than a rotor of {turbine.rotor_diameter_m:g} m",
                f"A bare number is metres; for rotor diameters write `{meant}`.",
            )
    return spacing
