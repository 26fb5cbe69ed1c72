"""Layouts: where turbines stand, what they are called, and of which type they are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import shapely

from windscout.farm.farm import Farm
from windscout.farm.layout import Layout, default_names
from windscout.farm.turbine import Turbine
from windscout.formats import coordinates
from windscout.formats.columns import Column
from windscout.formats.reading import FileSpec, Place, Reading
from windscout.formats.tables import Table, read_table
from windscout.formats.wording import choices, listed, quoted

MOST_TURBINES = 10_000

NAME = Column(
    "name",
    "label turbine_name turbine_label",
    "id turbine_id wtg wtg_id wt wea no nr number turbine_no turbine_number",
)
TURBINE = Column("turbine", "turbine_type", "type model turbine_model")

_SAME_SPOT_M = 1.0


def read_layout(path: str | PathLike[str], farm: Farm) -> tuple[Layout, tuple[str, ...]]:
    """Another layout for a farm, of any number of turbines, and the warnings about it."""
    reading, place = Reading(), Place(Path(path))
    types = {farm.turbine.name: farm.turbine, **farm.turbine_types}
    by_name = dict(zip(farm.names, farm.turbines, strict=True))
    layout = read_layout_file(FileSpec(Path(path)), farm.turbine, types, reading, by_name)
    refuse_repeats(layout, farm.neighbors, "the farm's neighbours", place)
    return layout, tuple(reading.warnings)


def read_layout_file(
    spec: FileSpec,
    default: Turbine,
    types: Mapping[str, Turbine],
    reading: Reading,
    by_name: Mapping[str, Turbine] | None = None,
) -> Layout:
    """`types` serves the file's `turbine` column. Without one, `by_name` serves, and then `default`."""
    table = read_table(spec, reading, (NAME, *coordinates.COLUMNS, TURBINE))
    if len(table) > MOST_TURBINES:
        cause = f"{len(table):,} turbines are more than the limit of {MOST_TURBINES:,}"
        raise Place(spec.file).error(cause, "Check that it is the right file.")
    table.assume_order(coordinates.X, coordinates.Y, label=NAME)
    xy_m = coordinates.read_xy_m(table)
    coordinates.refuse_degrees(xy_m, Place(spec.file))
    name_column = NAME if table.has(NAME) else TURBINE if _turbines_are_names(table, types) else None
    names = _names(table, name_column)
    layout = Layout(names, (default,) * len(names), xy_m)
    if table.has(TURBINE) and name_column is not TURBINE:
        return replace(layout, turbines=_types(table, default, types, reading))
    if by_name and set(by_name.values()) != {default}:
        text = f"there is no `turbine` column: a name of the farm keeps its type, any other is {default.name}"
        reading.warn(Place(spec.file), text)
        return replace(layout, turbines=tuple(by_name.get(name, default) for name in names))
    return layout


def refuse_repeats(layout: Layout, others: Layout, whose: str, place: Place) -> None:
    """Refuse a layout whose turbines stand on those of another."""
    tree = shapely.STRtree(shapely.points(others.xy_m))
    repeats = np.unique(tree.query(shapely.points(layout.xy_m), "dwithin", _SAME_SPOT_M)[0])
    if len(repeats):
        raise place.error(
            f"these turbines stand where {whose} do: {listed(layout.names[i] for i in repeats)}",
            "List each turbine once: the farm's own under `initial`, and others under `neighbors`.",
        )


def _texts(table: Table, column: Column) -> list[str]:
    """Cells without the apostrophe that keeps a spreadsheet from running them."""
    return [cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell for cell in table.texts(column)]


def _turbines_are_names(table: Table, types: Mapping[str, Turbine]) -> bool:
    """In `Turbine,X,Y` the first column mostly holds names, not types."""
    if not table.has(TURBINE) or table.is_chosen(TURBINE) or table.heading(TURBINE).key != "turbine":
        return False
    cells = _texts(table, TURBINE)
    return len(set(cells)) == len(cells) and not any(_type(cell, types) for cell in cells)


def _names(table: Table, column: Column | None) -> tuple[str, ...]:
    cells = _texts(table, column) if column else []
    if column is None or not any(cells):
        return default_names(len(table))
    rows: dict[str, int] = {}
    for row, name in enumerate(cells):
        if not name:
            raise table.error(row, column, "the turbine has no name", "Name every turbine, or none.")
        if rows.setdefault(name, row) != row:
            cause = f"{quoted(name)} is on line {table.lines[rows[name]]} too"
            raise table.error(row, column, cause, "Give each turbine its own name.")
    return tuple(cells)


def _type(cell: str, types: Mapping[str, Turbine]) -> Turbine | None:
    alike = [turbine for name, turbine in types.items() if name.casefold() == cell.casefold()]
    return types.get(cell) or (alike[0] if len(alike) == 1 else None)


def _types(
    table: Table, default: Turbine, types: Mapping[str, Turbine], reading: Reading
) -> tuple[Turbine, ...]:
    cells: Sequence[str] = _texts(table, TURBINE)
    found = {cell: _type(cell, types) if cell else default for cell in cells}
    unknown = [cell for cell, turbine in found.items() if turbine is None]
    heading = table.heading(TURBINE)
    # A planner's `Model` column need not be meant for windscout.
    if unknown and (len(types) > 1 or heading.key == "turbine" or table.is_chosen(TURBINE)):
        cause = f"{quoted(unknown[0])} is not a turbine type of this farm"
        remedy = f"{choices(unknown[0], types)} Others go under `turbine_types`."
        raise table.error(cells.index(unknown[0]), TURBINE, cause, remedy)
    if unknown:
        text = (
            f"column {heading.text} names {listed(unknown)}, not in `turbine_types`; read as {default.name}"
        )
        reading.warn(Place(table.path), text)
    return tuple(found[cell] or default for cell in cells)
