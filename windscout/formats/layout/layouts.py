"""Read layouts: where turbines stand, what they are called, and of which type they are."""

from collections.abc import Collection
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import DAY, NIGHT, NO_TURBINES, Layout, default_names
from windscout.farm.site import Site
from windscout.farm.turbine import NORMAL, Turbine
from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import listed, plural, quoted
from windscout.formats.gis import coordinates, placing
from windscout.formats.gis.gis import is_gis
from windscout.formats.gis.working_system import WorkingSystem, system_words
from windscout.formats.layout import layout_columns as columns
from windscout.formats.layout.gis_layouts import Attributes, read_turbine_features
from windscout.formats.layout.inheritance import Inheritance
from windscout.formats.layout.layout_columns import HUB_HEIGHT, NAME, TURBINE
from windscout.formats.layout.layout_modes import compare_sound, read_modes, warn_of_unread_modes
from windscout.formats.layout.limit_inputs import refuse_classes, refuse_silent_turbines
from windscout.formats.layout.project_layouts import match_types, read_project_layout
from windscout.formats.layout.table_places import open_place_table, read_places
from windscout.formats.layout.turbine_rows import keep_turbines_by_kind, keep_turbines_by_name
from windscout.formats.layout.turbine_types import TurbineTypes
from windscout.formats.tables.tables import Table

MOST_TURBINES = 10_000

_SAME_SPOT_M = 1.0
_FAR_OWN_M = 2_000
_FAR_NEIGHBORS_M = 50_000


@dataclass(frozen=True)
class Setting:
    """What is known of a farm when one of its layouts is read."""

    site: Site
    types: TurbineTypes
    role: str = "layout"  # or neighbors
    staying: Collection[str] = ()  # the names that the farm file holds in place
    names: tuple[str, ...] = ()  # of the turbines that the farm has already
    turbines: tuple[Turbine, ...] = ()  # their types, for a file that gives none
    neighbors: Layout = NO_TURBINES


def read_layout(
    path: str | PathLike[str], farm: Farm, types: TurbineTypes | None = None
) -> tuple[Layout, Reading]:
    """Read another layout for a farm, of any number of turbines. Also return the record of the reading.

    A layout that comes with `types` of its own, as a run's does, takes none from the farm's turbines.
    """
    reading = Reading()
    setting = Setting(
        site=farm.site,
        types=types or TurbineTypes.of(farm),
        staying=farm.placement.staying,
        names=farm.names,
        turbines=() if types else farm.turbines,
        neighbors=farm.neighbors,
    )
    layout = read_layout_file(FileSpec(Path(path)), setting, reading)
    refuse_repeats(layout, farm.neighbors, "the farm's neighbours", Place(Path(path)))
    for substation in farm.site.cabling.substations if farm.site.cabling else ():
        if substation.name in layout.names:
            cause = f"the turbine {quoted(substation.name)} has the name of a substation"
            raise Place(Path(path)).error(cause, "Leave that row out, or rename one of the two.")
    refuse_silent_turbines(layout.turbines, farm.site.houses, Place(Path(path)))
    if farm.limits.turbulence is None:
        refuse_classes(layout.turbines, Place(Path(path)))
    return layout, reading


def read_layout_file(spec: FileSpec, setting: Setting, reading: Reading) -> Layout:
    """Read a layout from a table, a GIS file or another program's project."""
    if spec.suffix in YAML_SUFFIXES:
        return _read_project_layout(spec, setting, reading)
    table = keep_turbines_by_kind(_open_table(spec, setting, reading), setting.types)
    if is_named := columns.has_names(table):
        table = keep_turbines_by_name(table, setting.types, setting.names)
    if isinstance(table, Attributes):
        xy, crs, words = table.xy, table.crs, table.words
    else:
        xy, crs = read_places(table, spec, setting.site, reading)
        words = system_words(crs)
    names = columns.read_names(table, is_named, is_register=setting.role == "neighbors")
    xy_m = place_turbines(names, xy, crs, setting.site, Place(spec.file), reading, setting.role)
    turbines = _read_turbines(table, names, is_named, setting, reading)
    columns.compare_sizes(table, names, turbines, reading)
    layout = Layout(names, turbines, xy_m, read_modes(table, turbines))
    if {"elevation_m", "slope_deg"} <= {heading.text for heading in table.headings}:  # a run's own export
        table.declare_harmless("elevation")
    if setting.site.houses or any(turbine.modes for turbine in turbines):
        warn_of_unread_modes(table)
    if setting.site.houses:
        compare_sound(table, names, turbines, reading)
    if setting.role == "layout":
        columns.compare_locks(table, names, setting.staying, reading)
    else:
        table.declare_harmless("locked", "max_move")
    words += f"; names from {quoted(table.heading(NAME).text)}" if is_named else "; no names"
    if table.has(HUB_HEIGHT):
        hubs_m = sorted({turbine.hub_height_m for turbine in turbines})
        span = f"{hubs_m[0]:g} to {hubs_m[-1]:g}" if len(hubs_m) > 1 else f"{hubs_m[0]:g}"
        words += f"; hubs of {span} m from {quoted(table.heading(HUB_HEIGHT).text)}"
    if layout.is_curtailed:
        day, night = (sum(modes[period] != NORMAL for modes in layout.modes) for period in (DAY, NIGHT))
        words += f"; {day:,} reduced or stopped by day, and {night:,} by night"
    count = len(names)
    reading.tell(setting.role, spec.file, f"{count:,} {plural('turbine', count)}{words}.", turbines=count)
    return layout


