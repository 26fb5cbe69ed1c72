"""Read layouts: where turbines stand, what they are called, and of which type they are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from windscout.farm.arrays import Floats
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, default_names
from windscout.farm.site import Site
from windscout.farm.turbine import Turbine
from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import choices, listed, plural, quoted
from windscout.formats.gis import coordinates, placing
from windscout.formats.gis.gis import is_gis
from windscout.formats.gis.working_system import WorkingSystem, proj
from windscout.formats.layout.gis_layouts import Attributes, are_names, read_turbine_features
from windscout.formats.layout.project_layouts import read_project_layout
from windscout.formats.tables.columns import Column
from windscout.formats.tables.spreadsheets import as_typed
from windscout.formats.tables.tables import Table, read_table

MOST_TURBINES = 10_000

NAME = Column(
    "name",
    "label turbine_name turbine_label",
    "id turbine_id wtg wtg_id wt wea no nr number turbine_no turbine_number",
)
TURBINE = Column("turbine", "turbine_type", "type model turbine_model")

_SAME_SPOT_M = 1.0
_FAR_OWN_M = 2_000
_FAR_NEIGHBORS_M = 50_000


def read_layout(path: str | PathLike[str], farm: Farm) -> tuple[Layout, Reading]:
    """Read another layout for a farm, of any number of turbines. Also return the record of the reading."""
    reading, place = Reading(), Place(Path(path))
    types = {farm.catalogue.main.name: farm.catalogue.main, **farm.catalogue.named}
    by_name = dict(zip(farm.names, farm.turbines, strict=True))
    if Path(path).suffix.lower() in YAML_SUFFIXES:
        types = {turbine.name: turbine for turbine in farm.neighbors.turbines} | types
    layout = read_layout_file(FileSpec(Path(path)), farm.catalogue.main, types, farm.site, reading, by_name)
    if Path(path).suffix.lower() in YAML_SUFFIXES:
        layout = _without_neighbors(layout, farm)
    refuse_repeats(layout, farm.neighbors, "the farm's neighbours", place)
    return layout, reading


def _without_neighbors(layout: Layout, farm: Farm) -> Layout:
    """Drop the neighbours that a FLORIS input lists after the farm's turbines, and restore the names."""
    n, rest_m = farm.count, layout.xy_m[farm.count :]
    is_same = len(layout) >= n and rest_m.shape == farm.neighbors.xy_m.shape
    if is_same and layout.names == default_names(len(layout)) and np.allclose(rest_m, farm.neighbors.xy_m, 0):
        return Layout(farm.names, layout.turbines[:n], layout.xy_m[:n])
    return layout


def read_layout_file(
    spec: FileSpec,
    default: Turbine,
    types: Mapping[str, Turbine],
    site: Site,
    reading: Reading,
    by_name: Mapping[str, Turbine] | None = None,
    role: str = "layout",
) -> Layout:
    """Read a layout. A `turbine` column names `types`; without one, types follow `by_name` or `default`."""
    if spec.suffix in YAML_SUFFIXES:
        return _read_project_layout(spec, default, types, site, reading, role)
    if is_gis(spec):
        table, xy, crs, words = read_turbine_features(spec, reading, site, (NAME, TURBINE))
    else:
        table = read_table(spec, reading, (NAME, *coordinates.COLUMNS, TURBINE))
        _refuse_many(len(table), spec)
        if coordinates.has_xy(table):
            table.assume_order(coordinates.X, coordinates.Y, label=NAME)
        xy, crs = placing.table_points(table, spec, site, reading)
        words = f" in {proj().name_of(crs)}" if crs else ""
    _refuse_many(len(xy), spec)
    name_column = NAME if table.has(NAME) else None
    if name_column is None and _turbines_are_names(table, types):
        name_column = TURBINE
    if isinstance(table, Attributes):
        name_column = _name_attribute(table, name_column)
    names = _read_names(table, name_column)
    xy_m = place_turbines(names, xy, crs, site, Place(spec.file), reading, role)
    layout = Layout(names, (default,) * len(names), xy_m)
    named = f"names from {quoted(table.heading(name_column).text)}" if name_column else "no names"
    words = f"{len(names):,} {plural('turbine', len(names))}{words}; {named}."
    reading.tell(role, spec.file, words, turbines=len(names))
    if table.has(TURBINE) and name_column is not TURBINE:
        return replace(layout, turbines=_read_types(table, default, types))
    if by_name and set(by_name.values()) != {default}:
        text = f"there is no `turbine` column: a name of the farm keeps its type, any other is {default.name}"
        reading.warn(Place(spec.file), text)
        return replace(layout, turbines=tuple(by_name.get(name, default) for name in names))
    return layout


