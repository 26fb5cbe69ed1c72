"""The rules of a site in compiled code. Coordinates are metres from the search's origin."""

import math
from typing import Any, NamedTuple

import numpy as np

from windscout.wakes.jit import Floats1D, Floats2D, Floats3D, Ints1D, Singles3D, helper
from windscout.wakes.kernels.lanes import larger, load, splat, sqrt, total
from windscout.wakes.kernels.pairs import X, Y

LEAF = 4  # edges under one box
_STACK = 64  # boxes; a descent of the tree leaves at most one waiting on each level


class SiteArrays(NamedTuple):
    """Each allowed area has a raster for a quick answer, and a tree over its edges for the exact one."""

    area_of: Ints1D  # (n,)
    signed_distance_m: Singles3D  # (areas, rows, columns): at least this far inside; rough where negative
    cell_m: float
    size_m: Floats1D  # (2,), of the box about all areas, whose corner is the origin
    edges: Floats3D  # (areas, leaves · LEAF, 8): start, run, and the inward normals at both corners
    boxes: Floats3D  # (areas, 2 · leaves, 4): west, south, east, north; the children of b are 2b and 2b + 1
    radii_m: Singles3D  # (blocks of turbines, 2, WIDTH), of the spacing ellipse, along and across
    axis: Floats1D  # (2,), the unit vector along the spacing ellipse
    initial_m: Floats2D  # (n, 2)
    max_move_m: Floats1D  # (n,)


@helper
def rough_signed_distance_m(site: SiteArrays, area: int, x: float, y: float) -> float:
    """Return from the raster how far at least a point lies inside an area; negative may mean outside."""
    _, rows, columns = site.signed_distance_m.shape
    u, v = min(max(x, 0.0), site.size_m[0]), min(max(y, 0.0), site.size_m[1])
    row, column = min(int(v / site.cell_m), rows - 1), min(int(u / site.cell_m), columns - 1)
    inside_m = site.signed_distance_m[area, row, column]
    return inside_m if u == x and v == y else min(inside_m, 0.0) - math.hypot(x - u, y - v)


@helper
def _box_distance2(boxes: Any, area: int, box: int, x: float, y: float) -> float:
    dx = max(boxes[area, box, 0] - x, x - boxes[area, box, 2], 0.0)
    dy = max(boxes[area, box, 1] - y, y - boxes[area, box, 3], 0.0)
    return dx * dx + dy * dy


@helper
def new_stack() -> Any:
    """Return the scratch space that `project` needs."""
    return np.zeros(_STACK, np.int64)


@helper
def project(site: SiteArrays, area: int, x: float, y: float, stack: Any) -> tuple[float, float]:
    """Return the point of an area that is nearest to (x, y). `stack` is from `new_stack`."""
    if rough_signed_distance_m(site, area, x, y) > 0:
        return x, y
    edges, boxes = site.edges, site.boxes
    leaves = boxes.shape[1] // 2
    best, near_x, near_y, inside = np.inf, x, y, False
    stack[0], height = 1, 1
    while height:
        height -= 1
        box = stack[height]
        if _box_distance2(boxes, area, box, x, y) >= best:
            continue
        if box < leaves:
            to_left = _box_distance2(boxes, area, 2 * box, x, y)
            right_first = _box_distance2(boxes, area, 2 * box + 1, x, y) < to_left
            stack[height], stack[height + 1] = 2 * box + 1 - right_first, 2 * box + right_first
            height += 2
            continue
        for e in range((box - leaves) * LEAF, (box - leaves + 1) * LEAF):
            dx, dy = x - edges[area, e, 0], y - edges[area, e, 1]
            run_x, run_y = edges[area, e, 2], edges[area, e, 3]
            along = min(max((dx * run_x + dy * run_y) / (run_x * run_x + run_y * run_y), 0.0), 1.0)
            dx, dy = dx - along * run_x, dy - along * run_y
            if dx * dx + dy * dy < best:
                best, near_x, near_y = dx * dx + dy * dy, x - dx, y - dy
                if 0 < along < 1:
                    inside = dy * run_x - dx * run_y > 0
                else:  # the nearest point is a corner, whose own normal tells the side
                    corner = 4 if along == 0 else 6
                    inside = dx * edges[area, e, corner] + dy * edges[area, e, corner + 1] > 0
    return (x, y) if inside else (near_x, near_y)


@helper
def crowding(site: SiteArrays, xy_m: Any, i: int, x: float, y: float) -> float:
    """Return the sum of squared spacing shortfalls of turbine i at (x, y), as shares of the spacing."""
    along_m, across_m = site.radii_m[i >> 3, 0, i & 7], site.radii_m[i >> 3, 1, i & 7]
    sine, cosine, summed = site.axis[0], site.axis[1], splat(0.0)
    for group in range(len(xy_m)):
        east, north = load(xy_m, group, X) - x, load(xy_m, group, Y) - y
        along = (east * sine + north * cosine) / larger(load(site.radii_m, group, 0), along_m)
        across = (east * cosine - north * sine) / larger(load(site.radii_m, group, 1), across_m)
        short = larger(1.0 - sqrt(along * along + across * across), 0.0)
        summed += short * short
    return total(summed)
