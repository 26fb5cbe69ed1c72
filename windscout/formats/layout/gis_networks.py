"""Read the lines of a GIS file as cables, and find the turbines and substations that they join."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from windscout.farm.site import Site
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.gis import coordinates, placing
from windscout.formats.gis.drawings import count_words
from windscout.formats.gis.features import Shapes
from windscout.formats.gis.gis import read_features
from windscout.formats.layout.gis_layouts import Attributes
from windscout.formats.tables.columns import Column

SAME_SPOT_M = 1.0
_REACH_M = 25.0  # a line may end at the foundation's rim, or at the substation's fence
_TOWER_M = 5.0  # a vertex on the way that lies further from a node only passes it

Nodes = Mapping[str, tuple[float, float] | None]  # turbines and substations, with their places if known
Bends = tuple[tuple[float, float], ...]


def read_lines(
    spec: FileSpec, site: Site, columns: Sequence[Column], reading: Reading
) -> tuple[Attributes, Shapes]:
    """Return the attributes of a file's lines, and the lines in working metres."""
    features, place = read_features(spec, reading, site.plain_crs, bool(site.crs)), Place(spec.file)
    is_line = shapely.get_dimensions(features.shapes) == 1
    if not is_line.any():
        raise place.error(f"there are no cables here, only {count_words(features.shapes)}", "Give lines.")
    if not is_line.all():
        reading.leave_out(place, f"not read as cables: {count_words(features.shapes[~is_line])}")
    features = features.take(is_line)
    coordinates.refuse_degrees(shapely.get_coordinates(features.shapes), features.crs, place)
    lines_m = shapely.transform(
        features.shapes, lambda xy: placing.move_to_site(xy, features.crs, site, place, reading)
    )
    return Attributes(features, shapely.bounds(features.shapes)[:, :2], "", spec, reading, columns), lines_m


def split_at_nodes(
    table: Attributes, lines_m: Shapes, nodes: Nodes
) -> Iterator[tuple[int, tuple[str, str], Bends]]:
    """Yield the row, the ends and the bends of each link. A line may be a whole string of turbines."""
    placed = {name: xy_m for name, xy_m in nodes.items() if xy_m}
    names, tree = list(placed), KDTree(list(placed.values()))
    for row, line_m in enumerate(lines_m):
        xy_m = shapely.get_coordinates(line_m)
        distance_m, nearest = tree.query(xy_m)
        if (miss_m := distance_m[[0, -1]].max()) > _REACH_M:
            raise Place(table.path).error(
                f"feature {table.lines[row]} ends {miss_m:,.0f} m from the nearest turbine or substation",
                "Draw each cable between the turbines of `layout.initial` and the substations, or name its"
                " ends in the attributes `from` and `to`.",
            )
        # Of the vertices in a row that lie about one node, the nearest stands for it.
        near = np.union1d(np.flatnonzero(distance_m <= _TOWER_M), [0, len(xy_m) - 1])
        visits = np.split(near, np.flatnonzero(np.diff(nearest[near])) + 1)
        stops = [visit[distance_m[visit].argmin()] for visit in visits]
        if len(stops) < 2:
            cause = f"feature {table.lines[row]} joins {names[nearest[0]]} to itself"
            raise Place(table.path).error(cause, "Draw each cable from one end to the other.")
        for start, end in pairwise(stops):
            bends_m = tuple((x, y) for x, y in xy_m[start + 1 : end].tolist())
            yield row, (names[nearest[start]], names[nearest[end]]), bends_m