def _read_project_layout(
    spec: FileSpec, default: Turbine, types: Mapping[str, Turbine], site: Site, reading: Reading, role: str
) -> Layout:
    found, place = read_project_layout(spec, reading), Place(spec.file)
    _refuse_many(len(found.xy), spec)
    names = found.names or default_names(len(found.xy))
    words = f"{len(names):,} turbines of {found.words}, without its turbine curves and wind."
    reading.tell(role, spec.file, words, turbines=len(names))
    crs = spec.crs or found.crs or (WorkingSystem.of(site).crs if found.is_working else None)
    xy_m = place_turbines(names, found.xy, crs, site, place, reading, role)
    turbines = [_find_type(name, types) for name in found.types] or [default] * len(names)
    if None in turbines and len(set(found.types)) > 1:
        name = found.types[turbines.index(None)]
        remedy = f"{choices(name, types)} Others go under `turbine_types`."
        raise place.error(f"{quoted(name)} is not a turbine type of this farm", remedy)
    return Layout(names, tuple(turbine or default for turbine in turbines), xy_m)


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


def _name_attribute(table: Attributes, column: Column | None) -> Column | None:
    """Return the column of names, if any. A GIS file's may be blank, all alike, or headed `field_1`."""
    if column is TURBINE or table.is_chosen(NAME):
        return column
    cells = _texts(table, NAME) if column else []
    if (cells and are_names(cells)) or table.choose_names(NAME, unless=TURBINE):
        return NAME
    if len(set(cells)) > 1:
        table.warn("the names are not all given and distinct, so the turbines were numbered")
    return None


def _texts(table: Table, column: Column) -> list[str]:
    """Return a column's cells without the apostrophe that keeps a spreadsheet from running them."""
    cells = table.texts(column)
    return cells if isinstance(table, Attributes) else [as_typed(cell) for cell in cells]


def _turbines_are_names(table: Table, types: Mapping[str, Turbine]) -> bool:
    """Return whether a `turbine` column holds names rather than types, as it mostly does in `Turbine,X,Y`."""
    if not table.has(TURBINE) or table.is_chosen(TURBINE) or table.heading(TURBINE).key != "turbine":
        return False
    cells = _texts(table, TURBINE)
    return len(set(cells)) == len(cells) and not any(_find_type(cell, types) for cell in cells)


def _read_names(table: Table, column: Column | None) -> tuple[str, ...]:
    cells = _texts(table, column) if column else []
    if column is None or not any(cells):
        return default_names(len(table))
    rows: dict[str, int] = {}
    for row, name in enumerate(cells):
        if not name:
            raise table.error(row, column, "the turbine has no name", "Name every turbine, or none.")
        if rows.setdefault(name, row) != row:
            cause = f"{quoted(name)} is on {table.row_word} {table.lines[rows[name]]} too"
            raise table.error(row, column, cause, "Give each turbine its own name.")
    return tuple(cells)


def _find_type(cell: str, types: Mapping[str, Turbine]) -> Turbine | None:
    alike = [turbine for name, turbine in types.items() if name.casefold() == cell.casefold()]
    return types.get(cell) or (alike[0] if len(alike) == 1 else None)


def _read_types(table: Table, default: Turbine, types: Mapping[str, Turbine]) -> tuple[Turbine, ...]:
    cells: Sequence[str] = _texts(table, TURBINE)
    found = {cell: _find_type(cell, types) if cell else default for cell in cells}
    unknown = [cell for cell, turbine in found.items() if turbine is None]
    heading = table.heading(TURBINE)
    # A planner's `Model` column need not be meant for windscout.
    if unknown and (len(types) > 1 or heading.key == "turbine" or table.is_chosen(TURBINE)):
        cause = f"{quoted(unknown[0])} is not a turbine type of this farm"
        remedy = f"{choices(unknown[0], types)} Others go under `turbine_types`."
        raise table.error(cells.index(unknown[0]), TURBINE, cause, remedy)
    if unknown:
        text = f"column {heading.text} names {listed(unknown)}, not in `turbine_types`"
        table.warn(f"{text}; read as {default.name}")
    return tuple(found[cell] or default for cell in cells)
