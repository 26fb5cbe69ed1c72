"""Read a given network of cables from a table of links, or from the lines of a GIS file."""

import math
import re
from collections.abc import Sequence

import numpy as np
import shapely

from windscout.farm.arrays import Floats, Ints
from windscout.farm.cables import CableType, Cabling, GivenLink
from windscout.farm.site import Site
from windscout.formats.files.picking import match_names
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import choices, fold, listed, quoted
from windscout.formats.gis import WGS84
from windscout.formats.gis.features import Shapes
from windscout.formats.gis.gis import is_gis
from windscout.formats.gis.working_system import WorkingSystem, proj
from windscout.formats.layout.gis_networks import SAME_SPOT_M, Bends, Nodes, read_lines, split_at_nodes
from windscout.formats.layout.layout_columns import read_texts
from windscout.formats.layout.layouts import MOST_TURBINES
from windscout.formats.tables.columns import Column
from windscout.formats.tables.tables import Table, read_table
from windscout.formats.tables.wkt import WKT, has_wkt, read_wkt

MOST_LINKS = 2 * MOST_TURBINES

FROM = Column("from", "start source from_node from_turbine from_id node_1 node_a von")
TO = Column("to", "end target destination to_node to_turbine to_id node_2 node_b nach")
CABLE = Column("cable", "cable_type kabel kabeltyp", "type cross_section size")

_CROSS_SECTION = re.compile(r"(\d+)(?:[.,]0+)?\s*(?:mm2|mm²|mm\^2|sq ?mm)?", re.IGNORECASE)


def read_links(spec: FileSpec, site: Site, nodes: Nodes, reading: Reading) -> tuple[GivenLink, ...]:
    """Read the columns from, to and cable, and the bends of a GIS file's lines or of a column of WKT."""
    assert site.cabling is not None
    if is_gis(spec):
        return _read_drawn_links(spec, site, nodes, reading)
    table = read_table(spec, reading, (FROM, TO, CABLE, WKT), of_names=True)
    refuse_many_links(len(table), Place(spec.file))
    if not table.headings and not spec.columns and table.width <= 3 and table.first_cells(0)[0] in nodes:
        order = (FROM, TO, CABLE)[: table.width]
        for i, column in enumerate(order):
            table.choose(column, i)
        table.warn(f"the table has no headings; took its columns for {listed(each.name for each in order)}")
    ends, cables = _read_ends(table, nodes), _read_cables(table, site.cabling)
    bends_m = _read_bends(table, spec, site, ends, nodes) if has_wkt(table) else {}
    return tuple(GivenLink(pair, cables[row], bends_m.get(row, ())) for row, pair in enumerate(ends))


def refuse_many_links(count: int, place: Place) -> None:
    if count > MOST_LINKS:
        cause = f"{count:,} cables are more than the limit of {MOST_LINKS:,}"
        raise place.error(cause, "Check that it is the right file.")


def find_cable(name: str, types: Sequence[CableType]) -> CableType | None:
    """Return the type of this name in any case, or the only one of its cross-section: `95 mm²` is `95`."""
    if named := [cable for cable in types if fold(cable.name) == fold(name)]:
        return named[0]
    size = _CROSS_SECTION.fullmatch(name)
    alike = [c for c in types if size and (own := _CROSS_SECTION.fullmatch(c.name)) and own[1] == size[1]]
    return alike[0] if len(alike) == 1 else None


def _read_drawn_links(spec: FileSpec, site: Site, nodes: Nodes, reading: Reading) -> tuple[GivenLink, ...]:
    """Read a line for each cable. Where no attributes name the ends, a line joins the nodes that it meets."""
    assert site.cabling is not None
    table, lines_m = read_lines(spec, site, (FROM, TO, CABLE), reading)
    refuse_many_links(len(table), Place(spec.file))
    cables = _read_cables(table, site.cabling)
    if not (table.has(FROM) and table.has(TO)):
        pieces = split_at_nodes(table, lines_m, nodes)
        return tuple(GivenLink(pair, cables[row], bends) for row, pair, bends in pieces)
    ends = _read_ends(table, nodes)
    bends_m = _orient_bends(table, lines_m, np.arange(len(table)), ends, nodes)
    return tuple(GivenLink(pair, cables[row], bends_m[row]) for row, pair in enumerate(ends))


def _read_ends(table: Table, nodes: Nodes) -> list[tuple[str, str]]:
    ends = list(zip(_read_nodes(table, FROM, nodes), _read_nodes(table, TO, nodes), strict=True))
    is_loop = np.array([start == end for start, end in ends])
    table.refuse(is_loop, TO, "is joined to itself", "Give the two ends of the cable.")
    return ends


def _read_nodes(table: Table, column: Column, nodes: Nodes) -> list[str]:
    """Return a column's names, spelled as the farm's where that leaves no doubt."""
    cells = read_texts(table, column)
    table.refuse(np.array([not cell for cell in cells]), column, "", "Name a turbine or a substation.")
    found = match_names(cells, nodes)
    return [found.get(cell, cell) for cell in cells]