def _open_table(spec: FileSpec, setting: Setting, reading: Reading) -> Table:
    table: Table
    if is_gis(spec):
        table = read_turbine_features(spec, reading, setting.site, columns.COLUMNS)
    else:
        table = open_place_table(spec, reading, columns.COLUMNS, NAME)
    _refuse_many(len(table), spec)
    columns.take_turbines_for_names(table, setting.types)
    return table


def _read_turbines(
    table: Table, names: tuple[str, ...], is_named: bool, setting: Setting, reading: Reading
) -> tuple[Turbine, ...]:
    inherited, place = _inheritance(names, is_named, setting), Place(table.path)
    turbines = (
        columns.read_types(table, setting.types) if table.has(TURBINE) else inherited.kinds(place, reading)
    )
    if table.has(HUB_HEIGHT):
        return columns.read_hubs(table, turbines, setting.types, is_register=setting.role == "neighbors")
    return inherited.with_hubs(turbines, place, reading)


def _read_project_layout(spec: FileSpec, setting: Setting, reading: Reading) -> Layout:
    found, place = read_project_layout(spec, reading, setting.neighbors), Place(spec.file)
    count = len(found.xy)
    _refuse_many(count, spec)
    names = found.names or (setting.names if len(setting.names) == count else default_names(count))
    words = f"{count:,} turbines of {found.words}, without its turbine curves and wind."
    reading.tell(setting.role, spec.file, words, turbines=count)
    crs = spec.crs or found.crs or (WorkingSystem.of(setting.site).crs if found.is_working else None)
    xy_m = place_turbines(names, found.xy, crs, setting.site, place, reading, setting.role)
    if found.types:
        return Layout(names, match_types(found.types, setting.types, place, reading), xy_m)
    inherited = _inheritance(names, bool(found.names), setting)
    return Layout(names, inherited.with_hubs(inherited.kinds(place, reading), place, reading), xy_m)


def _inheritance(names: tuple[str, ...], is_named: bool, setting: Setting) -> Inheritance:
    """Pair a layout's turbines with the farm's: in order if it has as many and no names, else by name."""
    if not is_named and len(names) == len(setting.turbines):
        return Inheritance(setting.types, setting.turbines, setting.turbines, "in their order")
    by_name = dict(zip(setting.names, setting.turbines, strict=False))
    return Inheritance(setting.types, setting.turbines, [by_name.get(name) for name in names], "by name")


def place_turbines(
    names: tuple[str, ...],
    xy: Floats,
    crs: str | None,
    site: Site,
    place: Place,
    reading: Reading,
    role: str = "layout",
) -> Floats:
    """Return turbines (n, 2) in working metres, and warn if they lie far from the site."""
    coordinates.refuse_degrees(xy, crs, place)
    xy_m = placing.move_to_site(xy, crs, site, place, reading)
    if role == "layout":
        placing.warn_if_far("the turbines lie", xy, crs, site, place, reading, _FAR_OWN_M)
        placing.warn_of_strays(names, xy_m, site, place, reading)
    else:
        placing.warn_if_far("these neighbours lie", xy, crs, site, place, reading, _FAR_NEIGHBORS_M)
    return xy_m


def warn_if_astray(layout: Layout, site: Site, place: Place, reading: Reading) -> None:
    """Warn if a farm's own turbines, already in working metres, lie far from the site."""
    crs = WorkingSystem.of(site).crs
    placing.warn_if_far("the turbines lie", layout.xy_m, crs, site, place, reading, _FAR_OWN_M)
    placing.warn_of_strays(layout.names, layout.xy_m, site, place, reading)


def refuse_repeats(layout: Layout, others: Layout, whose: str, place: Place) -> None:
    """Refuse a layout whose turbines stand on those of another."""
    tree = shapely.STRtree(shapely.points(others.xy_m))
    repeats = np.unique(tree.query(shapely.points(layout.xy_m), "dwithin", _SAME_SPOT_M)[0])
    if len(repeats):
        raise place.error(
            f"these turbines stand where {whose} do: {listed(layout.names[i] for i in repeats)}",
            "List each turbine once: the farm's own under `initial`, and others under `neighbors`.",
        )


def _refuse_many(count: int, spec: FileSpec) -> None:
    if count > MOST_TURBINES:
        cause = f"{count:,} turbines are more than the limit of {MOST_TURBINES:,}"
        raise spec.error(cause, "Check that it is the right file.")
