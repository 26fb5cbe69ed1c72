"""Leave out the rows of a layout that are no turbines, and say so."""

from collections.abc import Collection, Iterator
from itertools import compress

import numpy as np

from windscout.formats.files.wording import listed, quoted
from windscout.formats.layout.layout_columns import NAME, TURBINE, read_texts
from windscout.formats.layout.structures import mentions_structure, names_structure, says_turbine
from windscout.formats.layout.turbine_types import TurbineTypes
from windscout.formats.tables.columns import Column
from windscout.formats.tables.tables import Table

# A column `Substation` is not among these: it says which one a turbine feeds.
_KIND = Column(
    "kind",
    "type category class structure structure_type asset asset_type feature feature_type object object_type"
    " infrastructure element role description layer folder power typ art",
)


def keep_turbines_by_kind(table: Table, types: TurbineTypes) -> Table:
    """Return the rows that no column such as `type` calls a substation, a mast or the like."""
    for column in list(_kind_columns(table, types)):
        cells = read_texts(table, column)
        others = {cell for cell in set(cells) if names_structure(cell) and not types.find(cell)}
        is_other = np.array([cell in others for cell in cells])
        heading = quoted(table.heading(column).text)
        if is_other.all():
            table.warn(
                f"all were read as turbines, though the column {heading} says {listed(sorted(others))}"
            )
        elif others:
            names = read_texts(table, NAME) if table.has(NAME) else [""] * len(table)
            rows = compress(zip(names, cells, strict=True), is_other)
            which = listed(f"{name} ({cell})" if name not in ("", cell) else cell for name, cell in rows)
            table = table.keep(~is_other, f"as no turbine, by the column {heading}: {which}", matters=True)
    return table


def keep_turbines_by_name(table: Table, types: TurbineTypes, own_names: Collection[str]) -> Table:
    """Return the rows whose names are not those of substations and the like, or that are surely turbines."""
    names = read_texts(table, NAME)
    if all(map(mentions_structure, names)):  # the farm is called so
        return table
    own = set(own_names)
    is_sure = np.array([name in own for name in names])
    for column in _kind_columns(table, types):
        is_sure |= [bool(types.find(cell)) or says_turbine(cell) for cell in read_texts(table, column)]
    is_other = ~is_sure & [names_structure(name) for name in names]
    is_doubtful = ~is_sure & ~is_other & [mentions_structure(name) for name in names]
    remedy = f"a turbine of such a name needs {quoted(types.default.name)} in a `turbine` column"
    if is_doubtful.any():
        which = listed(map(quoted, compress(names, is_doubtful)))
        table.warn(f"read as a turbine, despite the name: {which}. Remove what is none; {remedy}")
    which = listed(map(quoted, compress(names, is_other)))
    return table.keep(~is_other, f"as no turbine, by the name: {which}; {remedy}", matters=True)


def _kind_columns(table: Table, types: TurbineTypes) -> Iterator[Column]:
    """Choose and yield the columns that say what a row is. Last comes that of the turbines' types."""
    for i, heading in enumerate(table.headings):
        if not _KIND.rank(heading):
            continue
        sample = table.first_cells(i)
        is_kind = {
            cell: (says_turbine(cell) or names_structure(cell)) and not types.find(cell)
            for cell in sample
            if cell
        }
        if TURBINE.rank(heading):  # `type` is left for the types unless it names none
            tells_kinds = bool(is_kind) and all(is_kind.values())
        else:
            tells_kinds = any(is_kind.values()) or len(sample) < len(table)
        if tells_kinds:
            column = Column(f"kind {i}")
            table.choose(column, i)
            yield column
    if table.has(TURBINE):
        yield TURBINE
