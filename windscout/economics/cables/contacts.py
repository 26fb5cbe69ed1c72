"""Tells cables that cross from those that only touch, for the exact check."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from windscout.farm.arrays import Floats
from windscout.farm.cables import Link

TOUCH_M = 0.01  # a cable within this distance of another is on neither side of it
_END_M = 3 * TOUCH_M  # round a link's end, where other cables may pass as they like
_MOST_CROSSINGS = 100  # a network whose nodes were numbered wrongly has thousands


def find_crossings(links: Sequence[Link]) -> list[tuple[int, int]]:
    """Return the numbers of the links that cross, in pairs, or of the first hundred.

    Cables cross where one comes to another from its left and leaves it to its right. In between they may
    run together, and the one may pass through turbines, where it goes on as other links.
    """
    if not links:
        return []
    origin_m = links[0].path_m[0]
    paths_m = [link.path_m - origin_m for link in links]
    owners = np.repeat(np.arange(len(links)), [len(path_m) for path_m in paths_m])
    lines = shapely.linestrings(np.concatenate(paths_m), indices=owners)
    crossings = {
        (int(i), int(i)) for i in np.flatnonzero(~shapely.is_simple(lines) & (shapely.length(lines) > 0))
    }
    near = defaultdict(list)
    for number, other in shapely.STRtree(lines).query(lines, "dwithin", TOUCH_M).T.tolist():
        if not _only_join(links[number], links[other]) and number != other:
            near[number].append(other)
    for number, others in near.items():
        for other in _find_crossers(lines[number], {i: links[i] for i in others}, origin_m):
            crossings.add((min(number, other), max(number, other)))
        if len(crossings) >= _MOST_CROSSINGS:
            break
    return sorted(crossings)[:_MOST_CROSSINGS]


def _only_join(link: Link, other: Link) -> bool:
    """Say whether two links are straight and share a node, so that neither can get past the other."""
    if len(link.path_m) > 2 or len(other.path_m) > 2:
        return False
    return link.start in (other.start, other.end) or link.end in (other.start, other.end)


def _find_crossers(line: shapely.LineString, others: dict[int, Link], origin_m: Floats) -> list[int]:
    """Return a link for each place where other cables get from one side of a line to the other."""
    if line.length <= 2 * _END_M:
        return []
    band, ends = line.buffer(TOUCH_M), shapely.multipoints(shapely.get_coordinates(line)[[0, -1]])
    contacts = DisjointSet()  # of the pieces of cable within the band, and the vertices that join them
    exits: list[tuple[int, int, Floats]] = []  # the points where a piece leaves the band
    for number, link in others.items():
        path_m = link.path_m - origin_m
        vertices = [link.start, *((number, k) for k in range(len(path_m) - 2)), link.end]
        legs = shapely.linestrings(np.stack([path_m[:-1], path_m[1:]], axis=1))
        near = np.flatnonzero(shapely.dwithin(legs, line, TOUCH_M))
        pieces, which = shapely.get_parts(shapely.intersection(legs[near], band), return_index=True)
        for leg, piece in zip(near[which], pieces, strict=True):
            contacts.add(contact := len(contacts))
            for tip_m in shapely.get_coordinates(piece):
                at = [k for k in (leg, leg + 1) if (tip_m == path_m[k]).all()]
                if not at:
                    exits.append((contact, number, tip_m))
                for k in at:
                    if not shapely.dwithin(shapely.points(tip_m), ends, _END_M):
                        contacts.add(vertices[k])
                        contacts.merge(contact, vertices[k])
    sides: dict[Hashable, dict[int, int]] = defaultdict(dict)
    if len({contacts[contact] for contact, _, _ in exits}) < len(exits):
        for contact, number, tip_m in exits:
            sides[contacts[contact]].setdefault(_find_side(line, tip_m), number)
    return [min(by_side[1], by_side[-1]) for by_side in sides.values() if 1 in by_side and -1 in by_side]


def _find_side(line: shapely.LineString, xy_m: Floats) -> int:
    """Return 1 for a point just left of a line, −1 for one to its right, and 0 for one at either end."""
    along_m = line.project(shapely.points(xy_m))
    if not _END_M < along_m < line.length - _END_M:
        return 0
    # At a bend, the chord across it gives the direction.
    before_m, foot_m, after_m = shapely.get_coordinates(
        line.interpolate(along_m + np.array([-1e-4, 0, 1e-4]))
    )
    (run_x, run_y), (off_x, off_y) = after_m - before_m, xy_m - foot_m
    return 1 if run_x * off_y > run_y * off_x else -1