def _read_cables(table: Table, cabling: Cabling) -> list[CableType | None]:
    if not table.has(CABLE):
        if len(cabling.types) > 1:
            table.warn(
                "there is no column `cable`, so each link gets the cheapest type that carries its load"
            )
        return [None] * len(table)
    cells = read_texts(table, CABLE)
    found = {cell: find_cable(cell, cabling.types) for cell in set(cells)}
    for row, cell in enumerate(cells):
        if cell and found[cell] is None:
            remedy = choices(cell, (cable.name for cable in cabling.types))
            raise table.error(row, CABLE, f"{quoted(cell)} is not among `cables.types`", remedy)
    return [found[cell] for cell in cells]


def _read_bends(
    table: Table, spec: FileSpec, site: Site, ends: Sequence[tuple[str, str]], nodes: Nodes
) -> dict[int, Bends]:
    """Return the bends of each row that has a line, in working metres, from its first end to its second."""
    shapes, rows, stated = read_wkt(table, gaps=True)
    is_faulty = np.bincount(rows, np.where(shapely.get_dimensions(shapes) == 1, 1, 2), len(table)) > 1
    table.refuse(is_faulty, WKT, "is not one line", "Give each cable a LINESTRING from end to end.")
    if not len(rows):
        return {}
    crs = spec.crs or (proj().parse_crs(stated, table.place(0)) if stated else None)
    tips, nodes_m = _find_tips(shapes), _place_ends(rows, ends, nodes)
    lines_m = shapely.transform(
        shapes, lambda xy: _move_to_nodes(xy, tips, nodes_m, crs, site, Place(spec.file))
    )
    return _orient_bends(table, lines_m, rows, ends, nodes)


def _find_tips(lines: Shapes) -> Ints:
    """Return the first and the last vertex (lines, 2) of each line, as indices among those of all."""
    last = np.cumsum(shapely.get_num_coordinates(lines)) - 1
    return np.column_stack([np.append(0, last[:-1] + 1), last])


def _place_ends(rows: Ints, ends: Sequence[tuple[str, str]], nodes: Nodes) -> Floats:
    """Return where the farm file has the ends (links, 2, 2) of some rows; NaN where it does not say."""
    return np.array([[nodes.get(name) or (np.nan, np.nan) for name in ends[row]] for row in rows])


def _orient_bends(
    table: Table, lines_m: Shapes, rows: Ints, ends: Sequence[tuple[str, str]], nodes: Nodes
) -> dict[int, Bends]:
    """Return the bends of some rows' lines, which may have been drawn from either end."""
    xy_m, tips = shapely.get_coordinates(lines_m), _find_tips(lines_m)
    nodes_m = _place_ends(rows, ends, nodes)
    forward_m, backward_m = _miss_m(xy_m[tips], nodes_m), _miss_m(xy_m[tips[:, ::-1]], nodes_m)
    is_backward = (backward_m <= SAME_SPOT_M) & (backward_m < forward_m)
    if (is_astray := (forward_m > SAME_SPOT_M) & ~is_backward & (np.diff(tips)[:, 0] > 1)).any():
        first = int(is_astray.argmax())
        text = f"{is_astray.sum():,} of the paths with bends do not end where the farm file has their nodes"
        table.warn(f"{text}, first by {forward_m[first]:,.0f} m; their bends were kept", int(rows[first]))
    paths = zip(rows.tolist(), np.split(xy_m, tips[1:, 0]), np.where(is_backward, -1, 1), strict=True)
    return {row: tuple((x, y) for x, y in path_m[1:-1][::step].tolist()) for row, path_m, step in paths}


def _move_to_nodes(
    xy: Floats, tips: Ints, nodes_m: Floats, crs: str | None, site: Site, place: Place
) -> Floats:
    """Return vertices in working metres. Without `crs`, their system is that in which they meet the nodes.

    That tells windscout's own cables, which are in the working system, from those in `site.crs` or degrees.
    """
    system = WorkingSystem.of(site)
    if not system.crs:
        return xy
    if crs:
        return system.points(xy, crs, place)

    def least_miss_m(xy_m: Floats) -> float:
        if not np.isfinite(xy_m).all():
            return math.inf
        misses_m = np.fmin(_miss_m(xy_m[tips], nodes_m), _miss_m(xy_m[tips[:, ::-1]], nodes_m))
        return float(np.nan_to_num(misses_m, nan=math.inf).min())

    return min(
        [xy, *(system.convert(xy, other) for other in (system.plain, WGS84) if other)], key=least_miss_m
    )


def _miss_m(tips_m: Floats, nodes_m: Floats) -> Floats:
    """Return by how much the ends (links, 2, 2) of paths miss their nodes; NaN where neither is known."""
    return np.fmax.reduce(np.linalg.norm(tips_m - nodes_m, axis=-1), axis=1)
