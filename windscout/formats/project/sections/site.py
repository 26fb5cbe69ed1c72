"""Read the rules in a farm file's `site` section: exclusions, setback and spacing."""

from collections.abc import Iterable
from dataclasses import replace

from windscout.farm.lengths import Length, Spacing
from windscout.farm.site import Exclusion, Site
from windscout.farm.turbine import Turbine
from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.gis.gis import is_gis
from windscout.formats.gis.working_system import north_deg
from windscout.formats.project.keys.common import ExclusionKeys
from windscout.formats.project.keys.farm_keys import EllipseKeys
from windscout.formats.project.sections.boundary import Points, inline_drawing
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.site.exclusions import place_exclusion
from windscout.formats.site.gis_sites import read_exclusions
from windscout.formats.site.sites import read_obstacles
from windscout.formats.site.yaml_sites import read_yaml_exclusions


def read_site(source: FarmSource, bare: Site, turbines: Iterable[Turbine]) -> Site:
    """Add the rules to `bare`, the site from `read_boundary`. `turbines` are the types that stand on it."""
    keys = source.keys.site
    exclusions = tuple(
        read_exclusion(source, bare, item, "site", i) for i, item in enumerate(keys.exclusions)
    )
    spacing = _read_spacing(source, turbines, turn_deg(source, bare))
    return replace(bare, exclusions=bare.exclusions + exclusions, setback=keys.setback, spacing=spacing)


def turn_deg(source: FarmSource, site: Site) -> float:
    """Return the north to which the farm file's directions refer, clockwise from grid north."""
    return north_deg(site) if source.keys.wind.north == "geographic" else 0.0


def read_exclusion(
    source: FarmSource, site: Site, item: Points | ExclusionKeys, section: str, i: int
) -> Exclusion:
    """Read item `i` of the exclusions of `site` or of `cables`."""
    reading, place = source.reading, source.place(section, "exclusions", i)
    role = "exclusion" if section == "site" else "cable exclusion"
    if not isinstance(item, ExclusionKeys):
        drawing = inline_drawing(source, item, (section, "exclusions"), i, site.plain_crs)
        return place_exclusion(drawing, f"{role} {i + 1}", Length(), site, place, reading, role=role)
    spec, has_setback = source.file(item, section, "exclusions", i), item.setback != Length()
    if spec.suffix in YAML_SUFFIXES:
        drawing = read_yaml_exclusions(spec, reading, site.plain_crs)
    elif is_gis(spec):
        drawing = read_exclusions(spec, reading, site.plain_crs, bool(site.crs), has_setback)
    else:
        drawing = read_obstacles(spec, reading, site, has_setback)
    name = item.name or item.layer or spec.file.stem
    return place_exclusion(drawing, name, item.setback, site, place, reading, spec.file, role)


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
